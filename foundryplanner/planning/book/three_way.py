"""Compares a file with the project and with the last import, which tells the planner's edits from the file's news."""

import enum
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from foundryplanner.model.book.row_edits import RowEdit, match_rows
from foundryplanner.model.columns import Table

MASTERS = ("Items", "Alloys", "Products")  # a row of these stays when a file does not name it
_FILE_KNOWS_BEST = {"quantity", "due_date", "start_date", "stock"}  # where there is no last import to go by


class Standing(enum.Enum):
    """Why a file and the project differ."""

    CONFLICT = enum.auto()  # both have changed, or it is not known which has
    MATCH = enum.auto()  # a line entered by hand may be one of the file's
    NEWS = enum.auto()  # only the file has changed
    EDIT = enum.auto()  # only the project has


TO_CHOOSE = (Standing.CONFLICT, Standing.MATCH)  # the planner decides these


@dataclass(frozen=True)
class Difference:
    """One cell or one row, as the edit that would give the project what the file says."""

    edit: RowEdit
    row: int | None  # its index in the project's table; None for a row that only the file has
    standing: Standing
    advised: bool  # whether the edit is made unless the planner says otherwise
    remark: str = ""  # why it is offered, where its standing does not say


def differences(
    table: Table,
    last: Sequence[Any] | None,
    mine: Sequence[Any],
    theirs: Sequence[Any],
    columns_of: Callable[[Any], Collection[str]],
) -> Iterator[Difference]:
    """`last` is None where no import is on record. `columns_of` gives the cells that the file filled in a row."""
    known = last or ()
    last_of_theirs = match_rows(table, known, theirs)
    last_of_mine = match_rows(table, known, mine)
    mine_of_theirs = _pairs(table, mine, theirs, last_of_mine, last_of_theirs)
    for index, row in enumerate(theirs):
        before = known[last_of_theirs[index]] if index in last_of_theirs else None
        columns = [name for name in table.columns if name in columns_of(row)]
        if (at := mine_of_theirs.get(index)) is not None:
            yield from _cells(table, before, mine[at], row, at, columns)
        elif before is None or table.name in MASTERS:
            yield Difference(RowEdit(table.name, None, row), None, Standing.NEWS, True)
        else:  # the planner has deleted it
            changed = _differ(before, row, columns)
            yield Difference(
                RowEdit(table.name, None, row), None, Standing.CONFLICT if changed else Standing.EDIT, changed
            )
    paired = set(mine_of_theirs.values())
    for at, row in enumerate(mine if table.name not in MASTERS else ()):
        if at in paired:
            continue
        if at in last_of_mine:
            edited = _differ(known[last_of_mine[at]], row, {*columns_of(row)} - {"late_cost"})
            standing = Standing.CONFLICT if edited else Standing.NEWS
        else:
            standing = Standing.CONFLICT if last is None else Standing.EDIT
        yield Difference(RowEdit(table.name, row, None), at, standing, at in last_of_mine)


def _pairs(
    table: Table,
    mine: Sequence[Any],
    theirs: Sequence[Any],
    last_of_mine: dict[int, int],
    last_of_theirs: dict[int, int],
) -> dict[int, int]:
    """Rows that come from one row of the last import are a pair, however each has changed. The rest go by likeness."""
    mine_of_last = {before: at for at, before in last_of_mine.items()}
    pairs = {index: mine_of_last[before] for index, before in last_of_theirs.items() if before in mine_of_last}
    own = sorted(set(range(len(mine))) - set(pairs.values()))
    other = [index for index in range(len(theirs)) if index not in pairs]
    rest = match_rows(table, [mine[at] for at in own], [theirs[index] for index in other])
    return pairs | {other[index]: own[at] for index, at in rest.items()}


def _differ(one: Any, other: Any, columns: Collection[str]) -> bool:
    return any(getattr(one, name) != getattr(other, name) for name in columns)


def _cells(table: Table, last: Any, mine: Any, theirs: Any, at: int, columns: list[str]) -> Iterator[Difference]:
    for name in columns:
        own, filed = getattr(mine, name), getattr(theirs, name)
        if own == filed:
            continue
        before = table.columns[name].default if last is None else getattr(last, name)
        if own == before:
            standing = Standing.NEWS
        elif filed == before:
            standing = Standing.EDIT
        else:
            standing = Standing.CONFLICT
        unsure = last is None and standing is Standing.CONFLICT and name in _FILE_KNOWS_BEST
        edit = RowEdit(table.name, mine, replace(mine, **{name: filed}))
        yield Difference(edit, at, standing, standing is Standing.NEWS or unsure)
