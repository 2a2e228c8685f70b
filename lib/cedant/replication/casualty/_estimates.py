"""What Boor's experiment measures, and the errors in his closed forms that follow from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.retention.costs import ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.core import InputError, normal_ppf
from cedant.core.checks import Floats
from cedant.replication.casualty._several_lines import matrix_from_curvatures


@dataclass(frozen=True, eq=False)
class Estimates:
    """Statistics of net claims, and their central differences in each line's retention.

    The axes are the run (if simulated), the case, the level (for quantiles), and then one line
    for a slope or two for a curvature.

    Attributes
    ----------
    levels, retentions, loadings
        The confidence levels, and each case's retention and loading for each line.
    mean, std, quantile
        The statistics at those retentions.
    quantile_spread
        The standard deviation of the quantile between a run's sets; zero without several sets.
    mean_slope, std_slope, quantile_slope
        The first derivatives.
    mean_curvature, std_curvature
        The matrices of second derivatives.
    """

    levels: Floats
    retentions: Floats
    loadings: Floats
    mean: Floats
    std: Floats
    quantile: Floats
    quantile_spread: Floats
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
        """The matrix of (8.122) and (8.123) at each level, from the curvatures and `economics`."""
        curvatures = self.loadings, self.mean_curvature, self.std_curvature
        return np.stack(
            [matrix_from_curvatures(*curvatures, p, economics) for p in self.levels], -3
        )

    def error_ratio(self, *, economics: Economics = ECONOMICS) -> Floats:
        """The C of (3.49) for each line under the `economics`, with the other retentions held."""
        with np.errstate(divide="ignore"):
            return 1 / np.diagonal(self.error_matrix(economics=economics), axis1=-2, axis2=-1)

    def retention_error(self, *, economics: Economics = ECONOMICS) -> Floats:
        """The solution of (8.49) under the `economics`, as a share of each retention.

        A line with no claims near its retention has no curvature. It gets NaN, and the other
        lines are solved without it, as in section 8.2.10.
        """
        matrix, errors = self.error_matrix(economics=economics), self.slope_error()
        flat = np.diagonal(self.mean_curvature, axis1=-2, axis2=-1)[..., None, :] == 0
        apart = flat[..., None] | flat[..., None, :]
        matrix = np.where(apart, np.eye(errors.shape[-1]), matrix)
        shifts = np.linalg.solve(matrix, errors[..., None])[..., 0]
        return np.where(flat, np.nan, shifts / self.retentions[:, None])

    def confidence_error(self, approximation: ArrayLike) -> Floats:
        """How far short of each level the `approximation` to its quantile falls (section 2.2.4).

        That is G - 1, plus two fifths of its spread between sets, times the quantile, over the
        mean of the quantile's differences towards the neighbouring levels.
        """
        if self.levels.size < 2:
            raise InputError("confidence_error needs at least two levels.")
        rises = np.diff(self.quantile) / np.diff(self.levels)
        padded = np.concatenate([rises[..., :1], rises, rises[..., -1:]], axis=-1)
        ratio = (self.quantile + 0.4 * self.quantile_spread) / np.asarray(approximation)
        return (ratio - 1) * self.quantile / ((padded[..., :-1] + padded[..., 1:]) / 2)
