"""What a charge is for, and the mass balance that checks it. It shares no code with the programme."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, Portion, analyses, liquid_share, specification
from foundryplanner.model.book.elements import CE, carbon_equivalent

SPARE = 0.01  # the share of liquid metal that rounding may add
_TOLERANCE = 1e-6


class ChargeError(Exception):
    """The solver ended, or gave what the mass balance refuses. The text is fit to show."""


@dataclass(frozen=True, slots=True)
class Melt:
    """`kg` of liquid metal to be made, or with `bath`, to be corrected."""

    alloy: str
    kg: float
    bath: tuple[Content, ...] | None = None  # the reading, with every element of the specification
    capacity_kg: float | None = None  # the most liquid metal that the furnace holds


@dataclass(frozen=True, slots=True)
class Heel:
    """The metal that the last heat left in the furnace."""

    alloy: str
    kg: float
    chemistry: tuple[Content, ...]


@dataclass(frozen=True, slots=True)
class Charge:
    """Materials, and what they melt down to together with any bath."""

    portions: tuple[Portion, ...]
    cost: float
    liquid_kg: float
    chemistry: tuple[Content, ...]  # the specification's elements, and then the others
    heel: Heel | None = None  # of another alloy, on which it is melted
    with_heel: tuple[Content, ...] = ()  # the chemistry once that has mixed in
    notes: tuple[str, ...] = ()  # what the melter should know before he starts


def percentages(contents: Iterable[Content]) -> dict[str, float]:
    """By element."""
    return {each.element: each.percent for each in contents}


def balanced(book: Book, melt: Melt, portions: Iterable[Portion]) -> Charge:
    """Adds up the kilograms of each element."""
    portions = tuple(portions)
    materials = {row.material: row for row in book.materials}
    melted = {each.material: each.kg * liquid_share(materials[each.material]) for each in portions}
    recovery = {row.element: row.recovery_percent / 100 for row in specification(book, melt.alloy)}
    masses = dict.fromkeys(recovery, 0.0)
    masses |= {each.element: melt.kg * each.percent / 100 for each in melt.bath or ()}
    used = replace(book, compositions=tuple(row for row in book.compositions if row.material in melted))
    for material, analysis in analyses(used).items():
        for element, percent in analysis.items():
            if percent:
                stays = melted[material] * percent / 100 * recovery.get(element, 1.0)
                masses[element] = masses.get(element, 0.0) + stays
    if CE in masses:
        masses[CE] = carbon_equivalent(masses)
    liquid = sum(melted.values()) + (0.0 if melt.bath is None else melt.kg)
    cost = sum(each.kg * materials[each.material].price for each in portions)
    chemistry = tuple(Content(name, 100 * kg / liquid if liquid else 0.0) for name, kg in masses.items())
    return Charge(portions, cost, liquid, chemistry)


def mixed(charge: Charge, heel: Heel) -> tuple[Content, ...]:
    """The chemistry of the charge and the heel together."""
    own = percentages(charge.chemistry)
    left = percentages(heel.chemistry)
    share = heel.kg / (heel.kg + charge.liquid_kg)
    found = {name: (1 - share) * own.get(name, 0.0) + share * left.get(name, 0.0) for name in own | left}
    if CE in found:
        found[CE] = carbon_equivalent(found)
    return tuple(Content(name, percent) for name, percent in found.items() if name in own or name != CE)


def checked(book: Book, melt: Melt, portions: Iterable[Portion], stock: Mapping[str, float]) -> Charge:
    """Raises ChargeError unless the charge keeps every rule. A material that is not in `stock` is unlimited."""
    charge = balanced(book, melt, portions)
    if broken := ", ".join(_broken(book, melt, charge, stock)):
        raise ChargeError(_("The charge failed its mass balance, on {names}.").format(names=broken))
    return charge


def _broken(book: Book, melt: Melt, charge: Charge, stock: Mapping[str, float]) -> Iterator[str]:
    fresh = melt.bath is None
    coarsest = max((row.step_kg or 0.0 for row in book.materials), default=0.0)
    most_liquid = melt.kg * (1 + SPARE) + coarsest if fresh else melt.capacity_kg
    if not _within(melt.kg, charge.liquid_kg, most_liquid):
        yield _("the weight")
    found = percentages(charge.chemistry)
    for row in specification(book, melt.alloy):
        if not _within(row.min_percent, found[row.element], row.max_percent):
            yield row.element
    taken = {each.material: each.kg for each in charge.portions}
    total = sum(taken.values()) + (0.0 if fresh else melt.kg)
    for material in book.materials:
        kg = taken.get(material.material, 0.0)
        if material.alloys and melt.alloy not in material.alloys:
            in_share = not kg
        else:
            in_share = _within(material.min_kg if fresh else 0.0, kg, total * material.max_percent / 100)
        if not (in_share and _within(0.0, kg, stock.get(material.material))):
            yield material.material


def _within(least: float, value: float, most: float | None) -> bool:
    slack = _TOLERANCE * max(1.0, abs(value))
    return least - slack <= value and (most is None or value <= most + slack)
