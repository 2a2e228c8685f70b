"""One style for the book's plots and tables, and the reconciliation of printed figures."""

from cedant._formats import amount, percent, short_amount
from cedant.display._chapter import Chapter
from cedant.display._html import Html, paragraph
from cedant.display._plots import COLOURS, amount_axis, figure, literal, percent_axis, show
from cedant.display._reconciliation import Erratum, Reconciliation, Verdict, reconcile
from cedant.display._report import Report
from cedant.display._tables import table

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
