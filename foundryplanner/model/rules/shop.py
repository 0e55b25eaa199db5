"""A valid book, indexed, with its defaults filled in and its lines grouped into deliveries."""

import datetime as dt
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.limits import HeatLimit, Limit
from foundryplanner.model.tables import COMPLETE, ROLLING, Changeover, FinishingLot, Furnace, OrderLine

DeliveryKey = tuple[str, dt.date]  # order, due date
TOLERANCE = 1e-6
_PIECE_COST = 10  # for each kg, where an item has no cost of its own
_PATTERN_COST = 0.005  # of a full heat's late day, where a rolling book names none


@dataclass(frozen=True, slots=True)
class Line:
    """One item of a delivery. Order lines that repeat an item are added up."""

    item: str
    quantity: int
    late_cost: float  # priority included
    spares: int | None = None  # where the planner has set them


@dataclass(frozen=True, slots=True)
class Delivery:
    order: str
    due_date: dt.date
    customer: str
    whole: bool  # ships complete on one day, or not at all
    due: int  # the period in which it is due; negative when overdue
    waits: bool  # due beyond the look-ahead, so no part of this plan; never under the rolling objective
    lines: tuple[Line, ...]

    @property
    def key(self) -> DeliveryKey:
        return self.order, self.due_date


def is_rolling(book: Book) -> bool:
    """Whether the book is planned under the rolling objective."""
    if book.settings.objective:
        return book.settings.objective == ROLLING
    return any(item.finishing_days or item.moulding_days for item in book.items)


class Shop:
    """The book must have passed `validate` without errors. A *code* is an item's or a product's."""

    def __init__(self, book: Book, extra_limits: tuple[Limit | HeatLimit, ...] = ()) -> None:
        """`extra_limits` are ceilings on pours that no table describes. Plans honour them like the shop's own."""
        self.book = book
        self.extra_limits = extra_limits
        self.settings = book.settings
        self.rolling = is_rolling(book)
        self.calendar = Calendar(book)
        self.horizon = len(self.calendar.periods)
        self.items = {row.item: row for row in book.items}
        self.alloys = {row.alloy: row for row in book.alloys}
        self.furnaces = {row.furnace: row for row in book.furnaces}
        self.supplies = {row.supply: row for row in book.supplies}
        self.operations = {row.operation: row for row in book.operations}
        self.products = {row.product: row for row in book.products}
        self.changeovers = {  # furnace, alloy before, alloy after → its row; a furnace's own come last, and prevail
            (furnace, row.from_alloy, row.to_alloy): row
            for row in sorted(book.changeovers, key=lambda row: bool(row.furnace))
            for furnace in ([row.furnace] if row.furnace else self.furnaces)
        }
        if self.settings.cold_start:
            self._start_cold()
        self._assembly_days = {row.date: row.capacity for row in book.assembly_days}
        self.routings: dict[str, dict[str, float]] = {}  # item → operation → minutes a piece
        for step in book.routings:
            self.routings.setdefault(step.item, {})[step.operation] = step.minutes
        self.parts: dict[str, dict[str, int]] = {code: {} for code in self.products}  # product → item → pieces
        for part in book.parts:
            self.parts[part.product][part.item] = part.quantity
        self.moulds_on_hand = {row.item: row.moulds for row in book.moulds_on_hand}
        self.deliveries = self._group_deliveries()  # lines on hold are in none
        self.on_hand = self._on_hand()  # code → period in which it is in stock → pieces
        self._demands: dict[float, tuple[Counter[str], Counter[str]]] = {}
        self.need = self.need_by(math.inf)  # code → good pieces or units that the orders need after stock

    def _start_cold(self) -> None:
        """Each furnace starts from no alloy, which gets the rules of its last one without their savings."""
        for name, furnace in self.furnaces.items():
            for alloy, row in self.alloys.items():
                pair = name, furnace.last_alloy, alloy
                cost, forbidden = max(0.0, self.changeover_cost(*pair)), self.forbidden(*pair)
                if forbidden or cost != row.setup_cost:
                    self.changeovers[name, "", alloy] = Changeover(furnace.last_alloy, alloy, cost, forbidden, name)
            self.furnaces[name] = replace(furnace, last_alloy="")

    def with_book(self, book: Book) -> "Shop":
        """Another book under the same extra limits."""
        return Shop(book, self.extra_limits)

    def holding_cost(self, code: str) -> float:
        if code in self.products:
            return self.products[code].holding_cost
        item = self.items[code]
        return item.weight_kg / 10 if item.holding_cost is None else item.holding_cost

    def carry_value(self, code: str) -> float:
        if code in self.products:
            return self.products[code].carry_value
        item = self.items[code]
        return item.weight_kg if item.carry_value is None else item.carry_value

    def piece_cost(self, item: str) -> float:
        """What a piece costs that nobody takes."""
        row = self.items[item]
        return _PIECE_COST * row.weight_kg if row.piece_cost is None else row.piece_cost

    def pattern_cost(self, item: str) -> float:
        """For each period in which the item is poured."""
        own = self.items[item].pattern_cost
        return self._usual_pattern_cost if own is None else own

    @cached_property
    def _usual_pattern_cost(self) -> float:
        if self.settings.pattern_cost is not None:
            return self.settings.pattern_cost
        return _PATTERN_COST * self.late_day_of_a_heat if self.rolling else 0.0

    @cached_property
    def late_day_of_a_heat(self) -> float:
        """What the first late day costs of as many castings as the largest furnace pours."""
        return self.late_cost_of_a_kg * max((furnace.capacity_kg for furnace in self.book.furnaces), default=0.0)

    @cached_property
    def late_cost_of_a_kg(self) -> float:
        """The median over the order lines, so that one very urgent order does not move it."""
        rates = sorted(
            line.late_cost / (line.quantity * self.weight(line.item))
            for delivery in self.deliveries.values()
            for line in delivery.lines
            if line.late_cost and self.weight(line.item)
        )
        return rates[(len(rates) - 1) // 2] if rates else 1.0

    def weight(self, code: str) -> float:
        """The poured kg in one piece, or in one product's parts."""
        if code in self.products:
            return sum(self.items[item].weight_kg * count for item, count in self.parts[code].items())
        return self.items[code].weight_kg

    def late_factor(self, due: int, period: int) -> float:
        return 0.0 if period < due else 1 + self.settings.late_growth * (period - due)

    def finishing_periods(self, item: str) -> int:
        return self.calendar.periods_for(self.items[item].finishing_days)

    def good_pieces(self, item: str, poured: int) -> int:
        """What is left of all the pieces poured so far, once the expected scrap is taken off."""
        scrap = self.items[item].scrap_percent
        if self.rolling:
            return math.floor(poured * (1 - scrap / 100) + 0.5)
        return math.floor(poured * (100 - scrap) / 100 + 1e-9)

    def with_scrap(self, item: str, good: int) -> int:
        """The fewest pieces that leave `good` good ones."""
        if not self.rolling or good <= 0:
            return self._with_full_allowance(item, good)
        pieces = math.floor((good - 0.5) * 100 / (100 - self.items[item].scrap_percent))
        return pieces + (self.good_pieces(item, pieces) < good)

    def pieces_to_pour(self, item: str, good: int) -> int:
        """The same, in whole moulds."""
        return self._in_whole_moulds(item, self.with_scrap(item, good))

    def most_to_pour(self, item: str, good: int) -> int:
        """The most pieces that may be poured for `good` good ones: the scrap allowance and the mould, rounded up."""
        return self._in_whole_moulds(item, self._with_full_allowance(item, good))

    def most_pieces(self, item: str, period: float = math.inf) -> int:
        """The most that may be poured of an item by then: for its released lines, their spares and the allowance."""
        ordered, own_spares = (each[item] for each in self._demand_by(period))
        spares = 0
        scrap = self.items[item].scrap_percent / 100
        if self.rolling and self.settings.late_scrap_percent and scrap and ordered:
            spares = math.ceil(2 + 4 * math.sqrt(ordered * scrap))
        on_hand = self.on_hand[item].total() if item in self.on_hand else 0
        return self.most_to_pour(item, max(0, ordered + max(spares, own_spares) - on_hand))

    def ready_period(self, code: str, pieces: int) -> int | None:
        """When so many pieces of those on hand are in stock. None if there are not so many."""
        for period, count in sorted(self.on_hand.get(code, {}).items()):
            pieces -= count
            if pieces <= 0:
                return period
        return None

    def _with_full_allowance(self, item: str, good: int) -> int:
        return math.ceil(good * 100 / (100 - self.items[item].scrap_percent) - 1e-9)

    def _in_whole_moulds(self, item: str, pieces: int) -> int:
        cavities = self.items[item].cavities
        return -(-pieces // cavities) * cavities

    def may_melt(self, furnace: Furnace, alloy: str) -> bool:
        return not furnace.alloys or alloy in furnace.alloys

    def forbidden(self, furnace: str, before: str, alloy: str) -> bool:
        rule = self.changeovers.get((furnace, before, alloy))
        return rule is not None and rule.forbidden

    def changeover_cost(self, furnace: str, before: str, alloy: str) -> float:
        rule = self.changeovers.get((furnace, before, alloy))
        if rule is not None and rule.cost is not None:
            return rule.cost
        return 0.0 if before == alloy else self.alloys[alloy].setup_cost

    def mould_kg(self, item: str) -> float:
        """The metal that one mould of the item takes."""
        row = self.items[item]
        return row.weight_kg * row.cavities

    def heat_capacity(self, furnace: Furnace, before: str, alloy: str) -> float:
        return furnace.capacity_kg - (0.0 if before == alloy else self.alloys[alloy].setup_loss_kg)

    def earliest_start(self, furnace: Furnace, period: int, free_from: float = -math.inf) -> float | None:
        """The first minute from `free_from` on at which a heat of the furnace fits in its open times in the period."""
        for opens, closes in self.calendar.open_times(furnace.furnace, period):
            start = max(opens, free_from)
            if start + furnace.heat_minutes <= closes + TOLERANCE:
                return start
        return None

    def release_period(self, line: OrderLine) -> int:
        return self.calendar.ready_period(line.release_date) if line.release_date else 0

    def poured_in(self, lot: FinishingLot) -> int:
        """The period in which a lot in finishing is taken to have been poured."""
        return self.calendar.periods_for(self.calendar.first_day(lot.ready_date)) - self.finishing_periods(lot.item)

    def max_heats(self, supply: str, period: int) -> float:
        limit = self.supplies[supply].max_heats
        days = sum(self.calendar.minutes_on(supply, date) > 0 for date in self.calendar.days_in(period))
        return math.inf if limit is None else limit * days

    def assembly_capacity(self, period: int) -> float:
        return sum(map(self.assembly_capacity_on, self.calendar.days_in(period)))

    def assembly_capacity_on(self, date: dt.date) -> float:
        limit = self._assembly_days.get(date, self.settings.assembly_capacity)
        return math.inf if limit is None else limit

    def assembly_periods(self, units: float, first: int = 0) -> int:
        """How long so many units take from that period on. None are counted where nothing limits them."""
        last = max(map(self.calendar.due_period, self._assembly_days), default=-1)
        period = first
        while period <= min(last, self.horizon - 1) and units > 0:
            units -= self.assembly_capacity(period)
            period += 1
        usual = (self.settings.assembly_capacity or math.inf) * self.settings.period_days
        return period - first + math.ceil(max(0, units) / usual)

    def _group_deliveries(self) -> dict[DeliveryKey, Delivery]:
        grouped: dict[DeliveryKey, list[OrderLine]] = defaultdict(list)
        for row in self.book.orders:
            if not row.hold:
                grouped[row.order, row.due_date].append(row)
        day_number = {date: self.calendar.day_number(date) for date in {date for _, date in grouped}}
        last_day = self.settings.horizon_days - 1 + self.settings.lookahead_days
        return {
            (order, date): Delivery(
                order,
                date,
                customer=next((row.customer for row in rows if row.customer), ""),
                whole=rows[0].delivery == COMPLETE,
                due=self._due(day_number[date]),
                waits=day_number[date] > last_day and not self.rolling,
                lines=self._merge_lines(rows),
            )
            for (order, date), rows in grouped.items()
        }

    def _due(self, day: int) -> int:
        period = day // self.settings.period_days
        # The last cycle may be cut short by the horizon; a date beyond the horizon is not due within it.
        return max(period, self.horizon) if day >= self.settings.horizon_days else period

    def _merge_lines(self, rows: list[OrderLine]) -> tuple[Line, ...]:
        lines: dict[str, Line] = {}
        for row in rows:
            usual = row.quantity * (self.items[row.item].weight_kg if row.item in self.items else 1)
            quantity, cost = row.quantity, row.priority * (usual if row.late_cost is None else row.late_cost)
            spares = row.spares if row.item in self.items else None
            if earlier := lines.get(row.item):
                quantity += earlier.quantity
                cost += earlier.late_cost
                if earlier.spares is not None:
                    spares = earlier.spares + (spares or 0)
            lines[row.item] = Line(row.item, quantity, cost, spares)
        return tuple(lines.values())

    def _on_hand(self) -> dict[str, Counter[int]]:
        found = {row.item: Counter({0: row.stock}) for row in self.book.items if row.stock}
        found |= {row.product: Counter({0: row.stock}) for row in self.book.products if row.stock}
        for lot in self.book.finishing:
            found.setdefault(lot.item, Counter())[self.calendar.ready_period(lot.ready_date)] += lot.quantity
        return found

    def need_by(self, period: float) -> Counter[str]:
        """The good pieces or units of each code that the lines released by then need, after what is on hand."""
        on_hand = Counter({code: lots.total() for code, lots in self.on_hand.items()})
        return self._demand_by(period)[0] - on_hand

    def _demand_by(self, period: float) -> tuple[Counter[str], Counter[str]]:
        """What the lines released by then order, with the parts of their products; and the spares set for them."""
        if period not in self._demands:
            ordered: Counter[str] = Counter()
            spares: Counter[str] = Counter()
            for row in self.book.orders:
                if row.hold or self.deliveries[row.order, row.due_date].waits or self.release_period(row) > period:
                    continue
                ordered[row.item] += row.quantity
                if self.rolling:
                    spares[row.item] += row.spares or 0
            for product, parts in self.parts.items():
                for item, count in parts.items():
                    ordered[item] += count * max(0, ordered[product] - self.products[product].stock)
            self._demands[period] = ordered, spares
        return self._demands[period]
