"""Naming each key, and each column that bears on the answer, that came to nothing."""

from cedant.files.records._rates import has_no_smokers
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.table import Table

_HOW_TO_USE = {
    "q": "If it is the chance of a claim, set `columns: {q: HEADER}` to use it in place of "
    "`mortality`. If it is a rating, set `columns: {extra_mortality: HEADER}`, after taking off "
    "100% if that means standard.",
    "smoker": "Unless the rates allow for smoking, give four tables with `mortality: "
    "{male_smoker: ..., male_nonsmoker: ..., female_smoker: ..., female_nonsmoker: ...}`.",
    "extra_mortality": "Set `columns: {extra_mortality: HEADER}` to raise the rates by it.",
    "flat_extra": "Set `columns: {flat_extra: HEADER}` to add it to the rates.",
    "reserve": "Set `columns: {reserve: HEADER}` to take it off the sum assured.",
    "term": "Set `columns: {term: HEADER}` to leave out policies past their term.",
    "expiry_date": "Set `columns: {expiry_date: HEADER}` and `valuation_date` to leave out "
    "expired policies.",
    "remaining_term": "If a policy has none left, leave it out with `where_not: {HEADER: 0}`.",
    "exit_date": "Set `where: {HEADER: null}` to keep only the policies that have not ended.",
    "current_sum": "If a claim would pay that, set `columns: {sum_assured: HEADER}`.",
    "bonus": "If a claim would pay that too, add it to the sum assured in the file.",
    "policies_in_force": "If a row stands for that many lives, set `columns: {count: HEADER}`.",
    "second_life": "Each row had one life's rate. For joint lives, give the list its own `q`.",
}


def warn_of_unused(
    table: Table, options: PolicyOptions, *, has_rates: bool, from_tables: bool
) -> None:
    """Add the warnings to the list's record. Call it once every column that is needed is read."""
    source = table.source
    if options.select and not from_tables:
        source.warnings.append("`select` was not used, because no rates came from `mortality`.")
    if options.valuation_date and not any(field.endswith("_date") for field in source.columns):
        source.warnings.append(
            f"`valuation_date` was not used, because no dates were found in {source.place}. "
            "Name them in `columns`, as `birth_date`, `issue_date` or `expiry_date`."
        )

    if not has_rates:
        for field in filter(table.named, ("extra_mortality", "flat_extra")):
            table.warn(field, "this was not used, because the list has no rates to raise.")
    table.warn_of_merged("life_id", "group")
    is_harmless = {
        # Without rates, the list's own claims show what its lives are like.
        ("smoker", "extra_mortality", "flat_extra"): not has_rates,
        ("smoker",): has_no_smokers(table),
        ("second_life",): not from_tables,
        ("reserve", "current_sum", "bonus"): "risk" in table.header("sum_assured").casefold(),
        ("term", "expiry_date", "remaining_term"): any(map(table.named, ("term", "expiry_date"))),
        ("policies_in_force",): table.has("count"),
    }
    harmless = {field: "" for fields in is_harmless if is_harmless[fields] for field in fields}
    table.note_unused(**_HOW_TO_USE | harmless)
