"""Run a part's method on the reader's own files.

Every study has the same four steps: its keys (``scenario``), what it makes of its files
(``reading``), its tables (``compute``) and its answer in words (``advice``). A warning that needs
no computation belongs to the reading, so that ``cedant check`` gives it too.

Read `study` for that skeleton, and `_run` for how a scenario passes through it. Then read one
study, such as `_life`, from its ``__init__``. The others are `_casualty`, `_renewal`,
`_treaties`, `_pool` and `_volatility`.

All share `keys`, `wording` and `progress`. Those that read a policy list share `policy_list`, and
those with lines of business share `lines`, and `cores` for their long loops. `commands` and
`_notebook` are the ways in, and `outline` describes a study's keys to them.

A study's report is its notebook, in the book's ``studies`` folder. ``cedant run`` stores the result
and then executes that notebook, which takes the result from `open_report` and only draws it.
"""

from cedant.studies._notebook import open_report
from cedant.studies._run import run
from cedant.studies.study import STUDIES

__all__ = ["STUDIES", "open_report", "run"]
