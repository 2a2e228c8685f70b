"""Where the total's density jumps as a listed amount reaches its cap.

Given the number of claims of each amount, the total rises with the log of the scale at some
*speed*, and its density is that of the log over the speed. At a crossing the claims of one amount
stop rising, so the speed falls and the density jumps.
"""

import math
from collections.abc import Iterator

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective._stretches import Stretches
from cedant.core.engine.collective.part import Part, count_bound, count_chances
from cedant.core.engine.lattice import Integers

# A limit on time. Where outcomes are more than this, many overlap, and each one's jump is small.
_MOST = 2048


def jumps(stretches: Stretches, negligible: float) -> Iterator[tuple[float, Floats]]:
    """Each crossing and its jumps, leaving out outcomes of `negligible` chance.

    The jumps have three rows: the total, the size for a density of one in the log, and the least
    speed at which the total moves on either side.
    """
    parts, ratios, (low, *inner, high) = stretches.parts, stretches.ratios, stretches.ends
    if not inner:
        return
    listed = [
        (crossing, index, amount, part.count * share)
        for index, (part, crossings) in enumerate(zip(parts, stretches.crossings, strict=True))
        for crossing, amount, share in zip(crossings, *part.survival.listed, strict=True)
        if crossing > low
    ]
    # An outcome is each part's sum and number of claims, among the amounts taken so far. Those
    # that cross later are taken first, so that at each crossing they are the ones beneath the cap.
    sums, counts = np.zeros((1, len(parts))), np.zeros((1, len(parts)), dtype=np.int64)
    chances, taken = np.ones(1), np.zeros(len(parts))
    for crossing, index, amount, rate in sorted(listed, reverse=True):
        given = _given(parts[index], rate, taken[index], counts[:, index])
        before, tied, chances = likeliest(chances[:, None] * given, negligible, _MOST)
        earlier, sums, counts = sums[before], sums[before], counts[before]
        sums[:, index] += amount * tied
        # A Poisson count's past does not bear on its future, so more outcomes can be merged.
        counts[:, index] += tied * (parts[index].count_variance > 0)
        taken[index] += rate
        if crossing < high:
            scales = np.exp([part.centre for part in parts] + ratios * crossing)
            speeds = np.array([earlier, sums]) @ (scales * ratios)
            # With no speed left the total is an atom, and has no density.
            after, until = np.divide(1, speeds, out=np.zeros_like(speeds), where=speeds > 0)
            crossed = chances * (tied > 0)
            outcome, capped, likely = _capped(stretches, scales, taken, counts, crossed, negligible)
            amounts = sums[outcome] @ scales + capped
            sizes, slowest = likely * (after - until)[outcome], np.maximum(after, until)[outcome]
            yield crossing, np.array([amounts, sizes, 1 / slowest])
        # Round amounts often make the same sum in several ways.
        first, group = distinct(np.column_stack([sums, counts]))
        sums, counts, chances = (
            sums[first],
            counts[first],
            np.bincount(group, chances).astype(float),
        )


def likeliest(chances: Floats, negligible: float, most: int) -> tuple[Integers, Integers, Floats]:
    """The rows, columns and values of the `most` greatest `chances` that are not `negligible`."""
    likely = np.flatnonzero(chances > negligible)
    if likely.size > most:
        likely = likely[np.argpartition(chances.flat[likely], -most)[-most:]]
    rows, columns = np.divmod(likely, chances.shape[1])
    return rows, columns, chances.flat[likely]


def _capped(
    stretches: Stretches,
    scales: Floats,
    taken: Floats,
    counts: Integers,
    chances: Floats,
    negligible: float,
) -> tuple[Integers, Floats, Floats]:
    """The ways for all the claims not yet `taken` to be capped: outcome, their sum, and chance."""
    outcome, amounts = np.arange(chances.size), np.zeros_like(chances)
    for index, (part, rest) in enumerate(zip(stretches.parts, stretches.rests, strict=True)):
        rate, numbers = taken[index], counts[outcome, index]
        # A claim that is not listed, and is beneath the cap, would smooth the jump away.
        limit = np.array(part.cap / scales[index])
        beneath = part.count * (rest.positive_share - float(rest.survival(limit))) if rest else 0
        if beneath > negligible:
            chances, rate = chances * _given(part, beneath, rate, numbers)[:, 0], rate + beneath
        if (capped := part.count * part.positive_share - rate) > negligible:
            given = chances[:, None] * _given(part, capped, rate, numbers)
            kept, caps, chances = likeliest(given, negligible, _MOST)
            outcome, amounts = outcome[kept], amounts[kept] + part.cap * caps
    some = chances > 0
    return outcome[some], amounts[some], chances[some]


def _given(part: Part, rate: float, taken: float, numbers: Integers) -> Floats:
    """The chances of 0, 1, 2... claims at this `rate`, given some `numbers` at the rate `taken`."""
    # With a gamma factor on the count, each claim makes the others likelier.
    variance, size = part.count_variance, count_bound(rate * part.extreme_count(+1) / part.count)
    table = [
        count_chances(rate * more / (1 + variance * taken), variance / more, math.ceil(size))
        for more in 1 + variance * np.arange(numbers.max(initial=0) + 1)
    ]
    return np.array(table)[numbers]


def distinct(keys: Floats) -> tuple[Integers, Integers]:
    """The place of each distinct row of `keys`, and which of those each row is."""
    # Rows that differ have different sums with these weights, barring a coincidence.
    weights = np.exp(np.arange(keys.shape[1]) / math.pi) / keys.max(axis=0, initial=1e-300)
    _, first, group = np.unique((keys @ weights).round(11), return_index=True, return_inverse=True)
    return first, group
