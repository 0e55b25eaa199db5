"""The counting model: it decides how many heats of each alloy to melt, not what goes into each.

Every valid plan is a solution that costs no more, so the model's bound holds for the whole problem.
"""

import enum
import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.limits import HeatLimit
from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.draws import Draw, draws_of_claims, draws_of_lots
from foundryplanner.solver.formulation.melting import Melting
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.formulation.rolling import Claims
from foundryplanner.solver.formulation.stock import Stock
from foundryplanner.solver.problem.sequencing import in_cheap_order, sequences_of
from foundryplanner.solver.problem.task import Run, Sequences, Task

HEAVY = 0.4  # of a heat
_LATER_PERIODS = 4  # the longest span of such a row
_MOST_LOT_CUTS = 6000  # beyond this only the cuts for alloys that have had few heats are written


class Detail(enum.Enum):
    """How much of the problem a counting model holds."""

    ROUGH = enum.auto()  # no order of heats and no minimum charge, so that any heat counts are feasible
    SETUPS = enum.auto()  # no pairs of alloys. It is much smaller, and a relaxation unless a pair is a saving
    COUNTS = enum.auto()
    PIECES = enum.auto()  # no pools, so that each heat's pours can be added


class Counting:
    """The program of a task, with the variables that the engines read and fix."""

    def __init__(self, task: Task, detail: Detail = Detail.COUNTS) -> None:
        self.task = task
        self._shop = task.shop
        self.program = Program()
        self.melting = Melting(self.program, task, detail is not Detail.ROUGH, detail is not Detail.SETUPS)
        self.stock = Stock(self.program, task, pooled=detail is not Detail.PIECES)
        self.capacity_rows: dict[tuple[str, int], int] = {}  # by alloy and period
        self.runs: dict[tuple[str, int], list[Run]] = defaultdict(list)  # the free runs that may melt it then
        for run, heats in self.melting.heats.items():
            for alloy in () if run[0].locked else heats:
                self.runs[alloy, run[0].period].append(run)
        self._pools = defaultdict(list)
        for pool in self.stock.pools:
            if pool.made and pool.code in task.moulds:
                self._pools[self._shop.items[pool.code].alloy].append(pool)
        self.claims = task.backlog and Claims(self.program, self.stock, task.backlog, task.shop.horizon)
        self.draws: dict[str, list[Draw]] = {alloy: [] for alloy in task.items_of}
        for draw in draws_of_claims(task, self.claims) if self.claims else draws_of_lots(task, self.stock):
            self.draws[self._shop.items[draw.item].alloy].append(draw)
        self.so_far = {alloy: self._add_up_heats(alloy) for alloy in task.items_of}
        for alloy in task.items_of:
            self._limit_kg(alloy, detail)
            self._limit_heavy_moulds(alloy)
            for limit in task.heat_limits:
                self._keep_to_heat_limit(alloy, limit)
            if detail is not Detail.ROUGH:
                self._limit_measure(alloy, float, float)  # implied, but the solvers round it into their best cuts
        draws = sum(map(len, self.draws.values()))
        for alloy in task.items_of:
            self._require_heats(alloy, sparingly=draws * task.shop.horizon > _MOST_LOT_CUTS)
            if detail is not Detail.ROUGH:
                self._require_later_heats(alloy)

    def heats(self, alloy: str, period: int, worth: Callable[[float], float] = lambda capacity: 1.0) -> Sum:
        """The alloy's free heats in the period, each weighted by what a furnace of its capacity is worth."""
        return [
            (self.melting.heats[run][alloy], worth(self._shop.furnaces[run[1]].capacity_kg))
            for run in self.runs[alloy, period]
        ]

    def _limit_kg(self, alloy: str, detail: Detail) -> None:
        program = self.program
        shop = self._shop
        task = self.task
        lightest = min(task.mould_kg[code] for code in task.items_of[alloy])
        for period in range(shop.horizon):
            runs = self.runs[alloy, period]
            kg = [(pool.made[period], 1 if pool.by_kg else task.mould_kg[pool.code]) for pool in self._pools[alloy]]
            loss = [(v, shop.alloys[alloy].setup_loss_kg) for run in runs for v, _ in self.melting.changes[run][alloy]]
            capacity = self.heats(alloy, period, lambda capacity: -capacity)
            self.capacity_rows[alloy, period] = program.at_most(kg + loss + capacity, 0)
            charges = [(self.melting.heats[run][alloy], shop.furnaces[run[1]].min_charge_kg) for run in runs]
            needs_charge = shop.changeovers or any(least for _, least in charges)
            if needs_charge and detail is not Detail.ROUGH and not shop.alloys[alloy].wash:
                program.at_least(kg + [(heats, -max(least, lightest)) for heats, least in charges], 0)
            for pool in self._pools[alloy]:
                code = pool.code
                if not pool.by_kg and detail is not Detail.ROUGH:
                    self._limit_moulds(code, pool.made[period], alloy, period)

    def _limit_moulds(self, code: str, made: int, alloy: str, period: int) -> None:
        most = self.task.moulds[code]
        kg = self.task.mould_kg[code]
        heats = self.heats(alloy, period, lambda capacity: -min(most, (capacity + TOLERANCE) // kg))
        self.program.at_most([(made, 1), *heats], 0)

    def _keep_to_heat_limit(self, alloy: str, limit: HeatLimit) -> None:
        """A period takes no more than its heats may. Without a ceiling, a heat is full of what takes most by the kg."""
        most_by_kg = max(limit.takes(code) / self.task.mould_kg[code] for code in self.task.items_of[alloy])
        for period in range(self._shop.horizon):
            terms: Sum = [(pool.made[period], limit.takes(pool.code)) for pool in self._pools[alloy]]
            for run in self.runs[alloy, period]:
                furnace = self._shop.furnaces[run[1]]
                most = min(limit.ceiling(furnace.furnace), (furnace.capacity_kg + TOLERANCE) * most_by_kg)
                terms.append((self.melting.heats[run][alloy], -most))
            self.program.at_most(terms, 0)

    def _limit_heavy_moulds(self, alloy: str) -> None:
        """Measures of a mould under which no heat holds more than its furnace's capacity measures."""
        weights = {self.task.mould_kg[code] for code in self.task.items_of[alloy]}
        sizes = {f.capacity_kg for f in self._shop.furnaces.values() if self._shop.may_melt(f, alloy)}
        for size in sorted(sizes):
            if max(weights) > size + TOLERANCE:
                self._limit_measure(alloy, _heavier_than(size), _heavier_than(size))
            for parts in (2, 3, 4):
                mould = _whole_parts(size / parts, -TOLERANCE)
                heat = _whole_parts(size / parts, -TOLERANCE / 2)
                if any(mould(kg) / (parts - 1) > kg / size for kg in weights):
                    self._limit_measure(alloy, mould, heat)

    def _limit_measure(self, alloy: str, mould: Callable[[float], float], heat: Callable[[float], float]) -> None:
        """What has shipped fits the heats so far, and what is poured by the mould fits the heats of its period."""
        program = self.program
        shop = self._shop
        task = self.task
        single = [(p, mould(task.mould_kg[p.code])) for p in self._pools[alloy] if not p.by_kg]
        sizes = [(draw, size * draw.moulds) for draw in self.draws[alloy] if (size := mould(task.mould_kg[draw.item]))]
        for period in range(shop.horizon):
            if mould is not float and any(size for _, size in single):
                poured = [(pool.made[period], -size) for pool, size in single]
                program.at_least(self.heats(alloy, period, heat) + poured, 0)
            if shipped := [(drawn, -size) for draw, size in sizes if (drawn := draw.by(period)) is not None]:
                so_far = [(totals[period], heat(size)) for size, totals in self.so_far[alloy].items()]
                program.at_least(so_far + shipped, 0)

    def _add_up_heats(self, alloy: str) -> dict[float, list[int]]:
        """For each size of furnace, the alloy's heats up to each period: the best variables to branch on."""
        program = self.program
        found = {}
        for size in sorted({furnace.capacity_kg for furnace in self._shop.furnaces.values()}):
            totals = found[size] = [program.variable(integer=True) for _ in range(self._shop.horizon)]
            for period, total in enumerate(totals):
                earlier = [(totals[period - 1], 1.0)] if period else []
                heats = [(n, 1.0) for n, capacity in self.heats(alloy, period, float) if capacity == size]
                program.equal([*earlier, *heats, (total, -1)], 0)
        return found

    def _require_heats(self, alloy: str, sparingly: bool) -> None:
        """What has been drawn has had at least the heats that it would need alone."""
        shop = self._shop
        task = self.task
        largest = max(furnace.capacity_kg for furnace in shop.furnaces.values())
        alloy_heats = sum(task.mould_kg[code] * task.moulds[code] for code in task.items_of[alloy]) / largest
        by_owner: dict[object, list[Draw]] = defaultdict(list)
        for draw in self.draws[alloy]:
            by_owner[draw.owner].append(draw)
        for draws in by_owner.values():
            first = min(draws, key=lambda draw: draw.delay)
            alone = math.ceil(sum(draw.kg_alone for draw in draws) / largest - TOLERANCE)
            for period in range(shop.horizon):
                plenty = alloy_heats * (period + first.delay + 1) / shop.horizon > 2
                if (drawn := first.by(period)) is not None and not (sparingly and plenty):
                    so_far = [(totals[period], -1.0) for totals in self.so_far[alloy].values()]
                    self.program.at_most([(drawn, alone if first.units == 1 else 1 / first.units), *so_far], 0)

    def _require_later_heats(self, alloy: str) -> None:
        """What the limits do not allow until some period needs a heat from that period on."""
        task = self.task
        horizon = self._shop.horizon

        def between(first: int, last: int, weight: float) -> Sum:
            totals = self.so_far[alloy].values()
            return [(each[last], -weight) for each in totals] + [(each[first - 1], weight) for each in totals if first]

        for code in (code for code in task.items_of[alloy] if code in task.moulds_allowed):
            most = [0, *task.moulds_allowed[code]]
            made = self.stock.pool_of[code].made
            for last in range(horizon):
                for first in range(max(0, last - _LATER_PERIODS), last + 1):
                    if (
                        (more := most[last + 1] - most[first])
                        and most[first + 1] > most[first]
                        and most[last + 1] > most[last]
                    ):
                        self.program.at_most(
                            [*((v, 1) for v in made[: last + 1]), *between(first, last, more)], most[first]
                        )
        for draw in self.draws[alloy]:
            if draw.units == 1 and draw.item in task.moulds_allowed:
                first = bisect_left(task.moulds_allowed[draw.item], draw.moulds - TOLERANCE)
                for last in range(first, horizon) if first else ():
                    if (drawn := draw.by(last)) is not None:
                        self.program.at_most([(drawn, 1), *between(first, last, 1)], 0)

    @cached_property
    def heavy(self) -> Vector:
        """For the shipments of each heavy whole delivery, its weight in heats. 0 for all other variables."""
        shop = self._shop
        weights = np.zeros(len(self.program.cost))
        capacity = max((furnace.capacity_kg for furnace in shop.furnaces.values()), default=1)
        for lot, ships in self.stock.ships.items():
            size = sum(shop.weight(code) * count for code, count in lot.contents.items()) / capacity
            if lot.units == 1 and size > HEAVY:
                weights[list(ships.values())] = size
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
        made = {p.code: rounded(values[p.made].cumsum()) for p in self.stock.pools if p.made and not p.by_kg}
        builds = {(code, t): units for code in self._shop.products for t, units in enumerate(made.pop(code)) if units}
        return Outline(self.melting.sequences(values) if sequences is None else sequences, wishes, builds, made)

    def reordered(self, values: Vector) -> Outline:
        """The outline of a solution whose heat counts are whole, but whose order of heats is not."""
        runs = {run: heats for run, heats in self.melting.heats.items() if not run[0].locked}
        counts = Counter({(run, alloy): round(values[n]) for run, heats in runs.items() for alloy, n in heats.items()})
        return self.outline(values, in_cheap_order(self.task, counts))

    def decisions(self, plan: Plan) -> Vector:
        """The plan's heats, moulds, assemblies and shipments as values of the model's variables; NaN for the rest."""
        shop = self._shop
        period_of = self._shop.calendar.period_of
        values = self.melting.values_of(sequences_of(self.task, plan))
        made: Counter[tuple[str, int]] = Counter()
        for heat in set(plan.heats) - set(self.task.locks.heats):
            for pour in heat.pours:
                made[pour.item, period_of[heat.date]] += pour.quantity // shop.items[pour.item].cavities
        for assembly in plan.assemblies:
            made[assembly.product, period_of[assembly.date]] += assembly.quantity
        for pool in self.stock.pools:
            if not pool.by_kg:
                values |= {v: made[pool.code, period] for period, v in enumerate(pool.made)}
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
