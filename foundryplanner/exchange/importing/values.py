"""A file's cells as values, with one decimal separator and one date order for the whole file."""

import datetime as dt
import unicodedata
from collections.abc import Iterable
from typing import Any

from openpyxl.utils.escape import unescape

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.sheets import NO_RESULT, ErrorCell
from foundryplanner.i18n import _
from foundryplanner.model.cells import NUMERIC_DATE, parse_cell, parse_number
from foundryplanner.model.columns import Column, Kind

_NUMBERS = (Kind.INTEGER, Kind.NUMBER)


def cell_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else unicodedata.normalize("NFC", unescape(str(cell))).replace("\xa0", " ").strip()


class Values:
    def __init__(self, cells: Iterable[tuple[Column, Any]], options: ImportOptions) -> None:
        decimals, orders = set(), set()
        for column, cell in cells:
            if isinstance(cell, str) and column.kind in _NUMBERS:
                fits = [mark for mark in ".," if parse_number(cell_text(cell), mark) is not None]
                decimals |= set(fits if len(fits) == 1 else ())
            elif column.kind is Kind.DATE and (found := NUMERIC_DATE.fullmatch(cell_text(cell))):
                orders |= {order for order, part in (("dmy", 1), ("mdy", 2)) if int(found[part]) > 12}
        self._decimals = options.decimal or (decimals.pop() if len(decimals) == 1 else ".,")
        self._orders = {options.date_order} if options.date_order else orders if len(orders) == 1 else {"dmy", "mdy"}

    def read(self, column: Column, cell: Any) -> Any:
        """Raises ValueError, with the cause, for a cell that is ambiguous or holds an error."""
        text = cell_text(cell)
        if text == NO_RESULT:
            raise ValueError(_("The formula has no stored result. Recalculate and save the file."))
        if isinstance(cell, ErrorCell):
            raise ValueError(_("The cell holds the error {value}.").format(value=text))
        if column.kind is Kind.DATE and text.isdecimal() and len(text) == 5:
            return dt.date(1899, 12, 30) + dt.timedelta(int(text))
        if column.kind is Kind.DATE:
            readings, option = {parse_cell(column, text, None, each == "dmy") for each in self._orders}, "--date-order"
        elif column.kind in _NUMBERS:
            marks = self._decimals if isinstance(cell, str) else "."
            bare = text.removesuffix(column.unit).strip() or text
            readings, option = {parse_cell(column, bare, mark) for mark in marks}, "--decimal"
        else:
            return parse_cell(column, text)
        parsed = [each for each in readings if not isinstance(each, str)]
        if len(parsed) > 1:
            raise ValueError(_("“{value}” can be read in two ways. Give {option}.").format(value=text, option=option))
        return parsed[0] if parsed else text
