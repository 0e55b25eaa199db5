"""The real scrap and finishing time of each item and of the whole shop, beside their settings."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from statistics import fmean

from foundryplanner.model.book import Book
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import READY, SCRAP, Source
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item
from foundryplanner.planning.closing.tracing import heat_of, lots_poured

_FEW = 10  # scrapped pieces or finished lots, which say too little about a shop
_MOST_SCRAP = 99.0  # percent, as in the Items table


@dataclass(frozen=True, slots=True)
class Experience:
    """What the recorded heats of one item have shown."""

    item: Item
    poured: int
    scrapped: int  # at the pour or later, also by the customer
    finished: int  # good pieces that have left finishing
    finishing_days: float | None  # working days, averaged over the pieces that are ready; None before the first

    @property
    def scrap_percent(self) -> float:
        return 100 * self.scrapped / self.poured

    @property
    def adopted(self) -> Item:
        """The item with these figures as its settings."""
        days = self.item.finishing_days if self.finishing_days is None else math.floor(self.finishing_days + 0.5)
        return replace(self.item, scrap_percent=min(_MOST_SCRAP, round(self.scrap_percent, 1)), finishing_days=days)


def experience(project: Project, shop: Shop) -> list[Experience]:
    """For each item that a recorded heat has poured."""
    calendar = shop.calendar
    poured = dict.fromkeys(shop.items, 0)
    scrapped = dict.fromkeys(shop.items, 0)
    for pour in (pour for day in project.history for heat in day.heats for pour in heat.pours if pour.item in poured):
        poured[pour.item] += pour.poured
        scrapped[pour.item] += pour.scrap
    for booking in project.bookings:
        if booking.kind == SCRAP and booking.item in poured and booking.source and booking.source.date:
            scrapped[booking.item] += booking.quantity
    lots = lots_poured(project.history, project.bookings)
    found = []
    for code in (code for code in shop.items if poured[code]):
        finished = [
            (pieces, max(0, calendar.first_day(ready) - calendar.first_day(source.date)))
            for (source, ready), pieces in lots[code].items()
            if source.date and pieces and ready <= calendar.days[0]
        ]
        ready_pieces = sum(pieces for pieces, _days in finished)
        days = sum(pieces * days for pieces, days in finished) / ready_pieces if finished else None
        found.append(Experience(shop.items[code], poured[code], scrapped[code], ready_pieces, days))
    return found


def adopt(book: Book, figures: Iterable[Experience]) -> Book:
    """The book with these items' real figures as their settings."""
    new = {each.item.item: each.adopted for each in figures}
    return replace(book, items=tuple(new.get(item.item, item) for item in book.items))


@dataclass(frozen=True, slots=True)
class ShopExperience:
    """What the lots that have left finishing show. A figure is None while there is too little to judge by."""

    late_scrap_percent: float | None
    finishing_spread_days: float | None

    def adopted(self, book: Book) -> Book:
        """The book with these figures as its settings."""
        known = {name: value for name, value in asdict(self).items() if value is not None}
        return replace(book, settings=replace(book.settings, **known))


def shop_experience(project: Project, shop: Shop) -> ShopExperience:
    """A lot that is still in finishing does not count, as it may yet show scrap or run late."""
    calendar = shop.calendar
    lots = lots_poured(project.history, project.bookings)
    ready: dict[Source, dt.date] = {}  # by item and heat: when its last pieces left finishing
    for own in lots.values():
        for source, date in +own:
            ready[source] = max(date, ready.get(source, date))
    finished = set()
    at_pour = 0
    days_off = []
    for day in project.history:
        for heat, pour in ((each, own) for each in day.heats for own in each.pours):
            source = Source(pour.item, 0, day.date, heat.furnace, heat.number, heat.melt_log)
            if ready.get(source, pour.ready_date) <= calendar.days[0]:
                finished.add(source)
                at_pour += pour.scrap
                if source in ready and pour.ready_date > day.date:
                    days_off.append(calendar.first_day(ready[source]) - calendar.first_day(pour.ready_date))
    scrap = (booking for booking in project.bookings if booking.kind == SCRAP)
    late = sum(booking.quantity for booking in scrap if booking.source and heat_of(booking.source) in finished)
    redated = any(booking.kind == READY for booking in project.bookings)  # or the shop does not book its delays
    return ShopExperience(
        float(round(100 * late / (late + at_pour))) if late + at_pour >= _FEW else None,
        round(math.sqrt(fmean(days**2 for days in days_off)), 1) if redated and len(days_off) >= _FEW else None,
    )
