"""A broker's sheet of covers, read as it was typed.

Read `_sheet` first: it goes from rows to terms. `_layout` sees each cover as a row, `_fields` lists
the headers, `_wording` understands a cell such as "5m xs 5m", and `_small_print` names whatever
text was not used.
"""

from cedant.files.records.quotes._sheet import Quote, read_quotes

__all__ = ["Quote", "read_quotes"]
