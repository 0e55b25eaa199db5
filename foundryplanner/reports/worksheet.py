"""Writes tables to worksheets, with real dates and numbers and with text that stays text, and saves the workbook."""

import datetime as dt
import io
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.compat.strings import safe_string
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from foundryplanner.exchange.atomic import replacing
from foundryplanner.i18n import language
from foundryplanner.reports.listing import Field, Listing, Row, Value

_WIDEST = 70  # characters; longer text wraps
_LINE_POINTS = 15
_TALLEST_POINTS = 409  # Excel allows no taller row
_LONGEST_CODE = 255  # Excel shows a longer text cell as ####
_ORDINARY = re.compile(rf"[^\W_][^_\x00-\x1f\ufffe\uffff]{{0,{_LONGEST_CODE - 1}}}")  # text that needs no special care
# Made once, as openpyxl is slow to compare a style with an equal one.
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="22303F")
_NO_ROWS = b"<sheetData></sheetData>"
# What XML cannot hold, and an underscore that would otherwise be read as the start of such an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def add_sheet(workbook: Workbook, listing: Listing) -> Worksheet:
    """Named by the listing's title, and set up to print on pages one wide."""
    sheet: Worksheet = workbook.create_sheet(listing.title)
    for column, field in enumerate(listing.fields, 1):
        _add_column(sheet, column, field, [row[column - 1] for row in listing.rows])
    for row, values in enumerate(listing.rows, 2):
        _wrap(sheet, row, values)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(listing.fields))}{len(listing.rows) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    return sheet


def escaped(text: str) -> str:
    """Text with its control characters written the way Excel writes them."""
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _add_column(sheet: Worksheet, column: int, field: Field, values: Sequence[Value]) -> None:
    _put(sheet, 1, column, field, field.label)
    header = sheet.cell(1, column)
    header.font = _HEADER_FONT
    header.fill = _HEADER_FILL
    widest = len(field.label) + 3  # the filter button
    styles: dict[type, Any] = {}  # openpyxl is slow to look a format up, so cells of a kind copy the first one's
    for row, value in enumerate(values, 2):
        if value is not None and value != "":
            if isinstance(value, str) and not _ORDINARY.fullmatch(value):
                _put(sheet, row, column, field, value)
            elif style := styles.get(type(value)):
                sheet._add_cell(Cell(sheet, row, column, value, style))  # type: ignore[attr-defined]
            else:
                _put(sheet, row, column, field, value)
                styles[type(value)] = sheet.cell(row, column)._style  # type: ignore[union-attr]
            widest = max(widest, len(f"{value:,.2f}" if isinstance(value, float) else str(value)))
        elif field.code:
            sheet.cell(row, column).number_format = "@"
    whole_column = sheet.column_dimensions[get_column_letter(column)]
    whole_column.width = min(widest, _WIDEST) + 2
    if field.code:
        whole_column.number_format = "@"


def _wrap(sheet: Worksheet, row: int, values: Row) -> None:
    """The row's height is stated, as not every program fits it to wrapped text on opening."""
    long_texts = [value for value in values if isinstance(value, str) and len(value) > _WIDEST]
    if long_texts:
        lines = max(len(textwrap.wrap(text, _WIDEST - 4)) for text in long_texts)
        sheet.row_dimensions[row].height = min(_TALLEST_POINTS, max(1, lines) * _LINE_POINTS)
        for column in range(1, len(values) + 1):
            sheet.cell(row, column).alignment = _WRAPPED


def _put(sheet: Worksheet, row: int, column: int, field: Field, value: Value) -> None:
    cell = sheet.cell(row, column, escaped(value) if isinstance(value, str) else value)
    date_format = "dd/mm/yyyy" if language() == "pt_BR" else "d mmm yyyy"
    match value:
        case str():
            cell.data_type = "s"  # openpyxl takes `=A1` for a formula and `#N/A` for an error
            if value.startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # so that it stays text when the cell is edited
            if len(value) <= _LONGEST_CODE:
                cell.number_format = "@"  # or Excel would turn 00417 into 417 when the cell is edited
        case dt.datetime():
            cell.number_format = f"{date_format} hh:mm"
        case dt.date():
            cell.number_format = date_format
        case dt.time():
            cell.number_format = "hh:mm"
        case _ if field.share:
            cell.number_format = "0%"
        case _ if field.decimals is not None:
            cell.number_format = f"#,##0.{'0' * field.decimals}".rstrip(".")


def save_workbook(workbook: Workbook, path: Path) -> None:
    """Whole or not at all. Raises WriteError with the cause.

    It is put together in memory, so that a full disk is met in one place and leaves nothing open.
    """
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        _MemoryWriter(workbook, archive).write_data()
    with replacing(path) as temporary:
        temporary.write_bytes(content.getvalue())


class _MemoryWriter(ExcelWriter):
    """openpyxl passes each sheet through a temporary file, and prints tracebacks later if that cannot be written."""

    _archive: ZipFile

    def write_worksheet(self, ws: Any) -> None:
        text = io.BytesIO()
        writer: Any = _RowsApart(ws, text)
        writer.write()
        ws._drawing = SpreadsheetDrawing()
        ws._rels = writer._rels
        self._archive.writestr(ws.path[1:], text.getvalue().replace(_NO_ROWS, writer.sheet_data, 1))
        self.manifest.append(ws)


class _RowsApart(WorksheetWriter):
    """Leaves `_NO_ROWS` where `sheet_data` belongs. openpyxl is slow, as it makes an element of each cell."""

    sheet_data = _NO_ROWS
    ws: Any
    xf: Any

    def write_rows(self) -> None:
        rows: list[tuple[int, list[Any]]] = list(self.rows())
        if not all(_is_plain(cell) for _number, cells in rows for cell in cells):
            super().write_rows()
            return
        parts = []
        for number, cells in rows:
            height = "".join(f' {name}="{value}"' for name, value in self.ws.row_dimensions.get(number, ()))
            parts += [f'<row r="{number}"{height}>', *map(_cell_xml, cells), "</row>"]
        self.sheet_data = f"<sheetData>{''.join(parts)}</sheetData>".encode(errors="xmlcharrefreplace")
        with self.xf.send(True).element("sheetData"):
            pass
        self.xf.send(None)


def _is_plain(cell: Any) -> bool:
    """Whether it holds just a number, a date or text."""
    return cell.data_type in ("n", "d", "s") and not cell.comment and not cell.hyperlink


def _cell_xml(cell: Any) -> str:
    start = f'<c r="{cell.coordinate}" s="{cell.style_id}"' if cell.has_style else f'<c r="{cell.coordinate}"'
    value = cell.value
    if value is None or value == "":
        return f"{start}/>" if cell.has_style else ""
    if cell.data_type == "s":
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'
    number = to_excel(value) if cell.data_type == "d" else value  # type: ignore[no-untyped-call]
    return f'{start} t="n"><v>{safe_string(number)}</v></c>'
