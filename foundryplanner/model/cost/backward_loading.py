"""Backward loading: how soon work must start if every resource is to get through it in time."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.tables import Furnace

_DAYS_IN_VIEW = 90  # working days whose capacity is looked up; later ones are taken to have the usual


@dataclass(frozen=True)
class Resource:
    usage: Mapping[str, float]  # by code, for a mould or an assembled unit
    capacities: list[float]  # in each period from 0 on

    @property
    def usual_capacity(self) -> float:
        return max(sum(self.capacities) / len(self.capacities), TOLERANCE)


def furnaces(shop: Shop) -> Resource:
    """The kg that the shop can pour, with each supply on its most productive furnace."""

    def most_kg(furnace: Furnace, date: dt.date) -> float:
        hours = shop.calendar.furnace_hours(furnace.furnace, date)
        heats = sum((end - start + TOLERANCE) // furnace.heat_minutes for start, end in hours)
        most_heats = shop.supplies[furnace.supply].max_heats
        return furnace.capacity_kg * (heats if most_heats is None else min(heats, most_heats))

    def kg_on(date: dt.date) -> float:
        by_supply = ([each for each in shop.furnaces.values() if each.supply == name] for name in shop.supplies)
        return sum(max((most_kg(each, date) for each in own), default=0.0) for own in by_supply)

    return Resource(
        {code: item.weight_kg * item.cavities for code, item in shop.items.items()}, _by_period(shop, kg_on)
    )


def other_resources(shop: Shop) -> Iterator[Resource]:
    """The limits whose capacity is lost if it is not used."""
    periods = range(shop.calendar.periods_for(_DAYS_IN_VIEW))
    for limit in (limit for limit in limits_of(shop) if limit.charted):
        if not limit.cumulative and 0 < sum(capacities := [limit.ceiling(period) for period in periods]) < np.inf:
            yield Resource({code: sum(amounts.values()) for code, amounts in limit.usage.items()}, capacities)


def assembly(shop: Shop) -> Resource | None:
    if not shop.settings.assembly_capacity:
        return None
    return Resource(dict.fromkeys(shop.products, 1.0), _by_period(shop, shop.assembly_capacity_on))


def _by_period(shop: Shop, capacity_on: Callable[[dt.date], float]) -> list[float]:
    calendar = shop.calendar
    date = calendar.days[0]
    capacities = [0.0] * calendar.periods_for(_DAYS_IN_VIEW)
    for day in range(len(capacities) * calendar.period_days):
        capacities[day // calendar.period_days] += capacity_on(date)
        date = calendar.after(date)
    return capacities


def latest_starts(resource: Resource, due: NDArray[Any], work: NDArray[Any], utilisation: float) -> NDArray[np.float64]:
    """For each job, the period in which the work that is due with it must start, if later work is done in time too."""
    periods, which = np.unique(due, return_inverse=True)
    totals = np.bincount(which.ravel(), work.ravel(), len(periods))
    usual = resource.usual_capacity * utilisation
    in_view = len(resource.capacities)
    capacity_before = np.cumsum([0.0, *resource.capacities]) * utilisation
    starts, position = periods.astype(np.float64), np.inf
    for index in reversed(range(len(periods))):
        end = max(0, int(periods[index]) + 1)
        position = min(position, capacity_before[min(end, in_view)] + usual * max(0, end - in_view)) - totals[index]
        if position >= capacity_before[-1]:
            start = in_view + (position - capacity_before[-1]) // usual
        else:
            start = max(0, int(np.searchsorted(capacity_before, position + TOLERANCE, "right")) - 1)
        starts[index] = min(starts[index], start)
    return starts[which].reshape(due.shape)
