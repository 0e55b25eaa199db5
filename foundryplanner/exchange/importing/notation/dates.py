"""A file's dates, with one order of day and month for all of them."""

import datetime as dt
import re
import statistics
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from babel.dates import format_date

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.grid import Cell, Shown
from foundryplanner.exchange.importing.notation.vocabulary import mark_pattern
from foundryplanner.exchange.importing.options import NEAREST, ImportOptions
from foundryplanner.i18n import _, language
from foundryplanner.model.book.cells import month_numbers, parse_date
from foundryplanner.words import folded, words_for

_SERIALS = range(20_000, 110_000)  # 1954 to 2201
_FRIDAY = 5  # a week's orders are due on its last working day
_LEAP_YEAR = 2000
_AHEAD = dt.timedelta(60)  # open orders lie further ahead of the day of a report than behind it


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, dt.date]:
    return {order: date for order in ("dmy", "mdy") if len(text) < 60 and (date := parse_date(text, order == "dmy"))}


@lru_cache(maxsize=8192)
def _week(text: str) -> tuple[int | None, int, int] | None:
    """The year, if it is given, the ISO week and the weekday of `2027-W11`, `KW 11/27` or `week 11`."""
    spaced = " ".join(re.findall(r"\d+|[a-z]+", folded(text))) if len(text) < 30 else ""
    week = mark_pattern("week")
    for pattern in (
        rf"(?P<year>\d{{4}}|\d\d) {week} (?P<week>\d\d?)(?: (?P<day>[1-7]))?",
        rf"{week} (?P<year>20\d\d) ?(?P<week>\d\d?)",
        rf"{week} (?P<week>\d\d?)(?: (?:[a-z]{{2}} )?(?P<year>\d{{4}}|\d\d))?",
        rf"(?P<year>20\d\d) (?P<week>\d\d?) {week}",
        rf"(?P<week>\d\d?) {week}(?: (?P<year>\d{{4}}|\d\d))?",
    ):
        if (found := re.fullmatch(pattern, spaced)) and 1 <= int(found["week"]) <= 53:
            year = int(found["year"]) % 2000 + 2000 if found["year"] else None
            return year, int(found["week"]), int(found.groupdict().get("day") or _FRIDAY)
    return None


@lru_cache(maxsize=8192)
def _yearless(text: str) -> dict[str, dt.date]:
    """The readings of `19-Mar` or `19/03`, in a leap year. `Mar-27` may be a month and a year, so it has none."""
    if _readings(text) or re.fullmatch(r"[^\W\d]+\.?[-/']\d\d", text) or len(re.findall(r"\d+", text)) > 2:
        return {}
    return _readings(f"{text} {_LEAP_YEAR}")


def _either(text: str) -> dict[str, dt.date]:
    return _readings(text) or _yearless(text)


def as_week(cell: Cell) -> Cell:
    """Under a header that says so, `11`, `11/2027` and `202711` are weeks."""
    text = f"{cell:.4f}" if isinstance(cell, float) and cell < 54 else cell.text if isinstance(cell, Shown) else cell
    return f"W{text}" if isinstance(text, str | int) and _week(f"W{text}") else cell


def are_weeks(cells: Iterable[Cell]) -> bool:
    """`11/2027` may be a month, but not beside `15/2027`."""
    pairs = (re.fullmatch(r"(\d\d)[-/.]20\d\d|20\d\d[-/.](\d\d)", cell) for cell in cells if isinstance(cell, str))
    return any(12 < int(found[1] or found[2]) <= 53 for found in pairs if found)


def month_end(text: str) -> dt.date | None:
    """The last weekday of `Mar-27` or `March 2027`."""
    found = re.fullmatch(r"([a-z]+|\d\d?(?= \d{4})) ?(?:de )?(20\d\d|\d\d)", folded(text))
    month = found and (int(found[1]) if found[1].isdecimal() else month_numbers().get(found[1]))
    if not found or not month or month > 12:
        return None
    last = dt.date(int(found[2]) % 2000 + 2000 + month // 12, month % 12 + 1, 1) - dt.timedelta(1)
    return last - dt.timedelta(max(0, last.isoweekday() - _FRIDAY))


def dates_within(text: str) -> list[str]:
    """The dates in a title such as `Open orders at 26/02/2027`."""
    shapes = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?\W+(?:de )?[^\W\d]+\W+(?:de )?\d{2,4}|[^\W\d]+\.? \d\d?,? \d{4}"
    return [found for found in re.findall(shapes, text[:300]) if _readings(found)]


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
    """Whether the cell, standing where a date should, may be one."""
    text = _text(range_end(cell))
    return bool(isinstance(cell, dt.date) or _serial(cell) or names_a_day(text) or re.match(r"\d+/\d+", text))


def range_end(cell: Cell) -> Cell:
    """The last day of `12/03/2027 - 15/03/2027` or `12 to 15 March`. Any other cell stays as it is."""
    if not isinstance(cell, str) or len(cell) > 60 or names_a_day(cell):
        return cell
    for gap in re.finditer(r"\s+([^\W\d]+|-)\s+|\s*[–—~]\s*|-(?!.*-)", cell):
        first = cell[: gap.start()]
        last = cell[gap.end() :]
        joins = folded(gap[0]) in ("", *words_for("marks", "until"))
        if joins and names_a_day(last) and (names_a_day(first) or re.fullmatch(r"[0-3]?\d", first)):
            return last
    return cell


def names_a_day(text: str) -> bool:
    """Whether the text is a date or a week, with or without its year."""
    return any(map(str.isdecimal, text)) and bool(_either(text) or _week(text))


def full_dates(cell: Cell) -> list[dt.date]:
    """What a cell may be that is a date wherever it stands, as no bare number is."""
    if isinstance(cell, str) and not cell.isdecimal():
        return list(_readings(cell).values())
    return [cell] if isinstance(cell, dt.date) else []


class Dates:
    """`cells` are those to be read. `others`, from the columns that are not, count only where those leave it open.

    A date without a year lies near the first of these that there is: `titled`, the day that the file's title gives;
    its other dates; and `today`, the day from which the project plans.
    """

    def __init__(
        self,
        cells: list[tuple[Cell, Spot]],
        others: list[Cell],
        options: ImportOptions,
        titled: Cell = None,
        today: dt.date | None = None,
    ) -> None:
        self.questions: list[Question] = []
        self._orders = self._settle_order(cells, others, options.date_order)
        self._year = int(options.year) if options.year and options.year != NEAREST else None
        self._middle = dt.date.today() + _AHEAD
        lacking = next(((_text(cell), spot) for cell, spot in cells if _lacks_year(_text(cell))), None)
        if not lacking:
            return
        stated = [titled] if isinstance(titled, dt.date) else self._possible(titled)
        sources = (
            stated if stated and max(stated) - min(stated) < _AHEAD else [],
            [date for cell, _spot in cells for date in self._possible(cell)],
            [date for cell in others for date in self._possible(cell)],
        )
        if anchor := next((statistics.median_low(dates) for dates in sources if dates), today):
            self._middle = min(max(anchor, dt.date(1950, 1, 1)), dt.date(2200, 1, 1)) + _AHEAD
        else:
            this_year = dt.date.today().year
            years = [(str(year), str(year)) for year in range(this_year - 1, this_year + 2)]
            text = _("The date or week “{value}” has no year.").format(value=lacking[0])
            choices = ((NEAREST, _("the one nearest to today")), *years)
            self.questions.append(Question("year", text, lacking[1], choices, bool(options.year)))

    def _possible(self, cell: Cell) -> list[dt.date]:
        if isinstance(cell, str) and not cell.isdecimal():
            return [date for order, date in _readings(cell).items() if order in self._orders]
        return full_dates(cell)

    def _settle_order(self, cells: list[tuple[Cell, Spot]], others: list[Cell], chosen: str | None) -> list[str]:
        proofs: dict[str, tuple[str, Spot]] = {}
        doubt = None
        for cell, spot in cells:
            found = _either(_text(cell))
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
            self.questions.append(Question("date_order", text, proofs["dmy"][1], choices, bool(chosen)))
        elif doubt and len(orders) != 1:
            text = _("“{value}” can be read in two ways.").format(value=doubt[0])
            with_year = bool(_readings(doubt[0]))
            spelled = tuple((order, _spelled(date, with_year)) for order, date in _either(doubt[0]).items())
            self.questions.append(Question("date_order", text, doubt[1], spelled, bool(chosen)))
        return [chosen] if chosen else sorted(orders) or ["dmy", "mdy"]

    def read(self, cell: Cell, epoch_1904: bool) -> dt.date | None:
        if isinstance(cell, dt.date):
            return cell
        if serial := _serial(cell):
            return (dt.date(1904, 1, 1) if epoch_1904 else dt.date(1899, 12, 30)) + dt.timedelta(serial)
        text = _text(cell)
        found = _either(text)
        date = next((found[order] for order in self._orders if order in found), None)
        if _readings(text):
            return date
        week = _week(text)
        stated = (week and week[0]) or self._year
        possible = []
        for year in [stated] if stated else range(self._middle.year - 1, self._middle.year + 2):
            with suppress(ValueError):
                if date:
                    possible.append(date.replace(year=year))
                elif week:
                    possible.append(dt.date.fromisocalendar(year, *week[1:]))
        return min(possible, key=lambda each: abs(each - self._middle), default=None)


def _lacks_year(text: str) -> bool:
    return not _readings(text) and bool(_yearless(text) or ((week := _week(text)) and not week[0]))


def half_converted(cells: list[Cell]) -> bool:
    """A spreadsheet set to the other order makes dates of the days up to 12, swapped, and leaves the rest as text."""
    real = [cell for cell in cells if isinstance(cell, dt.date)]
    written = [_readings(cell) for cell in cells if isinstance(cell, str) and _readings(cell)]
    swappable = all(date.day <= 12 for date in real) and any(date.day != date.month for date in real)
    return swappable and bool(written) and all(len(found) == 1 for found in written)


def _spelled(date: dt.date, with_year: bool) -> str:
    text = format_date(date, "d MMMM y" if language() == "en" else "long", locale=language())
    return text if with_year else text.removesuffix(f" {date.year}").removesuffix(" de")
