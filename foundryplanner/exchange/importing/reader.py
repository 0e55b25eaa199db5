"""From sheets to a checked book."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from openpyxl.utils import get_column_letter

from foundryplanner.exchange.importing import headers
from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.headers import ITEMS, ORDERS
from foundryplanner.exchange.importing.sheets import Rows, read_sheets
from foundryplanner.exchange.importing.values import Values, cell_text
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.cells import folded
from foundryplanner.model.columns import Table
from foundryplanner.model.problems import InputError, Problem
from foundryplanner.model.tables import Alloy
from foundryplanner.model.validation import validate

Record = dict[str, tuple[Any, str]]  # each column's cell and its place
MAX_LINES = 100_000


@dataclass(frozen=True)
class Imported:
    book: Book
    warnings: list[Problem]


def read_book(
    path: Path, options: ImportOptions | None = None, *, plant: Book | None = None, need_plant: bool = True
) -> Imported:
    """`plant` supplies the tables that the file lacks. Raises InputError with every fault."""
    problems: list[Problem] = []
    records = _tables(read_sheets(path), problems)
    if any(not problem.warning for problem in problems):
        raise InputError(problems)
    cells = (
        (TABLES[table].columns[name], cell)
        for table, rows in records.items()
        for record in rows
        for name, (cell, _place) in record.items()
    )
    values = Values(cells, options or ImportOptions())
    book = plant or Book()
    for name, found in records.items():
        book = book.with_rows(TABLES[name], tuple(_row(TABLES[name], each, values, problems) for each in found))
    if "Items" in records and "Alloys" not in records:
        book = _from_list(book, plant or Book(), records["Items"], problems)
    named = {problem.place for problem in problems if not problem.warning}
    for problem in validate(book, need_plant):
        found = records.get(problem.table, [])
        record = found[problem.row] if problem.row is not None and problem.row < len(found) else {}
        if (place := record.get(problem.column, (None, ""))[1]) not in named:
            problems.append(replace(problem, place=place))
    if errors := [problem for problem in problems if not problem.warning]:
        raise InputError(errors)
    return Imported(book, problems)


def _tables(sheets: dict[str, Rows], problems: list[Problem]) -> dict[str, list[Record]]:
    tables = {name: table for name in sheets if (table := headers.table_named(name))}
    exported = SETTINGS in tables.values() and any(folded(name) == "gantt" for name in sheets)
    records: dict[str, list[Record]] = {}
    for name, rows in sheets.items():
        if name not in tables and not exported and any(map(any, rows)):
            for table in (ORDERS, ITEMS):
                fits = not headers.missing_columns(table, headers.find_header(rows, table)[1])
                if table not in tables.values() and (fits or len(sheets) == 1):
                    tables[name] = table
                    break
            else:
                problems.append(Problem(_("This sheet was not read."), warning=True, place=name))
    for name, table in tables.items():
        if table is SETTINGS:
            records[table.name] = [_settings(name, sheets[name], problems)]
        elif any(map(any, sheets[name])) and not (exported and name != table.name):
            records.setdefault(table.name, []).extend(_records(name, sheets[name], table, problems))
    for name, table in tables.items():
        flat = table is ORDERS and not headers.missing_columns(ITEMS, headers.find_header(sheets[name], ITEMS)[1])
        if flat and ITEMS not in tables.values():
            records.setdefault("Items", []).extend(_records(name, sheets[name], ITEMS, []))
    if not records:
        raise InputError(_("No table was found in the file."))
    return records


def _settings(sheet: str, rows: Rows, problems: list[Problem]) -> Record:
    names = {key: name for name, column in SETTINGS.columns.items() for key in headers.column_keys(column)}
    record: Record = {}
    for line, row in enumerate(rows, 1):
        if len(row) > 1 and cell_text(row[1]):
            if name := names.get(headers.header_key(row[0])):
                record[name] = row[1], f"{sheet}!B{line}"
            elif line > 1:
                problems.append(_unread(row[0], f"{sheet}!A{line}"))
    return record


def _unread(cell: Any, place: str) -> Problem:
    return Problem(_("“{value}” was not read.").format(value=cell_text(cell)), warning=True, place=place)


def _records(sheet: str, rows: Rows, table: Table, problems: list[Problem]) -> Iterator[Record]:
    top, found = headers.find_header(rows, table)
    for name in headers.missing_columns(table, found):
        problems.append(Problem(_("The column “{name}” is missing.").format(name=name), place=sheet))
    used = {*found.values(), *(headers.find_header(rows, ITEMS)[1].values() if table is ORDERS else ())}
    for at, cell in enumerate(rows[top]):
        if at not in used and cell_text(cell):
            problems.append(_unread(cell, f"{sheet}!{get_column_letter(at + 1)}{top + 1}"))
    lines = [(line, row) for line, row in enumerate(rows[top + 1 :], top + 2) if any(map(cell_text, row))]
    if len(lines) > MAX_LINES:
        raise InputError([Problem(_("There are more than 100,000 lines."), place=sheet)])
    for line, row in lines:
        filled = [cell for cell in row if cell_text(cell)]
        total = folded(str(filled[0])).split()[:1] in (["total"], ["subtotal"])
        if total and len(filled) < 4 and table in (ORDERS, ITEMS) and not any(map(str.isalpha, map(str, filled[1:]))):
            problems.append(_unread(filled[0], f"{sheet}!A{line}"))
        elif row != rows[top]:
            yield {
                name: (row[at] if at < len(row) else None, f"{sheet}!{get_column_letter(at + 1)}{line}")
                for name, at in found.items()
            }


def _row(table: Table, record: Record, values: Values, problems: list[Problem]) -> Any:
    fields: dict[str, Any] = {name: None for name, column in table.columns.items() if column.required}
    for name, (cell, place) in record.items():
        try:
            if cell_text(cell):
                fields[name] = values.read(table.columns[name], cell)
        except ValueError as error:
            problems.append(Problem(str(error), place=place))
    return table.row_type(**fields)


def _from_list(book: Book, plant: Book, records: list[Record], problems: list[Problem]) -> Book:
    """Each item once and the alloys that they name, on top of the plant's. `records` is cut to match the items."""
    alloys = {alloy.alloy.casefold(): alloy for alloy in plant.alloys}
    known = {item.item: item for item in plant.items}
    items: dict[str, Any] = {}
    kept = []
    for item, record in zip(book.items, records, strict=True):
        alloy = item.alloy and alloys.setdefault(item.alloy.casefold(), Alloy(item.alloy)).alloy
        if (first := items.get(item.item)) is None:
            given = {name: getattr(item, name) for name in record} | {"alloy": alloy}
            items[item.item] = replace(known.get(item.item, item), **given)
            kept.append(record)
        elif (first.alloy, first.weight_kg) != (alloy, item.weight_kg):
            text = _("“{value}” has two weights or alloys.").format(value=item.item)
            problems.append(Problem(text, place=record["alloy" if first.alloy != alloy else "weight_kg"][1]))
    records[:] = kept
    others = [item for item in plant.items if item.item not in items]
    return replace(book, items=(*items.values(), *others), alloys=tuple(alloys.values()))
