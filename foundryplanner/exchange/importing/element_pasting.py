"""A pasted grid with a column for each element, read as a file's would be and merged into the book."""

from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.options import ImportOptions, SheetChoice
from foundryplanner.exchange.importing.pasting import Block, pasted_sheet, read_cells
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.values.element_grids import grid_layouts, grid_records, in_the_file
from foundryplanner.exchange.importing.values.unit_columns import unit_faults, with_units
from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.chemistry import blank_row, in_percent
from foundryplanner.model.book.elements import element_key
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.columns import Table


def with_grid(book: Book, block: Block, table: Table) -> Book | None:
    """None unless the block is such a grid. It goes to the tables that its headers speak of, or else to `table`.

    Raises InputError with the cells that cannot be read.
    """
    sheet = pasted_sheet(block)
    if sheet.grid.empty:
        return None
    layouts = grid_layouts(sheet, ImportOptions(choices={sheet.name: SheetChoice(table.name)}))
    if not (layouts and layouts[-1].elements):
        return None
    if not _codes(layouts[-1]) & _known(book, layouts[-1]).keys() or layouts[-1].missing:
        by_headers = grid_layouts(sheet, ImportOptions(), least_elements=1)
        layouts = by_headers if by_headers and not by_headers[-1].missing else layouts
    grid = layouts[-1]
    key = grid.table.key[0]
    if grid.missing:
        raise InputError(_("The grid has no column “{column}”.").format(column=_(grid.table.columns[key].label)))
    layouts = list(map(with_units, layouts))
    findings = [fault for layout in layouts for fault in unit_faults(layout)]
    records = grid_records(grid, findings)
    if findings:
        raise InputError([in_the_file(each, layouts).problem() for each in findings])
    if len(layouts) > 1:
        book = _with_masters(book, layouts[0])
    return _with_elements(book, grid, [record.values for record in records])


def _master_of(grid: Layout) -> Table:
    return TABLES[grid.table.columns[grid.table.key[0]].refers_to[0]]


def _known(book: Book, grid: Layout) -> dict[str, str]:
    """The book's codes, by their lower case."""
    master = _master_of(grid)
    return {code.casefold(): code for row in book.rows(master) if (code := getattr(row, master.key[0]))}


def _codes(grid: Layout) -> set[str]:
    cells = (grid.sheet.row(int(row)).get(at) for at in grid.columns.values() for row in grid.sheet.grid.index)
    return {cell_text(cell).casefold() for cell in cells}


def _with_masters(book: Book, layout: Layout) -> Book:
    """The prices, stocks and so on. A blank cell leaves what the book has, and a yield of 0.97 goes in as 97."""
    table = layout.table
    key = table.key[0]
    sheet = layout.sheet
    columns = range(1, int(sheet.grid.columns[-1]) + 1)
    below = (sheet.row(int(row)) for row in sheet.grid.index if row > layout.header.last_row)
    lines = [[cell_text(cells.get(at)) for at in columns] for cells in below]
    headers = [layout.header.text(at) for at in columns]
    places = {(row, at - 1): table.columns[name] for row in range(len(lines)) for name, at in layout.columns.items()}
    values = read_cells(lines, places, headers, ImportOptions(), book.settings.start_date).values
    rows = list(book.rows(table))
    for line in range(len(lines)):
        cells = {name: value for name, at in layout.columns.items() if (value := values[line, at - 1]) is not None}
        if isinstance(share := cells.get("yield_percent"), float):
            cells["yield_percent"] = round(in_percent(share), 6)
        if code := str(cells.pop(key, "")):
            codes = [str(getattr(row, key)).casefold() for row in rows]
            if code.casefold() in codes:
                rows[codes.index(code.casefold())] = replace(rows[codes.index(code.casefold())], **cells)
            else:
                rows.append(replace(blank_row(table, code), **cells))
    return book.with_rows(table, tuple(rows))


def _with_elements(book: Book, grid: Layout, records: list[dict[str, Any]]) -> Book:
    """A blank cell clears the element, and a new range replaces both limits. A recovery and a note stay."""
    table = grid.table
    master = _master_of(grid)
    key = table.key[0]
    known = _known(book, grid)
    rows = {(getattr(row, key), element_key(row.element)): row for row in book.rows(table)}
    whole = {element_key(element) for element, field in grid.elements.values() if not field}
    pasted = _codes(grid)
    stale = {(code, element) for code, element in rows if str(code).casefold() in pasted and element in whole}
    for values in (each for each in records if each[key]):
        if values[key].casefold() not in known:
            book = book.with_rows(master, (*book.rows(master), blank_row(master, values[key])))
        code = known.setdefault(values[key].casefold(), values[key])
        place = code, element_key(values["element"])
        row = rows.get(place) or blank_row(table, code, values["element"])
        if place in stale and "aim_percent" in table.columns:
            row = replace(row, min_percent=0.0, max_percent=100.0, aim_percent=None)
        stale.discard(place)
        rows[place] = replace(row, **values | {key: code})
    return book.with_rows(table, tuple(row for place, row in rows.items() if place not in stale))
