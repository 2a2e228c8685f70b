"""One style for plots and tables, in the book and in reports.

Read ``html`` (pieces of a page), ``tables`` and ``plots``, then ``_report`` (what every study's
report shares), with ``source`` (the files that it read) and ``_what_if`` (its sliders). The
reconciliation of printed figures is offered here too, and lives in ``replication.verdicts``.
"""

from typing import TYPE_CHECKING

from cedant.core.formats import amount, percent, short_amount
from cedant.core.moved import moved_to
from cedant.display._report import Report
from cedant.display.html import Html, paragraph
from cedant.display.plots import COLOURS, amount_axis, figure, literal, percent_axis, show
from cedant.display.tables import table

if TYPE_CHECKING:
    from cedant.replication.verdicts import Chapter, Erratum, Reconciliation, Verdict, reconcile

__all__ = [
    "COLOURS",
    "Chapter",
    "Erratum",
    "Html",
    "Reconciliation",
    "Report",
    "Verdict",
    "amount",
    "amount_axis",
    "figure",
    "literal",
    "paragraph",
    "percent",
    "percent_axis",
    "reconcile",
    "short_amount",
    "show",
    "table",
]

__getattr__ = moved_to("cedant.replication.verdicts", __name__, __all__)
