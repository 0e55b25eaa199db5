"""A shop that is planned afresh each morning, with new orders and random scrap, and a rule to compare with."""

import datetime as dt
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from foundryplanner.model import tables as t
from foundryplanner.model.book import Book
from foundryplanner.model.cost.claims import claims_of
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, Pour, pieces_poured
from foundryplanner.model.rules.shop import Shop

Planner = Callable[[Shop, Plan | None], Plan]  # from this morning's shop and yesterday's plan
_SETTLING_DAYS = 30  # under the rule, before the month that is measured
_NOTICE_DAYS = 10  # the most slack that a new order has
_RULE_LOOKS_AHEAD = 3  # days


@dataclass(frozen=True)
class Market:
    finishing_days: float = 10  # the mean; an item has from half of that to half as much again
    load: float = 0.85  # kg ordered, as a share of what the furnaces can pour
    scrap_percent: float = 4
    seed: int = 1


@dataclass
class Outcome:
    lateness: float = 0.0
    holding: float = 0.0
    melting: float = 0.0
    shipped: int = 0  # orders
    on_time: int = 0
    worst_days: int = 0
    moulded_kg: float = 0.0  # that each plan had for the next day
    dropped_kg: float = 0.0  # of those, not poured on that day

    @property
    def cost(self) -> float:
        return self.lateness + self.holding + self.melting


def spreadsheet_rule(shop: Shop, _previous: Plan | None = None) -> Plan:
    """Lists what is lacking by its pour-by day. While the top line is near, a heat takes its alloy and fills down."""
    claims = sorted(claims_of(shop), key=lambda claim: claim.by)
    left = {claim: claim.size for claim in claims}
    heats = []
    for furnace, count in _daily_heats(shop):
        before = furnace.last_alloy
        for number in range(count):
            for top in (claim for claim in claims if left[claim] and claim.by <= _RULE_LOOKS_AHEAD):
                alloy, pieces = shop.items[top.code].alloy, Counter[str]()
                room = shop.heat_capacity(furnace, before, alloy)
                if shop.weight(top.code) * shop.items[top.code].cavities > room:
                    continue
                for claim in (claim for claim in claims if shop.items[claim.code].alloy == alloy):
                    item = shop.items[claim.code]
                    moulds = min(left[claim], int(room / (item.weight_kg * item.cavities)))
                    left[claim] -= moulds
                    pieces[item.item] += moulds * item.cavities
                    room -= moulds * item.cavities * item.weight_kg
                pours = tuple(Pour(*pour) for pour in (+pieces).items())
                heats.append(Heat(shop.calendar.days[0], furnace.furnace, number * furnace.heat_minutes, alloy, pours))
                before = alloy
                break
    return Plan(tuple(heats))


def _daily_heats(shop: Shop) -> list[tuple[t.Furnace, int]]:
    """Each supply's largest furnace, and the heats that it has time for."""
    largest = {f.supply: f for f in sorted(shop.book.furnaces, key=lambda furnace: furnace.capacity_kg)}
    return [(f, int(shop.supplies[supply].minutes_per_day // f.heat_minutes)) for supply, f in largest.items()]


class Foundry:
    """Takes the furnaces, alloys and castings of a book, and draws new orders from that book's own."""

    def __init__(self, book: Book, market: Market) -> None:
        self._market = market
        self._rng = random.Random(market.seed)
        self._kinds: dict[str, Counter[str]] = defaultdict(Counter)
        for line in book.orders:
            self._kinds[line.order][line.item] += line.quantity
        items = tuple(
            t.Item(
                item.item,
                item.alloy,
                item.weight_kg,
                holding_cost=item.holding_cost,
                finishing_days=round(market.finishing_days * self._rng.uniform(0.5, 1.5)),
                cavities=item.cavities,
                scrap_percent=market.scrap_percent,
            )
            for item in book.items
        )
        settings = replace(book.settings, objective=t.ROLLING, ship_early=False, count_moulds=False)
        self.book = Book(settings, (), items, book.alloys, book.furnaces, book.supplies, changeovers=book.changeovers)
        self._day_kg = market.load * sum(f.capacity_kg * count for f, count in _daily_heats(Shop(self.book)))
        self._unsold_kg = 0.0
        self._orders = 0
        self._poured: Counter[str] = Counter()
        self._plan: Plan | None = None
        self.outcome = Outcome()

    def run(self, planner: Planner, days: int) -> None:
        for _ in range(days):
            self._take_orders()
            self._work(planner)

    def work_off(self) -> None:
        """By the rule and without new orders, so that work which was put off is paid for."""
        self._plan = None
        while self.book.orders:
            self._work(spreadsheet_rule)

    def _take_orders(self) -> None:
        shop, lines = Shop(self.book), list(self.book.orders)
        self._unsold_kg += self._day_kg
        while self._unsold_kg > 0:
            pieces = self._rng.choice(list(self._kinds.values()))
            kg = sum(shop.weight(code) * count for code, count in pieces.items())
            lead = max(shop.items[code].finishing_days for code in pieces) + int(kg / self._day_kg)
            due = shop.calendar.after(shop.calendar.days[0], lead + self._rng.randint(1, _NOTICE_DAYS))
            self._unsold_kg -= kg
            self._orders += 1
            lines += [t.OrderLine(str(self._orders), code, count, due) for code, count in pieces.items()]
        self.book = replace(self.book, orders=tuple(lines))

    def _work(self, planner: Planner) -> None:
        shop = Shop(self.book)
        today, plan = shop.calendar.days[0], planner(shop, self._plan)
        heats = sorted((heat for heat in plan.heats if heat.date == today), key=lambda heat: heat.start_minute)
        moulded = pieces_poured(heat for heat in (self._plan or Plan()).heats if heat.date == today)
        self.outcome.moulded_kg += sum(shop.weight(code) * count for code, count in moulded.items())
        self.outcome.dropped_kg += sum(shop.weight(c) * count for c, count in (moulded - pieces_poured(heats)).items())
        evaluation = evaluate(shop, Plan(tuple(heats)))
        assert evaluation.valid, evaluation.violations
        self.outcome.melting += evaluation.cost.heats + evaluation.cost.changeover
        lots = [*self.book.finishing, *(self._cast(shop, *pour) for pour in pieces_poured(heats).items())]
        stock = Counter({item.item: item.stock for item in self.book.items})
        for lot in lots:
            stock[lot.item] += lot.quantity * (lot.ready_date <= today)
        shipped = self._ship(shop, stock)
        self.outcome.holding += sum(count * shop.holding_cost(code) for code, count in stock.items())
        last_alloy = {heat.furnace: heat.alloy for heat in heats}
        self._plan = plan
        self.book = replace(
            self.book,
            settings=replace(self.book.settings, start_date=shop.calendar.after(today)),
            orders=tuple(line for line in self.book.orders if line.order not in shipped),
            items=tuple(replace(item, stock=stock[item.item]) for item in self.book.items),
            furnaces=tuple(replace(f, last_alloy=last_alloy.get(f.furnace, f.last_alloy)) for f in self.book.furnaces),
            finishing=tuple(lot for lot in lots if lot.quantity and lot.ready_date > today),
        )

    def _cast(self, shop: Shop, code: str, pieces: int) -> t.FinishingLot:
        """The nth piece of an item has the same fate under every planner."""
        numbers = range(self._poured[code], self._poured[code] + pieces)
        self._poured[code] += pieces
        fates = (random.Random(f"{self._market.seed}/{code}/{number}").uniform(0, 100) for number in numbers)
        ready: dt.date = shop.calendar.after(shop.calendar.days[0], shop.items[code].finishing_days)
        return t.FinishingLot(code, sum(fate >= self._market.scrap_percent for fate in fates), ready)

    def _ship(self, shop: Shop, stock: Counter[str]) -> set[str]:
        shipped = set()
        for delivery in sorted(shop.deliveries.values(), key=lambda each: each.due):
            pieces = Counter({line.item: line.quantity for line in delivery.lines})
            if delivery.due <= 0 and pieces <= +stock:
                stock.subtract(pieces)
                shipped.add(delivery.order)
                self.outcome.shipped += 1
                self.outcome.on_time += delivery.due == 0
                self.outcome.worst_days = max(self.outcome.worst_days, -delivery.due)
            else:
                late_cost = math.fsum(line.late_cost for line in delivery.lines)
                self.outcome.lateness += shop.late_factor(delivery.due, 0) * late_cost
        return shipped


def month(book: Book, market: Market, planner: Planner, days: int = 20) -> Outcome:
    """What the shop gets from so many days under the planner, once the rule has settled it."""
    foundry = Foundry(book, market)
    foundry.run(spreadsheet_rule, _SETTLING_DAYS)
    foundry.outcome = Outcome()
    foundry.run(planner, days)
    foundry.work_off()
    return foundry.outcome
