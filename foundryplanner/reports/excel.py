"""Workbooks: the export of a plan, a book alone, and the empty template."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.cells import format_cell, plain_cell
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import ROLLING
from foundryplanner.planning.book.usage import uses_column
from foundryplanner.planning.dates.forecast import Forecast
from foundryplanner.reports import plan_lists, shop_lists
from foundryplanner.reports.charge_lists import charge_list, purchase_list
from foundryplanner.reports.finishing_list import finishing_list
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.report import LATE_MARK, Report, TimedHeat
from foundryplanner.reports.worksheet import add_sheet, escaped, save_workbook

_ALLOY_TINTS = ("BBD7F0", "FFD8A8", "C3E6C0", "F5C2C2", "D9CCEE", "FFF0A8", "BFE8E4", "F3CDE6", "DDD0C0", "DDDDDD")
_READ_TAB = "1F6FB2"
_BOOK_TAB = "A6A6A6"
_WRITTEN_IF_CHANGED = ("firmness", "longest_wait_days")  # settings that say nothing about most books


def write_export(
    path: Path,
    shop: Shop,
    plan: Plan,
    revision: int = 0,
    locks: Locks | None = None,
    ahead: Forecast | None = None,
    project: Project | None = None,
) -> None:
    """The summary, the sheets that people read, hidden details, and the book, so that the file opens again."""
    report = Report(shop, plan, revision, locks, ahead, project)
    finishing = finishing_list(report)
    read = [
        (shop_lists.late_list(report), _("For sales: what is late or at risk, and why")),
        (plan_lists.delivery_list(report), _("For sales: when every order is expected")),
        (plan_lists.pour_list(report), _("For the melter: what each heat pours")),
        (shop_lists.moulding_list(report), _("For the moulders: the moulds of each day")),
        *([(finishing, _("For finishing: the lots, least slack first"))] if finishing.rows else []),
        *([(plan_lists.assembly_list(report), _("For assembly: each day's products"))] if plan.assemblies else []),
        (shop_lists.shipping_list(report), _("For dispatch: what ships each day")),
        *([(purchase_list(report.charges), _("For the buyer: what runs out"))] if shop.book.materials else []),
    ]
    workbook = _new_workbook()
    _add_summary(workbook, report, {listing.title: purpose for listing, purpose in read})
    for listing, _purpose in read:
        add_sheet(workbook, listing)
    for sheet in workbook.worksheets:
        sheet.sheet_properties.tabColor = _READ_TAB
    for listing in (
        plan_lists.heat_list(report),
        shop_lists.metal_list(report),
        *([charge_list(report.charges)] if shop.book.materials else []),
    ):
        add_sheet(workbook, listing)
    _add_gantt(workbook, report)
    for sheet in workbook.worksheets[1 + len(read) :]:
        sheet.sheet_state = "hidden"
    for sheet in workbook.worksheets:
        _stamp(sheet, report)
    first_table = len(workbook.worksheets)
    _add_book(workbook, shop.book)
    for sheet in workbook.worksheets[first_table:]:
        sheet.sheet_properties.tabColor = _BOOK_TAB
    save_workbook(workbook, path)


def _add_summary(workbook: Workbook, report: Report, purposes: Mapping[str, str]) -> None:
    """Under the figures stands a link to each sheet that people read."""
    summary = plan_lists.summary(report)
    links = [(f"→ {title}", purpose) for title, purpose in purposes.items()]
    more = (
        _("Other sheets"),
        _("The grey ones hold the book. For the Gantt and other details, right-click a tab and choose Unhide."),
    )
    sheet = add_sheet(workbook, replace(summary, rows=[*summary.rows, (None, None), *links, more]))
    for cell in sheet["B"]:
        cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        if isinstance(cell.value, int | float):
            cell.number_format = "#,##0" if cell.value == round(cell.value) else "#,##0.0#"
    for row, title in enumerate(purposes, len(summary.rows) + 3):
        cell = sheet.cell(row, 1)
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{title}'!A1")
        cell.font = Font(name="Calibri", size=11, color=_READ_TAB, underline="single")


def write_book(path: Path, book: Book) -> None:
    """The canonical workbook. Empty tables but Orders are left out, and so are unused specialist columns."""
    workbook = _new_workbook()
    _add_book(workbook, book)
    save_workbook(workbook, path)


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
            usual = {name: column.default for name, column in table.columns.items()}
            sheet = _add_settings(workbook, usual | {"objective": ROLLING})
        else:
            sheet = _add_table(workbook, table.name, list(table.columns.values()), ())
        for index, column in enumerate(table.columns.values(), 1):
            cell = sheet.cell(index + 1, 1) if table is SETTINGS else sheet.cell(1, index)
            cell.comment = Comment(_note(column), "FoundryPlanner", height=120, width=300)
            if column.required:
                cell.fill = PatternFill("solid", fgColor="B85400")
    save_workbook(workbook, path)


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
    for table in TABLES.values():
        columns = [column for column in table.columns.values() if uses_column(book, table, column)]
        if table is SETTINGS:
            values = {column: getattr(book.settings, column.name) for column in columns}
            _add_settings(
                workbook, {each.name: value for each, value in values.items() if _says_something(each, value)}
            )
        elif book.rows(table) or table.name == "Orders":
            _add_table(workbook, table.name, columns, book.rows(table))


def _says_something(setting: Column, value: object) -> bool:
    return value not in (None, "") and not (setting.name in _WRITTEN_IF_CHANGED and value == setting.default)


def _add_settings(workbook: Workbook, values: Mapping[str, object]) -> Worksheet:
    rows = [(name, plain_cell(SETTINGS.columns[name], value)) for name, value in values.items()]
    return add_sheet(workbook, Listing(SETTINGS.name, (Field("setting"), Field("value")), rows))


def _add_table(workbook: Workbook, name: str, columns: Sequence[Column], rows: Sequence[object]) -> Worksheet:
    fields = [Field(column.name, code=column.kind in (Kind.CODE, Kind.CODES)) for column in columns]
    cells = [[plain_cell(column, getattr(row, column.name)) for column in columns] for row in rows]
    return add_sheet(workbook, Listing(name, fields, cells))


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
            *(_gantt_cell(report, heat) for heat in lane),
            *[None] * (most - len(lane)),
        )
        for (day, furnace), lane in zip(lanes, by_lane, strict=True)
    ]
    sheet = add_sheet(workbook, Listing(_("Gantt"), fields, rows))
    tints = {alloy: _ALLOY_TINTS[index % len(_ALLOY_TINTS)] for index, alloy in enumerate(report.shop.alloys)}
    for row, lane in enumerate(by_lane, 2):
        for column, heat in enumerate(lane, 3):
            sheet.cell(row, column).fill = PatternFill("solid", fgColor=tints[heat.alloy])


def _gantt_cell(report: Report, heat: TimedHeat) -> str:
    text = f"{heat.clock(heat.start)}  {heat.alloy}  {number(heat.facts.kg, 0)} kg"
    if mark := report.mark(heat):
        return f"{text}  {mark} {_('late') if mark == LATE_MARK else _('at risk')}"
    return text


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
