"""The closed days, summed up by week."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from foundryplanner.model.project.history import SCRAP, Booking, ClosedDay


@dataclass(frozen=True, slots=True)
class Week:
    """The figures of one week's closed days."""

    monday: dt.date
    heats: int
    kg: float
    completed: int  # deliveries
    overdue: int  # deliveries, on its last closed evening
    on_time: float | None  # the share of those completed
    fill: float | None
    scrap: float | None  # the share of pieces poured


def by_week(history: Sequence[ClosedDay], bookings: Sequence[Booking] = ()) -> list[Week]:
    """Scrap that was found later counts in the week of its heat."""
    found_later: Counter[dt.date] = Counter()
    for booking in bookings:
        if booking.kind == SCRAP and booking.source and booking.source.date:
            found_later[booking.source.date] += booking.quantity
    weeks = groupby(history, key=lambda day: day.date - dt.timedelta(day.date.weekday()))
    return [_week(monday, list(days), found_later) for monday, days in weeks]


def _week(monday: dt.date, days: list[ClosedDay], found_later: Counter[dt.date]) -> Week:
    heats = [heat for day in days for heat in day.heats]
    pours = [pour for heat in heats for pour in heat.pours]
    kg = sum(heat.kg for heat in heats)
    completed = sum(day.on_time + day.late for day in days)
    scrap = sum(pour.scrap for pour in pours) + sum(found_later[day.date] for day in days)
    return Week(
        monday,
        len(heats),
        kg,
        completed,
        days[-1].overdue,
        on_time=_share(sum(day.on_time for day in days), completed),
        fill=_share(kg, sum(heat.capacity_kg for heat in heats if heat.kg)),
        scrap=_share(scrap, sum(pour.poured for pour in pours)),
    )


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
