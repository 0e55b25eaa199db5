"""The sample foundry: an invented jobbing steel shop whose order book is dated from today."""

import csv
import datetime as dt

from foundryplanner.model.book import Book
from foundryplanner.model.calendar import Calendar
from foundryplanner.model.tables import HORIZON, Alloy, Changeover, Furnace, Item, OrderLine, Settings, Supply
from foundryplanner.paths import resource

_ALLOYS = (
    Alloy("WCB", "Carbon steel, ASTM A216", 60.0),
    Alloy("8630", "Ni-Cr-Mo low-alloy steel", 80.0),
    Alloy("Mn13", "Hadfield manganese steel, ASTM A128", 120.0),
    Alloy("CA15", "12% Cr martensitic stainless", 140.0, 10.0),
    Alloy("CA6NM", "13Cr-4Ni martensitic stainless", 160.0, 10.0),
    Alloy("CF8", "Austenitic stainless, cast 304", 160.0, 10.0),
    Alloy("CF8M", "Austenitic stainless, cast 316", 180.0, 10.0),
    Alloy("CD4MCuN", "Duplex stainless, ASTM A890", 240.0, 20.0),
    Alloy("HK40", "Heat-resistant 25Cr-20Ni", 200.0, 20.0),
)
_CHANGEOVERS = (
    Changeover("CF8", "CF8M", 40.0),
    Changeover("WCB", "8630", 20.0),
    Changeover("Mn13", "WCB", 220.0),  # the lining gives manganese back to the next heat
)
_FURNACES = (
    Furnace("IF-1000", 1000.0, 110.0, "Line A", heat_cost=190.0, last_alloy="WCB"),
    Furnace("IF-500", 500.0, 75.0, "Line B", heat_cost=120.0, last_alloy="CF8M"),
)
_SUPPLIES = (Supply("Line A", 440.0), Supply("Line B", 450.0))
_HOLDING_PER_KG, _CARRY_PER_KG = 0.02, 0.3  # a full heat for later orders just pays for its melting


def sample_book(today: dt.date | None = None) -> Book:
    """The plan starts on the first working day from `today`. Due dates are stored as working days from then."""
    calendar = Calendar(Book(Settings(today or dt.date.today())))
    start = calendar.days[0]
    orders = tuple(
        OrderLine(
            row["order"],
            row["item"],
            int(row["quantity"]),
            calendar.after(start, int(row["due_day"])),
            row["customer"],
            row["delivery"],
            priority=float(row["priority"]),
        )
        for row in _rows("orders.csv")
    )
    items = tuple(
        Item(
            row["item"],
            row["alloy"],
            float(row["weight_kg"]),
            row["description"],
            int(row["stock"]),
            holding_cost=round(float(row["weight_kg"]) * _HOLDING_PER_KG, 4),
            carry_value=round(float(row["weight_kg"]) * _CARRY_PER_KG, 4),
            finishing_days=int(row["finishing_days"]),
            cavities=int(row["cavities"]),
            scrap_percent=float(row["scrap_percent"]),
        )
        for row in _rows("items.csv")
    )
    settings = Settings(
        start, horizon_days=5, ship_early=True, objective=HORIZON, foundry_name="Riverbend Steel Castings"
    )
    return Book(settings, orders, items, _ALLOYS, _FURNACES, _SUPPLIES, changeovers=_CHANGEOVERS)


def _rows(name: str) -> list[dict[str, str]]:
    with resource("sample", name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
