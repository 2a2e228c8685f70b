"""From the `mortality` key of a scenario to a rate for each age, sex and smoker status.

Read in this order:

- `keys`: the forms that the key takes.
- `_table`: one table of select and ultimate rates, and what its title says about it.
- `_soa`: the Society of Actuaries' tables, by id or as downloaded.
- `_headers`, `_columns` and `_yearly`: a file of the reader's own. They find its columns, share
  them among the kinds of life, and turn each into a rate for each age.
- `basis`: the tables together, one for each kind of life.
"""

from cedant.files.records.mortality._table import (
    KINDS,
    OLDEST,
    AgeBasis,
    MortalityTable,
    age_basis_in,
)
from cedant.files.records.mortality.basis import Basis, read_mortality
from cedant.files.records.mortality.keys import Mortality

__all__ = [
    "KINDS",
    "OLDEST",
    "AgeBasis",
    "Basis",
    "Mortality",
    "MortalityTable",
    "age_basis_in",
    "read_mortality",
]
