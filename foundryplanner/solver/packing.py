"""Finds room in the heats for the shipments that an outline wishes, and puts off those that do not fit."""

import math
import random
from collections import Counter, defaultdict
from itertools import accumulate

from foundryplanner.solver.bins import Bins, Load, Mould, weight
from foundryplanner.solver.counting import Outline
from foundryplanner.solver.knapsack import grams, room_in_grams
from foundryplanner.solver.lateness import Lot
from foundryplanner.solver.sequencing import Slot
from foundryplanner.solver.stock import operation_limits
from foundryplanner.solver.task import Task

Order = Lot | str  # what draws on castings: a lot that ships, or a product that is assembled

_NONE: Counter[int] = Counter()


class Packing:
    def __init__(self, task: Task, slots: list[Slot], outline: Outline, rounds: int, rng: random.Random) -> None:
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
        limits = [operation_limits(task, period) for period in range(horizon)]
        self._minutes_left = [[minutes for _, minutes in groups] for groups in limits]
        self._minutes = {  # item → minutes of a mould in each group of operations
            code: [task.shop.items[code].cavities * sum(steps.get(n, 0) for n in names) for names, _ in limits[0]]
            for code, steps in task.shop.routings.items()
        }
        self._orders_of: dict[str, dict[Order, None]] = defaultdict(dict)
        wishes = sorted(outline.wishes.items(), key=lambda entry: (entry[0][1], -entry[0][0].density))
        entries: list[tuple[tuple[Order, int], int]] = [*outline.builds.items(), *wishes]
        for (order, period), units in entries:
            self._try_move(order, horizon, period, units)
        for _ in range(2):  # putting a lot off for one alloy can crowd another
            for alloy in self.bins:
                self._relieve(alloy)
        while crowded := [alloy for alloy, bins in self.bins.items() if bins.waiting]:
            for alloy in crowded:
                self._settle(alloy)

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
                    self._orders_of[self._shop.items[code].alloy][order] = None

    def _try_move(self, order: Order, source: int, target: int, units: int, pack: bool = False) -> bool:
        """Moves units to another period, where the horizon means unplanned, or else leaves all as it was."""
        wanted = {code: self.wanted[code] for code in self._castings(order)}
        alloys = [k for k in dict.fromkeys(self._shop.items[code].alloy for code in wanted) if k in self.bins]
        snapshots = [self.bins[alloy].snapshot() for alloy in alloys]
        self._claim(order, source, target, units)
        done = all(self._cover(code) for code in wanted if code in self._task.moulds or self._due(code) is None)
        if done and pack:
            done = all(min(accumulate(self._room[alloy])) >= 0 for alloy in alloys)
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
                self._put_off(alloy, period, excess)

    def _settle(self, alloy: str) -> None:
        bins = self.bins[alloy]
        self._relieve(alloy)
        if not bins.pack(self._rounds, 32, self._rng):
            period = min(mould.last for mould in bins.waiting)
            stuck = {mould: count for mould, count in bins.waiting.items() if mould.last == period}
            unused = sum(self._room[alloy][: period + 1])
            self.losses.setdefault((alloy, period), unused / 1000)
            heaviest = max(stuck)
            largest = max((room for t, room in zip(bins.periods, bins.rooms, strict=True) if t <= period), default=0)
            # With plenty of room to spare it is this mould that has no place, and putting off others is no help.
            hopeless = heaviest.grams > largest or unused > heaviest.grams or heaviest.first == period > 0
            self._put_off(alloy, period, max(1, weight(stuck) - unused), heaviest.item if hopeless else None)

    def _put_off(self, alloy: str, period: int, excess: int, item: str | None = None) -> None:
        """Moves past the period the lot that frees the excess most cheaply."""
        shop, horizon = self._shop, self._shop.horizon
        choices: list[tuple[float, int, Order, int, int, int]] = []
        for order in self._orders_of[alloy]:
            castings = [
                (grams(shop.items[code].weight_kg * count), shop.finishing_periods(code))
                for code, count in self._castings(order).items()
                if shop.items[code].alloy == alloy and item in (None, code) and self.wanted[code]
            ]
            for source, placed in self.placed[order].items():
                if placed and (within := [pair for pair in castings if source - pair[1] <= period or item]):
                    size = sum(size for size, _ in within)
                    target = min(horizon, max(source, period + max(delay for _, delay in within)) + 1)
                    units = min(placed, -(-excess // size))
                    loss = math.inf if isinstance(order, str) else order.gain[source] - order.gain[target]
                    choices.append(
                        (loss * units / min(excess, size * units), len(choices), order, source, target, units)
                    )
        if not choices:  # a mould tied to an earlier period than its lot's
            tied = next(
                m.item
                for load in self.wanted.values()
                for m in load
                if m.last <= period and shop.items[m.item].alloy == alloy
            )
            return self._put_off(alloy, period, excess, tied)
        *_, order, source, target, units = min(choices)
        if not self._try_move(order, source, target, units):
            self._claim(order, source, horizon, units)
            for code in self._castings(order):
                if code in self._task.moulds and not self._cover(code):
                    self._want(code, {})
        return None

    def pull_in(self) -> None:
        """Ships sooner, or at all, whatever the room that is left allows."""
        horizon = self._shop.horizon
        lots = [lot for lot in self._task.lots if len(self._castings(lot)) == len(lot.contents)]
        for lot in sorted(lots, key=lambda lot: -lot.density):
            placed = self.placed[lot]
            sources = [(t, units) for t, units in sorted(placed.items()) if units]
            for source, units in (*sources, (horizon, lot.units - placed.total())):
                for target, batch in self._units_with_room(lot, source) if units and source > lot.first else ():
                    batch = min(units, batch)
                    while batch > 0 and units and lot.gain[target] > lot.gain[source] + 1e-9:
                        if self._try_move(lot, source, target, min(batch, units), pack=True):
                            units -= min(batch, units)
                        batch //= 2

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
