"""Where the pieces of each order line are. Pieces of an item are alike, so the first ready go to the first shipped."""

import datetime as dt
import enum
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from foundryplanner.i18n import N_, _, ngettext, number
from foundryplanner.model.plan import Plan, pieces_poured
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import SCRAP, Source
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.tracing import Shelf, heat_of, lots_poured


class Stage(enum.StrEnum):
    """In the order that a piece goes through them; `_(stage)` shows one."""

    TO_MOULD = N_("To mould")  # in no heat of the plan
    PLANNED = N_("Planned")
    FINISHING = N_("In finishing")
    STOCK = N_("In stock")
    SHIPPED = N_("Shipped")
    SCRAPPED = N_("Scrapped")


@dataclass(frozen=True, slots=True)
class Lot:
    """Pieces of one item and heat, at one stage, for one delivery."""

    stage: Stage
    source: Source  # the item, the pieces and their heat; to mould, the heat that is expected
    date: dt.date | None = None  # when they will be ready, or when they were shipped or scrapped
    note: str = ""
    order: str = ""  # empty for pieces that no order needs
    due_date: dt.date | None = None

    def of(self, pieces: int) -> "Lot":
        """So many of its pieces."""
        return replace(self, source=replace(self.source, quantity=pieces))


@dataclass
class TrackedLine:
    """One item of a delivery, open or shipped. A product has a line for each of its parts."""

    order: str
    due_date: dt.date | None
    item: str
    products: set[str] = field(default_factory=set)  # those that the item was ordered as a part of
    lots: list[Lot] = field(default_factory=list)

    def pieces(self, stage: Stage) -> int:
        return sum(lot.source.quantity for lot in self.lots if lot.stage is stage)


def whereabouts(project: Project, shop: Shop, plan: Plan) -> list[TrackedLine]:
    """The open lines first, by due date. `plan` may run on after the horizon, as a forecast's does."""
    lines: dict[tuple[str, dt.date | None, str], TrackedLine] = {}
    for lot, ordered in (*_open(project, shop, plan), *_shipped(project), *_scrapped(project)):
        key = lot.order, lot.due_date, lot.source.item
        line = lines.setdefault(key, TrackedLine(*key))
        line.lots.append(lot)
        line.products |= {ordered} - {line.item}
    still_open = {(line.order, line.due_date) for line in shop.book.orders}
    in_order = sorted(lines, key=lambda key: (key[:2] not in still_open, key[1] or dt.date.max, key[0]))
    return [lines[key] for key in in_order]


def added_metal(shop: Shop, plan: Plan) -> dict[str, str]:
    """For each item of which the plan pours more than will ship, why and how much."""
    found = {}
    for code, poured in pieces_poured(plan.heats).items():
        if item := shop.items.get(code):
            needed = min(shop.good_pieces(code, poured), shop.need[code])
            for_moulds = min(poured - shop.with_scrap(code, needed), item.cavities - 1)
            for_scrap = shop.with_scrap(code, needed) - needed
            causes = (
                (for_scrap, _("The allowance for scrap adds {pieces} of {item} to the plan ({kg} kg).")),
                (for_moulds, _("Pouring whole moulds adds {pieces} of {item} to the plan ({kg} kg).")),
            )
            found[code] = " ".join(
                text.format(pieces=_in_words(count), item=code, kg=number(count * item.weight_kg, 1))
                for count, text in causes
                if count > 0
            )
    return found


def _in_words(pieces: int) -> str:
    return ngettext("{count} piece", "{count} pieces", pieces).format(count=number(pieces))


def _open(project: Project, shop: Shop, plan: Plan) -> Iterator[tuple[Lot, str]]:
    """Each lot that has not shipped, with the code that was ordered."""
    queues: dict[str, deque[Lot]] = defaultdict(deque)
    for lot in (*_on_hand(project, shop), *_planned(shop, plan)):
        queues[lot.source.item].append(lot)

    def serve(code: str, wanted: int) -> Iterator[Lot]:
        queue = queues[code]
        while wanted and queue:
            lot = queue.popleft()
            if lot.source.quantity > wanted:
                queue.appendleft(lot.of(lot.source.quantity - wanted))
                lot = lot.of(wanted)
            wanted -= lot.source.quantity
            yield lot
        if wanted and code in shop.parts:
            for part, count in shop.parts[code].items():
                yield from serve(part, count * wanted)
        elif wanted:
            yield Lot(Stage.TO_MOULD, Source(code, wanted))

    for order, due, code, pieces in _demand(shop, plan):
        for lot in serve(code, pieces):
            yield replace(lot, order=order, due_date=due), code
    for code, queue in queues.items():
        yield from ((lot, code) for lot in queue if lot.stage is not Stage.TO_MOULD)


def _demand(shop: Shop, plan: Plan) -> list[tuple[str, dt.date, str, int]]:
    """What the plan ships, in that order; then the rest by due date, and last what is on hold."""
    left: Counter[tuple[bool, dt.date, str, str]] = Counter()
    for line in shop.book.orders:
        left[line.hold, line.due_date, line.order, line.item] += line.quantity
    found = []
    for row in sorted(plan.shipments, key=lambda row: (row.date, row.due_date)):
        key = False, row.due_date, row.order, row.item
        pieces = min(row.quantity, left[key])
        left[key] -= pieces
        found.append((row.order, row.due_date, row.item, pieces))
    return found + [(order, due, code, pieces) for (_hold, due, order, code), pieces in sorted(left.items())]


def _on_hand(project: Project, shop: Shop) -> Iterator[Lot]:
    """The book says how many pieces there are, and the history which heats they came from."""
    today = shop.calendar.days[0]
    poured = lots_poured(project.history, project.bookings)
    stock = Counter({code: lots[0] for code, lots in shop.on_hand.items()})
    shelf = Shelf(poured, (), stock, today)
    for code, pieces in (+stock).items():
        yield from (Lot(Stage.STOCK, source) for source in shelf.take(code, pieces))
    finishing: Counter[tuple[dt.date, str]] = Counter()
    for row in shop.book.finishing:
        if row.ready_date > today:
            finishing[row.ready_date, row.item] += row.quantity
    for (ready, code), left in sorted(finishing.items()):
        for (source, date), pieces in poured[code].items():
            if date == ready and (share := min(left, pieces)):
                left -= share
                yield Lot(Stage.FINISHING, source, ready).of(share)
        if left:
            yield Lot(Stage.FINISHING, Source(code, left), ready)


def _planned(shop: Shop, plan: Plan) -> Iterator[Lot]:
    """The good pieces expected of each heat."""
    calendar = shop.calendar
    numbers: Counter[tuple[dt.date, str]] = Counter()
    poured: Counter[str] = Counter()
    for heat in sorted(plan.heats, key=lambda heat: (heat.date, heat.start_minute)):
        numbers[heat.date, heat.furnace] += 1
        for pour in (pour for pour in heat.pours if pour.item in shop.items):
            code = pour.item
            before = shop.good_pieces(code, poured[code])
            poured[code] += pour.quantity
            good = shop.good_pieces(code, poured[code]) - before
            source = Source(code, good, heat.date, heat.furnace, numbers[heat.date, heat.furnace])
            ready = calendar.after(heat.date, shop.finishing_periods(code) * calendar.period_days)
            moulded = poured[code] <= shop.moulds_on_hand.get(code, 0) * shop.items[code].cavities
            if good and heat.date <= calendar.days[-1]:
                yield Lot(Stage.PLANNED, source, ready, _("The moulds are made.") if moulded else "")
            elif good:
                yield Lot(Stage.TO_MOULD, Source(code, good, heat.date), ready, _("Expected, after this plan."))


def _shipped(project: Project) -> Iterator[tuple[Lot, str]]:
    """Less what the customer has scrapped."""
    rejected: Counter[tuple[str, dt.date | None, Source]] = Counter()
    for booking in project.bookings:
        if booking.shipped and booking.source:
            rejected[booking.order, booking.due_date, heat_of(booking.source)] += booking.quantity
    for day in project.history:
        for shipment in day.shipments:
            for source in shipment.sources:
                key = shipment.order, shipment.due_date, heat_of(source)
                gone = min(rejected[key], source.quantity)
                rejected[key] -= gone
                if left := source.quantity - gone:
                    yield Lot(Stage.SHIPPED, source, day.date, "", *key[:2]).of(left), shipment.item


def _scrapped(project: Project) -> Iterator[tuple[Lot, str]]:
    for day in project.history:
        for heat in day.heats:
            for pour in (pour for pour in heat.pours if pour.scrap):
                source = Source(pour.item, pour.scrap, day.date, heat.furnace, heat.number, heat.melt_log)
                yield Lot(Stage.SCRAPPED, source, day.date, _("at the pour"), pour.order, pour.due_date), pour.item
    for booking in project.bookings:
        if booking.kind == SCRAP:
            note = ": ".join(filter(None, (_(booking.reason), booking.note)))
            source = booking.source or Source(booking.item, booking.quantity)
            yield Lot(Stage.SCRAPPED, source, booking.date, note, booking.order, booking.due_date), booking.item
