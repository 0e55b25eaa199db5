"""The project as an import leaves it, with whichever of its differences the planner takes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.row_edits import RowEdit, edits_between, match_rows
from foundryplanner.model.plan import Locks
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import LineKey
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.changes import Change, describe, describe_difference
from foundryplanner.planning.book.order_lines import by_position, is_whole, pieces_in, with_quantity
from foundryplanner.planning.book.three_way import TO_CHOOSE, Difference, Standing

_ORDERS = TABLES["Orders"]
# What an ERP's line takes from its match.
PLANNERS = ("priority", "delivery", "customer", "hold", "release_date", "note")


@dataclass(frozen=True)
class Merge:
    """The differences between a file and the project, and which of them are settled the file's way."""

    before: Project
    imported: Book  # what the next import is compared with
    differences: tuple[Difference, ...]
    taken: frozenset[int]  # indexes of `differences`
    notes: tuple[Change, ...]  # about what the file still lists and has shipped

    @property
    def changes(self) -> tuple[Change, ...]:
        """What `project` does to the book."""
        return (*(describe(self.differences[index].edit) for index in sorted(self.taken)), *self.notes)

    @property
    def doubts(self) -> list[str]:
        """The differences that are the planner's to decide, and how each stands, for those who see no ticks."""
        found = []
        for index, each in enumerate(self.differences):
            if each.standing in TO_CHOOSE:
                taken = index in self.taken
                text = _("Done, but check it: {change}") if taken else _("Not done, and yours to decide: {change}")
                found.append(text.format(change=describe_difference(each)))
        return found

    def choose(self, indexes: Iterable[int], take: bool) -> "Merge":
        """A new line brings its new item with it, and an item that is refused takes its lines away."""
        chosen = set(indexes)
        links = self._needs if take else [(needed, index) for index, needed in self._needs]
        while more := {then for first, then in links if first in chosen} - chosen:
            chosen |= more
        return replace(self, taken=self.taken | chosen if take else self.taken - chosen)

    @cached_property
    def _needs(self) -> list[tuple[int, int]]:
        """Each difference, with the new rows that it cannot do without."""
        new = [(index, each.edit) for index, each in enumerate(self.differences) if each.edit.before is None]
        coded = ((index, edit, TABLES[edit.table].key) for index, edit in new)
        codes = {(edit.table, getattr(edit.after, key[0])): index for index, edit, key in coded if len(key) == 1}
        lines = {delivery_line(edit.after): index for index, edit in new if edit.table == _ORDERS.name}
        found = []
        for index, each in enumerate(self.differences):
            row = each.edit.after
            for column in TABLES[each.edit.table].columns.values() if row else ():
                value = getattr(row, column.name)
                named = (
                    (to, code) for to in column.refers_to for code in (value if isinstance(value, tuple) else [value])
                )
                found += [(index, codes[key]) for key in named if key in codes]
            if each.standing is Standing.MATCH and delivery_line(row) in lines:
                found.append((index, lines[delivery_line(row)]))
        return found

    @cached_property
    def project(self) -> Project:
        book = old = self.before.book
        taken = [self.differences[index] for index in sorted(self.taken)]
        for name in {each.edit.table for each in taken}:
            own = [each for each in taken if each.edit.table == name]
            book = book.with_rows(TABLES[name], _edited(old.rows(TABLES[name]), own))
        matches = [each.edit for each in taken if each.standing is Standing.MATCH]
        edits = [
            edit
            for edit in edits_between(Book(orders=old.orders), Book(orders=book.orders))
            if edit.table == _ORDERS.name
        ]
        edits = [edit for edit in edits if edit.before and all(edit.before != match.before for match in matches)]
        return replace(
            self.before,
            book=book,
            locks=_follow_orders(self.before.locks, book, edits, matches),
            taken_off=(*self.before.taken_off, *_taken_off(edits, old.orders, book.orders)),
            imported=self.imported,
        )


def delivery_line(line: OrderLine) -> LineKey:
    """Its order, due date and item."""
    return line.order, line.due_date, line.item


def _edited(rows: Sequence[Any], taken: list[Difference]) -> tuple[Any, ...]:
    edited: list[Any] = [*rows, *(each.edit.after for each in taken if each.row is None)]
    for each in taken:
        if each.row is None:
            continue
        if each.edit.after is None or each.standing is Standing.MATCH:
            edited[each.row] = None
        else:
            cells = {name: getattr(each.edit.after, name) for name in each.edit.columns()}
            edited[each.row] = replace(edited[each.row], **cells)
    return tuple(
        row for row in (_settled_lines(rows, edited, taken) if taken[0].edit.table == _ORDERS.name else edited) if row
    )


def _settled_lines(rows: Sequence[OrderLine], edited: list[Any], taken: list[Difference]) -> list[OrderLine]:
    """A late cost follows its line's quantity, and a matched line gets what the planner had set by hand."""
    priced = {each.row for each in taken if each.edit.before and each.edit.after and "late_cost" in each.edit.columns()}
    for at, old in enumerate(rows):
        if (line := edited[at]) and at not in priced and is_whole(old) and line.quantity != old.quantity:
            edited[at] = replace(line, late_cost=with_quantity(old, line.quantity).late_cost)
    lines = [line for line in edited if line is not None]
    matched = [each.edit.after for each in taken if each.standing is Standing.MATCH]
    for index, at in match_rows(_ORDERS, lines, matched).items():
        set_by_hand = (name for name in PLANNERS if getattr(matched[index], name) != _ORDERS.columns[name].default)
        lines[at] = replace(lines[at], **{name: getattr(matched[index], name) for name in set_by_hand})
    return lines


def _taken_off(edits: list[RowEdit], old: Sequence[OrderLine], new: Sequence[OrderLine]) -> list[OrderLine]:
    """Pieces that have only moved to another line of their order and item are not taken off."""
    fallen = Counter({position: pieces_in(lines) for position, lines in by_position(old).items()})
    fallen.subtract({position: pieces_in(lines) for position, lines in by_position(new).items()})
    found = []
    for edit in (edit for edit in edits if is_whole(edit.before)):
        line = edit.before
        pieces = min(line.quantity - (edit.after.quantity if edit.after else 0), fallen[line.order, line.item])
        if pieces > 0:
            found.append(replace(line, quantity=pieces))
            fallen[line.order, line.item] -= pieces
    return found


def _follow_orders(locks: Locks, book: Book, edits: list[RowEdit], matches: list[RowEdit]) -> Locks:
    """A must-ship date follows its delivery to a new due date or to the ERP's order, and goes when that does."""
    still_open = {(line.order, line.due_date) for line in book.orders}
    must_ship = []
    for lock in locks.must_ship:
        key = lock.order, lock.due_date
        moves = matches if key in still_open else [*matches, *edits]
        targets = [
            (edit.after.order, edit.after.due_date)
            for edit in moves
            if edit.after and delivery_line(edit.before)[:2] == key
        ]
        must_ship += [
            replace(lock, order=order, due_date=due) for order, due in (key, *targets) if (order, due) in still_open
        ]
    return replace(locks, must_ship=tuple(dict.fromkeys(must_ship)))
