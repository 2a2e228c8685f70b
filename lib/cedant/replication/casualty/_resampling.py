"""Thousands of runs of Boor's simulation, by resampling a pool of simulated sets of years."""

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import parts_of
from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part
from cedant.replication.casualty._design import Design
from cedant.replication.casualty._estimates import Estimates
from cedant.replication.casualty._large_claims import YearSampler

# Resampling from a pool this many times the size of a run adds 2.5% to a statistic's variance.
_POOL_RUNS = 40


def resampled_runs(
    design: Design, rng: np.random.Generator, *, years: int, sets: int, runs: int
) -> Estimates:
    """The first run takes the first sets of the pool, and the others draw theirs from all of it."""
    pool, sampler = min(runs, _POOL_RUNS) * sets, _SetSampler(design)
    drawn = [sampler.draw(rng, years) for _ in range(pool)]
    means, stds, quantiles = (np.array(each) for each in zip(*drawn, strict=True))
    weights = rng.multinomial(sets, np.full(pool, 1 / pool), size=runs)
    weights[0] = np.arange(pool) < sets

    def average(values: Floats) -> Floats:
        return np.tensordot(weights / sets, values, axes=1)

    gaps = quantiles[:, :, 0] - quantiles[0, :, 0]
    variance = np.maximum(average(gaps**2) - average(gaps) ** 2, 0)
    spread = np.sqrt(variance * sets / (sets - 1)) if sets > 1 else np.zeros_like(variance)
    return design.estimates(average(means), average(stds), average(quantiles), spread)


class _SetSampler:
    """The statistics of one set of years, at every point of every case."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.shocks = max(len(company.common_shocks) for company in design.companies)
        uses: dict[tuple[Line, int, bytes], tuple[Part, list[int]]] = {}
        for case, company in enumerate(design.companies):
            for index, part in enumerate(parts_of(company)):
                key = company.lines[index], index, part.shared.tobytes()
                uses.setdefault(key, (part, []))[1].append(case)
        # A draw has a row for each line and cap. Each case and point takes one row for each line.
        self.lines: list[YearSampler] = []
        self.rows, first = np.zeros(design.points.shape, dtype=int), 0
        for (line, index, _), (part, cases) in uses.items():
            caps = design.points[cases, :, index]
            distinct = np.unique(caps)
            self.lines.append(YearSampler(line, part, distinct))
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
