"""The grids that metallurgists keep: a row for each material or alloy, and a column for each element."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.columns.matching import find_layout
from foundryplanner.exchange.importing.findings import Finding, Spot, shortened
from foundryplanner.exchange.importing.grid import Cell, Sheet, Shown, cell_text
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, fits, table_named
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.headers import Header
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.chemistry import element_header, parse_content, parse_percent, parse_range
from foundryplanner.model.columns import Table
from foundryplanner.words import folded

_TOP_ROWS = 20
_GRID_OF = {"Materials": "Compositions", "Alloys": "Specifications"}
_MASTER_OF = {grid: master for master, grid in _GRID_OF.items()}
_BALANCE = ("bal", "balance", "rest", "resto", "restante", "rem", "remainder", "base")
_Elements = dict[int, tuple[str, str]]


def grid_layouts(sheet: Sheet, options: ImportOptions) -> list[Layout]:
    """Nothing unless the sheet is such a grid. One that also has prices is the Materials too, and likewise Alloys."""
    choice = options.choices.get(sheet.name)
    named = TABLES.get(choice.table) if choice else table_named(sheet.name)
    name = named.name if named else ""
    told = name in _GRID_OF or name in _MASTER_OF
    if (
        ((choice or name) and not told)
        or (sheet.hidden and not told)
        or not (found := _header(sheet, 1 if told else 3))
    ):
        return []
    header, elements = found
    others = {column: texts for column, texts in header.texts.items() if column not in elements}
    table = TABLES[_GRID_OF.get(name, name)] if told else _table_of(header, elements)
    if not (table and others):
        return []
    if not choice and not all(find_layout(sheet, each, options).missing for each in (ORDERS, ITEMS)):
        return []
    key = table.key[0]
    master = find_layout(sheet, TABLES[_MASTER_OF[table.name]], options)
    columns = {field: at for field, at in master.columns.items() if at in others}
    columns.setdefault(key, min(others))
    grid = Layout(sheet, table, header, {key: columns[key]}, elements=elements)
    if "price" not in columns and name != "Alloys":
        return [grid]
    own = {column: texts for column, texts in header.texts.items() if column in elements or column == columns[key]}
    master = Layout(sheet, master.table, Header(header.rows, others), columns)
    return [master, replace(grid, header=Header(header.rows, own))]


def _header(sheet: Sheet, least: int) -> tuple[Header, _Elements] | None:
    """The first row that names so many elements. `min` and `max` may stand in a row of their own below it."""
    for row in map(int, sheet.grid.index[:_TOP_ROWS]):
        texts = {column: cell_text(cell) for column, cell in sheet.row(row).items()}
        if len(texts) > 1 and _lists_elements(texts.values()):
            return None
        if sum(map(bool, map(element_header, texts.values()))) < least or element_header(texts[min(texts)]):
            continue
        if any(parse_percent(text) is not None for text in texts.values()):  # a line, and no header
            continue
        rows = [row]
        for column, cell in sheet.row(row + 1).items():
            above = sheet.row(row).get(max((at for at in sheet.row(row) if at <= column), default=0))
            if isinstance(cell, str) and (found := element_header(f"{cell_text(above)} {cell}")) and found[1]:
                texts[column] = f"{cell_text(above)} {cell}"
                rows = [row, row + 1]
        elements = {column: found for column, text in texts.items() if (found := element_header(text))}
        return Header(tuple(rows), {column: (text,) for column, text in texts.items()}), elements
    return None


def _lists_elements(headers: Iterable[str]) -> bool:
    """Whether these are the headers of a list with a row for each element."""
    return any(fit.field == "element" for text in headers for fit in fits("Compositions", text))


def _table_of(header: Header, elements: _Elements) -> Table | None:
    """For a sheet whose name does not tell."""
    texts = [texts[0] for column, texts in header.texts.items() if column not in elements]
    of_materials = {fit.field for text in texts for fit in fits("Materials", text)}
    has_limits = any(field for _element, field in elements.values())
    if "price" in of_materials or ("material" in of_materials and not has_limits):
        return TABLES["Compositions"]
    names_alloy = any(fit.field == "alloy" for text in texts for fit in fits("Alloys", text))
    return TABLES["Specifications"] if names_alloy else None


def grid_records(layout: Layout, findings: list[Finding]) -> list[Record]:
    """One for each row and element that has a figure."""
    sheet = layout.sheet
    ((key, code_column),) = layout.columns.items()
    records: list[Record] = []
    for row in (int(row) for row in sheet.grid.index if row > layout.header.last_row):
        cells = sheet.row(row)
        own: dict[str, Record] = {}
        balance = None
        for column, (element, field) in layout.elements.items():
            spot = Spot(sheet.name, row, column)
            if not any(map(str.isalnum, text := _text(cells.get(column)))):
                continue
            values = {key: cell_text(cells.get(code_column)), "element": element}
            record = Record(spot.line, values, dict.fromkeys(layout.table.columns.keys() - {key}, spot), layout.columns)
            if folded(text) in _BALANCE:
                balance = record
            elif isinstance(cells[column], dt.date):
                text = _("The spreadsheet has turned this range into a date. Format it as text and type it again.")
                findings.append(Finding(text, spot, lines=(spot.line,)))
            elif (read := _read(layout.table, field, text)) is None:
                text = _("“{value}” is neither a percentage nor a range such as 18-21.").format(value=shortened(text))
                findings.append(Finding(text, spot, lines=(spot.line,)))
            else:
                record = own.setdefault(element, record)
                if "percent" in record.values:  # a second column, as under min and max
                    read["percent"] = (read["percent"] + record.values["percent"]) / 2
                record.values |= read
                record.spots |= dict.fromkeys(read, spot)
        records += own.values()
        if balance and "percent" in layout.table.columns:
            balance.values["percent"] = round(max(0.0, 100 - sum(each.values["percent"] for each in own.values())), 8)
            records.append(balance)
    return records


def _text(cell: Cell) -> str:
    if isinstance(cell, Shown):
        return f"{cell.value * (100 if cell.text.endswith('%') else 1):.12g}"
    return cell_text(cell)


def _read(table: Table, field: str, text: str) -> dict[str, Any] | None:
    if table.name == "Specifications" and not field:
        return parse_range(text)
    value = parse_content(text) if table.name == "Compositions" else parse_percent(text)
    return None if value is None else {field if table.name == "Specifications" else "percent": value}
