"""Which rows under a header are lines of the table, and the cells that each line takes from those above it."""

import datetime as dt
import enum
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

from foundryplanner.exchange.importing.findings import Spot
from foundryplanner.exchange.importing.grid import (
    MAX_LINES,
    TOP_ROWS,
    Budget,
    Cell,
    ErrorCell,
    cell_text,
    too_many_lines,
)
from foundryplanner.exchange.importing.notation.dates import are_weeks, as_week, looks_like_date, range_end
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, OWN, WEIGHTS
from foundryplanner.exchange.importing.notation.numbers import amounts
from foundryplanner.exchange.importing.notation.vocabulary import is_pack, is_total_label
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.model.book.cells import parse_weekdays
from foundryplanner.model.book.own_columns import own_text
from foundryplanner.model.tables import WEEKDAYS
from foundryplanner.words import folded, words_for

_DITTO = {'"', "''", "〃", "”"}
_NO_PIECES = (None, 0, "0", "-", "–", "—", ".")
_WITH_UNIT = re.compile(r"(-?\d[\d.,]*) ?([^\W\d].{0,30})")
_COUNTED = ("quantity", "delivered", "also_delivered")
_OF_THE_ORDER = ("order", "customer", "due_date", "delivery", "priority")


class Skip(enum.Enum):
    """Why a row is not a line."""

    HEADER = enum.auto()  # a header, title or rule repeated on each page, or the heading of an order
    TOTAL = enum.auto()
    NOTE = enum.auto()
    HIDDEN = enum.auto()
    CLOSED = enum.auto()  # nothing is left to deliver
    CANCELLED = enum.auto()
    BAD = enum.auto()


@dataclass(slots=True)
class Line:
    row: int
    cells: dict[str, Cell]  # the filled ones, by field
    taken_from: dict[str, tuple[int, int]] = field(default_factory=dict)  # where a cell stands, if not in its place

    def take(self, name: str, above: "Line") -> None:
        if name in above.cells:
            self.cells[name] = above.cells[name]
            self.taken_from[name] = above.taken_from.get(name, (above.row, 0))


@dataclass
class Lines:
    layout: Layout
    lines: list[Line] = field(default_factory=list)
    skipped: dict[int, Skip] = field(default_factory=dict)
    continued: list[int] = field(default_factory=list)  # the rows that name no order of their own
    reordered: list[int] = field(default_factory=list)  # the rows that repeat the header in another order

    def spot(self, line: Line, name: str) -> Spot:
        row, column = line.taken_from.get(name, (line.row, 0))
        return Spot(self.layout.sheet.name, row, column or self.layout.columns.get(name, 0))

    def titles(self) -> list[tuple[Cell, Spot]]:
        """The cells around the table: its titles first, then its notes and totals."""
        sheet, header = self.layout.sheet, self.layout.header
        rows = [int(row) for row in sheet.grid.index[:TOP_ROWS] if row < min(header.rows, default=0)]
        rows += [row for row, skip in self.skipped.items() if skip in (Skip.NOTE, Skip.TOTAL)][-TOP_ROWS:]
        return [(cell, Spot(sheet.name, row, at)) for row in rows for at, cell in sheet.row(row).items()]


def find_lines(layout: Layout, budget: Budget) -> Lines:
    """A row that has a column for each date gives a line for each date with pieces."""
    found = Lines(layout)
    rows = _rows(layout)
    sorter = _Sorter(layout)
    for line, following in zip(rows, [*rows[1:], None], strict=False):
        budget.spend()
        if skip := sorter.sort(line, following):
            found.skipped[line.row] = skip
    found.reordered = sorter.reordered
    _fill_merged(layout, rows, found.skipped)
    _fill_from_headings(layout, rows, found.skipped)
    if layout.table is ORDERS:
        found.continued = _carry_down(rows, found.skipped, set(sorter.headings))
    found.lines = [line for line in rows if line.row not in found.skipped]
    split = cache(layout.known.code_and_name)
    is_schedule = layout.is_schedule
    for line in found.lines if layout.table in (ORDERS, ITEMS) and (is_schedule or not layout.canonical) else ():
        code, name = split(line.cells.get("item"))
        if name:
            line.cells = {"description": name} | line.cells | {"item": code}
        if is_schedule:
            line.cells["order"] = line.cells.get("customer") or code
    _add_own_cells(layout, found.lines)
    if layout.spread:
        found.lines = [each for line in found.lines for each in _spread_out(layout, line)]
    elif "weekday" in layout.columns:
        found.lines = [each for line in found.lines for each in _by_weekday(line)]
    if len(found.lines) > MAX_LINES:
        raise too_many_lines(layout.sheet.name)
    return found


def _rows(layout: Layout) -> list[Line]:
    body = layout.sheet.grid.loc[layout.header.last_row + 1 :]
    present = {name: column for name, column in layout.columns.items() if column in body.columns}
    present = {name: column for name, column in present.items() if name not in _own_fields(layout)}
    table = body[list(present.values())].to_numpy().tolist()
    lines = [
        Line(row, {name: cell for name, cell in zip(present, cells, strict=True) if cell is not None})
        for row, cells in zip(body.index.tolist(), table, strict=True)
    ]
    weekly = "week" in layout.concepts("due_date") or are_weeks({line.cells.get("due_date") for line in lines})
    for line in lines if weekly else ():
        if "due_date" in line.cells:
            line.cells["due_date"] = as_week(line.cells["due_date"])
    for line in lines if layout.table is ORDERS else ():
        _take_packs_apart(line)
        if "due_date" in line.cells:
            line.cells["due_date"] = range_end(line.cells["due_date"])
    for line in lines if layout.added else ():
        _add_up_deliveries(layout, line)
    for line in lines if layout.spread else ():
        whole = layout.sheet.row(line.row)
        pieces = [max(found) for at in layout.spread if (found := amounts(whole.get(at)))]
        if line.cells.get("item") != layout.title("item") and (pieces or len(line.cells) > 1):
            line.cells["quantity"] = sum(pieces)
    return lines


def _own_fields(layout: Layout) -> tuple[str, ...]:
    return OWN if layout.table in (ORDERS, ITEMS) else ()


def _add_own_cells(layout: Layout, lines: list[Line]) -> None:
    """They come last, so that a remark or a sum of prices never makes a row a line."""

    def cells_in(column: int) -> dict[int, Cell]:
        return layout.sheet.column(column, layout.header.last_row)

    for name in layout.columns.keys() & _own_fields(layout):
        cells = cells_in(layout.columns[name])
        for line in lines:
            cell = cells.get(line.row)
            if cell is None and name == "customer_order" and "order" in line.taken_from:
                cell = cells.get(line.taken_from["order"][0])
            if cell is not None:
                line.cells[name] = cell
    kept = {layout.own_header(at): cells_in(at) for at in layout.kept or ()}
    for line in lines if kept else ():
        if text := own_text({header: cell_text(cells.get(line.row)) for header, cells in kept.items()}):
            line.cells["own_columns"] = text


def _add_up_deliveries(layout: Layout, line: Line) -> None:
    """A cell that is no count stands in for the sum, so that its fault is named."""
    whole = layout.sheet.row(line.row)
    filled = [at for at in (layout.columns["also_delivered"], *layout.added) if whole.get(at) not in _NO_PIECES]
    if bad := next((at for at in filled if not amounts(whole[at])), None):
        line.cells["also_delivered"] = whole[bad]
        line.taken_from["also_delivered"] = line.row, bad
    elif filled:
        line.cells["also_delivered"] = sum(max(amounts(whole[at])) for at in filled)


def _take_packs_apart(line: Line) -> None:
    """`10 boxes` is a quantity and a unit."""
    for name in ("delivered", "ordered", "quantity"):
        cell = line.cells.get(name)
        if isinstance(cell, str) and (found := _WITH_UNIT.fullmatch(cell)) and is_pack(found[2]):
            line.cells |= {name: found[1], "unit": found[2]}


def _spread_out(layout: Layout, line: Line) -> list[Line]:
    whole = layout.sheet.row(line.row)
    return [
        Line(
            line.row,
            line.cells | {"quantity": whole[at], "due_date": due},
            line.taken_from | {"quantity": (line.row, at), "due_date": (layout.header.last_row, at)},
        )
        for at, due in sorted(layout.spread.items())
        if whole.get(at) not in _NO_PIECES
    ]


def _by_weekday(line: Line) -> list[Line]:
    """A shift for `Mon-Thu` is four."""
    with suppress(KeyError):
        if len(days := parse_weekdays(cell_text(line.cells["weekday"]))) > 1:
            return [replace(line, cells=line.cells | {"weekday": WEEKDAYS[day]}) for day in days]
    return [line]


def _fill_from_headings(layout: Layout, rows: list[Line], skipped: dict[int, Skip]) -> None:
    """A heading holds until the next of its kind, which also ends all that came after it."""
    waiting = sorted(layout.headings, reverse=True)
    current: list[int] = []
    for line in rows if waiting else ():
        while waiting and waiting[-1] < line.row:
            row = waiting.pop()
            alike = (n for n, each in enumerate(current) if layout.headings[each].keys() & layout.headings[row].keys())
            current = [*current[: next(alike, len(current))], row]
        for row in current if line.row not in skipped else ():
            for name, (cell, column) in layout.headings[row].items():
                if name not in line.cells:
                    line.cells[name] = cell
                    line.taken_from[name] = row, column


def _is_code(cell: Cell) -> bool:
    """As against a remark, which has words."""
    text = cell_text(cell)
    return ":" not in text and (" " not in text or bool(re.fullmatch(r"[A-Z]{1,4} [\w./-]+", text)))


class _Sorter:
    """Tells lines from the rest. What may be a damaged line stays one, so that its faults are named."""

    def __init__(self, layout: Layout) -> None:
        self.headings: list[int] = []
        self.reordered: list[int] = []
        self._layout = layout
        self._sheet = layout.sheet
        self._required = [name for name, column in layout.table.columns.items() if column.required]
        self._amount = next((name for name in ("quantity", "open_kg", *WEIGHTS) if name in layout.fields), "")
        above = [int(row) for row in self._sheet.grid.index[:200] if row <= layout.header.last_row]
        self._headers = [self._texts(row) for row in layout.header.rows]
        self._titles = {self._shape(row) for row in above}
        self._canonical = layout.canonical
        self._sums = [0.0, 0.0]  # of the quantities since the last total, and of all
        self._added = 0

    def sort(self, line: Line, following: Line | None) -> Skip | None:
        skip = self._skip(line, following)
        if skip is Skip.TOTAL:
            self._sums[0] = self._added = 0
        elif not skip:
            amount = max(amounts(line.cells.get(self._amount)), default=0)
            self._sums = [each + amount for each in self._sums]
            self._added += 1
        return skip

    def _texts(self, row: int) -> dict[int, str]:
        return {column: folded(cell_text(cell)) for column, cell in self._sheet.row(row).items()}

    def _shape(self, row: int) -> str:
        return re.sub(r"\d+", "0", " ".join(self._texts(row).values()))

    def _skip(self, line: Line, following: Line | None) -> Skip | None:
        cells = line.cells
        if line.row in self._layout.headings:
            return Skip.HEADER
        counted = bool(amounts(cells.get(self._amount)))
        if counted and "item" in cells and not any(is_total_label(cells.get(name)) for name in ("item", "order")):
            return None
        if self._canonical and (counted or not self._amount) and all(name in cells for name in self._required):
            return None
        whole = self._sheet.row(line.row)
        if not counted and self._is_page_top(line, whole):
            return Skip.HEADER
        if self._layout.table not in (ORDERS, ITEMS):
            keyed = any(name in cells for name in self._required or cells)
            labelled = is_total_label(next(iter(whole.values()))) and not all(name in cells for name in self._required)
            return Skip.TOTAL if labelled else None if keyed or len(cells) > 1 else Skip.NOTE
        if self._is_total(line, whole):
            return Skip.TOTAL
        if counted or isinstance(cells.get("item"), ErrorCell):
            return None
        if self._is_heading(line, following):
            self.headings.append(line.row)
            return Skip.HEADER
        return Skip.NOTE if self._is_note(line) else None

    def _is_page_top(self, line: Line, whole: dict[int, Cell]) -> bool:
        if all(isinstance(cell, str) and not any(map(str.isalnum, cell)) for cell in whole.values()):
            return True
        texts = self._texts(line.row)
        for header in self._headers:
            moved = [at for at, text in texts.items() if text in header.values() and text != header.get(at)]
            if len(moved) > 1 and set(moved) & set(self._layout.columns.values()) and len(texts) > 2:
                self.reordered.append(line.row)
                return True
            same = sum(header.get(column) == text for column, text in texts.items())
            if same > max(len(texts), len(header)) * 0.7:
                return True
        return self._shape(line.row) in self._titles and self._is_note(line)

    def _is_total(self, line: Line, whole: dict[int, Cell]) -> bool:
        cells = line.cells
        dated = looks_like_date(cells.get("due_date"))
        adds_up = any(
            abs(each - total) < 1e-6 for each in amounts(cells.get(self._amount)) for total in self._sums if total
        )
        if is_total_label(cells.get("item")):  # an item may be called Total, but then it has an alloy or a date
            if "alloy" in cells:
                return adds_up and not dated and self._added > 1
            sub = cell_text(cells["item"]).lower().startswith("sub")
            return sub or not dated or (adds_up and self._added > 1)
        if "item" in cells:  # a count of the lines may stand under the items
            labelled = is_total_label(cells.get("order")) and not dated and "alloy" not in cells
            return labelled and (adds_up or bool(amounts(cells["item"])))
        labels = {column for column, cell in whole.items() if is_total_label(cell)}
        if dated and "order" in cells and labels == {self._layout.columns.get("customer")}:
            return False  # a customer called Total, on a line that lacks its item
        if labels:
            return True
        unnamed = not cells.keys() & {"due_date", "alloy", "description"} and ("order" not in cells or self._added > 1)
        headed = any("item" in heading for heading in self._layout.headings.values())
        return unnamed and adds_up and not (headed and "order" in cells)

    def _is_heading(self, line: Line, following: Line | None) -> bool:
        """The order, customer and date on a row of their own, above the order's items."""
        cells = line.cells
        if "order" not in cells or cells.keys() & {"item", "quantity"} or not following:
            return False
        if not (_is_code(cells["order"]) or looks_like_date(cells.get("due_date"))):
            return False
        below = following.cells
        lends_date = below.get("order") == cells["order"] and "due_date" in cells and "due_date" not in below
        return "item" in below and ("order" not in below or lends_date)

    def _is_note(self, line: Line) -> bool:
        cells = line.cells
        if "item" not in cells:
            numbered = _is_code(cells.get("order")) and any(map(str.isdigit, cell_text(cells.get("order"))))
            return not (numbered and len(cells) > 1 and not isinstance(cells["order"], dt.date))
        return not _is_code(cells["item"]) and not any(
            (looks_like_date(cells.get("due_date")), "alloy" in cells, "order" in cells and _is_code(cells["order"]))
        )


def _fill_merged(layout: Layout, rows: list[Line], skipped: dict[int, Skip]) -> None:
    """A cell merged downwards holds for each of its rows; but a quantity would then count twice."""
    names = {column: name for name, column in layout.columns.items() if name not in _COUNTED}
    by_row = {line.row: line for line in rows}
    for top, left, bottom, _right in layout.sheet.merged:
        if left in names and top in by_row and skipped.get(top) not in (Skip.TOTAL, Skip.NOTE):
            for row in range(top + 1, min(bottom, rows[-1].row) + 1):
                if row in by_row and names[left] not in by_row[row].cells:
                    by_row[row].take(names[left], by_row[top])


def _carry_down(rows: list[Line], skipped: dict[int, Skip], headings: set[int]) -> list[int]:
    """Gives a line the order, customer and date that stand only on its order's first line."""
    kept = [line for line in rows if line.row not in skipped]
    repeats = [
        line
        for above, line in pairwise(kept)
        if "order" in line.cells and line.cells["order"] == above.cells.get("order") and "order" not in line.taken_from
    ]
    # What some lines repeat is not written once for all, so there a blank is a gap.
    repeated = {name for line in repeats for name in line.cells}
    ditto = _DITTO | {each for word in words_for("marks", "ditto") for each in (word, word.title(), word.upper())}
    continued = []
    above = None
    for line in rows:
        if line.row in skipped and line.row not in headings:
            above = None if skipped[line.row] is Skip.TOTAL else above
            continue
        if above:
            for name in [name for name, cell in line.cells.items() if cell in ditto]:
                line.take(name, above)
            if "order" not in line.cells and "order" in above.cells and _continues(line, above, repeated):
                continued.append(line.row)
                inherited = set(_OF_THE_ORDER)
            elif "order" in line.cells and line.cells["order"] == above.cells.get("order"):
                once = above.row in headings or "due_date" not in repeated
                inherited = {"customer", "due_date"} - repeated if once else set()
            else:
                inherited = set()
            for name in inherited - line.cells.keys():
                line.take(name, above)
        above = line
    return continued


def _continues(line: Line, above: Line, repeated: set[str]) -> bool:
    if line.cells.get("customer", above.cells.get("customer")) != above.cells.get("customer"):
        return False
    return not ("order" in repeated and "due_date" in line.cells)
