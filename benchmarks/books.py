"""Seeded books of each kind that the benchmarks need, for when no folder of workbooks is given."""

import datetime as dt
import random
from collections.abc import Callable
from dataclasses import replace

from foundryplanner.model import tables as t
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.sample import sample_book

START = dt.date(2027, 3, 1)
_CALENDAR = Calendar(Book(t.Settings(START)))


def _day(offset: int) -> dt.date:
    return _CALENDAR.after(START, offset)


def _one_furnace(settings: t.Settings, heats: int, capacity: float = 360.0) -> Book:
    return Book(settings, furnaces=(t.Furnace("F1", capacity, 60.0, "S1"),), supplies=(t.Supply("S1", heats * 60.0),))


def orders(rng: random.Random, lines: int, deliveries: int, alloys: int = 19, days: int = 5, setup: float = 0) -> Book:
    """Whole deliveries for one furnace, half overdue, with a few common alloys and a third more kg than it can melt."""
    names = [f"A{n}" for n in range(alloys)]
    popularity = [1 / (n + 1) ** 1.3 for n in range(alloys)]
    dues = [
        -min(40, round(rng.expovariate(0.1))) if rng.random() < 2.5 / days else rng.randrange(days)
        for _ in range(deliveries)
    ]
    items, rows = [], []
    for n in range(lines):
        kg = round(min(250.0, max(0.2, rng.lognormvariate(2, 1.2))), 1)
        items.append(t.Item(f"I{n}", rng.choices(names, popularity)[0], kg, holding_cost=None if setup else 0.0))
        order = n if n < deliveries else int(deliveries * rng.random() ** 2)
        quantity = max(1, round(rng.lognormvariate(3.6, 1.1) / kg))
        rows.append(t.OrderLine(f"O{order}", f"I{n}", quantity, _day(dues[order])))
    total = sum(item.weight_kg * row.quantity for item, row in zip(items, rows, strict=True))
    book = _one_furnace(t.Settings(START, days, late_growth=1.0 if setup else 0.5), round(total * 0.75 / 360 / days))
    return replace(book, orders=tuple(rows), items=tuple(items), alloys=tuple(t.Alloy(k, "", setup) for k in names))


def pieces(rng: random.Random, count: int, alloys: int) -> Book:
    """Partial deliveries of pieces up to 30 kg, for a fifth more kg than one furnace can melt."""
    items, rows = [], []
    for n in range(count):
        kg = rng.randint(1, 30)
        items.append(t.Item(f"I{n}", f"A{rng.randrange(alloys)}", kg, holding_cost=kg, carry_value=0.0))
        due = -rng.randint(1, 10) if rng.random() < 0.2 else rng.randrange(5)
        quantity = max(1, round(21_600 / count * rng.uniform(0.3, 1.7) / kg))
        rows.append(t.OrderLine(f"O{n}", f"I{n}", quantity, _day(due), delivery="partial"))
    names = tuple(t.Alloy(f"A{n}", "", 1.0) for n in range(alloys))
    return replace(_one_furnace(t.Settings(START, 5), 10), orders=tuple(rows), items=tuple(items), alloys=names)


def two_furnaces(rng: random.Random) -> Book:
    """Partial deliveries of many rare alloys, with a small and a large furnace on one supply."""
    book = orders(rng, 170, 170, alloys=27)
    return replace(
        book,
        settings=t.Settings(START, 5),
        orders=tuple(replace(row, delivery="partial") for row in book.orders),
        items=tuple(replace(item, holding_cost=None, carry_value=0.0) for item in book.items),
        furnaces=(t.Furnace("F140", 140.0, 48.0, "S1"), t.Furnace("F380", 380.0, 60.0, "S1")),
        supplies=(t.Supply("S1", 480.0),),
    )


def cycle(rng: random.Random, lines: int) -> Book:
    """One cycle of one-piece lines: four furnaces on two supplies, forbidden and cheaper pairs, and operations."""
    names, steps = [f"A{n}" for n in range(12)], ("mould", "core", "cut")
    items = [t.Item(f"I{n}", rng.choice(names), rng.randint(20, 400), "", 0, 0.0, 0.0) for n in range(lines)]
    sizes = {"S1": (500.0, 1000.0), "S2": (750.0, 2000.0)}
    forbidden = [t.Changeover(a, b, None, True) for a in names for b in names if a != b and rng.random() < 0.3]
    return Book(
        t.Settings(START, 1, late_growth=0.0),
        tuple(
            t.OrderLine(f"O{i.item}", i.item, 1, START, late_cost=round(i.weight_kg * rng.uniform(1.5, 4)))
            for i in items
        ),
        tuple(items),
        tuple(t.Alloy(name, wash=n < 2) for n, name in enumerate(names)),
        tuple(
            t.Furnace(f"F{kg:.0f}", kg, 10.0, s, 300 + kg / 2, 0.0, rng.choice(names)) for s in sizes for kg in sizes[s]
        ),
        tuple(t.Supply(supply, 1440.0, max_heats=12) for supply in sizes),
        changeovers=(*forbidden, *(t.Changeover(name, name, -120.0) for name in names)),
        operations=tuple(t.Operation(step, "all", 4000.0, 600.0) for step in steps),
        routings=tuple(t.Routing(item.item, step, rng.randint(5, 60)) for item in items for step in steps),
    )


BOOKS: dict[str, Callable[[random.Random], Book]] = {
    "orders-few": lambda rng: orders(rng, 383, 52),
    "orders-some": lambda rng: orders(rng, 383, 217),
    "orders-many": lambda rng: orders(rng, 383, 383),
    "orders-tenfold": lambda rng: orders(rng, 3830, 2170, alloys=40, days=20, setup=50.0),
    "pieces-50": lambda rng: pieces(rng, 50, 10),
    "pieces-100": lambda rng: pieces(rng, 100, 20),
    "pieces-two-furnaces": two_furnaces,
    "lines-200": lambda rng: cycle(rng, 200),
    "sample": lambda rng: sample_book(START),
}
