"""What the import has to say about a file: faults, warnings and questions, each with its place."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from foundryplanner.exchange.importing.grid import Cell, cell_text, letters
from foundryplanner.i18n import _, language, number, short_date
from foundryplanner.model.book.problems import Problem

_MOST_RUNS = 50
_FLAGS = {
    "yield_percent": "yield",
    "sheets": "sheet",
    "columns": "column",
    "statuses": "status",
    "alloys": "same-alloy",
    "units": "unit",
}
_MOST_ALIKE = 10  # faults of one kind that are listed one by one


class Spot(NamedTuple):
    """A cell; with no column a row, and with no row a sheet."""

    sheet: str = ""
    row: int = 0
    column: int = 0

    def __str__(self) -> str:
        if self.column and self.row:
            return f"{self.sheet}!{letters(self.column)}{self.row}"
        return _("{table}, row {row}").format(table=self.sheet, row=self.row) if self.row else self.sheet

    @property
    def line(self) -> "Spot":
        return Spot(self.sheet, self.row)


@dataclass(frozen=True)
class Finding:
    message: str
    spot: Spot
    warning: bool = False
    lines: tuple[Spot, ...] = ()  # the rows that leaving it out removes; with none it cannot be left out

    def problem(self) -> Problem:
        return Problem(self.message, warning=self.warning, place=str(self.spot))


def grouped(findings: Iterable[Finding]) -> list[Finding]:
    """Many findings of one kind in one column become the first of them, with a count and the rows of the others."""
    kinds: dict[tuple[object, ...], list[Finding]] = {}
    for each in findings:
        wording = re.sub(r"“[^”]*”|\S*[\dA-Z]\S*", "", each.message.partition(". ")[0]).strip(" .")
        kinds.setdefault((each.spot.sheet, each.spot.column, each.warning, wording), []).append(each)
    told = []
    for first, *others in kinds.values():
        if len(others) < _MOST_ALIKE or not first.spot.row:
            told += [first, *others]
            continue
        text = _("There are {count} like this, in rows {rows}.")
        rows = row_list({each.spot.row for each in (first, *others)})
        told.append(replace(first, message=f"{first.message} {text.format(count=number(len(others) + 1), rows=rows)}"))
    sheets = list(dict.fromkeys(each.spot.sheet for each in told))
    return sorted(told, key=lambda each: (sheets.index(each.spot.sheet), *each.spot[1:]))


class Way(NamedTuple):
    """A further way to answer a question."""

    option: str
    value: str
    meaning: str


@dataclass(frozen=True)
class Question:
    """Something that the file does not settle. It stays listed once an option answers it."""

    option: str  # the field of ImportOptions that answers it
    text: str
    spot: Spot
    choices: tuple[tuple[str, str], ...]  # the option's value, and what it means; none where it is to be typed
    answered: bool = False
    optional: bool = False  # the file can be read without an answer
    assumed: str = ""  # what a command goes on with, since that may well be right. The window waits for the answer
    others: tuple[Way, ...] = ()  # every other column, and the headings
    subject: str = ""  # what a typed answer is about, as `Box` in `Box=4`
    effect: str = ""  # what the typed answer has done

    def typed(self, answer: object) -> object:
        """The option's value for what the user typed."""
        return f"{self.subject}={answer}" if self.subject else answer

    def problem(self) -> Problem:
        """The question as the command line puts it."""
        ways = [f"{_flag(self.option)} {_quoted(value)} ({meaning})" for value, meaning in self.choices if value]
        if not ways and self.option != "columns":
            amount = {"yield_percent": _("PERCENT"), "one_alloy": _("NAME")}.get(self.option, "N")
            ways.append(f"{_flag(self.option)} {_quoted(str(self.typed(amount)))}")
        for way in self.others:
            value = re.sub("[A-Z]+$", _("LETTER"), way.value)
            ways.append(f"{_flag(way.option)} {value}")
        advice = _("Give {option}.").format(option=_(" or ").join(dict.fromkeys(ways)))
        assumed = _("Taken as: {answer}.").format(answer=self.assumed) if self.assumed else ""
        text = " ".join(filter(None, (self.text, assumed, advice)))
        return Problem(text, warning=self.optional, place=str(self.spot))


def _flag(option: str) -> str:
    return "--" + _FLAGS.get(option, option.replace("_", "-"))


def _quoted(value: str) -> str:
    return value if re.fullmatch(r"[\w.,=/-]+|\w+=\w+![A-Z]+", value) else f'"{value}"'


def row_list(rows: Iterable[int]) -> str:
    """`4, 7–9`."""
    runs = [[row for _index, row in run] for _gap, run in groupby(enumerate(sorted(rows)), lambda at: at[1] - at[0])]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(texts[:_MOST_RUNS]) + (", …" if len(texts) > _MOST_RUNS else "")


def shortened(text: str, most: int = 40) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def shown(cell: Cell, most: int) -> str:
    """A cell as the user's spreadsheet would show it."""
    if isinstance(cell, dt.date):
        return short_date(cell)
    text = shortened(cell_text(cell), most)
    return text.replace(".", ",") if isinstance(cell, float) and language() == "pt_BR" else text
