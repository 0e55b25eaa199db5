"""What the import has to say about a file: faults, warnings and questions, each with its place."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from foundryplanner.exchange.importing.grid import letters
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import Problem

_MOST_RUNS = 50
_FLAGS = {
    "yield_percent": "yield",
    "sheets": "sheet",
    "columns": "column",
    "statuses": "status",
    "alloys": "same-alloy",
}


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


@dataclass(frozen=True)
class Question:
    """Something that the file does not settle. It stays listed once an option answers it."""

    option: str  # the field of ImportOptions that answers it
    text: str
    spot: Spot
    choices: tuple[tuple[str, str], ...]  # the option's value, and what it means; none where a number is wanted
    answered: bool = False
    optional: bool = False  # the file can be read without an answer

    def problem(self) -> Problem:
        """The question as the command line puts it."""
        flag = "--" + _FLAGS.get(self.option, self.option.replace("_", "-"))
        ways = [f"{flag} {_quoted(value)} ({meaning})" for value, meaning in self.choices if value]
        amount = _("PERCENT") if self.option == "yield_percent" else "N"
        advice = _("Give {option}.").format(option=_(" or ").join(ways) or f"{flag} {amount}")
        return Problem(f"{self.text} {advice}", warning=self.optional, place=str(self.spot))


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
