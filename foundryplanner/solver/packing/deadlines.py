"""Finds room in the heats for the shipments that an outline wishes, and puts off those that do not fit."""

import math
import random
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

from foundryplanner.model.plan import Plan
from foundryplanner.solver.formulation.counting import Outline
from foundryplanner.solver.formulation.stock import operation_limits
from foundryplanner.solver.packing.bins import Bins, Load, Mould, weight
from foundryplanner.solver.packing.knapsack import grams, room_in_grams
from foundryplanner.solver.problem.lots import Lot
from foundryplanner.solver.problem.sequencing import Slot
from foundryplanner.solver.problem.task import Task

Order = Lot | str  # what draws on castings: a lot that ships, or a product that is assembled

_NONE: Counter[int] = Counter()


class _Delay(NamedTuple):
    order: Order
    source: int
    target: int
    units: int
    loss: float


class Packing:
    def __init__(
        self, task: Task, slots: list[Slot], outline: Outline, rounds: int, rng: random.Random, like: Plan | None
    ) -> None:
        """An alloy whose moulds all fit where the plan `like` has them is packed that way."""
        self._task, self._shop, self._hints, self._rounds, self._rng = task, task.shop, outline.moulds, rounds, rng
        horizon = task.shop.horizon
        self.slots = {alloy: [slot for slot in slots if slot.alloy == alloy] for alloy in task.items_of}
        self.bins = {
            alloy: Bins([slot.period for slot in own], [room_in_grams(slot.capacity_kg) for slot in own])
            for alloy, own in self.slots.items()
        }
        self.placed: dict[Order, Counter[int]] = defaultdict(Counter)
        self.wanted: dict[str, Load] = defaultdict(dict)  # item → its moulds
        self.losses: dict[tuple[str, int], float] = {}  # alloy, period → kg that fitted by weight, but not as moulds
        self._claims: dict[str, list[int]] = defaultdict(lambda: [0] * horizon)
        self._room = {alloy: [0] * horizon for alloy in self.bins}  # grams, less the moulds that are due then
        for alloy, bins in self.bins.items():
            for period, room in zip(bins.periods, bins.rooms, strict=True):
                self._room[alloy][period] += room
        self._holding_rate = {  # for a gram
            alloy: min(task.shop.holding_cost(code) / task.shop.weight(code) for code in codes) / 1000
            for alloy, codes in task.items_of.items()
        }
        limits = [operation_limits(task, period) for period in range(horizon)]
        self._minutes_left = [[minutes for _, minutes in groups] for groups in limits]
        self._minutes = {  # item → minutes of a mould in each group of operations
            code: [task.shop.items[code].cavities * sum(steps.get(n, 0) for n in names) for names, _ in limits[0]]
            for code, steps in task.shop.routings.items()
        }
        # alloy → what has drawn on it → item, grams in a unit, finishing periods
        self._orders_of: dict[str, dict[Order, set[tuple[str, int, int]]]] = defaultdict(lambda: defaultdict(set))
        wishes = sorted(outline.wishes.items(), key=lambda entry: (entry[0][1], -entry[0][0].density))
        entries: list[tuple[tuple[Order, int], int]] = [*outline.builds.items(), *wishes]
        for (order, period), units in entries:
            self._try_move(order, horizon, period, units)
        self.changed = set(self.bins) - self._copy(like) if like else set(self.bins)
        self._spent: dict[tuple[str, int], tuple[float, int]] = {}  # on putting lots off then: the cost and the grams
        for _ in range(2):  # putting a lot off for one alloy can crowd another
            for alloy in self.bins:
                self._relieve(alloy)
        while crowded := [alloy for alloy, bins in self.bins.items() if bins.waiting]:
            for alloy in crowded:
                self._settle(alloy)

    def _copy(self, plan: Plan) -> set[str]:
        """Gives the alloys whose heats are just as in the plan."""
        shop, same = self._shop, set()
        pours: dict[str, dict[tuple[int, str], list[dict[str, int]]]] = defaultdict(lambda: defaultdict(list))
        for heat in plan.heats:
            if heat not in self._task.locks.heats:
                moulds = {pour.item: pour.quantity // shop.items[pour.item].cavities for pour in heat.pours}
                pours[heat.alloy][shop.calendar.period_of[heat.date], heat.furnace].append(moulds)
        for alloy, bins in self.bins.items():
            before = (pours[alloy][slot.period, slot.run[1]] for slot in self.slots[alloy])
            loads = [heats.pop(0) if heats else {} for heats in before]
            if bins.copy(loads) and [sum(each.values()) for each in loads] == [sum(b.values()) for b in bins.loads]:
                same.add(alloy)
        return {alloy for alloy in same if all(self.bins[alloy].loads)}

    def _castings(self, order: Order) -> dict[str, int]:
        if isinstance(order, str):
            return self._shop.parts[order]
        return {code: count for code, count in order.contents.items() if code in self._shop.items}

    def moulds_within_operations(self, code: str, period: int, most: int) -> int:
        pairs = zip(self._minutes_left[period], self._minutes.get(code, ()), strict=False)
        return max(0, min([most] + [math.floor(left / each + 1e-9) for left, each in pairs if each]))

    def use_operations(self, code: str, period: int, moulds: int) -> None:
        for group, minutes in enumerate(self._minutes.get(code, ())):
            self._minutes_left[period][group] -= minutes * moulds

    def _want(self, code: str, load: Load) -> None:
        alloy = self._shop.items[code].alloy
        for sign, moulds in ((-1, self.wanted[code]), (1, load)):
            for mould, count in moulds.items():
                self._room[alloy][mould.last] -= sign * mould.grams * count
                self.use_operations(code, mould.last, sign * count)
        if load != self.wanted[code]:
            self.bins[alloy].change(self.wanted[code], load)
            self.wanted[code] = load

    def _due(self, code: str) -> dict[int, int] | None:
        """The moulds that must be poured by each period to meet the item's claims; None if that cannot be."""
        shop, due = self._shop, {}
        on_hand, locked = shop.on_hand.get(code, _NONE), self._task.locked_pieces.get(code, _NONE)
        claimed = moulds = 0
        for period, pieces in enumerate(self._claims[code]):
            if pieces:
                claimed, last = claimed + pieces, period - shop.finishing_periods(code)
                good = claimed - sum(count for ready, count in on_hand.items() if ready <= period)
                pour = shop.pieces_to_pour(code, good) - sum(count for t, count in locked.items() if t <= last)
                if (more := pour // shop.items[code].cavities - moulds) > 0:
                    due[last], moulds = more, moulds + more
        return None if moulds > self._task.moulds.get(code, 0) or min(due, default=0) < 0 else due

    def _cover(self, code: str) -> bool:
        """Wants the item's moulds. One that takes operation minutes is tied to a period that has them."""
        due = self._due(code)
        if due is None:
            return False
        size = grams(self._task.mould_kg[code])
        if code not in self._minutes or not due:
            self._want(code, {Mould(size, 0, last, code): count for last, count in due.items()})
            return True
        alloy, load = self._shop.items[code].alloy, Counter[Mould]()
        self._want(code, {})
        hints = self._hints.get(code, [0] * self._shop.horizon)
        for last, count in due.items():
            for choice in ("hinted", "roomy", "any"):
                for period in sorted({t for t in self.bins[alloy].periods if t <= last}, reverse=True):
                    mould = Mould(size, period, period, code)
                    most = {"hinted": hints[period] - load[mould], "roomy": self._room[alloy][period] // size}
                    if taken := self.moulds_within_operations(code, period, min(count, most.get(choice, count))):
                        load[mould] += taken
                        count -= taken
                        self._want(code, dict(load))
            if count:
                return False
        return True

    def _claim(self, order: Order, source: int, target: int, units: int) -> None:
        for period, change in ((source, -units), (target, units)):
            if period < self._shop.horizon:
                self.placed[order][period] += change
                for code, count in self._castings(order).items():
                    self._claims[code][period] += change * count
                    item, delay = self._shop.items[code], self._shop.finishing_periods(code)
                    self._orders_of[item.alloy][order].add((code, grams(item.weight_kg * count), delay))

    def _try_move(self, order: Order, source: int, target: int, units: int, gain: float | None = None) -> bool:
        """Moves units to another period, where the horizon means unplanned, or else leaves all as it was.

        With a `gain` the moulds must be packed at once, and add less than that to the cost of holding.
        """
        wanted = {code: self.wanted[code] for code in self._castings(order)}
        alloys = [k for k in dict.fromkeys(self._shop.items[code].alloy for code in wanted) if k in self.bins]
        snapshots = [self.bins[alloy].snapshot() for alloy in alloys]
        affordable = 0.0 if gain is None else self._holding(alloys) + gain
        self._claim(order, source, target, units)
        done = all(self._cover(code) for code in wanted if code in self._task.moulds or self._due(code) is None)
        if done and gain is not None:
            done = all(min(accumulate(self._room[k])) >= 0 for k in alloys) and self._holding(alloys) < affordable
            done = done and all(self.bins[alloy].pack(min(self._rounds // 2, 5), 6, self._rng) for alloy in alloys)
        if not done:
            self._claim(order, target, source, units)
            for code, load in wanted.items():
                if code in self._task.moulds:
                    self._want(code, load)
            for alloy, snapshot in zip(alloys, snapshots, strict=True):
                self.bins[alloy].restore(snapshot)
        return done

    def _relieve(self, alloy: str) -> None:
        """Puts lots off until the alloy's moulds fit by weight."""
        for period in range(self._shop.horizon):
            while (excess := -sum(self._room[alloy][: period + 1])) > 0:
                self._put_off(self._cheapest(alloy, period, excess))

    def _settle(self, alloy: str) -> None:
        """Packs the alloy, or else puts off one lot.

        Cheap lots make way for a mould that is stuck, twice the weight each time, until they have cost as much as
        putting off the mould's own lot.
        """
        bins = self.bins[alloy]
        self._relieve(alloy)
        if bins.pack(self._rounds, 32, self._rng):
            return
        period = min(mould.last for mould in bins.waiting)
        stuck = {mould: count for mould, count in bins.waiting.items() if mould.last == period}
        unused, heaviest = sum(self._room[alloy][: period + 1]), max(stuck)
        self.losses.setdefault((alloy, period), unused / 1000)
        spent, freed = self._spent.get((alloy, period), (0.0, 0))
        excess = max(weight(stuck) - unused, min(weight(stuck), 2 * freed), min(stuck).grams // 8 + 1)
        delay = self._cheapest(alloy, period, excess, heaviest.item)
        rooms = [room for t, room in zip(bins.periods, bins.rooms, strict=True) if heaviest.first <= t <= period]
        if heaviest.grams <= max(rooms, default=0) and not heaviest.first == period > 0:
            other = self._cheapest(alloy, period, excess)
            delay = other if spent + other.loss < delay.loss else delay
        self._spent[alloy, period] = spent + delay.loss, excess
        self._put_off(delay)

    def _cheapest(self, alloy: str, period: int, excess: int, item: str | None = None) -> _Delay:
        """The move past the period that frees the excess most cheaply."""
        shop, horizon = self._shop, self._shop.horizon
        choices: list[tuple[float, _Delay]] = []
        for order, castings in self._orders_of[alloy].items():
            for source, placed in self.placed[order].items():
                within = placed and [
                    (size, delay)
                    for code, size, delay in castings
                    if (code == item if item else source - delay <= period) and self.wanted[code]
                ]
                if within:
                    size = sum(size for size, _ in within)
                    target = min(horizon, max(source, period + max(delay for _, delay in within)) + 1)
                    units = min(placed, -(-excess // size))
                    loss = math.inf if isinstance(order, str) else (order.saving[source] - order.saving[target]) * units
                    choices.append((loss / min(excess, size * units), _Delay(order, source, target, units, loss)))
        if choices:
            return min(choices, key=lambda choice: choice[0])[1]
        # A mould is tied to an earlier period than its lot's.
        moulds = (mould for load in self.wanted.values() for mould in load if mould.last <= period)
        return self._cheapest(alloy, period, excess, next(m.item for m in moulds if shop.items[m.item].alloy == alloy))

    def _put_off(self, delay: _Delay) -> None:
        order, source, target, units, _ = delay
        self.changed.update(self._shop.items[code].alloy for code in self._castings(order))
        if not self._try_move(order, source, target, units):
            self._claim(order, source, self._shop.horizon, units)
            for code in self._castings(order):
                if code in self._task.moulds and not self._cover(code):
                    self._want(code, {})

    def pull_in(self) -> None:
        """Ships sooner, or at all, whatever the room that is left allows, where that pays."""
        shop, horizon = self._shop, self._shop.horizon
        lots = [
            lot
            for lot in self._task.lots
            if len(self._castings(lot)) == len(lot.contents)
            and any(shop.items[code].alloy in self.changed for code in lot.contents)
        ]
        for lot in sorted(lots, key=lambda lot: -lot.density):
            placed = self.placed[lot]
            sources = [(t, units) for t, units in sorted(placed.items()) if units]
            for source, units in (*sources, (horizon, lot.units - placed.total())):
                for target, batch in self._units_with_room(lot, source) if units and source > lot.first else ():
                    batch, gain = (
                        min(units, batch),
                        min(worth[target] - worth[source] for worth in (lot.saving, lot.gain)),
                    )
                    while batch > 0 and units and gain > 0:
                        moved = min(batch, units)
                        if self._try_move(lot, source, target, moved, gain * moved):
                            units -= moved
                        batch //= 2

    def _holding(self, alloys: list[str]) -> float:
        """About what it costs to hold the moulds that must be poured before they are due."""
        cost = 0.0
        for alloy in alloys:
            early = 0
            for room in reversed(self._room[alloy]):
                early = max(0, early - room)
                cost += early * self._holding_rate[alloy]
        return cost

    def _units_with_room(self, lot: Lot, source: int) -> list[tuple[int, int]]:
        """For each earlier period, a quick upper limit by weight on the units that could ship then instead."""
        shop, sizes = self._shop, Counter[str]()
        most = dict.fromkeys(range(lot.first, source), lot.units)
        if not any(shop.finishing_periods(code) for code in lot.contents):
            for code, count in lot.contents.items():
                if code in self._task.moulds and code not in shop.on_hand and code not in self._task.locked_pieces:
                    sizes[shop.items[code].alloy] += grams(shop.items[code].weight_kg * count)
        for alloy, size in sizes.items():
            spare, units = list(accumulate(self._room[alloy])), lot.units
            for target in reversed(most):
                units = min(units, spare[target] // size)
                most[target] = min(most[target], units)
        return [(target, units) for target, units in most.items() if units > 0]
