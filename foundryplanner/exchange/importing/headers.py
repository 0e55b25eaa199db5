"""Which table a sheet holds, and which column each header names."""

from typing import Any

from foundryplanner.i18n import translations
from foundryplanner.model.book import TABLES
from foundryplanner.model.cells import folded
from foundryplanner.model.columns import Column, Table

_FILLERS = {"de", "da", "do", "n", "no", "nr", "num", "numero", "number", "cod", "codigo", "code", "kg"}
_PREFERRED = {"quantity": ("saldo", "open quantity", "open qty", "balance")}
_ALIASES = {
    "quantity": ("qty", "qtd", "qtde", "quant", "cantidad"),
    "item": ("part", "item", "pieza", "produto"),
    "alloy": ("material", "aleacion"),
    "weight_kg": ("weight", "gross weight", "peso", "peso bruto"),
    "due_date": ("due", "delivery date", "data entrega", "fecha entrega"),
}
ORDERS, ITEMS = TABLES["Orders"], TABLES["Items"]


def header_key(cell: Any) -> str:
    return " ".join(word for word in folded(str(cell or "")).split() if word not in _FILLERS)


def _spellings(name: str) -> tuple[str, str]:
    return name, translations("pt_BR").get(name, name)


def table_named(name: str) -> Table | None:
    return next((each for each in TABLES.values() if folded(name) in map(folded, _spellings(each.name))), None)


def column_keys(column: Column) -> list[str]:
    """The headers that name a column, best first."""
    name = column.name
    names = (*_PREFERRED.get(name, ()), name, *_spellings(column.label), *column.aliases, *_ALIASES.get(name, ()))
    return [header_key(each) for each in names]


def find_header(rows: list[list[Any]], table: Table) -> tuple[int, dict[str, int]]:
    """The row that names the most columns, and each column's position."""
    wanted = {name: column_keys(column) for name, column in table.columns.items()}
    best: tuple[int, dict[str, int]] = (0, {})
    for index, row in enumerate(rows[:30]):
        keys = [header_key(cell) for cell in row]
        found = {
            name: keys.index(key) for name, names in wanted.items() for key in reversed(names) if key and key in keys
        }
        if len(found) > len(best[1]):
            best = index, found
    return best


def missing_columns(table: Table, found: dict[str, int]) -> list[str]:
    return [name for name, column in table.columns.items() if column.required and name not in found]
