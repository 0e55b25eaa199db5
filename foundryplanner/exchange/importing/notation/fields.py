"""What a sheet's columns can stand for, and how well a header fits each."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from rapidfuzz.distance import OSA

from foundryplanner.exchange.importing.notation.vocabulary import mass_units, meaning, words
from foundryplanner.i18n import N_, translations
from foundryplanner.model.book import TABLES
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.words import entries, folded, words_for

ORDERS, ITEMS = TABLES["Orders"], TABLES["Items"]
LOOSE = 10.0  # a rank from here on is a guess, which the user is told of

# The planner's own fields. No plan depends on them, so they get only columns that no other field wants.
OWN = ("customer_order", "unit_price", "note", "own_columns", "part_note")
WEIGHTS = ("weight_kg", "net_weight", "line_weight", "mould_weight")  # each of them gives the poured weight
MASSES = (*WEIGHTS, "open_kg", "delivered_kg")


def _mass(name: str, label: str, least: float = 0) -> Column:
    return Column(name, Kind.NUMBER, label, "", unit="kg", minimum=least)


# Columns that no table keeps, but that settle one that it does.
_ABOUT_ITEMS = (
    replace(ITEMS.columns["weight_kg"], name="net_weight", label=N_("Net weight"), required=False),
    _mass("mould_weight", N_("Poured for a mould"), 0.001),
    Column("yield", Kind.NUMBER, N_("Yield"), "", unit="%", minimum=0.001, maximum=100),
    Column("weight_unit", Kind.TEXT, N_("Unit of the weight"), ""),
)
_ABOUT_LINES = (
    _mass("line_weight", N_("Weight of the whole line"), 0.001),
    Column("delivered", Kind.INTEGER, N_("Already delivered"), ""),
    Column("also_delivered", Kind.INTEGER, N_("Further deliveries"), ""),
    Column("cancelled", Kind.INTEGER, N_("Cancelled pieces"), ""),
    Column("already_cast", Kind.INTEGER, N_("Already cast"), ""),
    Column("pack", Kind.INTEGER, N_("Pieces in a box or set"), "", minimum=0, maximum=10**6),
    Column("ordered", Kind.INTEGER, N_("First ordered"), ""),
    _mass("open_kg", N_("Balance by weight")),
    _mass("delivered_kg", N_("Delivered by weight")),
    Column("status", Kind.TEXT, N_("Status"), ""),
    Column("order_status", Kind.TEXT, N_("Second status"), ""),
    Column("closed", Kind.TEXT, N_("Mark of a closed line"), ""),
    Column("unit", Kind.TEXT, N_("Unit of measure"), ""),
)
_GUESSED = ("order", "item", "quantity", "due_date", "alloy", "weight_kg", "net_weight", "delivered", "status", "line")
_FILLERS = {"de", "da", "do", "of", "the", "cod", "codigo", "code", "percent"}
_Rule = tuple[float, frozenset[str], frozenset[str]]


@dataclass(frozen=True)
class Fit:
    field: str
    rank: float


@cache
def fields_of(table_name: str) -> dict[str, Column]:
    """An order sheet may describe its items too, which makes it a flat list."""
    table = TABLES[table_name]
    about_items = ITEMS.columns | {column.name: column for column in _ABOUT_ITEMS}
    if table is ORDERS:
        about_items = {name: replace(column, required=False) for name, column in about_items.items() if name != "item"}
        return ORDERS.columns | about_items | {column.name: column for column in _ABOUT_LINES}
    return about_items if table is ITEMS else table.columns


def table_named(name: str) -> Table | None:
    """The table that a sheet of this name would hold."""
    for table in TABLES.values():
        if folded(name) in (
            *map(folded, (*spellings(table.name), *spellings(table.label))),
            *words_for("sheets", table.name),
        ):
            return table
    return None


def spellings(text: str) -> tuple[str, str]:
    """One of our own texts in both languages."""
    return text, translations("pt_BR").get(text, text)


@lru_cache(maxsize=8192)
def fits(table_name: str, header: str) -> tuple[Fit, ...]:
    """The fields that this header could name."""
    if not any(map(str.isalpha, header)) and "#" not in header:
        return ()
    phrased = _rules() if TABLES[table_name] in (ORDERS, ITEMS) else {}
    names = {name: column for name, column in fields_of(table_name).items() if not phrased or name not in OWN}
    if header in TABLES[table_name].columns and header in names and header not in phrased:
        return (Fit(header, 0),)
    ranks = {name: _phrase_rank(name, header) if name in phrased else _name_rank(names[name], header) for name in names}
    found = [Fit(name, rank) for name, rank in ranks.items() if rank is not None]
    exact = [fit for fit in found if fit.field not in phrased and fit.rank == 0]
    return tuple(exact or found)


def is_balance(header: str) -> bool:
    """Whether the header names what is still owed, as against what was ordered."""
    rank = _phrase_rank("quantity", header)
    return rank is not None and rank % LOOSE < 1


@cache
def _rules() -> dict[str, list[_Rule]]:
    rules: dict[str, list[_Rule]] = {}
    for name, text in entries("rules"):
        for phrase in text.split(";"):
            needed, _plus, allowed = phrase.partition("+")
            rank, *concepts = needed.split()
            rule = float(rank), frozenset(concepts), frozenset((*concepts, *allowed.split()))
            rules.setdefault(name, []).append(rule)
    return rules


def _phrase_rank(name: str, header: str) -> float | None:
    found = meaning(header)
    concepts = found.concepts
    if found.unknown > 2 or (found.mass_unit and name not in MASSES):
        return None
    guess = bool(found.mass_unit and not concepts)  # a bare `kg` may be the whole line's
    if found.mass_unit:
        concepts |= {"weight"}
    ranks = [rank for rank, needed, allowed in _rules()[name] if needed <= concepts <= allowed]
    if ranks and name == "priority":  # whatever follows, as in `Priority (1 = first)`
        return min(ranks) + bool(found.unknown)
    if not ranks or found.unknown > len(concepts):
        return None
    if not found.unknown and not guess:
        return min(ranks)
    return min(ranks) + LOOSE if name in _GUESSED and min(ranks) < 4 else None


@lru_cache(maxsize=8192)
def _key(text: str) -> str:
    return "".join(word for word in words(text) if word not in _FILLERS and word not in mass_units())


@cache
def _keys(column: Column) -> frozenset[str]:
    names = (column.name, *spellings(column.label), *column.aliases, *words_for("columns", column.name))
    units = ("", *spellings(column.unit), *(words_for("units", "weeks") if column.unit == "days" else ()))
    return frozenset(_key(name) + _key(unit) for name in names for unit in units)


def _is_price_by_weight(header: str) -> bool:
    """`Price €/t`, `USD/lb` or `R$ por tonelada`."""
    is_money = "money" in meaning(header).concepts or re.search(r"[$€£]|\b(usd|eur|gbp|brl)\b", header.casefold())
    return bool(is_money) and any(word in mass_units() for word in words(header))


def _name_rank(column: Column, header: str) -> float | None:
    key = _key(header) or folded(header)
    if key in _keys(column) or folded(header) in words_for("columns", column.name):
        return 0
    if column.name == "price" and _is_price_by_weight(header):
        return 1
    return 1 if len(key) >= 6 and any(OSA.distance(key, each, score_cutoff=1) <= 1 for each in _keys(column)) else None
