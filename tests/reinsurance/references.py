"""Routes to a programme's net cost that share nothing with the transform."""

import itertools

import numpy as np
from scipy import stats


def count_law(line):
    if not line.count_cv:
        return stats.poisson(line.claim_count)
    shape = line.count_cv**-2
    return stats.nbinom(shape, shape / (shape + line.claim_count))


def every_year(line, amounts):
    """Each set of claims that equally likely `amounts` can make, as a row, and its chance."""
    counts = count_law(line)
    most = int(counts.isf(1e-13))
    rows, chances = [], []
    for count in range(most + 1):
        picks = list(itertools.combinations_with_replacement(range(len(amounts)), count))
        picks = np.array(picks, dtype=int).reshape(len(picks), count)
        times = (picks[..., None] == np.arange(len(amounts))).sum(axis=1)
        mixes = stats.multinomial(count, np.full(len(amounts), 1 / len(amounts)))
        chances.append(counts.pmf(count) * (mixes.pmf(times) if count else np.ones(1)))
        rows.append(np.pad(np.take(amounts, picks), ((0, 0), (0, most - count))))
    return np.vstack(rows), np.concatenate(chances)


def quantiles(amounts, chances, levels):
    order = np.argsort(amounts)
    return amounts[order][np.searchsorted(np.cumsum(chances[order]), levels)]


def simulate(programme, account, years, seed=0):
    """So many random years, settled one claim at a time."""
    random, portfolio = np.random.default_rng(seed), account.portfolio
    shocks = random.standard_normal((len(portfolio.common_shocks), years))
    claims, attritional = {}, {}
    for index, (name, line) in enumerate(zip(portfolio.names, portfolio.lines, strict=True)):
        sigmas = [np.sqrt(np.log1p(line.severity_cv**2))]
        sigmas += [s.powers[index] * np.sqrt(np.log1p(s.cv**2)) for s in portfolio.common_shocks]
        scores = np.vstack([random.standard_normal(years), shocks])
        scales = np.exp(np.dot(sigmas, scores) - np.dot(sigmas, sigmas) / 2)
        counts = count_law(line).rvs(years, random_state=random)
        occurs = np.arange(counts.max()) < counts[:, None]
        sizes = np.zeros(occurs.shape)
        sizes[occurs] = line.severity.ppf(random.random(counts.sum()))
        mean, cv = account.attritional[index]
        claims[name] = sizes * scales[:, None]
        attritional[name] = mean * (random.gamma(cv**-2, cv**2, years) if cv else np.ones(years))
    return programme.settle(claims, attritional)


def score_of_levels(law, sample, levels, slack):
    """How many standard errors the sample is from the `levels` at the law's quantiles."""
    levels, amounts = np.array(levels), law.ppf(levels)
    low = (sample[:, None] < amounts * (1 - slack)).mean(axis=0)
    high = (sample[:, None] <= amounts * (1 + slack) + 1e-9).mean(axis=0)
    gaps = np.clip(levels, low, high) - levels
    return np.abs(gaps / np.sqrt(levels * (1 - levels) / sample.size)).max()
