"""The shop's rules on pours, each written as limits. The evaluator checks the same rules with code of its own."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from foundryplanner.i18n import N_
from foundryplanner.model.rules.limits import HeatLimit, Limit, Waiting
from foundryplanner.model.rules.shop import Shop


@lru_cache(maxsize=8)
def limits_of(shop: Shop) -> tuple[Limit, ...]:
    """Every ceiling on the pours of a period."""
    rules = (_operations, _moulding, _flasks, _moulds, _release_dates)
    extra = (limit for limit in shop.extra_limits if isinstance(limit, Limit))
    return (*(limit for rule in rules for limit in rule(shop) if limit.usage), *extra)


@lru_cache(maxsize=8)
def heat_limits_of(shop: Shop) -> tuple[HeatLimit, ...]:
    """Every ceiling on the pours of one heat, besides the capacity of its furnace."""
    rules = (_most_moulds,)
    extra = (limit for limit in shop.extra_limits if isinstance(limit, HeatLimit))
    return (*(limit for rule in rules for limit in rule(shop) if limit.ceilings), *extra)


def _most_moulds(shop: Shop) -> Iterator[HeatLimit]:
    ceilings = {name: row.most_moulds for name, row in shop.furnaces.items() if row.most_moulds}
    full = N_("Each pours as many moulds as one heat can.")
    yield HeatLimit("moulds", full, dict.fromkeys(shop.items, 1.0), ceilings)


def _operations(shop: Shop) -> Iterator[Limit]:
    """Each operation, and each stage whose operations lend each other minutes."""
    operations = shop.operations.values()
    groups = [(row.operation, {row.operation}, row.minutes_per_day + row.extra_minutes) for row in operations]
    for stage in dict.fromkeys(row.stage for row in operations if row.extra_minutes):
        lenders = [row for row in operations if row.stage == stage and row.extra_minutes]
        groups.append((stage, {row.operation for row in lenders}, sum(row.minutes_per_day for row in lenders)))
    for name, members, minutes in groups:
        usage: dict[str, dict[int, float]] = {}
        for step in shop.book.routings:
            if step.operation in members and step.minutes:
                by_day = usage.setdefault(step.item, defaultdict(float))
                by_day[step.offset_days] += step.minutes * shop.items[step.item].cavities
        full = N_("{name} is full up to {day}, with no time for one more mould.")
        yield from _with_moulds_made_ahead(shop, _daily(shop, name, N_("{name}, minutes"), full, usage, minutes, False))


def _moulding(shop: Shop) -> Iterator[Limit]:
    """The moulds that the whole shop makes in a day. Lots in finishing need none any more."""
    if most := shop.settings.moulds_per_day:
        usage = {code: {-item.moulding_days: 1.0} for code, item in shop.items.items()}
        full = N_("the moulders are fully booked up to {day}, with {capacity} moulds a day.")
        limit = _daily(shop, "moulds_per_day", N_("Moulds a day"), full, usage, most, True)
        yield from _with_moulds_made_ahead(shop, replace(limit, committed={}))


def _with_moulds_made_ahead(shop: Shop, limit: Limit) -> Iterator[Limit]:
    """The minutes before a pour fall when its moulds are made. A day's new moulds must also fit one day's minutes."""
    gathering: dict[str, Waiting] = {}
    for code, amounts in limit.usage.items():
        sooner: dict[int, float] = defaultdict(float)  # for each period that a mould waits, its minutes move up by one
        for offset in (offset for offset in amounts if offset < 0):
            sooner[offset] += amounts[offset]
            sooner[offset + 1] -= amounts[offset]
        if sooner and (waiting := _waiting(shop, code, sooner, max(amounts))):
            gathering[code] = waiting
    yield replace(limit, waiting=gathering)
    if any(each.rate < math.inf for each in gathering.values()):
        on_hand = {code: replace(each, rate=math.inf) for code, each in gathering.items() if each.on_hand}
        yield replace(limit, waiting=on_hand, charted=False)


def _waiting(shop: Shop, code: str, usage: Mapping[int, float], last_offset: int) -> Waiting | None:
    """None where no mould of the item waits. Within a cycle the days are not told apart, so none does there."""
    item = shop.items[code]
    on_hand = shop.moulds_on_hand.get(code, 0)
    rate = item.moulds_per_day if shop.rolling and item.moulds_per_day else math.inf
    if shop.calendar.period_days > 1 or not (on_hand or rate < math.inf):
        return None
    counted = range(shop.horizon + max(0, last_offset))
    return Waiting(usage, on_hand, rate, _first_pour(shop, code), counted)


def _first_pour(shop: Shop, code: str) -> int:
    """The first day on which a mould that is not on hand can be poured."""
    item = shop.items[code]
    first = item.moulding_days if shop.settings.count_moulds else 0
    if item.pattern_date:
        return max(first, shop.calendar.first_day(item.pattern_date) + item.moulding_days)
    return first


def _flasks(shop: Shop) -> Iterator[Limit]:
    for row in shop.book.flasks:
        usage = {
            code: dict.fromkeys(range(-item.moulding_days, item.cooling_days + 1), 1.0)
            for code, item in shop.items.items()
            if item.flask == row.flask
        }
        full = N_("all {capacity} {name} flasks are in use until {day}.")
        waiting = {}
        longest_cooling = max((shop.items[code].cooling_days for code in usage), default=0)
        for code in usage:
            item = shop.items[code]
            if found := _waiting(shop, code, {-item.moulding_days: 1.0}, longest_cooling):
                waiting[code] = replace(found, held_until=item.cooling_days)
        yield replace(_daily(shop, row.flask, N_("{name} flasks"), full, usage, row.count, True), waiting=waiting)


def _daily(
    shop: Shop,
    name: str,
    label: str,
    full: str,
    by_day: Mapping[str, Mapping[int, float]],
    capacity: float,
    whole_moulds: bool,
) -> Limit:
    """A capacity that is there again each day. `by_day` is what a mould takes so many working days after its pour."""
    calendar = shop.calendar
    usage: dict[str, dict[int, float]] = {code: defaultdict(float) for code in by_day}
    for code, amounts in by_day.items():
        for days, amount in amounts.items():
            usage[code][calendar.periods_within(days)] += amount
    committed: dict[int, float] = defaultdict(float)
    for lot in shop.book.finishing:
        moulds = lot.quantity / shop.items[lot.item].cavities
        for offset, amount in usage.get(lot.item, {}).items():
            committed[shop.poured_in(lot) + offset] += amount * (math.ceil(moulds) if whole_moulds else moulds)
    steps = {period: capacity * calendar.length(period) for period in (0, shop.horizon - 1, shop.horizon)}
    return Limit(name, label, full, usage, tuple(steps.items()), committed=committed)


def _moulds(shop: Shop) -> Iterator[Limit]:
    """The moulds that can exist by each period: those on hand, and those that the pattern can have given."""
    days = shop.calendar.period_days
    for code, item in shop.items.items():
        first_pour = _first_pour(shop, code)
        full = N_("its moulds must be made first, and can be poured from {date}.")
        if first_pour > (item.moulding_days if shop.settings.count_moulds else 0):
            full = N_("its pattern is not there yet, so it can be poured from {date}.")
        on_hand = float(shop.moulds_on_hand.get(code, 0))
        period = first_pour // days
        label, usage = N_("Moulds of {name}"), {code: {0: 1.0}}
        if period > 0:
            yield Limit(code, label, full, usage, ((0, on_hand), (period, math.inf)), cumulative=True)
        if item.moulds_per_day is not None:
            moulds = on_hand + item.moulds_per_day * ((period + 1) * days - first_pour)
            steps = tuple({0: moulds, period: moulds}.items())
            full = N_("its pattern gives only {capacity} moulds up to {day}.")
            yield Limit(code, label, full, usage, steps, item.moulds_per_day * days, cumulative=True)


def _release_dates(shop: Shop) -> Iterator[Limit]:
    """By each period, no more of an item is poured than its released lines need."""
    periods = sorted({0, *(shop.release_period(line) for line in shop.book.orders)})
    for code, item in shop.items.items() if len(periods) > 1 else ():
        moulds = [shop.most_pieces(code, period) / item.cavities for period in periods]
        if moulds[0] < moulds[-1]:
            full = N_("the order is not released yet, so it can be poured from {date}.")
            steps = tuple(zip(periods, moulds, strict=True))
            yield Limit(code, N_("Released moulds of {name}"), full, {code: {0: 1.0}}, steps, cumulative=True)
