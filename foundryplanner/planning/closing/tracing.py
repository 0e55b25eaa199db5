"""Which heat a casting came from. Pieces of an item are alike, so the oldest in stock leave first."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from foundryplanner.model.project.history import READY, SCRAP, Booking, ClosedDay, Source

# By item: the good pieces, by their heat (a Source of no pieces) and the date on which they are ready.
Lots = dict[str, Counter[tuple[Source, dt.date]]]


def heat_of(source: Source) -> Source:
    """What the pieces of one item and heat have in common."""
    return replace(source, quantity=0)


def lots_poured(history: Iterable[ClosedDay], bookings: Iterable[Booking]) -> Lots:
    """All that the recorded heats gave, less what was scrapped in the shop, with the ready dates as last booked."""
    lots: Lots = defaultdict(Counter)
    for day in history:
        for heat in day.heats:
            for pour in heat.pours:
                source = Source(pour.item, 0, day.date, heat.furnace, heat.number, heat.melt_log)
                lots[pour.item][source, pour.ready_date] += pour.poured - pour.scrap
    for booking in bookings:
        if booking.kind in (SCRAP, READY) and booking.source and booking.source.date and not booking.shipped:
            _book(lots[booking.item], heat_of(booking.source), booking)
    return lots


def _book(lots: Counter[tuple[Source, dt.date]], heat: Source, booking: Booking) -> None:
    """Pieces from stock are the heat's latest that are ready, as its earlier ones may have shipped."""
    left = booking.quantity
    dates = [ready for source, ready in lots if source == heat and ready <= (booking.ready_date or booking.date)]
    for ready in sorted(dates, reverse=True):
        pieces = min(left, lots[heat, ready])
        lots[heat, ready] -= pieces
        left -= pieces
        if booking.new_date:
            lots[heat, booking.new_date] += pieces


class Shelf:
    """The stock on a day. It is the newest good pieces, so a corrected count does no harm."""

    def __init__(self, lots: Lots, history: Sequence[ClosedDay], stock: Counter[str], today: dt.date) -> None:
        self.stock = stock.copy()
        self._batches: dict[str, list[tuple[int, tuple[Source, ...]]]] = defaultdict(list)  # units, and what is in them
        for item, own in lots.items():
            for (source, ready), pieces in sorted((+own).items(), key=lambda lot: lot[0][1]):
                if ready <= today:
                    self._batches[item].append((pieces, (replace(source, quantity=pieces),)))
        for assembly in (assembly for day in history for assembly in day.assemblies):
            self._batches[assembly.product].append((assembly.quantity, assembly.sources))

    def take(self, code: str, wanted: int) -> tuple[Source, ...]:
        """For products, the heats of all the parts in the batches that they were assembled in."""
        taken: list[Source] = []
        newer = 0  # units are counted back from the newest
        oldest = self.stock[code]
        newest = oldest - wanted
        for units, sources in reversed(self._batches[code]):
            if (share := min(oldest, newer + units) - max(newest, newer)) > 0:
                taken[:0] = [replace(source, quantity=-(-source.quantity * share // units)) for source in sources]
            newer += units
        self.stock[code] -= wanted
        unknown = oldest - max(newest, newer)
        return (Source(code, unknown), *taken) if unknown > 0 else tuple(taken)
