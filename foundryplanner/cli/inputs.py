"""The arguments that the commands share, and reading the files that they name."""

import argparse
import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from foundryplanner.cli.console import say
from foundryplanner.exchange.importing import read_book
from foundryplanner.exchange.importing.options import add_import_arguments, import_options
from foundryplanner.exchange.opening import checked, read_any
from foundryplanner.exchange.project_file import is_project, set_aside
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS
from foundryplanner.model.book.problems import InputError, Problem
from foundryplanner.model.project import Project, revised
from foundryplanner.planning.book.merge import merge


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=_("a workbook, an order list or a project"))
    parser.add_argument("--plant", type=Path, metavar="FILE", help=_("supplies the tables that an order list lacks"))
    add_import_arguments(parser)


def seconds(text: str) -> float:
    """The type of `--seconds`."""
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(_("“{value}” is not a number of seconds above 0").format(value=text))


def whole_number(least: int) -> Callable[[str], int]:
    """The type of an option that counts."""
    most = 2**31 - 1  # the solvers take a C int

    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            message = _("“{value}” is not a whole number from {least} to {most}")
            raise argparse.ArgumentTypeError(message.format(value=text, least=least, most=most))
        return int(text)

    return parse


def load(args: argparse.Namespace, need_plant: bool = True) -> Project:
    """FILE as a project whose book has no errors. Its warnings are printed.

    An order list that is to be planned is merged into a `--plant` project that has booked anything.
    """
    plant = _plant(args.plant) if args.plant else None
    if plant and need_plant and is_project(args.plant) and not is_project(args.file):
        return _beside_project(args, plant)
    book = plant.book if plant else None
    project, warnings = read_any(args.file, import_options(args), plant=book, need_plant=need_plant)
    warn(warnings)
    return project


def _beside_project(args: argparse.Namespace, plant: Project) -> Project:
    read = read_book(args.file, import_options(args), plant=plant.book)
    warn(read.warnings)
    booked = plant.history or plant.bookings
    if booked and SETTINGS.name not in read.given:
        merged = merge(plant, read.book, read.given, read.stated)
        checked(merged.project.book)
        text = _("{plant} has bookings, so {file} is merged into it for this command. The import command saves that.")
        warn([text.format(plant=args.plant, file=args.file), *merged.doubts, *merged.notes])
        return revised(plant, merged.project)
    if booked or plant.locks or any(line.hold for line in plant.book.orders):
        text = _("The history, holds and locks of {plant} are not used. To keep them, use the import command first.")
        warn([text.format(plant=args.plant)])
    return Project(read.book, imported=read.book)


def _plant(path: Path) -> Project:
    try:
        return read_any(path, need_plant=False)[0]
    except InputError as error:
        raise InputError([Problem(f"--plant {path}: {problem}") for problem in error.problems]) from error


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        say(_("Warning: {message}").format(message=warning))


def check_outputs(*paths: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    """Before any time is spent, refuses what `check_writable` does, and saves a project from being written over."""
    check_writable(*paths, inputs=inputs)
    for path in filter(None, paths):
        if path.is_file() and is_project(path):
            keep_replaced(path)


def keep_replaced(path: Path) -> None:
    """Sets aside a file that a command is about to replace, and says so."""
    say(_("{path} held other work, which is kept as {aside}.").format(path=path, aside=set_aside(path)))


def check_writable(*paths: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    """Refuses an output that cannot be written or would replace another file in use."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, paths):
        target = path.resolve()
        if target in taken:
            text = _("{path} is named twice, and writing it would replace the other file.")
        elif target.is_dir():
            text = _("{path} is a folder. Name a file to write.")
        elif not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
            text = _("{path} cannot be written: its folder is missing or read-only.")
        else:
            taken.add(target)
            continue
        raise InputError(text.format(path=path))
