"""Reading users' tables and scenarios, and writing results."""

from cedant.files._published import PublishedTable, data_file, published, published_names
from cedant.files._results import Result, read_results
from cedant.files._scenario import read_scenario

__all__ = [
    "PublishedTable",
    "Result",
    "data_file",
    "published",
    "published_names",
    "read_results",
    "read_scenario",
]
