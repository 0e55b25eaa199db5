"""A project as bytes: JSON with a format version. docs/project-file.md describes it."""

import datetime as dt
import json
import math
from dataclasses import fields, replace
from typing import Any

import msgspec

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.chemistry import MeltNote, PrintedCharge
from foundryplanner.model.book.row_edits import RowEdit, apply_edits
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.plan import Heat, Locks, Plan
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.project.actuals import ActualHeat, Actuals, LineKey
from foundryplanner.model.project.history import Booking, ClosedDay
from foundryplanner.model.rules.shop import is_rolling

FORMAT = "FoundryPlanner project"
VERSION = 3

_Row = dict[str, Any]


class DamagedError(Exception):
    """The bytes are no project of any version that has been released."""


class NewerFormatError(Exception):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.version = version


class _Edit(msgspec.Struct):
    table: str
    before: _Row | None
    after: _Row | None


class _Scenario(msgspec.Struct):
    name: str
    edits: list[_Edit]
    method: str
    plan: Plan | None


class _Entered(msgspec.Struct):
    heats: tuple[ActualHeat, ...]
    assembled: dict[str, int]
    shipped: list[tuple[LineKey, int]]
    moulded: dict[str, int]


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
    melt_notes: tuple[MeltNote, ...] = ()
    printed_charges: tuple[PrintedCharge, ...] = ()
    printed: tuple[Heat, ...] = ()
    entered: _Entered | None = None


class _Header(msgspec.Struct):
    format: str
    version: int


class _File(_Header):
    project: _Project


def encode(project: Project) -> bytes:
    """The project in the present format."""
    file = _File(FORMAT, VERSION, _stored(project))
    try:
        data = msgspec.json.encode(file)
    except UnicodeEncodeError:  # half a character, from a paste or a file's name, must not prevent a save
        data = json.dumps(msgspec.to_builtins(file), ensure_ascii=False).encode("utf-8", "replace")
    return msgspec.json.format(data, indent=1) + b"\n"


def decode(data: bytes) -> Project:
    """The project in a file of this format or any earlier one."""
    try:
        header = msgspec.json.decode(data, type=_Header)
        if header.format != FORMAT or header.version < 1:
            raise ValueError(f"{header.format} {header.version}")
        if header.version > VERSION:
            raise NewerFormatError(header.version)
        project = _project(msgspec.json.decode(data, type=_File).project)
        return _without_old_bounds(project) if header.version < 3 else project
    except (msgspec.DecodeError, ValueError, KeyError, TypeError, IndexError, RecursionError) as error:
        raise DamagedError(str(error)) from error


def _without_old_bounds(project: Project) -> Project:
    """Those of a rolling book were proved for an earlier cost, and say nothing about today's."""

    def kept(plan: Plan | None, book: Book) -> Plan | None:
        return replace(plan, lower_bound=None) if plan and is_rolling(book) else plan

    scenarios = (replace(s, plan=kept(s.plan, apply_edits(project.book, s.edits))) for s in project.scenarios)
    return replace(
        project,
        plan=kept(project.plan, project.book),
        scenarios=tuple(scenarios),
        before_close=project.before_close and _without_old_bounds(project.before_close),
    )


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
        project.melt_notes,
        project.printed_charges,
        project.printed,
        _stored_entries(project.entered) if project.entered else None,
    )


def _stored_entries(actuals: Actuals) -> _Entered:
    return _Entered(actuals.heats, dict(actuals.assembled), list(actuals.shipped.items()), dict(actuals.moulded))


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
        stored.melt_notes,
        stored.printed_charges,
        stored.printed,
        _entries(stored.entered) if stored.entered else None,
    )


def _entries(stored: _Entered) -> Actuals:
    return Actuals(stored.heats, stored.assembled, dict(stored.shipped), stored.moulded)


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
