"""The studies, each loaded when it is first wanted."""

from importlib import import_module

from cedant.core.errors import InputError, unknown
from cedant.studies.study import Study

STUDIES = ("life", "casualty", "treaties", "pool", "volatility", "renewal")
"""The values of a scenario's ``study`` key."""


def study_named(name: object) -> Study:
    """The study that a scenario's ``study`` key calls `name`."""
    if name is None:
        raise InputError(f'the key "study" is missing. Choose from: {", ".join(STUDIES)}.')
    if name not in STUDIES:
        raise InputError(unknown("study", name, STUDIES))
    return import_module(f"cedant.studies._{name}").STUDY
