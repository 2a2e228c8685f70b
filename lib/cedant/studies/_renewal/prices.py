"""Each cover's price beside what it is expected to pay, and the refusal of one in other units."""

import math
from typing import Any

from cedant.core import InputError
from cedant.core.formats import amount
from cedant.reinsurance import Account, Cover, CoverFigures, ExcessOfLoss, Programme, StopLoss
from cedant.studies._renewal.offers import Offers
from cedant.studies._renewal.past import Past

ABOVE_EXPERIENCE = "Above all experience"
# Units differ by a thousand or more, and a rate from its percentage by a hundred. No price and no
# model of it should differ by so much, unless the layer is so remote that it has a minimum price.
_OTHER_UNITS = 100
# A layer that is used up in nearly every year has a known cost, so far less is plainly wrong.
_NEARLY_CERTAIN, _SMALL_PART = 0.9, 0.2


def priced(
    programme: Programme, account: Account, offers: Offers, past: Past
) -> list[dict[str, Any]]:
    """A row for each cover of the `programme`: its terms, its figures and its burning cost."""
    rows = []
    pairs = zip(programme.covers, programme.apply(account).covers, strict=True)
    for position, (cover, figures) in enumerate(pairs):
        _check_units(cover, figures, account)
        reaching, pure = past.claims_reaching(programme, position), figures.pure_premium
        rows.append(
            _terms(cover, offers)
            | {
                "recovery": figures.recovery,
                "reinstatement_premium": figures.reinstatement_premium,
                "margin": figures.margin,
                "pure_premium": pure,
                "multiple": cover.price / pure if pure > 0 else math.nan,
                "chance_of_attaching": figures.chance_of_attaching,
                "chance_of_exhausting": figures.chance_of_exhausting,
                "burning_cost": past.burning_cost(programme, position),
                "claims_reaching": reaching,
                "note": ABOVE_EXPERIENCE if reaching == 0 else "",
            }
        )
    return rows


def _terms(cover: Cover, offers: Offers) -> dict[str, Any]:
    limit, attachment = (getattr(cover, key, math.nan) for key in ("limit", "attachment"))
    return {
        "quote": offers.letter(cover),
        "cover": offers.describe(cover),
        "name": offers.keys[cover].name or "",
        "type": offers.keys[cover].type,
        "line": cover.line,
        "limit": limit,
        "attachment": attachment,
        "share": cover.share,
        "terms": offers.annual_terms(cover),
        "premium": cover.price,
        "rate_on_line": cover.price / limit if limit < math.inf else math.nan,
    }


def _check_units(cover: Cover, figures: CoverFigures, account: Account) -> None:
    price, pure = cover.price, figures.pure_premium
    own = zip(account.portfolio.lines, account.attritional, strict=True)
    lines = [(line, small) for line, small in own if cover.line in (None, line.name)]
    claims = sum(line.claim_count * line.severity.mean() + small.mean for line, small in lines)
    certain = figures.chance_of_exhausting > _NEARLY_CERTAIN
    most, problem = math.inf, ""
    if isinstance(cover, ExcessOfLoss):
        most = cover.annual_cover
        if _OTHER_UNITS * cover.top < (usual := lines[0][0].severity.ppf(0.5)):
            problem = f"the whole layer is tiny beside a usual claim, of {amount(usual)}"
    elif isinstance(cover, StopLoss):
        most = cover.limit
    if price > most:
        problem = f"that is more than the {amount(most)} that it can pay in a year"
    least = pure * (_SMALL_PART if certain else 1 / _OTHER_UNITS)
    if 0 < price < least or price > max(_OTHER_UNITS * pure, claims):
        problem = f"on these claims it is worth {amount(pure)}"
    if problem:
        raise InputError(
            f"{cover.name}: the premium for {cover} is {amount(price)}, but {problem}. Check that "
            "the limit, the attachment, the premium and the claims are in the same units. If a "
            "sheet says 5m where the claims say 5, set `claims_unit: 1m`."
        )
