"""The chances that were given, against what happened."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from foundryplanner.model.project import Project
from foundryplanner.model.project.history import ClosedDay, GivenChance
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.chance import AT_RISK_BELOW, Chances

_EDGES = (0.0, 0.5, AT_RISK_BELOW, 0.95, 1.0)


@dataclass(frozen=True, slots=True)
class Band:
    """The deliveries whose chance lay between `least` and `most`, and whose outcome is known."""

    least: float
    most: float
    deliveries: int
    told: float  # their average chance
    on_time: float  # the share that were


def new_chances(shop: Shop, chances: Chances, history: Sequence[ClosedDay]) -> tuple[GivenChance, ...]:
    """For the deliveries that no closed day has given one. What is overdue already is no forecast."""
    known = {(given.order, given.due_date) for day in history for given in day.chances}
    keys = (key for key, delivery in shop.deliveries.items() if key not in known and delivery.due >= 0)
    return tuple(GivenChance(*key, round(chances.of(key).chance, 4)) for key in keys)


def track_record(project: Project, shop: Shop) -> list[Band]:
    """First all such deliveries together, and then each band that has any."""
    outcomes = list(_outcomes(project, shop))
    bands: dict[tuple[float, float], list[tuple[float, bool]]] = {(0.0, 1.0): outcomes}
    for chance, on_time in sorted(outcomes):
        index = min(bisect_right(_EDGES, chance), len(_EDGES) - 1)
        bands.setdefault((_EDGES[index - 1], _EDGES[index]), []).append((chance, on_time))
    return [
        Band(*edges, len(own), fmean(chance for chance, _met in own), fmean(met for _chance, met in own))
        for edges, own in bands.items()
        if own
    ]


def _outcomes(project: Project, shop: Shop) -> Iterator[tuple[float, bool]]:
    """Only deliveries whose due day has been closed count, or those that ship early would flatter the rest.

    One that was cancelled, put on hold or given another date has no outcome.
    """
    shipped = _last_shipments(project.history)
    held = {(line.order, line.due_date) for line in shop.book.orders if line.hold}
    for given in (given for day in project.history for given in day.chances):
        key = given.order, given.due_date
        if shop.calendar.due_period(given.due_date) >= 0:
            continue
        if key in shop.deliveries:
            yield given.chance, False
        elif key in shipped and key not in held:
            yield given.chance, shipped[key] <= given.due_date


def _last_shipments(history: Sequence[ClosedDay]) -> Mapping[DeliveryKey, dt.date]:
    return {(row.order, row.due_date): day.date for day in history for row in day.shipments}
