"""The lengths at which a total of many claims is not smooth.

Claims that lie near the multiples of some *period* leave ripples of that length in the total, and
a coarse lattice smooths them away at every step alike, so that no halving shows them. A claim's
*misfit* is the mean of 1 - cos(2 pi x / period). The ripples' height is at most the count's
generating function at one less the misfit.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.collective.survival import Survival

# The search leaves out the largest tenth of the claims, so that no outlier sets its scale.
_SEARCHED = 0.9
# A search has up to twice this many cells. It then takes about a millisecond.
_MAX_CELLS = 2**13
# With eight frequencies to a turn of the largest claim, no peak is missed by more than pi / 8.
_PADDING = 8
# Twenty claims with a misfit of a half leave a height of exp(-10), about the tolerance. Among
# fewer claims than that, a lattice has steps far shorter than a claim.
_LEAST_FIT = 0.5


@lru_cache(maxsize=16)
def misfits(survival: Survival) -> tuple[Floats, Floats]:
    """The likeliest periods, and in row i the misfits of the claims up to the i-th edge."""
    edges, starts = survival.edges, survival.coefficients[-1]
    widths, spread = np.diff(edges), -survival.coefficients[:-1].sum(axis=0)
    atoms = starts - spread - np.append(starts[1:], survival.remainder)
    # A sloping panel is narrow beside the detail in it, so its mass is taken as evenly spread.
    middles = edges[1:] - widths / 2
    bulk = slice(max(int(edges.searchsorted(survival.exceeded(starts[0] * (1 - _SEARCHED)))), 1))
    detail = spread[bulk] @ widths[bulk] / starts[0]
    amounts, masses = (
        np.append(middles[bulk], edges[1:][bulk]),
        np.append(spread[bulk], atoms[bulk]),
    )
    periods = _peaks(amounts, masses / masses.sum(), detail)
    if survival.largest_atom:
        # A period too short for the search is likely to be a gap between neighbours.
        gaps = np.quantile(
            widths[: survival.atoms.size or 1], np.linspace(0, 1, 8), method="nearest"
        )
        periods = np.union1d(periods, gaps)
    turns = 2 * np.pi / periods
    each, sloping = atoms[:, None] * (1 - np.cos(np.outer(edges[1:], turns))), spread != 0
    fits = np.cos(np.outer(middles[sloping], turns)) * np.sinc(widths[sloping, None] / periods)
    each[sloping] += spread[sloping, None] * (1 - fits)
    return periods, np.cumsum(np.vstack([0 * periods, each]), axis=0)


def _peaks(amounts: Floats, masses: Floats, detail: float) -> Floats:
    """The periods, of four times the `detail` or more, that fit better than any longer one."""
    top = amounts.max()
    cells = 2 ** int(np.log2(top / max(detail, top / _MAX_CELLS)) + 1)
    size, step = _PADDING * cells, top / cells
    nearest = np.rint(amounts / step).astype(np.int64)
    # Single precision is enough to find the peaks, and twice as quick.
    fits = fft.rfft(np.bincount(nearest, masses).astype(np.float32), size).real[: size // 4]
    fits = fits / _damping(size)
    rise, fall = fits[1:-1] - fits[:-2], fits[1:-1] - fits[2:]
    peaks = np.flatnonzero((rise > 0) & (fall >= 0) & (fits[1:-1] > _LEAST_FIT))
    if not peaks.size:
        return np.zeros(0)
    # A parabola through three points gives each peak's place and height.
    tilt = rise[peaks] - fall[peaks]
    shifts = tilt / (rise[peaks] + fall[peaks]) / 2
    heights = fits[peaks + 1] + shifts * tilt / 4
    turns = 2 * np.pi * (peaks + 1 + shifts) / size / step
    turns = turns[heights == np.maximum.accumulate(heights)]
    # Each step of Gauss and Newton leaves about the misfit's share of the error in the frequency.
    for _ in range(3):
        turns -= (masses * amounts) @ np.sin(np.outer(amounts, turns)) / (masses @ amounts**2)
    return 2 * np.pi / turns


@cache
def _damping(size: int) -> Floats:
    """How rounding to the nearest cell damps the first quarter of a transform, on average."""
    return np.sinc(np.arange(size // 4) / size)
