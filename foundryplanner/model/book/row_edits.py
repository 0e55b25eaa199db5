"""The difference between two books, row by row, and how to carry it over to a third."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.columns import Table

# Tables whose rows may repeat are matched by the closest likeness first. A blank line number is like no other.
_LIKENESS = {
    "Orders": (
        ("order", "item", "line", "due_date", "quantity"),
        ("order", "item", "line", "due_date"),
        ("order", "item", "line"),
        ("order", "item", "due_date", "quantity"),
        ("order", "item", "due_date"),
        ("order", "item", "quantity"),
        ("order", "item"),
    ),
    "In finishing": (("item", "ready_date"),),
    "Shifts": (("supply", "weekday", "start"), ("supply", "weekday")),
    "Downtime": (("furnace", "from_date"), ("furnace", "to_date")),
}


@dataclass(frozen=True, slots=True)
class RowEdit:
    table: str
    before: Any  # None for a new row
    after: Any  # None for a deleted row

    def columns(self) -> list[str]:
        """Those that differ between the two rows."""
        return [name for name in TABLES[self.table].columns if getattr(self.before, name) != getattr(self.after, name)]


def match_rows(table: Table, old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """For each new row that stands for an old one, the old one's index."""
    matched: dict[int, int] = {}
    for key in _LIKENESS.get(table.name, (table.key,)):
        taken = set(matched.values())
        free: dict[tuple[Any, ...], deque[int]] = defaultdict(deque)
        for index, row in enumerate(old):
            if index not in taken and ("line" not in key or row.line):
                free[tuple(getattr(row, name) for name in key)].append(index)
        for index, row in enumerate(new):
            if index not in matched and (alike := free.get(tuple(getattr(row, name) for name in key))):
                matched[index] = alike.popleft()
    return matched


def edits_between(old: Book, new: Book) -> tuple[RowEdit, ...]:
    """The edits that turn `old` into `new`."""
    edits = []
    for table in TABLES.values():
        before, after = old.rows(table), new.rows(table)
        if before != after:
            matched = match_rows(table, before, after)
            pairs = [(before[matched[n]] if n in matched else None, row) for n, row in enumerate(after)]
            pairs += [(before[n], None) for n in sorted(set(range(len(before))) - set(matched.values()))]
            edits += [RowEdit(table.name, one, other) for one, other in pairs if one != other]
    return tuple(edits)


def apply_edits(book: Book, edits: Iterable[RowEdit]) -> Book:
    """Only the cells that an edit changed are set. An edit of a row that has since gone is passed over."""
    by_table: dict[str, list[RowEdit]] = defaultdict(list)
    for edit in edits:
        by_table[edit.table].append(edit)
    for name, own in by_table.items():
        table = TABLES[name]
        rows = list(book.rows(table))
        changes = [edit for edit in own if edit.before is not None]
        for position, index in match_rows(table, rows, [edit.before for edit in changes]).items():
            edit = changes[position]
            rows[index] = edit.after and replace(rows[index], **{c: getattr(edit.after, c) for c in edit.columns()})
        rows = [row for row in rows if row is not None]
        added = [edit.after for edit in own if edit.before is None]
        replaced = set(match_rows(table, rows, added).values()) if table.key else set()
        book = book.with_rows(table, (*(row for n, row in enumerate(rows) if n not in replaced), *added))
    return book
