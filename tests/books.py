"""Small books for the tests."""

import datetime as dt
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Alloy, Furnace, Item, OrderLine, Settings, Supply
from foundryplanner.solver.problem.dispatch import dispatch

MONDAY = dt.date(2027, 3, 1)


def day(offset):
    """A calendar date, counted from the Monday on which the test books start."""
    return MONDAY + dt.timedelta(offset)


def small_book(**changes):
    """Two days of two 100 kg heats, two alloys and three orders. Keywords replace tables or settings."""
    names = [name for name in changes if name in Settings.__slots__]
    settings = {"start_date": MONDAY, "horizon_days": 2, "objective": "horizon"} | {
        name: changes.pop(name) for name in names
    }
    tables = {
        "orders": [
            OrderLine("4711", "BODY", 2, day(0), "Acme"),
            OrderLine("4711", "CAP", 3, day(0), "Acme"),
            OrderLine("4712", "RING", 4, day(1), "Borg"),
            OrderLine("4713", "BODY", 1, day(-3), "Cole"),
        ],
        "items": [Item("BODY", "GG25", 30.0), Item("CAP", "CF8M", 10.0), Item("RING", "CF8M", 20.0)],
        "alloys": [Alloy("GG25"), Alloy("CF8M")],
        "furnaces": [Furnace("F1", 100.0, 60.0, "S1")],
        "supplies": [Supply("S1", 120.0)],
    } | changes
    return Book(Settings(**settings), **{name: tuple(rows) for name, rows in tables.items()})


def heat(offset, minute, alloy, furnace="F1", **pours):
    return Heat(day(offset), furnace, minute, alloy, tuple(Pour(*pour) for pour in pours.items()))


def small_project(**changes):
    """The small book with a plan that makes everything: 4711 and 4713 on Monday, and 4712 on Tuesday."""
    book = small_book(**changes)
    heats = [heat(0, 0, "GG25", BODY=3), heat(0, 60, "CF8M", CAP=3), heat(1, 0, "CF8M", RING=4)]
    return Project(book, replace(dispatch(Shop(book), heats), method="optimise"), revision=1)
