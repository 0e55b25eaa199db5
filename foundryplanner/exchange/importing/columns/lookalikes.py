"""Numbers of lines or rows that pass for parts or orders, and other dates that pass for the due date."""

import re

from foundryplanner.exchange.importing.columns.evidence import (
    Evidence,
)
from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.notation.dates import full_dates
from foundryplanner.i18n import _


def doubt_line_numbers(evidence: Evidence) -> None:
    """`Item` may count the lines, and `Cast` the pieces, while the part number stands under another header."""
    column = evidence.unchosen("item")
    cells = evidence.cells.get(column or 0, {})
    if len(cells) < 2 or not all(re.fullmatch(r"0*\d{1,3}", cell_text(cell)) for cell in cells.values()):
        return
    numbers = [int(cell_text(cell)) for cell in cells.values()]
    clash = evidence.varies_within(evidence.columns.get(evidence.layout.weight or "", 0), "item")
    step = min(numbers)
    in_steps = sorted(set(numbers)) == list(range(step, max(numbers) + 1, step or 1))
    ordered = evidence.numbers(evidence.columns.get("quantity"))
    may_be_cast = evidence.concepts(column or 0) == {"part"} and all(
        n <= ordered.get(row, 0) for row, n in zip(cells, numbers, strict=True)
    )
    if not may_be_cast and (step not in (1, 10) or not (clash or in_steps)):
        return
    codes = [
        at
        for at in evidence.unread()
        if evidence.concepts(at) <= {"part", "product", "item", "pattern", "code", "number", "customer", "material"}
        and len(own := evidence.cells[at]) == len(cells)
        and len(set(own.values())) > 1
        and not any(isinstance(cell, float) or full_dates(cell) for cell in own.values())
    ]
    evidence.rival("item", codes or [at for name, at in evidence.columns.items() if clash and name == "description"])


def check_line_numbers(evidence: Evidence) -> None:
    """A line's number names one item within its order. A count of the file's rows is no line and no order."""
    if column := evidence.unchosen("line"):
        mixed = evidence.varies_within(evidence.columns.get("item", 0), "order", "line")
        orders = set(evidence.cells.get(evidence.columns.get("order", 0), {}).values())
        if mixed or (len(orders) > 1 and _counts_rows(evidence, column)):
            del evidence.columns["line"]
    if (column := evidence.unchosen("order")) and "order" in evidence.guessed and _counts_rows(evidence, column):
        text = _("“{header}” only counts the rows. Which column has the order?")
        said = evidence.layout.described(column)
        evidence.ask(text, column, ("order", column, said), assumed=said)


def _counts_rows(evidence: Evidence, column: int) -> bool:
    return evidence.size > 1 and list(evidence.numbers(column).values()) == list(range(1, evidence.size + 1))


def doubt_order_date(evidence: Evidence) -> None:
    """A bare `Date` before another date is likely the day of the order, and `From` the start of a range."""
    if not (column := evidence.unchosen("due_date")) or "due_date" not in evidence.guessed:
        return
    own = {row: min(dates) for row, cell in evidence.cells[column].items() if (dates := full_dates(cell))}
    for other in evidence.unread():
        later = {row: max(dates) for row, cell in evidence.cells[other].items() if (dates := full_dates(cell))}
        if 2 * sum(later[row] > own[row] for row in later.keys() & own.keys()) > len(own):
            evidence.rival("due_date", [other])
