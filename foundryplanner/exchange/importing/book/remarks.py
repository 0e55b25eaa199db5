"""What the user is told and asked about a sheet's columns and about the rows that were passed over."""

import re
import statistics
from collections.abc import Iterator
from itertools import islice

from foundryplanner.exchange.importing.findings import Finding, Question, Spot, row_list, shortened
from foundryplanner.exchange.importing.grid import cell_text, letters
from foundryplanner.exchange.importing.notation.dates import full_dates, half_converted, looks_like_date
from foundryplanner.exchange.importing.notation.fields import fields_of
from foundryplanner.exchange.importing.notation.numbers import amounts
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.table.lines import Lines, Skip
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import N_, _, ngettext, number, short_date
from foundryplanner.model.columns import Kind

_SKIPPED = {
    Skip.TOTAL: N_("Total rows skipped ({count}): {rows}."),
    Skip.NOTE: N_("Rows skipped that hold no line ({count}): {rows}."),
    Skip.HIDDEN: N_("Hidden rows skipped ({count}): {rows}."),
    Skip.CLOSED: N_("Rows skipped that have nothing left to deliver ({count}): {rows}."),
    Skip.CANCELLED: N_("Cancelled rows skipped ({count}): {rows}."),
}
_MOST_QUOTED = 12
_FAR_DAYS = 3 * 365


def column_name(layout: Layout, column: int) -> str:
    text = layout.header.text(column)
    return f"{letters(column)} “{shortened(text)}”" if text else letters(column)


def missing_column(layout: Layout, name: str) -> Question:
    """Offers first the columns that are not read and whose cells are of the right kind."""
    field = fields_of(layout.table.name)[name]
    likely = [at for at in layout.spare_columns if _could_hold(layout, at, field.kind)][:_MOST_QUOTED]
    choices = [(name, at, layout.described(at)) for at in likely]
    if name == "weight_kg":
        choices += [("net_weight", at, f"{_('Net weight')} = {layout.described(at)}") for at in likely]
    if name == "order":
        choices.append((name, 0, _("none: each customer's or item's lines are one order")))
    return layout.question(_("No column was found for {column}.").format(column=_(field.label)), name, 0, choices)


def _could_hold(layout: Layout, column: int, kind: Kind) -> bool:
    cells = [cell for cell in layout.sheet.column(column, layout.header.last_row, 60).values() if cell is not None]
    if kind is Kind.DATE:
        fitting = sum(map(looks_like_date, cells))
    elif kind in (Kind.INTEGER, Kind.NUMBER):
        fitting = sum(any(amounts(cell)) for cell in cells)
    else:
        fitting = sum(not isinstance(cell, float) and not full_dates(cell) for cell in cells)
    return 2 * fitting > len(cells)


def all_columns(layout: Layout) -> Finding:
    """What a command's user needs to answer a question with a column's letter."""
    listed = "".join(f"\n  {letters(at)}  {layout.described(at)}" for at in layout.all_columns)
    return Finding(_("The columns, with some of their cells:") + listed, Spot(layout.sheet.name))


def about_columns(layout: Layout) -> Iterator[Finding]:
    yield from layout.notes
    for name, column in layout.columns.items():
        if name in layout.guessed:
            text = _("“{header}” was read as {column}.")
            text = text.format(header=layout.header.text(column), column=_(fields_of(layout.table.name)[name].label))
            yield Finding(text, layout.header_spot(column), warning=True)
    if unread := [at for at in layout.spare_columns if at not in (layout.kept or ())]:
        names = ", ".join(column_name(layout, column) for column in unread)
        yield Finding(_("Columns not read: {columns}.").format(columns=names), Spot(layout.sheet.name), warning=True)


def column_questions(layout: Layout) -> Iterator[Question]:
    for name, columns in layout.rivals.items():
        if name in layout.columns:
            choices = [(name, each, layout.described(each)) for each in columns]
            text = _("Several columns could hold {column}.").format(column=_(fields_of(layout.table.name)[name].label))
            assumed = layout.described(columns[0]) if name == "item" and _is_plainly_the_item(layout) else ""
            yield layout.question(text, name, columns[0], choices, assumed)
    yield from layout.questions


def _is_plainly_the_item(layout: Layout) -> bool:
    """Whether the column is called just that, and holds codes that cannot be the numbers of lines."""
    cells = layout.sheet.column(layout.columns["item"], layout.header.last_row, 60).values()
    coded = all(re.search(r"\d", cell_text(cell)) and not amounts(cell) for cell in cells if cell is not None)
    return coded and layout.title("item").casefold() == "item"


def hidden_rows_question(sheet: str, rows: list[int], answered: bool) -> Question:
    text = ngettext("{count} row is hidden: {rows}.", "{count} rows are hidden: {rows}.", len(rows))
    choices = (("read", _("read them too")), ("skip", _("leave them out")))
    return Question("hidden_rows", text.format(count=len(rows), rows=row_list(rows)), Spot(sheet), choices, answered)


def about_rows(lines: Lines) -> Iterator[Finding]:
    layout = lines.layout
    here = Spot(layout.sheet.name)
    for skip, text in _SKIPPED.items():
        if rows := sorted(row for row, why in lines.skipped.items() if why is skip):
            listed = row_list(rows)
            if skip in (Skip.TOTAL, Skip.NOTE) and len(rows) <= _MOST_QUOTED:
                listed = ", ".join(_quoted_row(layout, row) for row in rows)
            yield Finding(_(text).format(count=number(len(rows)), rows=listed), here, warning=True)
    for row in lines.reordered[:1]:
        text = _("The header is repeated here with its columns in another order. Put this part on a sheet of its own.")
        yield Finding(text, here._replace(row=row))
    if lines.continued:
        text = _("Rows that take their order from the row above ({count}): {rows}.")
        yield Finding(text.format(count=number(len(lines.continued)), rows=row_list(lines.continued)), here, True)
    if half_converted([line.cells.get("due_date") for line in lines.lines]):
        text = _("Only days up to 12 are real dates here. Check that the spreadsheet did not swap their day and month.")
        yield Finding(text, layout.header_spot(layout.columns.get("due_date", 0)), warning=True)


def held_rows(records: list[Record]) -> Iterator[Finding]:
    if held := [record.line for record in records if record.values.get("hold") is True]:
        text = _("Rows on hold, which stay in the book and are not planned ({count}): {rows}.")
        rows = {line.row for line in held}
        yield Finding(text.format(count=number(len(rows)), rows=row_list(rows)), Spot(held[0].sheet), warning=True)


def outlying_dates(records: list[Record]) -> Iterator[Finding]:
    """A mistyped or cut-off year is still a date."""
    dated = [(date, record) for record in records if (date := record.values.get("due_date"))]
    usual = statistics.median_low(date for date, _record in dated) if dated else None
    for date, record in islice((each for each in dated if abs((each[0] - usual).days) > _FAR_DAYS), _MOST_QUOTED):
        text = _("The due date {date} lies years from the others.").format(date=short_date(date))
        yield Finding(text, record.spot("due_date"), warning=True)


def deliveries_subtracted(layout: Layout) -> Finding:
    text = _("The pieces already delivered were taken off the quantities.")
    return Finding(text, layout.header_spot(layout.columns["delivered"]), warning=True)


def _quoted_row(layout: Layout, row: int) -> str:
    cells = layout.sheet.row(row)
    column = next((column for column, cell in cells.items() if any(map(str.isalpha, cell_text(cell)))), min(cells))
    return f"{letters(column)}{row} “{shortened(cell_text(cells[column]), 30)}”"
