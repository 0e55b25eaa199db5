"""The first lines of a sheet, and the layout as the checks on them correct it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from foundryplanner.exchange.importing.findings import Finding, Question
from foundryplanner.exchange.importing.grid import Cell
from foundryplanner.exchange.importing.notation.fields import ORDERS, WEIGHTS, fits
from foundryplanner.exchange.importing.notation.numbers import amount, amounts, proofs
from foundryplanner.exchange.importing.notation.vocabulary import is_total_label, meaning
from foundryplanner.exchange.importing.table.layout import Layout

_SAMPLE = 200  # lines
_ROUNDING = 0.006  # by which printed figures may be off
UNLIKELY = 25  # the odds against a coincidence from which the user is asked
Numbers = dict[int, float]  # by row


def is_whole(pieces: float) -> bool:
    """Whether a weight divided by a piece's is a count, but for rounding."""
    return abs(pieces - round(pieces)) <= min(0.2, 0.01 + _ROUNDING * pieces)


def is_close(one: float, other: float) -> bool:
    """Whether two printed figures are the same, but for rounding."""
    return math.isclose(one, other, rel_tol=_ROUNDING, abs_tol=0.051 if max(one, other) > 1 else 0.0006)


def odds_against(multiples: Iterable[tuple[float, float]]) -> float:
    """Against each first number being a multiple of the second by chance. Twos and fives count for nothing."""
    odds = 1.0
    pairs = dict(multiples)
    for multiple, factor in pairs.items():
        digits = round(factor * 1000)
        odd = digits // math.gcd(digits, 10**12) if digits else 1
        if round(multiple * 1000) % odd:
            return 0
        odds *= min(odd, 1000)
    return odds if len(pairs) > 2 else 0


class Evidence:
    """The checks change `columns`, `rivals`, `guessed` and `scales`, and `result` gives the layout with those."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.columns = dict(layout.columns)
        self.rivals = dict(layout.rivals)
        self.guessed = set(layout.guessed)
        self.scales: dict[str, float] = {}
        self.added: list[int] = []
        self.questions: list[Question] = []
        self.asked: set[int] = set()  # the columns that the questions are about
        self.is_balance = False  # the quantity is what is left, so deliveries cannot change it
        self.notes: list[Finding] = []
        sheet = layout.sheet
        top = layout.header.last_row
        counted = next((self.columns[name] for name in ("quantity", "open_kg", *WEIGHTS) if name in self.columns), 0)
        self.cells: dict[int, dict[int, Cell]] = defaultdict(dict)  # by column and row
        self.size = 0
        inherited: dict[int, Cell] = {}  # from the headings that stand in their columns
        for row in sheet.column(counted, top, _SAMPLE):
            if heading := layout.headings.get(row):
                inherited |= {at: cell for name, (cell, at) in heading.items() if self.columns.get(name) == at}
                continue
            cells = inherited | sheet.row(row)
            item = cells.get(self.columns.get("item", counted))
            if (
                amounts(cells.get(counted))
                and item
                and not any(map(is_total_label, cells.values() if layout.headings else ()))
            ):
                self.size += 1
                for column, cell in cells.items():
                    self.cells[column][row] = cell

    def result(self) -> Layout:
        columns = self.columns
        layout = self.layout
        rivals = {name: each for name, each in self.rivals.items() if len(each) > 1 and name in columns}
        return replace(
            layout,
            columns=columns,
            rivals=rivals,
            guessed=frozenset(self.guessed),
            scales=self.scales,
            added=tuple(self.added),
            questions=(*layout.questions, *self.questions),
            notes=(*layout.notes, *self.notes),
        )

    def unchosen(self, name: str) -> int | None:
        """The field's column, unless the user chose it."""
        return None if name in self.layout.chosen else self.columns.get(name)

    def unread(self) -> list[int]:
        taken = {*self.columns.values(), *self.layout.spread, *self.added}
        return [column for column in sorted(self.cells) if column not in taken and self.cells[column]]

    def title(self, column: int) -> str:
        return self.layout.header.text(column)

    def concepts(self, column: int) -> frozenset[str]:
        return meaning(self.title(column)).concepts

    def numbers(self, column: int | None) -> Numbers:
        """Nothing for a column that is not mostly numbers."""
        cells = self.cells.get(column or 0, {})
        weights = self.cells.get(self.columns.get("weight_kg", 0), {})
        mark = min(proofs(cells.values()) or proofs(weights.values()), default=None)
        found = {row: value for row, cell in cells.items() if (value := amount(cell, mark)) is not None}
        sane = all(abs(value) < 1e12 for value in found.values())
        return found if sane and 2 * len(found) > len(cells) else {}

    def unit_ratio(self, column: int, other: int) -> float:
        """Of the two columns' units, where both state one."""
        units = meaning(self.title(column)).mass_unit, meaning(self.title(other)).mass_unit
        return units[0] / units[1] if units[0] and units[1] else 1

    def is_open(self, name: str) -> bool:
        """Whether the field has no column, and the user has not said that it has none."""
        return name not in self.columns and name not in self.layout.chosen

    def counts(self) -> list[Numbers]:
        """The pieces of each line: as read, less those delivered, and under every header for a quantity."""
        own = self.numbers(self.columns.get("quantity"))
        delivered = self.numbers(self.columns.get("delivered"))
        left = {row: pieces - delivered.get(row, 0) for row, pieces in own.items()}
        named = (at for at in self.cells if any(fit.field == "quantity" for fit in fits(ORDERS.name, self.title(at))))
        return [own, left, *map(self.numbers, named)]

    def varies_within(self, column: int, *names: str) -> bool:
        """Whether lines that agree in these fields differ in the column."""
        keys = [self.cells.get(self.columns.get(name, 0), {}) for name in names]
        lines = {(*(each.get(row, row) for each in keys), cell) for row, cell in self.cells[column].items()}
        return len(lines) > len({line[:-1] for line in lines})

    def ask(self, text: str, column: int, *choices: tuple[str, int, str], assumed: str = "") -> None:
        """Each choice is a field, the column that it would get, and what that means. The first names the subject."""
        text = f"{text.format(header=self.layout.short_title(column))} ({self.layout.samples(column)})"
        self.questions.append(self.layout.question(text, choices[0][0], column, choices, assumed))
        self.asked.add(column)

    def tell(self, text: str, column: int) -> None:
        text = text.format(header=self.layout.short_title(column))
        self.notes.append(Finding(text, self.layout.header_spot(column), warning=True))

    def move(self, name: str, to: str, column: int | None = None) -> None:
        """Reads a field's column, or another in its place, as the field `to`."""
        own = self.columns.pop(name)
        self.columns[to] = column or own
        self.rivals.pop(name, None)
        self.guessed.discard(name)

    def rival(self, name: str, others: list[int]) -> None:
        self.rivals[name] = tuple(dict.fromkeys((*self.rivals.get(name, [self.columns[name]]), *others)))

    def drop(self, *names: str) -> None:
        for name in filter(self.unchosen, names):
            del self.columns[name]
