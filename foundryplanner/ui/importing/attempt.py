"""One reading of the file with the user's present choices. It runs on a worker thread."""

import datetime as dt
import statistics
import threading
from dataclasses import dataclass, replace
from pathlib import Path

from foundryplanner.exchange.importing.book.memory import Memory
from foundryplanner.exchange.importing.book.reading import Reading, interpret
from foundryplanner.exchange.importing.book.totals import Totals, totals_of
from foundryplanner.exchange.importing.files import read_as_remembered
from foundryplanner.exchange.importing.findings import Question
from foundryplanner.exchange.importing.formats import Source, open_source
from foundryplanner.exchange.importing.notation.fields import ORDERS, table_named
from foundryplanner.exchange.importing.options import USUAL_FINISHING_DAYS, ImportOptions
from foundryplanner.model.book import Book
from foundryplanner.model.project import Project
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.book.merged import Merge


@dataclass(frozen=True)
class Attempt:
    path: Path
    into: Project | None
    options: ImportOptions
    source: Source
    reading: Reading
    merge: Merge | None  # with the open project
    last: Totals | None  # of the import before this one

    @property
    def project(self) -> Project | None:
        """What accepting it gives. None while there is a fault or an open question."""
        book = self.reading.book
        if self.merge:
            return self.merge.project
        return Project(book, imported=book) if book else None

    @property
    def needs_furnace(self) -> bool:
        return self.project is not None and not self.project.book.furnaces and not self.project.book.products

    @property
    def questions(self) -> list[Question]:
        """Those of the reading, except for the finishing days where the set-up is going to ask for them."""
        is_new_shop = self.needs_furnace if self.project else self.into is None
        return [each for each in self.reading.questions if not (is_new_shop and each.option == "finishing_days")]

    @property
    def needs_no_review(self) -> bool:
        """A clean canonical workbook, opened as a new project."""
        reading = self.reading
        named = all(table_named(layout.sheet.name) is layout.table for layout in reading.layouts)
        flat = any(layout.table is ORDERS and "alloy" in layout.columns for layout in reading.layouts)
        return named and not (self.into or flat or reading.findings or reading.questions or self.needs_furnace)

    def again(self, options: ImportOptions, stop: threading.Event) -> "Attempt":
        same = options.encoding == self.options.encoding
        source = self.source if same else open_source(self.path, options.encoding, stop)
        reading = interpret(source, options, self.into.book if self.into else None, stop=stop)
        return _attempt(self.path, self.into, options, source, reading, self.last)


def first_attempt(path: Path, into: Project | None, memory: Memory, stop: threading.Event) -> Attempt:
    plant = into.book if into else None
    options = ImportOptions(proposed_days=_usual_finishing(into))
    source, options, reading = read_as_remembered(path, options, memory, plant, stop=stop)
    return _attempt(path, into, options, source, reading, memory.totals(reading))


def _usual_finishing(into: Project | None) -> int:
    days = [item.finishing_days for item in into.book.items if isinstance(item.finishing_days, int)] if into else []
    return statistics.median_low(days) if any(days) else USUAL_FINISHING_DAYS


def _attempt(
    path: Path, into: Project | None, options: ImportOptions, source: Source, reading: Reading, last: Totals | None
) -> Attempt:
    if not (reading.book and into):
        return Attempt(path, into, options, source, reading, None, last)
    if (before := into.imported or into.book).orders:
        last = _totals_as_imported(before, reading.book) or last
    return Attempt(path, into, options, source, reading, merge(into, reading.book, reading.given, reading.stated), last)


def _totals_as_imported(before: Book, now: Book) -> Totals | None:
    """The last import's orders on today's furnaces. An item that it did not describe has today's weight."""
    weighed = {item.item: item for item in (*now.items, *before.items) if isinstance(item.weight_kg, float)}
    whole = all(isinstance(line.quantity, int) and isinstance(line.due_date, dt.date) for line in before.orders)
    return totals_of(replace(now, orders=before.orders, items=tuple(weighed.values()))) if whole else None
