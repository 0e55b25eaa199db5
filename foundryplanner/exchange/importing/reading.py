"""Reads an opened file as a book, as far as that goes, and says what stands in the way."""

import threading
from dataclasses import dataclass, field, replace

from foundryplanner.exchange.importing import remarks
from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.assembly import Records, assemble
from foundryplanner.exchange.importing.fields import ITEMS, ORDERS
from foundryplanner.exchange.importing.findings import Finding, Question, Spot
from foundryplanner.exchange.importing.formats import Source
from foundryplanner.exchange.importing.grid import Budget
from foundryplanner.exchange.importing.layout import Layout
from foundryplanner.exchange.importing.lines import Lines, Skip, find_lines
from foundryplanner.exchange.importing.records import RecordReader, setting_cells, settings_record
from foundryplanner.exchange.importing.roles import assign_roles
from foundryplanner.exchange.importing.values import Values
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, Book


@dataclass
class Reading:
    layouts: list[Layout]
    findings: list[Finding]
    questions: list[Question]
    skipped: dict[str, dict[int, Skip]] = field(default_factory=dict)  # by sheet and row
    given: dict[str, frozenset[str]] = field(default_factory=dict)  # by table, the columns that the file held
    book: Book | None = None  # None while there is a fault or an open question

    def layout_of(self, sheet: str) -> Layout | None:
        return next((layout for layout in self.layouts if layout.sheet.name == sheet), None)

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.warning]

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if not question.answered]


def interpret(
    source: Source,
    options: ImportOptions,
    plant: Book | None = None,
    *,
    need_plant: bool | None = None,
    advise: bool = False,
    stop: threading.Event | None = None,
) -> Reading:
    """With `need_plant` None the furnaces are checked if there are any.

    With `advise`, a fault names the command-line option that mends it. Raises Cancelled soon after `stop` is set.
    """
    budget = Budget(stop or threading.Event())
    roles = assign_roles(source.sheets, options, budget)
    reading = Reading(roles.layouts, roles.findings, [*filter(None, [source.question]), *roles.questions])
    plant = plant or Book()
    _check_columns(reading, plant, options, advise)
    whole = not reading.faults
    tables = [find_lines(each, budget) for each in reading.layouts if each.table is not SETTINGS and not each.missing]
    for lines in tables:
        reading.skipped[lines.layout.sheet.name] = lines.skipped
        _settle_hidden_rows(lines, reading, options)
    records = _records(tables, reading, options, budget)
    if whole:
        flat = _note_given(reading, records)
        book = _assembled(reading, records, flat, plant, need_plant, options.skip_bad_rows, budget)
        reading.book = None if reading.faults or reading.open_questions else book
    order = {sheet.name: index for index, sheet in enumerate(source.sheets)}
    findings = {(each.spot, each.message): each for each in reading.findings}.values()
    reading.findings = sorted(findings, key=lambda each: (order.get(each.spot.sheet, -1), *each.spot[1:]))
    return reading


def _describes_items(layout: Layout) -> set[str]:
    columns = {"weight_kg" if name == "net_weight" else name for name in layout.columns}
    return columns & ITEMS.columns.keys() if columns & {"alloy", "weight_kg"} else set()


def _check_columns(reading: Reading, plant: Book, options: ImportOptions, advise: bool) -> None:
    masters = [layout for layout in reading.layouts if layout.table.name in ("Items", "Products")]
    for index, layout in enumerate(reading.layouts):
        if layout.table is SETTINGS:
            continue
        missing = layout.missing
        if layout.table is ORDERS and not (masters or plant.items or plant.products) and _has_rows(layout):
            missing += [name for name in ("alloy", "weight_kg") if name not in _describes_items(layout)]
        elif layout.table is ORDERS and any("weight_kg" in each.columns for each in masters):
            # The part master's poured weights make the list's net weights needless.
            kept = {name: at for name, at in layout.columns.items() if name not in ("net_weight", "yield")}
            layout = reading.layouts[index] = replace(layout, columns=kept)
        reading.findings += [remarks.missing_column(layout, name, advise) for name in missing]
        if advise and missing and not layout.missing:
            text = _("An order list without alloys and weights needs a sheet of items, or --plant.")
            reading.findings.append(Finding(text, Spot(layout.sheet.name)))
        reading.findings += remarks.about_columns(layout)
        reading.questions += remarks.column_questions(layout, options)


def _has_rows(layout: Layout) -> bool:
    return bool(layout.sheet.grid.index[-1] > layout.header.last_row)


def _settle_hidden_rows(lines: Lines, reading: Reading, options: ImportOptions) -> None:
    sheet = lines.layout.sheet
    if rows := [line.row for line in lines.lines if line.row in sheet.hidden_rows]:
        reading.questions.append(remarks.hidden_rows_question(sheet.name, rows, bool(options.hidden_rows)))
        if options.hidden_rows == "skip":
            lines.skipped.update(dict.fromkeys(rows, Skip.HIDDEN))
            lines.lines = [line for line in lines.lines if line.row not in sheet.hidden_rows]


def _records(tables: list[Lines], reading: Reading, options: ImportOptions, budget: Budget) -> Records:
    """A table with no lines counts as absent, but for Orders."""
    sheets = [layout.sheet for layout in reading.layouts if layout.table is SETTINGS]
    settings = [cell for sheet in sheets for cell in setting_cells(sheet, reading.findings)]
    values = Values(tables, settings, options)
    records: Records = {}
    if settings:
        records[SETTINGS.name] = [settings_record(settings, sheets[0].epoch_1904, values, reading.findings)]
    for lines in tables:
        reader = RecordReader(lines, values, options)
        found = reader.read(reading.findings, budget)
        if found or lines.layout.table is ORDERS:
            records.setdefault(lines.layout.table.name, []).extend(found)
        reading.findings += [*remarks.about_rows(lines), *remarks.outlying_dates(found)]
        if reader.subtracts_deliveries:
            reading.findings.append(remarks.deliveries_subtracted(lines.layout))
        if not found and lines.layout.table is ORDERS and len(reading.layouts) == 1:
            reading.findings.append(Finding(_("There are no order lines."), Spot(lines.layout.sheet.name), True))
    reading.questions += values.questions
    return records


def _note_given(reading: Reading, records: Records) -> bool:
    """Fills in `given`, and says whether the order lines describe their items."""
    given: dict[str, set[str]] = {}
    flat = False
    for layout in reading.layouts:
        table = layout.table
        if table.name in records:
            held = records[table.name][0].values if table is SETTINGS else layout.columns
            given.setdefault(table.name, set()).update(table.columns.keys() & held.keys())
        if table.name in records and table in (ORDERS, ITEMS) and (about := _describes_items(layout)):
            given.setdefault(ITEMS.name, set()).update(about)
            flat |= table is ORDERS
    if "alloy" in given.get(ITEMS.name, ()):
        given.setdefault("Alloys", {"alloy"})
    reading.given = {name: frozenset(columns) for name, columns in given.items()}
    return flat


def _assembled(
    reading: Reading, records: Records, flat: bool, plant: Book, need_plant: bool | None, skip_bad: bool, budget: Budget
) -> Book:
    """Leaving out an item leaves its order lines without one, so the book is put together until nothing more goes."""
    left_out: list[Finding] = []
    while True:
        budget.spend()
        book, found = assemble(records, flat, plant, need_plant)
        bad = [each for each in (*reading.findings, *found) if skip_bad and each.lines and not each.warning]
        if not bad:
            break
        left_out += bad
        gone = {line for lines in {id(each.lines): each.lines for each in bad}.values() for line in lines}
        records = {name: [each for each in rows if each.line not in gone] for name, rows in records.items()}
        reading.findings = [each for each in reading.findings if each.warning or not each.lines]
        for line in gone:
            reading.skipped[line.sheet][line.row] = Skip.BAD
    reading.findings += found
    for each in left_out:
        text = _("Left out: {cause}") if len(each.lines) == 1 else _("Left out, with all rows of the item: {cause}")
        reading.findings.append(replace(each, message=text.format(cause=each.message), warning=True))
    if left_out and records.get(ORDERS.name) == []:
        reading.findings.append(Finding(_("Every order line has a fault, so none is left."), Spot()))
    return book
