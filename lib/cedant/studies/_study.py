"""What each study provides, for the shared machinery to run, store and show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cedant.files.output.layout import Layout
from cedant.files.tables.source import Source
from cedant.studies._keys import Scenario


@dataclass(frozen=True)
class Findings:
    """A study's output. The report is drawn from this alone, so keep individuals out of it."""

    headline: str
    reason: str
    recommendation: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    sources: list[Source] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seed: int | None = None


@dataclass(frozen=True)
class Study:
    """One study: its keys, its computation and the look of its tables.

    Attributes
    ----------
    compute
        Takes the scenario, and the folder to which its paths are relative.
    data_keys
        The keys that bring the reader's own data. A notebook given none shows the example.
    answer
        The figure in the recommendation that a sweep plots.
    """

    scenario: type[Scenario]
    compute: Callable[[Any, Path], Findings]
    layout: Layout
    data_keys: tuple[str, ...]
    answer: str
