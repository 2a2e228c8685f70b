"""Boor's test of his retentions: finite differences of net claims, exact or simulated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty._costs import ECONOMICS
from cedant.casualty._economics import Economics
from cedant.casualty._joint_forms import matrix_from_curvatures
from cedant.casualty._large_claims import YearSampler
from cedant.casualty._line import Line
from cedant.casualty._part import Part
from cedant.casualty._portfolio import CasualtyPortfolio, Retention, as_portfolio
from cedant.core import TOLERANCE, InputError, normal_ppf
from cedant.core._checks import Floats, number, numbers

Case = tuple[CasualtyPortfolio | Line, Retention]

# Resampling from a pool this many times the size of a run adds 2.5% to a statistic's variance.
_POOL_RUNS = 40
# A second difference smaller than this share of the mean is rounding, and no claim caused it.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Differences:
    """Statistics of net claims, and their central differences in each line's retention.

    The axes are the run (if simulated), the case, the level (for quantiles), and then one line
    for a slope or two for a curvature.

    Attributes
    ----------
    levels, retentions, loadings
        The confidence levels, and each case's retention and loading for each line.
    mean, std, quantile
        The statistics at those retentions.
    mean_slope, std_slope, quantile_slope
        Their first derivatives.
    mean_curvature, std_curvature
        The matrices of second derivatives.
    """

    levels: Floats
    retentions: Floats
    loadings: Floats
    mean: Floats
    std: Floats
    quantile: Floats
    mean_slope: Floats
    std_slope: Floats
    quantile_slope: Floats
    mean_curvature: Floats
    std_curvature: Floats

    def slope_error(self) -> Floats:
        """Boor's D (8.54): the slope of the normal quantile, less that of the true one."""
        scores = normal_ppf(self.levels, 0, 1)[:, None]
        normal = self.mean_slope[..., None, :] + scores * self.std_slope[..., None, :]
        return normal - self.quantile_slope

    def error_matrix(self, *, economics: Economics = ECONOMICS) -> Floats:
        """Boor's C (8.122, 8.123) at each level, from these curvatures."""
        curvatures = self.loadings, self.mean_curvature, self.std_curvature
        return np.stack(
            [matrix_from_curvatures(*curvatures, p, economics) for p in self.levels], -3
        )

    def retention_error(self, *, economics: Economics = ECONOMICS) -> Floats:
        """The solution of (8.49), as a share of each retention.

        A line with no claims near its retention has no curvature. It gets NaN, and the other
        lines are solved without it, as in section 8.2.10.
        """
        matrix, errors = self.error_matrix(economics=economics), self.slope_error()
        flat = np.diagonal(self.mean_curvature, axis1=-2, axis2=-1)[..., None, :] == 0
        apart = flat[..., None] | flat[..., None, :]
        matrix = np.where(apart, np.eye(errors.shape[-1]), matrix)
        shifts = np.linalg.solve(matrix, errors[..., None])[..., 0]
        return np.where(flat, np.nan, shifts / self.retentions[:, None])


def exact_differences(
    cases: Sequence[Case], levels: ArrayLike, *, step: float = 0.1, tolerance: float = TOLERANCE
) -> Differences:
    """The differences of the exact law, in each of several `cases`.

    Parameters
    ----------
    cases
        Pairs of a company and its retentions, all with the same number of lines.
    step
        The share by which each retention is moved up and down.
    """
    design = _Design(cases, levels, step)
    moments, quantiles = [], []
    for company, points in zip(design.companies, design.points, strict=True):
        moments.append([company.cumulants(caps)[:2] for caps in points])
        laws = (company.claims(caps, tolerance=tolerance) for caps in points[: design.axial])
        quantiles.append([law.ppf(design.levels) for law in laws])
    mean, variance = np.moveaxis(np.array(moments), -1, 0)
    return design.differences(mean, np.sqrt(variance), np.array(quantiles))


def simulated_differences(
    cases: Sequence[Case],
    levels: ArrayLike,
    *,
    step: float = 0.1,
    years: int = 5_000,
    sets: int = 5,
    runs: int = 1_999,
    seed: int = 0,
) -> Differences:
    """`exact_differences` as the dissertation estimates them, in each of many `runs`.

    A run averages the statistics of several `sets` of `years` (section 2.2.4), with quantiles
    as Excel's PERCENTILE gives them. Cases that share a `Line` object see the same claims.

    A further run falls outside the range of 1,999 with probability 2 / 2,000, so that range is a
    99.9% band. After the first, each run resamples its sets from a pool of up to forty runs.
    """
    design = _Design(cases, levels, step)
    size = int(number("years", years, 2, whole=True))
    shape = int(number("runs", runs, 1, whole=True)), int(number("sets", sets, 1, whole=True))
    rng = np.random.default_rng(int(number("seed", seed, 0, whole=True)))
    pool = min(shape[0], _POOL_RUNS) * shape[1]
    sampler = _SetSampler(design)
    drawn = [sampler.draw(rng, size) for _ in range(pool)]
    weights = rng.multinomial(shape[1], np.full(pool, 1 / pool), size=shape[0])
    weights[0] = np.arange(pool) < shape[1]
    mean, std, quantile = (
        np.tensordot(weights / shape[1], values, axes=1) for values in zip(*drawn, strict=True)
    )
    return design.differences(mean, std, quantile)


class _Design:
    """Each case's retentions: as given, then with one line moved, then with two."""

    def __init__(self, cases: Sequence[Case], levels: ArrayLike, step: float) -> None:
        pairs = isinstance(cases, Sequence) and all(
            isinstance(case, tuple | list) and len(case) == 2 for case in cases
        )
        if not (pairs and cases):
            raise InputError("cases must be a list of at least one (company, retention) pair.")
        self.companies = [as_portfolio(company) for company, _ in cases]
        if len({len(company.lines) for company in self.companies}) > 1:
            raise InputError("Every case must have the same number of lines.")
        caps = [each._caps(case[1]) for each, case in zip(self.companies, cases, strict=True)]
        self.caps = np.array([numbers("retention", each, 0, strict=True) for each in caps])
        self.levels = np.ravel(numbers("levels", levels, 0, 1, strict=True))
        if not self.levels.size:
            raise InputError("levels must hold at least one level.")
        share = number("step", step, 0, 1, strict=True)
        self.steps = share * self.caps

        unit = np.eye(self.caps.shape[1])
        self.pairs = np.triu_indices(len(unit), 1)
        one, other = unit[self.pairs[0]], unit[self.pairs[1]]
        corners = [one + other, -one - other, one - other, other - one]
        moves = np.vstack([np.zeros(len(unit)), unit, -unit, *corners])
        self.points = self.caps[:, None] * (1 + share * moves)
        self.axial = 1 + 2 * len(unit)

    def differences(self, mean: Floats, std: Floats, quantile: Floats) -> Differences:
        """From the statistics at the points, which for quantiles precede the levels."""
        by_level = np.swapaxes(quantile, -1, -2)
        noise = _ROUNDING * mean[..., :1, None]
        areas = self.steps[:, :, None] * self.steps[:, None]
        mean_bend, std_bend = (np.where(abs(b) > noise, b, 0) for b in map(self._bend, (mean, std)))
        return Differences(
            levels=self.levels,
            retentions=self.caps,
            loadings=np.array([[line.loading for line in each.lines] for each in self.companies]),
            mean=mean[..., 0],
            std=std[..., 0],
            quantile=by_level[..., 0],
            mean_slope=self._rise(mean) / self.steps,
            std_slope=self._rise(std) / self.steps,
            quantile_slope=self._rise(by_level) / self.steps[:, None],
            mean_curvature=mean_bend / areas,
            std_curvature=std_bend / areas,
        )

    def _rise(self, values: Floats) -> Floats:
        up, down = np.split(values[..., 1 : self.axial], 2, axis=-1)
        return (up - down) / 2

    def _bend(self, values: Floats) -> Floats:
        up, down = np.split(values[..., 1 : self.axial], 2, axis=-1)
        bend = (up + down - 2 * values[..., :1])[..., None] * np.eye(up.shape[-1])
        both_up, both_down, apart, reverse = np.split(values[..., self.axial :], 4, axis=-1)
        rows, columns = self.pairs
        mixed = (both_up + both_down - apart - reverse) / 4
        bend[..., rows, columns] = bend[..., columns, rows] = mixed
        return bend


class _SetSampler:
    """The statistics of one set of years, at every point of every case."""

    def __init__(self, design: _Design) -> None:
        self.design = design
        self.shocks = max(len(company.common_shocks) for company in design.companies)
        uses: dict[tuple[Line, int, bytes], tuple[Part, list[int]]] = {}
        for case, company in enumerate(design.companies):
            for index, part in enumerate(company._parts(None)):
                key = part.line, index, part.shared.tobytes()
                uses.setdefault(key, (part, []))[1].append(case)
        # A draw has a row for each line and cap. Each case and point takes one row for each line.
        self.lines: list[YearSampler] = []
        self.rows, first = np.zeros(design.points.shape, dtype=int), 0
        for (_, index, _), (part, cases) in uses.items():
            caps = design.points[cases, :, index]
            distinct = np.unique(caps)
            self.lines.append(YearSampler(part, distinct))
            self.rows[cases, :, index] = first + np.searchsorted(distinct, caps)
            first += distinct.size

    def draw(self, rng: np.random.Generator, years: int) -> tuple[Floats, Floats, Floats]:
        shocks, rows = rng.standard_normal((years, self.shocks)), self.rows
        kept = np.vstack([line.draw(rng, shocks) for line in self.lines])
        variance = np.cov(kept)[rows[..., None], rows[..., None, :]].sum(axis=(-2, -1))
        share, rank = np.modf(self.design.levels * (years - 1))
        first = int(rank.min())
        worst = np.array(
            [
                np.sort(np.partition(kept[case].sum(axis=1), first)[:, first:])
                for case in rows[:, : self.design.axial]
            ]
        )
        lower, upper = (worst[..., rank.astype(int) - first + offset] for offset in (0, 1))
        std = np.sqrt(np.maximum(variance, 0))
        return kept.mean(axis=1)[rows].sum(axis=-1), std, lower + share * (upper - lower)
