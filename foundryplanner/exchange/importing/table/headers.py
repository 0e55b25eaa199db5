"""The rows of a sheet that could be its header, alone or two together."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.exchange.importing.grid import TOP_ROWS, Cell, Sheet, cell_text
from foundryplanner.exchange.importing.notation.dates import names_a_day
from foundryplanner.exchange.importing.notation.vocabulary import is_known, meaning
from foundryplanner.words import folded

_NO_GROUP = frozenset(
    ("other", "total", "stock", "delivered", "invoiced", "money", "mould", "cancelled")
)  # under these, `Qty` is not the quantity


@dataclass(frozen=True)
class Header:
    rows: tuple[int, ...]  # none, one or two
    texts: dict[int, tuple[str, ...]]  # by column: the whole header, and then the part that may stand for it

    @property
    def last_row(self) -> int:
        return max(self.rows, default=0)

    def text(self, column: int) -> str:
        return self.texts.get(column, ("",))[0]

    @property
    def signature(self) -> str:
        """The same for the next file with these headers in these columns, though its weeks or dates have moved on."""
        named = {column: each[0] for column, each in self.texts.items() if not names_a_day(each[0])}
        texts = sorted((column, " ".join(text.casefold().split())) for column, text in named.items())
        return hashlib.sha256(repr(texts).encode()).hexdigest()[:24]


def possible_headers(sheet: Sheet) -> Iterator[Header]:
    for row in sheet.grid.index[:TOP_ROWS]:
        yield from headers_ending_at(sheet, int(row))


def headers_ending_at(sheet: Sheet, row: int) -> Iterator[Header]:
    lower = sheet.row(row)
    yield Header((row,) if row else (), {column: (cell_text(cell),) for column, cell in lower.items()})
    upper = sheet.row(row - 1)
    is_title = len(upper) == 1 and min(upper) == int(sheet.grid.columns[0])
    if _names_things(lower, 0.5) and _names_things(upper, 0.3) and not is_title:
        yield Header((row - 1, row), _joined(sheet, row - 1, upper, lower))


def _names_things(cells: dict[int, Cell], share: float) -> bool:
    texts = [cell for cell in cells.values() if isinstance(cell, str) and not re.search(r"\d\d", cell)]
    known = sum(is_known(text) or folded(text) in ("", "text", "texto", "min") for text in texts)
    return bool(texts) and len(texts) == len(cells) and known >= share * len(texts)


def _joined(sheet: Sheet, top: int, upper: dict[int, Cell], lower: dict[int, Cell]) -> dict[int, tuple[str, ...]]:
    """A group's name stands over its first column. Without merged cells it reaches as far as the lower row goes on."""
    ends = {left: right for first, left, _last, right in sheet.merged if first == top}
    texts: dict[int, tuple[str, ...]] = {}
    group = ""
    reach = 0.0
    for column in sorted(upper.keys() | lower.keys()):
        if column in upper:
            group = cell_text(upper[column])
            reach = ends.get(column, float("inf") if column in lower and not ends else column)
        own = cell_text(lower.get(column))
        if column > reach or not own:
            texts[column] = (own or group,)
        elif meaning(group).concepts & _NO_GROUP and (column in upper or ends):
            texts[column] = (f"{group} {own}",)
        else:
            texts[column] = (f"{group} {own}", own, *([group] if column in upper and not is_known(own) else []))
    return texts
