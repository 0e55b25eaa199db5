"""The charges of a plan's heats, and the purchase list that follows from them."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from foundryplanner.i18n import _, language, number
from foundryplanner.model.book import CHARGE_TABLES, TABLES, Book
from foundryplanner.model.book.chemistry import specification
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Furnace, Settings
from foundryplanner.planning.charge.balance import Charge, ChargeError, Melt
from foundryplanner.planning.charge.cheapest import Booked, together
from foundryplanner.planning.charge.process import apart
from foundryplanner.planning.charge.stock import SHORT, Movement, Need, added_up, as_returns, gates_kg, needs

HeatKey = tuple[dt.date, str, int]  # date, furnace, number


@dataclass(frozen=True, slots=True)
class HeatCharge:
    """A heat's charge, or why it has none."""

    facts: HeatFacts
    charge: Charge | None
    problem: str  # with a charge, the stock that it lacks
    left: dict[str, float]  # the stock once it is charged, which may be below 0


@dataclass(frozen=True)
class Charges:
    """Empty for a shop without Materials."""

    heats: dict[HeatKey, HeatCharge] = field(default_factory=dict)
    needs: list[Need] = field(default_factory=list)

    @property
    def dates(self) -> list[dt.date]:
        """The days that have heats."""
        return sorted({date for date, _furnace, _number in self.heats})


def key_of(facts: HeatFacts) -> HeatKey:
    """What the printed sheet calls the heat."""
    return facts.heat.date, facts.heat.furnace, facts.number


def melt_of(furnace: Furnace, alloy: str, poured_kg: float) -> Melt:
    """A wash pours nothing, and melts the furnace's minimum charge, or else a full one."""
    return Melt(alloy, poured_kg or furnace.min_charge_kg or furnace.capacity_kg, capacity_kg=furnace.capacity_kg)


def charges_of(shop: Shop, heats: Iterable[HeatFacts]) -> Charges:
    """For the evaluator's heats. It waits for the solver's process, so the window calls it from a thread."""
    book = shop.book
    if not book.materials:
        return Charges()
    charged = [facts for facts in heats if facts.kg or specification(book, facts.heat.alloy)]
    booked = tuple(_booked(shop, facts) for facts in charged)
    results = solved(book, booked)
    taken = [result.portions if isinstance(result, Charge) else () for result in results]
    lines = needs(book, (Movement(heat.date, own, heat.returned) for heat, own in zip(booked, taken, strict=True)))
    found = {}
    left = {heat.date: {line.material: line.left[heat.date] for line in lines if line.left} for heat in booked}
    for facts, result, portions in reversed(list(zip(charged, results, taken, strict=True))):
        after = left[facts.heat.date]
        taking = added_up(portions)
        left[facts.heat.date] = {name: kg + taking.get(name, 0.0) for name, kg in after.items()}
        if isinstance(result, Charge):
            found[key_of(facts)] = HeatCharge(facts, result, _lacking(result, after), after)
        else:
            found[key_of(facts)] = HeatCharge(facts, None, result, after)
    return Charges(dict(reversed(found.items())), lines)


def _lacking(charge: Charge, left: dict[str, float]) -> str:
    short = ((each.material, min(each.kg, -left.get(each.material, 0.0))) for each in charge.portions)
    names = [_("{kg} kg of {material}").format(kg=number(kg), material=name) for name, kg in short if kg > SHORT]
    return _("Not in stock, and to be got first: {materials}.").format(materials=", ".join(names)) if names else ""


def charge_tables(book: Book) -> Book:
    """All that the solver's process needs of the book."""
    tables = Book(Settings(dt.date.min))
    for table in (TABLES[name] for name in CHARGE_TABLES):
        tables = tables.with_rows(table, book.rows(table))
    return tables


def solved(book: Book, heats: tuple[Booked, ...]) -> list[Charge | str]:
    """A fault of the solver becomes each heat's reason, so that the sheets are still printed and the day closed."""
    try:
        return _remembered(charge_tables(book), heats, language()) if heats else []
    except (ChargeError, OSError) as error:
        return [str(error)] * len(heats)


@lru_cache(maxsize=4)
def _remembered(tables: Book, heats: tuple[Booked, ...], _language: str) -> list[Charge | str]:
    return apart(together, tables, heats)


def _booked(shop: Shop, facts: HeatFacts) -> Booked:
    heat = facts.heat
    melt = melt_of(shop.furnaces[heat.furnace], heat.alloy, facts.kg)
    gates = sum(gates_kg(shop.book, shop.items[p.item]) * p.quantity for p in heat.pours if p.item in shop.items)
    return Booked(heat.date, melt, as_returns(shop.book, heat.alloy, gates if facts.kg else melt.kg))
