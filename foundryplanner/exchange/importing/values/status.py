"""Whether an order line is still owed, by its status and by the pieces that are left."""

from functools import cache
from typing import Any

from foundryplanner.exchange.importing.findings import Question, Way, shortened
from foundryplanner.exchange.importing.grid import Cell, cell_text
from foundryplanner.exchange.importing.notation.fields import LOOSE, ORDERS, fits, is_balance
from foundryplanner.exchange.importing.notation.vocabulary import (
    CANCELLED,
    CLOSED,
    DELIVERED,
    HOLD,
    OPEN,
    status_of,
    words,
)
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.lines import Line, Lines
from foundryplanner.i18n import _
from foundryplanner.words import folded, words_for

_MOST_QUESTIONS = 20
_DASHES = ("-", "–")


class Owed:
    """Judges the lines of one sheet, and gathers a question for each status that is not known."""

    def __init__(self, lines: Lines, options: ImportOptions) -> None:
        self._lines = lines
        self._answers = options.pairs("statuses")
        self._asked: dict[str, Question] = {}
        layout = lines.layout
        self._other_ways = cache(self._ways_around)
        self._marks_the_open = bool(layout.concepts("closed") & {"open", "active"})
        self.is_balance = is_balance(layout.title("quantity")) or "open_kg" in layout.columns
        named = any(fit.field == "quantity" and fit.rank < LOOSE for fit in fits(ORDERS.name, layout.title("quantity")))
        self._may_be_balance = self.is_balance or not (named or layout.spread)

    @property
    def questions(self) -> list[Question]:
        unanswered = (each for each in self._asked.values() if not each.answered)
        waiting = sorted(unanswered, key=lambda each: bool(each.assumed))[:_MOST_QUESTIONS]
        return [each for each in self._asked.values() if each.answered or each in waiting]

    def status(self, line: Line, values: dict[str, Any]) -> str:
        """OPEN, HOLD, CLOSED or CANCELLED. Of two statuses the one further from open holds."""
        if self._nothing_left(values):
            return CANCELLED if status_of(cell_text(line.cells.get("status"))) == CANCELLED else CLOSED
        found = {self._meaning(line, name) for name in ("status", "order_status") if name in line.cells}
        if "closed" in line.cells and self._is_marked(line.cells["closed"]):
            found.add(CLOSED)
        if DELIVERED in found:  # beside a balance that has only fallen, `Invoiced` speaks of the part that has gone
            left, first = values.get("quantity"), values.get("ordered")
            partly = isinstance(left, int) and isinstance(first, int) and left < first
            found.add(OPEN if self.is_balance and partly else CLOSED)
        return next((each for each in (CANCELLED, CLOSED, HOLD) if each in found), OPEN)

    def _is_marked(self, mark: Cell) -> bool:
        """A tick, a date or an invoice's number closes the line. Under `Open?` it is a no that does."""
        text = cell_text(mark)
        denied = folded(text) in words_for("answers", "no")
        return denied if self._marks_the_open else not denied and text not in _DASHES

    def _nothing_left(self, values: dict[str, Any]) -> bool:
        """A balance below zero is that of a line that was delivered with some to spare."""
        quantity = values.get("quantity")
        balances = (values.get("open_kg"), quantity if self._may_be_balance else None)
        return quantity == 0 or any(
            each in _DASHES or (isinstance(each, int | float) and each <= 0) for each in balances
        )

    def _ways_around(self, name: str) -> tuple[Way, ...]:
        layout = self._lines.layout
        return Way("columns", layout.pick(name, 0), _("this column is not the status")), *layout.other_ways(name)

    def _meaning(self, line: Line, name: str) -> str:
        text = cell_text(line.cells[name])
        key = text.casefold()
        known = OPEN if text in _DASHES else status_of(text)
        if not known and key not in self._asked:
            asked = _("What does the status “{status}” mean?").format(status=shortened(text))
            choices = (
                (f"{text}={OPEN}", _("still owed")),
                (f"{text}={CLOSED}", _("closed or cancelled")),
                (f"{text}={HOLD}", _("on hold")),
            )
            on_every_line = all(each.cells.get(name) == line.cells[name] for each in self._lines.lines)
            assumed = _("still owed") if on_every_line or _may_be_a_stage(text) else ""
            spot = self._lines.spot(line, name)
            others = self._other_ways(name)
            answered = key in self._answers
            self._asked[key] = Question("statuses", asked, spot, choices, answered, assumed=assumed, others=others)
        return self._answers.get(key) or known or OPEN


def _may_be_a_stage(status: str) -> bool:
    """Words that end or hold no line, such as `Waiting for pattern`, or a letter or number that seldom does."""
    found = words(status)
    if status.isdecimal() or (len(status) == 1 and status.isalpha()):
        return folded(status)[:1] not in words_for("marks", "ending")
    ending = {CLOSED, DELIVERED, CANCELLED, HOLD}
    return any(word.isalpha() and len(word) > 4 for word in found) and ending.isdisjoint(map(status_of, found))
