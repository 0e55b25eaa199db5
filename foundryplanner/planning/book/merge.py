"""Brings a morning's import into the open project, keeping what the planner has set and the shop has booked."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.row_edits import RowEdit, edits_between, match_rows
from foundryplanner.model.columns import Table
from foundryplanner.model.project import Project
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.changes import Change, ChangeKind
from foundryplanner.planning.book.hand_orders import likely_matches
from foundryplanner.planning.book.lag import Lag, restated
from foundryplanner.planning.book.merged import PLANNERS, Merge, delivery_line
from foundryplanner.planning.book.order_lines import pieces_in, with_quantity
from foundryplanner.planning.book.splits import with_cells_following, with_pieces_kept
from foundryplanner.planning.book.three_way import MASTERS, Difference, Standing, differences

_BOOKED = {"stock", "last_alloy"}  # once a day has been closed, the project knows these better than a file does
_ORDERS = TABLES["Orders"]
Columns = Mapping[str, Collection[str]]


def merge(project: Project, book: Book, given: Columns, stated: Columns | None = None) -> Merge:
    """`given` names, for each table, the columns that the file held, and `stated` those that it filled for each item.

    All other cells keep the project's values. So do those that only the planner has changed since the last import.
    """
    found: list[Difference] = []
    notes: tuple[Change, ...] = ()
    for table in TABLES.values():
        if table is _ORDERS and table.name in given:
            found_in_orders, notes = _order_differences(project, book.orders, given[table.name])
            found += found_in_orders
        else:
            found += _differences(table, project, book, given, stated)
    found += _answers(project.book, book, given)
    merged = Merge(project, _as_imported(project.imported, book, given, stated), tuple(found), frozenset(), notes)
    return merged.choose((index for index, each in enumerate(found) if each.advised), take=True)


def _order_differences(
    project: Project, listed: Sequence[OrderLine], columns: Collection[str]
) -> tuple[list[Difference], tuple[Change, ...]]:
    """With notes on the shipments that the file has yet to see."""
    mine = project.book.orders
    lines = restated(project, listed)
    found = list(differences(_ORDERS, lines.last, mine, lines.filed, lambda _line: columns))
    if lines.last is not None:
        found = with_pieces_kept(found, lines.last, mine, lines.filed)
    found = with_cells_following(found, lines.last or (), mine, columns)
    found = _with_matches(found, lines.filed)
    for lag in lines.lags:
        if lag.is_guess and lag.unseen.shipments:
            found += _as_listed(lag, lines.filed)
    return found, tuple(note for lag in lines.lags for note in _notes(lag))


def _notes(lag: Lag) -> Iterator[Change]:
    name = " · ".join(lag.position)
    if lag.listed and (pieces := pieces_in(lag.unseen.shipments)):
        text = _("The file still lists {pieces} that have shipped. They are left out.")
        yield Change(ChangeKind.GONE, _ORDERS.name, name, text.format(pieces=number(pieces)))
    if lag.unexplained:
        text = _("{pieces} have shipped, and the order has changed too. Check that the file no longer counts them.")
        yield Change(ChangeKind.CHANGED, _ORDERS.name, name, text.format(pieces=number(lag.unexplained)))


def _as_listed(lag: Lag, filed: Sequence[OrderLine]) -> Iterator[Difference]:
    """Offers the pieces that were left out as shipped, in case the customer has ordered as many again."""
    remark = _("These pieces seem to have shipped. Tick it if they were ordered again.")
    kept = [line for line in filed if (line.order, line.item) == lag.position]
    kept_of = match_rows(_ORDERS, kept, lag.listed)
    for index, line in enumerate(lag.listed):
        left = kept[kept_of[index]].quantity if index in kept_of else 0
        if left < line.quantity:
            edit = RowEdit(_ORDERS.name, None, with_quantity(line, line.quantity - left))
            yield Difference(edit, None, Standing.CONFLICT, False, remark)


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


def _with_matches(found: list[Difference], filed: Sequence[OrderLine]) -> list[Difference]:
    """Offers the ERP's line for each that only the project has."""
    by_hand = [(index, each) for index, each in enumerate(found) if each.edit.after is None and not each.advised]
    added = {delivery_line(each.edit.after) for each in found if each.edit.before is None and each.advised}
    new = {line for line in filed if delivery_line(line) in added}
    found = list(found)
    for at, line in likely_matches([each.edit.before for _index, each in by_hand], filed, new).items():
        index, own = by_hand[at]
        kept = {
            name: getattr(own.edit.before, name)
            for name in PLANNERS
            if getattr(line, name) == _ORDERS.columns[name].default
        }
        found[index] = Difference(replace(own.edit, after=replace(line, **kept)), own.row, Standing.MATCH, False)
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
