"""The retentions at which Boor measures each case, and the differences between them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, as_portfolio, caps_of
from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers
from cedant.replication.casualty._estimates import Estimates

Case = tuple[CasualtyPortfolio | Line, Retention]

# A second difference smaller than this share of the mean is rounding, and no claim caused it.
_ROUNDING = 1e-13


class Design:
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
        caps = [caps_of(each, case[1]) for each, case in zip(self.companies, cases, strict=True)]
        self.caps = np.array([numbers("retention", each, 0, strict=True) for each in caps])
        self.levels = np.ravel(numbers("levels", levels, 0, 1, strict=True))
        if not self.levels.size:
            raise InputError("levels must hold at least one level.")
        if np.any(np.diff(self.levels) <= 0):
            raise InputError("levels must be in increasing order.")
        share = number("step", step, 0, 1, strict=True)
        self.steps = share * self.caps

        unit = np.eye(self.caps.shape[1])
        self.pairs = np.triu_indices(len(unit), 1)
        one, other = unit[self.pairs[0]], unit[self.pairs[1]]
        corners = [one + other, -one - other, one - other, other - one]
        moves = np.vstack([np.zeros(len(unit)), unit, -unit, *corners])
        self.points = self.caps[:, None] * (1 + share * moves)
        self.axial = 1 + 2 * len(unit)

    def estimates(self, mean: Floats, std: Floats, quantile: Floats, spread: Floats) -> Estimates:
        """From the statistics at the points, and the `spread` of the quantile at the first."""
        by_level = np.swapaxes(quantile, -1, -2)
        noise = _ROUNDING * mean[..., :1, None]
        areas = self.steps[:, :, None] * self.steps[:, None]
        mean_bend, std_bend = (np.where(abs(b) > noise, b, 0) for b in map(self._bend, (mean, std)))
        return Estimates(
            levels=self.levels,
            retentions=self.caps,
            loadings=np.array([[line.loading for line in each.lines] for each in self.companies]),
            mean=mean[..., 0],
            std=std[..., 0],
            quantile=by_level[..., 0],
            quantile_spread=spread,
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
