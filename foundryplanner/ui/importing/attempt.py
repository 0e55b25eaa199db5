"""One reading of the file with the user's present choices. It runs on a worker thread."""

import threading
from dataclasses import dataclass, replace
from pathlib import Path

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.fields import ORDERS, table_named
from foundryplanner.exchange.importing.formats import Source, open_source
from foundryplanner.exchange.importing.reading import Reading, interpret
from foundryplanner.model.project import Project
from foundryplanner.planning.book.changes import Change
from foundryplanner.planning.book.merge import merge
from foundryplanner.ui.importing.memory import Memory


@dataclass(frozen=True)
class Attempt:
    path: Path
    into: Project | None
    options: ImportOptions
    source: Source
    reading: Reading
    project: Project | None  # what accepting it gives; None while there is a fault or an open question
    changes: tuple[Change, ...]

    @property
    def needs_furnace(self) -> bool:
        return self.project is not None and not self.project.book.furnaces and not self.project.book.products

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
        return _attempt(self.path, self.into, options, source, stop)


def first_attempt(path: Path, into: Project | None, memory: Memory, stop: threading.Event) -> Attempt:
    attempt = _attempt(path, into, ImportOptions(remembered=memory.mappings()), open_source(path, stop=stop), stop)
    answers = memory.answers(attempt.reading)
    return attempt.again(replace(attempt.options, **answers), stop) if answers else attempt


def _attempt(
    path: Path, into: Project | None, options: ImportOptions, source: Source, stop: threading.Event
) -> Attempt:
    reading = interpret(source, options, into.book if into else None, stop=stop)
    if reading.book and into:
        merged = merge(into, reading.book, reading.given)
        return Attempt(path, into, options, source, reading, merged.project, merged.changes)
    return Attempt(path, into, options, source, reading, Project(reading.book) if reading.book else None, ())
