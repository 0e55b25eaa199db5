"""What kept an item from being poured in time: a limit, downtime, a locked day, or the heats of other orders."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.evaluation import Evaluation, HeatFacts
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Heat, Locks, pieces_poured
from foundryplanner.model.rules.heats import HeatLoad, first_open_minute, free_start
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Delivery, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.tables import Furnace
from foundryplanner.planning.explain.room import load_of, workload_of

_NAMED_ORDERS = 3


def _blocking(workload: Workload, code: str, period: int) -> Limit | None:
    moulds, limit = workload.room(code, period)
    return limit if moulds < 1 else None


class Hindrances:
    """Looks into one plan for many deliveries."""

    def __init__(self, shop: Shop, evaluation: Evaluation, shares: Mapping[Heat, list[Share]], locks: Locks) -> None:
        self._shop = shop
        self._evaluation = evaluation
        self._shares = shares
        self._locks = locks
        heats = [facts.heat for facts in evaluation.heats]
        limits = limits_of(shop)
        self._daily = workload_of(shop, heats, (limit for limit in limits if not limit.cumulative))
        self._cumulative = workload_of(shop, heats, (limit for limit in limits if limit.cumulative))
        self._pieces = pieces_poured(heats)
        self._heats_of: dict[str, list[HeatFacts]] = defaultdict(list)  # by alloy
        self._loads: dict[tuple[str, int], list[HeatLoad]] = defaultdict(list)  # by alloy and period
        self._taken: dict[tuple[str, int], list[tuple[float, Furnace]]] = defaultdict(list)  # by supply and period
        for facts in evaluation.heats:
            furnace = shop.furnaces[facts.heat.furnace]
            place = facts.heat.alloy, facts.period
            self._heats_of[facts.heat.alloy].append(facts)
            self._loads[place].append(load_of(shop, facts, self._daily))
            self._taken[furnace.supply, facts.period].append((facts.heat.start_minute, furnace))
        self._free: dict[tuple[str, int], bool] = {}
        self._left_kg: dict[str, float] = {}
        self._rivals: dict[tuple[str | None, int], list[tuple[str, int]]] = {}

    def cause(self, delivery: Delivery, code: str, pour_by: int, poured: float) -> str:
        """Why the item is not all poured by the period `pour_by`, but in the period `poured`, which may be never."""
        if poured == math.inf and (dead_end := self._dead_end(code)):
            return dead_end
        self._add(code, poured, -1)  # the question is whether one of its late moulds could move forward
        blocked, unblocked = self._look_back(code, pour_by)
        sentences = []
        if not (unblocked and self._can_melt(code, unblocked[0])):
            telling = (period for period in blocked if not unblocked or self._can_melt(code, period))
            if (period := next(telling, None)) is not None:
                sentences.append(self._full(code, blocked[period], period, poured))
        self._add(code, poured, 1)
        if unblocked:
            sentences += self._melting(delivery, code, unblocked)
        return " ".join([sentences[0], *(text[0].upper() + text[1:] for text in sentences[1:])])

    def further_cause(self, code: str, pour_by: int, poured: float) -> str:
        """The limit that still holds it up once its moulds, its pattern or its release no longer do, if any does."""
        if not pour_by + 1 < poured < math.inf:
            return ""
        day_before = int(poured) - 1
        self._add(code, poured, -1)
        lifted = _blocking(self._cumulative, code, pour_by) and not _blocking(self._cumulative, code, day_before)
        limit = _blocking(self._daily, code, day_before) if lifted else None
        words = self._full(code, limit, day_before, poured) if limit else ""
        self._add(code, poured, 1)
        return words

    def for_good(self, code: str) -> str:
        """Why no heat after this plan's can pour the item."""
        if dead_end := self._dead_end(code):
            return dead_end
        alloy = self._shop.items[code].alloy
        last = self._shop.horizon - 1
        limit = _blocking(self._daily, code, last)
        if limit and self._daily.held(limit, last) >= limit.capacity(last):
            text = _("“{limit}” is taken for good by moulds on hand that are never poured.")
            return text.format(limit=_(limit.label).format(name=limit.name))
        if (least := self._least_charge(code)) > self._shop.weight(code) * self._shop.items[code].cavities:
            text = _("the moulds of {alloy} that can be poured together stay under the minimum charge of {least} kg.")
            return text.format(alloy=alloy, least=number(least))
        return _("the forbidden changes and setup losses leave no way to melt {alloy} for it.").format(alloy=alloy)

    def _add(self, code: str, period: float, moulds: int) -> None:
        for workload in (self._daily, self._cumulative) if period < math.inf else ():
            workload.add(code, int(period), moulds)

    def _look_back(self, code: str, last: int) -> tuple[dict[int, Limit], list[int]]:
        """The periods that a limit blocks, latest first, and the others, back to one with room for the item."""
        blocked: dict[int, Limit] = {}
        unblocked: list[int] = []
        limit = _blocking(self._cumulative, code, last)
        for period in range(last, -1, -1):
            if not (limit and limit.cumulative):  # such a limit blocks all earlier periods too
                limit = _blocking(self._daily, code, period) or _blocking(self._cumulative, code, period)
            if limit:
                blocked[period] = limit
                continue
            unblocked.insert(0, period)
            if self._can_melt(code, period):
                break
        return blocked, unblocked

    def _dead_end(self, code: str) -> str:
        """Why no heat could follow this plan's to pour the item, if that is so."""
        shop = self._shop
        item = shop.items[code]
        kg = item.weight_kg * item.cavities
        furnaces = self._furnaces(code)
        last = {furnace.furnace: furnace.last_alloy for furnace in furnaces}
        last |= {each.heat.furnace: each.heat.alloy for each in self._evaluation.heats if each.heat.furnace in last}
        allowed = [
            furnace for furnace in furnaces if not shop.forbidden(furnace.furnace, last[furnace.furnace], item.alloy)
        ]
        if self.is_left_over(code):
            text = _("the {kg} kg of {alloy} that the plan leaves are under the minimum charge of {least} kg.")
            least = number(self._least_charge(code))
            return text.format(kg=number(self._left_kg[item.alloy], 0), alloy=item.alloy, least=least)
        if furnaces and not allowed:
            before = ", ".join(dict.fromkeys(last.values()))
            return _("{alloy} may not follow {before}").format(alloy=item.alloy, before=before) + "."
        if allowed and all(shop.heat_capacity(f, last[f.furnace], item.alloy) < kg - TOLERANCE for f in allowed):
            text = _("with the setup loss, its mould of {kg} kg fits only straight after another heat of {alloy}.")
            return text.format(kg=number(kg), alloy=item.alloy)
        return ""

    def is_left_over(self, code: str) -> bool:
        """Whether all that the plan leaves of the item's alloy is too little for a heat."""
        shop = self._shop
        alloy = shop.items[code].alloy
        if alloy not in self._left_kg:
            items = (name for name in shop.need if name in shop.items and shop.items[name].alloy == alloy)
            left = {name: shop.pieces_to_pour(name, shop.need[name]) - self._pieces[name] for name in items}
            self._left_kg[alloy] = sum(shop.weight(name) * max(0, pieces) for name, pieces in left.items())
        return self._left_kg[alloy] < self._least_charge(code) - TOLERANCE

    def _least_charge(self, code: str) -> float:
        return min((furnace.min_charge_kg for furnace in self._furnaces(code)), default=0.0)

    def _furnaces(self, code: str) -> list[Furnace]:
        shop = self._shop
        item = shop.items[code]
        kg = item.weight_kg * item.cavities - TOLERANCE
        return [each for each in shop.furnaces.values() if shop.may_melt(each, item.alloy) and each.capacity_kg >= kg]

    def _full(self, code: str, limit: Limit, period: int, poured: float) -> str:
        """The limit's own words, up to the last period for which they hold."""
        while period + 1 < min(poured, self._shop.horizon) and (
            limit.capacity(period + 1) <= limit.capacity(period)
            if limit.cumulative
            else _blocking(self._daily, code, period + 1) is limit
        ):
            period += 1
        calendar = self._shop.calendar
        day = calendar.days_in(period)[-1]
        capacity = number(limit.capacity(period))
        return _(limit.full).format(
            name=limit.name, capacity=capacity, day=day_name(day), date=day_name(calendar.after(day))
        )

    def _can_melt(self, code: str, period: int) -> bool:
        item = self._shop.items[code]
        has_room = any(load.room(code) for load in self._loads[item.alloy, period])
        return has_room or any(self._has_time(furnace, period) for furnace in self._furnaces(code))

    def _has_time(self, furnace: Furnace, period: int) -> bool:
        if (furnace.furnace, period) not in self._free:
            opens = first_open_minute(self._shop, self._locks, furnace.supply, period)
            start = free_start(self._shop, furnace, period, self._taken[furnace.supply, period], opens)
            self._free[furnace.furnace, period] = start is not None
        return self._free[furnace.furnace, period]

    def _melting(self, delivery: Delivery, code: str, periods: list[int]) -> list[str]:
        """What became of the furnaces in these periods."""
        shop = self._shop
        alloy = shop.items[code].alloy
        last = periods[-1]
        day = day_name(shop.calendar.periods[last])
        furnaces = self._furnaces(code)
        free = [furnace for furnace in furnaces if any(self._has_time(furnace, period) for period in periods)]
        sentences = [] if free else self._stoppages(furnaces, periods)
        heats = self._heats_of[alloy]
        if in_time := [facts for facts in heats if facts.period <= last]:
            kg = sum(facts.kg for facts in in_time)
            room = sum(facts.capacity_kg for facts in in_time) - kg
            text = _("the heats of {alloy} up to {day} pour {kg} kg and leave {room} kg of room.")
            sentences.append(text.format(alloy=alloy, day=day, kg=number(kg, 0), room=number(room, 0)))
            full = {load.full_limit(code) for period in range(last + 1) for load in self._loads[alloy, period]}
            if len(full) == 1 and (limit := full.pop()):
                sentences.append(_(limit.full))
            return sentences + self._coming_first(delivery, alloy, last)
        if heats:
            text = _("{alloy} has no heat before {day}.")
            sentences.append(text.format(alloy=alloy, day=day_name(heats[0].heat.date)))
        else:
            sentences.append(_("{alloy} has no heat up to {day}.").format(alloy=alloy, day=day))
        if not free:
            return sentences + self._coming_first(delivery, None, last)
        cost = min(furnace.heat_cost for furnace in free) + shop.alloys[alloy].setup_cost
        lateness = self._evaluation.deliveries[delivery.key].lateness
        if not heats and (least := self._least_charge(code)) > shop.weight(code) * shop.items[code].cavities:
            text = _("A furnace has time, and needs a minimum charge of {least} kg.")
            return [*sentences, text.format(least=number(least))]
        if lateness > cost:
            return [*sentences, _("{furnace} has time for one.").format(furnace=free[0].furnace)]
        text = _("A furnace has time; a heat with its setup costs {cost}, and this lateness {lateness}.")
        return [*sentences, text.format(cost=number(cost, 0), lateness=number(lateness, 0))]

    def _stoppages(self, furnaces: list[Furnace], periods: list[int]) -> list[str]:
        """The furnaces that are down in these periods, and the first locked day."""
        dates = self._shop.calendar.periods
        found = []
        for furnace in furnaces:
            if down := [period for period in periods if self._is_down(furnace, period)]:
                last = down[-1]
                while last + 1 < len(dates) and self._is_down(furnace, last + 1):
                    last += 1
                text = _("{furnace} is down until {day}.")
                stops = self._shop.calendar.stops_on(dates[last])
                if any(stop.furnace == furnace.furnace and stop.to_date is None for stop in stops):
                    text = _("{furnace} is down until further notice.")
                found.append(text.format(furnace=furnace.furnace, day=day_name(dates[last])))
        locked = [dates[period] for period in periods if dates[period] in self._locks.days]
        return found + [_("{day} is locked.").format(day=day_name(date)) for date in locked[:1]]

    def _is_down(self, furnace: Furnace, period: int) -> bool:
        stretches = self._shop.calendar.stretches(furnace.supply, period)
        return any(furnace.furnace not in stretch.furnaces for stretch in stretches)

    def _coming_first(self, delivery: Delivery, alloy: str | None, last: int) -> list[str]:
        """The other orders that get the most metal, of this alloy or of any."""
        if (alloy, last) not in self._rivals:
            kg: Counter[str] = Counter()
            for facts in self._heats_of[alloy] if alloy else self._evaluation.heats:
                if facts.period > last:
                    break
                for share in self._shares[facts.heat]:
                    if share.delivery and share.item in self._shop.items:
                        kg[share.delivery.order] += round(share.quantity * self._shop.weight(share.item))
            self._rivals[alloy, last] = kg.most_common(_NAMED_ORDERS + 1)
        rivals = [row for row in self._rivals[alloy, last] if row[0] != delivery.order]
        named = ", ".join(f"{order} ({number(kg)} kg)" for order, kg in rivals[:_NAMED_ORDERS])
        return [_("These orders come first: {orders}.").format(orders=named)] if named else []
