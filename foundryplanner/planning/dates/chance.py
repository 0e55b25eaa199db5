"""How sure a date is: the chance that a delivery is on time, in closed form, and what threatens it most.

Each item must give enough good pieces, and they must leave finishing in time. Items do so independently, but all the
pours of a delivery slip together when a heat is lost or other work takes their room. docs/dates.md has an example.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate
from statistics import NormalDist

from foundryplanner.i18n import _, day_name, ngettext
from foundryplanner.model.cost.backward_loading import furnaces, other_resources
from foundryplanner.model.cost.chances import chance_of_delay, chance_of_shortage, knock_out_scrap, late_scrap
from foundryplanner.model.pegging import Batch, Requirement
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.planning.dates.outlook import Outlook

SAFE = 0.9  # the chance of a date that is offered as safe
AT_RISK_BELOW = 0.75

# What the book does not say, fitted on simulated rough months. A pour that is two or more days off may be planned
# again. In a shop that is `load` full it then loses LATER_WORK × load of its slack on average, to more urgent work,
# with a standard deviation of REPLANNING × load × the root of the further days that it has to wait.
LATER_WORK = 0.6
REPLANNING = 0.9
FULLEST = 1.2  # the most that the load counts for
LOST_HEAT = 0.03  # the chance that a furnace loses a day without warning
REMAKING_DAYS = 1  # from finding scrap until the moulders can start again

_SURE = 0.9995
_Slips = Mapping[int, float]  # periods by which the pours move → the chance of that
_NO_SLIP: _Slips = {0: 1.0}
_chance_of_delay = cache(chance_of_delay)


@dataclass(frozen=True, slots=True)
class Sureness:
    """All but the chance is empty for a delivery that cannot be made."""

    chance: float = 0.0
    ready: dt.date | None = None  # when its last piece should leave finishing
    slack: int | None = None  # working days from then to the due date, less assembly; negative if it is late
    threat: str = ""  # empty unless it is expected on time, and at risk


@dataclass(frozen=True, slots=True)
class _Way:
    """One way in which an item can come to have enough good pieces. An item's ways exclude each other."""

    chance: float
    ready: int
    varies: bool  # it has finishing to go through, which may run early or late
    least_slip: int | None = None  # how far its pour could be brought forward; None if it has been poured


@dataclass(frozen=True, slots=True)
class _Cover:
    """What covers one item of a delivery."""

    last: Batch  # with the last piece that is expected to ship
    ways: tuple[_Way, ...]  # the first is that batch


class Chances:
    """Answers for the deliveries of one plan, given its outlook. The plan must be valid."""

    def __init__(self, shop: Shop, ahead: Outlook, locks: Locks) -> None:
        self._shop = shop
        self._ahead = ahead
        self._bound = {(lock.order, lock.due_date) for lock in locks.must_ship}
        self._spread = shop.settings.finishing_spread_days / shop.settings.period_days
        self._mould_limits = defaultdict(list)  # by item: those that keep it from being poured sooner
        for limit in (limit for limit in limits_of(shop) if limit.cumulative):
            for item in limit.usage:
                self._mould_limits[item].append(limit)

    def of(self, key: DeliveryKey, due_date: dt.date | None = None) -> Sureness:
        """With `due_date`, as if the same pours were for that date."""
        expected = self._ahead.dates[key]
        if expected is None:
            return Sureness()
        calendar = self._shop.calendar
        due_date = due_date or key[1]
        needs = {each.code: each for each in self._ahead.pegging.requirements[key] if each.code in self._shop.items}
        covers = [cover for need in needs.values() if (cover := self._cover(need))]
        ready = max((self._ahead.pegging.ready_date(each.last) for each in covers), default=calendar.days[0])
        after = self._after_finishing(key, expected, max((each.last.ready for each in covers), default=0))
        slack = calendar.day_number(due_date) - calendar.day_number(ready) - after * calendar.period_days
        due = calendar.due_period(due_date) - after
        if due < 0:
            return Sureness(0.0, ready, slack)
        slips = self._slips(key, covers, due)
        chance = _on_time([each.ways for each in covers], due, slips, self._spread)
        at_risk = chance < AT_RISK_BELOW and expected <= due_date
        return Sureness(chance, ready, slack, self._threat(covers, due, slips) if at_risk else "")

    def _after_finishing(self, key: DeliveryKey, expected: dt.date, ready: int) -> int:
        """The periods from its last piece to its shipment: assembly, and whatever else a late delivery waits for."""
        shop = self._shop
        if expected > key[1]:
            return max(0, shop.calendar.due_period(expected) - ready)
        units = sum(each.lacking for each in self._ahead.pegging.requirements[key] if each.code in shop.products)
        return max(0, min(shop.assembly_periods(units) - 1, shop.calendar.due_period(expected) - ready))

    def _cover(self, need: Requirement) -> _Cover | None:
        batches = self._ahead.pegging.batches[need.code]
        totals = accumulate(batch.pieces for batch in batches)
        last = next((index for index, total in enumerate(totals) if total >= need.end), None)
        if last is None:
            return None
        ways: list[_Way] = []
        so_far = 0.0
        for way in sorted(self._enough_by(need, batches, last), key=lambda way: way.ready):
            if way.chance > so_far or not ways:
                ways.append(replace(way, chance=way.chance - so_far))
                so_far = way.chance
        return _Cover(batches[last], tuple(ways))

    def _enough_by(self, need: Requirement, batches: list[Batch], last: int) -> Iterator[_Way]:
        """The chance of enough good pieces with the batch `last`, with each later one, and once scrap is made up."""
        shop = self._shop
        item = need.code
        late = late_scrap(shop, item)
        varies = shop.items[item].finishing_days > 0
        wanted = need.end
        finishing = 0
        poured = 0
        again = shop.calendar.periods_for(REMAKING_DAYS + shop.items[item].moulding_days)
        for index, batch in enumerate(batches):
            if batch.in_stock:
                wanted -= batch.pieces
            elif batch.heat:
                poured += batch.poured
            else:
                finishing += batch.pieces
            if index < last:
                continue
            scrap = (finishing * late + poured * shop.items[item].scrap_percent / 100) / max(1, finishing + poured)
            chance = 1 - chance_of_shortage(finishing + poured, wanted, scrap)
            yield _Way(chance, batch.ready, varies and not batch.in_stock, self._least_slip(batch))
            if chance > _SURE:
                break
            if batch.heat:  # what is lost at knock-out is made up at once
                kept = max(wanted, finishing + round(poured * (1 - knock_out_scrap(shop, item))))
                yield _Way(1 - chance_of_shortage(kept, wanted, late), batch.ready + again, varies, 0)
        yield _Way(1.0, batches[last].ready + again + shop.finishing_periods(item), varies, 0)

    def _least_slip(self, batch: Batch) -> int | None:
        """Only a pour after the plan's own days can come sooner, and only if its moulds could be there."""
        if batch.heat is None:
            return None
        shop = self._shop
        item = shop.items[batch.code]
        period = self._poured_in(batch)
        moulds = (batch.poured_before + batch.poured) / item.cavities
        if period < shop.horizon or any(limit.ceiling(period - 1) < moulds for limit in self._mould_limits[item.item]):
            return 0
        return min(0, 1 + shop.calendar.periods_for(item.moulding_days) - period)

    def _poured_in(self, batch: Batch) -> int:
        return batch.ready - self._shop.finishing_periods(batch.code)

    def _slips(self, key: DeliveryKey, covers: list[_Cover], due: int) -> _Slips:
        """By how much its pours move. No later work takes the room of a delivery with a must-ship date."""
        poured = [each.last for each in covers if each.last.heat]
        if not poured:
            return _NO_SLIP
        last_ready = max(batch.ready for batch in poured)
        critical = [batch for batch in poured if batch.ready == last_ready]
        wait = max(map(self._poured_in, critical))
        pour_by = max(wait, wait + due - last_ready)
        load = 0.0 if key in self._bound else self._loads[min(pour_by, len(self._loads) - 1)]
        days = self._shop.settings.period_days
        furnace_days = {(batch.heat.furnace, batch.heat.date) for batch in critical if batch.heat}
        lost = (1 - (1 - LOST_HEAT) ** len(furnace_days)) / days
        slips: dict[int, float] = defaultdict(float)
        open_for = max(0.0, wait - 1 / days)
        given_up = LATER_WORK * load * (pour_by - wait) if open_for else 0.0
        for slip, chance in _rounded(given_up, REPLANNING * load * math.sqrt(open_for / days)):
            slips[slip] += chance * (1 - lost)
            slips[slip + 1] += chance * lost
        return slips

    @cached_property
    def _loads(self) -> list[float]:
        """For each period, the share of the fullest resource that the work which is due by then takes."""
        shop = self._shop
        moulds: dict[tuple[str, int], float] = defaultdict(float)  # by item and pour-by period
        for share in (share for shares in self._ahead.pegging.shares.values() for share in shares):
            if share.delivery:
                pour_by = max(0, share.delivery.due - shop.finishing_periods(share.item))
                moulds[share.item, pour_by] += share.quantity / shop.items[share.item].cavities
        shares = []
        for resource in (furnaces(shop), *other_resources(shop)):
            work = [0.0] * len(resource.capacities)
            for (item, period), count in moulds.items():
                if period < len(work):
                    work[period] += count * resource.usage.get(item, 0.0)
            totals = zip(accumulate(work), accumulate(resource.capacities), strict=True)
            shares.append([taken / room if room else 0.0 for taken, room in totals])
        return [min(FULLEST, max(column)) for column in zip(*shares, strict=False)]

    def _threat(self, covers: list[_Cover], due: int, slips: _Slips) -> str:
        """The one cause that by itself leaves the least chance, and the item that it hits hardest."""
        expected: list[tuple[_Way, ...]] = [(replace(each.ways[0], chance=1.0),) for each in covers]
        causes = (
            (self._scrap_threat, [each.ways for each in covers], _NO_SLIP, 0.0),
            (self._finishing_threat, expected, _NO_SLIP, self._spread),
            (self._room_threat, expected, slips, 0.0),
        )
        words, ways, slips, spread = min(causes, key=lambda cause: _on_time(cause[1], due, cause[2], cause[3]))
        worst = min(range(len(covers)), key=lambda index: _on_time([ways[index]], due, slips, spread))
        return words(covers[worst].last, due)

    def _scrap_threat(self, batch: Batch, _due: int) -> str:
        return _("Scrap may leave {item} short, with no time to make it again.").format(item=batch.code)

    def _finishing_threat(self, batch: Batch, due: int) -> str:
        text = _("{item} should leave finishing on {day}, {slack}, and lots often run late.")
        day = day_name(self._ahead.pegging.ready_date(batch))
        return text.format(item=batch.code, day=day, slack=self._slack_in_words(batch, due))

    def _room_threat(self, batch: Batch, due: int) -> str:
        text = _("{item} is poured on {day}, {slack}. New orders or a lost heat may put it back.")
        day = day_name(self._ahead.pegging.pour_date(batch))
        return text.format(item=batch.code, day=day, slack=self._slack_in_words(batch, due))

    def _slack_in_words(self, batch: Batch, due: int) -> str:
        days = (due - batch.ready) * self._shop.settings.period_days
        if days <= 0:
            return _("with no slack")
        return ngettext("with {days} day of slack", "with {days} days of slack", days).format(days=days)


def _on_time(items: list[tuple[_Way, ...]], due: int, slips: _Slips, spread: float) -> float:
    """The chance that every item has enough good pieces by the period `due`."""
    total = 0.0
    for slip, chance in slips.items():
        total += chance * math.prod(
            sum(way.chance * _in_time(way, due, slip, spread) for way in ways) for ways in items
        )
    return min(1.0, total)


def _in_time(way: _Way, due: int, slip: int, spread: float) -> float:
    ready = way.ready if way.least_slip is None else way.ready + max(slip, way.least_slip)
    return 1 - _chance_of_delay(due - ready, spread if way.varies else 0.0)


def _rounded(mean: float, deviation: float) -> list[tuple[int, float]]:
    """A normal distribution, rounded to whole periods. Each tail goes to the last of them."""
    if deviation <= 0:
        return [(round(mean), 1.0)]
    slips = range(math.floor(mean - 3 * deviation), math.ceil(mean + 3 * deviation) + 1)
    below = [0.0, *(NormalDist(mean, deviation).cdf(slip + 0.5) for slip in slips[:-1]), 1.0]
    return [(slip, below[index + 1] - below[index]) for index, slip in enumerate(slips)]
