"""The moulding list: which moulds must be made on which day, for which heat."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Heat, pieces_poured
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item
from foundryplanner.planning.dates.outlook import Outlook

_ROUNDING = 1e-6
_MOST_NAMED = 6


@dataclass(frozen=True, slots=True)
class MouldingRow:
    """Moulds of one item, to be made on one day for one heat."""

    date: dt.date  # the last day on which they can be made; before the plan's start, they are taken to exist
    item: str
    orders: tuple[str, ...]  # several may share a mould
    flask: str
    moulds: int
    heat: Heat
    number: int  # the heat's, on its furnace and day
    pour_date: dt.date  # the heat's working day


@dataclass(frozen=True, slots=True)
class _Pouring:
    heat: Heat
    number: int
    date: dt.date  # the working day
    moulds: int


def moulded_items(book: Book) -> set[str]:
    """The items about whose moulds the book says anything."""
    if book.settings.moulds_per_day:
        return {item.item for item in book.items}
    return {row.item for row in book.moulds_on_hand} | {
        item.item
        for item in book.items
        if item.moulding_days or item.moulds_per_day is not None or item.pattern_date or item.flask
    }


def has_moulding_rules(book: Book) -> bool:
    """Whether the shop should see anything about moulds."""
    return bool(moulded_items(book))


def moulds_in_vain(book: Book) -> str:
    """A warning of any moulds on hand that no order needs, as after a line is cancelled. The book must be valid."""
    if not book.moulds_on_hand:
        return ""
    orders = tuple(replace(line, hold=False) for line in book.orders)  # a line on hold is not cancelled
    shop = Shop(replace(book, orders=orders, settings=replace(book.settings, lookahead_days=10**6)))
    unneeded = Counter(shop.moulds_on_hand)
    unneeded.subtract({item: shop.most_pieces(item) // shop.items[item].cavities for item in unneeded})
    if not (named := [f"{number(moulds)} × {item}" for item, moulds in (+unneeded).items()]):
        return ""
    text = _(
        "Moulds are already made that no order needs now: {moulds}. "
        "Once they are knocked out, take them off Moulds on hand."
    )
    return text.format(moulds=", ".join(named if len(named) <= _MOST_NAMED else [*named[:_MOST_NAMED], "…"]))


def moulding_list(shop: Shop, ahead: Outlook) -> list[MouldingRow]:
    """By date. Moulds on hand go to the first heats, and the others are made as late as the pattern allows.

    It includes the moulds that must be begun on the first day for heats expected after the plan.
    """
    today = shop.calendar.days_in(0)[-1]
    return [row for row in _rows(ahead) if row.heat.date in shop.calendar.period_of or row.date <= today]


def moulds_of_first_day(shop: Shop, ahead: Outlook) -> Counter[str]:
    """The moulds that the list has made by the first evening."""
    today = shop.calendar.days_in(0)[-1]
    items = moulded_items(shop.book)
    found: Counter[str] = Counter()
    for row in moulding_list(shop, ahead) if items else ():
        if row.date <= today and row.item in items:
            found[row.item] += row.moulds
    return found


def last_printed_day(shop: Shop, printed: Iterable[Heat]) -> dt.date:
    """The last working day of the heat sheets that are in the shop, or of the plan's first period."""
    calendar = shop.calendar
    return calendar.days_in(max((calendar.period_of.get(heat.date, 0) for heat in printed), default=0))[-1]


def changed_days(before: Iterable[MouldingRow], after: Iterable[MouldingRow]) -> set[dt.date]:
    """The days on which the moulders would make other moulds, or make them for another heat."""
    moulds: Counter[tuple[dt.date, str, dt.date, str, int]] = Counter()
    for sign, rows in ((-1, before), (1, after)):
        for row in rows:
            moulds[row.date, row.item, row.pour_date, row.heat.furnace, row.number] += sign * row.moulds
    return {place[0] for place, difference in moulds.items() if difference}


def _rows(ahead: Outlook) -> list[MouldingRow]:
    shop = ahead.shop
    shares = ahead.pegging.shares
    rows = []
    for code, pourings in _pourings(shop, ahead.evaluation.heats).items():
        item = shop.items[code]
        for pouring, day, moulds in _schedule(shop, item, pourings):
            date = shop.calendar.after(shop.calendar.days[0], day)
            orders = _orders(shares[pouring.heat], item, moulds)
            heat = pouring.heat, pouring.number, pouring.date
            rows.append(MouldingRow(date, code, orders, item.flask, len(moulds), *heat))
    return sorted(rows, key=lambda row: (row.date, row.heat.date, row.heat.start_minute, row.heat.furnace, row.item))


def _pourings(shop: Shop, heats: Iterable[HeatFacts]) -> dict[str, list[_Pouring]]:
    """Each item's, in time order. What the book no longer has is left out."""
    found = defaultdict(list)
    for facts in heats:
        heat = facts.heat
        date = shop.calendar.working_day(shop.furnaces[heat.furnace].supply, facts.period, heat.start_minute)
        for code, pieces in pieces_poured([heat]).items():
            if code in shop.items:
                found[code].append(_Pouring(heat, facts.number, date, math.ceil(pieces / shop.items[code].cavities)))
    return found


def _schedule(shop: Shop, item: Item, pourings: list[_Pouring]) -> Iterator[tuple[_Pouring, int, range]]:
    """Each pouring with a day, and which of its moulds are made then."""
    first = 0 if shop.settings.count_moulds else -item.moulding_days
    if item.pattern_date:
        first = max(first, shop.calendar.first_day(item.pattern_date))
    rate = item.moulds_per_day or 0.0
    needed = -shop.moulds_on_hand.get(item.item, 0)
    deadlines = []  # for each pouring: a day, and all the moulds to be made by its end
    for pouring in pourings:
        needed += pouring.moulds
        soonest = first + math.ceil(needed / rate - _ROUNDING) - 1 if rate else first
        deadlines.append((max(shop.calendar.day_number(pouring.date) - item.moulding_days, soonest, first), needed))
    made = 0
    for day in range(first, max(deadline for deadline, _needed in deadlines) + 1):
        due = max(
            total - math.floor(rate * max(0, deadline - day) + _ROUNDING) if rate or deadline <= day else 0
            for deadline, total in deadlines
        )
        for pouring, (_deadline, total) in zip(pourings, deadlines, strict=True):
            before = total - pouring.moulds
            if moulds := range(max(made, before) - before, min(due, total) - before):
                yield pouring, day, moulds
        made = max(made, due)


def _orders(shares: list[Share], item: Item, moulds: range) -> tuple[str, ...]:
    """The orders that have pieces in these moulds of a heat."""
    found = []
    pieces = 0
    for share in (share for share in shares if share.item == item.item):
        if share.delivery and moulds.start * item.cavities - share.quantity < pieces < moulds.stop * item.cavities:
            found.append(share.delivery.order)
        pieces += share.quantity
    return tuple(dict.fromkeys(found))
