"""Opens whichever kind of file a command is given."""

from pathlib import Path

from foundryplanner.exchange.importing import ImportOptions, read_book
from foundryplanner.exchange.project_file import is_project, load_project
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError, Problem
from foundryplanner.model.project import Project
from foundryplanner.model.rules.validation import validate


def read_any(
    path: Path, options: ImportOptions | None = None, *, plant: Book | None = None, need_plant: bool = True
) -> tuple[Project, list[Problem]]:
    """A project whose book has no errors, and its warnings. A saved project has its own plant."""
    if not is_project(path):
        imported = read_book(path, options, plant=plant, need_plant=need_plant)
        return Project(imported.book, imported=imported.book), list(imported.warnings)
    project = load_project(path).project
    return project, checked(project.book, need_plant)


def checked(book: Book, need_plant: bool = True) -> list[Problem]:
    """Its warnings. Raises InputError with its errors."""
    problems = validate(book, need_plant)
    if errors := [problem for problem in problems if not problem.warning]:
        raise InputError(errors)
    return problems
