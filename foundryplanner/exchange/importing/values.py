"""From a line's raw cells to values, by what each column is for."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.dates import Dates
from foundryplanner.exchange.importing.fields import fields_of
from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.grid import Cell, ErrorCell, Shown, cell_text
from foundryplanner.exchange.importing.lines import Lines
from foundryplanner.exchange.importing.numbers import Decimals, proofs, side_proofs, written
from foundryplanner.exchange.importing.vocabulary import MASS_UNITS, meaning, words
from foundryplanner.i18n import _, short_date
from foundryplanner.model.cells import parse_cell
from foundryplanner.model.columns import Column, Kind

_PIECES = {
    "pc",
    "pcs",
    "pca",
    "pcas",
    "peca",
    "pecas",
    "pz",
    "pza",
    "pzas",
    "pzs",
    "pieza",
    "piezas",
    "piece",
    "pieces",
}
_PIECES |= {"un", "und", "unid", "unidade", "unidades", "u", "ud", "uds", "unit", "units", "ea", "each", "x", "off"}
_MINUTES = dict.fromkeys(("min", "mins", "minutes", "minutos"), 1.0) | dict.fromkeys(("h", "hours", "horas"), 60.0)
_NUMBERS = (Kind.INTEGER, Kind.NUMBER)
_NOTHING = ("-", "–", "—", "--", "null", "none", "n/a", "n/d")
_SIDE_SAMPLE = 2000
Placed = list[tuple[Cell, Spot]]


@dataclass(frozen=True)
class Unreadable:
    cause: str


class Values:
    """Weighs the evidence of the whole file, and then reads its cells."""

    def __init__(self, tables: list[Lines], loose: list[tuple[Column, Cell, Spot]], options: ImportOptions) -> None:
        """`loose` are the cells that stand in no column, such as settings."""
        columns = [(column, [(cell, spot)]) for column, cell, spot in loose]
        columns += [
            (column, placed(lines, name))
            for lines in tables
            for name, column in fields_of(lines.layout.table.name).items()
            if name in lines.layout.columns and column.kind in (Kind.DATE, *_NUMBERS)
        ]
        others = [cells for lines in tables for cells in _other_columns(lines)]
        dates = (each for column, cells in columns if column.kind is Kind.DATE for each in cells)
        self._dates = Dates(dates, (cell for cells in others for cell in cells), options.date_order)
        numbers = (cell for column, cells in columns if column.kind in _NUMBERS for cell, _spot in cells)
        self._decimals = Decimals(proofs(numbers), set().union(*map(side_proofs, others)), options.decimal)

    @property
    def questions(self) -> list[Question]:
        return [each for each in (self._dates.question, self._decimals.question) if each]

    def column(self, column: Column, cells: Placed, epoch_1904: bool, scale: float = 1) -> dict[Cell, Any]:
        """The value of each distinct cell: None for a blank, and as text what is not of the column's kind."""
        mark = self._decimals.mark(cells, column.kind is Kind.INTEGER) if column.kind in _NUMBERS else None
        return {cell: self._value(column, cell, mark, epoch_1904, scale) for cell, _spot in cells}

    def _value(self, column: Column, cell: Cell, mark: str | None, epoch_1904: bool, scale: float) -> Any:
        text = cell_text(cell)
        if isinstance(cell, ErrorCell):
            if not cell.value:
                return Unreadable(_("The formula has no stored result. Recalculate and save the file."))
            return Unreadable(_("The cell holds the error {value}.").format(value=text))
        if column.kind is Kind.CODE and isinstance(cell, dt.date):
            cause = _("The spreadsheet has turned this code into the date {date}. Format it as text and type it again.")
            return Unreadable(cause.format(date=short_date(cell)))
        if column.kind is Kind.CODE and re.fullmatch(r"\d[.,]\d{1,5}E\+1\d", text):
            return Unreadable(_("The spreadsheet has rounded this code to {value}.").format(value=text))
        if column.kind in (Kind.CODE, Kind.TEXT):
            return text
        if text.lower() in _NOTHING and not column.required and column.name not in ("weight_kg", "net_weight"):
            return None
        if column.kind is Kind.DATE:
            return self._dates.read(cell, epoch_1904) or Unreadable(
                _("{column} “{value}” is not a possible date.").format(column=_(column.label), value=text)
            )
        if column.kind in _NUMBERS:
            value = _number(column, cell, mark, scale)
            return text if value is None else value
        if column.kind is Kind.TIME and isinstance(cell, float) and 0 < cell < 1:
            return (dt.datetime.min + dt.timedelta(minutes=round(cell * 1440))).time()
        return parse_cell(column, text)


def placed(lines: Lines, name: str) -> Placed:
    """Each distinct cell of a field, with the first place where it stands."""
    first = {line.cells[name]: line for line in reversed(lines.lines) if name in line.cells}
    return [(cell, lines.spot(line, name)) for cell, line in sorted(first.items(), key=lambda each: each[1].row)]


def _other_columns(lines: Lines) -> Iterator[list[Cell]]:
    grid = lines.layout.sheet.grid
    rest = grid.loc[[line.row for line in lines.lines[:_SIDE_SAMPLE]]]
    for _column, cells in rest.drop(columns=list(lines.layout.columns.values()), errors="ignore").items():
        yield cells.dropna().unique().tolist()


def _units(column: Column) -> dict[str, float]:
    if column.unit == "kg":
        return MASS_UNITS
    if column.unit == "min" or "minutes" in column.name:
        return _MINUTES
    if column.unit == "days":
        return dict.fromkeys(("d", "day", "days", "dia", "dias"), 1.0)
    return dict.fromkeys(_PIECES if column.kind is Kind.INTEGER else (column.unit or "$",), 1.0)


def header_scale(column: Column, header: str, weight_unit: str | None) -> float:
    """What a bare number under this header is multiplied by."""
    if column.name in ("weight_kg", "net_weight"):
        return meaning(header).mass_unit or MASS_UNITS[weight_unit or "kg"]
    return next((scale for word in words(header) if (scale := _units(column).get(word))), 1)


def _number(column: Column, cell: Cell, mark: str | None, scale: float) -> float | None:
    if isinstance(cell, Shown):
        value = cell.value * (100 if column.unit == "%" and cell.text.endswith("%") else 1)
    elif isinstance(cell, int | float):
        value = cell
    elif isinstance(cell, dt.time) and _units(column) is _MINUTES:
        return 60.0 * cell.hour + cell.minute
    elif isinstance(cell, str) and (found := written(cell)) and (not found.unit or found.unit in _units(column)):
        value = found.readings[mark] if mark and mark in found.readings else max(found.readings.values(), key=abs)
        scale = _units(column).get(found.unit, scale)
    else:
        return None
    value = float(value) if scale == 1 and not isinstance(cell, Shown) else float(f"{value * scale:.12g}")
    return int(value) if column.kind is Kind.INTEGER and value.is_integer() else value
