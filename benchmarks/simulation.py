"""A shop that is planned afresh each morning, and what it gets from a month of those plans."""

import datetime as dt
import math
import random
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from benchmarks.market import Market, Sales
from benchmarks.rule import spreadsheet_rule
from foundryplanner.model import tables as t
from foundryplanner.model.book import Book
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, pieces_poured
from foundryplanner.model.rules.shop import Delivery, Shop
from foundryplanner.planning.closing.moulding import moulds_of_first_day
from foundryplanner.planning.dates.forecast import forecast

Planner = Callable[[Shop, Plan | None], Plan]  # from this morning's shop and yesterday's plan
_SETTLING_DAYS = 30  # under the rule, before the month that is measured
_OF_THE_PLANNER = ("moulded_kg", "dropped_kg", "listed_moulds", "unmade_moulds")  # not counted while work is worked off


@dataclass
class Outcome:
    lateness: float = 0.0
    holding: float = 0.0
    melting: float = 0.0
    patterns: float = 0.0  # this and the next only in a rough month
    remelted: float = 0.0
    shipped: int = 0  # orders
    on_time: int = 0
    worst_days: int = 0
    moulded_kg: float = 0.0  # that each plan had for the next day
    dropped_kg: float = 0.0  # of those, not poured on that day
    listed_moulds: int = 0
    unmade_moulds: int = 0  # of those, for want of minutes, a pattern or a flask
    chances: list[tuple[float, bool]] = field(default_factory=list)  # told of a new order, and whether it was on time

    @property
    def cost(self) -> float:
        return self.lateness + self.holding + self.melting + self.patterns + self.remelted


@dataclass(frozen=True)
class _Lot:
    """Pieces in finishing, with what the planner does not know of them."""

    known: t.FinishingLot
    good: int
    ready: dt.date


class Foundry:
    """The true state of the shop. Each morning's book holds only what its planner could know."""

    def __init__(self, book: Book, market: Market) -> None:
        self._market = market
        self._troubles = market.troubles
        self._sales = Sales(book, market)
        self.book = self._sales.empty_book
        self._lots: list[_Lot] = []
        self._poured: Counter[str] = Counter()
        self._cooling: Counter[str] = Counter()  # flasks that yesterday's pours still hold
        self._told: dict[str, float | None] = {}
        self._plan: Plan | None = None
        self.outcome = Outcome()

    def run(self, planner: Planner, days: int) -> None:
        for _ in range(days):
            self.book = self._sales.with_new_orders(self.book)
            self._work(planner)

    def work_off(self) -> None:
        """By the rule and without new orders, so that work which was put off is paid for."""
        self._plan = None
        planned = {name: getattr(self.outcome, name) for name in _OF_THE_PLANNER}
        while self.book.orders:
            self._work(spreadsheet_rule)
        self.outcome = replace(self.outcome, **planned)

    def _draw(self, *what: object) -> random.Random:
        """The same fate under every planner."""
        return random.Random("/".join(map(str, (self._market.seed, *what))))

    def _work(self, planner: Planner) -> None:
        shop = Shop(self.book)
        today = shop.calendar.days[0]
        plan = planner(shop, self._plan)
        moulds = Counter(shop.moulds_on_hand) + self._mould(shop, self._listed(shop, plan, planner))
        heats = [heat for heat in plan.heats if heat.date == today and not self._breaks_down(heat)]
        poured = pieces_poured(heats)
        moulded = pieces_poured(heat for heat in (self._plan or Plan()).heats if heat.date == today)
        self.outcome.moulded_kg += _kg(shop, moulded.items())
        self.outcome.dropped_kg += _kg(shop, (moulded - poured).items())
        self._melt(shop, heats)
        moulds.subtract({code: pieces // shop.items[code].cavities for code, pieces in poured.items()})
        stock = Counter({item.item: item.stock for item in self.book.items})
        for lot in self._lots:
            if lot.ready <= today:
                stock[lot.known.item] += lot.good
        self._lots = [lot for lot in self._lots if lot.ready > today]
        deliveries = sorted(shop.deliveries.values(), key=lambda each: each.due)
        shipped = {each.order for each in deliveries if self._ship(shop, each, stock)}
        self.outcome.holding += sum(count * shop.holding_cost(code) for code, count in stock.items())
        self._plan = plan
        self.book = self._next_book(shop, heats, stock, moulds, shipped)

    def _listed(self, shop: Shop, plan: Plan, planner: Planner) -> Counter[str]:
        """The moulds that are to be made today. The chances that are told of new orders are noted with them."""
        if not self._troubles:
            return Counter()
        if planner is spreadsheet_rule:
            self._told |= {order: None for order, _ in shop.deliveries if order not in self._told}
            pieces = pieces_poured(plan.heats)
            return Counter({code: n // shop.items[code].cavities for code, n in pieces.items()}) - Counter(
                shop.moulds_on_hand
            )
        expected = forecast(shop, plan)
        for (order, _), each in expected.deliveries.items():
            self._told.setdefault(order, each.sureness.chance if each.sureness else 0.0)
        return moulds_of_first_day(shop, expected.outlook)

    def _mould(self, shop: Shop, listed: Counter[str]) -> Counter[str]:
        """As much of the list as there are minutes, patterns and flasks for."""
        minutes = sum(row.minutes_per_day for row in self.book.operations)
        flasks = Counter({row.flask: row.count for row in self.book.flasks}) - self._cooling
        for code, count in shop.moulds_on_hand.items():
            flasks[shop.items[code].flask] -= count
        made: Counter[str] = Counter()
        for code, count in listed.items():
            item = shop.items[code]
            each = sum(shop.routings[code].values()) * item.cavities
            made[code] = max(
                0, int(min(count, minutes / each + 1e-6, flasks[item.flask], item.moulds_per_day or count))
            )
            minutes -= made[code] * each
            flasks[item.flask] -= made[code]
        self.outcome.listed_moulds += listed.total()
        self.outcome.unmade_moulds += listed.total() - made.total()
        return made

    def _breaks_down(self, heat: Heat) -> bool:
        return bool(self._troubles and self._draw(heat.furnace, heat.date).random() < self._troubles.lost_days)

    def _melt(self, shop: Shop, heats: list[Heat]) -> None:
        evaluation = evaluate(shop, Plan(tuple(heats)))
        assert evaluation.valid, evaluation.violations
        self.outcome.melting += evaluation.cost.heats + evaluation.cost.changeover
        self.outcome.patterns += evaluation.cost.patterns if self._troubles else 0
        self._cooling.clear()
        for code, pieces in pieces_poured(heats).items():
            item = shop.items[code]
            self._cooling[item.flask] += item.cooling_days * pieces // item.cavities
            self._cast(shop, item, pieces)

    def _cast(self, shop: Shop, item: t.Item, pieces: int) -> None:
        numbers = range(self._poured[item.item], self._poured[item.item] + pieces)
        self._poured[item.item] += pieces
        fates = [self._draw(item.item, number).uniform(0, 100) for number in numbers]
        found_at_once = item.scrap_percent * (1 - self.book.settings.late_scrap_percent / 100)
        delay = self._draw(item.item).choice(self._troubles.delays) if self._troubles else 0
        planned, ready = (shop.calendar.after(shop.calendar.days[0], item.finishing_days + days) for days in (0, delay))
        if kept := sum(fate >= found_at_once for fate in fates):
            good = sum(fate >= item.scrap_percent for fate in fates)
            self._lots.append(_Lot(t.FinishingLot(item.item, kept, planned), good, ready))

    def _ship(self, shop: Shop, delivery: Delivery, stock: Counter[str]) -> bool:
        outcome = self.outcome
        if delivery.due > 0:
            return False
        if any(stock[line.item] < line.quantity for line in delivery.lines):
            outcome.lateness += shop.late_factor(delivery.due, 0) * math.fsum(line.late_cost for line in delivery.lines)
            return False
        stock.subtract({line.item: line.quantity for line in delivery.lines})
        outcome.shipped += 1
        outcome.on_time += delivery.due == 0
        outcome.worst_days = max(outcome.worst_days, -delivery.due)
        if (chance := self._told.get(delivery.order)) is not None:
            outcome.chances.append((chance, delivery.due == 0))
        for line in delivery.lines if self._troubles else ():
            spares = stock.pop(line.item) + sum(lot.known.quantity for lot in self._lots if lot.known.item == line.item)
            outcome.remelted += spares * shop.piece_cost(line.item)
        return True

    def _next_book(
        self, shop: Shop, heats: list[Heat], stock: Counter[str], moulds: Counter[str], shipped: set[str]
    ) -> Book:
        book = self.book
        tomorrow = shop.calendar.after(shop.calendar.days[0])
        orders = tuple(line for line in book.orders if line.order not in shipped)
        codes = {line.item for line in orders} if self._troubles else set(shop.items)
        self._lots = [lot for lot in self._lots if lot.known.item in codes]
        last_alloy = {heat.furnace: heat.alloy for heat in sorted(heats, key=lambda heat: heat.start_minute)}
        return replace(
            book,
            settings=replace(book.settings, start_date=tomorrow),
            orders=orders,
            items=tuple(replace(item, stock=stock[item.item]) for item in book.items if item.item in codes),
            routings=tuple(step for step in book.routings if step.item in codes),
            furnaces=tuple(replace(f, last_alloy=last_alloy.get(f.furnace, f.last_alloy)) for f in book.furnaces),
            finishing=tuple(replace(lot.known, ready_date=max(lot.known.ready_date, tomorrow)) for lot in self._lots),
            moulds_on_hand=tuple(t.MouldsOnHand(code, count) for code, count in (+moulds).items() if code in codes),
        )


def _kg(shop: Shop, pieces: Iterable[tuple[str, int]]) -> float:
    return sum(shop.weight(code) * count for code, count in pieces if code in shop.items)


def month(book: Book, market: Market, planner: Planner, days: int = 20) -> Outcome:
    """What the shop gets from so many days under the planner, once the rule has settled it."""
    foundry = Foundry(book, market)
    foundry.run(spreadsheet_rule, _SETTLING_DAYS)
    foundry.outcome = Outcome()
    foundry.run(planner, days)
    foundry.work_off()
    return foundry.outcome
