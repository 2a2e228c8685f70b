"""The volatility study's tables."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from cedant.life import LifePortfolio
from cedant.studies._volatility import advice
from cedant.studies._volatility.scenario import VolatilityScenario
from cedant.studies.study import Findings
from cedant.volatility import METHODS, DangerZone
from cedant.volatility.search import MOST_LIVES

_SIZES_DRAWN = 80  # enough for a smooth plot


def compute(scenario: VolatilityScenario, company: LifePortfolio) -> Findings:
    """Find the danger zone at each share, and place the `company` in it if its size is known."""
    lives = scenario.lives if scenario.policies is None else round(company.count.sum())
    zone = DangerZone(
        company,
        minimum_capital=scenario.minimum_capital,
        mortality_shock=scenario.mortality_shock,
        confidence=scenario.confidence,
    )
    share = scenario.current_share or max(scenario.retained_shares)
    answer = _answer(zone, share, lives)

    tables = {
        "critical_sizes": _critical_sizes(zone, scenario.retained_shares),
        "portfolio": _averages(company, lives),
        "by_size": _by_size(zone, share, lives),
    }
    warnings = []
    if lives is not None:
        position = _position(zone, list(dict.fromkeys([share, *scenario.retained_shares])))
        tables["position"] = position
        warnings = advice.position_warnings(answer, position[position["retained_share"] == share])
    headline, reason = advice.verdict(answer, scenario.confidence)
    return Findings(headline, reason, asdict(answer), tables, warnings)


def _answer(zone: DangerZone, share: float, lives: int | None) -> advice.Answer:
    sizes, closing = zone.critical_sizes(retained_share=share), zone.closing_share()
    answer = advice.Answer(
        current_share=share,
        has_zone=sizes.has_zone,
        enters_at=None if sizes.c is None else int(sizes.c),
        grows_out_at=None if sizes.a is None else int(sizes.a) + 1,
        closing_share=closing,
        largest_share=closing,
    )
    if lives is None:
        return answer
    add_on = zone.add_on(retained_share=share)
    return replace(
        answer,
        lives=lives,
        in_danger_zone=add_on > 0,
        volatility_var=zone.value_at_risk(retained_share=share),
        capital=zone.capital(retained_share=share),
        add_on=add_on,
        largest_share=zone.largest_share(),
    )


def _averages(company: LifePortfolio, lives: int | None) -> pd.DataFrame:
    size = {} if lives is None else {"lives": lives}
    averages = {
        "average_sum_assured": np.average(company.sum_assured, weights=company.count),
        "average_q": np.average(company.q, weights=company.count),
    }
    return pd.DataFrame([size | averages])


def _critical_sizes(zone: DangerZone, shares: Sequence[float]) -> pd.DataFrame:
    return pd.DataFrame(
        {"retained_share": share, "method": method}
        | asdict(zone.critical_sizes(retained_share=share, method=method))
        for share in shares
        for method in METHODS
    )


def _position(zone: DangerZone, shares: Sequence[float]) -> pd.DataFrame:
    position = pd.DataFrame(
        {
            "retained_share": share,
            "method": method,
            "mean": zone.expected_claims(retained_share=share),
            "volatility_var": zone.value_at_risk(retained_share=share, method=method),
            "charge": zone.charge(retained_share=share),
            "capital": zone.capital(retained_share=share),
            "add_on": zone.add_on(retained_share=share, method=method),
        }
        for share in shares
        for method in METHODS
    )
    return position.assign(in_danger_zone=position["add_on"] > 0)


def _by_size(zone: DangerZone, share: float, lives: int | None) -> pd.DataFrame:
    """Sizes from well before the widest zone to well after it, with the company among them."""
    widest = zone.critical_sizes()
    edges = [size for size in (widest.c, widest.a) if size]
    landmarks = [*(edges or [zone.critical_sizes(method="normal").a or 1]), *filter(None, [lives])]
    grid = np.geomspace(max(min(landmarks) / 3, 1), max(2 * max(landmarks), 10), _SIZES_DRAWN)
    # The size just outside each end keeps the zone's edges sharp.
    outside = np.add(edges, [-1, 1]) if edges else []
    sizes = np.unique(np.concatenate([grid.round(), edges, outside]).clip(1, MOST_LIVES))
    return pd.DataFrame(
        {
            "lives": sizes.astype(np.int64),
            "volatility_var": zone.value_at_risk(sizes, retained_share=share),
            "charge": zone.charge(sizes, retained_share=share),
            "capital": zone.capital(sizes, retained_share=share),
            "largest_share": zone.largest_share(sizes),
        }
    )
