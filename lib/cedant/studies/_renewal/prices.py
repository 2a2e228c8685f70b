"""Each cover's price beside what it is expected to pay, and the refusal of one in other units."""

import math
from typing import Any, NoReturn

from cedant.core import InputError
from cedant.core.formats import amount
from cedant.reinsurance import Account, Cover, CoverFigures, ExcessOfLoss, Programme, QuotaShare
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
    for cover in programme.covers:
        _check_scale(cover, account)
    rows = []
    pairs = zip(programme.covers, programme.apply(account).covers, strict=True)
    for position, (cover, figures) in enumerate(pairs):
        _check_price(cover, figures, account)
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


def _check_scale(cover: Cover, account: Account) -> None:
    """Refuse what is out of all proportion, before the engine is asked to price it."""
    if cover.price > _OTHER_UNITS * (claims := _expected_claims(cover, account)):
        _refuse(cover, f"all the claims of a year come to about {amount(claims)}")
    if isinstance(cover, QuotaShare):
        return
    most = cover.annual_cover if isinstance(cover, ExcessOfLoss) else cover.limit
    if cover.price > most:
        _refuse(cover, f"that is more than the {amount(most)} that it can pay in a year")
    for line in account.portfolio.lines:
        if line.name == cover.line and _OTHER_UNITS * cover.top < (usual := line.severity.ppf(0.5)):
            _refuse(cover, f"the whole layer is tiny beside a usual claim, of {amount(usual)}")


def _check_price(cover: Cover, figures: CoverFigures, account: Account) -> None:
    pure, certain = figures.pure_premium, figures.chance_of_exhausting > _NEARLY_CERTAIN
    least = pure * (_SMALL_PART if certain else 1 / _OTHER_UNITS)
    most = max(_OTHER_UNITS * pure, _expected_claims(cover, account))
    if cover.price and not least <= cover.price <= most:
        _refuse(cover, f"on these claims it is worth {amount(pure)}")


def _expected_claims(cover: Cover, account: Account) -> float:
    """All the claims of the line or lines that a cover is for."""
    return sum(
        line.claim_count * line.severity.mean() + small.mean
        for line, small in zip(account.portfolio.lines, account.attritional, strict=True)
        if cover.line in (None, line.name)
    )


def _refuse(cover: Cover, problem: str) -> NoReturn:
    raise InputError(
        f"{cover.name}: the premium for {cover} is {amount(cover.price)}, but {problem}. Check "
        "that the limit, the attachment, the premium and the claims are in the same units. If a "
        "sheet says 5m where the claims say 5, set `claims_unit: 1m`."
    )
