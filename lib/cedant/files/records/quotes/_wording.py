"""A broker's shorthand: "5m xs 5m", "1 free, 1 at 50%", "1m aggregate deductible"."""

import math
import re
from typing import Any
from unicodedata import normalize

from cedant.files.cells.numbers import CURRENCY, parse_number
from cedant.files.cells.text import as_text

DIGITS = r"[.,]?\d+(?:[.,'’]\d+| \d{3}(?!\d))*(?:[eE][-+]?\d+)?"
UNLIMITED = r"unlimited|unltd|unl|no limit|∞"
NOTHING = r"nil|none|no"
_MULTIPLES = {
    r"k|thousands?": 1e3,
    r"m|mn|mm|mio|mln|mill?|millions?": 1e6,
    r"bn|billions?": 1e9,
}
_MULTIPLE = "|".join(_MULTIPLES)
_AMOUNT = rf"{CURRENCY}? ?{DIGITS} ?(?:(?:{_MULTIPLE})(?:\b|(?=x))\.?)?(?: ?{CURRENCY}(?![a-z]))?"
_PERCENTAGE = rf"{DIGITS} ?%"
_PART_OF = rf"({_PERCENTAGE}) (?:(?:share )?of |part of |p/?o )?"
_EXCESS_OF = r" ?(?:xs?|x/s|(?:in )?excess)\.?(?: of)? ?"
_LAYER = re.compile(
    rf"(?:^|(?<=[\s:(]))({_AMOUNT}|{UNLIMITED}){_EXCESS_OF}({_AMOUNT}|nil)(?![\w%]| %)",
    re.IGNORECASE,
)
_LOSS_RATIOS = re.compile(rf"({_PERCENTAGE}){_EXCESS_OF}({_PERCENTAGE})", re.IGNORECASE)
# Terms that may follow the layer in its own cell: the words, and the form of the figure.
_CLAUSES = {
    "aggregate_deductible": (r"aad|(?:annual )?agg(?:regate|\.)? ded(?:uctible)?", _AMOUNT),
    "aggregate_limit": (r"aal|(?:annual )?agg(?:regate|\.)? limit", _AMOUNT),
    "rate_on_line": (r"rol|rate on line", _PERCENTAGE),
    "premium": (r"premium", _AMOUNT),
    "share": (r"share|placed", _PERCENTAGE),
}
_BEFORE_A_CLAUSE = r"^|(?<=%) |[,;(@]| with| and| at| xs"
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_COUNT = rf"\d+(?![\d.,]* ?%)|{'|'.join(_COUNTS)}"
_PLACE = rf"\d+(?:st|nd|rd|th)|{'|'.join(_ORDINALS)}"
# Words that add nothing to the number and the rates. Those about time are named by `_small_print`.
_PADDING = re.compile(
    r"pro[ -]?rata(?: (?:as|to|both|amount|and|&|time|temporis|capita|only)\b)*|100 ?% as to time"
    r"|\breinst\w*\.?|[()]"
    r"|\b(?:full|each|(?<!pre-)paid|additional|premium|of charge|a\.?p|p\.?r\.?a|r/?is?)\b\.?"
)
_FREE = r"free|nil|pre-?paid"
_AND_FREE = rf",? (?:and |& |@ ?|at )?(?:{_FREE}|0 ?%)"
_AS_IN = 'Write it as in "2 @ 100%", "1 free, 1 at 50%", "unlimited" or "nil".'
_MOST_REINSTATEMENTS = 100  # far beyond any treaty, so a larger number is a misreading


class Unclear(ValueError):
    """A cell cannot be read. The arguments are what is wrong with it and, perhaps, a remedy."""

    def __init__(self, *words: str, **settled_by: Any) -> None:
        super().__init__(*words)
        self.settled_by = settled_by  # the `key` that would settle it, and its `choices`


def plain_text(cell: Any) -> str:
    """Return a cell on one line, with single, ordinary spaces."""
    text = re.sub(r"[\u200b-\u200f\u202a-\u202e\ufeff]", "", normalize("NFKC", as_text(cell)))
    return " ".join(text.split())


def number(text: str, decimal: str | None) -> float:
    """Return the value of digits under the sheet's `decimal` mark, which is None if unknown."""
    readings = {parse_number(text, mark) for mark in decimal or ".,"}
    readings = {value for value in readings if not math.isnan(value)}
    if not readings:
        raise Unclear("is not a number")
    # Nobody writes five hundred as 500,000.
    if len(readings) > 1 and not text.endswith("000"):
        raise Unclear(
            "could have a decimal mark or a thousands separator",
            'Set `decimal` to "." or ",", whichever is the decimal mark.',
            key=["decimal"],
            choices=[".", ","],
        )
    return max(readings)


def percentage(digits: str) -> float:
    """Return the fraction for the `digits` before a % sign, in which any mark is the decimal."""
    return number(f"{digits}%", "," if "," in digits else ".")


def stated_unit(text: str) -> float | None:
    """Return the unit in a title or a note such as "All amounts in EUR 000" or "(DKK m)"."""
    unit = rf"(?:{CURRENCY} ?)?(?:{_MULTIPLE}|['’]?000['’]?s?)(?: (?:of )?{CURRENCY})?"
    before = rf"\bin |\(|(?<![\d.] )(?<![\w.])(?={CURRENCY})"
    found = re.search(rf"(?:{before})({unit})(?:$|[.,;)]| of | unless )", text, re.IGNORECASE)
    return multiple_in(found[1]) if found else None


def multiple_in(text: str) -> float | None:
    """Return what a header, a title or an amount says to multiply by: 1000 for "(EUR 000)"."""
    if re.search(r"(?<![\d.,] )(?<![\d.,])['’]?000['’]?s?(?![\d.,]\d)\b", text):
        return 1e3
    for words, size in _MULTIPLES.items():
        before = rf"(?:(?<![a-z&/])|{CURRENCY})"
        if re.search(rf"{before}(?:{words})(?:{CURRENCY})?(?![a-z]| ?&)", text, re.IGNORECASE):
            return size
    return None


def amount(text: str, unit: float, decimal: str | None) -> float:
    """Return an amount. It is in `unit`s unless it has a k or an m of its own."""
    if re.fullmatch(UNLIMITED, text, re.IGNORECASE):
        return math.inf
    if re.fullmatch(NOTHING, text, re.IGNORECASE):
        return 0.0
    digits = re.search(DIGITS, text, re.IGNORECASE)
    if not (digits and re.fullmatch(_AMOUNT, text, re.IGNORECASE)):
        raise Unclear("is not an amount", "Write it as in 250000, 250k or 1.5m.")
    return number(digits[0], decimal) * (own_unit(text) or unit)


def own_unit(text: str) -> float | None:
    """Return what the k or m after an amount's digits stands for, if it has one."""
    return multiple_in(re.sub(r".*\d", "", text))


def starts_with_layer(text: str) -> bool:
    """Tell whether the text begins like "5m xs 5m" or "Layer 2: 5m xs 5m"."""
    layer, opening = _LAYER.search(text), rf"(?:(?:\w+ )?layer(?: \w+)?\W*)?(?:{_PART_OF})?"
    return bool(layer and re.fullmatch(opening, text[: layer.start()].lower()))


def split_layer(text: str) -> tuple[dict[str, str], str]:
    """Return the text of each term in the like of "5m xs 5m, 8% rate on line", and the rest."""
    # "Layer 2 500k" is not 2,500k.
    text = re.sub(r"^((?:layer|option) \d\d?) (?=\d)", r"\1: ", text, flags=re.IGNORECASE)
    if not (layer := _LAYER.search(text) or _LOSS_RATIOS.search(text)):
        return {}, text
    terms = {"limit": layer[1].strip(), "attachment": layer[2].strip()}
    before, after = text[: layer.start()], text[layer.end() :]
    if share := re.search(f"{_PART_OF}$", before, re.IGNORECASE):
        terms["share"], before = share[1], before[: share.start()]
    before = re.sub(r"^(?:\d\d?|[A-Z])[.:) –-]+$", "", before)  # it only numbers the layer
    for name, (words, figure) in _CLAUSES.items():
        forms = rf"({figure}) ?(?:{words})|(?:{words})(?: of|:)? ?({figure})"
        clause = rf"(?:{_BEFORE_A_CLAUSE})(?: an?)? ?(?:{forms}) ?(?=$|[,;)]| and\b| with\b)"
        if name not in terms and (found := re.search(clause, after, re.IGNORECASE)):
            terms[name] = (found[1] or found[2]).strip()
            after = after[: found.start()] + after[found.end() :]
    if "share" not in terms and (share := re.match(rf"[ ,(–-]*({_PERCENTAGE})(?:[),;]|$)", after)):
        terms["share"], after = share[1], after[share.end() :]
    if re.search(r"reinst|@|\bfree\b", after, re.IGNORECASE):
        terms["reinstatements"], after = after.strip(" ,;()").removeprefix("with "), ""
    return terms, f"{before} {after}".strip(" ,;:()-–")


def reinstatements(text: str, *, counted: bool = True) -> list[float | None] | None:
    """Return a rate for each reinstatement, None where it is not stated; or None if unlimited.

    Unless they must be `counted`, the text may be a lone rate.
    """
    text = text.casefold()
    if total := re.match(
        rf"({_COUNT})(?: reinst\w*)? ?[(:] ?(?=(?:{_PLACE}|{_COUNT})(?!\d))", text
    ):
        rates = reinstatements(text[total.end() :])
        if len(rates or ()) != _whole(total[1], _COUNTS):
            raise Unclear("lists more or fewer reinstatements than it counts", _AS_IN)
        return rates
    words = " ".join(_PADDING.sub(" ", text).split()).strip(" ,;.")
    # "Unlimited paid" is not "unlimited", nor is "no premium" the same as "no".
    priced = counted and re.search(r"paid|prem|rata|charge|\ba\.?p\b|\bp\.?r\.?a\b", text)
    if re.fullmatch(rf"(?:free,? (?:and |& )?)?(?:{UNLIMITED})(?:{_AND_FREE})?", words):
        if not priced or re.search(_AND_FREE, f" {words}"):
            return None
    elif re.fullmatch(NOTHING, words) and not priced:
        return []
    if re.search(UNLIMITED, words):
        raise Unclear("are unlimited but not free", "Give a number that no year would use up.")
    if re.search(rf"\bthe(?:n|reafter)\b(?!,? (?:{_PLACE}|{_COUNT}))", words):
        raise Unclear("does not say how many reinstatements there are", _AS_IN)
    return _in_turn(words, counted)


def stated_rates(text: str) -> list[float]:
    """Return the rates in a column of their own, such as "100% / 50%", "free" or "nil"."""
    rates = reinstatements(text, counted=False)
    if rates is None or None in rates:
        raise Unclear("is not the rate of a reinstatement")
    return [rate or 0.0 for rate in rates or [0.0]]


def _in_turn(words: str, counted: bool) -> list[float | None]:
    """The rates of the like of "1 free, 2 @ 50% and 100%". A number has one rate, or one each."""
    rate = rf"(?P<free>{_FREE})|(?P<rate>{DIGITS}(?= ?%)|(?<=[@tx×] )\d\d+|(?<=[@x×])\d\d+) ?%?"
    form = rf"(?:(?P<place>{_PLACE})|(?P<count>{_COUNT}))? ?(?:@|at|x|×)? ?(?:{rate})?"
    joints = r" ?(?:,(?!\d+ ?%)|(?<=%),|[;+/&]|\b(?:and|plus|then|thereafter)\b) ?"
    groups: list[list[re.Match[str]]] = []
    for part in [*filter(None, re.split(joints, words))] or [""]:
        if not (found := re.fullmatch(form, part)):
            raise Unclear("is not understood", _AS_IN)
        if found["place"] or found["count"] or not groups:
            groups.append([])
        groups[-1].append(found)
    rates: list[float | None] = []
    for group in groups:
        place, count, free = group[0].group("place", "count", "free")
        own = [percentage(each["rate"] or "0") for each in group if each["rate"] or each["free"]]
        if place and _whole(place, _ORDINALS) != len(rates) + 1:
            raise Unclear("does not give each reinstatement in turn")
        times = _whole(count, _COUNTS) if count else 1 if place else len(own)
        lone = not (place or count) and (len(groups) > 1 or len(own) < 1 + counted)
        # In "2 free, 100%" the number is that of the free ones.
        if lone or (len(own) > 1 and (len(own) != times or (count and free))):
            raise Unclear("does not say how many reinstatements there are", _AS_IN)
        if len(rates) + times > _MOST_REINSTATEMENTS:
            raise Unclear(f"is more than {_MOST_REINSTATEMENTS} reinstatements")
        rates += own if len(own) > 1 else [own[0] if own else None] * times
    return rates


def _whole(text: str, words: tuple[str, ...]) -> int:
    return words.index(text) + 1 if text in words else int(re.sub(r"\D", "", text))
