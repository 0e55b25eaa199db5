"""The project file: JSON with a format version. docs/project-file.md describes it."""

import datetime as dt
import hashlib
import math
import shutil
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import msgspec

from foundryplanner.exchange.atomic import replacing
from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.history import Booking, ClosedDay
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.row_edits import RowEdit

SUFFIX = ".fplan"
FORMAT, VERSION = "FoundryPlanner project", 1

_Row = dict[str, Any]


class ChangedElsewhereError(InputError):
    """The file on disk is not the one that was opened."""


@dataclass(frozen=True)
class Opened:
    project: Project
    fingerprint: str  # of the file's bytes


class _Edit(msgspec.Struct):
    table: str
    before: _Row | None
    after: _Row | None


class _Scenario(msgspec.Struct):
    name: str
    edits: list[_Edit]
    method: str
    plan: Plan | None


class _Project(msgspec.Struct):
    tables: dict[str, list[_Row]]
    plan: Plan | None
    out_of_date: bool
    revision: int
    locks: Locks
    scenarios: list[_Scenario]
    history: tuple[ClosedDay, ...]
    taken_off: list[_Row]
    before_close: "_Project | None"
    standing: Plan | None = None
    imported: dict[str, list[_Row]] | None = None
    bookings: tuple[Booking, ...] = ()


class _Header(msgspec.Struct):
    format: str
    version: int


class _File(_Header):
    project: _Project


def is_project(path: Path) -> bool:
    """By its suffix, or else by how it begins."""
    with suppress(OSError), path.open("rb") as file:
        start = file.read(100)
        if start.lstrip().startswith(b"{") and FORMAT.encode() in start:
            return True
    return path.suffix.lower() == SUFFIX


def backup_of(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


def load_project(path: Path) -> Opened:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    try:
        header = msgspec.json.decode(data, type=_Header)
        if header.format != FORMAT or header.version < 1:
            raise ValueError(f"{header.format} {header.version}")
        if header.version > VERSION:
            text = _("{path} was saved by a newer FoundryPlanner (format {version}). Update the program to open it.")
            raise InputError(text.format(path=path, version=header.version))
        return Opened(_project(msgspec.json.decode(data, type=_File).project), _fingerprint(data))
    except (msgspec.DecodeError, ValueError, KeyError, TypeError, IndexError, RecursionError) as error:
        text = _("{path} is damaged, or is not a project ({cause}).").format(path=path, cause=error)
        if backup_of(path).exists():
            text += " " + _("The save before it is kept as {path}.").format(path=backup_of(path).name)
        raise InputError(text) from error


def save_project(path: Path, project: Project, *, expect: str | None = None, backup: bool = True) -> str:
    """Returns the new fingerprint. With `expect`, a file that has another fingerprint is left alone."""
    data = msgspec.json.format(msgspec.json.encode(_File(FORMAT, VERSION, _stored(project))), indent=1) + b"\n"
    with replacing(path) as temporary:
        temporary.write_bytes(data)
        if path.is_file():
            if expect is not None and _fingerprint(path.read_bytes()) != expect:
                text = _("{path} has been changed by someone else since it was opened.")
                raise ChangedElsewhereError(text.format(path=path))
            if backup:
                with replacing(backup_of(path)) as copy:
                    shutil.copyfile(path, copy)
    return _fingerprint(data)


def _fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _stored(project: Project) -> _Project:
    return _Project(
        _stored_book(project.book),
        project.plan,
        project.out_of_date,
        project.revision,
        project.locks,
        [_Scenario(s.name, list(map(_stored_edit, s.edits)), s.method, s.plan) for s in project.scenarios],
        project.history,
        [_stored_row("Orders", line) for line in project.taken_off],
        _stored(project.before_close) if project.before_close else None,
        project.standing,
        _stored_book(project.imported) if project.imported else None,
        project.bookings,
    )


def _stored_book(book: Book) -> dict[str, list[_Row]]:
    return {name: [_stored_row(name, row) for row in book.rows(table)] for name, table in TABLES.items()}


def _stored_edit(edit: RowEdit) -> _Edit:
    return _Edit(edit.table, *(row and _stored_row(edit.table, row) for row in (edit.before, edit.after)))


def _stored_row(table: str, row: Any) -> _Row:
    """A cell that holds its default is left out. One that did not parse is kept as it was typed."""
    stored = {}
    for name, column in TABLES[table].columns.items():
        value = getattr(row, name)
        unparsed = isinstance(value, str) and column.kind not in (Kind.CODE, Kind.TEXT, Kind.CHOICE)
        if unparsed or (isinstance(value, float) and not math.isfinite(value)):
            stored[name] = {"typed": str(value)}
        elif value != column.default or column.computed:
            stored[name] = value
    return stored


def _book(tables: dict[str, list[_Row]]) -> Book:
    book = Book()
    for name, rows in tables.items():
        book = book.with_rows(TABLES[name], tuple(_row(name, row) for row in rows))
    return book


def _project(stored: _Project) -> Project:
    return Project(
        _book(stored.tables),
        stored.plan,
        stored.out_of_date,
        stored.revision,
        stored.locks,
        tuple(Scenario(s.name, tuple(map(_edit, s.edits)), s.method, s.plan) for s in stored.scenarios),
        stored.history,
        tuple(_row("Orders", row) for row in stored.taken_off),
        _project(stored.before_close) if stored.before_close else None,
        stored.standing,
        _book(stored.imported) if stored.imported else None,
        stored.bookings,
    )


def _edit(edit: _Edit) -> RowEdit:
    return RowEdit(edit.table, *(None if row is None else _row(edit.table, row) for row in (edit.before, edit.after)))


def _row(name: str, stored: _Row) -> Any:
    table = TABLES[name]
    cells = {field.name: table.columns[field.name].default for field in fields(table.row_type)}
    return table.row_type(**cells | {key: _cell(table.columns[key], value) for key, value in stored.items()})


def _cell(column: Column, value: Any) -> Any:
    if isinstance(value, dict):
        return str(value["typed"])
    if isinstance(value, list):
        return msgspec.convert(value, tuple[int, ...] if column.kind is Kind.WEEKDAYS else tuple[str, ...])
    if value is not None and column.kind in (Kind.DATE, Kind.TIME):
        return (dt.date if column.kind is Kind.DATE else dt.time).fromisoformat(value)
    return value
