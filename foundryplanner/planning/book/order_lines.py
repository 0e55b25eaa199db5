"""The open balance of order lines."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from foundryplanner.model.project.actuals import LineKey
from foundryplanner.model.tables import OrderLine


def balances(lines: Iterable[OrderLine]) -> Counter[LineKey]:
    """The pieces still to ship, by order, due date and item."""
    found: Counter[LineKey] = Counter()
    for line in lines:
        found[line.order, line.due_date, line.item] += line.quantity
    return found


def lowered(lines: Iterable[OrderLine], shipped: Mapping[LineKey, int]) -> tuple[OrderLine, ...]:
    """The lines less what has shipped, held and unreleased ones last. A late cost falls with its line's quantity."""
    left = Counter(shipped)
    kept = dict(enumerate(lines))
    for index, line in sorted(kept.items(), key=lambda entry: (entry[1].hold, entry[1].release_date or dt.date.min)):
        key = line.order, line.due_date, line.item
        rest = max(0, line.quantity - left[key])
        left[key] -= line.quantity - rest
        if not rest:
            del kept[index]
        elif rest < line.quantity:
            late_cost = None if line.late_cost is None else line.late_cost * rest / line.quantity
            kept[index] = replace(line, quantity=rest, late_cost=late_cost)
    return tuple(kept.values())
