"""From a line's raw cells to values, by what each column is for."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from foundryplanner.exchange.importing.columns.scales import NAMED_PRIORITIES
from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.grid import Cell, ErrorCell, Shown, cell_text
from foundryplanner.exchange.importing.notation.dates import Dates, dates_within
from foundryplanner.exchange.importing.notation.fields import OWN, WEIGHTS, fields_of
from foundryplanner.exchange.importing.notation.numbers import Decimals, proofs, side_proofs, written
from foundryplanner.exchange.importing.notation.vocabulary import HOLD, mass_units, status_of, words
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.lines import Lines
from foundryplanner.exchange.importing.table.shapes import OVERDUE
from foundryplanner.i18n import _, short_date
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.book.chemistry import PPM
from foundryplanner.model.columns import Column, Kind
from foundryplanner.words import folded, meanings, words_for

_NUMBERS = (Kind.INTEGER, Kind.NUMBER)
_DASHES = ("-", "–", "—", "--")
_SIDE_SAMPLE = 2000
Placed = list[tuple[Cell, Spot]]


@dataclass(frozen=True)
class Unreadable:
    cause: str


class Values:
    """Weighs the evidence of the whole file, and then reads its cells."""

    def __init__(
        self,
        tables: list[Lines],
        loose: list[tuple[Column, Cell, Spot]],
        options: ImportOptions,
        today: dt.date | None = None,
    ) -> None:
        """`loose` are the cells that stand in no column, such as settings. `today` is the project's first day."""
        columns = [(column, [(cell, spot)]) for column, cell, spot in loose]
        columns += [
            (column, placed(lines, name))
            for lines in tables
            for name, column in fields_of(lines.layout.table.name).items()
            if name in lines.layout.fields and name not in OWN and column.kind in (Kind.DATE, *_NUMBERS)
        ]
        others = [cells for lines in tables for cells in _other_columns(lines)]
        dates = [each for column, cells in columns if column.kind is Kind.DATE for each in cells]
        self._today = today or dt.date.max
        titled = next((day for lines in tables if (day := _day_of_report(lines))), None)
        self._dates = Dates(dates, [cell for cells in others for cell in cells], options, titled, today)
        numbers = (cell for column, cells in columns if column.kind in _NUMBERS for cell, _spot in cells)
        self._decimals = Decimals(proofs(numbers), set().union(*map(side_proofs, others)), options.decimal)

    @property
    def questions(self) -> list[Question]:
        return [*self._dates.questions, *filter(None, [self._decimals.question])]

    def column(self, column: Column, cells: Placed, epoch_1904: bool, scale: float = 1) -> dict[Cell, Any]:
        """The value of each distinct cell: None for a blank, and as text what is not of the column's kind."""
        mark = self._decimals.mark(cells, column.kind is Kind.INTEGER) if column.kind in _NUMBERS else None
        found = {cell: self._value(column, cell, mark, epoch_1904, scale) for cell, _spot in cells}
        if column.kind is Kind.DATE and OVERDUE in found:  # arrears were due a week before the first date, at least
            first = min((date for date in found.values() if isinstance(date, dt.date)), default=dt.date.today())
            found[OVERDUE] = min(first - dt.timedelta(7), self._today)
        return found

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
        optional = not column.required and column.name not in WEIGHTS
        if optional and isinstance(cell, str) and (text in _DASHES or folded(text) in words_for("marks", "nothing")):
            return None
        if column.name == "priority" and folded(text) in meanings("priorities"):
            return NAMED_PRIORITIES[meanings("priorities")[folded(text)]]
        if column.name == "hold" and folded(text) not in meanings("answers") and (status := status_of(text)):
            return status == HOLD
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


def _day_of_report(lines: Lines) -> Cell:
    """The date in a title or a note. A year alone gives a day from which all of that year is near."""
    cells = [lines.layout.sheet.name, *(cell for cell, _spot in lines.titles())]
    dates = (each for cell in cells for each in (dates_within(cell) if isinstance(cell, str) else [cell]))
    years = (found[0] for cell in cells if isinstance(cell, str) and (found := re.search(r"\b20[2-9]\d\b", cell)))
    stated = (each for each in dates if isinstance(each, str | dt.date))
    return next(stated, None) or next((dt.date(int(year), 5, 3) for year in years), None)


def _other_columns(lines: Lines) -> Iterator[list[Cell]]:
    grid = lines.layout.sheet.grid
    rest = grid.loc[sorted({line.row for line in lines.lines[:_SIDE_SAMPLE]})]
    read = [at for name, at in lines.layout.columns.items() if name not in OWN]
    for _column, cells in rest.drop(columns=read, errors="ignore").items():
        yield cells.dropna().unique().tolist()


@cache
def _scales(*scales: tuple[str, float]) -> dict[str, float]:
    return {word: scale for unit, scale in scales for word in words_for("units", unit)}


def _is_minutes(column: Column) -> bool:
    return column.unit == "min" or "minutes" in column.name


def _units(column: Column) -> dict[str, float]:
    if column.unit == "kg":
        return mass_units()
    if column.name == "price":  # for each tonne, say
        return {unit: 1 / kg for unit, kg in mass_units().items()} | {"$": 1}
    if column.unit == "%":
        return {"%": 1, "ppm": PPM}
    if _is_minutes(column):
        return _scales(("minutes", 1), ("hours", 60))
    if column.unit == "points":  # a shop may state all its costs in money
        return {"$": 1}
    if column.unit == "days":
        return _scales(("days", 1), ("weeks", 5))
    return _scales(("pieces", 1)) if column.kind is Kind.INTEGER else {column.unit or "$": 1}


def header_scale(column: Column, header: str) -> float:
    """What a bare number under this header is multiplied by. A price may be by the tonne, or for 100 kg."""
    if column.name == "price":
        count = re.search(r"\b10+\b", re.sub("[.,]", "", header))
        kg = next((mass_units()[word] for word in reversed(words(header)) if word in mass_units()), None)
        return 1 / (kg * int(count[0] if count else 1)) if kg else 1
    return next((scale for word in words(header) if (scale := _units(column).get(word))), 1)


def _number(column: Column, cell: Cell, mark: str | None, scale: float) -> float | None:
    if isinstance(cell, Shown) and column.unit == "%" and cell.text.endswith("%"):
        value, scale = cell.value, 100
    elif isinstance(cell, Shown) and (unit := cell.text.partition(" ")[2]):  # the number format names a unit
        if unit not in _units(column):
            return None
        value, scale = cell.value, _units(column)[unit]
    elif isinstance(cell, Shown | int | float):
        value = cell.value if isinstance(cell, Shown) else cell
    elif _is_minutes(column) and (time := re.fullmatch(r"(\d+):([0-5]\d)(:\d\d)?", cell_text(cell))):
        return 60.0 * int(time[1]) + int(time[2])
    elif isinstance(cell, str) and (found := written(cell)) and (not found.unit or found.unit in _units(column)):
        value = found.readings[mark] if mark and mark in found.readings else max(found.readings.values(), key=abs)
        scale = _units(column).get(found.unit, scale)
    else:
        return None
    value = float(value) if scale == 1 and not isinstance(cell, Shown) else float(f"{value * scale:.12g}")
    return int(value) if column.kind is Kind.INTEGER and value.is_integer() else value
