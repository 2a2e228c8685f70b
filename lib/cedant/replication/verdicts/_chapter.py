"""What lets a chapter check itself with the paper's parameters, and still run with others."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from IPython.display import display

from cedant.core.errors import InputError, unknown
from cedant.display.html import Html, paragraph
from cedant.display.tables import table
from cedant.files.notebook_parameters import parameter_names
from cedant.replication.verdicts._published import parse_printed, published
from cedant.replication.verdicts._reconciliation import Cells, Reconciliation, reconcile

_SCALES = {"k": 1e3, "m": 1e6, "bn": 1e9}


class Chapter:
    """Compare a notebook's parameters, in `namespace`, with those its text was written for.

    Parameters
    ----------
    namespace
        The notebook's ``globals()``.
    **written_for
        Each parameter, with the value that the text describes.

    Attributes
    ----------
    as_printed
        True if none has been changed. Otherwise the checks below are skipped.
    """

    def __init__(self, namespace: Mapping[str, Any], /, **written_for: Any) -> None:
        for name in parameter_names(namespace):
            if name not in written_for:
                raise InputError(unknown("parameter", name, written_for))
        for name, value in written_for.items():
            if isinstance(namespace[name], str) and not isinstance(value, str | None):
                raise InputError(
                    f'The parameter {name} arrived as the text "{namespace[name]}". '
                    "Pass lists and true or false to papermill with -y or -f, not with -p."
                )
        changed = [name for name, value in written_for.items() if namespace[name] != value]
        self.as_printed = not changed
        if changed:
            notice = (
                f"You changed {', '.join(changed)}. The tables and plots follow your values; "
                "the text describes the original ones, and the reconciliation is skipped."
            )
            display(paragraph(notice))

    def reconcile(self, name: str, expected: Cells, **options: Any) -> Reconciliation | Html:
        """Pass `name`, `expected` and `options` to `reconcile`.

        With changed parameters there is nothing to compare, so only our figures are shown.
        """
        if self.as_printed:
            return reconcile(name, expected, **options)
        caption = f"With your parameters, in place of: {published(name).title}"
        if isinstance(expected, Mapping):
            expected = pd.Series(expected, name="value").explode().rename_axis("figure")
        return table(pd.DataFrame(expected).infer_objects(), caption)

    def quotes(self, value: float, text: str) -> None:
        """Assert that `value` rounds to `text`, a figure in the prose such as 18.2% or 1.25m."""
        if not self.as_printed:
            return
        digits = re.sub(r"(k|m|bn)$", "", text)
        quoted, rounding = parse_printed(digits.replace("−", "-"))
        if not abs(value / _SCALES.get(text[len(digits) :], 1) - quoted) <= rounding * (1 + 1e-9):
            raise AssertionError(f"The text says {text}, but the computation gives {value:,.8g}.")

    def holds(self, condition: Any, claim: str) -> None:
        """Assert `condition`, which backs a `claim` in the prose."""
        if self.as_printed and not condition:
            raise AssertionError(f"The text says that {claim}, but the computation does not.")
