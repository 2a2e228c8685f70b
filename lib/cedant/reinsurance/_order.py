"""The order in which a programme's covers act on each line, and which orders make sense."""

import itertools
from collections.abc import Sequence

from cedant.core import InputError
from cedant.core.errors import unknown
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare, StopLoss, label

Stage = tuple[int, ...]
"""The positions in a programme of covers that see the same claims: a tower, or one quota share."""

# Layers that meet may differ by this share of the amount where they do, as 0.1 + 0.2 and 0.3 do.
_ROUNDING = 1e-12


def stages(covers: Sequence[Cover], names: Sequence[str]) -> list[list[Stage]]:
    """For each of the lines with these `names`, its stages in the order in which they act.

    A cover on all lines is in every line's list.
    """
    for cover in covers:
        _check_line(cover, names)
    return [_stages_of(name, covers, len(names) > 1) for name in names]


def overlap(one: Cover, other: Cover) -> bool:
    """Whether two layers of one kind cover some of the same amounts."""
    if isinstance(one, QuotaShare) or isinstance(other, QuotaShare) or type(one) is not type(other):
        return False
    return max(one.attachment, other.attachment) < min(one.top, other.top) * (1 - _ROUNDING)


def _stages_of(name: str, covers: Sequence[Cover], among_several: bool) -> list[Stage]:
    def kind(position: int) -> tuple[type, bool, int | None]:
        cover = covers[position]
        alone = position if isinstance(cover, QuotaShare) else None
        return type(cover), among_several and cover.line is None, alone

    acting = [position for position, cover in enumerate(covers) if cover.line in (None, name)]
    found = [tuple(stage) for _, stage in itertools.groupby(acting, kind)]
    for stage in found:
        for one, other in itertools.combinations((covers[position] for position in stage), 2):
            if overlap(one, other):
                raise InputError(
                    f"{label(other)} overlaps {label(one)}. Layers of one tower must not cover "
                    "the same part of a loss."
                )
    for first, second in itertools.combinations((covers[position] for position in acting), 2):
        _check_sequence(first, second, among_several)
    return found


def _check_line(cover: Cover, names: Sequence[str]) -> None:
    if cover.line is not None and cover.line not in names:
        raise InputError(f"{label(cover)} names an {unknown('line', cover.line, names)}")
    if cover.line is None and isinstance(cover, ExcessOfLoss) and len(names) > 1:
        raise InputError(f"{label(cover)} needs a line. Choose from: {', '.join(names)}.")


def _check_sequence(first: Cover, second: Cover, among_several: bool) -> None:
    if not isinstance(first, StopLoss):
        return
    if isinstance(second, ExcessOfLoss):
        raise InputError(
            f"{label(second)} comes after {label(first)}, which leaves a total and no single "
            "claims. Put the layers first."
        )
    if among_several and first.line is None and second.line is not None:
        raise InputError(
            f"{label(second)} covers one line, but comes after {label(first)} on all of them. "
            "Put it first."
        )
