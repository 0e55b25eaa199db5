"""Reads what really happened from an exported workbook that the shop has filled in."""

import datetime as dt
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.utils import get_column_letter
from openpyxl.utils.escape import unescape

from foundryplanner.i18n import LANGUAGES, _, short_date, translations
from foundryplanner.model.book.problems import InputError, Problem
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals, LineKey, in_running_order

_POURS = ("Date", "Furnace", "Heat", "Alloy", "Item", "Pieces", "Melt log no.", "Poured", "Scrap")
_SHIPPING = ("Date", "Order", "Item", "Due date", "Pieces", "Shipped")
_MOULDING = ("Date", "Item", "Moulds", "Moulds made")
_TICKS = {"x", "ok", "yes", "sim", "✓", "✔"}


def read_actuals(path: Path, days: list[dt.date], planned: Actuals) -> Actuals:
    """The rows of these days. A blank cell means as planned, and a heat that pours none of its pieces was skipped."""
    try:
        with path.open("rb") as file:
            workbook = load_workbook(file, data_only=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise InputError(_("{path} is not a workbook exported from FoundryPlanner.").format(path=path)) from error
    problems: list[Problem] = []
    heats = _heats(_rows(workbook, "Pours", _POURS, days, problems), planned)
    shipped = _shipments(_rows(workbook, "Shipping list", _SHIPPING, days, problems))
    moulded = _moulds(workbook, days, problems)
    if not problems and not heats and any(heat.pours for heat in planned.heats):
        problems.append(Problem(_("It has no pours on {day}.").format(day=short_date(days[0])), place=str(path)))
    if problems:
        raise InputError(problems)
    washes = [heat for heat in planned.heats if not heat.pours]  # these have no row in the sheet
    return Actuals(in_running_order(heats + washes, planned), shipped=shipped, moulded=moulded)


@dataclass(frozen=True)
class _Row:
    cells: dict[str, tuple[Any, str]]  # each column's value and place
    problems: list[Problem]

    def text(self, column: str) -> str:
        value = self.cells[column][0]
        return "" if value is None else unescape(str(value)).strip()

    def refuse(self, column: str, cause: str) -> None:
        self.problems.append(Problem(f"{_(column)} “{self.text(column)}” {cause}", place=self.cells[column][1]))

    def count(self, column: str, blank: int = 0) -> int:
        text = self.text(column).removesuffix(".0")
        if text.isdecimal():
            return int(text)
        if text and not (column in ("Poured", "Shipped", "Moulds made") and text.lower() in _TICKS):
            self.refuse(column, _("is not a whole number."))
        return blank

    def date(self, column: str) -> dt.date:
        value = self.cells[column][0]
        if isinstance(value, dt.datetime):
            return value.date()
        self.refuse(column, _("is not a date such as 2027-03-01."))
        return dt.date.min


def _names(english: str) -> set[str]:
    return {translations(code).get(english, english) for code in LANGUAGES}


def _rows(
    workbook: Workbook, title: str, columns: tuple[str, ...], days: list[dt.date], problems: list[Problem]
) -> Iterator[_Row]:
    """The sheet's rows from the first of the days to the last."""
    sheet = next((sheet for sheet in workbook.worksheets if sheet.title in _names(title)), None)
    if sheet is None:
        problems.append(Problem(_("The sheet “{name}” of the exported plan is missing.").format(name=_(title))))
        return
    header, *body = list(sheet.iter_rows(values_only=True)) or [()]
    backwards = list(enumerate(header))[::-1]  # so that none of the planner's own columns stands in for ours
    at = {name: index for name in columns for index, cell in backwards if cell in _names(name)}
    if missing := [_(name) for name in columns if name not in at]:
        problems.append(Problem(_("These columns are missing: {names}.").format(names=", ".join(missing)), place=title))
        return
    for line, values in enumerate(body, 2):
        row = _Row({n: (values[i], f"{sheet.title}!{get_column_letter(i + 1)}{line}") for n, i in at.items()}, problems)
        if any(map(row.text, columns)) and days[0] <= row.date("Date") <= days[-1]:
            yield row


def _heats(rows: Iterator[_Row], planned: Actuals) -> list[ActualHeat]:
    by_heat: dict[tuple[str, int], list[_Row]] = defaultdict(list)
    for row in rows:
        by_heat[row.text("Furnace"), row.count("Heat")].append(row)
    heats = []
    for (furnace, number), own in by_heat.items():
        poured: Counter[str] = Counter()
        scrap: Counter[str] = Counter()
        for row in own:
            poured[row.text("Item")] += row.count("Poured", row.count("Pieces"))
            scrap[row.text("Item")] += row.count("Scrap")
        pours = tuple(ActualPour(item, pieces, scrap[item]) for item, pieces in poured.items())
        log = next(filter(None, (row.text("Melt log no.") for row in own)), "")
        heats.append(ActualHeat(furnace, number, own[0].text("Alloy"), pours, any((poured + scrap).values()), log))
    missing = [heat for heat in planned.heats if heat.pours and (heat.furnace, heat.number) not in by_heat]
    return heats + [ActualHeat(h.furnace, h.number, h.alloy, h.pours, run=False) for h in missing if heats]


def _moulds(workbook: Workbook, days: list[dt.date], problems: list[Problem]) -> dict[str, int]:
    """The items for which a figure was filled in. A workbook need not have the column."""
    sheets = (sheet for sheet in workbook.worksheets if sheet.title in _names("Moulding list"))
    if not any(cell.value in _names("Moulds made") for sheet in sheets for cell in sheet[1]):
        return {}
    made: Counter[str] = Counter()
    told = set()
    # Moulds that date from before the plan are booked with its first day, and with no later one.
    first_day = not any(
        row.date("Date") < days[0] for row in _rows(workbook, "Pours", ("Date",), [dt.date.min, days[0]], [])
    )
    for row in _rows(workbook, "Moulding list", _MOULDING, [dt.date.min, *days] if first_day else days, problems):
        made[row.text("Item")] += row.count("Moulds made", row.count("Moulds"))
        if row.text("Moulds made"):
            told.add(row.text("Item"))
    return {item: moulds for item, moulds in made.items() if item in told}


def _shipments(rows: Iterator[_Row]) -> dict[LineKey, int]:
    shipped: dict[LineKey, int] = defaultdict(int)
    for row in rows:
        if row.text("Shipped"):
            key = row.text("Order"), row.date("Due date"), row.text("Item")
            shipped[key] += row.count("Shipped", row.count("Pieces"))
    return dict(shipped)
