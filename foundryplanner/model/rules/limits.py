"""The one form of every ceiling on pours. Solvers, dates, reasons and charts read these, and know no rule by name."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

_ROUNDING = 1e-7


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

    def capacity(self, period: int) -> float:
        index = bisect_right(self.steps, period, key=lambda step: step[0]) - 1
        since, capacity = self.steps[index]
        return capacity + self.growth * (period - since) * (index == len(self.steps) - 1)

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


class Workload:
    """What a growing plan takes of each limit."""

    def __init__(self, limits: Iterable[Limit]) -> None:
        self._taken: dict[Limit, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        self._limits_of: dict[str, list[Limit]] = defaultdict(list)
        for limit in limits:
            for item in limit.usage:
                self._limits_of[item].append(limit)

    def is_limited(self, item: str) -> bool:
        return item in self._limits_of

    def add(self, item: str, period: int, moulds: float) -> None:
        """Negative moulds take that back."""
        for limit in self._limits_of.get(item, ()):
            for offset, amount in limit.usage[item].items():
                taken = self._taken[limit]
                taken[period + offset] += amount * moulds
                if abs(taken[period + offset]) < _ROUNDING / 100:
                    del taken[period + offset]

    def taken(self, limit: Limit, period: int) -> float:
        """By this plan, without what is `committed`."""
        taken = self._taken[limit]
        if limit.cumulative:
            return sum(amount for when, amount in taken.items() if when <= period)
        return taken.get(period, 0.0)

    def room(self, item: str, period: int) -> tuple[float, Limit | None]:
        """How many more whole moulds of the item can be poured in the period, and the limit that says so."""
        most, tightest = math.inf, None
        for limit in self._limits_of.get(item, ()):
            for offset, amount in limit.usage[item].items():
                free = self._free(limit, period + offset)
                if free < math.inf and (moulds := max(0, math.floor((free + _ROUNDING) / amount))) < most:
                    most, tightest = moulds, limit
        return most, tightest

    def _free(self, limit: Limit, first: int) -> float:
        """What can still be taken in a period; of a cumulative limit, without overfilling a later one."""
        if not limit.cumulative:
            return limit.ceiling(first) - self.taken(limit, first) if first >= 0 else math.inf
        taken, so_far, free = self._taken[limit], 0.0, math.inf
        for period in sorted({max(0, first), *taken}):
            so_far += taken.get(period, 0.0)
            if period >= max(0, first):
                free = min(free, limit.ceiling(period) - so_far)
        return free

    def overfull(self) -> Iterator[tuple[Limit, int]]:
        """Each limit that is broken, with the period."""
        for limit, taken in list(self._taken.items()):
            for period in sorted(taken):
                if period >= 0 and self.taken(limit, period) > limit.ceiling(period) + 10 * _ROUNDING:
                    yield limit, period
