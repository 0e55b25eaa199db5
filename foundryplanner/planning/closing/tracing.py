"""Which heat a shipped casting came from. Pieces of an item are alike, so the oldest in stock leave first."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from foundryplanner.model.history import ClosedDay, Source


class Shelf:
    """The stock on the last of these days. It is the newest good pieces, so a corrected count does no harm."""

    def __init__(self, history: Sequence[ClosedDay], stock: Counter[str]) -> None:
        self.stock = stock.copy()
        self._lots: dict[str, list[tuple[int, tuple[Source, ...]]]] = defaultdict(list)  # units, and what is in them
        for day in history:
            for heat in day.heats:
                for pour in heat.pours:
                    if pour.ready_date <= history[-1].date and (good := pour.poured - pour.scrap):
                        source = Source(pour.item, good, day.date, heat.furnace, heat.number, heat.melt_log)
                        self._lots[pour.item].append((good, (source,)))
            for assembly in day.assemblies:
                self._lots[assembly.product].append((assembly.quantity, assembly.sources))

    def take(self, code: str, wanted: int) -> tuple[Source, ...]:
        """For products, the heats of all the parts in the batches that they were assembled in."""
        newer, taken = 0, list[Source]()  # units are counted back from the newest
        oldest, newest = self.stock[code], self.stock[code] - wanted
        for units, sources in reversed(self._lots[code]):
            if (share := min(oldest, newer + units) - max(newest, newer)) > 0:
                taken[:0] = [replace(source, quantity=-(-source.quantity * share // units)) for source in sources]
            newer += units
        self.stock[code] -= wanted
        unknown = oldest - max(newest, newer)
        return (Source(code, unknown), *taken) if unknown > 0 else tuple(taken)
