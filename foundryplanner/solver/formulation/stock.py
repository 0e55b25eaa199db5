"""The stock side of the counting model: what is poured, assembled, held and shipped."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.formulation.melting import Sum
from foundryplanner.solver.problem.lots import Lot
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


class Stock:
    def __init__(self, program: Program, task: Task, pooled: bool) -> None:
        self._program, self._task, self._shop = program, task, task.shop
        self._pooled = pooled
        self.pools = self._pools(pooled)
        self.pool_of = {code: pool for pool in self.pools for code in pool.units}
        self.ships = {lot: self._ship(lot) for lot in task.lots}  # period → the units shipped by then
        for pool in self.pools:
            (self._assemble if next(iter(pool.units)) in self._shop.products else self._pour)(pool)
        for pool in self.pools:
            self._balance(pool)
        self._limit_assembly()
        self._limit_operations()

    def _pools(self, pooled: bool) -> list[Pool]:
        shop, task = self._shop, self._task
        parts = {item for items in shop.parts.values() for item in items}
        partial = {code for lot in task.lots if not lot.delivery.whole for code in lot.contents}
        single = parts | set(shop.on_hand) | set(task.locked_pieces) | set(shop.routings)
        if len(partial) * shop.horizon <= _MOST_PIECE_VARIABLES:
            single |= partial
        in_use = parts | set(shop.on_hand) | {code for lot in task.lots for code in lot.contents}
        pools: dict[object, Pool] = {code: Pool({code: 1}, False) for code in shop.products}
        for code, item in shop.items.items():
            if pooled and code in task.moulds and code not in single and item.cavities == 1 and not item.scrap_percent:
                rates = [round(rate / item.weight_kg, 6) for rate in (shop.holding_cost(code), shop.carry_value(code))]
                key = item.alloy, shop.finishing_periods(code), *rates
                pools.setdefault(key, Pool({}, True)).units[code] = item.weight_kg
            elif code in in_use:
                pools[code] = Pool({code: 1}, False)
        return list(pools.values())

    def _ship(self, lot: Lot) -> dict[int, int]:
        program = self._program
        program.constant += lot.saving[0] * lot.units
        # The pieces of a partial line are whole once the pours are, so they need no branching of their own.
        whole = lot.units == 1 or any(code in self._shop.products for code in lot.contents)
        ships = {
            t: program.variable(lot.saving[t + 1] - lot.saving[t], lot.units, whole)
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

    def _pour(self, pool: Pool) -> None:
        program, shop, code = self._program, self._shop, next(iter(pool.units))
        item, delay = shop.items[code], shop.finishing_periods(code)
        most = sum(self._task.moulds.get(each, 0) * units for each, units in pool.units.items())
        if most:
            pool.made = [program.variable(upper=most, integer=not pool.by_kg) for _ in range(shop.horizon)]
            program.at_most([(made, 1) for made in pool.made], most)
        locked = self._task.locked_pieces.get(code, Counter())
        if not item.scrap_percent or not most:
            for period, made in enumerate(pool.made):
                pool.moves[period + delay].append((made, item.cavities))
            return
        # Good pieces so far are the yield of all that is poured so far, rounded down. Only the exact model rounds.
        share, shortfall = 1 - item.scrap_percent / 100, []
        for period, made in enumerate(pool.made):
            good = program.variable(upper=math.inf, integer=not self._pooled)
            pool.moves[period + delay].append((good, 1))
            shortfall += [(made, share * item.cavities), (good, -1.0)]
            poured = sum(pieces for t, pieces in locked.items() if t <= period)
            fraction = share * poured - shop.good_pieces(code, poured)
            program.lower[good] = -1 if locked else 0
            program.at_least(shortfall, -fraction - 1e-9)
            program.at_most(shortfall, 1 - fraction - 1e-5)

    def _assemble(self, pool: Pool) -> None:
        program, shop, code = self._program, self._shop, next(iter(pool.units))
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
        program, shop, code = self._program, self._shop, next(iter(pool.units))
        # The cheapest rate in the pool, so that no plan is priced above its cost.
        holding = min(shop.holding_cost(each) / units for each, units in pool.units.items())
        carry = max(shop.carry_value(each) / units for each, units in pool.units.items())
        arrivals = defaultdict(int, shop.on_hand.get(code, {}))
        poured = 0
        for period, pieces in sorted(self._task.locked_pieces.get(code, {}).items()):
            good = shop.good_pieces(code, poured + pieces) - shop.good_pieces(code, poured)
            arrivals[period + shop.finishing_periods(code)] += good
            poured += pieces
        yesterday: Sum = []
        for period in range(shop.horizon):
            level = program.variable(holding - carry * (period == shop.horizon - 1))
            program.equal([*yesterday, *pool.moves[period], (level, -1)], -arrivals[period])
            yesterday = [(level, 1)]
            pool.levels.append(level)

    def _limit_assembly(self) -> None:
        shop = self._shop
        for period in range(shop.horizon if shop.settings.assembly_capacity is not None else 0):
            units = [(self.pool_of[code].made[period], 1) for code in shop.products]
            self._program.at_most(units, shop.assembly_capacity(period))

    def _limit_operations(self) -> None:
        shop, task = self._shop, self._task
        for period in range(shop.horizon):
            for operations, minutes in operation_limits(task, period):
                terms = [
                    (self.pool_of[code].made[period], shop.items[code].cavities * steps[name])
                    for code, steps in shop.routings.items()
                    for name in operations
                    if name in steps and code in task.moulds
                ]
                self._program.at_most(terms, minutes)


def operation_limits(task: Task, period: int) -> list[tuple[list[str], float]]:
    """Groups of operations, each with the minutes that it has left after the locked heats."""
    days = len(task.shop.calendar.days_in(period))
    operations = task.shop.operations.values()
    limits = [([each.operation], each.minutes_per_day + each.extra_minutes) for each in operations]
    for stage in dict.fromkeys(each.stage for each in operations if each.extra_minutes):
        lenders = [each for each in operations if each.stage == stage and each.extra_minutes]
        limits.append(([each.operation for each in lenders], sum(each.minutes_per_day for each in lenders)))
    return [
        (names, minutes * days - sum(task.locked_minutes.get((name, period), 0) for name in names))
        for names, minutes in limits
    ]
