"""Quantiles from moments alone: the shortcuts that the papers take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.core.checks import Floats, numbers, scalar_or_array


def normal_ppf(p: ArrayLike, mean: ArrayLike, std: ArrayLike) -> Any:
    r"""The normal quantile :math:`\mu + z\sigma`, where :math:`z = \Phi^{-1}(p)`.

    Parameters
    ----------
    p
        The probability, strictly between 0 and 1.
    mean, std
        The mean and standard deviation of the law.
    """
    return normal_power_ppf(p, mean, std, skew=0.0)


def normal_power_ppf(p: ArrayLike, mean: ArrayLike, std: ArrayLike, skew: ArrayLike) -> Any:
    r"""The normal power quantile :math:`\mu + \sigma(z + \gamma (z^2 - 1) / 6)`.

    Parameters
    ----------
    p
        The probability, strictly between 0 and 1.
    mean, std, skew
        The mean, standard deviation and skewness of the law.
    """
    z = _score(p)
    deviations = z + numbers("skew", skew) * (z**2 - 1) / 6
    return scalar_or_array(numbers("mean", mean) + numbers("std", std, 0) * deviations)


def lognormal_ppf(p: ArrayLike, mean: ArrayLike, std: ArrayLike) -> Any:
    r"""The quantile of the lognormal with these moments.

    It is :math:`\mu \exp(zs - s^2/2)`, where :math:`s^2 = \log(1 + \sigma^2/\mu^2)`.

    Parameters
    ----------
    p
        The probability, strictly between 0 and 1.
    mean, std
        The mean and standard deviation of the law.
    """
    means = numbers("mean", mean, 0, strict=True)
    log_variance = np.log1p((numbers("std", std, 0) / means) ** 2)
    return scalar_or_array(means * np.exp(_score(p) * np.sqrt(log_variance) - log_variance / 2))


def _score(p: ArrayLike) -> Floats:
    return special.ndtri(numbers("p", p, 0, 1, strict=True))
