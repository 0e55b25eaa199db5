"""The open balance of order lines."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from foundryplanner.model.actuals import LineKey
from foundryplanner.model.tables import OrderLine


def balances(lines: Iterable[OrderLine]) -> Counter[LineKey]:
    found: Counter[LineKey] = Counter()
    for line in lines:
        found[line.order, line.due_date, line.item] += line.quantity
    return found


def lowered(lines: Iterable[OrderLine], shipped: Mapping[LineKey, int]) -> tuple[OrderLine, ...]:
    """The lines less what has shipped. A late cost is for the whole line, so it falls with the quantity."""
    left, kept = Counter(shipped), []
    for line in lines:
        key = line.order, line.due_date, line.item
        rest = max(0, line.quantity - left[key])
        left[key] -= line.quantity - rest
        if rest == line.quantity:
            kept.append(line)
        elif rest:
            late_cost = None if line.late_cost is None else line.late_cost * rest / line.quantity
            kept.append(replace(line, quantity=rest, late_cost=late_cost))
    return tuple(kept)
