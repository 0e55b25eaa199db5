"""Reads a file in one go, with options in place of questions."""

import threading
from dataclasses import dataclass, replace
from pathlib import Path

from foundryplanner.exchange.atomic import replacing
from foundryplanner.exchange.importing.book.memory import Memory
from foundryplanner.exchange.importing.book.reading import Reading, interpret
from foundryplanner.exchange.importing.book.remarks import all_columns
from foundryplanner.exchange.importing.book.totals import doubts, totals_of
from foundryplanner.exchange.importing.findings import grouped
from foundryplanner.exchange.importing.formats import Source, open_source
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError, Problem

_MOST_RECALLS = 3  # one answer may raise the next question


@dataclass(frozen=True)
class Imported:
    book: Book
    warnings: list[Problem]  # those about a place in the file, and then those about the book as a whole
    given: dict[str, frozenset[str]]  # for each table, the columns that the file really held
    stated: dict[str, frozenset[str]]  # for each item, the columns that the file filled


def read_book(
    path: Path, options: ImportOptions | None = None, *, plant: Book | None = None, need_plant: bool = True
) -> Imported:
    """`plant` supplies the tables that the file lacks. Raises InputError with every open question and fault."""
    options = options or ImportOptions()
    memory = _memory(options.answers)
    _source, options, reading = read_as_remembered(path, options, memory, plant, need_plant=need_plant, advise=True)
    if reading.book is None:
        questions = [question.problem() for question in reading.open_questions]
        unsettled = {question.spot.sheet for question in reading.open_questions if question.others}
        columns = [all_columns(layout) for layout in reading.layouts if layout.sheet.name in unsettled]
        raise InputError(questions + [each.problem() for each in (*grouped(reading.faults), *columns)])
    warnings = [finding.problem() for finding in grouped(reading.findings)]
    for question in reading.questions:
        if not question.answered and (question.assumed or question.option == "finishing_days"):
            warnings.append(question.problem())
        elif question.effect:
            warnings.append(Problem(question.effect, warning=True))
    last = memory.totals(reading) or (totals_of(plant) if plant and plant.orders and reading.is_order_list else None)
    warnings += [Problem(text, warning=True) for text in doubts(reading, reading.book, last)]
    if options.answers:
        memory.keep(reading, options, totals_of(reading.book))
        with replacing(options.answers) as temporary:
            temporary.write_text(memory.text(), "utf-8")
    return Imported(reading.book, warnings, reading.given, reading.stated)


def read_as_remembered(
    path: Path,
    options: ImportOptions,
    memory: Memory,
    plant: Book | None,
    *,
    need_plant: bool | None = None,
    advise: bool = False,
    stop: threading.Event | None = None,
) -> tuple[Source, ImportOptions, Reading]:
    """Reads with the columns and answers that were given for this layout before, and gives the options with those."""
    options = replace(options, remembered=memory.mappings() | dict(options.remembered))
    source = open_source(path, options.encoding, stop)
    reading = interpret(source, options, plant, need_plant=need_plant, advise=advise, stop=stop)
    for _round in range(_MOST_RECALLS):
        if (recalled := memory.recall(reading, options)) == options:
            break
        if recalled.encoding != options.encoding:
            source = open_source(path, recalled.encoding, stop)
        options = recalled
        reading = interpret(source, options, plant, need_plant=need_plant, advise=advise, stop=stop)
    return source, options, reading


def _memory(path: Path | None) -> Memory:
    try:
        return Memory(path.read_text("utf-8")) if path and path.exists() else Memory()
    except ValueError as error:
        text = _("This is not a file of answers, so it is left alone. Name another for --answers.")
        raise InputError([Problem(text, place=str(path))]) from error
