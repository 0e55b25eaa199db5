"""Faults in the input, each with its place and cause."""

from collections.abc import Iterable
from dataclasses import dataclass

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES


@dataclass(frozen=True, slots=True)
class Problem:
    message: str  # translated, with the value and the cause
    table: str = ""  # a key of TABLES
    row: int | None = None  # index into that table's rows
    column: str = ""
    warning: bool = False  # planning can go on
    place: str = ""  # where it stands in the user's file, such as `Pedidos!E4`, when it came from one

    def __str__(self) -> str:
        place = self.place or (self.table and _(TABLES[self.table].label))
        if not self.place and self.row is not None and self.table != "Settings":
            place = _("{table}, row {row}").format(table=place, row=self.row + 1)
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """Bad input. The text lists every problem, one a line, and is fit to show as it is."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
