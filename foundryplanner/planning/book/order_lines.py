"""The open balance of order lines."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from foundryplanner.model.project.actuals import LineKey
from foundryplanner.model.project.history import ShipmentRecord
from foundryplanner.model.tables import OrderLine

Position = tuple[str, str]  # an order and an item, whose lines an ERP may redate, split and merge


def is_whole(line: OrderLine) -> bool:
    """Whether its quantity and due date can be reckoned with, which they cannot while they are mistyped."""
    return isinstance(line.quantity, int) and isinstance(line.due_date, dt.date)


def by_position(lines: Iterable[OrderLine]) -> dict[Position, list[OrderLine]]:
    """The whole lines of each order and item."""
    found = defaultdict(list)
    for line in filter(is_whole, lines):
        found[line.order, line.item].append(line)
    return dict(found)


def pieces_in(rows: Iterable[OrderLine | ShipmentRecord]) -> int:
    """Their quantities, added up."""
    return sum(row.quantity for row in rows)


def value_of(lines: Iterable[OrderLine]) -> float:
    """Quantity times price, added up over the lines that have a price."""
    return sum(line.quantity * (line.unit_price or 0.0) for line in lines)


def prices(lines: Iterable[OrderLine]) -> dict[LineKey, float]:
    """The price of a piece by order, due date and item. Where lines share those, it is their average."""
    alike = defaultdict(list)
    for line in lines:
        alike[line.order, line.due_date, line.item].append(line)
    return {key: value_of(own) / max(pieces_in(own), 1) for key, own in alike.items()}


def with_quantity(line: OrderLine, quantity: int) -> OrderLine:
    """A late cost follows its line's quantity."""
    if quantity == line.quantity or not isinstance(line.late_cost, int | float):
        return replace(line, quantity=quantity)
    return replace(line, quantity=quantity, late_cost=line.late_cost * quantity / max(line.quantity, 1))


def balances(lines: Iterable[OrderLine]) -> Counter[LineKey]:
    """The pieces still to ship, by order, due date and item."""
    found: Counter[LineKey] = Counter()
    for line in lines:
        found[line.order, line.due_date, line.item] += line.quantity
    return found


def lowered(lines: Iterable[OrderLine], shipped: Mapping[LineKey, int]) -> tuple[OrderLine, ...]:
    """The lines less what has shipped, held and unreleased ones last."""
    left = Counter(shipped)
    kept = dict(enumerate(lines))
    for index, line in sorted(kept.items(), key=lambda entry: (entry[1].hold, entry[1].release_date or dt.date.min)):
        key = line.order, line.due_date, line.item
        rest = max(0, line.quantity - left[key])
        left[key] -= line.quantity - rest
        if not rest:
            del kept[index]
        elif rest < line.quantity:
            kept[index] = with_quantity(line, rest)
    return tuple(kept.values())
