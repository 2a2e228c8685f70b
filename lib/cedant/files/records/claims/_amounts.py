"""Which columns make up a claim's amount."""

from cedant.core.checks import Floats
from cedant.files.records.claims._fields import AMOUNT, OUTSTANDING, PAID
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.table import Table


def read_amounts(table: Table, options: ClaimOptions) -> Floats:
    """Return each row's amount, and make that the amount which the table reconciles."""
    main, *others = _parts(table)
    values = {main: table.numbers(main, negative=True, blank=0 if others else None)}
    for part in others:
        with table.trying(part, "Each amount is the paid amount alone."):
            values[part] = table.numbers(part, negative=True, blank=0)
    signs = dict.fromkeys(values, 1)
    # Systems give recoveries either sign. A row with the other sign reverses one.
    if "recoveries" in values and table.source.totals["recoveries"] > 0:
        signs["recoveries"] = -1
    table.reconcile(signs)
    if "outstanding" in values and not table.named("outstanding"):
        _warn_of_sum(table)
    if "outstanding" in values and options.repeated_ids == "sum":
        _warn_of_balances(table, values["outstanding"])
    amount = values.pop(main)
    return sum((signs[part] * values[part] for part in values), amount)


def _parts(table: Table) -> list[str]:
    """Return the fields that make up the amount, with the main one first."""
    extras = list(filter(table.named, ("expenses", "recoveries")))
    as_amount = ["amount", *filter(table.named, ["outstanding"]), *extras]
    as_paid = ["paid", *filter(table.has, ["outstanding"]), *extras]
    if table.named("amount") or not table.has("paid"):
        return as_amount
    if table.named("paid") or table.named("outstanding") or not table.has("amount"):
        return as_paid
    # The file has both, and the scenario names neither.
    amounts, paids = table.headers("amount"), table.headers("paid")
    paid_is_usual = PAID.is_usual(paids[0])
    if not AMOUNT.is_usual(amounts[0]):
        return as_paid if paid_is_usual or table.has("outstanding") else as_amount
    if paid_is_usual and not any(map(AMOUNT.is_like, amounts)):
        raise table.rivals("amount", amounts + paids)
    return as_amount


def _warn_of_sum(table: Table) -> None:
    """Say what was added to the paid amounts, and name any other reserve that was not."""
    source, paid, added = table.source, table.header("paid"), table.header("outstanding")
    others = [each for each in source.headers if OUTSTANDING.is_like(each) and each != added]
    without = f", without {' or '.join(map(quoted, others))}" if others else ""
    source.warnings.append(
        f"In {source.place}, each amount is {quoted(paid)} plus {quoted(added)}{without}. For the "
        "paid amounts alone, set `columns: {outstanding: null}`."
    )


def _warn_of_balances(table: Table, reserves: Floats) -> None:
    """Warn of reserves that are to be added up, yet never go down as movements would."""
    if table.named("valuation_date") or (reserves < 0).any():
        return
    ids = table.ids("claim_id")[reserves > 0]
    if len(set(ids)) < len(ids):
        table.warn(
            "outstanding",
            "a claim's reserves were added up, but none is negative. If each is the balance after "
            "a transaction, they count several times over: export the movements instead.",
        )
