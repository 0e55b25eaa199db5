"""Checks a whole book and reports all its problems at once."""

import datetime as dt
import math
from collections.abc import Collection, Iterator
from typing import Any

from rapidfuzz import fuzz, process, utils

from foundryplanner.i18n import _, number, short_date
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.elements import element_key
from foundryplanner.model.book.problems import InputError, Problem
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.rules.calendar_checks import calendar_errors, calendar_warnings
from foundryplanner.model.rules.charge_checks import charge_warnings
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Specification

FIRST_YEAR, LAST_YEAR = 1950, 2200
_MOST_SUGGESTIONS = 200  # a nearest match searches every code, so a wholly wrong column gets only the first few


def validate(book: Book, need_plant: bool = True) -> list[Problem]:
    """Errors and warnings. An order list that has no furnaces yet is checked with `need_plant` off."""
    problems = [problem for table in TABLES.values() for problem in _cells(book, table)]
    bad_cells = {(problem.table, problem.row, problem.column) for problem in problems}
    problems += [problem for table in TABLES.values() for problem in _repeats(book, table, bad_cells)]
    problems += _references(book, bad_cells)
    problems += _between_columns(book, bad_cells)
    problems += calendar_errors(book, {cell[:2] for cell in bad_cells})
    if need_plant and book.items and not book.furnaces and not book.products:
        problems.append(Problem(_("There is no furnace to pour the items from."), "Furnaces"))
    if not problems:
        problems += _mixed_deliveries(book)
        problems += calendar_warnings(book)
        problems += charge_warnings(book)
        if need_plant:
            problems += _unpourable(book)
    return problems


def checked_shop(book: Book) -> Shop:
    """The book, indexed. Raises InputError with all its errors."""
    if errors := [problem for problem in validate(book) if not problem.warning]:
        raise InputError(errors)
    return Shop(book)


def cell_fault(column: Column, value: Any) -> str | None:
    """Why this value cannot stand in this column, or None."""
    if value is None or value == "":
        may_be_blank = not column.required and column.default in (None, "") and not column.computed
        return None if may_be_blank else _("{column} is missing.").format(column=_(column.label))
    cause = _cause(column, value)
    return cause and f"{_(column.label)} “{value}” {cause}"


def _cause(column: Column, value: Any) -> str | None:
    match column.kind:
        case Kind.CODE | Kind.TEXT if not isinstance(value, str):
            return _("is not text.")
        case Kind.INTEGER | Kind.NUMBER:
            return _number_cause(column, value)
        case Kind.DATE if type(value) is not dt.date or not FIRST_YEAR <= value.year <= LAST_YEAR:
            return _("is not a date between {first} and {last}.").format(first=FIRST_YEAR, last=LAST_YEAR)
        case Kind.TIME if not isinstance(value, dt.time):
            return _("is not a time of day, such as 07:00.")
        case Kind.YES_NO if not isinstance(value, bool):
            return _("is neither yes nor no.")
        case Kind.CHOICE if value not in column.choices:
            return _("is not one of: {choices}.").format(choices=", ".join(map(_, column.choices)))
        case Kind.CODES if not isinstance(value, tuple):
            return _("is not a list of codes.")
        case Kind.WEEKDAYS if not (isinstance(value, tuple) and value and set(value) <= set(range(7))):
            return _("is not a list of weekdays, such as Mon-Fri.")
    return None


def _number_cause(column: Column, value: Any) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not -math.inf < value < math.inf:
        return _("is not a number.")
    if column.kind is Kind.INTEGER and not isinstance(value, int):
        return _("is not a whole number.")
    least = -column.maximum if column.minimum is None else column.minimum
    if value < least:
        return _("must be at least {limit}.").format(limit=number(least))
    if value > column.maximum:
        return _("must be at most {limit}.").format(limit=number(column.maximum))
    return None


_Cells = Collection[tuple[str, int | None, str]]


def _cells(book: Book, table: Table) -> Iterator[Problem]:
    for index, row in enumerate(book.rows(table)):
        for name, column in table.columns.items():
            value = getattr(row, name)
            if (value is not column.default or value is None) and (fault := cell_fault(column, value)):
                yield Problem(fault, table.name, index, name)


def _repeats(book: Book, table: Table, bad_cells: _Cells) -> Iterator[Problem]:
    seen = set()
    for index, row in enumerate(book.rows(table) if table.key else ()):
        key = tuple(getattr(row, name) for name in table.key)
        same = (key[0], element_key(key[1])) if "element" in table.key else key  # Chromium is Cr
        if same in seen and not any((table.name, index, name) in bad_cells for name in table.key):
            text = _("“{code}” is listed twice.").format(code=", ".join(str(part) for part in key if part is not None))
            yield Problem(text, table.name, index, table.key[0])
        seen.add(same)


def _references(book: Book, bad_cells: _Cells) -> Iterator[Problem]:
    suggestions = 0
    for table in TABLES.values():
        for name, column in table.columns.items():
            targets = [TABLES[target] for target in column.refers_to]
            known = {getattr(row, target.key[0]) for target in targets for row in book.rows(target)}
            for index, row in enumerate(book.rows(table) if targets else ()):
                value = getattr(row, name)
                for code in value if isinstance(value, tuple) else (value,):
                    if not code or code in known or (table.name, index, name) in bad_cells:
                        continue
                    text = _("“{code}” is not in {table}.").format(code=code, table=_(targets[0].label))
                    suggestions += 1
                    if suggestions <= _MOST_SUGGESTIONS and (match := _nearest(code, known)):
                        text += " " + _("Did you mean “{code}”?").format(code=match)
                    yield Problem(text, table.name, index, name)


def _nearest(code: str, known: Collection[Any]) -> str | None:
    choices = sorted(each for each in known if isinstance(each, str))
    match = process.extractOne(code, choices, scorer=fuzz.ratio, processor=utils.default_process, score_cutoff=55)
    return match[0] if match else None


def _between_columns(book: Book, bad_cells: _Cells) -> Iterator[Problem]:
    items = {row.item for row in book.items}
    for index, product in enumerate(book.products):
        if product.product and product.product in items:
            text = _("“{code}” is both a product and an item.").format(code=product.product)
            yield Problem(text, "Products", index, "product")
    for index, furnace in enumerate(book.furnaces):
        if any(("Furnaces", index, name) in bad_cells for name in ("min_charge_kg", "capacity_kg")):
            continue
        if furnace.min_charge_kg > furnace.capacity_kg:
            text = _("The minimum charge of {least} kg is more than the capacity of {most} kg.")
            text = text.format(least=number(furnace.min_charge_kg), most=number(furnace.capacity_kg))
            yield Problem(text, "Furnaces", index, "min_charge_kg")
    for index, row in enumerate(book.specifications):
        if any(("Specifications", index, name) in bad_cells for name in ("min_percent", "max_percent", "aim_percent")):
            continue
        if fault := reversed_limits(row):
            yield Problem(fault, "Specifications", index, "min_percent")


def reversed_limits(row: Specification) -> str | None:
    """The fault of a minimum above its maximum, or of an aim outside them, or None."""
    if row.aim_percent is not None and not row.min_percent <= row.aim_percent <= row.max_percent:
        return _("The aim of {element} is outside its limits.").format(element=row.element)
    if row.min_percent <= row.max_percent:
        return None
    text = _("The minimum of {element}, {least}%, is above its maximum of {most}%.")
    return text.format(element=row.element, least=number(row.min_percent), most=number(row.max_percent))


def _mixed_deliveries(book: Book) -> Iterator[Problem]:
    first: dict[tuple[str, dt.date], str] = {}
    for index, line in enumerate(book.orders):
        mode = first.setdefault((line.order, line.due_date), line.delivery)
        if mode != line.delivery:
            text = _("Order {order}, due on {due}, mixes complete and partial lines. It is planned as {mode}.")
            text = text.format(order=line.order, due=short_date(line.due_date), mode=_(mode))
            yield Problem(text, "Orders", index, "delivery", warning=True)


def _unpourable(book: Book) -> Iterator[Problem]:
    largest = {
        row.alloy: max((f.capacity_kg for f in book.furnaces if not f.alloys or row.alloy in f.alloys), default=0)
        for row in book.alloys
    }
    ordered = {line.item for line in book.orders if not line.hold}
    ordered |= {part.item for part in book.parts if part.product in ordered}
    for index, item in enumerate(book.items):
        kg = item.weight_kg * item.cavities
        if item.item not in ordered or kg <= largest[item.alloy] + TOLERANCE:
            continue
        if largest[item.alloy]:
            name, text = "weight_kg", _("{item} is left out: a mould takes {kg} kg and the largest furnace {most} kg.")
        else:
            name, text = "alloy", _("{item} is left out: no furnace may melt {alloy}.")
        text = text.format(item=item.item, kg=number(kg), most=number(largest[item.alloy]), alloy=item.alloy)
        yield Problem(text, "Items", index, name, warning=True)
