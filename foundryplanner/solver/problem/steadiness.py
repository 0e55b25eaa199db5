"""What it costs to depart from the plan that the shop is working to."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from foundryplanner.model.book import Book
from foundryplanner.model.plan import Heat, Locks, Plan, Shipment
from foundryplanner.model.rules.heats import now_of
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import FIRM, FREE
from foundryplanner.solver.problem.locks import keepable
from foundryplanner.solver.problem.targets import Target, moulds_by_period, shortfall_cost

NEAR_DAYS = 2  # that stay as they are where nothing is new, or the planner wants them firm


@dataclass(frozen=True)
class ChangeCosts:
    """In the book's usual late cost of a kg for a day."""

    dropped_kg: float = 1.0  # for each kg that leaves the first day
    changed_heat: float = 0.06  # for each kg of furnace capacity, in a heat of the first day that is not just as it was
    decay: float = 0.4  # what is left of both with each further day, once the day's moulds are no longer made


CHANGE_COSTS = ChangeCosts()


@dataclass(frozen=True)
class Steadiness:
    """What a new plan must keep of the standing one, and what it pays for changing the rest."""

    locks: Locks  # the planner's, and the days that stay as they are
    targets: tuple[Target, ...] = ()  # the standing plan's moulds of each item on each day
    heats: tuple[tuple[Heat, float], ...] = ()  # its heats, each with the cost of changing it
    shipments: frozenset[Shipment] = frozenset()  # customers may have been told these, so they break ties

    def cost(self, shop: Shop, plan: Plan) -> float:
        """A heat that only starts at another time counts as half changed."""
        same = {_sorted(heat) for heat in plan.heats}
        retimed = {replace(heat, start_minute=0) for heat in same}
        changed = 0.0
        for heat, cost in self.heats:
            if replace(heat, start_minute=0) not in retimed:
                changed += cost
            elif heat not in same:
                changed += cost / 2
        return changed + shortfall_cost(shop, self.targets, plan)


def digest(book: Book) -> str:
    """The same for equal books, whether a number was read as 5 or as 5.0."""
    text = repr(book.for_scheduling()).replace(".0,", ",").replace(".0)", ")")
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def steadiness(shop: Shop, locks: Locks, previous: Plan | None) -> Steadiness | None:
    """None where there is nothing to keep to. `previous` may be for other days, and need not be valid."""
    if previous is None or shop.settings.firmness == FREE:
        return None
    costs = CHANGE_COSTS
    unit = shop.late_cost_of_a_kg
    standing = [_sorted(heat) for heat in _known(shop, previous)]
    # On a new morning, the moulders have not yet begun on that day's list.
    overnight = 1 if any(heat.date < shop.calendar.days[0] for heat in previous.heats) else 0
    targets = []
    for (code, period), moulds in moulds_by_period(shop, standing).items():
        item = shop.items[code]
        moulded = max(0, shop.calendar.periods_within(item.moulding_days - overnight))
        firmness = costs.decay ** max(0, period - moulded)
        cost = costs.dropped_kg * firmness * unit * item.weight_kg * item.cavities
        targets.append(Target(code, period, period, moulds, cost))
    heats = tuple((heat, _cost_of_changing(shop, heat)) for heat in standing)
    if shop.settings.firmness == FIRM or previous.book_digest == digest(shop.book):
        locks = _with_near_days(shop, locks, previous)
    return Steadiness(locks, tuple(targets), heats, frozenset(previous.shipments)) if heats or locks.days else None


def _cost_of_changing(shop: Shop, heat: Heat) -> float:
    if not heat.pours:  # a wash may go
        return 0.0
    firmness = CHANGE_COSTS.decay ** shop.calendar.period_of[heat.date]
    return CHANGE_COSTS.changed_heat * shop.late_cost_of_a_kg * shop.furnaces[heat.furnace].capacity_kg * firmness


def _sorted(heat: Heat) -> Heat:
    return replace(heat, pours=tuple(sorted(heat.pours, key=lambda pour: pour.item)))


def _known(shop: Shop, plan: Plan) -> Iterator[Heat]:
    """The heats that fall within the horizon, less what the book does not have."""
    for heat in plan.heats:
        if heat.date in shop.calendar.period_of and heat.furnace in shop.furnaces and heat.alloy in shop.alloys:
            pours = (p for p in heat.pours if p.item in shop.items and shop.items[p.item].alloy == heat.alloy)
            yield replace(heat, pours=tuple(pour for pour in pours if pour.quantity >= 1))


def _with_near_days(shop: Shop, locks: Locks, previous: Plan) -> Locks:
    """Locks those heats of the near days that are still valid, and each such day of which that is all of them."""
    last = max((heat.date for heat in previous.heats), default=None)
    near = shop.calendar.periods[: shop.calendar.periods_for(NEAR_DAYS)]
    near = [date for date in near if last and date not in locks.days and (date <= last or previous.book_digest)]
    if now_of(shop, locks):  # the rest of the day is to be planned
        near = [date for date in near if date != shop.calendar.periods[0]]
    wanted = [heat for heat in previous.heats if heat.date in near]
    kept = keepable(shop, Locks(tuple(dict.fromkeys((*locks.heats, *wanted)))), exact_order=True)[0].heats
    if not set(locks.heats) <= set(kept):
        return locks
    lost = Counter(heat.date for heat in wanted if heat not in kept)
    return replace(locks, heats=kept, days=(*locks.days, *(date for date in near if not lost[date])))
