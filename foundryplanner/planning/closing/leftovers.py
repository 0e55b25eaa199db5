"""What became of the pieces that were left when their order shipped: they stay in stock until they are remelted."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from foundryplanner.model.project import Project
from foundryplanner.model.project.history import REMELT
from foundryplanner.planning.closing.booking import IN_THE_SHOP, book_remelt
from foundryplanner.planning.closing.whereabouts import Lot, TrackedLine


@dataclass(frozen=True, slots=True)
class Leftover:
    """Pieces of one item that a recorded heat poured, and that no open order needs."""

    item: str
    order: str  # the last that shipped with the item
    shipped: dt.date
    lots: tuple[Lot, ...]  # in stock, or still in finishing
    remelted: int

    @property
    def kept(self) -> int:
        """The pieces that are still in the shop."""
        return sum(lot.source.quantity for lot in self.lots)


def leftovers(project: Project, lines: Iterable[TrackedLine]) -> list[Leftover]:
    """Those of the latest shipment come first. `lines` are the project's whereabouts."""
    lots: dict[str, list[Lot]] = defaultdict(list)
    for line in (line for line in lines if not line.order):
        lots[line.item] += [lot for lot in line.lots if lot.stage in IN_THE_SHOP and lot.source.date]
    remelted: Counter[str] = Counter()
    for booking in (booking for booking in project.bookings if booking.kind == REMELT):
        remelted[booking.item] += booking.quantity
    last: dict[str, tuple[str, dt.date]] = {}
    for day in project.history:
        last |= {source.item: (row.order, day.date) for row in day.shipments for source in row.sources}
    found = [Leftover(item, *last[item], tuple(lots[item]), remelted[item]) for item in last]
    return sorted((each for each in found if each.kept or each.remelted), key=lambda each: each.shipped, reverse=True)


def remelt(project: Project, chosen: Iterable[Leftover]) -> Project:
    """Takes all their pieces out of the shop, and adds the metal to the returns."""
    for lot in (lot for each in chosen for lot in each.lots):
        project = book_remelt(project, lot)
    return project
