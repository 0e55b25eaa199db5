"""Packing the moulds of one alloy into its heats, each mould within its own range of periods."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from foundryplanner.solver.packing.knapsack import fullest


class Mould(NamedTuple):
    """A mould of an item, which may be poured from period `first` to period `last`."""

    grams: int
    first: int
    last: int
    item: str


Load = dict[Mould, int]
Snapshot = tuple[list[Load], list[int], Load]


def weight(load: Load) -> int:
    """In grams."""
    return sum([mould.grams * count for mould, count in load.items()])


def joined(load: Load, other: Load, sign: int = 1) -> Load:
    """The two loads together, or with a `sign` of -1 the first without the second."""
    total = load | {mould: load.get(mould, 0) + sign * count for mould, count in other.items()}
    return {mould: count for mould, count in total.items() if count}


def best_load(room: int, moulds: list[Mould], counts: Load) -> Load:
    """The fullest load; of equally full ones, one that favours the moulds listed first."""
    taken = fullest(room, [mould.grams for mould in moulds], [counts[mould] for mould in moulds])
    return {mould: count for mould, count in zip(moulds, taken, strict=True) if count}


class Bins:
    """Loads are replaced, never changed in place, so that a snapshot is a shallow copy."""

    def __init__(self, periods: list[int], rooms: list[int]) -> None:
        self.periods = periods  # of the heats, in time order
        self.rooms = rooms
        self.loads: list[Load] = [{} for _ in rooms]
        self.waiting: Load = {}
        self._gaps = list(rooms)

    def snapshot(self) -> Snapshot:
        """The packing as it is, to `restore` later."""
        return list(self.loads), list(self._gaps), self.waiting

    def restore(self, snapshot: Snapshot) -> None:
        """Goes back to a snapshot."""
        self.loads = list(snapshot[0])
        self._gaps = list(snapshot[1])
        self.waiting = snapshot[2]

    def _put(self, index: int, load: Load) -> None:
        self.loads[index] = load
        self._gaps[index] = self.rooms[index] - weight(load)

    def change(self, old: Load, new: Load) -> None:
        """Takes out the moulds that are no longer wanted; the added ones wait for `pack`."""
        waiting = dict(self.waiting)
        for mould in sorted(old.keys() | new.keys()):
            more = waiting.pop(mould, 0) + new.get(mould, 0) - old.get(mould, 0)
            if more > 0:
                waiting[mould] = more
            for index, load in enumerate(self.loads if more < 0 else ()):
                if more < 0 and mould in load:
                    more += load[mould]
                    self._put(index, {m: n for m, n in (load | {mould: more}).items() if n > 0})
        self.waiting = waiting

    def copy(self, pours: Iterable[Mapping[str, int]]) -> bool:
        """Packs the empty heats as an earlier plan did, given its moulds of each item, if that places everything."""
        left = Counter(self.waiting)
        loads = []
        of_item = defaultdict(list)
        for mould in sorted(left, key=lambda mould: mould.last):
            of_item[mould.item].append(mould)
        for period, room, poured in zip(self.periods, self.rooms, pours, strict=True):
            load = {}
            for item, count in poured.items():
                for mould in of_item[item]:
                    taken = min(count, left[mould], room // mould.grams)
                    if taken and mould.first <= period <= mould.last:
                        load[mould] = taken
                        count = count - taken
                        room = room - taken * mould.grams
                        left[mould] -= taken
            loads.append(load)
        if left.total():
            return False
        for index, load in enumerate(loads):
            self._put(index, load)
        self.waiting = {}
        return True

    def pack(self, rounds: int, width: int, rng: random.Random) -> bool:
        """Whether everything fits. It packs the moulds due first, and stops at the first period that it cannot."""
        while self.waiting:
            if not self._pack_due(min(mould.last for mould in self.waiting), rounds, width, rng):
                return False
        return True

    def _pack_due(self, due: int, rounds: int, width: int, rng: random.Random) -> bool:
        """If the moulds due by then do not all fit, the packing that leaves least of them waiting is kept.

        The first round fills the latest heats first, which holds least stock. Each later round tips out a few
        heats and refills about `width` in a random order, trading light moulds for the heavy ones that wait.
        """
        later = {mould: count for mould, count in self.waiting.items() if mould.last > due}
        self.waiting = joined(self.waiting, later, -1)
        first = min(mould.first for mould in self.waiting)
        heats = [index for index, period in enumerate(self.periods) if first <= period <= due]
        best = self.snapshot()
        least = self._left(due)
        for attempt in range(max(2, rounds) if len(heats) > 1 else len(heats)):
            order = self._worth_refilling(heats, width + 2 * least[1] // max(1, *self.rooms), rng)
            if attempt > 1:
                rng.shuffle(order)
                for index in {order[-1], *rng.choices(order, [self._gaps[i] + 1 for i in order], k=1 + attempt % 2)}:
                    self.waiting = joined(self.waiting, self.loads[index])
                    self._put(index, {})
            for index in order:
                self._refill(index, due, attempt, rng)
            if (left := self._left(due)) <= least:
                best = self.snapshot()
                least = left
            elif attempt % 4 == 3 or attempt < 2:
                self.restore(best)
            if not least[1]:
                break
        self.restore(best)
        self.waiting = joined(self.waiting, later)
        return not least[1]

    def _left(self, due: int) -> tuple[bool, int]:
        """Whether moulds of earlier periods wait, and the weight of all that wait and are due."""
        urgent = {mould: count for mould, count in self.waiting.items() if mould.last <= due}
        return any(mould.last < due for mould in urgent), weight(urgent)

    def _worth_refilling(self, heats: list[int], width: int, rng: random.Random) -> list[int]:
        """The heats with most room, and a few others; the latest first."""
        if len(heats) > width:
            some = width // 4
            heats = sorted(heats, key=self._gaps.__getitem__)[some - width :] + rng.sample(heats, some)
        return sorted(set(heats), reverse=True)

    def _refill(self, index: int, due: int, attempt: int, rng: random.Random) -> None:
        """Fills a heat with moulds due by then. Those in it that can wait stay as far as there is room."""
        period = self.periods[index]
        room = self.rooms[index]
        load = self.loads[index]
        eligible = {m: n for m, n in self.waiting.items() if m.first <= period <= m.last <= due and m.grams <= room}
        if not eligible:
            return
        choice = joined(load, eligible)
        moulds = [mould for mould in choice if mould.last <= due]
        noise = 1.0 if attempt else 0.0
        moulds.sort(key=lambda m: (-m.first, -m.grams * (1 + rng.random() * noise)))
        new: Load = {}
        if attempt % 2 == 0:  # those due earlier have fewer heats to go to, so every other round they go first
            new = best_load(room, [mould for mould in moulds if mould.last < due], choice)
            moulds = [mould for mould in moulds if mould.last == due]
        if not load and moulds and weight(new) + moulds[0].grams <= room:
            # An empty heat starts with a heavy mould: the fullest load alone would use up the light ones first.
            new[moulds[0]] = 1
        for group in (moulds, [mould for mould in load if mould.last > due]):
            counts = {mould: choice[mould] - new.get(mould, 0) for mould in group}
            new = joined(new, best_load(room - weight(new), group, counts))
        self.waiting = joined(joined(self.waiting, load), new, -1)
        self._put(index, new)
