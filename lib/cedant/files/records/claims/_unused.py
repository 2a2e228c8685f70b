"""Naming each column that bears on the answer and was not used. No figure changes here."""

import re

import numpy as np

from cedant.core.checks import Floats
from cedant.files.cells.numbers import CURRENCY
from cedant.files.records.claims._fields import AMOUNT, CLAIM_ID
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.source import counted
from cedant.files.tables.table import Table

_HOW_TO_USE = {
    "amount": "If it is the whole claim, set `columns: {amount: HEADER}`.",
    "outstanding": "If the amount lacks it, add it with `columns: {outstanding: HEADER}`.",
    "expenses": "If the amount lacks it, add it with `columns: {expenses: HEADER}`.",
    "recoveries": "If the amount is gross of it, set `columns: {recoveries: HEADER}`.",
    "claim_count": "Each row was taken as one claim. If a row stands for several, list them one "
    "by one. If not, set `columns: {claim_count: null}`.",
    "share_of_risk": "If the amount is for the whole risk, cut it to your share in the file. If "
    "not, set `columns: {share_of_risk: null}`.",
    "deductible": "If the amount is gross of it, take it off in the file. If not, set "
    "`columns: {deductible: null}`.",
    "exchange_rate": "If the amounts are in several currencies, convert them in the file. If not, "
    "set `columns: {exchange_rate: null}`.",
}
_PARTS = {"recoveries": "recover|salvage|subrog", "expenses": r"expense|\ba?lae\b|\bfees?\b|legal"}
_REPORTED = re.compile("report|notif", re.IGNORECASE)
_DAY_OF_LOSS = re.compile(r"(?=.*(loss|acc|occ|event|incident)).*(date|dt|day)", re.IGNORECASE)
_NO_CLAIM = re.compile(
    r"declin|denied|reject|repudiat|refus|void|cancel|withdr|duplicat|delet|invalid|error",
    re.IGNORECASE,
)
# Kinds of transaction that take away from a claim, or at least sometimes do.
_TAKES_AWAY = re.compile(r"recover|salvage|subrog|refund|revers|reserve|credit|^cr$", re.IGNORECASE)


def warn_of_unused(table: Table, options: ClaimOptions, amounts: Floats, *, by_id: bool) -> None:
    """Add the warnings, given each row's amount and whether rows were grouped `by_id`."""
    used = table.source.columns
    _warn_of_entries(table, amounts)
    if "date" in used and "year" not in used and not table.named("date"):
        _warn_of_report_dates(table)
    header = used.get("amount") or used["paid"]
    is_paid = "paid" in used or "paid" in header.casefold()
    _warn_of_other_amounts(table, options, paid_alone=is_paid and "outstanding" not in used)
    has_usual_ids = table.has_one("claim_id") and CLAIM_ID.is_usual(table.header("claim_id"))
    # Beside Incurred (EUR), a currency or a rate says what the amounts were converted from.
    is_converted = any(re.fullmatch(CURRENCY, code) for code in re.findall("[A-Z]{3,}", header))
    is_harmless = {
        "amount": (table.has("amount") and ("amount" in used or table.named("paid")))
        or "outstanding" in {*used, *(options.columns or ())},
        "outstanding": AMOUNT.is_like(header),
        "currency": is_converted,
        "exchange_rate": is_converted,
        "valuation_date": has_usual_ids and not by_id,  # each claim has one row
    }
    how = "set `columns: {valuation_date: HEADER}`"
    if not by_id:
        how = "name the ids with `columns: {claim_id: ...}`"
    remedies = _HOW_TO_USE | {"valuation_date": f"To take each claim at its latest date, {how}."}
    table.note_unused(**remedies | {field: "" for field in is_harmless if is_harmless[field]})


def _warn_of_other_amounts(table: Table, options: ClaimOptions, *, paid_alone: bool) -> None:
    """Name amounts that sound like part of a claim, and beside paid amounts alone, all others."""
    parts = _PARTS | ({"outstanding": ""} if paid_alone else {})
    sentences = []
    for header in table.spare_amounts():
        field = next((f for f, words in parts.items() if re.search(words, header.casefold())), None)
        if field and (options.columns or {}).get(field, "") is not None:
            remedy = _HOW_TO_USE[field].replace("HEADER", quoted(header))
            sentences.append(
                f"{quoted(header)} may hold amounts, and went unused. {remedy} If not, set "
                f"`columns: {{{field}: null}}`."
            )
    if sentences:
        table.source.warnings.append(f"In {table.source.place}, {' '.join(sentences)}")


def _warn_of_report_dates(table: Table) -> None:
    header = table.header("date")
    of_loss = next(filter(_DAY_OF_LOSS.match, table.source.headers), None)
    if of_loss and _REPORTED.search(header):
        table.warn(
            "date",
            "this gave each claim its year. To go by the day of the loss, set `columns: "
            f"{{date: {quoted(of_loss)}}}`, or else confirm it with `{{date: {quoted(header)}}}`.",
        )


def _warn_of_entries(table: Table, amounts: Floats) -> None:
    """Warn of amounts beside a status or a kind of transaction that says they are no cost."""
    if table.has_one("status"):
        statuses = table.peek("status")
        if (void := statuses.where(_NO_CLAIM.search) & (amounts > 0)).any():
            listed = ", ".join(map(quoted, statuses.names[np.unique(statuses.codes[void])]))
            table.warn(
                "status",
                f"{listed} stands beside an amount in {counted(void.sum())}, all counted. To leave "
                f"them out, set `where_not: {{{quoted(table.header('status'))}: [{listed}]}}`.",
            )
    if table.has_one("transaction"):
        codes, kinds = table.peek("transaction")
        rises, falls = (np.bincount(codes, sign * amounts > 0) > 0 for sign in (1, -1))
        if unsigned := list(filter(_TAKES_AWAY.search, kinds[rises & ~falls])):
            table.warn(
                "transaction",
                f"no amount beside {', '.join(map(quoted, unsigned))} is negative, so all added to "
                "the claims. Give a minus sign to those that take away, or leave them out with "
                "`where_not`. If they are right, set `columns: {transaction: null}`.",
            )
