"""A sheet's lines as records: values by field, each with its place, and the faults among them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from foundryplanner.exchange.importing.columns.scales import multiplier
from foundryplanner.exchange.importing.findings import Finding, Question, Spot, shortened
from foundryplanner.exchange.importing.grid import Budget, Cell, Sheet, cell_text
from foundryplanner.exchange.importing.notation.fields import ITEMS, MASSES, ORDERS, OWN, fields_of, fits
from foundryplanner.exchange.importing.notation.numbers import amounts, written
from foundryplanner.exchange.importing.notation.vocabulary import (
    CANCELLED,
    CLOSED,
    HOLD,
    OPEN,
    mass_units,
    meaning,
    says_percent,
    status_of,
)
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.lines import Line, Lines, Skip
from foundryplanner.exchange.importing.values.conversion import Unreadable, Values, header_scale, placed
from foundryplanner.exchange.importing.values.numbered_codes import as_in_project, as_typed
from foundryplanner.exchange.importing.values.status import Owed
from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS
from foundryplanner.model.book.cells import format_cell
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.rules.validation import cell_fault
from foundryplanner.words import folded

_TAKEN_OFF = ("delivered", "also_delivered", "cancelled")
_ENDED = {CLOSED: Skip.CLOSED, CANCELLED: Skip.CANCELLED}


@dataclass(slots=True)
class Record:
    line: Spot
    values: dict[str, Any] = field(default_factory=dict)  # a blank has no entry, and a cell with a fault has None
    spots: dict[str, Spot] = field(default_factory=dict)  # of the cells that are not in their column on this line
    columns: Mapping[str, int] = field(default_factory=dict)

    def spot(self, name: str) -> Spot:
        return self.spots.get(name) or self.line._replace(column=self.columns.get(name, 0))


def setting_cells(sheet: Sheet, findings: list[Finding]) -> Iterator[tuple[Column, Cell, Spot]]:
    """A setting's name stands in the sheet's first column and its value in the next."""
    left = int(sheet.grid.columns[0])
    for index, row in enumerate(map(int, sheet.grid.index)):
        cells = sheet.row(row)
        named = fits(SETTINGS.name, cell_text(cells.get(left)))
        if named and left + 1 in cells:
            yield SETTINGS.columns[named[0].field], cells[left + 1], Spot(sheet.name, row, left + 1)
        elif index and left + 1 in cells:
            text = _("“{value}” was not read.").format(value=shortened(cell_text(cells.get(left))))
            findings.append(Finding(text, Spot(sheet.name, row, left), warning=True))


def settings_record(
    cells: list[tuple[Column, Cell, Spot]], epoch_1904: bool, values: Values, findings: list[Finding]
) -> Record:
    record = Record(Spot())
    for column, cell, spot in cells:
        value = values.column(column, [(cell, spot)], epoch_1904)[cell]
        if value is not None and (cause := _fault(column, cell, value)):
            findings.append(Finding(cause, spot))
        elif value is not None:
            record.values[column.name] = value
            record.spots[column.name] = spot
    return record


def _fault(column: Column, cell: Cell, value: Any) -> str | None:
    """The cause quotes a text as it was written, and adds the reading of one such as `1,500`."""
    cause = value.cause if isinstance(value, Unreadable) else cell_fault(column, value)
    if not cause:
        return None
    if not isinstance(cell, str):
        return cause.replace(f"“{value}”", f"“{format_cell(column, value)}”")
    if isinstance(value, float) and (found := written(cell)) and found.ambiguous:
        cause += " " + _("It was read as {value}, in line with the other numbers.").format(value=number(value))
    return cause.replace(f"“{value}”", f"“{shortened(cell, 80)}”")


class RecordReader:
    """Reads one sheet. Lines that turn out to be closed or cancelled join its skipped rows."""

    def __init__(self, lines: Lines, values: Values, options: ImportOptions, weight_unit: float) -> None:
        """`weight_unit` is the kilograms of a weight that names no unit."""
        self._lines = lines
        self._layout = layout = lines.layout
        self._owed = Owed(lines, options)
        self._columns = {name: each for name, each in fields_of(layout.table.name).items() if name in layout.fields}
        for name in ("unit", "description") if layout.table is ORDERS else ("description",):
            if any(name in line.cells for line in lines.lines):  # from a cell that holds two things
                self._columns[name] = fields_of(layout.table.name)[name]
        self._in_percent = "delivered" in self._columns and says_percent(layout.title("delivered"))
        if self._in_percent:
            self._columns["delivered"] = replace(self._columns["delivered"], kind=Kind.NUMBER, unit="%", maximum=1000)
        if "open_kg" in self._columns:
            self._columns["open_kg"] = replace(self._columns["open_kg"], required=True)
        if layout.is_schedule:
            self._columns["order"] = ORDERS.columns["order"]
        self._values: dict[str, dict[Cell, Any]] = {}
        self._faults: dict[str, dict[Cell, str | None]] = {}
        self._scales = {}
        self.notes: list[Finding] = []
        for name, column in self._columns.items():
            if name in MASSES and layout.table in (ORDERS, ITEMS):
                self._scales[name] = meaning(layout.title(name)).mass_unit or weight_unit
            else:
                self._scales[name] = layout.scales.get(name) or header_scale(column, layout.title(name))
            found = values.column(column, placed(lines, name), layout.sheet.epoch_1904, self._scales[name])
            if column.kind is Kind.CODE and not layout.canonical:
                found = as_typed(name, found, layout.known)
            if name == "order" and (respelled := as_in_project(found, layout.known.orders)):
                self._tell_respelled(found, respelled)
                found |= respelled
            if name == "priority" and layout.ranked:
                found |= {
                    cell: multiplier(each) for cell, each in found.items() if isinstance(each, float) and amounts(cell)
                }
            if name == "hold" and (name in layout.chosen or layout.concepts(name) & {"reason", "code"}):
                in_words = "hold" not in layout.concepts(name) and HOLD in map(status_of, map(cell_text, found))
                found |= {cell: not in_words for cell, each in found.items() if isinstance(each, str)}  # or any mark
            if name == "stock" and not layout.canonical:  # an ERP's stock is below zero until a receipt is booked
                found |= {cell: 0 for cell, each in found.items() if isinstance(each, int) and each < 0}
            if name in OWN and layout.table in (ORDERS, ITEMS) and not layout.canonical:
                found |= self._passed_over(column, found)
            self._values[name] = found
            self._faults[name] = {cell: _fault(column, cell, each) for cell, each in found.items() if each is not None}
        self._aside = ("ordered", *_TAKEN_OFF) if self._owed.is_balance else ("ordered",)  # a fault there is harmless
        self._weight = layout.weight or ""
        self._shifted = _shifted_rows(lines)

    def _passed_over(self, column: Column, found: dict[Cell, Any]) -> dict[Cell, None]:
        """A price such as `POA` is left blank with a warning, as no plan depends on it."""
        faulty = {cell: None for cell, each in found.items() if each is not None and _fault(column, cell, each)}
        for cell, spot in placed(self._lines, column.name) if faulty else ():
            if cell in faulty:
                text = _("“{value}” was not read.").format(value=shortened(cell_text(cell)))
                self.notes.append(Finding(text, spot, warning=True))
        return faulty

    def _tell_respelled(self, before: dict[Cell, Any], after: dict[Cell, str]) -> None:
        cell, spot = next(each for each in placed(self._lines, "order") if each[0] in after)
        text = _("The order numbers are read as the project writes them, so “{value}” is {order}.")
        self.notes.append(Finding(text.format(value=before[cell], order=after[cell]), spot, warning=True))

    @property
    def subtracts_deliveries(self) -> bool:
        return "delivered" in self._columns and not self._owed.is_balance

    @property
    def questions(self) -> list[Question]:
        """Those that reading has raised."""
        return self._owed.questions

    def read(self, findings: list[Finding], budget: Budget) -> list[Record]:
        records = []
        for line in self._lines.lines:
            budget.spend()
            cells = ((name, self._values[name][cell]) for name, cell in line.cells.items() if name in self._values)
            values = {name: each for name, each in cells if each is not None}
            if not self._owed.is_balance and not values.keys().isdisjoint(_TAKEN_OFF):
                self._take_off(values)
            spots = {name: self._lines.spot(line, name) for name in line.taken_from}
            record = Record(Spot(self._layout.sheet.name, line.row), values, spots, self._layout.columns)
            dummy = self._dummy_zero(line)
            judged = self._layout.table is ORDERS and line.row not in self._shifted
            status = self._owed.status(line, {} if dummy else record.values) if judged else OPEN
            if status in _ENDED:
                self._lines.skipped[line.row] = _ENDED[status]
                continue
            if status == HOLD:
                record.values["hold"] = True
            for name, cause in self._check(record, line, dummy):
                record.values[name] = None
                findings.append(Finding(cause, record.spot(name), lines=self._removable(record)))
            records.append(record)
        return records

    def _removable(self, record: Record) -> tuple[Spot, ...]:
        return (record.line,) if self._layout.table in (ORDERS, ITEMS) else ()

    def _take_off(self, values: dict[str, Any]) -> None:
        """Leaves the quantity that is still owed."""
        first = values.get("quantity")
        gone = {name: values.get(name, 0) for name in _TAKEN_OFF}
        if (
            isinstance(first, int)
            and 0 < first <= 10**9
            and all(isinstance(n, int | float) and 0 <= n <= 10**9 for n in gone.values())
        ):
            delivered = first * gone["delivered"] / 100 if self._in_percent else gone["delivered"]
            values.setdefault("ordered", first)
            values["quantity"] = max(0, first - round(delivered + gone["also_delivered"] + gone["cancelled"]))

    def _dummy_zero(self, line: Line) -> str | None:
        """The field in which a formula that may never have been calculated would close the line."""
        zeros = self._layout.sheet.doubtful_zeros
        names = ("quantity", "open_kg") if zeros and self._layout.table is ORDERS else ()
        return next((name for name in names if (line.row, self._layout.columns.get(name)) in zeros), None)

    def _check(self, record: Record, line: Line, dummy: str | None) -> Iterator[tuple[str, str]]:
        """Completes the record, and yields each field that has a fault, with the cause."""
        values = record.values
        for name, column in self._columns.items():
            if name == dummy:
                yield (
                    name,
                    _("The formula has no stored result but a doubtful 0. Recalculate it, or type the number."),
                )
            elif name in values:
                if (
                    name not in self._aside
                    and name in line.cells
                    and (cause := self._faults[name].get(line.cells[name]))
                ):
                    yield name, cause
            elif column.required and not (self._layout.table is ITEMS and name != "item"):
                yield name, _("{column} is missing.").format(column=_(column.label))
        if line.row in self._shifted:
            record.spots["row"] = record.line._replace(column=self._shifted[line.row])
            yield "row", _("This row has more cells than the header. A separator inside a value needs quotes.")
        if values.get("unit") or values.get("weight_unit"):
            self._apply_units(record, line)

    def _apply_units(self, record: Record, line: Line) -> None:
        """A unit column is the weight's if it says so or stands right after it, and otherwise the quantity's."""
        values = record.values
        columns = self._layout.columns
        for name in ("weight_unit", "unit"):
            if not (kilograms := mass_units().get(folded(values.get(name) or ""))):
                continue
            if name == "unit" and columns.get("unit") != columns.get(self._weight, -1) + 1:
                values["quantity_unit"] = kilograms
            elif values.get(self._weight) and not cell_text(line.cells[self._weight])[-1].isalpha():
                values[self._weight] = rounded(values[self._weight] / self._scales[self._weight] * kilograms)


def rounded(kg: float) -> float:
    """Without the noise that a division leaves."""
    return float(f"{kg:.9g}")


def _shifted_rows(lines: Lines) -> dict[int, int]:
    """In a text file, the rows with cells beyond the header's last, as `13,75` between commas gives; and that cell."""
    layout = lines.layout
    grid = layout.sheet.grid
    if not layout.sheet.delimited or not layout.header.texts:
        return {}
    last = max((*layout.header.texts, *layout.columns.values(), *layout.spread))
    beyond = grid.loc[layout.header.last_row + 1 :, last + 1 :].notna()
    beyond = beyond[beyond.any(axis="columns")]
    return dict(zip(beyond.index.tolist(), beyond.idxmax(axis="columns").tolist(), strict=True)) if len(beyond) else {}
