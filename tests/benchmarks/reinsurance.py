"""The whole law of the net cost under a tower, beside a peer's simulation, by the wall clock.

python3.12 -m venv PEERS && PEERS/bin/pip install prospicio
python tests/benchmarks/reinsurance.py PEERS/bin/python
"""

import argparse
import itertools
import json
import statistics
import subprocess
import time

CLAIMS, INDEX, LEAST_CLAIM, YEARS = 20, 1.5, 100.0, 1_000_000
LEVELS = [0.5, 0.9, 0.99, 0.995]
# Each layer's limit, attachment, premium and reinstatements.
TOWER = [(500, 500, 350, [1, 1, 0.5]), (1000, 1000, 280, [1, 1]), (3000, 2000, 300, [1])]


def by_prospicio():
    from prospicio.aggregate import simulate_events
    from prospicio.distributions import Pareto, Poisson
    from prospicio.reinsurance import Layer, Tower

    layers = [
        Layer(str(start), limit, start, premium=premium, reinstatement_rates=rates)
        for limit, start, premium, rates in TOWER
    ]
    events = simulate_events(Poisson(CLAIMS), Pareto(LEAST_CLAIM, INDEX), YEARS, 1)
    net = Tower(layers).apply(events).select("kind", ["net", "reinstatement_premium"])
    return [net.quantile(level) for level in LEVELS]


def by_cedant(claims=CLAIMS, policy_limit=None):
    from scipy import stats

    from cedant import Line
    from cedant.casualty import limited_severity
    from cedant.reinsurance import ExcessOfLoss, Programme

    severity = stats.pareto(INDEX, scale=LEAST_CLAIM)
    line = Line(claims, limited_severity(severity, policy_limit) if policy_limit else severity)
    layers = [ExcessOfLoss(*terms, reinstatements=rates) for *terms, rates in TOWER]
    net = Programme(layers).apply(line).net
    assert net.accuracy.within_tolerance
    return net.ppf(LEVELS).tolist()


def every_combination():
    from scipy import stats

    from cedant import Line
    from cedant.reinsurance import ExcessOfLoss, combinations, compare

    edges = [300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 7500, 10_000]
    quotes = [
        ExcessOfLoss(top - start, start, rate_on_line=0.2, reinstatements=[1, 1])
        for start, top in itertools.pairwise(edges)
    ]
    return compare(combinations(quotes), Line(CLAIMS, stats.pareto(INDEX, scale=LEAST_CLAIM)))


def timed(work, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), answer


def report(python):
    peer = subprocess.run([python, __file__, "--peer"], check=True, stdout=subprocess.PIPE)
    theirs, simulated = json.loads(peer.stdout)
    ours, exact = timed(by_cedant, 9)
    gap = max(abs(one / other - 1) for one, other in zip(simulated, exact, strict=True))
    print(f"prospicio, {YEARS:,} years: {theirs:.2f} s; quantiles up to {gap:.2%} from ours")
    print(f"cedant, the whole law to 0.002%: {ours:.3f} s, {theirs / ours:.0f} times faster")
    limited, _ = timed(lambda: by_cedant(policy_limit=10_000), 9)
    print(f"  with a policy limit of 10,000: {limited:.3f} s, {theirs / limited:.0f} times faster")
    for times in (10, 100):
        seconds, _ = timed(lambda times=times: by_cedant(times * CLAIMS), 3)
        reaching = times * CLAIMS * (LEAST_CLAIM / TOWER[0][1]) ** INDEX
        print(
            f"  {times} times the claims, {reaching:.0f} a year in the lowest layer: "
            f"{seconds:.2f} s, {seconds / ours:.1f} times as long"
        )
    seconds, found = timed(every_combination, 1)
    print(
        f"All {len(found.mean):,} combinations of ten layers, to {found.error.max():.2%} of the "
        f"capital: {seconds:.1f} s, as long as {seconds / ours:.0f} whole laws"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("python", nargs="?", help="an interpreter that has prospicio")
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        print(json.dumps(timed(by_prospicio, 3)))
    else:
        report(arguments.python or parser.error("name the interpreter that has prospicio"))
