"""The spreadsheet rule that a month of plans is compared with."""

from collections import Counter

from foundryplanner.model import tables as t
from foundryplanner.model.cost.claims import Claim, claims_of
from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.rules.heats import HeatLoad
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import limits_of

_LOOKS_AHEAD = 3  # days


def spreadsheet_rule(shop: Shop, _previous: Plan | None = None) -> Plan:
    """Lists what is lacking by its pour-by day. While the top line is near, a heat takes its alloy and fills down.

    It pours the same spares as the optimiser would. Where moulds are made a day ahead, it plans tomorrow too.
    """
    left = {claim: claim.size for claim in sorted(claims_of(shop), key=lambda claim: claim.by) if claim.size}
    workload = Workload(limits_of(shop))
    last_alloy = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
    heats = []
    for day in range(2 if shop.settings.count_moulds else 1):
        for furnace, count in daily_heats(shop):
            for number in range(count):
                near = (claim for claim in left if left[claim] and claim.by <= day + _LOOKS_AHEAD)
                for top in near:
                    alloy = shop.items[top.code].alloy
                    capacity = shop.heat_capacity(furnace, last_alloy[furnace.furnace], alloy)
                    load = HeatLoad(shop, furnace, day, workload, capacity)
                    if load.fitting(top.code, 1):
                        start = number * furnace.heat_minutes
                        heats.append(
                            Heat(shop.calendar.days[day], furnace.furnace, start, alloy, _fill(load, alloy, left))
                        )
                        last_alloy[furnace.furnace] = alloy
                        break
    return Plan(tuple(heats))


def _fill(load: HeatLoad, alloy: str, left: dict[Claim, int]) -> tuple[Pour, ...]:
    pieces: Counter[str] = Counter()
    for claim in left:
        item = load.shop.items[claim.code]
        if item.alloy == alloy and (moulds := load.fitting(item.item, left[claim])):
            load.pour(item.item, moulds)
            left[claim] -= moulds
            pieces[item.item] += moulds * item.cavities
    return tuple(Pour(*pour) for pour in pieces.items())


def daily_heats(shop: Shop) -> list[tuple[t.Furnace, int]]:
    """Each supply's largest furnace, and the heats that it has time for."""
    largest = {f.supply: f for f in sorted(shop.book.furnaces, key=lambda furnace: furnace.capacity_kg)}
    return [(f, int(shop.supplies[supply].minutes_per_day // f.heat_minutes)) for supply, f in largest.items()]
