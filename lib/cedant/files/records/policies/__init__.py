"""From a policy list to an amount at risk and a mortality rate for each policy in force.

Read in this order:

- `options`: the scenario's keys for a list. `_fields` has the headers that are recognised.
- `reader`: the steps, from opening the file to the arrays that a study starts from.
- `_ages`: which policies are in force, for how long they have been, and at what ages.
- `_lookup` and `_ratings`: each policy's rate in the tables, and what is added to it.
- `_unused`: the warnings of keys and columns that came to nothing.
"""

from cedant.files.records.policies._fields import EXTRA_FIELDS, FIELDS
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.records.policies.reader import Policies, read_policies

__all__ = ["EXTRA_FIELDS", "FIELDS", "Policies", "PolicyOptions", "read_policies"]
