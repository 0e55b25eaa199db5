"""Why a delivery is late or unmet. Each sentence states facts of this plan, with their figures."""

from collections import Counter, defaultdict
from functools import cached_property

from foundryplanner.i18n import _, day_name, ngettext, number, short_date
from foundryplanner.model.allocation import Allocation, allocate, unplanned
from foundryplanner.model.evaluation import Evaluation, HeatFacts, Status
from foundryplanner.model.plan import Heat, Plan
from foundryplanner.model.shop import TOLERANCE, Delivery, DeliveryKey, Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.planning.explain.obstacles import castings, standing_obstacle
from foundryplanner.planning.explain.operations import spare_moulds

_NAMED_ORDERS = 3


def reasons(shop: Shop, plan: Plan, evaluation: Evaluation) -> dict[DeliveryKey, str]:
    """One reason for each late or unmet delivery."""
    facts = _Facts(shop, plan, evaluation)
    return {
        key: facts.reason(shop.deliveries[key])
        for key, outcome in evaluation.deliveries.items()
        if outcome.status in (Status.LATE, Status.UNMET)
    }


class _Facts:
    def __init__(self, shop: Shop, plan: Plan, evaluation: Evaluation) -> None:
        self._shop, self._plan, self._evaluation = shop, plan, evaluation
        self._shares: dict[Heat, list[Allocation]] = allocate(shop, plan)
        self._ready: dict[DeliveryKey, dict[str, int]] = defaultdict(dict)  # when each item's last piece is in stock
        self._rivals: dict[tuple[str | None, int], list[tuple[str, int]]] = {}
        for facts in evaluation.heats:
            for share in self._shares[facts.heat]:
                if share.delivery and share.item in shop.items:
                    self._ready[share.delivery.key][share.item] = facts.period + shop.finishing_periods(share.item)
        self._short: dict[DeliveryKey, list[str]] = defaultdict(list)
        for share in unplanned(shop, plan):
            if share.delivery:
                self._short[share.delivery.key].append(share.item)

    def reason(self, delivery: Delivery) -> str:
        shop, completed = self._shop, self._evaluation.deliveries[delivery.key].completed
        if obstacle := standing_obstacle(shop, delivery, self._short[delivery.key]):
            return obstacle
        if delivery.due < 0 and completed:
            text = _("It was due on {due}, before the plan began, and ships on {day}.")
            return text.format(due=short_date(delivery.due_date), day=day_name(completed))
        wanted = delivery.due if completed else shop.horizon - 1
        behind = {code: ready for code, ready in self._ready[delivery.key].items() if ready > wanted}
        behind |= dict.fromkeys(self._short[delivery.key], 10**6)
        if not behind:
            return self._not_the_melt(delivery, wanted)
        code = max(behind, key=lambda code: behind[code])
        item, by = shop.items[code], wanted - shop.finishing_periods(code)
        if by < 0:
            text = ngettext(
                "{item} needs {days} working day of finishing, more than is left.",
                "{item} needs {days} working days of finishing, more than are left.",
                item.finishing_days,
            )
            return text.format(item=code, days=item.finishing_days)
        alone = len(behind) == 1 and any(shop.items[other].alloy != item.alloy for other in castings(shop, delivery))
        lead = (
            _("It waits for one line in another alloy, {item}: {cause}") if alone else _("It waits for {item}: {cause}")
        )
        return lead.format(item=code, cause=self._cause(delivery, code, by))

    def _not_the_melt(self, delivery: Delivery, wanted: int) -> str:
        shop = self._shop
        codes = {code for line in delivery.lines for code in (line.item, *shop.parts.get(line.item, ()))}
        lots = [lot for lot in shop.book.finishing if lot.item in codes]
        if coming := [lot for lot in lots if shop.calendar.ready_period(lot.ready_date) > wanted]:
            lot = min(coming, key=lambda lot: lot.ready_date)
            text = _("{pieces} of {item} are in finishing until {day}.")
            return text.format(pieces=number(lot.quantity), item=lot.item, day=day_name(lot.ready_date))
        day = day_name(shop.calendar.periods[wanted])
        if products := [line.item for line in delivery.lines if line.item in shop.products]:
            rows = [row for row in self._plan.assemblies if shop.calendar.period_of.get(row.date, 0) <= wanted]
            units, most = sum(row.quantity for row in rows), sum(map(shop.assembly_capacity, range(wanted + 1)))
            if units + sum(line.quantity for line in delivery.lines if line.item in products) > most:
                text = _("Assembly is full: up to {day} it builds {units} of the {most} units that it can.")
                return text.format(day=day, units=number(units), most=number(most))
            text = _("It waits for the assembly of {product}; {units} units are built up to {day}.")
            return text.format(product=products[0], day=day, units=number(units))
        text = _("Its pieces are ready by {day}, but the plan holds them in stock: this lateness costs only {cost}.")
        return text.format(day=day, cost=number(self._evaluation.deliveries[delivery.key].lateness, 0))

    def _cause(self, delivery: Delivery, code: str, by: int) -> str:
        """Why the item is not all poured by the period `by`."""
        shop, alloy = self._shop, self._shop.items[code].alloy
        day = day_name(shop.calendar.periods[by])
        limits = [spare_moulds(shop, code, self._minutes[period], period) for period in range(by + 1)]
        if all(moulds < 1 for moulds, _name in limits):
            text = _("{operation} is full up to {day}, with no time for one more mould.")
            return text.format(operation=limits[-1][1], day=day)
        heats = self._heats_of[alloy]
        if in_time := [facts for facts in heats if facts.period <= by]:
            kg, room = sum(facts.kg for facts in in_time), sum(facts.capacity_kg - facts.kg for facts in in_time)
            text = _("the heats of {alloy} up to {day} pour {kg} kg and leave {room} kg of room.")
            text = text.format(alloy=alloy, day=day, kg=number(kg, 0), room=number(room, 0))
            return text + self._coming_first(delivery, alloy, by)
        if heats:
            text = _("{alloy} has no heat before {day}.").format(alloy=alloy, day=day_name(heats[0].heat.date))
        else:
            text = _("{alloy} has no heat up to {day}.").format(alloy=alloy, day=day)
        furnaces = [furnace for furnace in shop.furnaces.values() if shop.may_melt(furnace, alloy)]
        free = [furnace for furnace in furnaces if any(self._has_time(furnace, period) for period in range(by + 1))]
        if not free:
            return text + self._coming_first(delivery, None, by)
        cost = min(furnace.heat_cost for furnace in free) + shop.alloys[alloy].setup_cost
        more = _("A furnace has time; a heat with its setup costs {cost}, and this lateness {lateness}.")
        lateness = self._evaluation.deliveries[delivery.key].lateness
        return f"{text} {more.format(cost=number(cost, 0), lateness=number(lateness, 0))}"

    def _coming_first(self, delivery: Delivery, alloy: str | None, by: int) -> str:
        """The other orders that get the most metal, of this alloy or of any."""
        if (alloy, by) not in self._rivals:
            kg: Counter[str] = Counter()
            for facts in self._heats_of[alloy] if alloy else self._evaluation.heats:
                for share in self._shares[facts.heat] if facts.period <= by else ():
                    if share.delivery and share.item in self._shop.items:
                        kg[share.delivery.order] += round(share.quantity * self._shop.weight(share.item))
            self._rivals[alloy, by] = kg.most_common(_NAMED_ORDERS + 1)
        rivals = [row for row in self._rivals[alloy, by] if row[0] != delivery.order]
        named = ", ".join(f"{order} ({number(kg)} kg)" for order, kg in rivals[:_NAMED_ORDERS])
        return " " + _("These orders come first: {orders}.").format(orders=named) if named else ""

    def _has_time(self, furnace: Furnace, period: int) -> bool:
        shop, used = self._shop, self._melting[furnace.supply, period]
        left = shop.calendar.minutes(furnace.supply, period) - sum(used)
        left -= shop.supplies[furnace.supply].switch_minutes * bool(used)
        return left >= furnace.heat_minutes - TOLERANCE and len(used) < shop.max_heats(furnace.supply, period)

    @cached_property
    def _melting(self) -> dict[tuple[str, int], list[float]]:
        found = defaultdict(list)
        for facts in self._evaluation.heats:
            furnace = self._shop.furnaces[facts.heat.furnace]
            found[furnace.supply, facts.period].append(furnace.heat_minutes)
        return found

    @cached_property
    def _heats_of(self) -> dict[str, list[HeatFacts]]:
        found = defaultdict(list)
        for facts in self._evaluation.heats:
            found[facts.heat.alloy].append(facts)
        return found

    @cached_property
    def _minutes(self) -> dict[int, dict[str, float]]:
        found: dict[int, dict[str, float]] = defaultdict(dict)
        for (operation, period), minutes in self._evaluation.operation_minutes.items():
            found[period][operation] = minutes
        return found
