"""The one evaluator: it checks and prices every plan. Of the solvers' code it shares only the rolling cost."""

import math
from collections import Counter, defaultdict
from itertools import accumulate

from foundryplanner.i18n import _, day_name, number, short_date
from foundryplanner.model.cost.backlog import backlog_of
from foundryplanner.model.evaluation import Cost, Evaluation, HeatFacts, Outcome, Rule, Status, Violation
from foundryplanner.model.evaluation.accepting import accepted_faults
from foundryplanner.model.evaluation.pour_rules import Poured, broken_by_pours, operation_minutes, surplus
from foundryplanner.model.plan import Assembly, Heat, Plan, Shipment
from foundryplanner.model.rules.limits import HeatLimit
from foundryplanner.model.rules.shop import TOLERANCE, Delivery, DeliveryKey, Shop


def evaluate(shop: Shop, plan: Plan) -> Evaluation:
    """Lists every broken rule and prices the plan. The plan may be for another book; nothing is raised."""
    audit = _Audit(shop)
    for heat in sorted(plan.heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)):
        audit.melt(heat)
    minutes = operation_minutes(shop, audit.pours)
    audit.violations += broken_by_pours(shop, audit.pours, minutes)
    audit.cost.patterns = sum(shop.pattern_cost(item) for item, _period in audit.batches)
    audit.assemble(plan.assemblies)
    outcomes = audit.ship(plan.shipments)
    audit.keep_stock()
    if shop.rolling:
        audit.cost.holding, audit.cost.carry = backlog_of(shop).price(audit.batches)
    accepted = accepted_faults(shop, audit.pours, audit.violations)
    violations = tuple(fault for fault in audit.violations if fault not in accepted)
    return Evaluation(audit.cost, violations, tuple(audit.heats), outcomes, minutes, tuple(accepted))


def heat_name(heat: Heat, position: int | None = None) -> str:
    """How a message names a heat: by its number on that furnace and day, or else by its alloy."""
    text = _("{day}, {furnace}, heat {number}") if position else _("{day}, {furnace}, heat of {alloy}")
    return text.format(day=day_name(heat.date), furnace=heat.furnace, number=position, alloy=heat.alloy)


def _is_count(quantity: float) -> bool:
    return quantity >= 1 and quantity == int(quantity)


class _Audit:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.cost = Cost()
        self.violations: list[Violation] = []
        self.heats: list[HeatFacts] = []
        self.pours: list[Poured] = []
        self.batches: dict[tuple[str, int], float] = defaultdict(float)  # moulds or units, by code and period
        self._last_alloy = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
        self._supply_heats: dict[tuple[str, int], list[Heat]] = defaultdict(list)
        self._numbers: Counter[tuple[str, int]] = Counter()
        self._made: Counter[str] = Counter()
        self._stock_moves: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))

    def _fault(self, rule: Rule, text: str, **facts: object) -> None:
        self.violations.append(Violation(rule, text.format(**facts)))

    def _heat_fault(self, heat: Heat, rule: Rule, text: str, soft: bool = False, **facts: object) -> None:
        position = self.heats[-1].number if self.heats and self.heats[-1].heat is heat else None
        self.violations.append(Violation(rule, f"{heat_name(heat, position)}: {text.format(**facts)}", heat, soft))

    def melt(self, heat: Heat) -> None:
        shop = self.shop
        period = shop.calendar.period_of.get(heat.date)
        if period is None:
            return self._heat_fault(heat, Rule.UNKNOWN, _("that day is not in the plan"))
        for code, known in ((heat.furnace, shop.furnaces), (heat.alloy, shop.alloys)):
            if code not in known:
                return self._heat_fault(heat, Rule.UNKNOWN, _("the book has no {code}"), code=code)
        furnace, before = shop.furnaces[heat.furnace], self._last_alloy[heat.furnace]
        kg = sum(shop.items[pour.item].weight_kg * pour.quantity for pour in heat.pours if pour.item in shop.items)
        position = heat.number or self._numbers[heat.furnace, period] + 1
        self._numbers[heat.furnace, period] = max(position, self._numbers[heat.furnace, period])
        capacity = shop.heat_capacity(furnace, before, heat.alloy)
        self.heats.append(HeatFacts(heat, period, position, before, kg, capacity))
        self._last_alloy[heat.furnace] = heat.alloy
        self.cost.heats += furnace.heat_cost
        self.cost.changeover += shop.changeover_cost(heat.furnace, before, heat.alloy)
        if not shop.may_melt(furnace, heat.alloy):
            self._heat_fault(heat, Rule.ALLOY, _("this furnace may not melt {alloy}"), alloy=heat.alloy)
        if shop.forbidden(heat.furnace, before, heat.alloy):
            last = shop.changeovers[heat.furnace, before, heat.alloy].from_alloy  # named also after a cold start
            self._heat_fault(heat, Rule.SEQUENCE, _("{alloy} may not follow {before}"), alloy=heat.alloy, before=last)
        self._check_time(heat, period)
        self._check_load(heat, kg, capacity)
        return self._pour(heat, period)

    def _check_time(self, heat: Heat, period: int) -> None:
        shop = self.shop
        furnace = shop.furnaces[heat.furnace]
        earlier = self._supply_heats[furnace.supply, period]
        free_from = -math.inf
        if earlier:
            free_from = earlier[-1].start_minute + shop.furnaces[earlier[-1].furnace].heat_minutes
            if earlier[-1].furnace != heat.furnace:
                free_from += shop.supplies[furnace.supply].switch_minutes
        earlier.append(heat)
        if heat.start_minute < free_from - TOLERANCE:
            culprit = earlier[-2] if heat.is_fact else heat
            text = _("it starts before power source {supply} is free")
            if culprit is not heat:
                text = _("it keeps power source {supply} busy when a heat that has begun needs it")
            self._heat_fault(culprit, Rule.TIME, text, supply=furnace.supply)
        self._check_stretch(heat, period)
        if len(earlier) > (limit := shop.max_heats(furnace.supply, period)):
            text = _("power source {supply} is over its limit of heats ({limit})")
            self._heat_fault(heat, Rule.TIME, text, supply=furnace.supply, limit=limit)

    def _check_stretch(self, heat: Heat, period: int) -> None:
        furnace = self.shop.furnaces[heat.furnace]
        calendar = self.shop.calendar
        start = heat.start_minute + TOLERANCE
        end = heat.start_minute + furnace.heat_minutes
        open_times = calendar.open_times(heat.furnace, period)
        if any(opens <= start and end <= closes + TOLERANCE for opens, closes in open_times):
            return
        shifts = calendar.shifts(furnace.supply, period)
        ends = [closes for opens, closes in shifts if opens <= start]
        over = end - (ends[-1] if ends else 0.0)
        if not ends and (shifts or over <= TOLERANCE):
            self._heat_fault(heat, Rule.TIME, _("it starts before the shift"))
        elif over > TOLERANCE:
            soft = calendar.could_run_on(heat.furnace, period, heat.start_minute)
            self._heat_fault(heat, Rule.TIME, _("it ends {minutes} min after the shift"), soft, minutes=number(over))
        else:
            self._heat_fault(heat, Rule.DOWNTIME, _("the furnace is down"))

    def _check_load(self, heat: Heat, kg: float, capacity: float) -> None:
        furnace = self.shop.furnaces[heat.furnace]
        if kg > capacity + TOLERANCE:
            rule = Rule.CAPACITY if kg > furnace.capacity_kg + TOLERANCE else Rule.SETUP_LOSS
            text = _("{kg} kg is over the capacity of {limit} kg")
            self._heat_fault(heat, rule, text, kg=number(kg), limit=number(capacity))
        self._check_moulds(heat)
        if heat.pours and kg < furnace.min_charge_kg - TOLERANCE:
            text = _("{kg} kg is under the minimum charge of {limit} kg")
            self._heat_fault(heat, Rule.MIN_CHARGE, text, kg=number(kg), limit=number(furnace.min_charge_kg))
        if not heat.pours and not self.shop.alloys[heat.alloy].wash:
            text = _("it pours nothing, and {alloy} is not a wash alloy")
            self._heat_fault(heat, Rule.MIN_CHARGE, text, alloy=heat.alloy)

    def _check_moulds(self, heat: Heat) -> None:
        items = self.shop.items
        moulds = [(pour.item, pour.quantity / items[pour.item].cavities) for pour in heat.pours if pour.item in items]
        total = sum(count for _item, count in moulds)
        most = self.shop.furnaces[heat.furnace].most_moulds
        if most is not None and total > most + TOLERANCE:
            text = _("it pours {moulds} moulds, and one heat can pour only {limit}")
            self._heat_fault(heat, Rule.MOST_MOULDS, text, moulds=number(total), limit=number(most))
        for limit in (limit for limit in self.shop.extra_limits if isinstance(limit, HeatLimit)):
            if sum(limit.takes(item) * count for item, count in moulds) > limit.ceiling(heat.furnace) + TOLERANCE:
                self._heat_fault(heat, Rule.LIMIT, _("it is over the limit on {name}"), name=limit.name)

    def _pour(self, heat: Heat, period: int) -> None:
        shop = self.shop
        for pour in heat.pours:
            code, item = pour.item, shop.items.get(pour.item)
            if item is None:
                self._heat_fault(heat, Rule.UNKNOWN, _("the book has no {code}"), code=code)
                continue
            if item.alloy != heat.alloy:
                self._heat_fault(heat, Rule.ALLOY, _("{item} is poured from {alloy}"), item=code, alloy=item.alloy)
            if not _is_count(pour.quantity) or pour.quantity % item.cavities:
                text = _("{quantity} of {item} is not whole moulds of {cavities}")
                self._heat_fault(heat, Rule.QUANTITY, text, quantity=pour.quantity, item=code, cavities=item.cavities)
            good_before = shop.good_pieces(code, self._made[code])
            self._made[code] += pour.quantity
            ready = period + shop.finishing_periods(code)
            self._stock_moves[code][ready] += shop.good_pieces(code, self._made[code]) - good_before
            self.pours.append(Poured(code, pour.quantity, period, heat))
            self.batches[code, period] += pour.quantity / item.cavities

    def assemble(self, assemblies: tuple[Assembly, ...]) -> None:
        shop = self.shop
        units: Counter[int] = Counter()
        set_up: set[tuple[str, int]] = set()
        for row in assemblies:
            period, product = shop.calendar.period_of.get(row.date), shop.products.get(row.product)
            if period is None or product is None or not _is_count(row.quantity):
                text = _("{day}: {quantity} of {product} cannot be assembled")
                self._fault(Rule.ASSEMBLY, text, day=day_name(row.date), quantity=row.quantity, product=row.product)
                continue
            units[period] += row.quantity
            self.batches[row.product, period] += row.quantity
            set_up.add((row.product, period))
            self.cost.assembly += product.unit_cost * row.quantity
            self._made[row.product] += row.quantity
            self._stock_moves[row.product][period] += row.quantity
            for item, count in shop.parts[row.product].items():
                self._stock_moves[item][period] -= count * row.quantity
        self.cost.assembly += sum(shop.products[code].setup_cost for code, _period in sorted(set_up))
        for period, count in units.items():
            if count > (limit := shop.assembly_capacity(period)):
                text = _("{day}: {units} units is over the assembly capacity of {limit}")
                self._fault(Rule.ASSEMBLY, text, day=day_name(shop.calendar.periods[period]), units=count, limit=limit)

    def ship(self, shipments: tuple[Shipment, ...]) -> dict[DeliveryKey, Outcome]:
        shop = self.shop
        sent: dict[DeliveryKey, dict[str, list[tuple[int, int]]]] = {
            key: {line.item: [] for line in delivery.lines} for key, delivery in shop.deliveries.items()
        }
        for row in shipments:
            period = shop.calendar.period_of.get(row.date)
            lots = sent.get((row.order, row.due_date), {}).get(row.item)
            if lots is None:
                text = _("Order {order} has no line of {item} due on {due}")
                self._fault(Rule.UNKNOWN, text, order=row.order, item=row.item, due=short_date(row.due_date))
            elif period is None or not _is_count(row.quantity):
                text = _("Order {order}: {quantity} of {item} cannot ship on {day}")
                facts = {"order": row.order, "quantity": row.quantity, "item": row.item, "day": day_name(row.date)}
                self._fault(Rule.SHIPMENT, text, **facts)
            else:
                lots.append((period, row.quantity))
                self._stock_moves[row.item][period] -= row.quantity
        # What a unit of late cost adds up to from each period until the horizon ends, for each due period.
        from_period = {
            due: [*accumulate(shop.late_factor(due, t) for t in reversed(range(shop.horizon)))][::-1]
            for due in {delivery.due for delivery in shop.deliveries.values()}
        }
        return {key: self._deliver(each, sent[key], from_period[each.due]) for key, each in shop.deliveries.items()}

    def _deliver(self, delivery: Delivery, sent: dict[str, list[tuple[int, int]]], factors: list[float]) -> Outcome:
        lateness, complete, periods = 0.0, True, set()
        for line in delivery.lines:
            lateness += line.late_cost * factors[0]
            missing = line.quantity
            for period, quantity in sent[line.item]:
                lateness -= line.late_cost * factors[period] * quantity / line.quantity
                missing -= quantity
                periods.add(period)
            complete &= missing <= 0
            if missing < 0:
                text = _("Order {order}: more {item} ships than was ordered")
                self._fault(Rule.SHIPMENT, text, order=delivery.order, item=line.item)
        self.cost.lateness += lateness
        self.cost.shipping += self.shop.settings.part_shipment_cost * max(0, len(periods) - complete)
        if periods and delivery.whole and not (complete and len(periods) == 1):
            self._fault(Rule.SHIPMENT, _("Order {order} must ship whole, on one day"), order=delivery.order)
        if periods and (delivery.waits or (min(periods) < delivery.due and not self.shop.settings.ship_early)):
            self._fault(Rule.SHIPMENT, _("Order {order} ships before it is due"), order=delivery.order)
        if not complete:
            return Outcome(Status.UNMET if delivery.due < self.shop.horizon else Status.NOT_YET_DUE, None, lateness)
        last = max(periods)
        status = Status.EARLY if last < delivery.due else Status.ON_TIME if last == delivery.due else Status.LATE
        return Outcome(status, self.shop.calendar.periods[last], lateness)

    def keep_stock(self) -> None:
        shop = self.shop
        for code, lots in shop.on_hand.items():
            for period, quantity in lots.items():
                self._stock_moves[code][period] += quantity
        for code, moves in self._stock_moves.items():
            level, evenings, short_on = 0, 0, None
            for period in sorted(period for period in moves if period < shop.horizon):
                level += moves[period]
                evenings += moves[period] * (shop.horizon - period)
                if level < 0 and short_on is None:
                    short_on = day_name(shop.calendar.periods[period])
                    self._fault(Rule.STOCK, _("{day}: {item} is used before it is made"), day=short_on, item=code)
            self.cost.holding += evenings * shop.holding_cost(code)
            self.cost.carry -= level * shop.carry_value(code)
        for code, made in self._made.items():
            if code in shop.products and made > shop.need[code]:
                self.violations.append(surplus(code, made, shop.need[code]))
