"""The renewal study's answer in plain words, and what a reader must know before relying on it."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from cedant.core.formats import amount, percent, short_amount
from cedant.studies._renewal.offers import NO_REINSURANCE, Offers
from cedant.studies._renewal.prices import ABOVE_EXPERIENCE
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies._renewal.search import RESAMPLE_TOLERANCE
from cedant.studies._renewal.stability import best_on_average
from cedant.studies.lines import EMPIRICAL, ModelledLines
from cedant.studies.wording import first_few, listed, to_figures

Tables = Mapping[str, pd.DataFrame]
_MOST_IN_A_HEADLINE = 4  # more covers than this make a sentence hard to read


def verdict(
    best: str, offers: Offers, scenario: RenewalScenario, tables: Tables
) -> tuple[str, str]:
    """The headline and the reason, when the option called `best` is chosen."""
    covers = offers.options[best].covers
    quotes = f"quote{'s' * (len(covers) > 1)} {listed(sorted(map(offers.letter, covers)) or [''])}"
    if not covers:
        headline = "Buy no reinsurance."
    elif best in offers.programmes:
        headline = f'Buy the programme "{best}".'
    elif len(covers) > _MOST_IN_A_HEADLINE:
        headline = f"Buy {quotes}."
    else:
        headline = f"Buy {quotes}: {listed(map(offers.describe, covers))}."
    why = _why_to_buy if covers else _why_not_to_buy
    sentences = [
        *why(best, scenario, tables),
        *_cap(best, scenario, tables),
        *_how_sure(best, tables),
    ]
    return headline, " ".join(sentences)


def _why_to_buy(best: str, scenario: RenewalScenario, tables: Tables) -> Iterator[str]:
    programmes = tables["programmes"].set_index("programme")
    chosen, gross = programmes.loc[best], programmes.loc[NO_REINSURANCE]
    deal = "gives reinsurers" if chosen["margin"] >= 0 else "is expected to cost reinsurers"
    yield (
        f"For a premium of {_about(chosen['premium'])}, this takes the capital needed at "
        f"{percent(scenario.confidence)} confidence from {_about(gross['capital'])} to "
        f"{_about(chosen['capital'])}, and {deal} a margin of "
        f"{_about(abs(chosen['margin']))}."
    )
    rivals = [f"{_about(gross['total_cost'])} with no reinsurance"]
    others = programmes.drop([best, NO_REINSURANCE])["total_cost"]
    if len(others):
        rivals.append(f'{_about(others.min())} for "{others.idxmin()}"')
    yield (
        f"With capital at {percent(scenario.cost_of_capital)}, its total cost is "
        f"{_about(chosen['total_cost'])}, against {listed(rivals)}."
    )


def _why_not_to_buy(best: str, scenario: RenewalScenario, tables: Tables) -> Iterator[str]:
    programmes = tables["programmes"].set_index("programme")
    gross, others = programmes.loc[best], programmes.drop(best)
    yield (
        f"Keeping every claim needs capital of {_about(max(gross['capital'], 0))} at "
        f"{percent(scenario.confidence)} confidence. At {percent(scenario.cost_of_capital)} that "
        f"costs {_about(max(gross['total_cost'], 0))}, and nothing on offer saves as much "
        "in capital as it gives away in margin."
    )
    if len(others):
        nearest = others["total_cost"].idxmin()
        more = _about(-others.loc[nearest, "saving"])
        yield f'The nearest, "{nearest}", costs {more} more.'


def _cap(best: str, scenario: RenewalScenario, tables: Tables) -> Iterator[str]:
    if scenario.max_capital is None:
        return
    options, cap = tables["options"].set_index("programme"), _about(scenario.max_capital)
    extra = options.loc[best, "total_cost"] - options["total_cost"].min()
    if not options.loc[best, "within_cap"]:
        yield f"No option keeps capital within the cap of {cap}, and this one comes nearest."
    elif extra > 0:
        yield (
            f"It is the cheapest within the cap of {cap} on capital. Without the cap, "
            f'"{options["total_cost"].idxmin()}" would cost {_about(extra)} less.'
        )


def _how_sure(best: str, tables: Tables) -> Iterator[str]:
    rates = tables["costs_of_capital"]
    own = rates.loc[rates["programme"] == best, ["from_rate", "to_rate"]].to_numpy()
    cases = [f"for {_range(low, high)}" for low, high in own]
    if "severities" in tables and len(fitting := tables["severities"].query("fits")):
        agree = (fitting["programme"] == best).sum()
        models = "severities that fit" if len(fitting) > 1 else "severity that fits"
        cases.append(f"under {agree or 'none'} of the {len(fitting)} other {models}")
    if cases:
        yield f"This choice stays best {', and '.join(cases)}."
    if "bootstrap" in tables:
        wins = tables["bootstrap"].set_index("programme")
        rival = best_on_average(wins, best)
        less = wins.loc[best, "extra_cost"] - wins.loc[rival, "extra_cost"]
        charge = tables["programmes"].set_index("programme").loc[best, "capital_cost"]
        is_clear = less > RESAMPLE_TOLERANCE * abs(charge)
        average = f'"{rival}" costs {_about(less)} less' if is_clear else "none is clearly better"
        yield (
            f"When the claims are resampled it is best {percent(wins.loc[best, 'share_best'], 0)} "
            f"of the time, and on average {average}."
        )


def _about(value: float) -> str:
    """Three figures, as in 3,820 or 38.2m."""
    return short_amount(value) if abs(value) >= 1e5 else amount(to_figures(value, 3))


def _range(low: float, high: float) -> str:
    if high > 1:
        return f"any cost of capital above {percent(low, 1)}" if low else "any cost of capital"
    span = f"from {percent(low, 1)} to" if low else "up to"
    return f"a cost of capital {span} {percent(high, 1)}"


def caveats(
    best: str, scenario: RenewalScenario, lines: ModelledLines, tables: Tables
) -> Iterator[str]:
    """The doubts about the answer and about the prices."""
    programmes = tables["programmes"].set_index("programme")
    if not programmes.loc[best, "within_cap"]:
        yield (
            f"The choice needs capital of {_about(programmes.loc[best, 'capital'])}, which is "
            "above `max_capital`. Seek quotes for more cover."
        )
    if (programmes["capital"] < 0).any():
        yield (
            f"The {percent(scenario.confidence)} quantile of the net cost is below its mean, so "
            "capital is negative and misses the risk. Set `risk_measure: tvar`."
        )
    if priced := [tables[name] for name in ("quotes", "layers") if name in tables]:
        yield from _of_the_covers(pd.concat(priced), lines)
    used = tables["bootstrap"]["resamples"].iloc[0] if "bootstrap" in tables else 0
    if used < 0.95 * lines.resamples:
        failed = f"{lines.resamples - used} of the {lines.resamples}" if used else "Most"
        yield (
            f"{failed} resamples had an infinite mean, or too few different amounts to fit, so the "
            "choice is less sure than the rest can show. Set `limit`, the most a claim can cost."
        )


def _of_the_covers(covers: pd.DataFrame, lines: ModelledLines) -> Iterator[str]:
    if cheap := covers.loc[covers["margin"] < 0, "cover"].unique().tolist():
        yield (
            f"On this model, some cover costs less than it is expected to pay: {first_few(cheap)}. "
            "Reinsurers seldom sell at a loss, so check the terms and the model of large claims."
        )
    for position, fitted in lines.fitted.items():
        own = covers[(covers["line"] == fitted.keys.name) & (covers["type"] == "excess_of_loss")]
        seen = fitted.experience
        if above := own.loc[own["note"] == ABOVE_EXPERIENCE, "cover"].unique().tolist():
            basis = "What is said of such cover rests on the fitted tail alone."
            if fitted.chosen == EMPIRICAL:
                basis = "The empirical severity has nothing larger, so it cannot price such cover."
            yield lines.of_line(
                position,
                f"the largest claim seen, {_about(seen.amounts[-1])}, does not reach "
                f"{first_few(above)}. {basis}",
            )
        if below := own.loc[own["attachment"] < (seen.threshold or 0), "cover"].unique().tolist():
            yield lines.of_line(
                position,
                f"claims beneath the threshold of {amount(seen.threshold or math.nan)} would reach "
                f"{first_few(below)}, but are not counted in its recoveries. Lower `threshold`.",
            )
