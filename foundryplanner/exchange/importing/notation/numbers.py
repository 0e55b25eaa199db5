"""A file's numbers. Where they are text, each column's decimal separator follows from the evidence."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.grid import Cell, Shown
from foundryplanner.i18n import _, language
from foundryplanner.model.book.cells import parse_number
from foundryplanner.words import folded

_PARTS = re.compile(r"(R\$|US\$|[$€£])? ?(\(?[+-]?[\d.,'’ ]*\d[.,]?(?:[eE][+-]?\d+)?\)?-?) ?(%|€|#|[^\W\d]+\.?)?")


@dataclass(frozen=True)
class Written:
    """A number in text."""

    readings: dict[str, float]  # by decimal separator
    unit: str  # folded; `$` for any currency

    @property
    def proves(self) -> str | None:
        return next(iter(self.readings)) if len(self.readings) == 1 else None

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) == 2


@lru_cache(maxsize=65536)
def written(text: str) -> Written | None:
    found = _PARTS.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-")) if len(text) < 60 else None
    if not found:
        return None
    currency, digits, unit = found[1], found[2].strip(), (found[3] or "").replace("#", "lb")
    if digits.endswith("-") or (digits.startswith("(") and digits.endswith(")")):  # as accounts write a negative
        digits = "-" + digits.removesuffix("-").strip("()")
    readings = {mark: value for mark in ".," if (value := parse_number(digits, mark)) is not None}
    return Written(readings, "$" if currency or unit == "€" else folded(unit) or unit) if readings else None


def amounts(cell: Cell) -> set[float]:
    """Every number that the cell could be."""
    if isinstance(cell, Shown):
        return {cell.value}
    if isinstance(cell, str):
        return set(found.readings.values()) if (found := written(cell)) else set()
    return {cell} if isinstance(cell, int | float) else set()


def amount(cell: Cell, mark: str | None) -> float | None:
    """The cell's number, with this decimal separator where it has two readings."""
    if isinstance(cell, str) and (found := written(cell)) and mark in found.readings:
        return found.readings[mark]
    return max(amounts(cell), key=abs, default=None)


def proofs(cells: Iterable[Cell]) -> set[str]:
    """The decimal separators that these cells can only be read with."""
    return {found.proves for cell in cells if isinstance(cell, str) and (found := written(cell)) and found.proves}


def side_proofs(cells: list[Cell]) -> set[str]:
    """The same for a column that is not read and may hold codes, so only amounts such as `12,50` count."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    amounts = [text for text in texts if re.search(r"[.,]\d\d$", text)]
    return proofs(amounts) if len(amounts) > len(texts) / 2 else set()


class Decimals:
    """A column's own cells decide first, then the user, then the file's other columns."""

    def __init__(self, read_columns: set[str], other_columns: set[str], chosen: str | None) -> None:
        self.question: Question | None = None
        self._file = read_columns or other_columns
        self._chosen = chosen

    def mark(self, cells: list[tuple[Cell, Spot]], whole: bool) -> str | None:
        """The separator for the column's ambiguous cells. With None, such a cell is the whole number."""
        own = proofs(cell for cell, _spot in cells)
        if len(own) == 1:
            return own.pop()
        if len(self._file) == 1 and not own:
            return self._chosen or next(iter(self._file))
        doubts = [
            (cell, spot, found.readings)
            for cell, spot in cells
            if isinstance(cell, str) and (found := written(cell)) and found.ambiguous
        ]
        # 1.200 pieces are not 1.2, and so 3.000 beside them are not 3.
        grouped = whole and not own and any(not min(each.values()).is_integer() for _cell, _spot, each in doubts)
        if doubts and not grouped and not self.question:
            cell, spot, readings = doubts[0]
            choices = tuple((mark, _plain(value)) for mark, value in readings.items())
            text = _("“{value}” can be read in two ways.").format(value=cell)
            self.question = Question("decimal", text, spot, choices, bool(self._chosen))
        return self._chosen


def _plain(value: float) -> str:
    return f"{value:.15g}".replace(".", "." if language() == "en" else ",")
