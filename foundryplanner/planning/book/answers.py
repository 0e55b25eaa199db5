"""Puts a shop's list of furnaces or of flasks into its project."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.columns import Table
from foundryplanner.model.project import Project
from foundryplanner.planning.book.codes import renamed, without
from foundryplanner.planning.book.plant import unused_name, with_supply_like

SHARES_WITH = "shares_with"  # a cell that names another furnace on the same power source


class Entry(NamedTuple):
    """A row as the planner left it."""

    was: str  # its code before, or blank where it is new
    cells: Mapping[str, Any]  # by column; those that the table does not have are passed over


def with_entries(project: Project, table: Table, entries: Sequence[Entry]) -> Project:
    """The table has just these rows. Each keeps its other cells, and a new code is followed wherever the old stood."""
    key = table.key[0]
    codes = [entry.cells[key] for entry in entries]
    if twice := next((code for code in codes if codes.count(code) > 1), None):
        raise InputError(_("“{code}” is listed twice.").format(code=twice))
    kept = {entry.was for entry in entries}
    gone = {index for index, row in enumerate(project.book.rows(table)) if getattr(row, key) not in kept}
    project = replace(project, book=without(project.book, table, gone))
    renamings = {entry.was: entry.cells[key] for entry in entries if entry.was not in ("", entry.cells[key])}
    for old in renamings:  # by way of a code that none has, as two may have changed places
        project = renamed(project, table, old, f"\0{old}")
    for old, new in renamings.items():
        project = renamed(project, table, f"\0{old}", new)
    known = {getattr(row, key): row for row in project.book.rows(table)}
    blank = table.row_type(**{name: column.default for name, column in table.columns.items()})
    rows = []
    for entry in entries:
        cells = {name: value for name, value in entry.cells.items() if name in table.columns}
        rows.append(replace(known.get(entry.cells[key], blank), **cells))
    return replace(project, book=project.book.with_rows(table, tuple(rows)))


def sharing(book: Book) -> dict[str, str]:
    """For each furnace, the first on its power source. It is blank for that first one."""
    first: dict[str, str] = {}
    found = {}
    for row in book.furnaces:
        found[row.furnace] = first.get(row.supply, "")
        first.setdefault(row.supply, row.furnace)
    return found


def with_furnaces(project: Project, entries: Sequence[Entry]) -> Project:
    """Furnaces that share power get one source, and each other its own. A new source copies the hours of an old one."""
    before = project.book
    project = with_entries(project, TABLES["Furnaces"], entries)
    book = project.book
    old_supply = {row.furnace: row.supply for row in book.furnaces}
    new_supply: dict[str, str] = {}
    for group in _groups({entry.cells["furnace"]: entry.cells[SHARES_WITH] for entry in entries}):
        own = [old_supply[name] for name in group if old_supply[name]]
        supply = next((name for name in own if name not in new_supply.values()), "")
        if not supply:
            supply = unused_name(group[0], {row.supply for row in book.supplies})
            book = with_supply_like(book, own[0] if own else book.supplies[0].supply, supply)
        new_supply |= dict.fromkeys(group, supply)
    book = replace(book, furnaces=tuple(replace(row, supply=new_supply[row.furnace]) for row in book.furnaces))
    idle = {row.supply for row in before.furnaces} - set(new_supply.values())
    gone = {index for index, row in enumerate(book.supplies) if row.supply in idle}
    return replace(project, book=without(book, TABLES["Supplies"], gone))


def _groups(partners: Mapping[str, str]) -> list[list[str]]:
    """The furnaces that share power, also by way of a third."""
    named = {name.casefold(): name for name in partners} | {name: name for name in partners}
    group_of = {name: name for name in partners}
    for name, typed in partners.items():
        partner = named.get(typed or name) or named.get(typed.casefold())
        if partner is None:
            text = _("{furnace} shares power with “{other}”, which is not in this list.")
            raise InputError(text.format(furnace=name, other=typed))
        joined = group_of[name]
        group_of = {each: group_of[partner] if group == joined else group for each, group in group_of.items()}
    return [[name for name in partners if group_of[name] == group] for group in dict.fromkeys(group_of.values())]
