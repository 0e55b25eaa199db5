"""Brings a morning's import into the open project, keeping what the planner has set and the shop has booked."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.row_edits import edits_between
from foundryplanner.model.columns import Table
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import LineKey
from foundryplanner.model.project.history import ClosedDay, ShipmentRecord
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.changes import Change, ChangeKind
from foundryplanner.planning.book.hand_orders import likely_matches
from foundryplanner.planning.book.merged import PLANNERS, Merge
from foundryplanner.planning.book.order_lines import balances, lowered
from foundryplanner.planning.book.three_way import MASTERS, Difference, Standing, differences

_BOOKED = {"stock", "last_alloy"}  # once a day has been closed, the project knows these better than a file does
_ORDERS = TABLES["Orders"]
Columns = Mapping[str, Collection[str]]


def merge(project: Project, book: Book, given: Columns, stated: Columns | None = None) -> Merge:
    """`given` names, for each table, the columns that the file held, and `stated` those that it filled for each item.

    All other cells keep the project's values. So do those that only the planner has changed since the last import.
    """
    shipped = _not_yet_reflected(project.history, book.orders) if _ORDERS.name in given else {}
    filed = replace(book, orders=lowered(book.orders, shipped))
    found = [each for table in TABLES.values() for each in _differences(table, project, filed, given, stated)]
    found += _answers(project.book, book, given)
    found = _with_matches(found, filed.orders, project.book.orders, given.get(_ORDERS.name, ()))
    note = _("The file still lists {pieces} that have shipped. They are left out.")
    notes = tuple(
        Change(ChangeKind.GONE, _ORDERS.name, f"{order} · {item}", note.format(pieces=number(pieces)))
        for (order, _due, item), pieces in shipped.items()
    )
    merged = Merge(project, _as_imported(project.imported, book, given, stated), tuple(found), frozenset(), notes)
    return merged.choose((index for index, each in enumerate(found) if each.advised), take=True)


def _differences(
    table: Table, project: Project, filed: Book, given: Columns, stated: Columns | None
) -> Iterator[Difference]:
    booked = bool(project.history)
    if (table.name not in given and table.name not in MASTERS) or (
        booked and table.name in ("In finishing", "Moulds on hand")
    ):
        return
    columns = set(given.get(table.name, ())) - (_BOOKED if booked else set())
    if table is SETTINGS and booked and filed.settings.start_date < project.book.settings.start_date:
        columns.discard("start_date")
    last = project.imported.rows(table) if project.imported else None
    if last and table is _ORDERS:
        last = lowered(last, _not_yet_reflected(project.history, last))

    def columns_of(row: Any) -> Collection[str]:
        return columns if stated is None or table.name != "Items" else columns.intersection(stated.get(row.item, ()))

    yield from differences(table, last, project.book.rows(table), filed.rows(table), columns_of)


def _answers(old: Book, new: Book, given: Columns) -> list[Difference]:
    """What the reading added to the project's own tables: Part defaults, alloys' spellings and the objective."""
    spellings = {row.alloy: row.spellings for row in new.alloys if row.spellings}
    answered = replace(
        old,
        settings=replace(old.settings, objective=old.settings.objective or new.settings.objective),
        alloys=tuple(replace(row, spellings=spellings.get(row.alloy, row.spellings)) for row in old.alloys),
        part_defaults=new.part_defaults or old.part_defaults,
    )
    own = {"Settings": "objective", "Alloys": "spellings"}
    edits = edits_between(old, answered)
    return [
        Difference(edit, old.rows(TABLES[edit.table]).index(edit.before) if edit.before else None, Standing.NEWS, True)
        for edit in edits
        if (own[edit.table] not in given.get(edit.table, ()) if edit.table in own else edit.table not in given)
    ]


def _with_matches(
    found: list[Difference], filed: Sequence[OrderLine], mine: Sequence[OrderLine], columns: Collection[str]
) -> list[Difference]:
    """Offers the ERP's line for each that only the project has, and makes new lines like the rest of their order."""
    orders = [(index, each) for index, each in enumerate(found) if each.edit.table == _ORDERS.name]
    by_hand = [(index, each) for index, each in orders if each.edit.after is None and not each.advised]
    new = {each.edit.after for _index, each in orders if each.edit.before is None and each.advised}
    found = list(found)
    for at, line in likely_matches([each.edit.before for _index, each in by_hand], filed, new).items():
        index, own = by_hand[at]
        kept = {
            name: getattr(own.edit.before, name)
            for name in PLANNERS
            if getattr(line, name) == _ORDERS.columns[name].default
        }
        found[index] = Difference(replace(own.edit, after=replace(line, **kept)), own.row, Standing.MATCH, False)
    siblings: dict[str, list[OrderLine]] = defaultdict(list)
    for line in mine:
        siblings[line.order].append(line)
    for index, each in orders:
        if each.edit.before is None and (others := siblings.get(each.edit.after.order)):
            shared = {
                name: getattr(others[-1], name) for name in ("priority", "delivery", "customer") if name not in columns
            }
            shared |= {"hold": True} if "hold" not in columns and all(line.hold for line in others) else {}
            found[index] = replace(each, edit=replace(each.edit, after=replace(each.edit.after, **shared)))
    return found


def _as_imported(last: Book | None, book: Book, given: Columns, stated: Columns | None) -> Book:
    """The last import, overlaid with what this file says and with nothing that the project lent it."""
    imported = last or Book()
    for table in (TABLES[name] for name in given):
        rows = book.rows(table)
        if table.name == "Items":
            known = {item.item: item for item in imported.items}
            blank = table.row_type(**{name: column.default for name, column in table.columns.items()})
            for item in rows:
                if columns := given["Items"] if stated is None else stated.get(item.item):
                    known[item.item] = replace(
                        known.get(item.item, blank), **{name: getattr(item, name) for name in {"item", *columns}}
                    )
            rows = tuple(known.values())
        elif table is SETTINGS:
            rows = (replace(imported.settings, **{name: getattr(book.settings, name) for name in given[table.name]}),)
        imported = imported.with_rows(table, rows)
    return imported


def _not_yet_reflected(history: Sequence[ClosedDay], lines: Sequence[OrderLine]) -> Counter[LineKey]:
    """A line that shows the balance it had before a booked shipment lags behind that one and all later ones."""
    records: dict[LineKey, list[ShipmentRecord]] = defaultdict(list)
    for day in history:
        for record in day.shipments:
            records[record.order, record.due_date, record.item].append(record)
    behind: Counter[LineKey] = Counter()
    for key, listed in balances(lines).items():
        since = 0
        for record in reversed(records.get(key, ())):
            since += record.quantity
            if record.open_before == listed:
                behind[key] = min(since, listed)
                break
    return behind
