"""The pool paper's members, and its simulation of them.

Read `_member`, then `_simulation`.
"""

from cedant.replication.pool._member import Member
from cedant.replication.pool._simulation import draw_and_sort, draw_largest, simulate

__all__ = ["Member", "draw_and_sort", "draw_largest", "simulate"]
