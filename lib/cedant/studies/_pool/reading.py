"""From the claims listing to the pool."""

from pathlib import Path

from cedant.core.formats import amount, percent
from cedant.files.records.claims import read_claims
from cedant.studies._pool.members import Pool, participants
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies.study import Reading
from cedant.studies.wording import stated


def read(scenario: PoolScenario, folder: Path) -> Reading[Pool]:
    """Read the listing, and leave out the claims from outside a member's years."""
    claims = read_claims(
        scenario.claims,
        scenario,
        base=folder,
        required=("member", "year"),
        # Years of joining and leaving are calendar years, unless `period` says otherwise.
        infer_period=not (scenario.first_year or scenario.last_year),
    )
    assert claims.period is not None and claims.coverage is not None
    members = participants(claims, scenario)
    for member in members:
        gone = member.left_out
        claims.source.leave_out("Outside the member's years", gone.size, gone.sum())
    first, last = claims.period
    pool = Pool(members, {year: claims.label(year) for year in range(first, last + 1)})
    return Reading(pool, [claims.source], _warnings(pool, claims.coverage[-1], scenario))


def _warnings(pool: Pool, last_year_covered: float, scenario: PoolScenario) -> list[str]:
    """The rule for each awkward case that the listing alone shows."""
    members, years = pool.members, list(pool.years)
    year, name = max(pool.years.items())
    late = [member for member in members if min(member.claims) > years[0]]
    inferred = " Without `first_year`, a member joins in the year of its first claim."
    return stated(
        (
            "Years are not calendar years",
            [f"{year} stands for {name}"] if name != str(year) else [],
            "The tables, `first_year` and `last_year` name each by the year in which it begins.",
        ),
        (
            "The last year is incomplete",
            [f"{percent(last_year_covered, 0)} of {name}"] if last_year_covered < 1 else [],
            "It is settled on its claims so far, as if it were whole. Settle it again at its end.",
        ),
        (
            "Limits were proposed",
            [member.name for member in members if member.proposed],
            f"The lower limit is set for about {amount(scenario.proposed_claims_a_year)} claims a "
            "year to exceed it, or half the member's claims if that is fewer. It is rounded down "
            "to two figures, and kept beneath the largest claim if many are tied there. The upper "
            f"limit is {amount(scenario.proposed_upper_multiple)} times the lower. These limits "
            "come from the very claims being settled, and will move as years are added. "
            "Agree them and write them into `limits` before any money is paid.",
        ),
        (
            "A member joins late",
            [f"{member.name} in {min(member.claims)}" for member in late],
            "It neither pays nor recovers before then, and its estimates use only its own years."
            + (inferred if any(member.first_year_inferred for member in late) else ""),
        ),
        (
            "A member leaves",
            [f"{m.name} after {max(m.claims)}" for m in members if max(m.claims) < years[-1]],
            "It neither pays nor recovers after that, and no balance is carried over.",
        ),
        (
            "Claims fall outside a member's years",
            [f"{m.left_out.size:,} of {m.name}" for m in members if m.left_out.size],
            "They are left out of the settlement and of the estimates.",
        ),
    )
