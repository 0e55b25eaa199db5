"""The evaluator's checks on what is poured when. They share no code with the limits that the solvers read."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.evaluation import Rule, Violation
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Item, Routing

Load = Mapping[tuple[str, int], float]  # by name and period


class Poured(NamedTuple):
    item: str
    pieces: int
    period: int


def broken_by_pours(shop: Shop, pours: Sequence[Poured], minutes: Load) -> Iterator[Violation]:
    """`pours` are in time order, and `minutes` is what they take of each operation."""
    earlier = [Poured(lot.item, lot.quantity, shop.poured_in(lot)) for lot in shop.book.finishing]
    yield from _check_operations(shop, minutes, operation_minutes(shop, earlier))
    yield from _check_flasks(shop, _flasks_held(shop, pours), _flasks_held(shop, earlier))
    yield from _check_moulds(shop, pours)
    yield from _check_release_dates(shop, pours)
    yield from _check_extra_limits(shop, pours)


def operation_minutes(shop: Shop, pours: Sequence[Poured]) -> dict[tuple[str, int], float]:
    """By operation and period, from period 0 on and past the horizon."""
    routings: dict[str, list[Routing]] = defaultdict(list)
    for step in shop.book.routings:
        routings[step.item].append(step)
    minutes: dict[tuple[str, int], float] = defaultdict(float)
    for item, pieces, period in pours if routings else ():
        for step in routings[item]:
            if (when := period + shop.calendar.periods_within(step.offset_days)) >= 0:
                minutes[step.operation, when] += step.minutes * pieces
    return dict(minutes)


def _day(shop: Shop, period: int) -> str:
    return day_name(shop.calendar.after(shop.calendar.days[0], period * shop.calendar.period_days))


def _check_operations(shop: Shop, minutes: Load, earlier: Load) -> Iterator[Violation]:
    for period in sorted({period for _name, period in minutes}):
        days = shop.calendar.length(period)
        excess: list[tuple[str, float]] = []
        borrowed: dict[str, float] = defaultdict(float)
        stages_used = set()
        for name, operation in shop.operations.items():
            planned = minutes.get((name, period), 0.0)
            beyond_own = planned + earlier.get((name, period), 0.0) - operation.minutes_per_day * days
            if operation.extra_minutes:
                borrowed[operation.stage] += beyond_own
                stages_used |= {operation.stage} if planned else set()
            if planned:
                excess.append((name, beyond_own - operation.extra_minutes * days))
        for name, over in (*excess, *(each for each in borrowed.items() if each[0] in stages_used)):
            if over > TOLERANCE:
                text = _("{day}: {operation} is {minutes} min over its capacity")
                yield Violation(
                    Rule.OPERATION, text.format(day=_day(shop, period), operation=name, minutes=number(over))
                )


def _flasks_held(shop: Shop, pours: Sequence[Poured]) -> Counter[tuple[str, int]]:
    held: Counter[tuple[str, int]] = Counter()
    for code, pieces, period in pours:
        if (item := shop.items[code]).flask:
            for days in range(-item.moulding_days, item.cooling_days + 1):
                held[item.flask, period + shop.calendar.periods_within(days)] += math.ceil(pieces / item.cavities)
    return held


def _check_flasks(shop: Shop, held: Load, earlier: Load) -> Iterator[Violation]:
    counts = {row.flask: row.count for row in shop.book.flasks}
    for (flask, period), planned in sorted(held.items()):
        if period < 0:
            continue
        needed = (planned + earlier.get((flask, period), 0)) / shop.calendar.length(period)
        if needed > counts[flask]:
            text = _("{day}: {needed} {flask} flasks are needed, and there are {count}")
            facts = {"needed": number(math.ceil(needed)), "flask": flask, "count": number(counts[flask])}
            yield Violation(Rule.FLASK, text.format(day=_day(shop, period), **facts))


def _running_totals(pours: Sequence[Poured]) -> dict[tuple[str, int], int]:
    """The pieces poured so far, for each item and period in which it is poured."""
    made: Counter[str] = Counter()
    totals = {}
    for item, pieces, period in pours:
        made[item] += pieces
        totals[item, period] = made[item]
    return totals


def _moulds_by(shop: Shop, item: Item, period: int) -> float:
    """The most moulds that can be ready to pour by the end of the period."""
    first = 0 if shop.settings.count_moulds else -item.moulding_days
    if item.pattern_date:
        first = max(first, shop.calendar.first_day(item.pattern_date))
    days = (period + 1) * shop.calendar.period_days - item.moulding_days - first
    made = 0.0 if days <= 0 else math.inf if item.moulds_per_day is None else days * item.moulds_per_day
    return made + shop.moulds_on_hand.get(item.item, 0)


def _check_moulds(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    for (code, period), pieces in _running_totals(pours).items():
        item = shop.items[code]
        if (moulds := pieces / item.cavities) > (ready := _moulds_by(shop, item, period)) + TOLERANCE:
            text = _("{day}: {moulds} moulds of {item} are poured by then, and only {ready} can be ready")
            facts = {"moulds": number(moulds), "item": code, "ready": number(math.floor(ready))}
            yield Violation(Rule.MOULD, text.format(day=_day(shop, period), **facts))


def _check_release_dates(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    last_release = max(map(shop.release_period, shop.book.orders), default=0)
    needs = {period: shop.need_by(period) for period in {pour.period for pour in pours} if period < last_release}
    for (code, period), pieces in _running_totals(pours).items() if needs else ():
        need = needs.get(period, shop.need)[code]
        if need < shop.need[code] and pieces > (most := shop.most_to_pour(code, need)):
            text = _("{day}: {made} of {item} are poured by then, and the released orders need only {limit}")
            yield Violation(Rule.RELEASE, text.format(day=_day(shop, period), made=pieces, item=code, limit=most))


def _check_extra_limits(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    workload = Workload(shop.extra_limits)
    for code, pieces, period in pours if shop.extra_limits else ():
        workload.add(code, period, pieces / shop.items[code].cavities)
    for limit, period in workload.overfull():
        text = _("{day}: {name} is over its limit")
        yield Violation(Rule.LIMIT, text.format(day=_day(shop, period), name=limit.name))
