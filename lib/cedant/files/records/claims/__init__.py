"""A claims listing, read as one amount for each claim.

`options` has its keys and `_fields` its headers. `reader` calls on `_amounts` for which columns
make the amount, `_years` for the time covered, and `_rows` for the rows that make one claim.
"""

from cedant.files.records.claims.options import ClaimOptions
from cedant.files.records.claims.reader import FIELDS, Claims, read_claims

__all__ = ["FIELDS", "ClaimOptions", "Claims", "read_claims"]
