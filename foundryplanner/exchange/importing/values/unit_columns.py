"""Units of prices and contents that stand in a column of their own, beside the figures."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.findings import Finding, Spot
from foundryplanner.exchange.importing.grid import Cell, Shown, cell_text
from foundryplanner.exchange.importing.notation.vocabulary import mass_units, meaning, words
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.i18n import _
from foundryplanner.model.book import CHARGE_TABLES

_CONTENTS = ("percent", "min_percent", "max_percent", "aim_percent")
_PER = {"per", "por"}
_LONGEST = 12  # letters in a unit such as `R$/tonelada`


def with_units(layout: Layout) -> Layout:
    """Each unit is moved into the figures that it is for, wherever it is plain which those are."""
    for column, units in _unit_columns(layout):
        if not (targets := _targets(layout, column, units)):
            continue
        grid: Any = layout.sheet.grid.copy()
        for row, unit in units.items():
            grid.loc[row, column] = None
            for at in targets:
                grid.loc[row, at] = _with_unit(layout.sheet.row(row).get(at), unit)
        header = replace(layout.header, texts={at: own for at, own in layout.header.texts.items() if at != column})
        layout = replace(layout, sheet=replace(layout.sheet, grid=grid), header=header)
    return layout


def unit_faults(layout: Layout) -> Iterator[Finding]:
    """A unit that `with_units` could not place would make the figures beside it wrong without a word."""
    text = _("A price is per kg and a content in percent, unless its header says otherwise. Convert “{unit}”.")
    for column, units in _unit_columns(layout):
        row = next(row for row, unit in units.items() if unit != "%" and mass_units().get(unit) != 1)
        written = cell_text(layout.sheet.row(row)[column])
        yield Finding(text.format(unit=written), Spot(layout.sheet.name, row, column))


def _unit_columns(layout: Layout) -> Iterator[tuple[int, dict[int, str]]]:
    """The columns that are not read and have a unit other than kg and percent, each with its units by row."""
    if layout.table.name not in CHARGE_TABLES:
        return
    for column in sorted(layout.header.texts.keys() - layout.columns.values() - layout.elements.keys()):
        cells = layout.sheet.column(column, layout.header.last_row, 2000)
        units = {row: unit for row, cell in cells.items() if (unit := _unit(cell_text(cell), layout))}
        if any(unit != "%" and mass_units().get(unit) != 1 for unit in units.values()):
            yield column, units


def _unit(text: str, layout: Layout) -> str:
    """`t` for `R$/t`, and `100 kg` as it is. Nothing for a text that is no unit."""
    if text == "%":
        return text
    last = words(text)[-1:] if len(text) <= _LONGEST else ()
    if not last or not (last[0] == "ppm" or ("price" in layout.columns and last[0] in mass_units())):
        return ""
    count = re.search(r"\b10+\b", text)
    return f"{count[0]} {last[0]}" if count else last[0]


def _targets(layout: Layout, column: int, units: dict[int, str]) -> list[int]:
    """A bare `Unit` beside a price and a stock may be for either, unless the stock's header has its own."""
    if set(units.values()) <= {"ppm", "%"}:
        return [at for name, at in layout.columns.items() if name in _CONTENTS]
    if not set(units.values()) <= mass_units().keys():
        return []
    header = layout.header.text(column)
    texts = [header, *(cell_text(layout.sheet.row(row)[column]) for row in units)]
    says_price = any("/" in text or _PER & set(words(text)) or "money" in meaning(text).concepts for text in texts)
    weights = (name for name in layout.columns if name.endswith("_kg"))
    if says_price or all(meaning(layout.title(name)).mass_unit for name in weights):
        return [] if meaning(layout.title("price")).mass_unit else [layout.columns["price"]]
    return []


def _with_unit(cell: Cell, unit: str) -> Cell:
    if isinstance(cell, Shown) and not cell.text.endswith("%"):
        cell = cell.value
    if isinstance(cell, int | float):
        return Shown(cell, f"{cell} {unit}") if unit != "%" else cell
    return f"{cell} {unit}" if isinstance(cell, str) and cell[-1].isdigit() else cell
