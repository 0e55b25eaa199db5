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

    def pack(self, rounds: int, width: int, rng: random.Random) -> bool:
        """Whether everything fits. If not, the packing that leaves least waiting is kept.

        The first round fills the latest heats first, which holds least stock. Each later round tips out a few
        heats and refills about `width` in a random order, trading light moulds for the heavy ones that wait.
        """
        best, least = self.snapshot(), weight(self.waiting)
        for attempt in range(rounds):
            if not self.waiting:
                break
            order = self._worth_refilling(
                width if attempt else width + 2 * weight(self.waiting) // max([1, *self.rooms]), rng
            )
            if attempt > 1 and order:
                rng.shuffle(order)
                gaps = [self._gap(index) + 1 for index in order]
                for index in {order[-1], *rng.choices(order, gaps, k=1 + attempt % 2)}:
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

    def _gap(self, index: int) -> int:
        return self.rooms[index] - weight(self.loads[index])

    def _worth_refilling(self, width: int, rng: random.Random) -> list[int]:
        """The heats with most room, mainly among those in time for what waits, and a few others; the latest first."""
        heats = list(range(len(self.rooms)))
        if len(heats) > width:
            last, some = max(mould.last for mould in self.waiting), width // 4
            roomy = sorted(heats, key=self._gap, reverse=True)
            in_time = [index for index in roomy if self.periods[index] <= last]
            heats = [*in_time[: width - some], *roomy[:some], *rng.sample(in_time, min(some, len(in_time)))]
        return sorted(set(heats), reverse=True)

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
        # An empty heat starts with a heavy mould: the fullest load alone would use up the light ones first.
        seed = None if load else moulds[0]
        counts = [choice[mould] - (mould is seed) for mould in moulds]
        taken = fullest(room - (seed.grams if seed else 0), [mould.grams for mould in moulds], counts)
        new = {m: count + (m is seed) for m, count in zip(moulds, taken, strict=True) if count or m is seed}
        if weight(new) >= weight(load):
            self.loads[index] = new
            left = {mould: count - new.get(mould, 0) for mould, count in choice.items()}
            self.waiting = {mould: count for mould, count in (self.waiting | left).items() if count}
