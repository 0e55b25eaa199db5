"""What a charge is for, and the mass balance that checks it. It shares no code with the programme."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, Portion

_TOLERANCE = 1e-6


class ChargeError(Exception):
    """The solver ended, or gave what the mass balance refuses. The text is fit to show."""


@dataclass(frozen=True, slots=True)
class Melt:
    """`kg` of liquid metal to be made, or with `bath`, to be corrected."""

    alloy: str
    kg: float
    bath: tuple[Content, ...] | None = None  # the reading, with every element of the specification
    capacity_kg: float | None = None


@dataclass(frozen=True, slots=True)
class Charge:
    """Materials, and what they melt down to together with any bath."""

    portions: tuple[Portion, ...]
    cost: float
    liquid_kg: float
    chemistry: tuple[Content, ...]  # the specification's elements, and then the others


def balanced(book: Book, melt: Melt, portions: Iterable[Portion]) -> Charge:
    """Adds up the kilograms of each element."""
    portions = tuple(portions)
    materials = {row.material: row for row in book.materials}
    melted = {each.material: each.kg * materials[each.material].yield_percent / 100 for each in portions}
    limits = [row for row in book.specifications if row.alloy == melt.alloy]
    recovery = {row.element.casefold(): row.recovery_percent / 100 for row in limits}
    masses = [(row.element, 0.0) for row in limits]
    masses += [(each.element, melt.kg * each.percent / 100) for each in melt.bath or ()]
    for row in book.compositions:
        if row.material in melted and row.percent:
            stays = recovery.get(row.element.casefold(), 1.0)
            masses.append((row.element, melted[row.material] * row.percent / 100 * stays))
    spelled: dict[str, str] = {}
    totals: dict[str, float] = {}
    for element, kg in masses:
        name = spelled.setdefault(element.casefold(), element)
        totals[name] = totals.get(name, 0.0) + kg
    liquid = sum(melted.values()) + (0.0 if melt.bath is None else melt.kg)
    cost = sum(each.kg * materials[each.material].price for each in portions)
    chemistry = tuple(Content(name, 100 * kg / liquid if liquid else 0.0) for name, kg in totals.items())
    return Charge(portions, cost, liquid, chemistry)


def checked(book: Book, melt: Melt, portions: Iterable[Portion], stock: Mapping[str, float]) -> Charge:
    """Raises ChargeError unless the charge keeps every rule. A material that is not in `stock` is unlimited."""
    charge = balanced(book, melt, portions)
    if broken := ", ".join(_broken(book, melt, charge, stock)):
        raise ChargeError(_("The charge failed its mass balance, on {names}.").format(names=broken))
    return charge


def _broken(book: Book, melt: Melt, charge: Charge, stock: Mapping[str, float]) -> Iterator[str]:
    fresh = melt.bath is None
    most_liquid = melt.kg * 1.01 if fresh else melt.capacity_kg
    if not _within(melt.kg, charge.liquid_kg, most_liquid):
        yield _("the weight")
    found = {each.element: each.percent for each in charge.chemistry}
    for row in book.specifications:
        if row.alloy == melt.alloy and not _within(row.min_percent, found[row.element], row.max_percent):
            yield row.element
    taken = {each.material: each.kg for each in charge.portions}
    total = sum(taken.values()) + (0.0 if fresh else melt.kg)
    for material in book.materials:
        kg = taken.get(material.material, 0.0)
        in_share = _within(material.min_kg if fresh else 0.0, kg, total * material.max_percent / 100)
        if not (in_share and _within(0.0, kg, stock.get(material.material))):
            yield material.material


def _within(least: float, value: float, most: float | None) -> bool:
    slack = _TOLERANCE * max(1.0, abs(value))
    return least - slack <= value and (most is None or value <= most + slack)
