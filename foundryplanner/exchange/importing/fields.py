"""What a sheet's columns can stand for, and how well a header fits each."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

from rapidfuzz.distance import OSA

from foundryplanner.exchange.importing.vocabulary import MASS_UNITS, meaning, words
from foundryplanner.i18n import N_, translations
from foundryplanner.model.book import TABLES
from foundryplanner.model.cells import folded
from foundryplanner.model.columns import Column, Kind, Table

ORDERS, ITEMS = TABLES["Orders"], TABLES["Items"]
LOOSE = 10.0  # a rank from here on is a guess, which the user is told of

# Columns that no table keeps, but that settle one that it does.
_NET_WEIGHT = replace(ITEMS.columns["weight_kg"], name="net_weight", label=N_("Net weight"), required=False)
_YIELD = Column("yield", Kind.NUMBER, N_("Yield"), "", unit="%", minimum=0.001, maximum=100)
_DELIVERED = Column("delivered", Kind.INTEGER, N_("Already delivered"), "")
_STATUS = Column("status", Kind.TEXT, N_("Status"), "")
_UNIT = Column("unit", Kind.TEXT, N_("Unit of measure"), "")

# For each field: a rank (the lowest wins), the concepts that a header must have, and after `+` those that it may.
_PHRASES = {
    "order": "0 order + number code; 1 job + number code order; 2 po + number code order customer;"
    "2.5 order customer + number code; 11 number",
    "item": "0 part code + number; 0 item code + number; 0 product code + number; 0 part number; 1 part;"
    "2 item + number part product; 2 product + number; 2 code;"
    "2.5 material code; 4.1 pattern + code number part product;"
    "4.5 pieces + code; 5 material + number; 12 description + part item product",
    "quantity": "0 open + quantity pieces each order make ordered number delivery item total due;"
    "0.5 make + quantity pieces; 0.5 quantity due; 2 quantity + pieces each order ordered part item total expected;"
    "2 ordered + pieces each; 3 pieces + number total order",
    "delivered": "0 delivered + quantity pieces each total",
    "due_date": "0 due + date delivery order; 0 delivery date + order; 0.5 promised + date delivery due;"
    "1 expected + date delivery due; 1 delivery; 2 date make; 2 customer date + delivery due expected;"
    "2 customer due + delivery; 10.5 revised date + delivery due promised expected;"
    "10.5 revised due; 10.5 revised delivery; 11 date",
    "customer": "0 customer name; 0.5 customer + description; 1 name; 2 customer + code number",
    "delivery": "0 delivery + spec",
    "priority": "0 priority + order",
    "status": "0 status + order item line",
    "unit": "0 each",
    "alloy": "0 alloy + code spec material part number; 1 alloy + name description; 2 material + spec part;"
    "3 material code; 4 spec",
    "weight_kg": "0 weight poured + each part pieces item; 1 poured + each part;"
    "2 weight + each part pieces item product",
    "net_weight": "0 weight net + each part pieces item; 1 net + each part",
    "yield": "0 yield + alloy",
    "description": "0 description + part item product; 1 name part; 1 name item; 1 name product;"
    "2 description material; 3 product; 3 part",
    "stock": "0 stock + quantity open pieces",
    "cavities": "0 cavities + number quantity",
    "scrap_percent": "0 scrap + expected",
}
_ALIASES = {
    "item": ("part", "pieza", "produto"),
    "product": ("producto",),
    "alloy": ("material", "aleacion", "grade"),
    "description": ("descripcion", "name", "nome"),
    "quantity": ("qty", "qtd", "qtde", "cantidad"),
    "date": ("fecha", "dia", "day"),
    "furnace": ("horno",),
    "capacity_kg": ("capacidad",),
    "heat_minutes": ("minutos por corrida", "minutes per heat", "tiempo de colada", "tempo de fusao"),
    "supply": ("power supply", "fuente", "reator", "reactor"),
    "operation": ("operacion",),
}
_SHEET_NAMES = {
    "Orders": ("order book", "open orders", "carteira", "carteira de pedidos", "cartera", "cartera de pedidos"),
    "Items": ("itens", "piezas", "articulos"),
    "Alloys": ("aleaciones",),
    "Furnaces": ("hornos",),
    "Supplies": ("fuentes",),
    "Settings": ("configuracion", "ajustes", "parametros"),
    "Operations": ("operaciones",),
    "Products": ("productos",),
}
_FILLERS = {"de", "da", "do", "of", "the", "cod", "codigo", "code", "percent", *MASS_UNITS}
_Rule = tuple[float, frozenset[str], frozenset[str]]


@dataclass(frozen=True)
class Fit:
    field: str
    rank: float


@cache
def fields_of(table_name: str) -> dict[str, Column]:
    """An order sheet may describe its items too, which makes it a flat list."""
    table = TABLES[table_name]
    about_items = {**ITEMS.columns, "net_weight": _NET_WEIGHT, "yield": _YIELD}
    if table is ORDERS:
        about_items = {name: replace(column, required=False) for name, column in about_items.items() if name != "item"}
        return {**ORDERS.columns, **about_items, "delivered": _DELIVERED, "status": _STATUS, "unit": _UNIT}
    return about_items if table is ITEMS else table.columns


def table_named(name: str) -> Table | None:
    for table in TABLES.values():
        if folded(name) in map(folded, (*spellings(table.name), *_SHEET_NAMES.get(table.name, ()))):
            return table
    return None


def spellings(text: str) -> tuple[str, str]:
    return text, translations("pt_BR").get(text, text)


@lru_cache(maxsize=8192)
def fits(table_name: str, header: str) -> tuple[Fit, ...]:
    """The fields that this header could name."""
    phrased = _PHRASES if TABLES[table_name] in (ORDERS, ITEMS) else {}
    ranks = {
        name: _phrase_rank(name, header) if name in phrased else _name_rank(column, header)
        for name, column in fields_of(table_name).items()
    }
    found = [Fit(name, rank) for name, rank in ranks.items() if rank is not None]
    exact = [fit for fit in found if fit.field not in phrased and fit.rank == 0]
    return tuple(exact or found)


def is_balance(header: str) -> bool:
    rank = _phrase_rank("quantity", header)
    return rank is not None and rank % LOOSE < 1


@cache
def _rules(name: str) -> list[_Rule]:
    rules = []
    for phrase in _PHRASES[name].split(";"):
        needed, _plus, allowed = phrase.partition("+")
        rank, *concepts = needed.split()
        rules.append((float(rank), frozenset(concepts), frozenset((*concepts, *allowed.split()))))
    return rules


def _phrase_rank(name: str, header: str) -> float | None:
    found = meaning(header)
    concepts = found.concepts
    if found.mass_unit and name not in ("weight_kg", "net_weight"):
        return None
    if found.mass_unit and "weight" not in concepts:  # `kg/pç`; but a bare `kg` may be the whole line's
        concepts, guess = concepts | {"weight"}, not concepts
    else:
        guess = False
    ranks = [rank for rank, needed, allowed in _rules(name) if needed <= concepts <= allowed]
    if not ranks or found.unknown > min(2, len(concepts)):
        return None
    if not found.unknown and not guess:
        return min(ranks)
    may_guess = name in ("order", "item", "quantity", "due_date", "alloy", "weight_kg", "net_weight")
    return min(ranks) + LOOSE if may_guess and min(ranks) < 4 else None


def _key(text: str) -> str:
    return "".join(word for word in words(text) if word not in _FILLERS)


def _name_rank(column: Column, header: str) -> float | None:
    names = (column.name, *spellings(column.label), *column.aliases, *_ALIASES.get(column.name, ()))
    keys = {_key(f"{name} {unit}") for name in names for unit in ("", *spellings(column.unit))}
    key = _key(header)
    if key in keys:
        return 0
    return 1 if len(key) >= 6 and any(OSA.distance(key, each, score_cutoff=1) <= 1 for each in keys) else None
