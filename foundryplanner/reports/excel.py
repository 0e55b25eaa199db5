"""Workbooks: the export of a plan, a book alone, and the empty template."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from foundryplanner.exchange.atomic import replacing
from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.cells import format_cell, plain_cell
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import Shop
from foundryplanner.reports import plan_lists, shop_lists
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.report import Report
from foundryplanner.reports.worksheet import add_sheet, escaped

_ALLOY_TINTS = ("BBD7F0", "FFD8A8", "C3E6C0", "F5C2C2", "D9CCEE", "FFF0A8", "BFE8E4", "F3CDE6", "DDD0C0", "DDDDDD")


def write_export(path: Path, shop: Shop, plan: Plan, revision: int = 0) -> None:
    """The plan, the shop's lists and then the input tables, so that the file opens again as the same book."""
    report = Report(shop, plan, revision)
    workbook = _new_workbook()
    for cell in add_sheet(workbook, plan_lists.summary(report))["B"]:
        cell.alignment = Alignment(horizontal="left", wrap_text=True)
    _add_gantt(workbook, report)
    for listing in (
        plan_lists.heat_list(report),
        plan_lists.pour_list(report),
        plan_lists.delivery_list(report),
        *([plan_lists.assembly_list(report)] if plan.assemblies else []),
        shop_lists.moulding_list(report),
        shop_lists.metal_list(report),
        shop_lists.shipping_list(report),
        shop_lists.late_list(report),
    ):
        add_sheet(workbook, listing)
    for sheet in workbook.worksheets:
        _stamp(sheet, report)
    _add_book(workbook, shop.book)
    _save(workbook, path)


def write_book(path: Path, book: Book) -> None:
    """The canonical workbook. Empty tables are left out, but for Orders."""
    workbook = _new_workbook()
    _add_book(workbook, book)
    _save(workbook, path)


def write_template(path: Path) -> None:
    """Every table, empty, with a note on each header and a sheet that lists all the notes."""
    workbook = _new_workbook()
    notes: list[Row] = [
        (table.name, column.name, _note(column)) for table in TABLES.values() for column in table.columns.values()
    ]
    advice = _("Fill in Orders, Items, Alloys, Furnaces and Supplies. The other sheets may stay empty.")
    fields = (Field(_("Sheet")), Field(_("Column")), Field(_("Meaning")))
    add_sheet(workbook, Listing(_("Notes"), fields, [(None, None, advice), *notes]))
    for table in TABLES.values():
        if table is SETTINGS:
            sheet = add_sheet(workbook, _settings([(name, column.default) for name, column in table.columns.items()]))
        else:
            sheet = _add_table(workbook, table, Book())
        for index, column in enumerate(table.columns.values(), 1):
            cell = sheet.cell(index + 1, 1) if table is SETTINGS else sheet.cell(1, index)
            cell.comment = Comment(_note(column), "FoundryPlanner", height=120, width=300)
            if column.required:
                cell.fill = PatternFill("solid", fgColor="B85400")
    _save(workbook, path)


def _note(column: Column) -> str:
    parts = [_(column.label) + (f" ({_(column.unit)})." if column.unit else "."), _(column.help)]
    if column.required:
        parts.append(_("Required."))
    elif blank := _(column.blank) or format_cell(column, column.default):
        parts.append(_("Blank means: {value}.").format(value=blank))
    if column.choices:
        parts.append(f"({', '.join(column.choices)})")
    return " ".join(parts)


def _add_book(workbook: Workbook, book: Book) -> None:
    settings = [(name, getattr(book.settings, name)) for name in SETTINGS.columns]
    add_sheet(workbook, _settings([(name, value) for name, value in settings if value not in (None, "")]))
    for table in TABLES.values():
        if table is not SETTINGS and (book.rows(table) or table.name == "Orders"):
            _add_table(workbook, table, book)


def _settings(values: list[tuple[str, object]]) -> Listing:
    rows = [(name, plain_cell(SETTINGS.columns[name], value)) for name, value in values]
    return Listing(SETTINGS.name, (Field("setting"), Field("value")), rows)


def _add_table(workbook: Workbook, table: Table, book: Book) -> Worksheet:
    columns = table.columns.values()
    rows = [[plain_cell(column, getattr(row, column.name)) for column in columns] for row in book.rows(table)]
    sheet = add_sheet(workbook, Listing(table.name, [Field(name) for name in table.columns], rows))
    for index, column in enumerate(columns, 1):
        if column.kind in (Kind.CODE, Kind.CODES):  # so that a code typed later keeps its zeros
            sheet.column_dimensions[get_column_letter(index)].number_format = "@"
    return sheet


def _add_gantt(workbook: Workbook, report: Report) -> None:
    """A row for each day and furnace and a column for each heat, tinted by alloy."""
    heats = report.heats()
    lanes = sorted({(heat.day, heat.furnace) for heat in heats})
    by_lane = [[heat for heat in heats if (heat.day, heat.furnace) == lane] for lane in lanes]
    most = max(map(len, by_lane), default=0)
    fields = [Field(_("Date")), Field(_("Furnace")), *(Field(f"{_('Heat')} {n + 1}") for n in range(most))]
    rows: list[Row] = [
        (
            *(day_name(day), furnace),
            *(f"{heat.start:%H:%M}  {heat.alloy}  {number(heat.facts.kg, 0)} kg" for heat in lane),
            *[None] * (most - len(lane)),
        )
        for (day, furnace), lane in zip(lanes, by_lane, strict=True)
    ]
    sheet = add_sheet(workbook, Listing(_("Gantt"), fields, rows))
    tints = {alloy: _ALLOY_TINTS[index % len(_ALLOY_TINTS)] for index, alloy in enumerate(report.shop.alloys)}
    for row, lane in enumerate(by_lane, 2):
        for column, heat in enumerate(lane, 3):
            sheet.cell(row, column).fill = PatternFill("solid", fgColor=tints[heat.alloy])


def _stamp(sheet: Worksheet, report: Report) -> None:
    """The page header, in which `&` starts a code and Excel allows 255 characters."""
    if (header := sheet.oddHeader) is not None:
        header.left.text = escaped(report.foundry[:60]).replace("&", "&&")
        header.center.text = "&A"
        header.right.text = f"{_('Revision')} {report.revision} · &D &T · &P/&N"


def _new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "FoundryPlanner"
    return workbook


def _save(workbook: Workbook, path: Path) -> None:
    with replacing(path) as temporary:
        workbook.save(temporary)
