"""Maximum likelihood for each family, from claims truncated beneath and censored above.

Every estimator takes claims between a threshold and a limit, and returns `scipy.stats`' shape and
scale. A truncated likelihood has a long flat ridge, on which a search in two dimensions stalls,
so each one searches over a single parameter with the other at its best. The bounds of those
searches are generous multiples of the sample's own moments, and only keep them finite.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from cedant.core.checks import Floats

Estimate = tuple[float, float]

# A family that imitates the Pareto runs off to a limit in which almost no claim is reported.
# It is stopped while that share can still be held in floating point.
_RAREST = 1e-100
_FURTHEST_SCORE = 8.0  # the same stop for the lognormal, as a normal score


def pareto(claims: Floats, threshold: float, limit: float) -> Estimate:
    """The Pareto starts at the threshold, or at the smallest claim if there is none."""
    scale = threshold or float(claims.min())
    return float((claims < limit).sum() / np.log(claims / scale).sum()), scale


def lognormal(claims: Floats, threshold: float, limit: float) -> Estimate:
    """The best mu is searched for at each sigma."""
    logs = np.log(claims[claims < limit])
    centre, spread, capped = float(logs.mean()), float(logs.std()), claims.size - logs.size
    low, high = math.log(threshold) if threshold else -math.inf, math.log(limit)

    def likelihood(sigma: float, mu: float) -> float:
        squares = (spread**2 + (centre - mu) ** 2) / sigma**2
        total = -logs.size * (math.log(sigma) + squares / 2)
        if capped:
            total += capped * special.log_ndtr((mu - high) / sigma)
        return total - claims.size * special.log_ndtr((mu - low) / sigma)

    def best_mu(sigma: float) -> tuple[float, float]:
        least = (low if threshold else centre) - _FURTHEST_SCORE * sigma
        return _peak(lambda mu: likelihood(sigma, mu), least, centre + _FURTHEST_SCORE * sigma)

    sigma, _ = _log_peak(lambda sigma: best_mu(sigma)[1], spread / 2, 30 * spread)
    return sigma, math.exp(best_mu(sigma)[0])


def gamma(claims: Floats, threshold: float, limit: float) -> Estimate:
    """The best scale is searched for at each shape."""
    beneath = claims[claims < limit]
    mean, capped = float(beneath.mean()), claims.size - beneath.size
    mean_log = float(np.log(beneath / mean).mean())

    def likelihood(shape: float, scale: float) -> float:
        def log_chance_above(amount: float) -> float:
            return math.log(max(special.gammaincc(shape, amount / scale), 1e-300))

        each = shape * (mean_log + math.log(mean / scale)) - mean / scale - math.lgamma(shape)
        censored = capped * log_chance_above(limit)
        return beneath.size * each + censored - claims.size * log_chance_above(threshold)

    def best_scale(shape: float) -> tuple[float, float]:
        least = max(mean / (shape + 1) / 1e3, threshold / special.gammainccinv(shape, _RAREST))
        return _log_peak(lambda scale: likelihood(shape, scale), least, 1e4 * mean / shape)

    shape, _ = _log_peak(lambda shape: best_scale(shape)[1], 1e-6, 100 / np.var(beneath / mean))
    return shape, best_scale(shape)[0]


def weibull(claims: Floats, threshold: float, limit: float) -> Estimate:
    """The best scale at each shape has a closed form."""
    unit = float(claims.max())
    logs, seen = np.log(claims / unit), claims < limit
    count, mean_log = int(seen.sum()), float(logs[seen].mean())

    def hazard(shape: float) -> float:
        return (np.exp(shape * logs).sum() - claims.size * (threshold / unit) ** shape) / count

    def likelihood(shape: float) -> float:
        return math.log(shape / hazard(shape)) + shape * mean_log

    index, _ = pareto(claims, threshold, limit)
    least = max(0.02, index / -math.log(_RAREST) if threshold else 0)
    shape, _ = _log_peak(likelihood, least, least + 30 / logs.std())
    return shape, float(unit * hazard(shape) ** (1 / shape))


def generalised_pareto(claims: Floats, threshold: float, limit: float) -> Estimate:
    """The shape is kept from going negative, which would rule out claims beyond some amount."""
    excess, seen = claims - threshold, claims < limit
    count, typical = int(seen.sum()), float(np.median(excess))

    def shape(ratio: float) -> float:
        return float(np.log1p(ratio * excess).sum() / count)

    def likelihood(ratio: float) -> float:
        return math.log(ratio / shape(ratio)) - np.log1p(ratio * excess[seen]).mean()

    ratio, _ = _log_peak(likelihood, 1e-6 / typical, 1e6 / typical)
    if ratio * typical < 1e-5:
        return 0.0, float(excess.sum() / count)
    return shape(ratio), shape(ratio) / ratio


def _peak(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where `function` is greatest between two bounds, and its value there."""
    from scipy import optimize

    found = optimize.minimize_scalar(
        lambda share: -function(low + share * (high - low)),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return low + float(found.x) * (high - low), -float(found.fun)


def _log_peak(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    log, value = _peak(lambda log: function(math.exp(log)), math.log(low), math.log(high))
    return math.exp(log), value
