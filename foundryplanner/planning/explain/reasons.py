"""Why a delivery is late or cannot be made. Each sentence states facts of this plan, with their figures."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection

from foundryplanner.i18n import _, day_name, ngettext, number, short_date
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop
from foundryplanner.planning.explain.hindrances import Hindrances
from foundryplanner.planning.explain.obstacles import Obstacles, castings


def reasons(
    shop: Shop,
    plan: Plan,
    evaluation: Evaluation,
    pegging: Pegging,
    locks: Locks,
    keys: Collection[DeliveryKey],
    carried_on: bool = False,
) -> dict[DeliveryKey, str]:
    """One reason for each of these deliveries. What a plan that is `carried_on` does not pour, no later heat can."""
    if not keys:
        return {}
    facts = _Facts(shop, plan, evaluation, pegging, locks, carried_on)
    return {key: facts.reason(shop.deliveries[key]) for key in keys}


class _Facts:
    def __init__(
        self, shop: Shop, plan: Plan, evaluation: Evaluation, pegging: Pegging, locks: Locks, carried_on: bool
    ) -> None:
        self._carried_on = carried_on
        self._shop = shop
        self._plan = plan
        self._evaluation = evaluation
        shares = pegging.shares
        self._obstacles = Obstacles(shop)
        self._hindrances = Hindrances(shop, evaluation, shares, locks)
        self._poured: dict[DeliveryKey, dict[str, float]] = defaultdict(dict)  # the period of each item's last pour
        for facts in evaluation.heats:
            for share in shares[facts.heat]:
                if share.delivery and share.quantity > share.beyond_order:
                    self._poured[share.delivery.key][share.item] = facts.period
        self._short: dict[DeliveryKey, Counter[str]] = defaultdict(Counter)
        for share in pegging.unpoured:
            if share.delivery:
                self._short[share.delivery.key][share.item] += share.quantity
                self._poured[share.delivery.key][share.item] = math.inf
        self._lacking = {code for codes in self._short.values() for code in codes}

    def reason(self, delivery: Delivery) -> str:
        shop = self._shop
        completed = self._evaluation.deliveries[delivery.key].completed
        if not completed and not self._short[delivery.key]:  # it shares an unpoured mould with another delivery
            for code in filter(self._lacking.__contains__, castings(shop, delivery)):
                self._short[delivery.key][code] = shop.items[code].cavities
                self._poured[delivery.key][code] = math.inf
        for code, pieces in self._short[delivery.key].items():
            if obstacle := self._obstacles.of_pour(code, pieces):
                return obstacle
        if self._carried_on and self._short[delivery.key]:
            code = next(iter(self._short[delivery.key]))
            return _("It waits for {item}: {cause}").format(item=code, cause=self._hindrances.for_good(code))
        if delivery.due >= 0 or not completed:
            return self._delay(delivery, max(0, delivery.due) if completed else shop.horizon - 1)
        text = _("It was due on {due}, before the plan began, and ships on {day}.")
        text = text.format(due=short_date(delivery.due_date), day=day_name(completed))
        return text if completed == shop.calendar.periods[0] else f"{text} {self._delay(delivery, 0)}"

    def _delay(self, delivery: Delivery, wanted: int) -> str:
        """Why it does not ship in the period `wanted`."""
        shop = self._shop
        poured = self._poured[delivery.key]
        ready = {code: period + shop.finishing_periods(code) for code, period in poured.items()}
        behind = {code: period for code, period in ready.items() if period > wanted}
        if not behind or self._last_lot(delivery, wanted) > max(behind.values()):
            return self._not_the_melt(delivery, wanted)
        code = max(behind, key=lambda code: (behind[code], shop.finishing_periods(code)))
        item = shop.items[code]
        pour_by = max(0, delivery.due) - shop.finishing_periods(code)
        sentences = []
        if pour_by < 0 and (poured[code] < math.inf or not self._hindrances.is_left_over(code)):
            text = ngettext(
                "{item} needs {days} working day of finishing, more than is left.",
                "{item} needs {days} working days of finishing, more than are left.",
                item.finishing_days,
            )
            sentences.append(text.format(item=code, days=item.finishing_days))
        if poured[code] > 0:
            lead = _("It waits for {item}: {cause}")
            if len(behind) == 1 and any(shop.items[other].alloy != item.alloy for other in castings(shop, delivery)):
                lead = _("It waits for one line in another alloy, {item}: {cause}")
            last = max(0, pour_by) if poured[code] < math.inf else shop.horizon - 1
            cause = self._hindrances.cause(delivery, code, last, poured[code])
            sentences.append(lead.format(item=code, cause=cause))
            if further := self._hindrances.further_cause(code, last, poured[code]):
                sentences.append(_("After that, {cause}").format(cause=further))
        return " ".join(sentences)

    def _coming(self, delivery: Delivery, wanted: int) -> list[tuple[int, str]]:
        """When the lots in finishing that the delivery may wait for are ready, and their items."""
        shop = self._shop
        codes = (code for line in delivery.lines for code in (line.item, *shop.parts.get(line.item, ())))
        completed = self._evaluation.deliveries[delivery.key].completed
        last = shop.calendar.period_of[completed] if completed else math.inf
        return [(period, code) for code in codes for period in shop.on_hand.get(code, ()) if wanted < period <= last]

    def _last_lot(self, delivery: Delivery, wanted: int) -> int:
        return max(self._coming(delivery, wanted), default=(0, ""))[0]

    def _not_the_melt(self, delivery: Delivery, wanted: int) -> str:
        shop = self._shop
        if coming := self._coming(delivery, wanted):
            period, code = max(coming)
            lots = (lot for lot in shop.book.finishing if lot.item == code)
            date = max(lot.ready_date for lot in lots if shop.calendar.ready_period(lot.ready_date) == period)
            text = _("{pieces} of {item} are in finishing until {day}.")
            return text.format(pieces=number(shop.on_hand[code][period]), item=code, day=day_name(date))
        day = day_name(shop.calendar.periods[wanted])
        if products := [line.item for line in delivery.lines if line.item in shop.products]:
            rows = [row for row in self._plan.assemblies if shop.calendar.period_of.get(row.date, 0) <= wanted]
            units = sum(row.quantity for row in rows)
            most = sum(map(shop.assembly_capacity, range(wanted + 1)))
            if units + sum(line.quantity for line in delivery.lines if line.item in products) > most:
                text = _("Assembly is full: up to {day} it builds {units} of the {most} units that it can.")
                return text.format(day=day, units=number(units), most=number(most))
            text = _("It waits for the assembly of {product}; {units} units are built up to {day}.")
            return text.format(product=products[0], day=day, units=number(units))
        text = _("Its pieces are ready by {day}, but the plan holds them in stock: this lateness costs only {cost}.")
        return text.format(day=day, cost=number(self._evaluation.deliveries[delivery.key].lateness, 0))
