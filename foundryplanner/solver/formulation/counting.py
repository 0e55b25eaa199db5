"""The counting model: it decides how many heats of each alloy to melt, not what goes into each.

Every valid plan is a solution that costs no more, so the model's bound holds for the whole problem.
"""

import enum
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.formulation.melting import Melting, Sum
from foundryplanner.solver.formulation.stock import Stock
from foundryplanner.solver.problem.dispatch import Builds, Wishes
from foundryplanner.solver.problem.lots import Lot
from foundryplanner.solver.problem.sequencing import in_cheap_order, sequences_of
from foundryplanner.solver.problem.task import Run, Sequences, Task

HEAVY = 0.4  # of a heat
_MOST_LOT_CUTS = 6000  # beyond this only the cuts for alloys that have had few heats are written


class Detail(enum.Enum):
    ROUGH = enum.auto()  # no order of heats and no minimum charge, so that any heat counts are feasible
    COUNTS = enum.auto()
    PIECES = enum.auto()  # no pools, so that each heat's pours can be added


@dataclass(frozen=True)
class Outline:
    """A solution of the model: a plan but for what goes into each heat."""

    sequences: Sequences
    wishes: Wishes
    builds: Builds
    moulds: dict[str, list[int]]  # item → moulds in each period, for the items that are not pooled


class Counting:
    def __init__(self, task: Task, detail: Detail = Detail.COUNTS) -> None:
        self.task, self._shop = task, task.shop
        self.program = Program()
        self.melting = Melting(self.program, task, ordered=detail is not Detail.ROUGH)
        self.stock = Stock(self.program, task, pooled=detail is not Detail.PIECES)
        self.capacity_rows: dict[tuple[str, int], int] = {}  # by alloy and period
        self.runs: dict[tuple[str, int], list[Run]] = defaultdict(list)  # the free runs that may melt it then
        for run, heats in self.melting.heats.items():
            for alloy in () if run[0].locked else heats:
                self.runs[alloy, run[0].period].append(run)
        self._pools = defaultdict(list)
        for pool in self.stock.pools:
            if pool.made and (code := next(iter(pool.units))) in task.moulds:
                self._pools[self._shop.items[code].alloy].append(pool)
        # alloy → what lots can get only from new heats: lot, item, and the least pieces for a unit
        self.contents: dict[str, list[tuple[Lot, str, int]]] = defaultdict(list)
        for lot in task.lots:
            for code, count in task.from_new_heats(lot).items():
                self.contents[self._shop.items[code].alloy].append((lot, code, count))
        self.so_far = {alloy: self._add_up_heats(alloy) for alloy in task.items_of}
        for alloy in task.items_of:
            self._limit_kg(alloy, detail)
            self._limit_heavy_moulds(alloy)
            if detail is not Detail.ROUGH:
                self._limit_measure(alloy, float, float)  # implied, but the solvers round it into their best cuts
        self._require_heats()

    def _heats(self, alloy: str, period: int, worth: Callable[[float], float]) -> Sum:
        """The alloy's heats in the period, each weighted by what a furnace of its capacity is worth."""
        return [
            (self.melting.heats[run][alloy], worth(self._shop.furnaces[run[1]].capacity_kg))
            for run in self.runs[alloy, period]
        ]

    def _limit_kg(self, alloy: str, detail: Detail) -> None:
        program, shop, task = self.program, self._shop, self.task
        lightest = min(task.mould_kg[code] for code in task.items_of[alloy])
        for period in range(shop.horizon):
            runs = self.runs[alloy, period]
            kg = [
                (pool.made[period], 1 if pool.by_kg else task.mould_kg[next(iter(pool.units))])
                for pool in self._pools[alloy]
            ]
            loss = [(v, shop.alloys[alloy].setup_loss_kg) for run in runs for v, _ in self.melting.changes[run][alloy]]
            capacity = self._heats(alloy, period, lambda capacity: -capacity)
            self.capacity_rows[alloy, period] = program.at_most(kg + loss + capacity, 0)
            charges = [(self.melting.heats[run][alloy], shop.furnaces[run[1]].min_charge_kg) for run in runs]
            needs_charge = shop.changeovers or any(least for _, least in charges)
            if needs_charge and detail is not Detail.ROUGH and not shop.alloys[alloy].wash:
                program.at_least(kg + [(heats, -max(least, lightest)) for heats, least in charges], 0)
            for pool in self._pools[alloy]:
                code = next(iter(pool.units))
                if not pool.by_kg and detail is not Detail.ROUGH:
                    self._limit_moulds(code, pool.made[period], alloy, period)

    def _limit_moulds(self, code: str, made: int, alloy: str, period: int) -> None:
        most, kg = self.task.moulds[code], self.task.mould_kg[code]
        heats = self._heats(alloy, period, lambda capacity: -min(most, (capacity + TOLERANCE) // kg))
        self.program.at_most([(made, 1), *heats], 0)

    def _limit_heavy_moulds(self, alloy: str) -> None:
        """Measures of a mould under which no heat holds more than its furnace's capacity measures."""
        weights = {self.task.mould_kg[code] for code in self.task.items_of[alloy]}
        sizes = {f.capacity_kg for f in self._shop.furnaces.values() if self._shop.may_melt(f, alloy)}
        for size in sorted(sizes):
            if max(weights) > size + TOLERANCE:
                self._limit_measure(alloy, _heavier_than(size), _heavier_than(size))
            for parts in (2, 3, 4):
                mould, heat = _whole_parts(size / parts, -TOLERANCE), _whole_parts(size / parts, -TOLERANCE / 2)
                if any(mould(kg) / (parts - 1) > kg / size for kg in weights):
                    self._limit_measure(alloy, mould, heat)

    def _limit_measure(self, alloy: str, mould: Callable[[float], float], heat: Callable[[float], float]) -> None:
        """What has shipped fits the heats so far, and what is poured by the mould fits the heats of its period."""
        program, shop, task = self.program, self._shop, self.task
        single = [(p, mould(task.mould_kg[next(iter(p.units))])) for p in self._pools[alloy] if not p.by_kg]
        lots = [
            (self.stock.ships[lot], shop.finishing_periods(code), size * task.moulds_for(code, count))
            for lot, code, count in self.contents.get(alloy, ())
            if (size := mould(task.mould_kg[code]))
        ]
        for period in range(shop.horizon):
            if mould is not float and any(size for _, size in single):
                poured = [(pool.made[period], -size) for pool, size in single]
                program.at_least(self._heats(alloy, period, heat) + poured, 0)
            if shipped := [(ships[period + delay], -size) for ships, delay, size in lots if period + delay in ships]:
                so_far = [(totals[period], heat(size)) for size, totals in self.so_far[alloy].items()]
                program.at_least(so_far + shipped, 0)

    def _add_up_heats(self, alloy: str) -> dict[float, list[int]]:
        """For each size of furnace, the alloy's heats up to each period: the best variables to branch on."""
        program, found = self.program, {}
        for size in sorted({furnace.capacity_kg for furnace in self._shop.furnaces.values()}):
            totals = found[size] = [program.variable(integer=True) for _ in range(self._shop.horizon)]
            for period, total in enumerate(totals):
                earlier = [(totals[period - 1], 1.0)] if period else []
                heats = [(n, 1.0) for n, capacity in self._heats(alloy, period, float) if capacity == size]
                program.equal([*earlier, *heats, (total, -1)], 0)
        return found

    def _require_heats(self) -> None:
        """A lot that has shipped has had at least the heats that it would need alone."""
        program, shop, task = self.program, self._shop, self.task
        largest = max((furnace.capacity_kg for furnace in shop.furnaces.values()), default=1)
        kg_of = {k: sum(task.mould_kg[j] * task.moulds[j] for j in items) for k, items in task.items_of.items()}
        many = sum(len(lot.contents) for lot in task.lots) * shop.horizon > _MOST_LOT_CUTS
        for lot, ships in self.stock.ships.items():
            kg: dict[str, float] = defaultdict(float)
            delay: dict[str, int] = {}
            for code, count in task.from_new_heats(lot).items():
                alloy = shop.items[code].alloy
                kg[alloy] += shop.pieces_to_pour(code, count) * shop.items[code].weight_kg
                delay[alloy] = min(delay.get(alloy, shop.horizon), shop.finishing_periods(code))
            for alloy in kg:
                heats = math.ceil(kg[alloy] / largest - TOLERANCE) / lot.units if lot.units == 1 else 1 / lot.units
                for period in ships:
                    if period < delay[alloy] or (many and kg_of[alloy] / largest * (period + 1) / shop.horizon > 2):
                        continue
                    so_far = [(totals[period - delay[alloy]], -1.0) for totals in self.so_far[alloy].values()]
                    program.at_most([(ships[period], heats), *so_far], 0)

    @cached_property
    def heavy(self) -> Vector:
        """For the shipments of each heavy whole delivery, its weight in heats. 0 for all other variables."""
        shop, weights = self._shop, np.zeros(len(self.program.cost))
        capacity = max((furnace.capacity_kg for furnace in shop.furnaces.values()), default=1)
        for lot, ships in self.stock.ships.items():
            size = sum(shop.weight(code) * count for code, count in lot.contents.items()) / capacity
            weights[list(ships.values())] = size * (lot.units == 1 and size > HEAVY)
        return weights

    def outline(self, values: Vector, sequences: Sequences | None = None) -> Outline:
        """Rounds running totals, so that a relaxed solution gives an outline too."""

        def rounded(totals: Iterable[float]) -> list[int]:
            whole = [0, *(math.floor(total + 0.5) for total in totals)]
            return [max(0, later - earlier) for earlier, later in pairwise(whole)]

        wishes = {
            (lot, period): units
            for lot, ships in self.stock.ships.items()
            for period, units in zip(ships, rounded(values[v] for v in ships.values()), strict=True)
            if units
        }
        made = {
            next(iter(p.units)): rounded(values[p.made].cumsum()) for p in self.stock.pools if p.made and not p.by_kg
        }
        builds = {(code, t): units for code in self._shop.products for t, units in enumerate(made.pop(code)) if units}
        return Outline(self.melting.sequences(values) if sequences is None else sequences, wishes, builds, made)

    def reordered(self, values: Vector) -> Outline:
        """The outline of a solution whose heat counts are whole, but whose order of heats is not."""
        runs = {run: heats for run, heats in self.melting.heats.items() if not run[0].locked}
        counts = Counter({(run, alloy): round(values[n]) for run, heats in runs.items() for alloy, n in heats.items()})
        return self.outline(values, in_cheap_order(self.task, counts))

    def decisions(self, plan: Plan) -> Vector:
        """The plan's heats, moulds, assemblies and shipments as values of the model's variables; NaN for the rest."""
        shop, period_of = self._shop, self._shop.calendar.period_of
        values = self.melting.values_of(sequences_of(self.task, plan))
        made: Counter[tuple[str, int]] = Counter()
        for heat in set(plan.heats) - set(self.task.locks.heats):
            for pour in heat.pours:
                made[pour.item, period_of[heat.date]] += pour.quantity // shop.items[pour.item].cavities
        for assembly in plan.assemblies:
            made[assembly.product, period_of[assembly.date]] += assembly.quantity
        for pool in self.stock.pools:
            if not pool.by_kg:
                values |= {v: made[next(iter(pool.units)), period] for period, v in enumerate(pool.made)}
        sent: Counter[tuple[object, str, int]] = Counter()
        for row in plan.shipments:
            sent[(row.order, row.due_date), row.item, period_of[row.date]] += row.quantity
        for lot, ships in self.stock.ships.items():
            code, count = next(iter(lot.contents.items()))
            totals = accumulate(sent.get((lot.delivery.key, code, t), 0) // count for t in ships)
            values |= dict(zip(ships.values(), totals, strict=True))
        found = np.full(len(self.program.cost), np.nan)
        found[list(values)] = list(values.values())
        return found


def _heavier_than(size: float) -> Callable[[float], float]:
    return lambda kg: kg if kg > size + TOLERANCE else 0.0


def _whole_parts(part: float, margin: float) -> Callable[[float], float]:
    """How many parts fit strictly inside a weight."""
    return lambda kg: max(0, math.floor((kg + margin) / part))
