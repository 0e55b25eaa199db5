"""Brings a morning's import into the open project, keeping what the planner has set and the shop has booked."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from foundryplanner.i18n import _, number
from foundryplanner.model.actuals import LineKey
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.columns import Table
from foundryplanner.model.history import ClosedDay, ShipmentRecord
from foundryplanner.model.plan import Locks
from foundryplanner.model.project import Project
from foundryplanner.model.row_edits import RowEdit, edits_between, match_rows
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.changes import Change, ChangeKind, describe
from foundryplanner.planning.book.order_lines import balances, lowered

_MASTERS = ("Items", "Alloys", "Products")  # a row of these stays when a file does not name it
_BOOKED = {"stock", "last_alloy"}  # once a day has been closed, the project knows these better than a file does


@dataclass(frozen=True)
class Merged:
    project: Project
    changes: tuple[Change, ...]


def merge(project: Project, book: Book, given: Mapping[str, Collection[str]]) -> Merged:
    """`given` names, for each table, the columns that the file held. All other cells keep the project's values."""
    old, booked = project.book, bool(project.history)
    shipped = _not_yet_reflected(project.history, book.orders) if "Orders" in given else {}
    book = replace(book, orders=lowered(book.orders, shipped))
    new = old
    for name, table in TABLES.items():
        if (name in given or name in _MASTERS) and not (booked and name == "In finishing"):
            columns = set(given.get(name, ())) - (_BOOKED if booked else set())
            new = new.with_rows(table, _merged_rows(table, old.rows(table), book.rows(table), columns))
    if booked:
        start = max(old.settings.start_date, new.settings.start_date)
        new = replace(new, settings=replace(new.settings, start_date=start))
    edits = edits_between(old, new)
    orders = [edit for edit in edits if edit.table == "Orders" and edit.before]
    note = _("The file still lists {pieces} that have shipped. They are left out.")
    notes = [
        Change(ChangeKind.GONE, "Orders", f"{order} · {item}", note.format(pieces=number(pieces)))
        for (order, _due, item), pieces in shipped.items()
    ]
    merged = replace(
        project,
        book=new if edits else old,
        locks=_follow_orders(project.locks, new, orders),
        taken_off=(*project.taken_off, *_taken_off(orders)),
    )
    return Merged(merged, (*map(describe, edits), *notes))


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


def _merged_rows(table: Table, old: Sequence[Any], new: Sequence[Any], columns: set[str]) -> tuple[Any, ...]:
    matched = match_rows(table, old, new)
    if table.name == "Orders":
        siblings = {line.order: line for line in old}
        return tuple(
            _merged_line(old[matched[n]], line, columns)
            if n in matched
            else _like_its_order(line, siblings.get(line.order), columns)
            for n, line in enumerate(new)
        )
    updated = {index: _updated(old[index], new[n], columns) for n, index in matched.items()}
    kept = [updated.get(index, row) for index, row in enumerate(old) if index in updated or table.name in _MASTERS]
    return (*kept, *(row for n, row in enumerate(new) if n not in matched))


def _updated(old: Any, new: Any, columns: set[str]) -> Any:
    return replace(old, **{name: getattr(new, name) for name in columns})


def _merged_line(old: OrderLine, new: OrderLine, columns: set[str]) -> OrderLine:
    line: OrderLine = _updated(old, new, columns - ({"priority"} if new.priority == 1 else set()))
    if "late_cost" not in columns and isinstance(old.late_cost, float) and isinstance(old.quantity, int):
        return replace(line, late_cost=old.late_cost * line.quantity / max(old.quantity, 1))
    return line


def _like_its_order(line: OrderLine, sibling: OrderLine | None, columns: set[str]) -> OrderLine:
    return _updated(line, sibling, {"priority", "delivery", "customer"} - columns) if sibling else line


def _taken_off(edits: list[RowEdit]) -> list[OrderLine]:
    left = [(edit.before, edit.after.quantity if edit.after else 0) for edit in edits]
    return [
        replace(line, quantity=line.quantity - rest)
        for line, rest in left
        if isinstance(line.quantity, int) and line.quantity > rest
    ]


def _follow_orders(locks: Locks, book: Book, edits: list[RowEdit]) -> Locks:
    """A must-ship date follows its delivery to a new due date, and goes when the delivery does."""
    still_open = {(line.order, line.due_date) for line in book.orders}
    moved = {(edit.before.order, edit.before.due_date): edit.after.due_date for edit in edits if edit.after}
    must_ship = []
    for lock in locks.must_ship:
        if (key := (lock.order, lock.due_date)) in still_open:
            must_ship.append(lock)
        elif key in moved:
            must_ship.append(replace(lock, due_date=moved[key]))
    return replace(locks, must_ship=tuple(must_ship))
