"""The printed tables, and the verdict on each of their cells.

Read ``_published`` (a table as printed), ``_reconciliation`` (the verdicts), ``_page`` (how they
are shown), then ``_chapter`` (how a notebook checks its own prose) and ``stored`` (the verdicts of
the whole book).
"""

from cedant.replication.verdicts._chapter import Chapter
from cedant.replication.verdicts._published import PublishedTable, published, published_names
from cedant.replication.verdicts._reconciliation import Erratum, Reconciliation, Verdict, reconcile

__all__ = [
    "Chapter",
    "Erratum",
    "PublishedTable",
    "Reconciliation",
    "Verdict",
    "published",
    "published_names",
    "reconcile",
]
