"""Run a part's method on the reader's own files.

Every study has the same four steps, each in a file of its own folder: its keys (``scenario``),
reading its files, its computation (``compute``) and its answer in words (``advice``).

Read `study` for that skeleton, and `_run` for how a scenario passes through it. Then read one
study, such as `_life`, from its ``__init__``. `keys`, `wording` and `progress` hold what the
studies share, `registry` finds them by name, and `_notebook` runs one from a notebook.
"""

from cedant.studies._notebook import open_report
from cedant.studies._run import run
from cedant.studies.registry import STUDIES

__all__ = ["STUDIES", "open_report", "run"]
