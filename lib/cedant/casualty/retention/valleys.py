"""The valleys of a function of one variable that is dear to compute, and known only roughly.

SciPy's minimisers stop by the width of their bracket and start afresh. These stop by the noise in
the function, and build on the points that a scan has already paid for.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

_GOLDEN = (3 - math.sqrt(5)) / 2  # the shorter part of the golden section
_MAX_PROBES = 30  # golden sections then leave a millionth of a step
_PLACES = 2_001  # a bottom is placed to a thousandth of a step


def with_margin(cost: float, margin: float) -> float:
    """A `cost`, raised by a `margin` of its size."""
    return cost + margin * abs(cost) if margin else cost


def dips(values: Sequence[float], tie: float) -> list[int]:
    """The index of the lowest of each run of `values` whose sides rise by more than a `tie`."""
    found, lowest, ridge = [], 0, None
    for index, value in enumerate(values):
        if ridge is not None:
            ridge = max(ridge, value)
            if with_margin(value, tie) < ridge:
                lowest, ridge = index, None
        elif value <= values[lowest]:
            lowest = index
        elif value > with_margin(values[lowest], tie):
            found.append(lowest)
            ridge = value
    return found if ridge is not None else [*found, lowest]


def bottom(
    cost: Callable[[float], float], start: float, steps: range, noise: float
) -> tuple[float, float]:
    """The position and the `cost` at the bottom of the valley in which `start` lies.

    A curve through the lowest points gives it, once a parabola has foretold another point to
    within the `noise`. At a corner, which few claims put in the cost, that takes several more.
    The valley is sought in whole `steps`, and no further than they go.
    """
    tried, trusted = _bracket(cost, start, steps), False
    for _ in range(_MAX_PROBES):
        x, y = np.array(sorted(tried.items())).T
        if (lowest := y.argmin()) in (0, x.size - 1):
            break
        centre, dip = x[lowest], slice(lowest - 1, lowest + 2)
        is_flat = np.ptp(y[dip]) <= 2 * noise
        if (trusted or is_flat) and (least := interpolated(tried, x[dip].tolist(), noise)):
            return least
        parabola = np.polyfit(x[dip] - centre, y[dip], 2)
        move, longer = -parabola[1] / (2 * parabola[0]), max(x[dip] - centre, key=abs)
        if abs(move) < abs(longer) * _GOLDEN / 2:  # so near a known point, it would prove nothing
            move = _GOLDEN * longer
        tried[centre + move] = found = cost(centre + move)
        trusted = abs(found - float(np.polyval(parabola, move))) <= noise
    return min(tried.items(), key=lambda pair: pair[1])


def _bracket(cost: Callable[[float], float], start: float, steps: range) -> dict[float, float]:
    """Costs on both sides of the lowest, by going downhill in strides that double."""
    tried = {each: cost(each) for each in (start, start - 1, start + 1)}
    lowest = min(tried, key=tried.__getitem__)
    stride = lowest - start
    while stride and steps.start < lowest < steps.stop:
        tried[lowest + stride] = cost(lowest + stride)
        if tried[lowest + stride] >= tried[lowest]:
            break
        lowest, stride = lowest + stride, 2 * stride
    return tried


def interpolated(
    tried: Mapping[float, float], dip: Sequence[float], noise: float
) -> tuple[float, float] | None:
    """The bottom of a curve through the three points of a `dip` and up to two of the nearest.

    It is None if the furthest point moves it by more than the `noise`, as one up a steep side can.
    """
    low, centre, high = dip
    nearest = sorted(tried, key=lambda x: (not low <= x <= high, abs(x - centre)))[:5]
    x, y = np.subtract(nearest, centre), [tried[each] for each in nearest]
    curve, moves = np.linalg.solve(np.vander(x), y), np.linspace(low, high, _PLACES) - centre
    move = moves[np.polyval(curve, moves).argmin()]
    # The last term of Newton's form is what the furthest point adds.
    if x.size > 3 and abs(curve[0] * np.prod(move - x[:-1])) > noise:
        return None
    return centre + float(move), float(np.polyval(curve, move))
