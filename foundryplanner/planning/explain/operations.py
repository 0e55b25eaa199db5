"""How much more work the moulding and finishing operations can take."""

import math
from collections import defaultdict
from collections.abc import Mapping

from foundryplanner.model.shop import TOLERANCE, Shop


def spare_moulds(shop: Shop, item: str, used: Mapping[str, float], period: int) -> tuple[float, str]:
    """How many more moulds of the item fit beside the minutes `used`, and the operation or stage that limits them."""
    if item not in shop.routings:
        return math.inf, ""
    days = len(shop.calendar.days_in(period))
    limits = []  # free minutes, minutes a piece, name
    stages: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for name, operation in shop.operations.items():
        own, each = operation.minutes_per_day * days - used.get(name, 0.0), shop.routings[item].get(name, 0.0)
        limits.append((own + operation.extra_minutes * days, each, name))
        if operation.extra_minutes:
            stages[operation.stage][0] += own
            stages[operation.stage][1] += each
    limits += [(free, each, stage) for stage, (free, each) in stages.items()]
    cavities = shop.items[item].cavities
    return min(
        (((free + TOLERANCE / 2) // (each * cavities), name) for free, each, name in limits if each),
        default=(math.inf, ""),
    )
