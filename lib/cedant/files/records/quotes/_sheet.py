"""From the rows of a broker's sheet to each cover's terms, under the keys of a scenario."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cedant.core import InputError
from cedant.files.cells.numbers import decimal_mark
from cedant.files.records._rates import unit_in_header
from cedant.files.records.quotes import _wording
from cedant.files.records.quotes._fields import FIELDS
from cedant.files.records.quotes._layout import Layout, find_layout
from cedant.files.records.quotes._small_print import Texts, name_unused
from cedant.files.records.quotes._wording import Unclear, plain_text
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table

_SIZES = ("limit", "attachment", "aggregate_deductible", "aggregate_limit")
_RATES = ("rate_on_line", "premium_rate", "share", "commission")
_ANNUAL = ("reinstatements", "aggregate_deductible")
_ON_INCOME = ("premium_rate", "subject_premium")
_NAMES = ("programme", "line", "name")
_NOT_GIVEN = re.compile(r"[-–—]*|n/?a|not applicable", re.IGNORECASE)
_TOTAL = re.compile(r"\W*(?:grand |sub[- ]?|programme )?totals?\b.*|.* totals?\W*", re.IGNORECASE)
_SAYS_SHARE = r"(?i)share|placed|% (?:of|part|p/?o) "
_TYPES = {
    "quota_share": r"quota[ _-]?share|\bq/?s\b",
    "stop_loss": r"stop[ _-]?loss|\bsl\b|\bagg(?:regate)? (?:xo?l|excess)",
    "excess_of_loss": r"xo?l|excess|risk|claim|layer",
}
# What may stand in a label beside the kind of cover, and changes nothing.
_LABEL = re.compile(
    rf"(?:(?:annual )?agg(?:regate)? )?(?:{_TYPES['stop_loss']})(?: of loss)?"
    rf"|{_TYPES['quota_share']}"
    r"|\b(?:(?:layer|option|l) ?(?:\d\d?|[a-z]|[ivx]+)|\d+(?:st|nd|rd|th)|first|second|third|fourth"
    r"|fifth|top|layer|cover|treaty|xo?l|excess of loss|e\.?e\.?l|and|with"
    r"|(?:per|any one|each(?: and every)?) (?:risk|claim|loss))\b(?! ?%)",
    re.IGNORECASE,
)
# As a fraction this would be 500%, which no share, rate on line or reinstatement is.
_SURELY_PER_CENT = 5
# Units differ by a thousand at least, and a layer's own amounts seldom by half as much.
_OTHER_UNITS = 500

_Term = tuple[str, str, str]
"""A term that a row states: its name, the field that holds it, and its text."""


@dataclass(frozen=True)
class Quote:
    """One row: its `place` in the file, and its `terms` under the keys of a scenario."""

    place: str
    programme: str
    terms: dict[str, Any]


def read_quotes(
    path: str | Path, options: FileOptions, *, base: Path = Path(), claims_unit: float = 1
) -> tuple[list[Quote], Source]:
    """Read a broker's sheet, with a row, a column or a line of text for each cover.

    Parameters
    ----------
    path
        The file, relative to `base`.
    options
        How to read it, where it is unusual or ambiguous.
    claims_unit
        Amounts are returned in these units: with 1e6, "5m" is 5.

    Returns
    -------
    The quotes in the file's order, and the record of what was read and what was not.
    """
    layout = find_layout(base / path, options)
    try:
        # Layers often double, so that a row can equal the sum of those above and be no total.
        options = options.model_copy(update={"total_row": False})
        table = Table(layout.header, FIELDS, options, layout.source)
        _keep_the_covers(table, layout)
        sheet = _Sheet(table, layout, options, claims_unit)
        quotes = [sheet.quote(index) for index in range(len(table))]
    except InputError as error:
        error.args = (layout.placed(str(error)),)
        raise
    table.note_unused()
    name_unused(table, layout, base / path, sheet.labels, sheet.leftovers)
    return quotes, layout.source


def _keep_the_covers(table: Table, layout: Layout) -> None:
    """Leave out totals and remarks, and refuse an amount that is shared between covers."""

    def texts() -> list[list[str]]:
        return [[*filter(None, layout.typed[row - 1])] for row in table.rows]

    source, most = table.source, len(layout.typed)
    if table.rows[-1] > most:
        raise InputError(f"{source.place} runs past row {most}: too long for quotes.")
    source.amount = None  # no column of such a sheet has a total that means anything
    table.leave_out(np.array([bool(_TOTAL.fullmatch(row[0])) for row in texts()]), "A total")
    alone = [len(set(row)) == 1 and not _wording.starts_with_layer(row[0]) for row in texts()]
    table.leave_out(np.array(alone), "A heading or a remark")
    for field in filter(table.has, ("premium", *_SIZES)):
        table.refuse(
            field,
            table.under_merged(field),
            "is merged with the cell above",
            "An amount merged over several covers is not modelled. Give each its own.",
        )


class _Sheet:
    """The text of each field in each row, and what the sheet as a whole says about reading it."""

    def __init__(
        self, table: Table, layout: Layout, options: FileOptions, claims_unit: float
    ) -> None:
        self._table, self._layout, self._claims_unit = table, layout, claims_unit
        fields = [f.name for f in FIELDS if table.has(f.name) and not f.uniform]
        if not set(_ON_INCOME) <= set(fields):  # neither is of use without the other
            fields = [name for name in fields if name not in _ON_INCOME]
        self._cells = {name: table.cells(name) for name in fields}
        self._names = {name: self._filled_down(name) for name in _NAMES if name in self._cells}
        self._types = [self._type(index) for index in range(len(table))]
        if table.has("subject_premium") and (
            "premium_rate" in fields or "stop_loss" in self._types
        ):
            self._cells["subject_premium"] = self._incomes()
        written = (c for column in self._cells.values() for c in column if isinstance(c, str))
        self._decimal = options.decimal or decimal_mark(
            digits for cell in written for digits in re.findall(_wording.DIGITS, plain_text(cell))
        )
        self._unit = self._stated_unit()
        self.leftovers: Texts = []
        self.labels: Texts = [
            (self._place(i), _LABEL.sub("", self._text("type", i)).strip())
            for i in range(len(table))
        ]
        if "premium" in self._cells and re.search(
            r"(?<!100)(?<!100 )%|‰|mille\b", self._title("premium")
        ):
            raise InputError(
                f'{table.source.place}: the column "{table.header("premium")}" holds rates, not '
                "amounts. If they are rates on line, say so with `columns: {rate_on_line: HEADER}`."
            )

    def quote(self, index: int) -> Quote:
        """The cover in one row of the table."""
        terms: dict[str, Any] = {"type": self._types[index]}
        stated = list(self._stated(index))
        for name, field, text in stated:
            with self._refusing(field, index):
                value = self._value(name, field, text, index)
                if terms.setdefault(name, value) != value:
                    raise Unclear(f"contradicts the {name.replace('_', ' ')} elsewhere in its row")
        rate, income = (terms.pop(name, None) for name in _ON_INCOME)
        if rate is not None:
            with self._refusing("premium_rate", index):
                if income is None:
                    raise Unclear("is a rate, but the premium income is not given beside it")
            # A premium beside it is a deposit, or else a minimum.
            terms["premium"] = max(float(f"{rate * income:.14g}"), terms.get("premium", 0))
        self._check_amounts(terms, stated, index)
        if terms["type"] == "excess_of_loss":
            self._settle_reinstatements(terms, index)
        else:  # "nil" says that a layer's term does not apply
            terms = {
                n: value for n, value in terms.items() if n not in _ANNUAL or value not in (0, [])
            }
        if _is_rounded_price(terms):
            del terms["rate_on_line"]
        if terms.get("aggregate_limit") in (0, math.inf):  # "none" or "unlimited"
            del terms["aggregate_limit"]
        terms |= {name: column[index] for name, column in self._names.items() if column[index]}
        return Quote(
            f"{self._table.source.place}, {self._place(index)}", terms.pop("programme", ""), terms
        )

    def _stated(self, index: int) -> Iterator[_Term]:
        for field in ("layer", *_SIZES, "premium", "subject_premium", *_RATES, "reinstatements"):
            if not (text := self._text(field, index)):
                continue
            terms, rest = _wording.split_layer(text) if field in ("layer", "limit") else ({}, "")
            if not terms and field != "layer":
                terms, rest = {field: text}, ""
            if "limit" not in terms:
                self.labels.append((self._place(index), _LABEL.sub("", rest).strip()))
            elif re.search(r"\w", _LABEL.sub("", rest)):
                self.leftovers.append((self._place(index), rest))
            if "limit" in terms and "share" in terms and not re.search(_SAYS_SHARE, text):
                self._warn_once(
                    f'in {self._place(index)}, the {terms["share"]} of "{text}" was read as the '
                    f'share placed. Write "{terms["share"]} placed" to confirm this.'
                )
            yield from ((name, field, each) for name, each in terms.items())

    def _value(self, name: str, field: str, text: str, index: int) -> Any:
        # A number in a workbook has no doubt about its decimal mark.
        decimal = self._decimal if isinstance(self._cells[field][index], str) else "."
        if name == "reinstatements":
            return _wording.reinstatements(text)
        if name in _RATES:
            return self._rate(field, text, index)
        if name in ("limit", "attachment") and self._is_loss_ratio(field, text, index):
            if self._types[index] != "stop_loss" or not (
                income := self._text("subject_premium", index)
            ):
                raise Unclear(
                    "is in percentages, not amounts",
                    'Write amounts, as in "9m xs 33m". For a stop-loss in loss ratios, put '
                    '"Stop loss" under "Type" and the premium income under "GNPI".',
                )
            whole = self._value("subject_premium", "subject_premium", income, index)
            return float(f"{self._rate(field, text, index) * whole:.14g}")
        unit = _wording.multiple_in(self._title(field)) or self._unit
        # Rounded, so that 1.1m on top of 2.2m ends where 3.3m begins.
        return float(f"{_wording.amount(text, unit, decimal) / self._claims_unit:.14g}")

    def _is_loss_ratio(self, field: str, text: str, index: int) -> bool:
        return text.endswith("%") or (
            self._types[index] == "stop_loss" and self._table.shown_as_percentage(field)[index]
        )

    def _incomes(self) -> Any:
        """The premium income of each row. Unlike other amounts, it may be merged down."""
        table, (place, *_) = self._table, self._layout.header.places["subject_premium"]
        cells = table.cells("subject_premium").astype(object)
        for index in np.flatnonzero(table.under_merged("subject_premium")):
            above = (row[place] for row in reversed(table.head[: table.rows[index]]))
            cells[index] = next(filter(plain_text, above))
        return cells

    def _rate(self, field: str, text: str, index: int) -> float:
        """A fraction, from 8%, or from 8 or 0.08 where the column shows which is meant."""
        if text.endswith("%"):
            return _wording.percentage(text.rstrip(" %"))
        bare = self._bare_numbers(field)
        if index not in bare:
            return _wording.number(text, ".")
        if re.search(r"(?i)‱|\bbps?\b|basis p", self._title(field)):
            return bare[index] / 10_000
        if (unit := unit_in_header(self._table, field)) == "per_mille":
            return bare[index] / 1000
        marked, large = unit == "percent", max(bare.values()) > _SURELY_PER_CENT
        if 0 < bare[index] <= 1 and (max(bare.values()) <= 1 if marked else large):
            raise Unclear(
                f"could be {text}% or {100 * bare[index]:g}%", "Write it with its % sign."
            )
        return bare[index] / (100 if marked or large else 1)

    def _bare_numbers(self, field: str) -> dict[int, float]:
        """The numbers in a column that neither have nor show a % sign, by their index."""
        shown, bare = self._table.shown_as_percentage(field), {}
        for index, cell in enumerate(self._cells[field]):
            if re.fullmatch(_wording.DIGITS, text := plain_text(cell)) and not shown[index]:
                with self._refusing(field, index):
                    decimal = self._decimal if isinstance(cell, str) else "."
                    bare[index] = _wording.number(text, decimal)
        return bare

    def _check_amounts(self, terms: dict[str, Any], stated: Sequence[_Term], index: int) -> None:
        """Refuse the lack of a whole column, and the like of "2.5 xs 2.5m" or an AAD of 1 on 5m."""
        table = self._table
        if not {"premium", "rate_on_line", "premium_rate"} & {*terms, *self._cells}:
            raise table.missing("premium", ", or name a column for rate_on_line")
        if "limit" in terms and "attachment" not in terms and not table.has("attachment"):
            raise table.missing("attachment", ', or write each layer as in "5m xs 5m"')
        if terms["type"] != "quota_share" and "limit" not in terms and self._text("layer", index):
            with self._refusing("layer", index):
                raise Unclear("has no limit", 'Write it as in "5m xs 5m", or add a column "Limit".')
        sizes = {name: terms[name] for name in _SIZES if 0 < terms.get(name, 0) < math.inf}
        for name, field, text in stated:
            negligible = name in sizes and sizes[name] < max(sizes.values()) / _OTHER_UNITS
            if negligible and not _wording.own_unit(text):
                with self._refusing(field, index):
                    raise Unclear(
                        "seems to be in other units than the rest of its row",
                        "Give each amount its own, as in 250k or 1.5m.",
                    )

    def _settle_reinstatements(self, terms: dict[str, Any], index: int) -> None:
        """Join their number to their rates, which may have a column of their own."""
        limited = 0 < terms.get("aggregate_limit", 0) < math.inf
        field = next((f for f in ("reinstatements", "layer", "limit") if self._text(f, index)), "")
        if text := self._text("reinstatement_rate", index):
            with self._refusing("reinstatement_rate", index):
                if re.fullmatch(rf"{_wording.DIGITS} ?%?", text):
                    if "reinstatements" not in terms:
                        raise Unclear("is a rate, but the number of reinstatements is not given")
                    rates = [self._rate("reinstatement_rate", text, index)]
                else:
                    rates = _wording.stated_rates(text)
                terms["reinstatements"] = _joined(terms.get("reinstatements", rates), rates)
        if "reinstatements" not in terms:
            if not limited:
                self._warn_once(
                    "a layer that states no reinstatements was given unlimited free ones. "
                    'Write "nil" if it has none, or "unlimited".'
                )
            return
        with self._refusing(field, index):
            if terms["reinstatements"] is None and limited:
                raise Unclear(
                    "contradicts the aggregate limit",
                    "Leave the reinstatements blank if they are free up to that limit.",
                )
            if None in (terms["reinstatements"] or ()):
                raise Unclear(
                    "does not say what a reinstatement costs",
                    'Write it as in "2 @ 100%" or "2 free", or add a column "Reinstatement rate".',
                )

    def _type(self, index: int) -> str:
        """The kind of cover, by its type, its layer, or a name that says nothing else."""
        stated = self._text("type", index)
        kind = _kind(stated or f"{self._text('layer', index)} {self._text('limit', index)}")
        with self._refusing("type", index):
            if stated and not kind:
                raise Unclear("is not per-claim excess of loss, quota share or stop loss")
        if kind not in ("", "excess_of_loss"):
            return kind
        for field, names in self._names.items():
            if (named := _kind(name := names[index])) in ("", "excess_of_loss"):
                continue
            # A programme may be called after just one of its covers.
            own = field == "name" or names.count(name) == 1
            if own and not stated and not re.search(r"[^\W\d]", _LABEL.sub("", name)):
                self._warn_once(
                    f"{self._place(index)} was read as a {named.replace('_', ' ')}, since its "
                    f'{field} is "{name}". Confirm this under "Type", or put XL there for a layer.'
                )
                return named
            if own or not stated:
                self._warn_once(
                    f"{self._place(index)} was read as a layer on each claim, though its {field} "
                    f'is "{name}". Say which it is, XL, Stop loss or Quota share, under "Type".'
                )
        return "excess_of_loss"

    def _stated_unit(self) -> float:
        """The unit in a title or a note, such as "All amounts in EUR 000"."""
        for number, row in enumerate(self._layout.typed, start=1):
            texts = [*dict.fromkeys(filter(None, row))]
            if number in self._table.rows or len(texts) > 2:
                continue
            for text in texts:
                if unit := _wording.stated_unit(text):
                    self._table.source.notes.append(
                        f"By {self._layout.place(number)}, an amount with no unit of its own is in "
                        f"{unit:,.0f}s."
                    )
                    return unit
        return 1

    def _filled_down(self, field: str) -> list[str]:
        """The column's names. If none is repeated, each stands for the blank rows beneath it."""
        names = self._table.text(field, look_alikes=field == "programme").tolist()
        given = [name for name in names if name]
        if field == "name" or len(set(given)) < len(given):
            return names
        for index in range(1, len(names)):
            if names[index - 1] and not names[index]:
                names[index] = names[index - 1]
                self._warn_once(f"a blank {field} was read as the one in the row above.")
        return names

    def _text(self, field: str, index: int) -> str:
        text = plain_text(self._cells[field][index]) if field in self._cells else ""
        return "" if _NOT_GIVEN.fullmatch(text) else text

    def _place(self, index: int) -> str:
        return self._layout.place(self._table.rows[index])

    def _title(self, field: str) -> str:
        return f"{self._table.header(field)} {self._table.unit(field)}"

    def _warn_once(self, text: str) -> None:
        source = self._table.source
        if (warning := f"{source.place}: {text}") not in source.warnings:
            source.warnings.append(warning)

    @contextmanager
    def _refusing(self, field: str, index: int) -> Iterator[None]:
        """Turn an unclear cell into a message that names its row and column."""
        try:
            yield
        except Unclear as doubt:
            self._table.refuse(
                field, np.arange(len(self._table)) == index, *doubt.args, **doubt.settled_by
            )


def _kind(text: str) -> str:
    """The type of cover that the text mentions, if any."""
    return next((k for k, words in _TYPES.items() if re.search(words, text, re.IGNORECASE)), "")


def _is_rounded_price(terms: dict[str, Any]) -> bool:
    """Whether the rate on line is only the premium over the limit, to the digits that it has."""
    if not all(terms.get(name) for name in ("premium", "limit", "rate_on_line")):
        return False
    digits = len(f"{terms['rate_on_line']:.10f}".rstrip("0").partition(".")[2])
    error = terms["premium"] / terms["limit"] - terms["rate_on_line"]
    return abs(error) <= 0.501 / 10 ** max(digits, 2)


def _joined(counted: Sequence[float | None] | None, rates: Sequence[float]) -> list[float] | None:
    """The `counted` reinstatements at these `rates`: one for all of them, or one each."""
    if counted is None:
        if any(rates):
            raise Unclear("contradicts unlimited reinstatements, which must be free")
        return None
    each = list(rates)
    if len(rates) == 1 and None in counted:  # "1 free, 2 paid"
        return [rates[0] if own is None else own for own in counted]
    if len(rates) == 1:
        each *= len(counted)
    if len(each) != len(counted) or any(
        own not in (None, rate) for own, rate in zip(counted, each, strict=True)
    ):
        raise Unclear("contradicts the reinstatements elsewhere in its row")
    return each
