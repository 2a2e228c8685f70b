"""From the `mortality` key of a scenario to a rate for each age, sex and smoker status.

Read in this order:

- `keys`: the forms that the key takes.
- `basis`: what they lead to, which is a table of select and ultimate rates for each kind of life.
- `reader`: from the one to the other.
- `_soa`: the Society of Actuaries' tables, by id or as downloaded.
- `_own_file`: which columns and rows of any other file serve each kind of life. `_yearly` turns
  those into a rate for each age, and `_select` sorts the rates by policy year.
"""

from cedant.files.records.mortality.keys import Mortality
from cedant.files.records.mortality.reader import read_mortality

__all__ = ["Mortality", "read_mortality"]
