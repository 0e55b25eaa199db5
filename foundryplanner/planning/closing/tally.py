"""What the first day's pours, assemblies and shipments come to, and whether they add up."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from foundryplanner.i18n import _, number
from foundryplanner.model.book.problems import Problem
from foundryplanner.model.numbering import with_numbers
from foundryplanner.model.plan import Heat, Plan, State
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals, LineKey
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.order_lines import balances


@dataclass
class Tally:
    """A day's figures added up."""

    stock: Counter[str]  # that evening
    assembled: dict[str, int] = field(default_factory=dict)
    shipped: dict[LineKey, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def refuse(self, place: str, text: str, **facts: object) -> None:
        self.problems.append(Problem(text.format(**facts), place=place))


def as_planned(shop: Shop, plan: Plan) -> Actuals:
    """Every heat of the first day run, and nothing scrapped: scrap is booked when it is reported, never assumed."""
    return Actuals(tuple(_as_run(heat) for heat in _first_heats(shop, plan)))


def as_ticked(shop: Shop, plan: Plan) -> Actuals:
    """Once a heat has been ticked off, only those that are known to have begun have run. Until then, all have."""
    heats = _first_heats(shop, plan)
    is_ticking = any(heat.state is State.POURED for heat in heats)
    return Actuals(tuple(replace(_as_run(heat), run=heat.is_fact or not is_ticking) for heat in heats))


def _first_heats(shop: Shop, plan: Plan) -> list[Heat]:
    return [heat for heat in with_numbers(plan.heats) if heat.date == shop.calendar.periods[0]]


def _as_run(heat: Heat) -> ActualHeat:
    pours = tuple(ActualPour(pour.item, pour.quantity) for pour in heat.pours)
    return ActualHeat(heat.furnace, heat.number, heat.alloy, pours)


def planned_shipments(shop: Shop, plan: Plan) -> Counter[LineKey]:
    """The first day's."""
    found: Counter[LineKey] = Counter()
    for row in plan.shipments:
        if row.date == shop.calendar.periods[0]:
            found[row.order, row.due_date, row.item] += row.quantity
    return found


def planned_assemblies(shop: Shop, plan: Plan) -> Counter[str]:
    """The first day's."""
    found: Counter[str] = Counter()
    for row in plan.assemblies:
        if row.date == shop.calendar.periods[0] and row.product in shop.products:
            found[row.product] += row.quantity
    return found


def add_up(shop: Shop, plan: Plan, actuals: Actuals, taken_off: tuple[OrderLine, ...] = ()) -> Tally:
    """Lines that an import has already `taken_off` the orders may still ship: their pieces have yet to leave stock."""
    tally = Tally(Counter({code: lots[0] for code, lots in shop.on_hand.items()}))
    for heat in actuals.heats:
        if heat.run:
            _pour(shop, heat, tally)
    for product, planned in (planned_assemblies(shop, plan) | Counter(actuals.assembled)).items():
        _assemble(shop, product, planned, actuals.assembled.get(product), tally)
    for code in actuals.moulded.keys() - shop.items.keys():
        tally.refuse(_("Moulds made"), _("the book has no {code}"), code=code)
    open_lines = balances((*shop.book.orders, *taken_off))
    not_held = balances(line for line in (*shop.book.orders, *taken_off) if not line.hold)
    for key, pieces in actuals.shipped.items():
        _ship_as_told(key, pieces, open_lines[key], tally)
    deliveries: dict[DeliveryKey, dict[LineKey, int]] = defaultdict(dict)
    for key, pieces in planned_shipments(shop, plan).items():
        if key not in actuals.shipped:
            deliveries[key[:2]][key] = min(pieces, not_held[key])
    for delivery, lines in deliveries.items():
        whole = delivery in shop.deliveries and shop.deliveries[delivery].whole
        held = whole and any(pieces > tally.stock[key[2]] for key, pieces in lines.items())
        for key, pieces in lines.items():
            tally.shipped[key] = 0 if held else max(0, min(pieces, tally.stock[key[2]]))
            tally.stock[key[2]] -= tally.shipped[key]
    return tally


def _pour(shop: Shop, heat: ActualHeat, tally: Tally) -> None:
    place = _("{furnace}, heat {number}").format(furnace=heat.furnace, number=heat.number)
    for code, known in ((heat.furnace, shop.furnaces), (heat.alloy, shop.alloys)):
        if code not in known:
            tally.refuse(place, _("the book has no {code}"), code=code)
    for pour in heat.pours:
        item = shop.items.get(pour.item)
        if item is None:
            tally.refuse(place, _("the book has no {code}"), code=pour.item)
        elif pour.poured and item.alloy != heat.alloy:
            tally.refuse(place, _("{item} is poured from {alloy}"), item=item.item, alloy=item.alloy)
        elif not 0 <= pour.scrap <= pour.poured:
            text = _("{scrap} of {item} are scrapped, but only {poured} were poured")
            tally.refuse(place, text, scrap=number(pour.scrap), item=pour.item, poured=number(pour.poured))
        elif not item.finishing_days:
            tally.stock[pour.item] += pour.poured - pour.scrap


def _assemble(shop: Shop, product: str, planned: int, told: int | None, tally: Tally) -> None:
    parts = shop.parts[product]
    wanted = planned if told is None else told
    units = min([wanted, *(tally.stock[item] // count for item, count in parts.items())])
    if told is not None and units < told:
        tally.refuse(product, _("{units} are assembled, but the parts in stock make {most}"), units=told, most=units)
    tally.assembled[product] = units
    tally.stock[product] += units
    tally.stock.subtract({item: count * units for item, count in parts.items()})


def _ship_as_told(key: LineKey, pieces: int, open_pieces: int, tally: Tally) -> None:
    order, _due, item = key
    place = _("Order {order}").format(order=order)
    if pieces > open_pieces:
        text = _("{pieces} of {item} are shipped, but only {most} are on order")
        tally.refuse(place, text, pieces=number(pieces), item=item, most=number(open_pieces))
    elif pieces > tally.stock[item]:
        text = _("{pieces} of {item} are shipped, but only {most} are in stock")
        tally.refuse(place, text, pieces=number(pieces), item=item, most=number(max(0, tally.stock[item])))
    tally.shipped[key] = pieces
    tally.stock[item] -= pieces
