"""The grids that metallurgists keep: a row for each material or alloy, and a column for each element."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.columns.matching import find_layout
from foundryplanner.exchange.importing.findings import Finding, Spot, shortened
from foundryplanner.exchange.importing.grid import Cell, Sheet, Shown, cell_text
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, fits, table_named
from foundryplanner.exchange.importing.notation.vocabulary import meaning
from foundryplanner.exchange.importing.options import ImportOptions, SheetChoice
from foundryplanner.exchange.importing.table.headers import Header
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.chemistry import (
    PPM,
    balance_of,
    element_header,
    is_balance,
    limit_named,
    parse_content,
    parse_percent,
    parse_range,
)
from foundryplanner.model.book.elements import CE
from foundryplanner.model.columns import Table

_TOP_ROWS = 20
_GRID_OF = {"Materials": "Compositions", "Alloys": "Specifications"}
_MASTER_OF = {grid: master for master, grid in _GRID_OF.items()}
_CHARGED = (*_GRID_OF, *_MASTER_OF)
_UNITS = ("%", "ppm", "(%)", "(ppm)")
_Elements = dict[int, tuple[str, str]]


def grid_layouts(sheet: Sheet, options: ImportOptions, least_elements: int = 3) -> list[Layout]:
    """Nothing unless the sheet is such a grid. One that also has prices is the Materials too, and likewise Alloys.

    A sheet whose name does not tell what it is needs so many elements, or else the columns of a price list.
    """
    choice = options.choices.get(sheet.name)
    named = TABLES.get(choice.table) if choice else table_named(sheet.name)
    name = named.name if named else ""
    told = name in _CHARGED
    if not told and (choice or name or sheet.hidden):
        return []
    sheet = _upright(sheet, 1 if told else least_elements)
    prices = [] if told else _price_list(sheet, options)
    if not (found := _header(sheet, 1 if told or prices else least_elements)):
        return prices
    header, elements = found
    others = {column: texts for column, texts in header.texts.items() if column not in elements}
    table = TABLES[_GRID_OF.get(name, name)] if told else _table_of(header, elements)
    if not table or (not choice and _is_about_orders(sheet, options, of_materials=told or bool(prices))):
        return []
    key = table.key[0]
    master_name = _MASTER_OF[table.name]
    under_header = SheetChoice(master_name, header.rows[0], choice.columns if choice else None)
    master = find_layout(sheet, TABLES[master_name], replace(options, choices={sheet.name: under_header}))
    columns = {field: at for field, at in master.columns.items() if at in others}
    if key not in columns and (first := _code_column(sheet, header, elements, columns)):
        columns = {field: at for field, at in columns.items() if at != first} | {key: first}
    grid = Layout(sheet, table, header, {key: columns[key]} if key in columns else {}, elements=elements)
    if labels := _label_column(grid):
        return [replace(grid, header=Header(header.rows, {at: t for at, t in header.texts.items() if at != labels}))]
    if grid.missing or ("price" not in columns and name != "Alloys" and not (choice and len(columns) > 1)):
        return [grid]
    own = {column: texts for column, texts in header.texts.items() if column in elements or column == columns[key]}
    master = Layout(sheet, master.table, Header(header.rows, others), columns)
    return [master, replace(grid, header=Header(header.rows, own))]


def _upright(sheet: Sheet, least_elements: int) -> Sheet:
    """A grid that has its elements down the side, and its materials or alloys along the top, is turned."""
    rows = [int(row) for row in sheet.grid.index[: 5 * _TOP_ROWS]]
    top = next((row for row in rows if len(sheet.row(row)) > 1), None)
    if top is None or len(sheet.grid.index) > len(rows):
        return sheet
    first = int(sheet.grid.columns[0])
    lines = [sheet.row(row) for row in rows if row > top and element_header(cell_text(sheet.row(row).get(first)))]
    if len(lines) < least_elements:
        return sheet
    names = {at: cell_text(cell) for at, cell in sheet.row(top).items() if at != first}
    fields = {at: {fit.field for each in _CHARGED for fit in fits(each, name)} for at, name in names.items()}
    codes = [at for at, name in names.items() if not fields[at] and not element_header(name)]
    has_figures = any(parse_range(_text(line.get(at))) for line in lines for at in codes)
    under = (cell_text(cell) for at, cell in sheet.row(top + 1).items() if at != first)
    is_upright = any("price" in own for own in fields.values()) or any(map(element_header, under))
    if is_upright or not has_figures or 2 * len(codes) < len(names):
        return sheet
    grid = sheet.grid.loc[top:].dropna(axis="columns", how="all").T.copy()
    if _lists_elements([cell_text(sheet.row(top).get(first))]):  # the corner is now the header of the codes
        grid.loc[first, top] = None
    return replace(sheet, grid=grid, hidden_rows=frozenset(), merged=(), delimited=False, turned=True)


def in_the_file(finding: Finding, layouts: Iterable[Layout]) -> Finding:
    """With the cell that the planner sees, where the finding is on a sheet that was turned."""
    spot = finding.spot
    if not any(each.sheet.turned and each.sheet.name == spot.sheet for each in layouts):
        return finding
    return replace(finding, spot=Spot(spot.sheet, spot.column, spot.row), lines=())


def _price_list(sheet: Sheet, options: ImportOptions) -> list[Layout]:
    """The sheet as Materials, if it has their codes and prices, and hardly another column."""
    layout = find_layout(sheet, TABLES["Materials"], options)
    headers = [texts[0] for at, texts in layout.header.texts.items() if at not in layout.columns.values()]
    strange = [text for text in headers if not element_header(text)]
    is_plain = not strange or len(headers) > len(strange) or len(layout.columns) > len(strange) + 1
    return [layout] if not layout.missing and is_plain and not _is_about_orders(sheet, options, True) else []


def _is_about_orders(sheet: Sheet, options: ImportOptions, of_materials: bool) -> bool:
    """A list of materials may well have a code, an alloy and a weight, as items do. It has no due dates."""
    orders = find_layout(sheet, ORDERS, options)
    if of_materials:
        return {"quantity", "due_date"} <= orders.columns.keys()
    return not orders.missing or not find_layout(sheet, ITEMS, options).missing


def _header(sheet: Sheet, least: int) -> tuple[Header, _Elements] | None:
    """The first row that names so many elements.

    The other headers may stand in the row above it, and `min`, `max` and `ppm` in the row below.
    """
    code_columns: set[int] = set()  # under their header, `Nickel` is a material and `Iron` an alloy
    for row in map(int, sheet.grid.index[:_TOP_ROWS]):
        texts = {column: cell_text(cell) for column, cell in sheet.row(row).items()}
        if len(texts) > 1 and _lists_elements(texts.values()):
            return None
        if code_columns & texts.keys():
            return None
        if sum(map(bool, map(element_header, texts.values()))) < least:
            if len(texts) > 1 or len(sheet.row(row + 1)) == 1:  # and no title
                code_columns |= {column for column, text in texts.items() if _names_codes(text)}
            continue
        if any(parse_range(text) for text in texts.values()):  # a line, and no header
            continue
        rows = [row]
        if code_columns:
            texts = {column: cell_text(cell) for column, cell in sheet.row(row - 1).items()} | texts
            rows = [row - 1, row]
        for column, cell in sheet.row(row + 1).items():
            above = cell_text(sheet.row(row).get(max((at for at in sheet.row(row) if at <= column), default=0)))
            if element_header(above) and isinstance(cell, str) and (limit_named(cell) or cell.casefold() in _UNITS):
                texts[column] = f"{above} {cell}"
                rows = [rows[0], row + 1]
        elements = {column: found[:2] for column, text in texts.items() if (found := element_header(text))}
        return Header(tuple(rows), {column: (text,) for column, text in texts.items()}), elements
    return None


def _code_column(sheet: Sheet, header: Header, elements: _Elements, columns: dict[str, int]) -> int | None:
    """The first column will do under any header, if it holds names. Prices and analyses never become codes."""
    first = int(sheet.grid.columns[0])
    if first in elements or first in (at for field, at in columns.items() if field != "description"):
        return None
    cells = [cell for cell in sheet.column(first, header.last_row, 2000).values() if cell is not None]
    names = sum(parse_percent(cell_text(cell)) is None or cell_text(cell).isdecimal() for cell in cells)
    return first if 2 * names > len(cells) and "money" not in meaning(header.text(first)).concepts else None


def _label_column(layout: Layout) -> int | None:
    """The column that says which rows are of minima and which of maxima."""
    for column in map(int, layout.sheet.grid.columns):
        cells = layout.sheet.column(column, layout.header.last_row, 2000).values()
        if {"min_percent", "max_percent"} & {limit_named(cell) for cell in cells if isinstance(cell, str)}:
            return column
    return None


def _names_codes(header: str) -> bool:
    return any(fit.field == TABLES[name].key[0] and not fit.rank for name in _GRID_OF for fit in fits(name, header))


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
    """One for each code and element that has a figure. A row of maxima may leave out the code of the row above."""
    if layout.missing:
        return []
    sheet = layout.sheet
    ((key, code_column),) = layout.columns.items()
    labels = _label_column(layout)
    records: dict[tuple[str | int, str], Record] = {}
    code = ""
    for row in (int(row) for row in sheet.grid.index if row > layout.header.last_row):
        cells = sheet.row(row)
        label = limit_named(cell_text(cells.get(labels))) if labels else ""
        code = cell_text(cells.get(code_column)) or (code if label else "")
        name, _space, suffix = code.rpartition(" ")
        if name and not label and limit_named(suffix):  # `GG25 min`
            code = name
            label = limit_named(suffix)
        line = code if label else row
        balance = None
        for column, (element, field) in layout.elements.items():
            spot = Spot(sheet.name, row, column)
            if not any(map(str.isalnum, text := _text(cells.get(column)))):
                continue
            spots = dict.fromkeys(layout.table.columns.keys() - {key}, spot)
            record = Record(spot.line, {key: code, "element": element}, spots, layout.columns)
            if is_balance(text):
                balance = record
            elif isinstance(cells[column], dt.date):
                text = _("The spreadsheet has turned this range into a date. Format it as text and type it again.")
                findings.append(Finding(text, spot, lines=(spot.line,)))
            elif (read := _read(layout, column, field or label, text)) is None:
                text = _("“{value}” is neither a percentage nor a range such as 18-21.").format(value=shortened(text))
                findings.append(Finding(text, spot, lines=(spot.line,)))
            else:
                record = records.setdefault((line, element), record)
                if "percent" in record.values:  # a second figure, as under min and max
                    read["percent"] = (read["percent"] + record.values["percent"]) / 2
                record.values |= read
                record.spots |= dict.fromkeys(read, spot)
        if balance and "percent" in layout.table.columns:
            records.pop((line, balance.values["element"]), None)
            given = (each.values["percent"] for place, each in records.items() if place[0] == line and place[1] != CE)
            balance.values["percent"] = balance_of(given)
            records[line, balance.values["element"]] = balance
    return list(records.values())


def _text(cell: Cell) -> str:
    if isinstance(cell, Shown) and "ppm" not in cell.text:
        return f"{100 * cell.value:.12g}%" if cell.text.endswith("%") else f"{cell.value:.12g}"
    return cell_text(cell)


def _read(layout: Layout, column: int, field: str, text: str) -> dict[str, Any] | None:
    scale = PPM if "ppm" in layout.header.text(column).casefold() and field != "recovery_percent" else 1.0
    if layout.table.name == "Compositions":
        percent = parse_content(text, scale)
        return None if percent is None else {"percent": percent}
    if not field:
        return parse_range(text, scale)
    percent = parse_content(text, scale)
    return None if percent is None else {field: percent}
