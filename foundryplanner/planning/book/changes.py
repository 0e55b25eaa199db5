"""A change to a table, in words."""

import enum
from dataclasses import dataclass
from typing import Any

from foundryplanner.i18n import N_, _, number, short_date
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.cells import format_cell
from foundryplanner.model.book.row_edits import RowEdit
from foundryplanner.model.columns import Column
from foundryplanner.planning.book.three_way import Difference, Standing


class ChangeKind(enum.StrEnum):
    NEW = N_("new")
    CHANGED = N_("changed")
    GONE = N_("gone")


@dataclass(frozen=True, slots=True)
class Change:
    kind: ChangeKind
    table: str  # a key of TABLES
    name: str  # the row's codes
    detail: str

    def __str__(self) -> str:
        named = " ".join(filter(None, (_(TABLES[self.table].label), self.name)))
        return f"{named} ({_(self.kind)}): {self.detail}".rstrip(": ")


def describe(edit: RowEdit) -> Change:
    """A changed row by its changed cells, and a new or deleted one by those that it must have."""
    table = TABLES[edit.table]
    row = edit.after or edit.before
    naming = table.key or [name for name in ("order", "item") if name in table.columns]
    name = " · ".join(filter(None, (format_cell(table.columns[each], getattr(row, each)) for each in naming)))
    if edit.before and edit.after:
        changed = (table.columns[each] for each in edit.columns())
        detail = "; ".join(f"{_(c.label)} {_shown(c, edit.before)} → {_shown(c, edit.after)}" for c in changed)
        return Change(ChangeKind.CHANGED, table.name, name, detail)
    others = [column for column in table.columns.values() if column.name not in naming]
    filled = (column for column in others if getattr(row, column.name) != column.default)
    required = [column for column in others if column.required] or filled
    detail = "; ".join(f"{_(column.label)} {_shown(column, row)}" for column in required)
    return Change(ChangeKind.NEW if edit.after else ChangeKind.GONE, table.name, name, detail)


def describe_difference(difference: Difference) -> Change:
    """As `describe`, but a line entered by hand is shown with the order that it may have become."""
    edit = difference.edit
    if difference.standing is not Standing.MATCH:
        return describe(edit)
    line = edit.after
    text = _("Becomes order {order}: {pieces} due on {due}")
    text = text.format(order=line.order, pieces=number(line.quantity), due=short_date(line.due_date))
    name = f"{edit.before.order} · {line.item}"
    return Change(ChangeKind.CHANGED, edit.table, name, f"{text} ({line.customer})" if line.customer else text)


def _shown(column: Column, row: Any) -> str:
    return format_cell(column, getattr(row, column.name)) or "–"
