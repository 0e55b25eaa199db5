"""Finds room in the heats for the shipments that an outline wishes. It puts off those that do not fit, and brings
others forward into the room that is left."""

import math
import random
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

from foundryplanner.model.plan import Plan
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.packing.bins import weight
from foundryplanner.solver.packing.demand import Demand
from foundryplanner.solver.packing.knapsack import grams
from foundryplanner.solver.problem.lots import Lot
from foundryplanner.solver.problem.sequencing import Slot
from foundryplanner.solver.problem.task import Task

Consumer = Lot | str  # what takes castings out of stock: a lot that ships, or a product that is assembled
_WIDE = 32  # heats that a round of packing refills for a whole alloy
_NARROW = 6  # the same, for one more lot
_NARROW_ROUNDS = 5


class _Casting(NamedTuple):
    item: str
    grams: int  # in a unit of its consumer
    finishing: int  # periods


class _Delay(NamedTuple):
    consumer: Consumer
    source: int
    target: int  # the horizon stands for not at all
    units: int
    loss: float


class Packer:
    """The packing of one outline's heats, while its shipments are moved."""

    def __init__(self, task: Task, slots: list[Slot], outline: Outline, rounds: int, rng: random.Random) -> None:
        """`rounds` is how hard to try at packing an alloy."""
        self._task = task
        self._shop = task.shop
        self._rounds = rounds
        self._rng = rng
        self.demand = Demand(task, slots, outline.moulds)
        self.placed: dict[Consumer, Counter[int]] = defaultdict(Counter)  # period → units
        self.changed = set(self.demand.bins)  # the alloys that are not packed as in the plan that was copied
        self.losses: dict[tuple[str, int], float] = {}  # alloy, period → kg that fitted by weight, but not as moulds
        self._consumers: dict[str, dict[Consumer, set[_Casting]]] = defaultdict(lambda: defaultdict(set))  # by alloy
        self._made_way: dict[tuple[str, int], tuple[float, int]] = {}  # for stuck moulds: the cost and grams so far
        self._gram_holding = {
            alloy: min(task.shop.holding_cost(code) / task.shop.weight(code) for code in codes) / 1000
            for alloy, codes in task.items_of.items()
        }
        wishes = sorted(outline.wishes.items(), key=lambda entry: (entry[0][1], -entry[0][0].density))
        entries: list[tuple[tuple[Consumer, int], int]] = [*outline.builds.items(), *wishes]
        for (consumer, period), units in entries:
            self._try_move(consumer, task.shop.horizon, period, units)

    def copy(self, plan: Plan) -> None:
        """Packs as the plan does each alloy whose moulds all fit that way."""
        shop = self._shop
        pours: dict[tuple[str, int, str], list[dict[str, int]]] = defaultdict(list)  # by alloy, period and furnace
        for heat in plan.heats:
            if heat not in self._task.locks.heats:
                moulds = {pour.item: pour.quantity // shop.items[pour.item].cavities for pour in heat.pours}
                pours[heat.alloy, shop.calendar.period_of[heat.date], heat.furnace].append(moulds)
        for alloy, bins in self.demand.bins.items():
            alike = (pours[alloy, slot.period, slot.run[1]] for slot in self.demand.slots[alloy])
            loads = [heats.pop(0) if heats else {} for heats in alike]
            counts = [sum(load.values()) for load in loads]
            if bins.copy(loads) and all(counts) and counts == [sum(load.values()) for load in bins.loads]:
                self.changed.discard(alloy)

    def pack(self) -> None:
        """Puts consumers off until every mould has a heat."""
        for _ in range(2):  # putting a lot off for one alloy can crowd another
            for alloy in self.demand.bins:
                self._fit_by_weight(alloy)
        while crowded := [alloy for alloy, bins in self.demand.bins.items() if bins.waiting]:
            for alloy in crowded:
                self._fit_by_weight(alloy)
                if not self.demand.bins[alloy].pack(self._rounds, _WIDE, self._rng):
                    self._make_way(alloy)

    def bring_forward(self) -> None:
        """Ships sooner, or at all, whatever the room that is left allows, where that pays."""
        shop = self._shop
        lots = [lot for lot in self._task.lots if len(self._castings(lot)) == len(lot.contents)]
        lots = [lot for lot in lots if any(shop.items[code].alloy in self.changed for code in lot.contents)]
        for lot in sorted(lots, key=lambda lot: -lot.density):
            placed = self.placed[lot]
            for source, units in (*sorted((+placed).items()), (shop.horizon, lot.units - placed.total())):
                if units and source > lot.first:
                    self._bring_units_forward(lot, source, units)

    def _bring_units_forward(self, lot: Lot, source: int, units: int) -> None:
        """To the earliest periods that have room, in batches that halve when one does not fit."""
        for target, most in self._units_with_room(lot, source):
            gain = min(worth[target] - worth[source] for worth in (lot.saving, lot.gain))
            batch = min(units, most)
            while batch > 0 and units and gain > 0:
                moved = min(batch, units)
                if self._try_move(lot, source, target, moved, gain * moved):
                    units -= moved
                batch //= 2

    def _units_with_room(self, lot: Lot, source: int) -> list[tuple[int, int]]:
        """For each earlier period, a quick upper limit by weight on the units that could ship then instead."""
        shop = self._shop
        task = self._task
        sizes: Counter[str] = Counter()
        if not any(shop.finishing_periods(code) for code in lot.contents):
            for code, count in lot.contents.items():
                if code in task.moulds and code not in shop.on_hand and code not in task.locked_moulds:
                    sizes[shop.items[code].alloy] += grams(shop.items[code].weight_kg * count)
        most = dict.fromkeys(range(lot.first, source), lot.units)
        for alloy, size in sizes.items():
            spare = list(accumulate(self.demand.room[alloy]))
            units = lot.units
            for target in reversed(most):
                units = min(units, spare[target] // size)
                most[target] = min(most[target], units)
        return [(target, units) for target, units in most.items() if units > 0]

    def _castings(self, consumer: Consumer) -> dict[str, int]:
        if isinstance(consumer, str):
            return self._shop.parts[consumer]
        return {code: count for code, count in consumer.contents.items() if code in self._shop.items}

    def _move(self, consumer: Consumer, source: int, target: int, units: int) -> None:
        for period, change in ((source, -units), (target, units)):
            if period < self._shop.horizon:
                self.placed[consumer][period] += change
                for code, count in self._castings(consumer).items():
                    item = self._shop.items[code]
                    self.demand.pieces[code][period] += change * count
                    casting = _Casting(code, grams(item.weight_kg * count), self._shop.finishing_periods(code))
                    self._consumers[item.alloy][consumer].add(casting)

    def _try_move(self, consumer: Consumer, source: int, target: int, units: int, gain: float | None = None) -> bool:
        """Moves units to another period, or else leaves all as it was.

        With a `gain` the moulds must be packed at once, and add less than that to the cost of holding.
        """
        demand = self.demand
        moulds = {code: demand.moulds[code] for code in self._castings(consumer)}
        alloys = [k for k in dict.fromkeys(self._shop.items[code].alloy for code in moulds) if k in demand.bins]
        snapshots = [demand.bins[alloy].snapshot() for alloy in alloys]
        affordable = 0.0 if gain is None else self._holding(alloys) + gain
        self._move(consumer, source, target, units)
        if all(map(demand.cover, moulds)) and (gain is None or self._packs_at_once(alloys, affordable)):
            return True
        self._move(consumer, target, source, units)
        for code, load in moulds.items():
            if code in self._task.moulds:
                demand.set_moulds(code, load)
        for alloy, snapshot in zip(alloys, snapshots, strict=True):
            demand.bins[alloy].restore(snapshot)
        return False

    def _packs_at_once(self, alloys: list[str], affordable: float) -> bool:
        if any(min(accumulate(self.demand.room[alloy])) < 0 for alloy in alloys) or self._holding(alloys) >= affordable:
            return False
        rounds = min(self._rounds // 2, _NARROW_ROUNDS)
        return all(self.demand.bins[alloy].pack(rounds, _NARROW, self._rng) for alloy in alloys)

    def _holding(self, alloys: list[str]) -> float:
        """About what it costs to hold the moulds that must be poured before they are due."""
        cost = 0.0
        for alloy in alloys:
            early = 0
            for room in reversed(self.demand.room[alloy]):
                early = max(0, early - room)
                cost += early * self._gram_holding[alloy]
        return cost

    def _fit_by_weight(self, alloy: str) -> None:
        for period in range(self._shop.horizon):
            while (excess := -sum(self.demand.room[alloy][: period + 1])) > 0:
                self._put_off(self._cheapest_delay(alloy, period, excess))

    def _make_way(self, alloy: str) -> None:
        """Puts off one consumer, for the moulds that are stuck.

        Cheap lots make way first, twice the weight each time, until they have cost as much as putting off the heaviest
        stuck mould's own lot.
        """
        bins = self.demand.bins[alloy]
        period = min(mould.last for mould in bins.waiting)
        stuck = {mould: count for mould, count in bins.waiting.items() if mould.last == period}
        heaviest = max(stuck)
        unused = sum(self.demand.room[alloy][: period + 1])
        self.losses.setdefault((alloy, period), unused / 1000)
        spent, freed = self._made_way.get((alloy, period), (0.0, 0))
        excess = max(weight(stuck) - unused, min(weight(stuck), 2 * freed), min(stuck).grams // 8 + 1)
        delay = self._cheapest_delay(alloy, period, excess, heaviest.item)
        rooms = [room for t, room in zip(bins.periods, bins.rooms, strict=True) if heaviest.first <= t <= period]
        tied = heaviest.first == period > 0
        if heaviest.grams <= max(rooms, default=0) and not tied:
            other = self._cheapest_delay(alloy, period, excess)
            delay = other if spent + other.loss < delay.loss else delay
        self._made_way[alloy, period] = spent + delay.loss, excess
        self._put_off(delay)

    def _cheapest_delay(self, alloy: str, period: int, excess: int, item: str | None = None) -> _Delay:
        """The move past the period that frees the excess grams most cheaply, of that item if one is given."""
        choices: list[tuple[float, _Delay]] = []
        for consumer, castings in self._consumers[alloy].items():
            for source, placed in self.placed[consumer].items():
                within = placed and [
                    each
                    for each in castings
                    if (each.item == item if item else source - each.finishing <= period)
                    and self.demand.moulds[each.item]
                ]
                if within:
                    size = sum(each.grams for each in within)
                    target = min(self._shop.horizon, max(source, period + max(each.finishing for each in within)) + 1)
                    units = min(placed, math.ceil(excess / size))
                    each_loss = (
                        math.inf if isinstance(consumer, str) else consumer.saving[source] - consumer.saving[target]
                    )
                    delay = _Delay(consumer, source, target, units, each_loss * units)
                    choices.append((delay.loss / min(excess, size * units), delay))
        if choices:
            return min(choices, key=lambda choice: choice[0])[1]
        # A mould is tied to an earlier period than its lot's.
        early = (mould.item for load in self.demand.moulds.values() for mould in load if mould.last <= period)
        return self._cheapest_delay(alloy, period, excess, next(j for j in early if self._shop.items[j].alloy == alloy))

    def _put_off(self, delay: _Delay) -> None:
        """Out of the plan altogether, if it cannot go to its target."""
        consumer, source, target, units, _ = delay
        self.changed.update(self._shop.items[code].alloy for code in self._castings(consumer))
        if not self._try_move(consumer, source, target, units):
            self._move(consumer, source, self._shop.horizon, units)
            for code in self._castings(consumer):
                if code in self._task.moulds and not self.demand.cover(code):
                    self.demand.set_moulds(code, {})
