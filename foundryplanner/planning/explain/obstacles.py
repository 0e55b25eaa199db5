"""What keeps a delivery from being made under any plan."""

import datetime as dt
from collections.abc import Iterator
from functools import cached_property
from itertools import count

from foundryplanner.i18n import _, number
from foundryplanner.model.pegging import Netting
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import TOLERANCE, Delivery, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.tables import Furnace

FURTHEST_DAYS = 1300  # working days: five years


def castings(shop: Shop, delivery: Delivery) -> list[str]:
    """The items in the delivery, or in its products, of which some are still to be poured."""
    return [code for line in delivery.lines for code in shop.parts.get(line.item, [line.item]) if shop.need[code]]


def standing_obstacle(shop: Shop, delivery: Delivery) -> str | None:
    """Why no plan can make the delivery, even if it has all the stock to itself."""
    return Obstacles(shop).of_delivery(delivery)


class Obstacles:
    """Answers for many items of one shop."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._periods = shop.calendar.periods_for(FURTHEST_DAYS)
        self._limits: dict[str, list[Limit]] = {}
        for limit in limits_of(shop):
            for item in limit.usage:
                self._limits.setdefault(item, []).append(limit)

    def of_delivery(self, delivery: Delivery) -> str | None:
        netting = Netting(self._shop)
        needs = (each for line in delivery.lines for each in netting.take(line.item, line.quantity))
        good = {each.code: each.to_make for each in needs if each.lacking and each.code in self._shop.items}
        found = (self.of_pour(item, self._shop.pieces_to_pour(item, pieces)) for item, pieces in good.items())
        return next(filter(None, found), None)

    def of_pour(self, code: str, pieces: int) -> str | None:
        """Why so many pieces of an item can never be poured."""
        return next(self._found(code, pieces), None)

    def _found(self, code: str, pieces: int) -> Iterator[str]:
        """Each check relies on those before it."""
        shop = self._shop
        item = shop.items[code]
        kg = item.weight_kg * item.cavities
        furnaces = [furnace for furnace in shop.furnaces.values() if shop.may_melt(furnace, item.alloy)]
        if not furnaces:
            yield _("No furnace may melt {alloy}, the alloy of {item}.").format(alloy=item.alloy, item=code)
        largest = max(furnace.capacity_kg for furnace in furnaces)
        furnaces = [furnace for furnace in furnaces if kg <= furnace.capacity_kg + TOLERANCE]
        if not furnaces:
            text = _("A mould of {item} takes {kg} kg, and the largest furnace for {alloy} holds {most} kg.")
            yield text.format(item=code, kg=number(kg), alloy=item.alloy, most=number(largest))
        least = min(furnace.min_charge_kg for furnace in furnaces)
        if least and (load := self._alloy_kg[item.alloy]) < least - TOLERANCE:
            text = _("All the orders for {alloy} come to {kg} kg, which is under the minimum charge of {least} kg.")
            yield text.format(alloy=item.alloy, kg=number(load), least=number(least))
        moulds = pieces / item.cavities
        for limit in self._limits.get(code, ()):
            yield from self._beyond_limit(limit, code, pieces)
        a_period = sum((each.capacity_kg + TOLERANCE) // kg * self._most_heats[each.furnace] for each in furnaces)
        if not a_period:
            text = _("A heat of {furnace} takes {minutes} min, and no shift has the time for it.")
            yield text.format(furnace=furnaces[0].furnace, minutes=number(furnaces[0].heat_minutes))
        if moulds > a_period * self._periods:
            text = _("{pieces} of {item} are more than the furnaces can melt in five years.")
            yield text.format(pieces=number(pieces), item=code)

    def _beyond_limit(self, limit: Limit, code: str, pieces: int) -> Iterator[str]:
        most = max(limit.capacity(self._periods), *(capacity for _period, capacity in limit.steps))
        amounts = limit.usage[code].values()
        name = _(limit.label).format(name=limit.name)
        if max(amounts, default=0) > most + TOLERANCE:
            text = _("One mould of {item} needs {amount} of “{limit}”, and the shop has {capacity}.")
            yield text.format(item=code, amount=number(max(amounts)), limit=name, capacity=number(most))
        total = sum(amounts) * pieces / self._shop.items[code].cavities
        if total > most * (1 if limit.cumulative else self._periods) + TOLERANCE:
            text = _("{pieces} of {item} are more than “{limit}” allows in five years.")
            yield text.format(pieces=number(pieces), item=code, limit=name)

    @cached_property
    def _alloy_kg(self) -> dict[str, float]:
        shop = self._shop
        load = dict.fromkeys(shop.alloys, 0.0)
        for code, good in shop.need.items():
            if code in shop.items:
                load[shop.items[code].alloy] += shop.weight(code) * shop.most_to_pour(code, good)
        return load

    @cached_property
    def _most_heats(self) -> dict[str, float]:
        return {name: self._heats_a_period(furnace) for name, furnace in self._shop.furnaces.items()}

    def _heats_a_period(self, furnace: Furnace) -> float:
        """At most. The days looked at are a usual week and the dates with hours of their own."""
        book = self._shop.book
        calendar = self._shop.calendar
        special = [row.date for row in book.calendar if row.supply == furnace.supply]
        unusual = {*special, *calendar.holidays}
        dates = [*special]
        for weekday in range(7):
            weeks = (calendar.days[0] + dt.timedelta(days) for days in count(weekday, 7))
            dates.append(next(date for date in weeks if date not in unusual))
        hours = [calendar.hours_on(furnace.supply, date) for date in dates]
        longest = max((end - start for day in hours for start, end in day), default=0.0)
        if longest * calendar.period_days < furnace.heat_minutes - TOLERANCE:
            return 0
        minutes = max(sum(end - start for start, end in day) for day in hours)
        return (minutes * calendar.period_days + TOLERANCE) // furnace.heat_minutes
