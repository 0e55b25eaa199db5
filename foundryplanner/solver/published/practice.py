"""The shop's rule of thumb: earliest due date first, on the largest furnace."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.published.melts import Melt, Workload, timetable


@dataclass(eq=False)
class _Want:
    rank: int  # by due date
    item: str
    moulds: int


def practice(job: Job) -> None:
    shop = job.shop
    floor = _Floor(shop)
    for period in range(shop.horizon):
        floor.work(period)
    job.offer(dispatch(shop, timetable(shop, floor.melts)), job.options.method)


def _queues(shop: Shop) -> dict[str, list[_Want]]:
    """For each alloy, the moulds that the orders need after stock, by due date."""
    short = Counter({code: -lots.total() for code, lots in shop.on_hand.items()})
    queues: dict[str, list[_Want]] = {}

    def want(rank: int, code: str, quantity: int) -> None:
        before = max(0, short[code])
        short[code] += quantity
        after = max(0, short[code])
        if code in shop.products:
            for part, count in shop.parts[code].items():
                want(rank, part, count * (after - before))
        elif pieces := shop.pieces_to_pour(code, after) - shop.pieces_to_pour(code, before):
            item = shop.items[code]
            queues.setdefault(item.alloy, []).append(_Want(rank, code, pieces // item.cavities))

    for rank, delivery in enumerate(sorted(shop.deliveries.values(), key=lambda each: each.due_date)):
        for line in () if delivery.waits else delivery.lines:
            want(rank, line.item, line.quantity)
    return queues


class _Floor:
    def __init__(self, shop: Shop) -> None:
        self._shop, self._queues, self._workload = shop, _queues(shop), Workload(shop)
        self._work = {item: self._workload.of(item) for item in shop.items}
        self._last = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
        self._minutes: tuple[float, ...] = ()  # what the operations have left in this period
        self.melts: list[Melt] = []

    def work(self, period: int) -> None:
        self._minutes = self._workload.limits(period)
        today: dict[str, list[Melt]] = {supply: [] for supply in self._shop.supplies}
        while sum(self._next_heat(period, supply, melts) for supply, melts in today.items()):
            pass
        self.melts += [melt for melts in today.values() for melt in melts]

    def _next_heat(self, period: int, supply: str, today: list[Melt]) -> bool:
        """Runs the heat that pours the most urgent piece, after a wash heat if it needs one. False if there is none."""
        shop, options = self._shop, []
        for furnace in (each for each in shop.book.furnaces if each.supply == supply):
            for alloy in self._queues:
                run = self._run_up(furnace, alloy)
                if run and self._has_time(period, today, furnace, len(run)):
                    before = [self._last[furnace.furnace], *run][-2]
                    load, minutes = self._load(furnace, before, alloy)
                    if load:
                        options.append(((next(iter(load)).rank, -furnace.capacity_kg), furnace, run, load, minutes))
        if not options:
            return False
        _urgency, furnace, (*washes, alloy), load, self._minutes = min(options, key=lambda option: option[0])
        pours: Counter[str] = Counter()
        for want, moulds in load.items():
            want.moulds -= moulds
            pours[want.item] += moulds * shop.items[want.item].cavities
        self._queues[alloy] = [want for want in self._queues[alloy] if want.moulds]
        self._last[furnace.furnace] = alloy
        today += [*(Melt(period, furnace, wash, {}) for wash in washes), Melt(period, furnace, alloy, pours)]
        return True

    def _run_up(self, furnace: Furnace, alloy: str) -> list[str]:
        """The alloys to melt, ending with this one. Empty if the furnace cannot get there."""
        shop, last = self._shop, self._last[furnace.furnace]
        for run in [[alloy], *([row.alloy, alloy] for row in shop.book.alloys if row.wash)]:
            if all(
                shop.may_melt(furnace, after)
                and not shop.forbidden(before, after)
                and shop.heat_capacity(furnace, before, after) >= 0
                for before, after in pairwise([last, *run])
            ):
                return run
        return []

    def _has_time(self, period: int, today: list[Melt], furnace: Furnace, heats: int) -> bool:
        shop, supply = self._shop, furnace.supply
        furnaces = [melt.furnace for melt in today] + [furnace] * heats
        switches = sum(one is not other for one, other in pairwise(furnaces))
        minutes = sum(each.heat_minutes for each in furnaces) + switches * shop.supplies[supply].switch_minutes
        in_time = minutes <= shop.calendar.minutes(supply, period) + TOLERANCE / 2
        return in_time and len(furnaces) <= shop.max_heats(supply, period)

    def _load(self, furnace: Furnace, before: str, alloy: str) -> tuple[dict[_Want, int], tuple[float, ...]]:
        """The moulds that fit, in due-date order, and the operation minutes left after them."""
        capacity, kg = self._shop.heat_capacity(furnace, before, alloy), 0.0
        load, minutes = {}, self._minutes
        for want in self._queues[alloy]:
            item, work = self._shop.items[want.item], self._work[want.item]
            if kg + item.weight_kg > capacity + 1e-9:
                continue
            pieces = [(left + 1e-9) / each for left, each in zip(minutes, work, strict=True) if each]
            fitting = min([(capacity - kg + 1e-9) / item.weight_kg, *pieces]) // item.cavities
            if (moulds := min(want.moulds, int(fitting))) > 0:
                load[want] = moulds
                kg += moulds * item.cavities * item.weight_kg
                minutes = tuple(left - moulds * item.cavities * each for left, each in zip(minutes, work, strict=True))
        return (load if kg >= furnace.min_charge_kg - 1e-9 else {}), minutes
