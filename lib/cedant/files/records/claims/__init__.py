"""From a claims listing to one amount for each claim.

Read in this order:

- `options`: the scenario's keys for a listing. `_fields` has the headers that are recognised.
- `reader`: the steps, each of which has a file below.
- `_amounts`: the columns that make up each row's amount.
- `_times` and `_years`: when each claim happened, and the time that the listing covers.
- `_rows`, with `_valuations`: the rows that make one claim.
- `_unused`: the warnings of columns that may matter and were not used.
"""

from cedant.files.records.claims._fields import FIELDS
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.records.claims.reader import Claims, read_claims

__all__ = ["FIELDS", "ClaimOptions", "Claims", "read_claims"]
