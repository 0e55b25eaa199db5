"""From records to a checked book: each item once, its alloys, and the plant's tables where the file has none."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.findings import Finding, Spot
from foundryplanner.exchange.importing.notation.codes import plain
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.columns import Table
from foundryplanner.model.rules.validation import validate
from foundryplanner.model.tables import Alloy

Records = dict[str, list[Record]]  # by table
_ABOUT_A_PART = ITEMS.columns.keys() - {"item", "description", *ORDERS.columns}


class _Spellings:
    """The spelling in which a code was first met. Codes that a table lists separately stay apart."""

    def __init__(self, codes: Iterable[Any]) -> None:
        self._exact = dict.fromkeys(code for code in codes if isinstance(code, str))
        self._first = {plain(code): code for code in reversed(self._exact)}

    def known(self, code: Any) -> Any:
        if isinstance(code, tuple):
            return tuple(map(self.known, code))
        return code if not code or code in self._exact else self._first.get(plain(code), code)

    def meet(self, code: str) -> str:
        return code if code in self._exact else self._first.setdefault(plain(code), code)


def assemble(
    records: Records, flat: bool, plant: Book, need_plant: bool | None
) -> tuple[Book, list[Finding], dict[str, frozenset[str]]]:
    """Also gives the columns that the file filled for each item. `flat` says that the lines describe their items."""
    findings: list[Finding] = []
    records = dict(records)
    # A file with both items and alloys is a whole catalogue; any other adds to the plant's.
    base = plant.items if not (records.get("Items") and records.get("Alloys")) else ()
    book = plant
    for name, found in records.items():
        if TABLES[name] is SETTINGS:
            book = replace(book, settings=replace(book.settings, **found[0].values))
        elif TABLES[name] is not ITEMS:
            book = book.with_rows(TABLES[name], tuple(_row(TABLES[name], record.values) for record in found))
    sources: dict[str, list[Record]] = {}
    telling = [each for each in records.get("Orders", ()) if flat or not _ABOUT_A_PART.isdisjoint(each.values)]
    if flat or telling or "Items" in records:
        catalogue = _Catalogue(replace(book, items=base), records.get("Items", []), findings)
        for record in (*records.get("Items", ()), *telling):
            catalogue.add(record, flat)
        book, records["Items"], sources = catalogue.finish(derive_alloys="Alloys" not in records)
    book = _with_known_spellings(book, records)
    if "Specifications" in records and "Alloys" not in records:
        new = dict.fromkeys(row.alloy for row in book.specifications if row.alloy)
        have = {row.alloy for row in book.alloys}
        book = replace(book, alloys=(*book.alloys, *(Alloy(code) for code in new if code not in have)))
    for problem in validate(book, bool(book.furnaces) if need_plant is None else need_plant):
        found = records.get(problem.table, [])
        record = found[problem.row] if problem.row is not None and problem.row < len(found) else None
        if record is None:
            findings.append(Finding(str(replace(problem, warning=False)), Spot(), problem.warning))
        elif record.values.get(problem.column, "") is not None:
            about = sources.get(record.values.get("item", ""), []) if problem.table == "Items" else [record]
            lines = tuple(each.line for each in about) if problem.table in ("Orders", "Items") else ()
            findings.append(Finding(problem.message, record.spot(problem.column), problem.warning, lines))
    stated = {each.values["item"]: frozenset(each.values) for each in records.get("Items", ())}
    return book, findings, stated


def _row(table: Table, values: dict[str, Any]) -> Any:
    given = {name: values.get(name) for name, each in table.columns.items() if each.required or name in values}
    return table.row_type(**given)


class _Catalogue:
    """Gathers what the part master and the order lines say of each item."""

    def __init__(self, book: Book, master: list[Record], findings: list[Finding]) -> None:
        self._book = book
        self._findings = findings
        self._listed = {record.line for record in master}
        self._codes = _Spellings([*(each.values.get("item") for each in master), *(each.item for each in book.items)])
        self._known = {plain(each.values.get("item")) for each in master} | {plain(each.item) for each in book.items}
        self._alloys = _Spellings(alloy.alloy for alloy in book.alloys)
        self._products = {plain(each.product) for each in book.products if each.product}
        self._items: dict[str, Record] = {}
        self._sources: dict[str, list[Record]] = {}
        self._clashes: list[tuple[str, Finding]] = []

    def add(self, record: Record, flat: bool) -> None:
        """A line that gives no alloy or weight makes no new item, but may give a known one its stock."""
        code = record.values.get("item")
        listed = record.line in self._listed
        if not code or (not listed and plain(code) in self._products):
            return
        described = any(name in record.values for name in ("alloy", "weight_kg"))
        names = ITEMS.columns.keys() - {"item"}
        if not listed and not described and (self._listed or not flat):
            names = _ABOUT_A_PART & record.values.keys()
            if not names or plain(code) not in self._known:
                return
        code = self._codes.meet(code)
        if code not in self._items:
            self._items[code] = Record(record.line, {"item": code}, dict(record.spots), record.columns)
        item = self._items[code]
        self._sources.setdefault(code, []).append(record)
        for name in names & record.values.keys():
            value, first = record.values[name], item.values.get(name)
            if name == "alloy" and value:
                value = self._alloys.meet(value)
            if first is None:
                item.values[name] = value
                item.spots[name] = record.spot(name)
            elif value is not None and name not in ("description", "part_note") and not _equal(value, first):
                self._clashes.append((code, _clash(item, name, value, record.spot(name))))

    def finish(self, derive_alloys: bool) -> tuple[Book, list[Record], dict[str, list[Record]]]:
        lines = {code: tuple(each.line for each in self._sources[code]) for code, _clash in self._clashes}
        self._findings += [replace(clash, lines=lines[code]) for code, clash in self._clashes]
        known = {item.item: item for item in self._book.items}
        items = []
        for code, record in self._items.items():
            given = {name: value for name, value in record.values.items() if value is not None}
            items.append(replace(known.pop(code), **given) if code in known else _row(ITEMS, given))
        book = replace(self._book, items=(*items, *known.values()))
        if derive_alloys:
            have = {alloy.alloy for alloy in book.alloys}
            new = dict.fromkeys(item.alloy for item in items if item.alloy and item.alloy not in have)
            book = replace(book, alloys=(*book.alloys, *map(Alloy, new)))
        return book, list(self._items.values()), self._sources


def _equal(one: Any, other: Any) -> bool:
    return math.isclose(one, other, rel_tol=1e-6) if isinstance(one, float) else bool(one == other)


def _clash(item: Record, name: str, value: Any, spot: Spot) -> Finding:
    text = {
        "weight_kg": _("“{item}” has two weights: {value} kg here and {other} kg in {place}."),
        "alloy": _("“{item}” has two alloys: {value} here and {other} in {place}."),
    }.get(name) or _("“{item}” has two values for {column}: {value} here and {other} in {place}.")
    value, other = (each if isinstance(each, str) else number(each) for each in (value, item.values[name]))
    label = _(ITEMS.columns[name].label)
    return Finding(
        text.format(item=item.values["item"], column=label, value=value, other=other, place=item.spot(name)), spot
    )


def _with_known_spellings(book: Book, records: Records) -> Book:
    for table in (TABLES[name] for name in records if TABLES[name] is not SETTINGS):
        for name, column in table.columns.items():
            if column.refers_to:
                targets = [TABLES[target] for target in column.refers_to]
                codes = _Spellings(getattr(row, each.key[0]) for each in targets for row in book.rows(each))
                rows = [(row, codes.known(getattr(row, name))) for row in book.rows(table)]
                fixed = (row if code == getattr(row, name) else replace(row, **{name: code}) for row, code in rows)
                book = book.with_rows(table, tuple(fixed))
    return book
