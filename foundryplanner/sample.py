"""The sample foundry: an invented jobbing steel shop whose order book is dated from today."""

import csv
import datetime as dt

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import parse_range
from foundryplanner.model.book.elements import SYMBOLS
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.tables import (
    ROLLING,
    WEEKDAYS,
    Alloy,
    Changeover,
    Composition,
    FinishingLot,
    Flask,
    Furnace,
    Holiday,
    Item,
    Material,
    OrderLine,
    PartDefault,
    Settings,
    Shift,
    Specification,
    Supply,
)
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
_SUPPLIES = (Supply("Line A", 450.0), Supply("Line B", 450.0))
_SHIFTS = tuple(
    Shift(supply.supply, weekday, dt.time(7), dt.time(12, 30) if weekday == "Fri" else dt.time(14, 30))
    for supply in _SUPPLIES
    for weekday in WEEKDAYS[:5]
)
_FLASKS = (Flask("small", 520), Flask("large", 100))
_PART_DEFAULTS = (
    PartDefault(finishing_days=10, moulding_days=1, cooling_days=1, flask="large"),
    PartDefault(up_to_kg=45.0, finishing_days=8, cooling_days=0, flask="small"),
)
_HOLDING_PER_KG = 0.02
_GATES_PERCENT = 40.0
_RECOVERY = {"C": 95.0, "Si": 90.0, "Mn": 90.0, "Cr": 98.0, "N": 80.0}


def sample_book(today: dt.date | None = None) -> Book:
    """The plan starts on the first working day from `today`. Its dates are stored as working days from then."""
    today = today or dt.date.today()
    holidays = _next_holidays(today)
    calendar = Calendar(Book(Settings(today), holidays=holidays))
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
            hold=bool(row["hold"]),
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
            finishing_days=int(row["finishing_days"]),
            cavities=int(row["cavities"]),
            scrap_percent=float(row["scrap_percent"]),
            moulding_days=1,
            moulds_per_day=float(row["moulds_per_day"]) if row["moulds_per_day"] else None,
            flask=row["flask"],
            cooling_days=int(row["cooling_days"]),
            gates_share_percent=_GATES_PERCENT,
        )
        for row in _rows("items.csv")
    )
    settings = Settings(
        start,
        horizon_days=5,
        ship_early=True,
        objective=ROLLING,
        foundry_name="Riverbend Steel Castings",
        late_scrap_percent=75.0,
        finishing_spread_days=1.0,
        pattern_cost=20.0,
    )
    finishing = tuple(
        FinishingLot(row["item"], int(row["quantity"]), calendar.after(start, int(row["ready_day"])))
        for row in _rows("finishing.csv")
    )
    return Book(
        settings,
        orders,
        items,
        _ALLOYS,
        _FURNACES,
        _SUPPLIES,
        changeovers=_CHANGEOVERS,
        finishing=finishing,
        holidays=holidays,
        shifts=_SHIFTS,
        flasks=_FLASKS,
        part_defaults=_PART_DEFAULTS,
        materials=tuple(map(_material, _rows("materials.csv"))),
        compositions=tuple(Composition(name, element, float(text)) for name, element, text in _grid("materials.csv")),
        specifications=tuple(_specification(*cell) for cell in _grid("specifications.csv")),
    )


def _next_holidays(today: dt.date) -> tuple[Holiday, ...]:
    names = {(1, 1): _("New Year's Day"), (12, 25): _("Christmas Day")}
    days = (Holiday(dt.date(year, *day), name) for year in (today.year, today.year + 1) for day, name in names.items())
    return tuple(each for each in days if each.date >= today)[: len(names)]


def _material(row: dict[str, str]) -> Material:
    return Material(
        row["material"],
        float(row["price"]),
        float(row["stock_kg"]),
        max_percent=float(row["max_percent"]),
        yield_percent=float(row["yield_percent"]),
        returns_of=row["returns_of"],
        description=_("An example. Use your own analysis and price."),
    )


def _specification(alloy: str, element: str, text: str) -> Specification:
    limits = parse_range(text) or {}
    note = _("Example limits. Check them against your own standards.")
    return Specification(alloy, element, **limits, recovery_percent=_RECOVERY.get(element, 100.0), note=note)


def _grid(name: str) -> list[tuple[str, str, str]]:
    """The row's code, the element and the text of each filled cell under an element."""
    cells = ((next(iter(row.values())), header, text) for row in _rows(name) for header, text in row.items())
    return [(code, header, text) for code, header, text in cells if text and header in SYMBOLS]


def _rows(name: str) -> list[dict[str, str]]:
    with resource("sample", name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
