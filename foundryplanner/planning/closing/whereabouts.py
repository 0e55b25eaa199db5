"""Where the pieces of each order line are: the pegging, with the heats that the history has recorded."""

import datetime as dt
import enum
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from foundryplanner.i18n import N_, _, number
from foundryplanner.model.pegging import Batch, Pegging, Share
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import SCRAP, Source
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.tracing import Shelf, heat_of, lots_poured
from foundryplanner.planning.dates.outlook import Outlook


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
    spare: bool = False  # beyond the order, in case scrap is found after finishing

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
        """Without its spares."""
        return sum(lot.source.quantity for lot in self.lots if lot.stage is stage and not lot.spare)

    @property
    def spares(self) -> int:
        """At whatever stage."""
        return sum(lot.source.quantity for lot in self.lots if lot.spare)


def whereabouts(project: Project, shop: Shop, ahead: Outlook | None) -> list[TrackedLine]:
    """The open lines first, by due date. `ahead` is the outlook of the plan, if there is one."""
    lines: dict[tuple[str, dt.date | None, str], TrackedLine] = {}
    for lot, ordered in (*_open(project, shop, ahead), *_shipped(project), *_scrapped(project)):
        key = lot.order, lot.due_date, lot.source.item
        line = lines.setdefault(key, TrackedLine(*key))
        line.lots.append(lot)
        line.products |= {ordered} - {line.item}
    still_open = {(line.order, line.due_date) for line in shop.book.orders}
    in_order = sorted(lines, key=lambda key: (key[:2] not in still_open, key[1] or dt.date.max, key[0]))
    return [lines[key] for key in in_order]


def added_metal(shop: Shop, shares: Iterable[Share]) -> list[str]:
    """A sentence for each reason why these shares pour more than will ship."""
    for_scrap: Counter[str] = Counter()
    spares: Counter[str] = Counter()
    to_fill_mould: Counter[str] = Counter()
    for share in shares:
        for_scrap[share.item] += share.for_scrap
        spares[share.item] += share.spares
        to_fill_mould[share.item] += share.to_fill_mould
    sentences = []
    for text, counts in (
        (_("Includes {kg} kg to allow for scrap: {pieces}."), +for_scrap),
        (_("Includes {kg} kg of spares, in case scrap is found after finishing: {pieces}."), +spares),
        (_("Includes {kg} kg to fill whole moulds: {pieces}."), +to_fill_mould),
    ):
        if counts:
            kg = sum(shop.weight(item) * count for item, count in counts.items())
            pieces = ", ".join(f"{number(count)} × {item}" for item, count in counts.items())
            sentences.append(text.format(kg=number(kg, 1), pieces=pieces))
    return sentences


def _open(project: Project, shop: Shop, ahead: Outlook | None) -> Iterator[tuple[Lot, str]]:
    """Each lot that has not shipped, with the code that was ordered."""
    pegging = ahead.pegging if ahead else Pegging(shop, Plan())
    on_hand: dict[tuple[str, dt.date | None], deque[Lot]] = defaultdict(deque)  # by item and ready date
    for lot in _on_hand(project, shop):
        on_hand[lot.source.item, lot.date].append(lot)
    numbers = {facts.heat: facts.number for facts in ahead.evaluation.heats} if ahead else {}
    for peg in pegging.pegs:
        if peg.batch is None:
            lots = [Lot(Stage.TO_MOULD, Source(peg.code, peg.pieces))]
        elif peg.batch.heat is None:
            lots = list(_taken(on_hand[peg.code, peg.batch.ready_date], peg.pieces))
        else:
            lots = [_planned(shop, pegging, peg.batch, numbers.get(peg.batch.heat, 0)).of(peg.pieces)]
        order, due = peg.key or ("", None)
        for lot in lots:
            if peg.key or lot.stage is not Stage.TO_MOULD:
                note = " ".join(filter(None, (_("Spares.") if peg.spare else "", lot.note)))
                yield replace(lot, order=order, due_date=due, spare=peg.spare, note=note), peg.ordered


def _taken(queue: deque[Lot], wanted: int) -> Iterator[Lot]:
    while wanted and queue:
        lot = queue.popleft()
        if lot.source.quantity > wanted:
            queue.appendleft(lot.of(lot.source.quantity - wanted))
            lot = lot.of(wanted)
        wanted -= lot.source.quantity
        yield lot


def _on_hand(project: Project, shop: Shop) -> Iterator[Lot]:
    """The book says how many pieces there are, and the history which heats they came from."""
    today = shop.calendar.days[0]
    poured = lots_poured(project.history, project.bookings)
    stock = Counter({code: lots[0] for code, lots in shop.on_hand.items()})
    shelf = Shelf(poured, (), stock, today)
    for code, pieces in (+stock).items():
        sources = [Source(code, pieces)] if code in shop.products else shelf.take(code, pieces)
        yield from (Lot(Stage.STOCK, source) for source in sources)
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


def _planned(shop: Shop, pegging: Pegging, batch: Batch, number: int) -> Lot:
    """The good pieces that are expected of a pour. `number` is its heat's."""
    assert batch.heat
    item = shop.items[batch.code]
    source = Source(item.item, batch.pieces, pegging.pour_date(batch))
    ready = pegging.ready_date(batch)
    if batch.heat.date > shop.calendar.days[-1]:
        return Lot(Stage.TO_MOULD, source, ready, _("Expected, after this plan."))
    source = replace(source, furnace=batch.heat.furnace, number=number)
    moulded = batch.poured_before + batch.poured <= shop.moulds_on_hand.get(item.item, 0) * item.cavities
    return Lot(Stage.PLANNED, source, ready, _("The moulds are made.") if moulded else "")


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
