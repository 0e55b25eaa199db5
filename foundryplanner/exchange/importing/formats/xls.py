"""Reads Excel 97-2003 workbooks and older, with xlrd, which unlike calamine shows error cells and hidden rows."""

import io
from typing import Any

from foundryplanner.exchange.importing.formats.styles import formatter
from foundryplanner.exchange.importing.grid import Budget, ErrorCell, Sheet, SheetBuilder
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError

ERROR_VALUES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_NUMBER, _DATE, _BOOLEAN, _ERROR = 2, 3, 4, 5  # xlrd's cell types


def password_protected() -> InputError:
    return InputError(_("The file is password-protected. Save a copy without the password."))


def read(data: bytes, budget: Budget) -> list[Sheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # a harmless flaw of files that some PHP exporters write
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise password_protected() from error
        raise
    return [_sheet(book, book.sheet_by_index(index), budget) for index in range(book.nsheets)]


def _sheet(book: Any, source: Any, budget: Budget) -> Sheet:
    sheet = SheetBuilder(source.name, budget, hidden=bool(source.visibility), epoch_1904=bool(book.datemode))
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    formats = {
        at: formatter(codes.get(style.format_key, ""), sheet.epoch_1904) for at, style in enumerate(book.xf_list)
    }
    for row in range(source.nrows):
        for column, (kind, value) in enumerate(zip(source.row_types(row), source.row_values(row), strict=True)):
            if kind in (_NUMBER, _DATE):
                value = formats.get(source.cell_xf_index(row, column), float)(float(value))
            elif kind == _ERROR:
                value = ErrorCell(ERROR_VALUES.get(value, "#N/A"))
            sheet.put(row + 1, column + 1, bool(value) if kind == _BOOLEAN else value)
    sheet.hidden_rows = {row + 1 for row, facts in source.rowinfo_map.items() if facts.hidden}
    sheet.merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in source.merged_cells]
    return sheet.build()
