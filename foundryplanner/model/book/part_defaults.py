"""What the Part defaults table gives an item."""

import math
from collections.abc import Iterable
from typing import Any

from foundryplanner.model.tables import PartDefault

ITEM_COLUMNS = ("finishing_days", "moulding_days", "cooling_days", "flask", "scrap_percent")


def defaults_for(rows: Iterable[PartDefault], alloy: str, weight_kg: float) -> dict[str, Any]:
    """By column, `yield_percent` too. A row for the alloy wins over one for all, and then the closest weight class."""
    found: dict[str, Any] = {}
    fitting = (row for row in rows if row.alloy in ("", alloy) and weight_kg <= _heaviest(row))
    for row in sorted(fitting, key=lambda row: (bool(row.alloy), -_heaviest(row))):
        cells = {name: getattr(row, name) for name in (*ITEM_COLUMNS, "yield_percent")}
        found |= {name: value for name, value in cells.items() if value not in (None, "")}
    return found


def _heaviest(row: PartDefault) -> float:
    return row.up_to_kg if isinstance(row.up_to_kg, int | float) else math.inf
