"""The forms of every ceiling on pours. Solvers, dates, reasons and charts read these, and know no rule by name."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

_ROUNDING = 1e-7
_PLENTY = 1 << 20  # moulds

Amounts = dict[int, float]  # by period
Series = NDArray[np.float64]  # the same for every period from 0 on, as a mould that is not poured waits in them all


@dataclass(frozen=True, eq=False)
class HeatLimit:
    """A named ceiling on a weighted sum of the moulds that one heat pours."""

    name: str
    full: str  # a sentence on heats that have no room under it. English; pass it through `_`
    usage: Mapping[str, float]  # item → what one mould takes. An item that is not listed takes nothing
    ceilings: Mapping[str, float]  # by furnace. One that is not listed has no ceiling

    def takes(self, item: str) -> float:
        """What one mould of the item takes."""
        return self.usage.get(item, 0.0)

    def ceiling(self, furnace: str) -> float:
        """What one heat of the furnace may take."""
        return self.ceilings.get(furnace, math.inf)

    def room(self, item: str, free: float) -> float:
        """How many whole moulds of the item fit into what is free of a ceiling."""
        if not self.takes(item) or free == math.inf:
            return math.inf
        return max(0, math.floor((free + _ROUNDING) / self.takes(item)))


@dataclass(frozen=True)
class Waiting:
    """How an item's moulds change a limit's load when they are made sooner than their pour calls for.

    That is so of moulds on hand, and of those that are gathered over several days from a slow pattern.
    """

    usage: Mapping[
        int, float
    ]  # a mould that is still waiting after some period: periods later, 0 or less → what it adds
    on_hand: int
    rate: float  # the new moulds that can be made in a period
    first: int  # the first period in which a new mould can be poured
    counted: range  # the periods in which the load is counted
    held_until: int | None = None  # periods after its pour, where a mould on hand takes 1 until then by itself

    def moulds(self, poured: Mapping[int, float]) -> Series:
        """Those that wait after each period, given the moulds poured in each. New ones are made as late as can be."""
        found = self.unpoured(poured)
        if self.rate == math.inf or not poured:
            return found
        first_pour = min(poured)
        gathered = 0.0
        for period in range(max(poured) - 1, -1, -1):
            gathered = max(0.0, gathered + poured.get(period + 1, 0) - self.rate)
            if not gathered and period < first_pour:
                break
            if period < len(found) and gathered > found[period] + _ROUNDING:
                found[period] = math.ceil(gathered - _ROUNDING)
        return found

    def unpoured(self, poured: Mapping[int, float]) -> Series:
        """The moulds on hand that are left after each period. They are poured first."""
        found = np.full(len(self.counted) - min(self.usage), float(self.on_hand))
        left = float(self.on_hand)
        for period in sorted(poured) if left else ():
            left -= poured[period]
            found[period:] = left if left > _ROUNDING else 0.0
        return found

    def held(self, poured: Mapping[int, float]) -> Series:
        """What the moulds on hand take by themselves, in each period that is counted."""
        found = np.zeros(len(self.counted))
        if self.held_until is not None and self.on_hand:
            found[: self.held_until + 1] = self.on_hand
            later = found[self.held_until + 1 :]
            later[:] = self.unpoured(poured)[: len(later)]
        return found


@dataclass(frozen=True, eq=False)
class Limit:
    """A named ceiling on a weighted sum of the moulds poured. It holds in every period from 0 on, past the horizon too.

    `label` and `full` are English; pass them through `_`, and format them with `name`, `capacity`, `day` and `date`.
    """

    name: str
    label: str  # names it in a chart
    full: str  # ends a sentence on why there is no room up to `day`; there is room again on `date`
    usage: Mapping[str, Mapping[int, float]]  # item → periods after the pour → what one mould takes then
    steps: tuple[tuple[int, float], ...]  # the capacity from each of these periods on, in order, the first from 0
    growth: float = 0.0  # what the capacity gains in each period after the last step
    cumulative: bool = False  # what a mould takes is never given back; the capacity then never falls
    committed: Mapping[int, float] = field(default_factory=dict)  # by period: taken by what was poured before the plan
    waiting: Mapping[str, Waiting] = field(default_factory=dict)  # by item, for those of which moulds can wait
    charted: bool = True  # False where another limit tells the same load more truly

    def capacity(self, period: int) -> float:
        """What there is in the period, before anything is taken."""
        index = bisect_right(self.steps, period, key=lambda step: step[0]) - 1
        since, capacity = self.steps[index]
        is_last_step = index == len(self.steps) - 1
        return capacity + self.growth * (period - since) if is_last_step else capacity

    def ceiling(self, period: int) -> float:
        """What a plan may take. Where earlier pours alone overfill a period, that is nothing."""
        return max(0.0, self.capacity(period) - self.committed.get(period, 0.0))

    def takes(self, item: str, period: int, horizon: int) -> Iterator[tuple[int, float]]:
        """The periods in which a mould poured in `period` counts, of a plan of `horizon` periods, and for how much."""
        for offset, amount in self.usage.get(item, {}).items():
            first = period + offset
            for counted in range(first, max(horizon, first + 1) if self.cumulative else first + 1):
                if counted >= 0:
                    yield counted, amount

    def load(self, item: str, poured: Mapping[int, float]) -> tuple[Series, Series]:
        """For an item whose moulds can wait: what its pours take, and apart from that what its moulds on hand hold."""
        waiting = self.waiting[item]
        periods = len(waiting.counted)
        held = waiting.held(poured)
        taken = -held
        for period, moulds in poured.items():
            for offset, amount in self.usage[item].items():
                if 0 <= period + offset < periods:
                    taken[period + offset] += amount * moulds
        counts = waiting.moulds(poured)
        for offset, amount in waiting.usage.items():
            taken += amount * counts[-offset : periods - offset]
        return taken, held


class Workload:
    """What a growing plan takes of each limit."""

    def __init__(self, limits: Iterable[Limit]) -> None:
        self._taken: dict[Limit, Amounts] = defaultdict(dict)  # by the items whose moulds cannot wait
        self._totals: dict[Limit, tuple[Series, Series]] = {}  # what the other items take, and what they hold
        self._loads: dict[tuple[Limit, str], tuple[Series, Series]] = {}  # the same, for each of them
        self._limits_of: dict[str, list[Limit]] = defaultdict(list)  # those that are quick to ask come first
        self._poured: dict[str, Amounts] = defaultdict(dict)
        for limit in limits:
            for item in limit.usage:
                self._limits_of[item].append(limit)
            if limit.waiting:
                periods = max(len(each.counted) for each in limit.waiting.values())
                self._totals[limit] = np.zeros(periods), np.zeros(periods)
            for item in limit.waiting:
                self._reload(limit, item)
        for item, own in self._limits_of.items():
            own.sort(key=lambda limit: item in limit.waiting)

    def is_limited(self, item: str) -> bool:
        """Whether any limit counts the item's moulds."""
        return item in self._limits_of

    def add(self, item: str, period: int, moulds: float) -> None:
        """Negative moulds take that back."""
        _add_up(self._poured[item], {period: moulds})
        for limit in self._limits_of.get(item, ()):
            if item in limit.waiting:
                self._reload(limit, item)
            else:
                _add_up(self._taken[limit], {period + offset: n for offset, n in limit.usage[item].items()}, moulds)

    def _reload(self, limit: Limit, item: str) -> None:
        old: tuple[Series | float, ...] = self._loads.get((limit, item), (0.0, 0.0))
        new = self._loads[limit, item] = limit.load(item, self._poured[item])
        for totals, before, after in zip(self._totals[limit], old, new, strict=True):
            totals[: len(after)] += after - before

    def taken(self, limit: Limit, period: int) -> float:
        """By this plan, without what is `committed` or `held`."""
        taken = self._taken[limit]
        if limit.cumulative:
            return sum(amount for when, amount in taken.items() if when <= period)
        waiting = _in_period(self._totals[limit][0], period) if limit.waiting else 0.0
        return taken.get(period, 0.0) + waiting

    def held(self, limit: Limit, period: int) -> float:
        """By the moulds on hand, until this plan has poured them."""
        return _in_period(self._totals[limit][1], period) if limit.waiting else 0.0

    def room(self, item: str, period: int) -> tuple[float, Limit | None]:
        """How many more whole moulds of the item can be poured in the period, and the limit that says so."""
        most = math.inf
        tightest = None
        for limit in self._limits_of.get(item, ()):
            if most and (moulds := self._room_in(limit, item, period, most)) < most:
                most = moulds
                tightest = limit
        return most, tightest

    def _room_in(self, limit: Limit, item: str, period: int, most: float) -> float:
        if item in limit.waiting:
            return _most(lambda moulds: self._fits(limit, item, period, moulds), most)
        room = min(
            (self._free(limit, period + offset) + _ROUNDING) / amount for offset, amount in limit.usage[item].items()
        )
        return max(0, math.floor(room)) if room < math.inf else room

    def _fits(self, limit: Limit, item: str, period: int, moulds: int) -> bool:
        """Whether no period in which so many more moulds take something is then overfull."""
        poured = self._poured[item]
        old_taken, old_held = self._loads[limit, item]
        taken, held = limit.load(item, poured | {period: poured.get(period, 0) + moulds})
        more = taken - old_taken
        for when in np.flatnonzero(more > _ROUNDING).tolist():
            freed = old_held[when] - held[when]
            if more[when] - freed > self._free(limit, when) + _ROUNDING:
                return False
        return True

    def _free(self, limit: Limit, first: int) -> float:
        """What can still be taken in a period; of a cumulative limit, without overfilling a later one."""
        if not limit.cumulative:
            return limit.ceiling(first) - self.held(limit, first) - self.taken(limit, first) if first >= 0 else math.inf
        taken = self._taken[limit]
        so_far = 0.0
        free = math.inf
        for period in sorted({max(0, first), *taken}):
            so_far += taken.get(period, 0.0)
            if period >= max(0, first):
                free = min(free, limit.ceiling(period) - so_far)
        return free

    def overfull(self) -> Iterator[tuple[Limit, int]]:
        """Each limit that is broken, with the period."""
        for limit in dict.fromkeys((*self._totals, *self._taken)):
            periods = {period for period in self._taken[limit] if period >= 0}
            if limit.waiting:
                periods.update(np.flatnonzero(self._totals[limit][0] > _ROUNDING).tolist())
            for period in sorted(periods):
                allowed = max(0.0, limit.ceiling(period) - self.held(limit, period))
                if self.taken(limit, period) > allowed + 10 * _ROUNDING:
                    yield limit, period


def _in_period(series: Series, period: int) -> float:
    """Without the crumbs that adding and taking back leave behind."""
    amount = float(series[period]) if 0 <= period < len(series) else 0.0
    return amount if abs(amount) > _ROUNDING / 100 else 0.0


def _add_up(totals: Amounts, amounts: Mapping[int, float], times: float = 1) -> None:
    for period, amount in amounts.items():
        totals[period] = totals.get(period, 0.0) + amount * times
        if abs(totals[period]) < _ROUNDING / 100:
            del totals[period]


def _most(fits: Callable[[int], bool], ceiling: float) -> float:
    """The largest count up to the ceiling that fits, where all smaller ones do too."""
    if not fits(1):
        return 0
    too_many = int(min(ceiling, _PLENTY))
    if fits(too_many):
        return ceiling
    enough = 1
    while too_many - enough > 1:
        middle = min(4 * enough, (enough + too_many) // 2)
        if fits(middle):
            enough = middle
        else:
            too_many = middle
    return enough
