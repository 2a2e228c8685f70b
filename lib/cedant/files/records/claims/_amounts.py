"""Which columns make up a claim's amount."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from cedant.core.checks import Floats
from cedant.files.records.claims import _fields as known
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table

_INCURRED = re.compile("incurred|ultimate", re.IGNORECASE)
_UNPAID = re.compile(r"outstanding|reserv|unpaid|estimate|\bo/?s\b", re.IGNORECASE)


def parts_of(found: dict[str, list[str]], options: ClaimOptions, source: Source) -> list[str]:
    """Return the fields that make up a claim's amount, given the headers `found` for each."""
    named = {name for name, header in (options.columns or {}).items() if header}
    amount, paid = (
        field.strength(found[field.name][0]) if field.name in found else 0
        for field in (known.AMOUNT, known.PAID)
    )
    in_parts = ["paid", *({"outstanding"} & found.keys())]
    if "amount" in named or "paid" not in found:
        parts = ["amount", *({"outstanding"} & named)]
    elif named & {"paid", "outstanding"} or amount < max(paid, len(in_parts)):
        parts = in_parts
    elif amount == paid == 2 and not any(map(_INCURRED.search, found["amount"])):
        rivals = found["amount"] + found["paid"]
        raise AmbiguityError(
            f"{source.place}: amount could be in column {' or '.join(map(quoted, rivals))}. "
            f"Choose with `columns: {{amount: {quoted(rivals[0])}}}`.",
            file=source.file,
            key=["columns", "amount"],
            choices=rivals,
        )
    else:
        parts = ["amount"]
    return parts + sorted(named & {"expenses", "recoveries"})


def total(parts: Sequence[str], numbers: Callable[[str], Floats]) -> Floats:
    """Add up the parts of each amount. Recoveries are taken off, whichever sign they are given."""
    signed = [-np.abs(numbers(part)) if part == "recoveries" else numbers(part) for part in parts]
    return sum(signed[1:], signed[0])


def warn(table: Table, parts: list[str], options: ClaimOptions) -> None:
    """Warn of a sum that the scenario did not ask for, or of paid amounts that stand alone."""
    source, paid = table.source, quoted(table.header(parts[0]))
    if parts[0] != "paid" or "outstanding" in (options.columns or {}):
        return
    if "outstanding" in parts:
        source.warnings.append(
            f"In {source.place}, each amount is {paid} plus {quoted(table.header('outstanding'))}. "
            "For the paid amounts alone, set `columns: {outstanding: null}`."
        )
        return
    others = [header for header in source.headers if header not in source.columns.values()]
    for field, wording in (("amount", _INCURRED), ("outstanding", _UNPAID)):
        if header := next(filter(wording.search, others), None):
            source.warnings.append(
                f"In {source.place}, each amount is {paid} alone. For the whole claim, set "
                f"`columns: {{{field}: {quoted(header)}}}`. To confirm the paid amounts, set "
                "`columns: {outstanding: null}`."
            )
            return


def remedies(table: Table, parts: list[str]) -> dict[str, str]:
    """Return how to use each column that may belong in the amount."""
    found = {
        "expenses": "To add it to the amount, set `columns: {expenses: HEADER}`.",
        "recoveries": "To take it off the amount, set `columns: {recoveries: HEADER}`.",
    }
    if not _INCURRED.search(table.header(parts[0])):
        found["outstanding"] = "To add it to the amount, set `columns: {outstanding: HEADER}`."
    return found
