"""Renaming a code everywhere, and finding what depends on one."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.project import Project

# The fields, in tables, plans, locks and history alike, that hold each table's codes.
_FIELDS = {
    "Items": {"item"},
    "Products": {"product", "item"},
    "Alloys": {"alloy", "alloys", "last_alloy", "from_alloy", "to_alloy", "returns_of"},
    "Furnaces": {"furnace"},
    "Supplies": {"supply"},
    "Operations": {"operation"},
    "Flasks": {"flask"},
    "Materials": {"material"},
}


def defines_code(table: Table, column: Column) -> bool:
    """Whether other tables refer to what stands in this column."""
    return table.name in _FIELDS and table.key == (column.name,)


def codes_for(book: Book, column: Column) -> list[str]:
    """What may stand in a column that refers to other tables."""
    tables = (TABLES[name] for name in column.refers_to)
    return [code for table in tables for row in book.rows(table) if (code := getattr(row, table.key[0]))]


def renamed(project: Project, table: Table, old: str, new: str) -> Project:
    """The project with the code changed wherever it stands. What does not hold it stays the same object."""
    names = _FIELDS[table.name]
    layouts: dict[type, tuple[str, ...]] = {}

    def visit(value: Any, name: str) -> Any:
        if isinstance(value, str):
            return new if value == old and name in names else value
        if isinstance(value, tuple):
            each = tuple(visit(part, name) for part in value)
            return value if all(a is b for a, b in zip(each, value, strict=True)) else each
        if (kind := type(value)) not in layouts:
            layouts[kind] = _worth_visiting(value, names)
        changes = {n: seen for n in layouts[kind] if (seen := visit(part := getattr(value, n), n)) is not part}
        return replace(value, **changes) if changes else value

    result: Project = visit(project, "")
    return result


def _worth_visiting(value: Any, names: set[str]) -> tuple[str, ...]:
    if not is_dataclass(value):
        return ()
    is_row = any(type(value) is table.row_type for table in TABLES.values())
    return tuple(f.name for f in fields(value) if f.name in names or not is_row)


def dependants(book: Book, table: Table, rows: Collection[int]) -> Counter[str]:
    """For each table, how many of its rows deleting these would take with it or change."""
    after = without(book, table, rows)
    found: Counter[str] = Counter()
    for other in TABLES.values():
        if other is not table and after.rows(other) is not book.rows(other):
            found[other.name] = (Counter(book.rows(other)) - Counter(after.rows(other))).total()
    return +found


def without(book: Book, table: Table, rows: Collection[int]) -> Book:
    """Deletes the rows and every row that cannot stand without them. An optional mention is cleared instead."""
    kept = tuple(row for index, row in enumerate(book.rows(table)) if index not in rows)
    gone = set[str]()
    if table.name in _FIELDS:
        key = table.key[0]
        gone = {getattr(row, key) for row in book.rows(table)} - {getattr(row, key) for row in kept} - {None, ""}
    book = book.with_rows(table, kept)
    for other, column in _references(table) if gone else ():
        values = [getattr(row, column.name) for row in book.rows(other)]
        if column.required or column.name in other.key:  # cleared, the row would be for all
            book = without(book, other, {index for index, value in enumerate(values) if value in gone})
        else:
            cleared = (_cleared(row, column, value, gone) for row, value in zip(book.rows(other), values, strict=True))
            book = book.with_rows(other, tuple(cleared))
    return book


def _references(table: Table) -> Iterator[tuple[Table, Column]]:
    for other in TABLES.values():
        yield from ((other, column) for column in other.columns.values() if table.name in column.refers_to)


def _cleared(row: Any, column: Column, value: Any, gone: set[str]) -> Any:
    if column.kind is Kind.CODES and isinstance(value, tuple):
        # A list that became empty would allow every alloy, so it stays for the planner to mend.
        return replace(row, **{column.name: tuple(code for code in value if code not in gone) or value})
    return replace(row, **{column.name: column.default}) if value in gone else row
