"""Reads a file in one go, with options in place of questions."""

from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.formats import open_source
from foundryplanner.exchange.importing.reading import interpret
from foundryplanner.model.book import Book
from foundryplanner.model.problems import InputError, Problem


@dataclass(frozen=True)
class Imported:
    book: Book
    warnings: list[Problem]
    given: dict[str, frozenset[str]]  # for each table, the columns that the file really held


def read_book(
    path: Path, options: ImportOptions | None = None, *, plant: Book | None = None, need_plant: bool = True
) -> Imported:
    """`plant` supplies the tables that the file lacks. Raises InputError with every open question and fault."""
    options = options or ImportOptions()
    reading = interpret(open_source(path, options.encoding), options, plant, need_plant=need_plant, advise=True)
    if reading.book is None:
        questions = [question.problem() for question in reading.open_questions]
        raise InputError(questions + [fault.problem() for fault in reading.faults])
    return Imported(reading.book, [finding.problem() for finding in reading.findings], reading.given)
