"""The printed tables, and the verdict on each of their cells."""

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
