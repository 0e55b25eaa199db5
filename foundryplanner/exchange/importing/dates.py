"""A file's dates, with one order of day and month for all of them."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache

from babel.dates import format_date

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.grid import Cell, Shown
from foundryplanner.i18n import _, language
from foundryplanner.model.cells import parse_date

_SERIALS = range(20_000, 110_000)  # 1954 to 2201


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, dt.date]:
    return {order: date for order in ("dmy", "mdy") if len(text) < 60 and (date := parse_date(text, order == "dmy"))}


def _serial(cell: Cell) -> int | None:
    if isinstance(cell, Shown):
        cell = cell.value
    if isinstance(cell, str) and (found := re.fullmatch(r"(\d{5})([.,]\d+)?", cell)):
        cell = int(found[1])
    return int(cell) if isinstance(cell, int | float) and _SERIALS.start <= cell < _SERIALS.stop else None


def _text(cell: Cell) -> str:
    """A number such as 20270315 is a date too, and 1032027 has lost its zero."""
    if isinstance(cell, int):
        return str(cell).zfill(8) if cell > 10**6 else ""
    return cell.text if isinstance(cell, Shown) else cell if isinstance(cell, str) else ""


def looks_like_date(cell: Cell) -> bool:
    text = _text(cell)
    return bool(isinstance(cell, dt.date) or _serial(cell) or _readings(text) or re.match(r"\d+/\d+", text))


class Dates:
    """`cells` are those to be read. `others`, from the columns that are not, count only where those leave it open."""

    def __init__(self, cells: Iterable[tuple[Cell, Spot]], others: Iterable[Cell], chosen: str | None) -> None:
        self.question: Question | None = None
        proofs: dict[str, tuple[str, Spot]] = {}
        doubt = None
        for cell, spot in cells:
            found = _readings(_text(cell))
            if len(found) == 1:
                proofs.setdefault(next(iter(found)), (_text(cell), spot))
            elif len(set(found.values())) == 2:
                doubt = doubt or (_text(cell), spot)
        orders = set(proofs)
        if doubt and not proofs:
            written = (_readings(cell) for cell in others if isinstance(cell, str) and cell.count("/") == 2)
            orders = {order for found in written if len(found) == 1 for order in found}
        if len(proofs) == 2:
            text = _("“{value}” has the day first, but “{other}” in {place} has the month first.")
            text = text.format(value=proofs["dmy"][0], other=proofs["mdy"][0], place=proofs["mdy"][1])
            choices = (("dmy", _("day first")), ("mdy", _("month first")))
            self.question = Question("date_order", text, proofs["dmy"][1], choices, bool(chosen))
        elif doubt and len(orders) != 1:
            text = _("“{value}” can be read in two ways.").format(value=doubt[0])
            spelled = tuple((order, _spelled(date)) for order, date in _readings(doubt[0]).items())
            self.question = Question("date_order", text, doubt[1], spelled, bool(chosen))
        self._orders = [chosen] if chosen else sorted(orders) or ["dmy", "mdy"]

    def read(self, cell: Cell, epoch_1904: bool) -> dt.date | None:
        if isinstance(cell, dt.date):
            return cell
        if serial := _serial(cell):
            return (dt.date(1904, 1, 1) if epoch_1904 else dt.date(1899, 12, 30)) + dt.timedelta(serial)
        found = _readings(_text(cell))
        return next((found[order] for order in self._orders if order in found), None)


def half_converted(cells: list[Cell]) -> bool:
    """A spreadsheet set to the other order makes dates of the days up to 12, swapped, and leaves the rest as text."""
    real = [cell for cell in cells if isinstance(cell, dt.date)]
    written = [_readings(cell) for cell in cells if isinstance(cell, str) and _readings(cell)]
    swappable = all(date.day <= 12 for date in real) and any(date.day != date.month for date in real)
    return swappable and bool(written) and all(len(found) == 1 for found in written)


def _spelled(date: dt.date) -> str:
    return format_date(date, "d MMMM y" if language() == "en" else "long", locale=language())
