"""The older name of `Table.ids`."""

from cedant.files.tables.table import Table

joining_codes = Table.ids
