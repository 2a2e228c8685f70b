"""Distribution functions by routes that share nothing with the engine."""

import math

import numpy as np
from scipy import fft, special, stats
from scipy.interpolate import BSpline


def sigma_of(cv):
    return math.sqrt(math.log1p(cv**2))


def counts(mean, cv=0.0):
    """The numbers of claims above zero that matter, and their probabilities."""
    count = stats.nbinom(cv**-2, 1 / (1 + mean * cv**2)) if cv else stats.poisson(mean)
    k = np.arange(max(count.ppf(1e-15), 1), count.isf(1e-15) + 1)
    return k, count.pmf(k) * count.sf(0) / count.pmf(k).sum()


def gamma_sf(shape, count, count_cv, severity_cv):
    """Gross gamma claims: a sum of k is gamma too, and the scale multiplies the whole year."""
    (k, chances), sigma = counts(count, count_cv), sigma_of(severity_cv)
    if not sigma:
        return lambda x: chances @ special.gammaincc(k * shape, x)
    if k[0] > 1000:
        # The scale blends neighbouring counts, so one in ten stands for them all.
        k, chances = k[::10], chances[::10] / chances[::10].sum()
    # The narrower of the two factors is integrated numerically, and the other in closed form.
    z = np.linspace(-7.5, 7.5, 61)
    weights = stats.norm.pdf(z) / stats.norm.pdf(z).sum()
    narrow = special.polygamma(1, k * shape) < sigma**2
    a, b = shape * k[narrow, None], shape * k[~narrow, None]
    tails = special.ndtr(-np.abs(z))
    sums = np.where(z < 0, special.gammaincinv(a, tails), special.gammainccinv(a, tails))
    logs, scales = np.log(np.maximum(sums, 1e-300)), np.exp(sigma * z - sigma**2 / 2)

    def sf(x):
        of_narrow = chances[narrow] @ special.ndtr((logs - math.log(x)) / sigma - sigma / 2)
        return (of_narrow + chances[~narrow] @ special.gammaincc(b, x / scales)) @ weights

    return sf


def observed_sf(claims, count, severity_cv, cap=math.inf, count_cv=0.0):
    """Whole-number `claims`, scaled and then capped, in closed form.

    Between the scales at which a claim reaches the cap, the total is the scale times a sum of
    whole numbers, plus some number of caps. One transform in both gives their joint law.
    """
    amounts, rates = np.unique(claims, return_counts=True)
    rates, sigma = count * rates / len(claims), sigma_of(severity_cv)
    most, v = int(counts(count, count_cv)[0][-1]), count_cv**2
    shape = most + 1 if cap < math.inf else 1, fft.next_fast_len(most * int(amounts[-1]) + 1, True)
    crossings = (np.log(cap / amounts) + sigma**2 / 2) / sigma
    bounds, stretches = special.ndtr([np.inf, *crossings, -np.inf]), []
    for beneath in np.flatnonzero(bounds[:-1] - bounds[1:] > 1e-14):
        masses = np.zeros(shape)
        masses[0, amounts[:beneath]], masses[1:2, 0] = rates[:beneath], rates[beneath:].sum()
        claim = fft.rfft2(masses) - count
        chances = fft.irfft2((1 - v * claim) ** (-1 / v) if v else np.exp(claim), shape)
        capped, sums = np.nonzero(chances > 1e-16)
        stretches.append((beneath, min(cap, 1e300) * capped, sums, chances[capped, sums]))

    def sf(x):
        total = 0.0
        for beneath, caps, sums, chances in stretches:
            with np.errstate(all="ignore"):
                passes = special.ndtr((np.log((x - caps) / sums) + sigma**2 / 2) / sigma)
            passes = np.where(x < caps, 0, np.where(sums == 0, 1, passes))
            passes = np.clip(passes, bounds[beneath + 1], bounds[beneath])
            total += (bounds[beneath] - passes) @ chances
        return total

    return sf


def limited_mean(law, x):
    """E min(X, x) for a Pareto, lognormal or exponential `law`, or an array of claims."""
    if isinstance(law, np.ndarray):
        knots = np.append(0, np.sort(law))
        return np.interp(x, knots, np.minimum.outer(knots, law).mean(axis=1))
    y, scale = np.maximum(x / law.kwds["scale"], 1e-300), law.kwds["scale"]
    if law.dist.name == "expon":
        return -scale * np.expm1(-y)
    (shape,) = law.args
    if law.dist.name == "pareto":
        return scale * (np.minimum(y, 1) + (1 - np.maximum(y, 1) ** (1 - shape)) / (shape - 1))
    z = np.log(y) / shape
    return scale * (math.exp(shape**2 / 2) * special.ndtr(z - shape) + y * special.ndtr(-z))


def company_cdf(laws, company, caps, step, points, fineness=1):
    """Up to three lines by brute force: the amounts midway between lattice points, and their cdf.

    The logs of the scales are jointly normal. A dense grid of them, turned at random so that no
    line's corners follow its axes, takes each line's transform from a table of close scales.
    """
    loads = np.diag([sigma_of(line.severity_cv) for line in company.lines])
    for shock in company.common_shocks:
        loads = np.column_stack([loads, sigma_of(shock.cv) * np.array(shock.powers)])
    axes, sizes, _ = np.linalg.svd(loads, full_matrices=False)
    rank = max(np.count_nonzero(sizes > 1e-9), 1)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(rank, rank)))[0]
    axis = np.arange(-6.3, 6.3, {1: 0.003, 2: 0.1, 3: 0.4}[rank] / fineness**0.7)
    z = np.stack(np.meshgrid(*[axis] * rank), axis=-1).reshape(-1, rank)
    z = z[(z**2).sum(axis=1) < 6.3**2]
    logs, weights = z @ ((axes * sizes)[:, :rank] @ turn).T, np.exp(-(z**2).sum(axis=1) / 2)

    # Tilting damps the totals that would wrap round.
    size, tables = 2 * points, []
    tilt = np.exp(-18 / size * np.arange(points))
    for line, law, cap, own, row in zip(company.lines, laws, caps, logs.T, loads, strict=True):
        grid = np.linspace(own.min(), own.max() + 1e-12, 1200 * fineness if row.any() else 2)
        factors = np.exp(grid - row @ row / 2)[:, None]
        x = np.minimum(step * np.arange(min(cap / step + 2, points + 1)), cap)
        masses = -np.diff(np.diff(factors * limited_mean(law, x / factors)) / step, prepend=1)
        claims = line.claim_count * (fft.rfft(masses * tilt[: masses.shape[1]], size) - 1)
        v = line.count_cv**2
        table = (1 - v * claims) ** (-1 / v) if v else np.exp(claims)
        tables.append((table, np.rint((own - grid[0]) / (grid[1] - grid[0])).astype(int)))
    total = 0
    for some in np.array_split(np.arange(len(z)), len(z) // 8):
        total += weights[some] @ math.prod(table[rows[some]] for table, rows in tables)
    masses = fft.irfft(total / weights.sum(), size)[:points] / tilt
    return step * (np.arange(points) + 0.5), np.cumsum(masses)


def listed_cdf(lines, cv, powers, caps):
    """Lines of a few amounts under one shock, by listing every count of every amount.

    Each line is its count, its `count_cv` and its claims. An outcome's total rises with the
    shock, so its chance of passing an amount is that of the shock at which it does so.
    """
    sigmas, columns, chances = sigma_of(cv) * np.array(powers), [], np.ones(1)
    numbers = np.zeros((1, 0), dtype=int)
    for (count, count_cv, claims), sigma, cap in zip(lines, sigmas, caps, strict=True):
        amounts, ties = np.unique(claims, return_counts=True)
        k, chance = counts(count, count_cv)
        own = np.indices([int(k[-1]) + 1] * amounts.size).reshape(amounts.size, -1).T
        own = own[own.sum(axis=1) <= k[-1]]
        shares = np.exp(own @ np.log(ties / len(claims)) - special.gammaln(own + 1).sum(axis=1))
        by_total = np.append(1 - chance.sum(), chance * special.factorial(k))[own.sum(axis=1)]
        before, added = np.nonzero(np.outer(chances, by_total * shares) > 1e-14)
        numbers = np.column_stack([numbers[before], own[added]])
        chances = chances[before] * (by_total * shares)[added]
        columns += [(amount, sigma, cap) for amount in amounts]
    amounts, sigmas, caps = np.array(columns).T
    moving = sigmas > 0
    crossings = np.log(caps / amounts)[moving] / sigmas[moving] + sigmas[moving] / 2
    z = np.union1d(np.linspace(-8, 8, 4097), crossings[np.abs(crossings) < 8])
    sizes = np.minimum(amounts * np.exp(np.outer(z, sigmas) - sigmas**2 / 2), caps)

    def cdf(x):
        low, high = np.zeros(len(numbers), dtype=int), np.full(len(numbers), z.size - 1)
        always, never = numbers @ sizes[-1] <= x, numbers @ sizes[0] > x
        some = ~always & ~never
        low, high, rest = low[some], high[some], numbers[some]
        while (high - low > 1).any():
            middle = (low + high) // 2
            within = (rest * sizes[middle]).sum(axis=1) <= x
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        start, end = (rest * sizes[low]).sum(axis=1), (rest * sizes[high]).sum(axis=1)
        passes = z[low] + (z[high] - z[low]) * (x - start) / (end - start)
        return chances[always].sum() + chances[some] @ special.ndtr(passes)

    return cdf


def uniform_cdf(uniform, single, cv):
    """Two lines under one shock: uniform claims cut at a limit, and claims of a single amount.

    The first is its count, `count_cv`, the share cut, the limit and the cap. The second is its
    count, amount, power and cap. At one scale, a sum of uniform claims has a spline for its law.
    """
    (count, count_cv, cut, limit, cap), (other, amount, power, other_cap) = uniform, single
    sigma, (numbers, chances) = sigma_of(cv), counts(count, count_cv)
    numbers, chances = np.append(0, numbers).astype(int), np.append(1 - chances.sum(), chances)
    others = np.arange(stats.poisson.isf(1e-14, other) + 1)
    splines = [BSpline.basis_element(np.arange(n + 1)).antiderivative() for n in numbers[1:]]

    def sizes(z):
        largest = limit * np.exp(sigma * z - sigma**2 / 2)
        each = amount * np.exp(power * sigma * z - (power * sigma) ** 2 / 2)
        beneath = (1 - cut) * np.minimum(cap / largest, 1)
        return np.minimum(largest, cap), beneath, np.minimum(each, other_cap)

    crossings = [math.log(cap / limit) / sigma + sigma / 2]
    crossings += [math.log(other_cap / amount) / (power * sigma) + power * sigma / 2]
    fine = np.union1d(np.linspace(-8, 8, 4001), np.clip(crossings, -8, 8))
    nodes, weights = np.polynomial.legendre.leggauss(6)

    def beside(x, j):
        """The chance of a total up to `x`, given `j` claims of the single amount."""
        # The integrand has a jump or a corner wherever whole claims make up the total.
        unit, _, each = sizes(fine)
        corners = [np.interp(x, k * unit + j * each, fine) for k in numbers]
        ends = np.union1d(np.arange(-8, 8.1, 0.5), [*corners, *np.clip(crossings, -8, 8)])
        z = (ends[:-1] + np.outer(nodes + 1, np.diff(ends)) / 2).ravel()
        unit, beneath, each = sizes(z)
        room, total = (x - j * each) / unit - numbers[:, None], 0
        for n in numbers:
            k = numbers[: numbers.size - n, None]
            left = room[: k.size]
            within = splines[n - 1](np.clip(left, 0, n)) if n else left >= -1e-13
            ways = special.comb(n + k, n) * beneath**n * (1 - beneath) ** k
            total += chances[n:] @ (ways * within)
        return total * stats.norm.pdf(z) @ np.outer(weights, np.diff(ends) / 2).ravel()

    return lambda x: stats.poisson.pmf(others, other) @ [beside(x, j) for j in others]
