"""A study's results, and their stored form, ``results.json``."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from cedant._version import __version__
from cedant.core import InputError

FORMAT = 1
"""The version of the stored form. Results in a later one are refused."""

NOTEBOOK_KEY = "cedant_results"
"""An executed study notebook keeps its results in an output's metadata, under this key."""

# In the order of the file, which puts the answer before the long parts.
_STORED = ("version", "study", "seed", "recommendation", "warnings", "inputs", "files", "tables")


@dataclass(frozen=True, eq=False)
class Result:
    """What a study found.

    Attributes
    ----------
    study, version
        The study's name, and the version of Cedant that ran it.
    inputs
        Every scenario key, with the defaults filled in.
    files
        For each file read: its name, checksum, rows, columns used, totals and notes.
    warnings
        What a reader must know before relying on the answer.
    tables
        Amounts are in the input's units, and rates are fractions. What is undefined or infinite is
        NaN, as is the retention of a line with no reinsurance.
    recommendation
        The study's answer, with a ``headline`` and a ``reason`` in plain words.
    seed
        The seed of any random numbers used; None if the study needed none.
    """

    study: str
    inputs: dict[str, Any]
    files: list[dict[str, Any]]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]
    recommendation: dict[str, Any]
    seed: int | None = None
    version: str = __version__

    def to_dict(self) -> dict[str, Any]:
        """The contents of ``results.json``: plain values, with None for what is undefined."""
        return plain({"format": FORMAT} | {key: getattr(self, key) for key in _STORED})

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The result that `to_dict` gave as `stored`."""
        tables = {name: _frame(rows) for name, rows in stored["tables"].items()}
        return cls(tables=tables, **{key: stored[key] for key in _STORED if key != "tables"})


def read_results(path: str | Path) -> Result:
    """Open the results at `path`: a ``results.json``, or a study notebook that was executed."""
    try:
        stored = json.loads(Path(path).read_bytes())
        if "cells" in stored:
            outputs = (output for cell in stored["cells"] for output in cell.get("outputs", ()))
            kept = [output.get("metadata", {}).get(NOTEBOOK_KEY) for output in outputs]
            stored = next(filter(None, kept), None)
        if stored["format"] <= FORMAT:
            return Result.from_dict(stored)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} does not hold the results of a study.") from None
    raise InputError(f"{path} is in format {stored['format']}, which needs a newer Cedant.")


def write_json(path: Path, contents: Mapping[str, Any]) -> None:
    """Write `contents`, which are `plain` values, as strict JSON in UTF-8."""
    text = json.dumps(contents, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def plain(value: Any) -> Any:
    """`value` in JSON's own types. It has no infinity or NaN, so both become None."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def flatten(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every single value within `value`, under a dotted name such as ``lines.1.loading``."""
    if isinstance(value, list):
        value = dict(enumerate(value, start=1))
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from flatten(each, f"{key}.{name}" if key else str(name))
    else:
        yield key, value


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows)
    return frame.astype({name: float for name in frame if frame[name].isna().all()})
