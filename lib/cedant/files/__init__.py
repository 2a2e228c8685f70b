"""Reading users' tables and scenarios, and writing results."""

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
