"""What the shop reports about the first day of a plan."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

LineKey = tuple[str, dt.date, str]  # order, due date, item


@dataclass(frozen=True, slots=True)
class ActualPour:
    """The pieces poured of one item, and how many of them were scrap at once."""

    item: str
    poured: int
    scrap: int = 0


@dataclass(frozen=True, slots=True)
class ActualHeat:
    """A heat by its number on the printed sheet."""

    furnace: str
    number: int
    alloy: str
    pours: tuple[ActualPour, ...]
    run: bool = True
    melt_log: str = ""


@dataclass(frozen=True)
class Actuals:
    """A planned assembly or shipment that is not named here takes place as far as the stock allows."""

    heats: tuple[ActualHeat, ...]
    assembled: Mapping[str, int] = field(default_factory=dict)
    shipped: Mapping[LineKey, int] = field(default_factory=dict)
    moulded: Mapping[str, int] = field(default_factory=dict)  # moulds made; an item that is not named went as listed


def in_running_order(heats: Iterable[ActualHeat], planned: Actuals) -> tuple[ActualHeat, ...]:
    """As they were planned, and then any others. The numbers do not tell, as a printed heat keeps its own."""
    places = {(heat.furnace, heat.number): place for place, heat in enumerate(planned.heats)}
    return tuple(sorted(heats, key=lambda heat: (places.get((heat.furnace, heat.number), len(places)), heat.number)))
