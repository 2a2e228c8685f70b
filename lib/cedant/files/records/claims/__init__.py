"""A claims listing, read as one amount for each claim.

`options` has its keys and `_fields` its headers. `reader` calls in turn on `_amounts` for the
columns that make the amount, `_times` for when each claim happened, `_years` for the time covered,
and `_rows`, with `_valuations`, for the rows that make one claim.
"""

from cedant.files.records.claims.options import ClaimOptions
from cedant.files.records.claims.reader import FIELDS, Claims, read_claims

__all__ = ["FIELDS", "ClaimOptions", "Claims", "read_claims"]
