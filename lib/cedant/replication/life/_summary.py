"""The statistics that Bruynel reports, from exact laws, one simulation or many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import Distribution
from cedant.core.checks import Floats, number, numbers
from cedant.life.portfolio import LifePortfolio
from cedant.life.shocks import Shock
from cedant.replication.life._simulation import simulate_deaths

# Resampling from a pool this many times the size of a run adds 2% to a statistic's variance.
_POOL_RUNS = 50


@dataclass(frozen=True, eq=False)
class Summary:
    """Statistics of net claims, whose last axis is the retention.

    Attributes
    ----------
    mean, std, skew
        Their mean, standard deviation and skewness.
    quantile
        Their quantiles, by level.
    """

    mean: Floats
    std: Floats
    skew: Floats
    quantile: dict[float, Floats]

    @classmethod
    def of_laws(cls, laws: Sequence[Distribution], levels: Sequence[float]) -> Self:
        """The exact statistics of each of `laws`.

        Parameters
        ----------
        laws
            The law of net claims at each retention.
        levels
            The probabilities whose quantiles are wanted.
        """
        mean, std, skew = np.transpose([(law.mean(), law.std(), law.skew()) for law in laws])
        quantiles = np.transpose([law.ppf(levels) for law in laws])
        return cls(mean, std, skew, dict(zip(levels, quantiles, strict=True)))

    @classmethod
    def of_years(cls, totals: Floats, levels: Sequence[float]) -> Self:
        """The statistics of simulated years, with quantiles as Excel's PERCENTILE gives them.

        Parameters
        ----------
        totals
            Net claims from `simulate`, with a row for each year and a column for each
            retention.
        levels
            The probabilities whose quantiles are wanted.
        """
        ranked = np.array(totals.T, order="C")
        ranked.sort()
        mean = ranked.mean(axis=1, dtype=float)
        gaps = ranked - mean[:, None].astype(ranked.dtype)
        squares = gaps * gaps
        std = np.sqrt(squares.mean(axis=1), dtype=float)
        skew = (squares * gaps).mean(axis=1) / np.where(std > 0, std**3, np.nan)
        share, rank = np.modf(numbers("levels", levels, 0, 1) * (len(totals) - 1))
        lower, upper = (ranked.T[np.minimum(rank + k, len(totals) - 1).astype(int)] for k in (0, 1))
        quantiles = lower + share[:, None] * (upper - lower)
        return cls(mean, std, skew, dict(zip(levels, quantiles, strict=True)))

    @classmethod
    def stack(cls, summaries: Sequence[Self]) -> Self:
        """Several summaries as one, along a new axis just before the retention's.

        Parameters
        ----------
        summaries
            They must have the same retentions and levels.
        """
        mean, std, skew = (
            np.stack([getattr(each, name) for each in summaries], axis=-2)
            for name in ("mean", "std", "skew")
        )
        quantile = {
            level: np.stack([each.quantile[level] for each in summaries], axis=-2)
            for level in summaries[0].quantile
        }
        return cls(mean, std, skew, quantile)


def repeat_simulation(
    portfolio: LifePortfolio,
    retentions: ArrayLike,
    levels: Sequence[float],
    *,
    years: int = 10_000,
    runs: int = 1_999,
    shocks: Sequence[Shock] = (),
    seed: int = 0,
) -> Summary:
    """The statistics of many simulations of `years` each, with a row for each run.

    A further run falls outside the range of 1,999 with probability at most 2 / 2,000, so that
    range is a 99.9% band. Each run resamples its years from one pool of fifty runs' worth.

    Parameters
    ----------
    portfolio, retentions, years, shocks, seed
        As for `simulate`.
    levels
        The probabilities whose quantiles are wanted.
    runs
        How many simulations to make.
    """
    size = int(number("years", years, 1, whole=True))
    pool = simulate_deaths(portfolio, retentions, years=_POOL_RUNS * size, shocks=shocks, seed=seed)
    # Single precision sorts twice as fast. A power of two rescales it without any rounding.
    unit = 2.0 ** np.frexp(pool.max())[1]
    compact = (pool / unit).astype(np.float32)
    rng = np.random.default_rng([seed, 1])
    draws = (rng.integers(len(pool), size=size) for _ in range(int(number("runs", runs, 1))))
    scaled = Summary.stack([Summary.of_years(compact.take(each, axis=0), levels) for each in draws])
    quantile = {level: unit * values for level, values in scaled.quantile.items()}
    return Summary(unit * scaled.mean, unit * scaled.std, scaled.skew, quantile)
