"""What a programme pays in a year whose claims are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cedant.core.checks import Floats, scalar_or_array
from cedant.reinsurance._order import Stage, stages
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare, StopLoss


@dataclass(frozen=True, eq=False)
class Settlement:
    """A year under a programme. For many years at once, each figure has a last axis of years.

    Attributes
    ----------
    gross
        The claims before reinsurance.
    recoveries, reinstatement_premiums
        One for each cover, in the programme's order, for the placed share.
    subject
        What each cover was applied to: the year's losses to an excess-of-loss layer, or the
        total that a quota share or stop-loss saw.
    """

    gross: Any
    recoveries: Floats
    reinstatement_premiums: Floats
    subject: Floats

    @property
    def net(self) -> Any:
        """The net cost: retained claims plus reinstatement premiums."""
        relief = (self.recoveries - self.reinstatement_premiums).sum(axis=0)
        return scalar_or_array(np.maximum(self.gross - relief, 0))


def settle(
    covers: Sequence[Cover], claims: dict[str, Floats], attritional: dict[str, Floats]
) -> Settlement:
    """Pass each line's `claims`, which lie along the last axis, through the `covers` in order."""
    gross = np.asarray(sum(claims[name].sum(axis=-1) + attritional[name] for name in claims))
    year = Settlement(scalar_or_array(gross), *np.zeros((3, len(covers), *np.shape(gross))))
    total, on_all = np.zeros_like(gross), []
    for name, own in zip(claims, stages(covers, list(claims)), strict=True):
        large, rest = claims[name], attritional[name]
        for index, stage in enumerate(own):
            first = covers[stage[0]]
            if isinstance(first, StopLoss) and first.line is None and len(claims) > 1:
                on_all = own[index:]
                break
            large, rest = _pass(covers, stage, large, rest, year)
        total += large.sum(axis=-1) + rest
    for stage in on_all:
        _, total = _pass(covers, stage, np.zeros((*total.shape, 0)), total, year)
    return year


def _pass(
    covers: Sequence[Cover], stage: Stage, claims: Floats, rest: Floats, year: Settlement
) -> tuple[Floats, Floats]:
    """Enter a stage's payments in the `year`, and return what is left of `claims` and `rest`."""
    total, left, rest_left = claims.sum(axis=-1) + rest, claims, rest
    for position in stage:
        match cover := covers[position]:
            case ExcessOfLoss():
                # Annual terms are used up by the claims in the order in which they are listed.
                losses = cover.loss(claims)
                paid = np.diff(cover.recovery(np.cumsum(losses, axis=-1)), prepend=0)
                left = left - cover.share * paid
                subject = losses.sum(axis=-1)
                recovery = cover.recovery(subject)
                owed = cover.share * cover.price * cover.reinstated(subject)
                year.reinstatement_premiums[position] = owed
            case QuotaShare():
                left, rest_left = (1 - cover.share) * claims, (1 - cover.share) * rest
                subject = recovery = total
            case StopLoss():
                subject, recovery = total, cover.loss(total)
                rest_left = rest_left - cover.share * recovery
        year.subject[position] += subject
        year.recoveries[position] += cover.share * recovery
    return left, rest_left
