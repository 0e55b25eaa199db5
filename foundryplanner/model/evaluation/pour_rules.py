"""The evaluator's checks on what is poured when. They share no code with the limits that the solvers read."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.evaluation import Rule, Violation
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Item, Routing

Load = Mapping[tuple[str, int], float]  # by name and period


class Poured(NamedTuple):
    item: str
    pieces: int
    period: int
    heat: Heat | None = None


def broken_by_pours(shop: Shop, pours: Sequence[Poured], minutes: Load) -> Iterator[Violation]:
    """`pours` are in time order, and `minutes` is what they take of each operation."""
    earlier = [Poured(lot.item, lot.quantity, shop.poured_in(lot)) for lot in shop.book.finishing]
    earlier_minutes = _minutes(shop, earlier, earlier)
    new, on_hand = _new_and_on_hand(shop, pours)
    at_once = _minutes(shop, pours, new)
    loads = [minutes] if at_once == minutes else [minutes, at_once]
    faults = (fault for load in loads for fault in _check_operations(shop, load, earlier_minutes))
    yield from {fault.message: fault for fault in faults}.values()
    yield from _check_moulding(shop, pours, new)
    yield from _check_flasks(shop, _flasks_held(shop, new, _as_moulded(shop, new)), earlier, on_hand)
    yield from _check_moulds(shop, pours)
    yield from _check_release_dates(shop, pours)
    yield from _check_extra_limits(shop, pours)
    yield from _check_need(shop, pours)


def operation_minutes(shop: Shop, pours: Sequence[Poured]) -> dict[tuple[str, int], float]:
    """By operation and period, from period 0 on and past the horizon."""
    if not shop.book.routings:
        return {}
    return _minutes(shop, pours, _as_moulded(shop, _new_and_on_hand(shop, pours)[0]))


def _minutes(shop: Shop, pours: Sequence[Poured], moulded: Sequence[Poured]) -> dict[tuple[str, int], float]:
    """The steps before a pour are counted from `moulded`."""
    routings: dict[tuple[str, bool], list[Routing]] = defaultdict(list)
    for step in shop.book.routings:
        routings[step.item, step.offset_days < 0].append(step)
    minutes: dict[tuple[str, int], float] = defaultdict(float)
    for before_pour, lots in ((False, pours), (True, moulded)) if routings else ():
        for item, pieces, period, _heat in lots:
            for step in routings[item, before_pour]:
                if (when := period + shop.calendar.periods_within(step.offset_days)) >= 0:
                    minutes[step.operation, when] += step.minutes * pieces
    return dict(minutes)


def _new_and_on_hand(shop: Shop, pours: Sequence[Poured]) -> tuple[list[Poured], list[Poured]]:
    """The pours of new moulds, and those of moulds on hand, which go first."""
    left = Counter({code: moulds * shop.items[code].cavities for code, moulds in _on_hand(shop).items()})
    new = []
    on_hand = []
    for code, pieces, period, _heat in pours:
        if old := min(left[code], pieces):
            left[code] -= old
            on_hand.append(Poured(code, old, period))
        if pieces > old:
            new.append(Poured(code, pieces - old, period))
    return new, on_hand


def _on_hand(shop: Shop) -> Mapping[str, int]:
    """Within a cycle the days are not told apart, so there every mould counts as new."""
    return shop.moulds_on_hand if shop.calendar.period_days == 1 else {}


def _as_moulded(shop: Shop, pours: Sequence[Poured]) -> list[Poured]:
    """The same moulds, each in the period for which it must be made: sooner than its own, where a pattern is slow."""
    found = []
    slow: dict[str, list[Poured]] = defaultdict(list)
    for pour in pours:
        if shop.items[pour.item].moulds_per_day and shop.rolling and shop.calendar.period_days == 1:
            slow[pour.item].append(pour)
        else:
            found.append(pour)
    for code, own in slow.items():
        item = shop.items[code]
        totals = list(accumulate(pour.pieces / item.cavities for pour in own))
        made = 0
        for period in range(own[-1].period + 1):
            can_follow = (max(0, pour.period - period) * (item.moulds_per_day or 0) for pour in own)
            due = math.ceil(max(total - later for total, later in zip(totals, can_follow, strict=True)) - TOLERANCE)
            if due > made:
                found.append(Poured(code, (due - made) * item.cavities, period))
                made = due
    return found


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
                message = text.format(day=_day(shop, period), operation=name, minutes=number(over))
                yield Violation(Rule.OPERATION, message, soft=True, limit=(name, period), excess=over)


def _check_moulding(shop: Shop, pours: Sequence[Poured], new: Sequence[Poured]) -> Iterator[Violation]:
    """The moulds must fit the days on which they are gathered, and a day's new moulds must also fit one day."""
    if not (most := shop.settings.moulds_per_day):
        return
    made = _moulds_made(shop, pours, new) | _moulds_made(shop, pours, _as_moulded(shop, new))
    for period, moulds in sorted(made.items()):
        if period >= 0 and moulds > (room := most * shop.calendar.length(period)):
            text = _("{day}: {moulds} moulds are to be made, and the shop makes {most}")
            message = text.format(day=_day(shop, period), moulds=number(moulds), most=number(room))
            yield Violation(Rule.MOULDING, message, soft=True, limit=("moulds_per_day", period), excess=moulds - room)


def _moulds_made(shop: Shop, pours: Sequence[Poured], moulded: Sequence[Poured]) -> Counter[int]:
    """By period. An item without moulding days counts on the day of its pour, and any other by `moulded`."""
    same_day = (pour for pour in pours if not shop.items[pour.item].moulding_days)
    sooner = (pour for pour in moulded if shop.items[pour.item].moulding_days)
    made: Counter[int] = Counter()
    for code, pieces, period, _heat in (*same_day, *sooner):
        item = shop.items[code]
        made[period + shop.calendar.periods_within(-item.moulding_days)] += math.ceil(pieces / item.cavities)
    return made


def _flasks_held(shop: Shop, pours: Sequence[Poured], moulded: Sequence[Poured]) -> Counter[tuple[str, int]]:
    """From when `moulded` has them made, until their pours have cooled."""
    held: Counter[tuple[str, int]] = Counter()
    waiting: Counter[tuple[str, int]] = Counter()  # what each period adds to the moulds that are made and not poured
    for code, pieces, period, _heat in pours:
        if (item := shop.items[code]).flask:
            moulds = math.ceil(pieces / item.cavities)
            waiting[item.flask, period - item.moulding_days] -= moulds
            for days in range(-item.moulding_days, item.cooling_days + 1):
                held[item.flask, period + shop.calendar.periods_within(days)] += moulds
    for code, pieces, period, _heat in moulded:
        if (item := shop.items[code]).flask:
            waiting[item.flask, period - item.moulding_days] += math.ceil(pieces / item.cavities)
    for (flask, first), moulds in waiting.items():
        for period in range(first, shop.horizon) if moulds else ():
            held[flask, period] += moulds
    return +held


def _held_by_moulds_on_hand(shop: Shop, poured: Sequence[Poured], flask: str, period: int) -> float:
    """Each holds its flask until its pour has cooled, and throughout if it is not poured."""
    held = sum(moulds for code, moulds in _on_hand(shop).items() if shop.items[code].flask == flask)
    emptied = (pour for pour in poured if pour.period + shop.items[pour.item].cooling_days < period)
    return held - sum(
        pieces / shop.items[code].cavities
        for code, pieces, _period, _heat in emptied
        if shop.items[code].flask == flask
    )


def _check_flasks(shop: Shop, held: Load, earlier: Sequence[Poured], on_hand: Sequence[Poured]) -> Iterator[Violation]:
    counts = {row.flask: row.count for row in shop.book.flasks}
    cooling = _flasks_held(shop, earlier, earlier)
    for (flask, period), planned in sorted(held.items()):
        if period < 0:
            continue
        taken = planned + cooling[flask, period] + _held_by_moulds_on_hand(shop, on_hand, flask, period)
        needed = taken / shop.calendar.length(period)
        if needed > counts[flask]:
            text = _("{day}: {needed} {flask} flasks are needed, and there are {count}")
            facts = {"needed": number(math.ceil(needed)), "flask": flask, "count": number(counts[flask])}
            message = text.format(day=_day(shop, period), **facts)
            yield Violation(Rule.FLASK, message, soft=True, limit=(flask, period), excess=needed - counts[flask])


def _running_totals(pours: Sequence[Poured]) -> dict[tuple[str, int], int]:
    """The pieces poured so far, for each item and period in which it is poured."""
    made: Counter[str] = Counter()
    totals = {}
    for item, pieces, period, _heat in pours:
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
            message = text.format(day=_day(shop, period), **facts)
            has_pattern = item.pattern_date is None or shop.calendar.due_period(item.pattern_date) <= period
            yield Violation(Rule.MOULD, message, soft=has_pattern, limit=(code, period), excess=moulds - ready)


def _check_release_dates(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    last_release = max(map(shop.release_period, shop.book.orders), default=0)
    for (code, period), pieces in _running_totals(pours).items():
        most = shop.most_pieces(code, period) if period < last_release else math.inf
        if most < min(pieces, shop.most_pieces(code)):
            text = _("{day}: {made} of {item} are poured by then, and the released orders need only {limit}")
            message = text.format(day=_day(shop, period), made=pieces, item=code, limit=most)
            yield Violation(Rule.RELEASE, message, limit=(code, period), excess=pieces - most)


def _check_need(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    totals = {code: pieces for (code, _period), pieces in _running_totals(pours).items()}
    for code, pieces in totals.items():
        if pieces > (most := shop.most_pieces(code)):
            yield surplus(code, pieces, most)


def surplus(code: str, made: int, most: int) -> Violation:
    """The fault of making more of an item or product than the orders need."""
    message = _("{item}: {made} are made, and the orders need only {limit}").format(item=code, made=made, limit=most)
    return Violation(Rule.SURPLUS, message, limit=(code, 0), excess=made - most)


def _check_extra_limits(shop: Shop, pours: Sequence[Poured]) -> Iterator[Violation]:
    workload = Workload(limit for limit in shop.extra_limits if isinstance(limit, Limit))
    for code, pieces, period, _heat in pours if shop.extra_limits else ():
        workload.add(code, period, pieces / shop.items[code].cavities)
    for limit, period in workload.overfull():
        text = _("{day}: {name} is over its limit")
        message = text.format(day=_day(shop, period), name=limit.name)
        excess = workload.taken(limit, period) - limit.ceiling(period)
        yield Violation(Rule.LIMIT, message, soft=True, limit=(limit.name, period), excess=excess)
