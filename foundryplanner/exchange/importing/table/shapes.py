"""Order lists that are no plain table: with headings above their lines, or with a column for each date."""

import datetime as dt
import re
from bisect import bisect
from dataclasses import replace
from typing import NamedTuple

from foundryplanner.exchange.importing.findings import Finding, Spot, row_list, shortened
from foundryplanner.exchange.importing.grid import Cell, cell_text
from foundryplanner.exchange.importing.notation.codes import Known
from foundryplanner.exchange.importing.notation.dates import (
    as_week,
    full_dates,
    looks_like_date,
    month_end,
    names_a_day,
)
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, fields_of, fits
from foundryplanner.exchange.importing.notation.numbers import amounts
from foundryplanner.exchange.importing.notation.vocabulary import is_total_label, meaning
from foundryplanner.exchange.importing.table.layout import Labelled, Layout
from foundryplanner.i18n import _
from foundryplanner.words import folded, words_for

OVERDUE = "overdue"  # the due date of a column of arrears
_HEADED = ("order", "customer", "due_date", "item", "alloy", "status")
_LONGEST_LABEL = 3
_SURE = 4.2  # the rank up to which a label names its field
_Heading = dict[str, Labelled]


def with_shapes(layout: Layout, headed: str | None) -> Layout:
    """The layout with its columns of dates and its headings. `headed` is what the user says that those name."""
    if not layout.header.rows:
        return layout
    if "due_date" not in layout.chosen and ("due_date" not in layout.columns or "due_date" in layout.guessed):
        layout = _with_spread(layout)
    counted = layout.columns.keys() & {"quantity", "open_kg"} or layout.spread
    if not counted:
        return layout
    return _with_headings(replace(layout, headings=_in_their_columns(layout)), headed)


def _with_spread(layout: Layout) -> Layout:
    sheet = layout.sheet
    row = layout.header.last_row
    taken = {at for name, at in layout.columns.items() if name not in layout.guessed and name != "quantity"}
    for dated in (row, row - 1, row + 1):
        cells = {at: cell for at, cell in sheet.row(dated).items() if at not in taken}
        spread = _due_dates(cells, [sheet.row(dated), sheet.row(dated - 1)])
        below = [cell for at in spread for cell in sheet.column(at, max(row, dated), 200).values() if cell is not None]
        is_line = dated > row and layout.columns.get("item") in sheet.row(dated)
        if (
            len(spread) > ("quantity" in layout.columns or dated != row)
            and not is_line
            and 2 * sum(map(bool, map(amounts, below))) >= len(below)
        ):
            break
    else:
        return layout
    arrears = (at for at, cell in cells.items() if folded(cell_text(cell)) in words_for("marks", "overdue"))
    spread |= {at: OVERDUE for at in arrears if at == min(spread) - 1}
    spare = ("quantity", "due_date", "delivered", "open_kg", "delivered_kg", "line_weight")
    columns = {name: at for name, at in layout.columns.items() if name not in spare and at not in spread}
    header = replace(layout.header, rows=(*layout.header.rows, dated)) if dated > row else layout.header
    note = Finding(_("Each column with a date or week was read as the pieces due then."), Spot(sheet.name, dated), True)
    return replace(layout, header=header, columns=columns, spread=spread, notes=(*layout.notes, note))


def _due_dates(cells: dict[int, Cell], around: list[dict[int, Cell]]) -> dict[int, Cell]:
    """Of the headers that are dates, weeks or months. Bare numbers are weeks where a cell nearby says so."""
    weekly = any("week" in meaning(cell).concepts for row in around for cell in row.values() if isinstance(cell, str))
    found: dict[int, Cell] = {}
    for column, cell in cells.items():
        if isinstance(cell, str) and not names_a_day(cell):  # as in `Qty 19/03` or `w/e 19 Mar`
            cell = next((rest for rest in cell.split(None, 1)[1:] if names_a_day(rest)), cell)
        cell = as_week(cell) if weekly else cell
        if (
            isinstance(cell, dt.date)
            or names_a_day(cell_text(cell))
            or (isinstance(cell, int) and looks_like_date(cell))
        ):
            found[column] = cell
        elif isinstance(cell, str) and (end := month_end(cell)):
            found[column] = end
    return found


def _in_their_columns(layout: Layout) -> dict[int, _Heading]:
    """Rows that have the item or the alloy in its own column, where no line has it."""
    sheet = layout.sheet
    top = layout.header.last_row

    def filled(name: str) -> dict[int, Cell]:
        cells = sheet.column(layout.columns.get(name, 0), top)
        return {row: cell for row, cell in cells.items() if cell is not None and cell != layout.title(name)}

    lines = {row for row, cell in filled("due_date").items() if looks_like_date(cell)} & filled("quantity").keys()
    headings: dict[int, _Heading] = {}
    for name in layout.columns.keys() & fields_of(ITEMS.name).keys() if lines else ():
        cells = filled(name)
        if lines.isdisjoint(cells) and min(cells, default=max(lines)) < min(lines):
            for row in cells:
                if not any(map(is_total_label, sheet.row(row).values())):
                    headings.setdefault(row, {})[name] = Labelled(cells[row], layout.columns[name])
    return {row: heading for row, heading in headings.items() if heading.keys() & {"item", "alloy"}}


def _with_headings(layout: Layout, headed: str | None) -> Layout:
    sheet = layout.sheet
    top = layout.header.last_row
    counting = list(layout.spread) or [layout.columns.get("quantity") or layout.columns["open_kg"]]
    counted = {row for at in counting for row, cell in sheet.column(at, top).items() if cell and amounts(cell)}
    lacking = {name for name in _HEADED if name not in layout.columns} - ({"due_date"} if layout.spread else set())
    rows = [int(row) for row in sheet.grid.index]
    placed = layout.headings
    if (named := layout.columns.get("item")) and not any(
        "item" in each for each in placed.values()
    ):  # `Order`, `4711` may put a number among the quantities
        counted -= {row for row, cell in sheet.column(named, top).items() if cell is None or str(cell).endswith(":")}
    headings: dict[int, _Heading] = {}
    bare: dict[int, dict[int, Cell]] = {}
    header = [sheet.row(row) for row in layout.header.rows]
    for index, row in enumerate(rows[: bisect(rows, max(counted, default=0))]):
        if (
            row in counted
            or row in placed
            or (cells := sheet.row(row)) in header
            or any(map(is_total_label, cells.values()))
        ):
            continue
        if heading := _labelled(cells, lacking):
            headings[row] = heading
        elif (
            row > top
            and len(cells) <= max(1, min(3, len(layout.columns) - 2))
            and counted & set(rows[index + 1 : index + 3])
        ):
            bare[row] = cells
    below = set[str]().union(*(heading for row, heading in headings.items() if row > top))
    for row in [row for row in headings if row < top]:  # a title's `Customer: all` is no heading
        headings[row] = {name: each for name, each in headings[row].items() if name in (*below, *layout.missing)}
    headings = {row: heading for row, heading in headings.items() if heading}
    first_line = min(counted, default=0)
    lacking -= set[str]().union(*(heading for row, heading in headings.items() if row < first_line))
    guesses = _named(bare, headed, lacking, layout.known, first_line)
    if "item" in layout.columns or any("item" in each for each in guesses.values()):
        guesses |= _unlabelled({row: bare[row] for row in bare if row not in guesses}, lacking, first_line)
    groups = tuple(shortened(cell_text(cells[min(cells)]), 20) for cells in bare.values())
    notes = layout.notes
    if guesses:
        text = _("Rows read as headings of the lines below them: {rows}.").format(rows=row_list(guesses))
        notes = (*notes, Finding(text, Spot(sheet.name), warning=True))
    return replace(layout, headings=headings | guesses | placed, notes=notes, groups=groups)


class _Word(NamedTuple):
    text: str
    column: int
    starts: bool  # it is the first of its cell, or follows a wide gap or a dash


def _words(cells: dict[int, Cell]) -> list[_Word]:
    found = []
    for column, cell in cells.items():
        text = re.sub(r"(?<=[^\d\s])\s*:\s*", ": ", cell_text(cell)[:300]).strip("*=-> ")
        for part in re.split(r"\s{2,}|\s[-–—|/]\s|[;,]\s(?!\d{4}\b)", re.sub(r"(#|^[^\W\d]{5,})(?=\d)", r"\1 ", text)):
            found += [_Word(word, column, not index) for index, word in enumerate(part.split())]
    return found[:40]


def _label(words: list[_Word], at: int) -> tuple[str, int] | None:
    """The field that the words from here name, and how many they are. A label that is not known names no field."""
    for length in range(_LONGEST_LABEL, 0, -1):
        own = words[at : at + length]
        text = " ".join(word.text for word in own)
        whole = not any(word.starts for word in own[1:]) and ":" not in text[:-1] and not re.search(r"\d", text)
        if len(own) < length or not whole or not (text.endswith(":") or own[0].starts):
            continue
        if named := [fit for fit in fits(ORDERS.name, text) if fit.field in _HEADED and fit.rank < _SURE]:
            if text.endswith(":") or length == 1 or named[0].field != "customer":  # `Customer Metal Co`
                return min(named, key=lambda fit: fit.rank).field, length
        elif text.endswith(":") and (length == 1 or not meaning(text).unknown):
            return "", length
    return None


def _labelled(cells: dict[int, Cell], lacking: set[str]) -> _Heading:
    """What a row such as `Order: 4711  Customer: Acme` says."""
    words = _words(cells)
    heading: _Heading = {}
    loose: list[list[_Word]] = []
    at = 0
    while at < len(words):
        name, length = _label(words, at) or (None, 0)
        if name is None and not at:
            return {}
        start = at = at + length
        at += 1
        while at < len(words) and not words[at].starts and not _label(words, at):
            at += 1
        value = words[start:at]
        if name in ("order", "item"):  # a code ends with its first digits
            end = next((n for n, word in enumerate(value[:2], 1) if re.search(r"\d", word.text)), None)
            loose += [value[end:]] if end and value[end:] else []
            value = value[:end] if end or (name == "item" and words[start - 1].text.endswith(":")) else []
        text = " ".join(word.text for word in value)
        if name is None:
            loose.append(value)
        elif name and value and (name != "due_date" or looks_like_date(text)):
            heading.setdefault(name, Labelled(text, value[0].column))
    if "order" in heading:
        texts = (Labelled(" ".join(word.text for word in each), each[0].column) for each in loose)
        heading = _beside_an_order(list(texts), lacking) | heading
    return heading


def _beside_an_order(values: list[Labelled], lacking: set[str]) -> _Heading:
    dates = [each for each in values if full_dates(each.cell)]
    names = [each for each in values if each not in dates and re.search(r"[^\W\d]", cell_text(each.cell))]
    found = {"due_date": dates[0]} if len(dates) == 1 else {}
    found |= {"customer": names[0]} if names else {}
    return {name: each for name, each in found.items() if name in lacking}


def _named(
    rows: dict[int, dict[int, Cell]], headed: str | None, lacking: set[str], known: Known, first_line: int
) -> dict[int, _Heading]:
    """Rows that name what the user says, or else parts or alloys if many of them are known ones."""
    firsts = {row: Labelled(cells[min(cells)], min(cells)) for row, cells in rows.items()}
    for name in ("item", "alloy") if not headed and min(rows, default=first_line) < first_line else ():
        if name in lacking and 2 * sum(known.holds(name, each.cell) for each in firsts.values()) >= len(firsts):
            headed = name
    return {row: {headed: first} for row, first in firsts.items()} if headed else {}


def _unlabelled(rows: dict[int, dict[int, Cell]], lacking: set[str], first_line: int) -> dict[int, _Heading]:
    """Rows such as `4711 Acme`, or a customer's name alone. They are headings only if the first line has one."""
    found: dict[int, _Heading] = {}
    for row, cells in rows.items():
        (column, first), *others = cells.items()
        code = re.fullmatch(r"((?:[A-Z]{1,4} )?\S*\d\S*)(?:[\s–—-]+(.+))?", cell_text(first), re.S)
        if code and "order" in lacking and not full_dates(first):
            rest = [Labelled(code[2], column)] if code[2] else []
            rest += [Labelled(cell, at) for at, cell in others]
            found[row] = {"order": Labelled(code[1], column), **_beside_an_order(rest, lacking)}
        elif "due_date" in lacking and not others and (isinstance(first, dt.date) or names_a_day(cell_text(first))):
            found[row] = {"due_date": Labelled(first, column)}
        elif "customer" in lacking and not others and isinstance(first, str) and not code:
            found[row] = {"customer": Labelled(first, column)}
    led = set[str]().union(*(heading for row, heading in found.items() if row < first_line))
    return {row: heading for row, heading in found.items() if led & heading.keys()}
