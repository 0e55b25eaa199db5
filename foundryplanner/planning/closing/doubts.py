"""Figures of a close that add up, and still are hard to believe."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from foundryplanner.i18n import _, number
from foundryplanner.model.project.actuals import ActualHeat, Actuals
from foundryplanner.model.rules.shop import TOLERANCE, Shop

_TIMES_PLANNED = 3  # a count is a likely slip of the finger from so many times the plan's,
_MORE_THAN_PLANNED = 10  # if it is also so many more
_OVERFULL = 1.5  # times its capacity, beyond which no wrong weight explains a heat


@dataclass(frozen=True, slots=True)
class Doubt:
    """A question to the planner, with its place."""

    text: str
    impossible: bool = False  # a script, which cannot be asked, books nothing


def doubts(shop: Shop, planned: Actuals, actuals: Actuals, listed_moulds: Mapping[str, int]) -> list[Doubt]:
    """Heats that pour more than their furnace holds, and counts far above the plan's."""
    sheets = {(heat.furnace, heat.number): heat for heat in planned.heats}
    found: list[Doubt] = []
    for heat in actuals.heats:
        if heat.run and heat.furnace in shop.furnaces:
            found += _about_heat(shop, heat, sheets.get((heat.furnace, heat.number)))
    for code, made in actuals.moulded.items():
        if _is_far_above(made, listed := listed_moulds.get(code, 0)):
            text = _("{made} moulds of {item} are entered, and {listed} were listed.")
            found.append(Doubt(text.format(made=number(made), item=code, listed=number(listed))))
    return found


def never_ticked(ticked: Actuals, actuals: Actuals) -> list[Doubt]:
    """Heats that count as not run only because nobody ticked them off, during the day or in the close."""
    unticked = {(heat.furnace, heat.number) for heat in ticked.heats if not heat.run}
    text = _("{heat} is not ticked, and will be booked as not run.")
    return [
        Doubt(text.format(heat=_name(heat)))
        for heat in actuals.heats
        if not heat.run and (heat.furnace, heat.number) in unticked
    ]


def _name(heat: ActualHeat) -> str:
    return _("{furnace}, heat {number}").format(furnace=heat.furnace, number=heat.number)


def _about_heat(shop: Shop, heat: ActualHeat, planned: ActualHeat | None) -> Iterator[Doubt]:
    place = _name(heat)
    kg = sum(shop.weight(pour.item) * pour.poured for pour in heat.pours if pour.item in shop.items)
    capacity = shop.furnaces[heat.furnace].capacity_kg
    if kg > capacity + TOLERANCE:
        text = _("{heat}: {kg} kg are entered, and the furnace holds {capacity} kg.")
        yield Doubt(text.format(heat=place, kg=number(kg, 0), capacity=number(capacity)), kg > _OVERFULL * capacity)
    wanted: Counter[str] = Counter()
    for pour in planned.pours if planned else ():
        wanted[pour.item] += pour.poured
    for pour in heat.pours:
        if _is_far_above(pour.poured, wanted[pour.item]):
            text = _("{heat}: {poured} of {item} are entered, and {planned} were planned.")
            facts = {"poured": number(pour.poured), "item": pour.item, "planned": number(wanted[pour.item])}
            yield Doubt(text.format(heat=place, **facts))


def _is_far_above(entered: int, planned: int) -> bool:
    """What was not planned at all was entered on purpose."""
    return planned > 0 and entered >= max(_TIMES_PLANNED * planned, planned + _MORE_THAN_PLANNED)
