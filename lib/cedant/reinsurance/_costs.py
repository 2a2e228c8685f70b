"""A programme's terms, restated as the engine's schedules of cost."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from cedant.core import InputError
from cedant.core.engine.tower.costs import NOTHING, WHOLE, Cost, LineCost, Schedule, Slice
from cedant.reinsurance._order import stages
from cedant.reinsurance.account import Account
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare, StopLoss, label


class Subject(NamedTuple):
    """The amount that a cover applies to, and for 100% of the cover, two schedules of it.

    They are what it recovers, and its reinstatement premiums as a multiple of its premium.
    """

    cost: Cost
    recovery: Schedule
    reinstated: Schedule = NOTHING


class Costs:
    """The costs of an `account` under some `covers`.

    Attributes
    ----------
    net
        Retained claims plus reinstatement premiums, with any stop-loss applied to both.
    summands
        The two apart, if a stop-loss makes their sum differ from `net`; or else empty.
    """

    def __init__(self, covers: Sequence[Cover], account: Account) -> None:
        self._covers, self._account = covers, account
        self._stages = stages(covers, account.portfolio.names)
        self._lines = [
            _Line([[covers[position] for position in stage] for stage in own], len(self._stages))
            for own in self._stages
        ]
        self.net = self._claims(with_premiums=True)
        self.summands: tuple[Cost, ...] = ()
        if any(line.has_premiums_beneath_stop_loss for line in self._lines):
            premiums = Cost(tuple(line.cost(0.0, True) for line in self._lines))
            self.summands = self._claims(with_premiums=False), premiums

    def subject(self, position: int) -> Subject:
        """What the cover at this `position` applies to."""
        cover = self._covers[position]
        index, start = next(
            (index, stage[0])
            for index, own in enumerate(self._stages)
            for stage in own
            if position in stage
        )
        if isinstance(cover, ExcessOfLoss):
            kept = self._lines[index].before
            losses = LineCost.of([_slice(cover, kept, WHOLE)] if kept else [])
            return Subject(self.net.only(index, losses), *_schedules(cover, kept or 1.0))
        seen = Costs(self._covers[:start], self._account)._claims(with_premiums=False)
        if cover.line is not None and len(seen.lines) > 1:
            seen = seen.only(index, seen.lines[index])
        if isinstance(cover, QuotaShare):
            return Subject(seen, WHOLE)
        return Subject(seen, Schedule.of([(0, 0), (cover.attachment, 1), (cover.top, 0)]))

    def _claims(self, with_premiums: bool) -> Cost:
        lines = [
            line.cost(line.after, with_premiums)._replace(
                attritional=(line.before * line.after * mean, cv), total=line.total
            )
            for line, (mean, cv) in zip(self._lines, self._account.attritional, strict=True)
        ]
        cost = Cost(tuple(lines), self._lines[0].total_of_all)
        return cost if len(lines) > 1 else cost.only(0, lines[0])


class _Line:
    """The stages on one of several lines, gathered into the engine's fixed order.

    Attributes
    ----------
    before, after
        The shares kept under the quota shares before and after the `tower`.
    total, total_of_all
        From the first stop-loss on: what is kept of the line's total, and of that of all lines.
    """

    def __init__(self, own: list[list[Cover]], lines: int) -> None:
        self.before = self.after = 1.0
        self.tower: list[ExcessOfLoss] = []
        totals: list[list[Schedule]] = [[], []]
        for stage in own:
            first = stage[0]
            if isinstance(first, ExcessOfLoss):
                self._add_tower(stage)  # type: ignore[arg-type]
            elif isinstance(first, StopLoss) or any(totals):
                on_all = isinstance(first, StopLoss) and first.line is None and lines > 1
                totals[bool(on_all or totals[1])].append(_kept(stage))
            elif self.tower:
                self.after *= 1 - first.share
            else:
                self.before *= 1 - first.share
        self.total, self.total_of_all = (reduce(Schedule.then, each, WHOLE) for each in totals)
        paid = any(
            layer.share * layer.price and any(layer.reinstatements or ()) for layer in self.tower
        )
        self.has_premiums_beneath_stop_loss = paid and any(totals)

    def cost(self, kept: float, with_premiums: bool) -> LineCost:
        """The cost of the tower, if this share of the claims that it leaves is `kept`."""
        terms = self.before, kept, with_premiums
        layers = [_layer(layer, *terms) for layer in self.tower if self.before]
        return LineCost.of(layers, WHOLE.times(self.before * kept))

    def _add_tower(self, layers: list[ExcessOfLoss]) -> None:
        if self.tower:
            raise InputError(
                f"{label(layers[0])} would see claims net of {label(self.tower[-1])}, because a "
                "quota share lies between them. The law of a second tower is not available: put "
                "the quota share before or after all of the line's layers."
            )
        self.tower = layers


# Each of a few quotes appears in hundreds of programmes.
@lru_cache(maxsize=256)
def _layer(layer: ExcessOfLoss, before: float, after: float, with_premiums: bool) -> Slice:
    recovery, reinstated = _schedules(layer, before)
    premium = layer.share * layer.price * with_premiums
    slopes = (
        after * (before - layer.share * paid) + premium * rate
        for paid, rate in zip(recovery.slopes, reinstated.slopes, strict=True)
    )
    return _slice(layer, before, Schedule(recovery.knots, tuple(slopes)))


def _slice(layer: ExcessOfLoss, before: float, cost: Schedule) -> Slice:
    """The layer's place among the gross claims, of which it sees the share kept `before` it."""
    return Slice(layer.attachment / before, layer.top / before, cost)


@lru_cache(maxsize=256)
def _schedules(layer: ExcessOfLoss, before: float) -> tuple[Schedule, Schedule]:
    """Its recovery and its reinstatements, against the year's gross losses to its slice."""
    rates = layer.reinstatements or ()
    used = [0.0, *(layer.limit * count for count in range(1, len(rates) + 1)), layer.annual_cover]
    knots = [0.0, *((layer.aggregate_deductible + amount) / before for amount in used)]
    paid = [0, *[before] * (len(rates) + 1), 0]
    owed = [0, *(before * rate / layer.limit for rate in rates), 0, 0]
    return Schedule.of(zip(knots, paid, strict=True)), Schedule.of(zip(knots, owed, strict=True))


def _kept(stage: Sequence[Cover]) -> Schedule:
    """What is kept of a total under a quota share, or under a tower of stop-loss covers."""
    if isinstance(stage[0], QuotaShare):
        return WHOLE.times(1 - stage[0].share)
    layers = sorted(
        (each.attachment, each.top, each.share) for each in stage if isinstance(each, StopLoss)
    )
    pieces, reached = [(0.0, 1.0)], 0.0
    for start, top, share in layers:
        pieces += [(max(start, reached), 1 - share), (reached := top, 1.0)]
    return Schedule.of(pieces)
