"""The studies by name, and what each provides for the shared machinery to run, store and show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from cedant.core.errors import InputError, unknown
from cedant.files.output.layout import Layout
from cedant.files.tables.source import Source
from cedant.studies.keys import Scenario

STUDIES = ("life", "casualty", "treaties", "pool", "volatility", "renewal")
"""The values of a scenario's ``study`` key."""

Data = TypeVar("Data")


@dataclass(frozen=True)
class Reading(Generic[Data]):
    """What a study made of its files.

    Attributes
    ----------
    data
        What the computation starts from.
    sources
        The record of each file. Their warnings are passed on with the study's own.
    warnings
        Doubts about the inputs that need no computation to be seen.
    """

    data: Data
    sources: list[Source] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Findings:
    """A study's output. The report is drawn from this alone, so keep individuals out of it."""

    headline: str
    reason: str
    recommendation: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str] = field(default_factory=list)
    seed: int | None = None


@dataclass(frozen=True, kw_only=True)
class Study:
    """One study: its keys, how it reads, how it computes, and the look of its tables.

    Attributes
    ----------
    question
        What the study answers, in one sentence for someone choosing among them.
    scenario
        Its keys. The app's forms, and the comments of a new scenario, are built from these.
    read
        Takes the scenario and the folder to which its paths are relative. It opens every file,
        leaves out what must be left out, and computes nothing: ``cedant check`` stops here.
    compute
        Takes the scenario and the reading's `data`. It opens no file.
    layout
        The titles and headings of its tables.
    main_keys
        The few keys that a newcomer should look at, such as ``confidence``, or ``lines.loading``
        for a key of every line. The first is the one that names the reader's main file.
    data_keys
        The keys that bring the reader's own data. A notebook given none shows the example.
    answer
        The figure in the recommendation that a sweep plots.
    """

    question: str
    scenario: type[Scenario]
    read: Callable[[Any, Path], Reading[Any]]
    compute: Callable[[Any, Any], Findings]
    layout: Layout
    main_keys: tuple[str, ...]
    data_keys: tuple[str, ...]
    answer: str


def study_named(name: object) -> Study:
    """The study that a scenario's ``study`` key calls `name`. No other is loaded."""
    if name is None:
        raise InputError(f'the key "study" is missing. Choose from: {", ".join(STUDIES)}.')
    if name not in STUDIES:
        raise InputError(unknown("study", name, STUDIES))
    return import_module(f"cedant.studies._{name}").STUDY
