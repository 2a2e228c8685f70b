"""Section 4: simulating a member's largest claims without drawing the others."""

from collections.abc import Callable, Sequence

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats, number
from cedant.pool.experience import Experience, observe
from cedant.pool.fit import REPORTED
from cedant.replication.pool._member import Member, grown

# This keeps each working array to 4 MB, however many runs there are.
_CLAIMS_AT_ONCE = 500_000

# Given the generator, the expected counts by year and class, the mean sizes and how many to keep.
_Sampler = Callable[[np.random.Generator, Floats, Floats, int], Floats]


def draw_largest(
    member: Member, *, years: int = 25, runs: int = 1, reported: int = REPORTED, seed: int = 0
) -> Floats:
    r"""Draw each year's `reported` largest claims, and no others.

    A class with :math:`n` claims expected and mean :math:`\mu` has its :math:`k`-th largest at
    :math:`\mu \log(n / t_k)`, where :math:`t_k` is a sum of :math:`k` standard exponentials.
    Each step takes the largest claim still waiting in any class, and draws that class's next.

    Returns the claims by run, year and rank, largest first, with zeros where they run out.

    Parameters
    ----------
    member
        Whose claims to draw.
    years, runs
        How many years make a history, and how many histories to draw.
    reported
        How many claims to keep in each year.
    seed
        The same seed gives the same claims.
    """
    return _draw(_stepwise, member, years, runs, reported, seed)


def draw_and_sort(
    member: Member, *, years: int = 25, runs: int = 1, reported: int = REPORTED, seed: int = 0
) -> Floats:
    """`draw_largest` the slow way, by drawing every claim of the year and sorting them.

    Parameters
    ----------
    member, years, runs, reported, seed
        As for `draw_largest`.
    """
    return _draw(_every_claim, member, years, runs, reported, seed)


def simulate(
    members: Sequence[Member],
    *,
    years: int = 25,
    runs: int = 1,
    reported: int = REPORTED,
    seed: int = 0,
) -> Experience:
    """Simulate `runs` histories of a pool, in which each member reports its largest claims.

    The axes of the result are the run, the year and the member.

    Parameters
    ----------
    members
        The insurers in the pool.
    years, runs, reported, seed
        As for `draw_largest`.
    """
    years, runs, reported = _sizes(years, runs, reported)
    if not members:
        raise InputError("A pool needs at least one member.")
    figures = np.empty((3, runs, years, len(members)))
    batch = max(_CLAIMS_AT_ONCE // (years * reported), 1)
    generators = np.random.default_rng(seed).spawn(len(members))
    for position, (member, rng) in enumerate(zip(members, generators, strict=True)):
        counts, prices = grown(member, np.arange(years, dtype=float))
        for first in range(0, runs, batch):
            repeated = np.tile(counts, (min(batch, runs - first), 1))
            claims = _stepwise(rng, repeated, member.mean_sizes, reported)
            if claims[:, -1].max() > member.layer.lower:
                raise InputError(
                    f"Member {position + 1} had {reported:,} or more claims above its lower limit "
                    "in one year, so some could go unseen. Raise the limit, or `reported`."
                )
            # Claims and limits inflate together, so the price level can be applied last.
            seen = observe(claims, member.layer).reshape(3, -1, years)
            figures[:, first : first + batch, :, position] = seen * prices
    return Experience(*figures)


def _sizes(years: int, runs: int, reported: int) -> list[int]:
    named = {"years": years, "runs": runs, "reported": reported}
    return [int(number(name, value, 1, whole=True)) for name, value in named.items()]


def _draw(
    sampler: _Sampler, member: Member, years: int, runs: int, reported: int, seed: int
) -> Floats:
    years, runs, reported = _sizes(years, runs, reported)
    counts, prices = grown(member, np.arange(years, dtype=float))
    rng = np.random.default_rng(seed)
    claims = sampler(rng, np.tile(counts, (runs, 1)), member.mean_sizes, reported)
    return claims.reshape(runs, years, reported) * prices[:, np.newaxis]


def _stepwise(rng: np.random.Generator, counts: Floats, means: Floats, reported: int) -> Floats:
    occurs = counts.any(axis=0)
    # The years go on the last axis, so that every step is a few passes over contiguous memory.
    scale = means[occurs, np.newaxis]
    log_counts = np.log(np.ascontiguousarray(counts[:, occurs].T))
    points = rng.standard_exponential(log_counts.shape)
    waiting = np.empty_like(points)
    claims = np.empty((reported, len(counts)))
    for claim in claims:
        np.subtract(log_counts, np.log(points, out=waiting), out=waiting)
        waiting *= scale
        waiting.max(axis=0, out=claim)
        points += (waiting == claim) * rng.standard_exponential(claim.size)
    return np.maximum(claims, 0, out=claims).T


def _every_claim(rng: np.random.Generator, counts: Floats, means: Floats, reported: int) -> Floats:
    claims = np.zeros((len(counts), reported))
    for year, drawn in zip(claims, rng.poisson(counts), strict=True):
        amounts = np.concatenate(list(map(rng.exponential, means, drawn)))
        amounts.sort()
        largest = amounts[::-1][:reported]
        year[: largest.size] = largest
    return claims
