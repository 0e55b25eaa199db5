"""Reads an opened file as a book, as far as that goes, and says what stands in the way."""

import threading
from dataclasses import dataclass, field, replace

from foundryplanner.exchange.importing.book import remarks
from foundryplanner.exchange.importing.book.assembly import Records, assemble
from foundryplanner.exchange.importing.book.new_parts import give_one_alloy, usual_yield_question, with_defaults
from foundryplanner.exchange.importing.book.roles import assign_roles
from foundryplanner.exchange.importing.findings import Finding, Question, Spot
from foundryplanner.exchange.importing.formats import Source
from foundryplanner.exchange.importing.grid import Budget, Cell, cell_text
from foundryplanner.exchange.importing.notation.codes import Known, plain
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, WEIGHTS
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.table.lines import Lines, Skip, find_lines
from foundryplanner.exchange.importing.values.alloys import join_spellings, with_spellings
from foundryplanner.exchange.importing.values.conversion import Values
from foundryplanner.exchange.importing.values.element_grids import grid_records, in_the_file
from foundryplanner.exchange.importing.values.pieces import stock_of_cast_pieces, unpack
from foundryplanner.exchange.importing.values.records import Record, RecordReader, setting_cells, settings_record
from foundryplanner.exchange.importing.values.unit_columns import unit_faults, with_units
from foundryplanner.exchange.importing.values.weights import count_pieces, settle_weights, weight_unit
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, Book
from foundryplanner.model.tables import ROLLING

_WORKED_OUT = {"line_weight", "mould_weight"}
_SHORT_SHEET = 30  # rows of a sheet that is not read and may be a cover or a legend


@dataclass
class Reading:
    layouts: list[Layout]
    findings: list[Finding]
    questions: list[Question]
    skipped: dict[str, dict[int, Skip]] = field(default_factory=dict)  # by sheet and row
    given: dict[str, frozenset[str]] = field(default_factory=dict)  # by table, the columns that the file held
    stated: dict[str, frozenset[str]] = field(default_factory=dict)  # by item, the columns that the file filled
    book: Book | None = None  # None while there is a fault or an open question

    def layout_of(self, sheet: str) -> Layout | None:
        return next((layout for layout in self.layouts if layout.sheet.name == sheet), None)

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.warning]

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if not question.answered and not question.optional]

    @property
    def is_order_list(self) -> bool:
        """As against a whole book, which has its own settings or plant, or is written as the program writes one."""
        tables = {layout.table.name for layout in self.layouts}
        own = ITEMS.name in tables and all(layout.canonical for layout in self.layouts)
        return ORDERS.name in tables and not tables & {SETTINGS.name, "Furnaces", "Products"} and not own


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

    With `advise` it reads for a command, which goes on where a question has an answer that may well be right.
    Raises Cancelled soon after `stop` is set.
    """
    budget = Budget(stop or threading.Event())
    plant = plant or Book()
    roles = assign_roles(source.sheets, options, Known.of(plant), budget)
    layouts = list(map(with_units, roles.layouts))
    reading = Reading(layouts, roles.findings, [*filter(None, [source.question]), *roles.questions])
    whole = _check_columns(reading, plant, options, advise) and not reading.faults
    listed = (each for each in reading.layouts if each.table is not SETTINGS and not each.elements)
    tables = [find_lines(each, budget) for each in listed if not each.missing]
    for lines in tables:
        reading.skipped[lines.layout.sheet.name] = lines.skipped
        _settle_hidden_rows(lines, reading, options)
    records = _records(tables, _loose_notes(source, reading), plant, reading, options, budget)
    for layout in reading.layouts:
        reading.findings += unit_faults(layout)
        if layout.elements and (found := grid_records(layout, reading.findings)):
            records.setdefault(layout.table.name, []).extend(found)
    whole &= all(each.answered for each in reading.questions if each.option == "one_alloy")
    if whole:
        flat = _note_given(reading, records)
        joined = _join_alloys(reading, records, plant, options)
        book = _assembled(reading, records, flat, plant, need_plant, options.skip_bad_rows, budget)
        book = _completed(with_spellings(book, joined), reading, plant, options)
    if advise:
        reading.questions = [replace(each, optional=True) if each.assumed else each for each in reading.questions]
    if whole and not reading.faults and not reading.open_questions:
        reading.book = book
    order = {sheet.name: index for index, sheet in enumerate(source.sheets)}
    findings = {(each.spot, each.message): in_the_file(each, layouts) for each in reading.findings}.values()
    reading.findings = sorted(findings, key=lambda each: (order.get(each.spot.sheet, -1), *each.spot[1:]))
    return reading


def _about_items(layout: Layout) -> set[str]:
    """The columns of Items that the sheet gives."""
    return {"weight_kg" if name in WEIGHTS else name for name in layout.fields} & ITEMS.columns.keys()


def _is_flat(layout: Layout) -> bool:
    """Whether an order list can bring new items."""
    return bool(_about_items(layout) & {"alloy", "weight_kg"})


def _check_columns(reading: Reading, plant: Book, options: ImportOptions, advise: bool) -> bool:
    """Whether every sheet has the columns that it needs."""
    masters = [layout for layout in reading.layouts if layout.table.name in ("Items", "Products")]
    complete = True
    for index, layout in enumerate(reading.layouts):
        if layout.table is SETTINGS:
            continue
        layout = reading.layouts[index] = _without_needless(layout, reading, plant, options)
        missing = layout.missing
        alone = layout.table is ORDERS and not (masters or plant.items or plant.products) and _has_rows(layout)
        if alone and not layout.weight:
            missing.append("weight_kg")
        complete &= not missing
        reading.questions += [remarks.missing_column(layout, name) for name in missing]
        if advise and missing and not layout.missing:
            text = _("An order list without alloys and weights needs a sheet of items, or --plant.")
            reading.findings.append(Finding(text, Spot(layout.sheet.name)))
        reading.findings += remarks.about_columns(layout)
        reading.questions += remarks.column_questions(layout)
    return complete


def _without_needless(layout: Layout, reading: Reading, plant: Book, options: ImportOptions) -> Layout:
    """Poured weights that are known beat those worked out from a list, and a flask means nothing without Flasks."""
    tables = {each.table.name: each for each in reading.layouts}
    needless = set()
    if layout.table is ORDERS and "weight_kg" in tables.get(ITEMS.name, layout).columns and ITEMS.name in tables:
        needless |= {"net_weight", "yield", "line_weight", "mould_weight"}
    elif layout.table is ORDERS and plant.items and layout.weight in _WORKED_OUT and layout.lacks_alloy:
        brings_parts = layout.new_share > (0 if options.one_alloy else 0.5)
        needless |= set() if brings_parts else _WORKED_OUT - layout.chosen
    if layout.table in (ORDERS, ITEMS) and not (plant.flasks or "Flasks" in tables or layout.canonical):
        needless.add("flask")
    layout = replace(layout, columns={name: at for name, at in layout.columns.items() if name not in needless})
    needless = {"description"} if layout.table is ORDERS and not _is_flat(layout) else set()
    return replace(layout, columns={name: at for name, at in layout.columns.items() if name not in needless})


def _loose_notes(source: Source, reading: Reading) -> list[tuple[Cell, Spot]]:
    sheets = (each for each in source.sheets if len(each.grid) <= _SHORT_SHEET and not reading.layout_of(each.name))
    rows = ((sheet, int(row)) for sheet in sheets for row in sheet.grid.index if len(sheet.row(row)) <= 2)
    return [(" ".join(map(cell_text, sheet.row(row).values())), Spot(sheet.name, row)) for sheet, row in rows]


def _has_rows(layout: Layout) -> bool:
    return bool(layout.sheet.grid.index[-1] > layout.header.last_row)


def _settle_hidden_rows(lines: Lines, reading: Reading, options: ImportOptions) -> None:
    sheet = lines.layout.sheet
    if rows := [line.row for line in lines.lines if line.row in sheet.hidden_rows]:
        reading.questions.append(remarks.hidden_rows_question(sheet.name, rows, bool(options.hidden_rows)))
        if options.hidden_rows == "skip":
            lines.skipped.update(dict.fromkeys(rows, Skip.HIDDEN))
            lines.lines = [line for line in lines.lines if line.row not in sheet.hidden_rows]


def _records(
    tables: list[Lines],
    notes: list[tuple[Cell, Spot]],
    plant: Book,
    reading: Reading,
    options: ImportOptions,
    budget: Budget,
) -> Records:
    """A table with no lines counts as absent, but for Orders."""
    sheets = [layout.sheet for layout in reading.layouts if layout.table is SETTINGS]
    settings = [cell for sheet in sheets for cell in setting_cells(sheet, reading.findings)]
    values = Values(tables, settings, options, plant.settings.start_date if plant.orders else None)
    records: Records = {}
    if settings:
        records[SETTINGS.name] = [settings_record(settings, sheets[0].epoch_1904, values, reading.findings)]
    for lines in sorted(tables, key=lambda lines: lines.layout.table is ORDERS):  # they may need the items' weights
        unit, told, asked = weight_unit(lines, notes, options)
        reader = RecordReader(lines, values, options, unit)
        found = reader.read(reading.findings, budget)
        said = [*told, *asked, *reader.notes, *reader.questions, *unpack(lines.layout, found, options)]
        said += settle_weights(lines.layout, found, options, plant.part_defaults)
        if lines.layout.lacks_alloy and lines.layout.weight in _WORKED_OUT - lines.layout.chosen:
            _keep_known_weights(found, lines.layout.known)
        said += give_one_alloy(lines.layout, found, options, tables)
        reading.findings += [each for each in said if isinstance(each, Finding)]
        reading.questions += [each for each in said if isinstance(each, Question)]
        if lines.layout.table is ORDERS:
            found = _in_pieces(found, lines, records.get(ITEMS.name, []), plant, reading)
            reading.findings += stock_of_cast_pieces(lines.layout, found)
        if found or lines.layout.table is ORDERS:
            records.setdefault(lines.layout.table.name, []).extend(found)
        reading.findings += [*remarks.about_rows(lines), *remarks.outlying_dates(found)]
        if not lines.layout.canonical:
            reading.findings += remarks.held_rows(found)
        if reader.subtracts_deliveries:
            reading.findings.append(remarks.deliveries_subtracted(lines.layout))
        if not found and lines.layout.table is ORDERS and len(reading.layouts) == 1:
            reading.findings.append(Finding(_("There are no order lines."), Spot(lines.layout.sheet.name), True))
    reading.questions += values.questions
    return records


def _keep_known_weights(found: list[Record], known: Known) -> None:
    for record in found:
        if known.items.get(plain(record.values.get("item"))):
            record.values.pop("weight_kg", None)


def _in_pieces(found: list[Record], lines: Lines, master: list[Record], plant: Book, reading: Reading) -> list[Record]:
    if not lines.layout.columns.keys() & {"open_kg", "delivered_kg", "unit"}:
        return found
    known = {item.item: item.weight_kg for item in plant.items}
    known |= {
        each.values["item"]: kg
        for each in (*master, *found)
        if each.values.get("item") and (kg := each.values.get("weight_kg"))
    }
    reading.findings += count_pieces(found, known)
    lines.skipped |= {each.line.row: Skip.CLOSED for each in found if each.values.get("quantity") == 0}
    return [each for each in found if each.values.get("quantity") != 0]


def _join_alloys(reading: Reading, records: Records, plant: Book, options: ImportOptions) -> dict[str, str]:
    listed = {each.values.get("alloy"): each.values.get("spellings") for each in records.get("Alloys", ())}
    listed = listed or {row.alloy: row.spellings for row in plant.alloys}
    known = {alloy: spellings or () for alloy, spellings in listed.items() if alloy}
    if "Alloys" not in records:  # a canonical sheet of items lists its alloys as it means them
        exact = {layout.sheet.name for layout in reading.layouts if layout.canonical and not plant.alloys}
        known |= {
            each.values["alloy"]: ()
            for each in records.get("Items", ())
            if each.line.sheet in exact and each.values.get("alloy")
        }
    joined, questions = join_spellings([*records.get("Items", ()), *records.get("Orders", ())], known, options)
    reading.questions += questions
    return joined


def _completed(book: Book, reading: Reading, plant: Book, options: ImportOptions) -> Book:
    """Gives new parts their defaults, and makes an order list's plan a rolling one."""
    known = {item.item for item in plant.items}
    whole_book = not reading.is_order_list and not known and options.finishing_days is None
    says_all = whole_book and all(layout.canonical for layout in reading.layouts if layout.table is ITEMS)
    new = {} if says_all else {item: columns for item, columns in reading.stated.items() if item not in known}
    book, questions = with_defaults(book, new, options, ask=reading.is_order_list)
    has_yield = any(row.yield_percent for row in plant.part_defaults)
    if questions and not has_yield and all(each.option != "yield_percent" for each in reading.questions):
        questions.append(usual_yield_question(options))
    reading.questions += questions
    if reading.is_order_list and not book.settings.objective:
        book = replace(book, settings=replace(book.settings, objective=ROLLING))
    return book


def _note_given(reading: Reading, records: Records) -> bool:
    """Fills in `given`, and says whether the order lines describe their items."""
    given: dict[str, set[str]] = {}
    flat = False
    for layout in reading.layouts:
        table = layout.table
        if table.name in records:
            held = set(records[table.name][0].values) if table is SETTINGS else layout.fields
            held |= {"hold"} if held & {"status", "order_status"} else set()
            held |= {name for each in records[table.name] for name in each.values} if layout.elements else set()
            held |= {name for name, column in table.columns.items() if column.required}
            given.setdefault(table.name, set()).update(table.columns.keys() & held)
        if table.name in records and table in (ORDERS, ITEMS):
            about = _about_items(layout) | {name for each in records[table.name] for name in each.values}
            about &= ITEMS.columns.keys() - (set() if _is_flat(layout) else {"description"})
            if about - {"item"}:
                given.setdefault(ITEMS.name, set()).update(about)
            flat |= table is ORDERS and _is_flat(layout)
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
        book, found, reading.stated = assemble(records, flat, plant, need_plant)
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
