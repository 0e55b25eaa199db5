"""The stock side of the counting model: what is poured, assembled, held and shipped, within the limits."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.limits import limit_pours
from foundryplanner.solver.problem.lots import Lot, in_parts, stock_rates
from foundryplanner.solver.problem.task import Task

_MOST_PIECE_VARIABLES = 8000  # beyond this the items of partial lines are pooled too


@dataclass(eq=False)
class Pool:
    """One code counted in pieces, or the items of an alloy that cost the same by the kg, counted in kg."""

    units: dict[str, float]  # code → the pool's units in one piece
    by_kg: bool
    made: list[int] = field(default_factory=list)  # for each period: kg, moulds or assembled units
    levels: list[int] = field(default_factory=list)  # in stock each evening
    moves: dict[int, Sum] = field(default_factory=lambda: defaultdict(list))  # period → what enters and leaves

    @property
    def code(self) -> str:
        """Its code, or one that stands for them all."""
        return next(iter(self.units))


class Stock:
    """Adds the variables and rows of every pool and lot to the program."""

    def __init__(self, program: Program, task: Task, pooled: bool) -> None:
        self._program = program
        self._task = task
        self._shop = task.shop
        self._pooled = pooled
        self.items = task.shop.items
        self.patterns: dict[tuple[str, int], int] = {}  # by item and period: whether it is poured, where that costs
        self.pools = self._pools()
        self.pool_of = {code: pool for pool in self.pools for code in pool.units}
        self.ships = {lot: self._ship(lot) for lot in task.lots}  # period → the units shipped by then
        products = [pool for pool in self.pools if pool.code in self._shop.products]
        for pool in products:
            self._assemble(pool)
        for pool in self.pools:
            matters = bool(pool.moves) or any(stock_rates(self._shop, pool.code))
            if pool not in products:
                self._pour(pool, matters)
            if matters:
                self._balance(pool)
        if cost := self._shop.settings.part_shipment_cost:
            for lots in in_parts(task.lots):
                self._price_part_shipments(lots, cost)
        self._limit_assembly()
        limit_pours(program, task, {code: self.pool_of[code].made for code in task.moulds}, exact=not pooled)
        self._price_patterns()
        self._price_targets()

    def _pools(self) -> list[Pool]:
        shop = self._shop
        task = self._task
        parts = {item for items in shop.parts.values() for item in items}
        partial = {code for lot in task.lots if not lot.delivery.whole for code in lot.contents}
        single = parts | {*shop.on_hand, *task.locked_moulds, *(target.item for target in task.targets)}
        single |= {code for limit in task.limits for code in limit.usage}
        single |= set(filter(task.day_cost, task.moulds))
        if len(partial) * shop.horizon <= _MOST_PIECE_VARIABLES:
            single |= partial
        in_use = parts | {*shop.on_hand, *task.moulds, *(code for lot in task.lots for code in lot.contents)}
        pools: dict[object, Pool] = {code: Pool({code: 1}, False) for code in shop.products}
        for code, item in shop.items.items():
            plain = code in task.moulds and code not in single and item.cavities == 1 and not item.scrap_percent
            if self._pooled and plain and not (shop.rolling or task.heat_limits):
                rates = [round(rate / item.weight_kg, 6) for rate in stock_rates(shop, code)]
                key = item.alloy, shop.finishing_periods(code), *rates
                pools.setdefault(key, Pool({}, True)).units[code] = item.weight_kg
            elif code in in_use:
                pools[code] = Pool({code: 1}, False)
        return list(pools.values())

    def made_by(self, code: str, first: int, last: int) -> tuple[Sum, int]:
        """The moulds or units of a code that is not pooled, made in those periods: free ones, and locked ones."""
        made = self.pool_of[code].made if code in self.pool_of else []
        locked = self._task.locked_moulds.get(code, Counter())
        return [(each, 1.0) for each in made[first : last + 1]], sum(n for t, n in locked.items() if first <= t <= last)

    def most_poured(self, item: str, period: int) -> int:
        """The moulds that could be poured by then if the item had the shop to itself, the locked ones included."""
        task = self._task
        if period < 0:
            return 0
        free = task.moulds_allowed[item][period] if item in task.moulds_allowed else task.moulds.get(item, 0)
        return free + task.locked_pieces(item, period) // self._shop.items[item].cavities

    def _most_shipped(self, lot: Lot, period: int) -> int:
        """Whole units. Without this, a relaxation ships nearly all of a delivery that lacks one piece."""
        shop = self._shop
        most = lot.units
        for code in (code for code in lot.contents if code in shop.items):
            on_hand = sum(pieces for ready, pieces in shop.on_hand.get(code, {}).items() if ready <= period)
            poured = self.most_poured(code, period - shop.finishing_periods(code)) * shop.items[code].cavities
            most = min(most, (on_hand + shop.good_pieces(code, poured)) // lot.contents[code])
        return most

    def _ship(self, lot: Lot) -> dict[int, int]:
        program = self._program
        program.constant += lot.saving[0] * lot.units
        # The pieces of a partial line are whole once the pours are, so they need no branching of their own.
        whole = lot.units == 1 or any(code in self._shop.products for code in lot.contents)
        ships = {
            t: program.variable(lot.saving[t + 1] - lot.saving[t], self._most_shipped(lot, t), whole)
            for t in range(lot.first, self._shop.horizon)
        }
        for earlier, later in pairwise(ships.values()):
            program.at_most([(earlier, 1), (later, -1)], 0)
        for code, count in lot.contents.items():
            pool = self.pool_of[code]
            for period, shipped in ships.items():
                pool.moves[period].append((shipped, -count * pool.units[code]))
                pool.moves[period + 1].append((shipped, count * pool.units[code]))
        return ships

    def _pour(self, pool: Pool, into_stock: bool) -> None:
        program = self._program
        shop = self._shop
        code = pool.code
        most = sum(self._task.moulds.get(each, 0) * units for each, units in pool.units.items())
        if most:
            pool.made = [program.variable(upper=most, integer=not pool.by_kg) for _ in range(shop.horizon)]
            program.at_most([(made, 1) for made in pool.made], most)
        if into_stock and shop.items[code].scrap_percent:
            self._take_off_scrap(pool)
        elif into_stock:
            for period, made in enumerate(pool.made):
                pool.moves[period + shop.finishing_periods(code)].append((made, shop.items[code].cavities))

    def _take_off_scrap(self, pool: Pool) -> None:
        """Good pieces so far are the yield of all that is poured so far, rounded. Only the exact model rounds."""
        program = self._program
        shop = self._shop
        code = pool.code
        item = shop.items[code]
        delay = shop.finishing_periods(code)
        share = 1 - item.scrap_percent / 100
        least = -1 if code in self._task.locked_moulds else 0
        rounding = 0.5 if shop.rolling else 0.0  # to the nearest piece, or down
        margin = 0.0 if shop.rolling else 1e-5  # so that a whole piece is not left over
        remainder: Sum = []
        for period, made in enumerate(pool.made[: max(0, shop.horizon - delay)]):
            good = program.variable(integer=not self._pooled, lower=least)
            pool.moves[period + delay].append((good, 1))
            remainder += [(made, share * item.cavities), (good, -1.0)]
            locked = self._task.locked_pieces(code, period)
            fraction = share * locked + rounding - shop.good_pieces(code, locked)
            program.at_least(remainder, -fraction - 1e-9)
            program.at_most(remainder, 1 - fraction - margin)

    def _assemble(self, pool: Pool) -> None:
        program = self._program
        shop = self._shop
        code = pool.code
        product = shop.products[code]
        for period in range(shop.horizon):
            most = min(shop.need[code], shop.assembly_capacity(period))
            units = program.variable(product.unit_cost, most, True)
            pool.made.append(units)
            pool.moves[period].append((units, 1))
            if product.setup_cost:
                program.at_most([(units, 1), (program.binary(product.setup_cost), -most)], 0)
            for item, count in shop.parts[code].items():
                self.pool_of[item].moves[period].append((units, -count))
        program.at_most([(units, 1) for units in pool.made], shop.need[code])

    def _balance(self, pool: Pool) -> None:
        program = self._program
        shop = self._shop
        code = pool.code
        # The cheapest rates in the pool, so that no plan is priced above its cost.
        holding = min(stock_rates(shop, each)[0] / units for each, units in pool.units.items())
        carry = max(stock_rates(shop, each)[1] / units for each, units in pool.units.items())
        arrivals = defaultdict(int, shop.on_hand.get(code, {}))
        for period in self._task.locked_moulds.get(code, ()):
            before = shop.good_pieces(code, self._task.locked_pieces(code, period - 1))
            after = shop.good_pieces(code, self._task.locked_pieces(code, period))
            arrivals[period + shop.finishing_periods(code)] += after - before
        yesterday: Sum = []
        for period in range(shop.horizon):
            level = program.variable(holding - carry if period == shop.horizon - 1 else holding)
            program.equal([*yesterday, *pool.moves[period], (level, -1)], -arrivals[period])
            yesterday = [(level, 1)]
            pool.levels.append(level)

    def _limit_assembly(self) -> None:
        shop = self._shop
        for period in range(shop.horizon):
            if (most := shop.assembly_capacity(period)) < math.inf:
                self._program.at_most([(self.pool_of[code].made[period], 1) for code in shop.products], most)

    def _price_part_shipments(self, lots: list[Lot], cost: float) -> None:
        """A delivery pays for each period in which it ships, and gets that back once if it is completed."""
        program = self._program
        ships = self.ships
        shipping = {period: program.binary(cost) for period in ships[lots[0]]}
        completed = program.binary(-cost)
        program.at_most([(completed, 1), *((each, -1) for each in shipping.values())], 0)
        for lot in lots if shipping else ():
            program.at_most([(completed, lot.units), (ships[lot][self._shop.horizon - 1], -1)], 0)
            for period, shipped in ships[lot].items():
                earlier = [(ships[lot][period - 1], -1.0)] if period > lot.first else []
                program.at_most([(shipped, 1), *earlier, (shipping[period], -lot.units)], 0)

    def _price_patterns(self) -> None:
        """An item pays once for each period in which it is poured, by a locked heat or a free one."""
        program = self._program
        task = self._task
        for code in filter(task.day_cost, {**task.moulds, **task.locked_moulds}):
            cost = task.day_cost(code)
            locked = task.locked_moulds.get(code, Counter())
            program.constant += cost * len(locked)
            for period, made in enumerate(self.pool_of[code].made if code in task.moulds else ()):
                if period not in locked:
                    self.patterns[code, period] = program.binary(cost)
                    program.at_most([(made, 1), (self.patterns[code, period], -task.moulds[code])], 0)

    def _price_targets(self) -> None:
        for target in self._task.targets:
            made, locked = self.made_by(target.item, target.first, target.last)
            self._program.at_least([*made, (self._program.variable(target.cost), 1)], target.moulds - locked)
