"""The stock of materials: what comes back as returns, and how long the rest lasts."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion
from foundryplanner.model.book.part_defaults import defaults_for
from foundryplanner.model.tables import Item

SHORT = 1e-4  # kg; less is no shortage


@dataclass(frozen=True, slots=True)
class Movement:
    """What one heat takes, and what it gives back for the days after its own."""

    date: dt.date
    taken: tuple[Portion, ...]
    returned: tuple[Portion, ...]


@dataclass(frozen=True)
class Need:
    """One material's line of the purchase list."""

    material: str
    stock_kg: float | None  # None where it is unlimited
    by_day: dict[dt.date, float]
    returned_kg: float
    left: dict[dt.date, float]  # after each day's heats, and before their returns; empty where it is unlimited
    order_by: dt.date | None = None  # for what runs out to arrive in time; it may have passed

    @property
    def total_kg(self) -> float:
        return sum(self.by_day.values())

    @property
    def to_buy_kg(self) -> float:
        return max((-kg for kg in self.left.values() if kg < -SHORT), default=0.0)

    @property
    def runs_out(self) -> dt.date | None:
        """The first day whose heats need more than there is."""
        return next((date for date, kg in self.left.items() if kg < -SHORT), None)

    @property
    def used_up(self) -> dt.date | None:
        """The day that takes the last of it, or nearly, even if other materials then stand in. Returns come back."""
        if self.returned_kg:
            return None
        dregs = 0.01 * min(self.stock_kg or 0.0, 100.0)
        return next((date for date, kg in self.left.items() if kg <= dregs and date in self.by_day), None)


def stock_of(book: Book) -> dict[str, float]:
    """Of the materials that are not unlimited."""
    return {row.material: row.stock_kg for row in book.materials if row.stock_kg is not None}


def with_stock(book: Book, stock: Mapping[str, float]) -> Book:
    """A stock below 0 was evidently got in time, and is 0. An unlimited one stays so."""
    materials = (
        row if row.stock_kg is None else replace(row, stock_kg=round(max(0.0, stock[row.material]), 6))
        for row in book.materials
    )
    return replace(book, materials=tuple(materials))


def less(book: Book, taken: Iterable[Portion]) -> Book:
    """With these taken off the stock."""
    used = added_up(taken)
    return with_stock(book, {name: kg - used.get(name, 0.0) for name, kg in stock_of(book).items()})


def more(book: Book, returned: Iterable[Portion]) -> Book:
    """With these added to the stock."""
    return less(book, (Portion(each.material, -each.kg) for each in returned))


def lacking_text(kg: Mapping[str, float]) -> str:
    """Names the materials that are short, if any is."""
    names = [
        _("{kg} kg of {material}").format(kg=number(own), material=name) for name, own in kg.items() if own > SHORT
    ]
    return _("Not in stock, and to be got first: {materials}.").format(materials=", ".join(names)) if names else ""


def gates_kg(book: Book, item: Item) -> float:
    """The gates and risers of one piece, or 0 where the book does not say."""
    if item.gates_share_percent is not None:
        return item.weight_kg * item.gates_share_percent / 100
    casting: float = defaults_for(book.part_defaults, item.alloy, item.weight_kg).get("yield_percent", 100.0)
    return item.weight_kg * (1 - casting / 100)


def as_returns(book: Book, alloy: str, kg: float) -> tuple[Portion, ...]:
    """That much of the alloy's returns, or nothing if no material stands for them."""
    material = next((row.material for row in book.materials if row.returns_of == alloy), None)
    return (Portion(material, kg),) if material and kg > 0 else ()


def added_up(portions: Iterable[Portion]) -> dict[str, float]:
    """The kg of each material."""
    found: dict[str, float] = defaultdict(float)
    for each in portions:
        found[each.material] += each.kg
    return dict(found)


def needs(book: Book, movements: Iterable[Movement]) -> list[Need]:
    """For every material."""
    days: dict[dt.date, list[Movement]] = defaultdict(list)
    for movement in sorted(movements, key=lambda each: each.date):
        days[movement.date].append(movement)
    taken = {date: added_up(part for each in own for part in each.taken) for date, own in days.items()}
    returned = {date: added_up(part for each in own for part in each.returned) for date, own in days.items()}
    return [_need(row.material, row.stock_kg, taken, returned) for row in book.materials]


_Daily = Mapping[dt.date, Mapping[str, float]]


def _need(material: str, stock_kg: float | None, taken: _Daily, returned: _Daily) -> Need:
    by_day = {date: own[material] for date, own in taken.items() if material in own}
    left = {}
    if (balance := stock_kg) is not None:
        for date in taken:
            left[date] = balance - by_day.get(date, 0.0)
            balance = left[date] + returned[date].get(material, 0.0)
    return Need(material, stock_kg, by_day, sum(own.get(material, 0.0) for own in returned.values()), left)
