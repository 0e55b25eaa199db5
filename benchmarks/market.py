"""The orders that come to a simulated shop, drawn from those of a book."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from benchmarks.rule import daily_heats
from foundryplanner.model import tables as t
from foundryplanner.model.book import Book
from foundryplanner.model.rules.shop import Shop

MOULDING = "Moulding"
_NOTICE_DAYS = 10  # the most slack that a new order has
_LARGE_KG = 40  # a heavier mould takes a large flask, and cools for a day


@dataclass(frozen=True)
class Troubles:
    """What goes wrong in a rough month. These are assumptions, and not the figures of any shop."""

    late_scrap: float = 0.75  # of the scrap is found when a lot leaves finishing
    lost_days: float = 0.03  # of a furnace's, without warning
    delays: tuple[int, ...] = (-1, 0, 0, 0, 0, 0, 1, 2)  # the days by which a lot may be off, all as likely
    rush_orders: float = 1 / 12  # come with no slack
    slow_patterns: float = 0.25  # of the patterns need three days for their line
    moulders_load: float = 0.8  # on average
    flasks_load: float = 0.7
    pattern_cost: float = 20


@dataclass(frozen=True)
class Market:
    finishing_days: float = 10  # the mean; an item has from half of that to half as much again
    load: float = 0.85  # kg ordered, as a share of what the furnaces can pour
    scrap_percent: float = 4
    seed: int = 1
    troubles: Troubles | None = None  # with them, each order has castings of its own, moulded a day ahead


class Sales:
    """Takes the furnaces, alloys and castings of a book, and adds a day's new orders to it each morning."""

    def __init__(self, book: Book, market: Market) -> None:
        self._market = market
        self._rng = random.Random(market.seed)
        self._kinds: dict[str, Counter[str]] = defaultdict(Counter)
        for line in book.orders:
            self._kinds[line.order][line.item] += line.quantity
        self._castings = {item.item: self._casting(item) for item in book.items}
        settings = replace(book.settings, objective=t.ROLLING, ship_early=False, count_moulds=False)
        settings = replace(settings, late_scrap_percent=0, finishing_spread_days=0)
        items = tuple(self._castings.values())
        self.empty_book = Book(
            settings, (), items, book.alloys, book.furnaces, book.supplies, changeovers=book.changeovers
        )
        self._day_kg = market.load * sum(f.capacity_kg * count for f, count in daily_heats(Shop(self.empty_book)))
        if market.troubles:
            self.empty_book = self._with_moulding_shop(market.troubles)
        self._unsold_kg = 0.0
        self._orders = 0

    def _casting(self, item: t.Item) -> t.Item:
        market = self._market
        return t.Item(
            item.item,
            item.alloy,
            item.weight_kg,
            holding_cost=item.holding_cost,
            finishing_days=round(market.finishing_days * self._rng.uniform(0.5, 1.5)),
            cavities=item.cavities,
            scrap_percent=market.scrap_percent,
        )

    def _with_moulding_shop(self, troubles: Troubles) -> Book:
        """The moulders and the flasks are sized for the usual mix of orders."""
        kg = 0.0
        minutes = 0.0
        flask_days: Counter[str] = Counter()
        for code, pieces in sum(self._kinds.values(), Counter()).items():
            item = _in_its_flask(self._castings[code])
            kg += item.weight_kg * pieces
            minutes += _minutes_a_piece(item) * pieces
            flask_days[item.flask] += math.ceil(pieces / item.cavities) * (2 + item.cooling_days)
        days = kg / self._day_kg
        settings = replace(
            self.empty_book.settings,
            count_moulds=True,
            late_scrap_percent=100 * troubles.late_scrap,
            finishing_spread_days=1,
            pattern_cost=troubles.pattern_cost,
        )
        return replace(
            self.empty_book,
            settings=settings,
            items=(),
            operations=(t.Operation(MOULDING, MOULDING, round(minutes / days / troubles.moulders_load)),),
            flasks=tuple(t.Flask(name, math.ceil(n / days / troubles.flasks_load)) for name, n in flask_days.items()),
        )

    def with_new_orders(self, book: Book) -> Book:
        """Each is due some days after it could at best be moulded, melted and finished."""
        calendar = Shop(replace(self.empty_book, settings=book.settings)).calendar
        troubles = self._market.troubles
        self._unsold_kg += self._day_kg
        while self._unsold_kg > 0:
            self._orders += 1
            pieces = self._rng.choice(list(self._kinds.values()))
            lines = [(self._castings[code], count) for code, count in pieces.items()]
            slack = self._rng.randint(1, _NOTICE_DAYS)
            if troubles:
                lines = [(self._made_to_order(item, count, troubles), count) for item, count in lines]
                routings = (t.Routing(item.item, MOULDING, _minutes_a_piece(item), -1) for item, _ in lines)
                items = (*book.items, *(item for item, _ in lines))
                book = replace(book, items=items, routings=(*book.routings, *routings))
                slack = 0 if self._rng.random() < troubles.rush_orders else slack
            kg = sum(item.weight_kg * count for item, count in lines)
            lead = max(_lead_days(item, count) for item, count in lines) + int(kg / self._day_kg)
            due = calendar.after(calendar.days[0], lead + slack)
            self._unsold_kg -= kg
            new = (t.OrderLine(str(self._orders), item.item, count, due) for item, count in lines)
            book = replace(book, orders=(*book.orders, *new))
        return book

    def _made_to_order(self, like: t.Item, pieces: int, troubles: Troubles) -> t.Item:
        item = replace(_in_its_flask(self._casting(like)), item=f"{self._orders}/{like.item}", moulding_days=1)
        item = replace(item, scrap_percent=item.scrap_percent * self._rng.choice((0.25, 0.5, 1, 1, 2.25)))
        if self._rng.random() < troubles.slow_patterns:
            return replace(item, moulds_per_day=max(2, math.ceil(pieces / item.cavities / 3)))
        return item


def _in_its_flask(item: t.Item) -> t.Item:
    if item.weight_kg * item.cavities > _LARGE_KG:
        return replace(item, flask="large", cooling_days=1)
    return replace(item, flask="small")


def _minutes_a_piece(item: t.Item) -> float:
    return round(1.5 * item.weight_kg**0.6, 1)


def _lead_days(item: t.Item, pieces: int) -> int:
    gathering = math.ceil(pieces / item.cavities / item.moulds_per_day) - 1 if item.moulds_per_day else 0
    return item.moulding_days + gathering + item.finishing_days
