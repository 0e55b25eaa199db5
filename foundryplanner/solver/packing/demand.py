"""The moulds that the placed shipments need, each with the periods in which it may be poured."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from foundryplanner.solver.packing.bins import Bins, Load, Mould
from foundryplanner.solver.packing.knapsack import grams, room_in_grams
from foundryplanner.solver.problem.sequencing import Slot
from foundryplanner.solver.problem.task import Task


class Demand:
    """Keeps each alloy's bins told of its moulds. It checks them by weight; the bins find out whether they fit."""

    def __init__(self, task: Task, slots: Iterable[Slot], hints: Mapping[str, list[int]]) -> None:
        """`hints` are the moulds of each item that the outline pours in each period."""
        self._task = task
        self._shop = task.shop
        self._hints = hints
        horizon = task.shop.horizon
        self.slots = {alloy: [slot for slot in slots if slot.alloy == alloy] for alloy in task.items_of}
        self.bins = {
            alloy: Bins([slot.period for slot in own], [room_in_grams(slot.capacity_kg) for slot in own])
            for alloy, own in self.slots.items()
        }
        self.room = {alloy: [0] * horizon for alloy in self.bins}  # grams in each period, less the moulds due then
        for alloy, bins in self.bins.items():
            for period, room in zip(bins.periods, bins.rooms, strict=True):
                self.room[alloy][period] += room
        self.pieces: dict[str, list[int]] = defaultdict(lambda: [0] * horizon)  # item → what leaves stock each period
        self.moulds: dict[str, Load] = defaultdict(dict)  # item → what that needs
        self.workload = task.locked_workload()

    def set_moulds(self, code: str, load: Load) -> None:
        alloy = self._shop.items[code].alloy
        for sign, moulds in ((-1, self.moulds[code]), (1, load)):
            for mould, count in moulds.items():
                self.room[alloy][mould.last] -= sign * mould.grams * count
                self.workload.add(code, mould.last, sign * count)
        if load != self.moulds[code]:
            self.bins[alloy].change(self.moulds[code], load)
            self.moulds[code] = load

    def cover(self, code: str) -> bool:
        """Brings the item's moulds up to date with its pieces. False if they cannot be had in time."""
        deadlines = self._deadlines(code)
        if deadlines is None or code not in self._task.moulds:
            return deadlines is not None
        if deadlines and self.workload.is_limited(code):
            return self._tie_to_periods(code, deadlines)
        size = grams(self._task.mould_kg[code])
        self.set_moulds(code, {Mould(size, 0, last, code): count for last, count in deadlines.items()})
        return True

    def _deadlines(self, code: str) -> dict[int, int] | None:
        """For each period, the further moulds that must be poured by then. None if that is too soon or too many."""
        shop = self._shop
        deadlines = {}
        on_hand = shop.on_hand.get(code, Counter())
        drawn = moulds = 0
        for period, pieces in enumerate(self.pieces[code]):
            if pieces:
                drawn += pieces
                last = period - shop.finishing_periods(code)
                good = drawn - sum(count for ready, count in on_hand.items() if ready <= period)
                pour = shop.pieces_to_pour(code, good) - self._task.locked_pieces(code, last)
                if (more := pour // shop.items[code].cavities - moulds) > 0:
                    deadlines[last] = more
                    moulds += more
        return None if moulds > self._task.moulds.get(code, 0) or min(deadlines, default=0) < 0 else deadlines

    def _tie_to_periods(self, code: str, deadlines: dict[int, int]) -> bool:
        """A mould that counts against a limit gets one period: as hinted, or else one with room, or else any."""
        alloy = self._shop.items[code].alloy
        size = grams(self._task.mould_kg[code])
        hints = self._hints.get(code, [0] * self._shop.horizon)
        load: Counter[Mould] = Counter()
        self.set_moulds(code, {})
        for last, count in deadlines.items():
            periods = sorted({t for t in self.bins[alloy].periods if t <= last}, reverse=True)
            for choice, period in ((choice, t) for choice in ("hinted", "roomy", "any") for t in periods):
                mould = Mould(size, period, period, code)
                most = {"hinted": hints[period] - load[mould], "roomy": self.room[alloy][period] // size, "any": count}
                if (wanted := min(count, most[choice])) > 0 and (
                    taken := int(min(wanted, self.workload.room(code, period)[0]))
                ):
                    load[mould] += taken
                    count -= taken
                    self.set_moulds(code, dict(load))
            if count:
                return False
        return True
