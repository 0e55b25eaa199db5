"""Line numbers that pass for part numbers, and order dates that pass for due dates."""

import re

from foundryplanner.exchange.importing.columns.evidence import (
    Evidence,
)
from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.notation.dates import full_dates


def doubt_line_numbers(evidence: Evidence) -> None:
    """`Item` may count the lines, while the part number stands under a header that is not known."""
    column = evidence.unchosen("item")
    cells = evidence.cells.get(column or 0, {})
    if len(cells) < 2 or not all(re.fullmatch(r"0*\d{1,3}", cell_text(cell)) for cell in cells.values()):
        return
    numbers = [int(cell_text(cell)) for cell in cells.values()]
    weights = evidence.cells.get(evidence.columns.get(evidence.layout.weight or "", 0), {})
    clash = len({(cell, weights.get(row)) for row, cell in cells.items()}) > len(set(numbers))
    step = min(numbers)
    if step not in (1, 10) or not (clash or sorted(set(numbers)) == list(range(step, max(numbers) + 1, step))):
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


def doubt_order_date(evidence: Evidence) -> None:
    """A bare `Date` before another date is likely the day of the order."""
    if not (column := evidence.unchosen("due_date")) or "due_date" not in evidence.guessed:
        return
    own = {row: min(dates) for row, cell in evidence.cells[column].items() if (dates := full_dates(cell))}
    for other in evidence.unread():
        later = {row: max(dates) for row, cell in evidence.cells[other].items() if (dates := full_dates(cell))}
        if 2 * sum(later[row] > own[row] for row in later.keys() & own.keys()) > len(own):
            evidence.rival("due_date", [other])
