"""From the claims listing to the pool."""

from pathlib import Path

from cedant.files.records.claims import read_claims
from cedant.studies._pool import rules
from cedant.studies._pool.members import Pool, participants
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies.study import Reading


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
    warnings = rules.on_reading(pool, claims.coverage[-1], scenario)
    return Reading(pool, [claims.source], warnings)
