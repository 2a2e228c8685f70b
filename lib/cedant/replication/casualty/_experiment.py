"""Boor's test of his closed forms: simulate each case, and move each retention up and down."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.closed_forms.taylor import TaylorMoments
from cedant.core import TOLERANCE, normal_ppf
from cedant.core.checks import Floats, number
from cedant.replication.casualty._design import Case, Design
from cedant.replication.casualty._estimates import Estimates
from cedant.replication.casualty._one_line import Method, quantile_from_moments
from cedant.replication.casualty._resampling import resampled_runs
from cedant.replication.casualty._several_lines import joint_taylor_moments


class Experiment:
    """The design behind the tables of Boor's chapters 2, 4, 7 and 8.

    Parameters
    ----------
    cases
        Pairs of a company, or one line, and its retentions. All have the same number of lines.
    levels
        The confidence levels, in increasing order.
    step
        The share by which each retention is moved up and down.

    Notes
    -----
    Results have the axes of `Estimates`: the case, the level, and for a slope the line.
    """

    def __init__(self, cases: Sequence[Case], levels: ArrayLike, *, step: float = 0.1) -> None:
        self._design = Design(cases, levels, step)
        self._cases = list(zip(self._design.companies, self._design.caps, strict=True))

    def exact(self, *, tolerance: float = TOLERANCE) -> Estimates:
        """What the simulation would measure with no sampling error.

        The `tolerance` is that of `CasualtyPortfolio.quantile`.
        """
        design, moments, quantiles = self._design, [], []
        for company, points in zip(design.companies, design.points, strict=True):
            moments.append([company.cumulants(caps)[:2] for caps in points])
            at_levels = partial(company.quantile, design.levels, tolerance=tolerance)
            quantiles.append([at_levels(caps) for caps in points[: design.axial]])
        mean, variance = np.moveaxis(np.array(moments), -1, 0)
        quantile = np.array(quantiles)
        return design.estimates(mean, np.sqrt(variance), quantile, np.zeros_like(quantile[:, 0]))

    def simulate(
        self, *, years: int = 5_000, sets: int = 5, runs: int = 1_999, seed: int = 0
    ) -> Estimates:
        """The dissertation's estimates, in each of many `runs`, drawn from the `seed`.

        A run averages the statistics of several `sets` of `years` (section 2.2.4), with quantiles
        as Excel's PERCENTILE gives them. Cases that share a `Line` object see the same claims.

        A further run falls outside the range of 1,999 with probability 2 / 2,000, so that range is
        a 99.9% band. After the first, each run resamples its sets from a pool of up to forty runs.
        """
        return resampled_runs(
            self._design,
            np.random.default_rng(int(number("seed", seed, 0, whole=True))),
            years=int(number("years", years, 2, whole=True)),
            sets=int(number("sets", sets, 1, whole=True)),
            runs=int(number("runs", runs, 1, whole=True)),
        )

    def claims_above(self) -> Floats:
        """Each line's expected claims above its retention, before any scale factor."""
        pairs = (zip(company.lines, caps, strict=True) for company, caps in self._cases)
        return np.array([[e.claim_count * e.severity.sf(cap) for e, cap in row] for row in pairs])

    def approximation(self, method: Method) -> Floats:
        """The quantile by the "normal" or the "lognormal" `method`, from `joint_taylor_moments`."""
        mean, variance = self._taylor(0)
        moments = TaylorMoments(mean[:, None], variance[:, None])
        return quantile_from_moments(moments, self._design.levels, method)

    def normal_slope(self) -> Floats:
        """The normal approximation to `funding_slope`."""
        slope = self._taylor(1).variance / (2 * np.sqrt(self._taylor(0).variance[:, None]))
        return normal_ppf(self._design.levels, 0, 1)[:, None] * slope[:, None]

    def funding_slope(self, estimates: Estimates) -> Floats:
        """The slope of the quantile in `estimates`, less that of the mean in closed form."""
        return estimates.quantile_slope - self._taylor(1).mean[:, None]

    def _taylor(self, order: int) -> TaylorMoments:
        found = (joint_taylor_moments(*case, derivative=order) for case in self._cases)
        return TaylorMoments(*map(np.array, zip(*found, strict=True)))
