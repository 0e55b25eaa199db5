"""Packing the moulds of one alloy into its heats, each mould within its own range of periods."""

import random
from collections import Counter
from typing import NamedTuple

from foundryplanner.solver.knapsack import fullest


class Mould(NamedTuple):
    grams: int
    first: int
    last: int
    item: str


Load = dict[Mould, int]
Snapshot = tuple[list[Load], Load]


def weight(load: Load) -> int:
    return sum(mould.grams * count for mould, count in load.items())


class Bins:
    """Loads are replaced, never changed in place, so that a snapshot is a shallow copy."""

    def __init__(self, periods: list[int], rooms: list[int]) -> None:
        self.periods, self.rooms = periods, rooms  # in time order
        self.loads: list[Load] = [{} for _ in rooms]
        self.waiting: Load = {}

    def snapshot(self) -> Snapshot:
        return list(self.loads), self.waiting

    def restore(self, snapshot: Snapshot) -> None:
        self.loads, self.waiting = list(snapshot[0]), snapshot[1]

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
                    self.loads[index] = {m: n for m, n in (load | {mould: more}).items() if n > 0}
        self.waiting = waiting

    def pack(self, rounds: int, rng: random.Random) -> bool:
        """Whether everything fits. If not, the packing that leaves least waiting is kept.

        The first round fills the latest heats first, which holds least stock. Each later round tips out a few
        heats and refills all in a random order, trading light moulds for the heavy ones that wait.
        """
        best, least = self.snapshot(), weight(self.waiting)
        for attempt in range(rounds):
            if not self.waiting:
                break
            order = list(reversed(range(len(self.rooms))))
            if attempt > 1 and order:
                rng.shuffle(order)
                gaps = [room - weight(load) + 1 for room, load in zip(self.rooms, self.loads, strict=True)]
                for index in {order[-1], *rng.choices(range(len(gaps)), gaps, k=1 + attempt % 2)}:
                    self.waiting = dict(Counter(self.waiting) + Counter(self.loads[index]))
                    self.loads[index] = {}
            for index in order:
                self._refill(index, attempt, rng)
            if (left := weight(self.waiting)) <= least:
                best, least = self.snapshot(), left
            elif attempt % 8 == 7:
                self.restore(best)
        self.restore(best)
        return not self.waiting

    def _refill(self, index: int, attempt: int, rng: random.Random) -> None:
        period, room, load = self.periods[index], self.rooms[index], self.loads[index]
        eligible = {m: n for m, n in self.waiting.items() if m.first <= period <= m.last and m.grams <= room}
        if not eligible:
            return
        choice = {mould: eligible.get(mould, 0) + load.get(mould, 0) for mould in eligible | load}
        if attempt:
            moulds = sorted(choice, key=lambda m: (m.last * (attempt % 2), -m.grams * (1 + rng.random())))
        else:
            moulds = sorted(choice, key=lambda m: (-m.first, -m.grams))
        taken = fullest(room, [mould.grams for mould in moulds], [choice[mould] for mould in moulds])
        new = {mould: count for mould, count in zip(moulds, taken, strict=True) if count}
        if weight(new) >= weight(load):
            self.loads[index] = new
            left = {mould: count - new.get(mould, 0) for mould, count in choice.items()}
            self.waiting = {mould: count for mould, count in (self.waiting | left).items() if count}
