"""Run a part's method on the reader's own files."""

from cedant.studies._notebook import open_report
from cedant.studies._registry import STUDIES
from cedant.studies._run import run

__all__ = ["STUDIES", "open_report", "run"]
