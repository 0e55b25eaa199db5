"""A sheet's lines as records: values by field, each with its place, and the faults among them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.fields import ITEMS, ORDERS, fields_of, fits, is_balance
from foundryplanner.exchange.importing.findings import Finding, Spot, shortened
from foundryplanner.exchange.importing.grid import Budget, Cell, Sheet, cell_text
from foundryplanner.exchange.importing.layout import Layout
from foundryplanner.exchange.importing.lines import Line, Lines, Skip
from foundryplanner.exchange.importing.numbers import written
from foundryplanner.exchange.importing.values import Unreadable, Values, header_scale, placed
from foundryplanner.exchange.importing.vocabulary import MASS_UNITS
from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS
from foundryplanner.model.cells import folded, format_cell
from foundryplanner.model.columns import Column
from foundryplanner.model.validation import cell_fault

_CANCELLED = {"cancelled", "canceled", "cancelado", "cancelada", "anulado", "anulada"}
_CLOSED = {"closed", "delivered", "shipped", "encerrado", "entregue", "faturado", "cerrado", "entregado", "facturado"}


@dataclass(slots=True)
class Record:
    line: Spot
    values: dict[str, Any] = field(default_factory=dict)  # a blank has no entry, and a cell with a fault has None
    spots: dict[str, Spot] = field(default_factory=dict)

    def spot(self, name: str) -> Spot:
        return self.spots.get(name, self.line)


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
            record.values[column.name], record.spots[column.name] = value, spot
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

    def __init__(self, lines: Lines, values: Values, options: ImportOptions) -> None:
        self._lines, self._layout, self._options = lines, lines.layout, options
        layout = lines.layout
        self._columns = {name: each for name, each in fields_of(layout.table.name).items() if name in layout.columns}
        self._balance = is_balance(layout.header.text(layout.columns.get("quantity", 0)))
        if self._balance:
            self._columns.pop("delivered", None)
        self._values: dict[str, dict[Cell, Any]] = {}
        self._faults: dict[str, dict[Cell, str | None]] = {}
        self._scales = {}
        weight_unit = options.weight_unit or _unit_in_title(layout)
        for name, column in self._columns.items():
            self._scales[name] = header_scale(column, layout.header.text(layout.columns[name]), weight_unit)
            found = values.column(column, placed(lines, name), layout.sheet.epoch_1904, self._scales[name])
            self._values[name] = found
            self._faults[name] = {cell: _fault(column, cell, each) for cell, each in found.items() if each is not None}
        self._weight = "weight_kg" if "weight_kg" in self._columns else "net_weight"
        self._shifted = _shifted_rows(lines)

    @property
    def subtracts_deliveries(self) -> bool:
        return "delivered" in self._columns

    def read(self, findings: list[Finding], budget: Budget) -> list[Record]:
        records = []
        for line in self._lines.lines:
            budget.spend()
            if skip := self._ended(line):
                self._lines.skipped[line.row] = skip
                continue
            record = Record(Spot(self._layout.sheet.name, line.row))
            for name, cause in self._fill(record, line):
                record.values[name] = None
                findings.append(Finding(cause, record.spot(name), lines=self._removable(record)))
            records.append(record)
        return records

    def _removable(self, record: Record) -> tuple[Spot, ...]:
        return (record.line,) if self._layout.table in (ORDERS, ITEMS) else ()

    def _value(self, line: Line, name: str) -> Any:
        return self._values[name][line.cells[name]] if name in line.cells and name in self._values else None

    def _ended(self, line: Line) -> Skip | None:
        if self._layout.table is not ORDERS or line.row in self._shifted:
            return None
        status = folded(cell_text(line.cells["status"])) if "status" in line.cells else ""
        if status in _CANCELLED:
            return Skip.CANCELLED
        quantity, delivered = self._value(line, "quantity"), self._value(line, "delivered")
        if isinstance(quantity, int) and isinstance(delivered, int) and 0 < quantity <= delivered:
            return Skip.CLOSED
        if quantity == 0 or (self._balance and quantity in ("-", "–")) or (status in _CLOSED and not self._balance):
            return Skip.CLOSED
        return None

    def _fill(self, record: Record, line: Line) -> Iterator[tuple[str, str]]:
        """Puts the line's values in the record, and yields each field that has a fault, with the cause."""
        for name, column in self._columns.items():
            record.spots[name] = self._lines.spot(line, name)
            if (value := self._value(line, name)) is not None:
                record.values[name] = value
                if cause := self._faults[name][line.cells[name]]:
                    yield name, cause
            elif column.required and not (self._layout.table is ITEMS and name != "item"):
                yield name, _("{column} is missing.").format(column=_(column.label))
        if line.row in self._shifted:
            record.spots["row"] = record.line._replace(column=self._shifted[line.row])
            yield "row", _("This row has more cells than the header. A separator inside a value needs quotes.")
        values = record.values
        if values.get("quantity") and values.get("delivered"):
            values["quantity"] -= values["delivered"]
        if values.get("unit") and (unit := folded(values["unit"])) in MASS_UNITS:
            if self._layout.columns["unit"] != self._layout.columns.get(self._weight, -1) + 1:
                yield "unit", _("The quantity is in “{unit}”, not in pieces.").format(unit=values["unit"])
            elif values.get(self._weight) and not cell_text(line.cells[self._weight])[-1].isalpha():
                values[self._weight] = _rounded(values[self._weight] / self._scales[self._weight] * MASS_UNITS[unit])
        if self._weight == "net_weight" and "net_weight" in self._columns:
            yield from self._gross_up(record)

    def _gross_up(self, record: Record) -> Iterator[tuple[str, str]]:
        values = record.values
        record.spots["weight_kg"] = record.spots["net_weight"]
        percent = values.get("yield") or self._options.yield_percent
        if "net_weight" not in values:
            return
        if values["net_weight"] and not percent and "yield" in self._columns and "yield" not in values:
            yield "yield", _("{column} is missing.").format(column=_(self._columns["yield"].label))
        share = 1 if not percent else percent if percent <= 1 else percent / 100
        values["weight_kg"] = values["net_weight"] and _rounded(values["net_weight"] / share)


def _unit_in_title(layout: Layout) -> str | None:
    """As in `Pesos em gramas` above the header."""
    titles = layout.sheet.grid.loc[: layout.header.last_row - 1].to_numpy().ravel()
    found = re.findall(r"\b(?:pesos?|weights?) (?:are )?(?:em|en|in) (\w+)", folded(" ".join(map(cell_text, titles))))
    return next((unit for unit in found if unit in MASS_UNITS), None)


def _rounded(kg: float) -> float:
    return float(f"{kg:.9g}")


def _shifted_rows(lines: Lines) -> dict[int, int]:
    """In a text file, the rows with cells beyond the header's last, as `13,75` between commas gives; and that cell."""
    layout = lines.layout
    grid = layout.sheet.grid
    if not layout.sheet.delimited or not layout.header.texts:
        return {}
    last = max((*layout.header.texts, *layout.columns.values()))
    beyond = grid.loc[layout.header.last_row + 1 :, last + 1 :].notna()
    beyond = beyond[beyond.any(axis="columns")]
    return dict(zip(beyond.index.tolist(), beyond.idxmax(axis="columns").tolist(), strict=True)) if len(beyond) else {}
