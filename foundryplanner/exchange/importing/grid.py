"""A sheet as a grid of raw cells, the same for every file format."""

import datetime as dt
import re
import threading
import unicodedata
from bisect import bisect
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from foundryplanner.i18n import _, number
from foundryplanner.model.book.problems import InputError, Problem

if TYPE_CHECKING:
    import pandas as pd

MAX_LINES = 100_000
TOP_ROWS = 100  # the header is among this many filled rows
MAX_CELLS = 5_000_000
MAX_AREA = 20_000_000  # filled rows times filled columns
LONGEST_TEXT = 32_767  # as in Excel
_INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")


class Cancelled(Exception):
    """The user stopped the reading."""


@dataclass(frozen=True, slots=True)
class ErrorCell:
    """An error value such as `#N/A`; without one, a formula that has no stored result."""

    value: str = ""


@dataclass(frozen=True, slots=True)
class Shown:
    """A number whose format matters: 417 shown as `00417`, or 0.05 as `5%`."""

    value: float
    text: str


Cell = str | int | float | dt.date | dt.time | ErrorCell | Shown | None


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows and columns count from 1, as in a spreadsheet. Only those that hold something are kept."""

    name: str
    grid: "pd.DataFrame"  # of Cell, as objects: type inference would corrupt codes
    hidden: bool
    hidden_rows: frozenset[int]
    merged: tuple[tuple[int, int, int, int], ...]  # top, left, bottom, right
    epoch_1904: bool
    delimited: bool  # from text, where a stray separator shifts the rest of its row
    doubtful_zeros: frozenset[tuple[int, int]] = frozenset()  # formulas that may never have been calculated
    turned: bool = False  # its rows are the file's columns

    def row(self, row: int) -> dict[int, Cell]:
        """The filled cells of a row, by column."""
        if row not in self.grid.index:
            return {}
        cells = zip(self._columns, self._cells[self.grid.index.get_loc(row)], strict=True)
        return {column: cell for column, cell in cells if cell is not None}

    def column(self, column: int, below: int, most: int | None = None) -> dict[int, Cell]:
        """A column's cells by row, blank ones too, under the row `below`."""
        if column not in self._columns:
            return {}
        start = bisect(self._rows, below)
        rows = slice(start, most and start + most)
        return dict(zip(self._rows[rows], self._cells[rows, self._columns.index(column)].tolist(), strict=True))

    @cached_property
    def _rows(self) -> list[int]:
        return list(map(int, self.grid.index))

    @cached_property
    def _cells(self) -> Any:
        return self.grid.to_numpy()

    @cached_property
    def _columns(self) -> list[int]:
        return list(map(int, self.grid.columns))


@dataclass
class Budget:
    """What one file may take: it ends a reading that is cancelled or too large."""

    stop: threading.Event = field(default_factory=threading.Event)
    cells: int = 0

    def spend(self, cells: int = 0) -> None:
        self.cells += cells
        if self.stop.is_set():
            raise Cancelled
        if self.cells > MAX_CELLS:
            raise InputError(_("The file has more than {limit} filled cells.").format(limit=number(MAX_CELLS)))


def too_many_lines(sheet: str) -> InputError:
    text = _("There are more than {limit} lines. Export only the open orders.").format(limit=number(MAX_LINES))
    return InputError([Problem(text, place=sheet)])


class SheetBuilder:
    """Collects the cells that a format's reader finds."""

    def __init__(self, name: str, budget: Budget, *, hidden: bool = False, epoch_1904: bool = False) -> None:
        self.name = name
        self.hidden = hidden
        self.epoch_1904 = epoch_1904
        self.zero_results: list[tuple[int, int]] = []  # the formulas whose stored result is 0
        self.calculated: set[int] = set()  # the columns in which a formula has another result
        self.hidden_rows: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        self._budget = budget
        self._rows: dict[int, dict[int, Cell]] = {}

    def put(self, row: int, column: int, value: object) -> None:
        if (cell := _cell(value)) is None:
            return
        if row not in self._rows:
            self.expect(len(self._rows) + 1)
            self._rows[row] = {}
        self._budget.spend(1)
        self._rows[row][column] = cell

    def note_formula(self, row: int, column: int) -> None:
        """Some libraries store 0 for every formula, and leave it to the spreadsheet to calculate on opening."""
        cell = self._rows.get(row, {}).get(column)
        if (cell.value if isinstance(cell, Shown) else cell) in (0, "0"):
            self.zero_results.append((row, column))
        elif cell is not None and not isinstance(cell, ErrorCell):
            self.calculated.add(column)

    def clear(self, row: int, column: int) -> None:
        self._rows.get(row, {}).pop(column, None)

    def expect(self, filled_rows: int) -> None:
        if filled_rows > MAX_LINES + TOP_ROWS:
            raise too_many_lines(self.name)

    def build(self, *, delimited: bool = False) -> Sheet:
        import pandas as pd  # here, so that the window starts without it

        rows, columns = sorted(self._rows), sorted(set().union(*self._rows.values()))
        if len(rows) * len(columns) > MAX_AREA:
            text = _("The cells are spread over {rows} rows and {columns} columns, which is too many.")
            raise InputError([Problem(text.format(rows=len(rows), columns=len(columns)), place=self.name)])
        cells = [list(map(self._rows[row].get, columns)) for row in rows]
        grid = pd.DataFrame(cells, index=rows, columns=columns, dtype=object)
        hidden_rows = frozenset(self.hidden_rows & self._rows.keys())
        zeros = frozenset(place for place in self.zero_results if place[1] not in self.calculated)
        return Sheet(self.name, grid, self.hidden, hidden_rows, tuple(self.merged), self.epoch_1904, delimited, zeros)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        value = value[:LONGEST_TEXT]
        if not value.isascii() or "\x00" in value:
            value = _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", value)))
        return str(value.strip()) or None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        value = float(f"{value:.15g}")  # what a spreadsheet shows of 0.1 + 0.2
        return int(value) if value.is_integer() and abs(value) < 1e18 else value
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, dt.timedelta):
        minutes = round(value.total_seconds() / 60)
        return dt.time(*divmod(minutes, 60)) if 0 <= minutes < 1440 else f"{minutes // 60}:{minutes % 60:02}"
    cell: Cell = value
    return cell


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, ErrorCell):
        return cell.value or "=?"
    return "" if cell is None else str(cell)


@lru_cache(maxsize=1024)
def letters(column: int) -> str:
    return letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


@lru_cache(maxsize=1024)
def column_number(name: str) -> int:
    return 26 * column_number(name[:-1]) + ord(name[-1].upper()) - ord("A") + 1 if name else 0
