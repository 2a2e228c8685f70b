"""Reading users' tables and scenarios, and writing results.

A user's file passes through `tables` (bytes to a grid with a header), `cells` (text to numbers,
dates and names) and `records` (policies, claims, mortality and quotes). `scenario` reads the keys
that name it, and `notebook_parameters` finds the same keys in a notebook. `output` writes the
results, and `bundle` finds the book's own data.
"""

from typing import TYPE_CHECKING

from cedant.core.moved import moved_to
from cedant.files.bundle import data_file
from cedant.files.output.results import Result, read_results
from cedant.files.scenario import read_scenario

if TYPE_CHECKING:
    from cedant.replication.verdicts import PublishedTable, published, published_names

__all__ = [
    "PublishedTable",
    "Result",
    "data_file",
    "published",
    "published_names",
    "read_results",
    "read_scenario",
]

__getattr__ = moved_to("cedant.replication.verdicts", __name__, __all__)
