"""Weights of materials, contents of elements, and how a metallurgist writes them."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from foundryplanner.i18n import _, language, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.cells import parse_number
from foundryplanner.model.book.elements import CE, SYMBOLS, element_key, limited_symbol, symbol
from foundryplanner.model.columns import Table
from foundryplanner.model.tables import Material, Specification

PPM = 1e-4  # percent
_HEADER_WORDS = {
    **dict.fromkeys(("min", "mín", "minimum", "mínimo", "minimo", "minima", "lower"), "min_percent"),
    **dict.fromkeys(("max", "máx", "maximum", "máximo", "maximo", "maxima", "upper"), "max_percent"),
    **dict.fromkeys(("aim", "target", "alvo", "visado", "meta", "objetivo"), "aim_percent"),
    **dict.fromkeys(("recovery", "rendimento", "recuperação"), "recovery_percent"),
}
_FILLERS = ("percent", "pct", "wt", "ppm", "content", "teor", "de", "limit", "limite")
_FIGURE = r"[\d.,]*\d(?:e-\d+)?"
_AT_MOST = r"(?:<=?|≤|m[aá]x\.?)"
_AT_LEAST = r"(?:>=?|≥|m[ií]n\.?)"
_AIM = rf"(?:[,;]?(?:aim|target|alvo|visado|@)(?P<aim_percent>{_FIGURE}))?"
_RECOVERY = rf"(?:\((?P<recovery_percent>{_FIGURE})\))?"
_BALANCE = ("bal", "balance", "rest", "resto", "restante", "rem", "remainder", "base", "balanço", "saldo")
_NEXT_TO_NONE = ("tr", "trace", "traces", "traço", "traços", "nil", "nd", "n.d")
_RANGES = (
    rf"(?P<min_percent>{_FIGURE})(?:[-–—/…]|\.\.\.?|to|a)(?P<max_percent>{_FIGURE})",
    rf"{_AT_MOST}?(?P<max_percent>{_FIGURE}){_AT_MOST}?",
    rf"{_AT_LEAST}(?P<min_percent>{_FIGURE})",
    rf"(?P<min_percent>{_FIGURE}){_AT_LEAST}",
)


@dataclass(frozen=True, slots=True)
class Portion:
    """So much of one material."""

    material: str
    kg: float


@dataclass(frozen=True, slots=True)
class Content:
    """So much of one element."""

    element: str
    percent: float


@dataclass(frozen=True, slots=True)
class MeltNote:
    """What was noted at the furnace about a heat whose day is not closed yet."""

    date: dt.date
    furnace: str
    number: int
    alloy: str
    additions: tuple[Portion, ...] = ()
    analysis: tuple[Content, ...] = ()


@dataclass(frozen=True, slots=True)
class PrintedCharge:
    """What the last heat sheet told the melter to put in the furnace."""

    date: dt.date
    furnace: str
    number: int
    alloy: str
    poured_kg: float  # as planned
    liquid_kg: float
    portions: tuple[Portion, ...]


class ElementHeader(NamedTuple):
    """What the header of a column in a grid says."""

    element: str
    field: str  # the one column of Specifications that it is for, if any
    scale: float  # from its figures to percent


def specification(book: Book, alloy: str) -> list[Specification]:
    """The alloy's rows, with each element as its symbol and each recovery in percent."""
    return [_as_meant(row) for row in book.specifications if row.alloy == alloy]


@lru_cache(maxsize=4096)
def _as_meant(row: Specification) -> Specification:
    element = limited_symbol(row.element, row.min_percent, row.max_percent)
    return replace(row, element=element, recovery_percent=in_percent(row.recovery_percent))


def analyses(book: Book) -> dict[str, dict[str, float]]:
    """Each material's percentages by symbol. Its carbon equivalent follows from them, so a stated one is left out."""
    names = [row.element for row in book.compositions] + [row.element for row in book.specifications]
    spelled = {element_key(name): symbol(name) for name in names}
    found: dict[str, dict[str, float]] = {row.material: {} for row in book.materials}
    for row in book.compositions:
        found[row.material][spelled[element_key(row.element)]] = row.percent
    for own in found.values():
        stated = own.pop(CE, None)
        if stated is not None and own.get("C", 0.0) < 1 and own.get("Si", 0.0) / 3 > stated:  # cerium, in capitals
            own["Ce"] = stated
    return found


def unanalysed(book: Book) -> list[str]:
    """The materials that give metal, and of which no element is known."""
    known = {row.material for row in book.compositions}
    return [row.material for row in book.materials if row.material not in known and row.yield_percent]


def unlisted(book: Book, alloy: str) -> list[str]:
    """The elements that the alloy limits, and for which no material has a figure, not even 0."""
    listed = {CE}.union(*analyses(book).values())
    return [row.element for row in specification(book, alloy) if row.element not in listed]


def blank_row(table: Table, *key: str) -> Any:
    """A row of a grid, or of its materials or alloys, that has only its codes."""
    cells = {name: column.default for name, column in table.columns.items()}
    return table.row_type(**cells | dict(zip(table.key, key, strict=True)))


def in_percent(share: float) -> float:
    """A yield or recovery of at most 1 is a fraction, since nobody melts what gives 1%."""
    return 100 * share if share <= 1 else share


def liquid_share(material: Material) -> float:
    """The kg of liquid metal from each kg."""
    return in_percent(material.yield_percent) / 100


def usual_content(row: Specification) -> float:
    """The aim, or else the middle of the range, or its minimum where it has no maximum."""
    if row.aim_percent is not None:
        return row.aim_percent
    return (row.min_percent + row.max_percent) / 2 if row.max_percent < 100 else row.min_percent


def content_text(percent: float) -> str:
    """To the decimals that a spectrometer gives."""
    return number(percent, 2 if percent >= 1 else 3 if percent >= 0.01 or not percent else 4)


def analysis_text(contents: Iterable[Content]) -> str:
    """`C 0.05 · Cr 18.4`."""
    return " · ".join(f"{each.element} {figure_text(each.percent)}" for each in contents)


def portions_text(portions: Iterable[Portion]) -> str:
    """`Steel 420 kg, FeSi75 2.5 kg`."""
    return ", ".join(f"{each.material} {number(each.kg)} {_('kg')}" for each in portions)


def figure_text(value: object) -> str:
    """With all its decimals and no more. A cell that did not parse shows as it was typed."""
    if not isinstance(value, int | float):
        return str(value or "")
    return f"{value:.8f}".rstrip("0").rstrip(".").replace(".", "," if language() == "pt_BR" else ".")


def range_text(row: Specification) -> str:
    """`18–21`, `≤ 0.08` or `≥ 75`."""
    least = figure_text(row.min_percent)
    most = figure_text(row.max_percent)
    if row.min_percent == 0:
        return f"≤ {most}"
    return f"≥ {least}" if row.max_percent == 100 else f"{least}–{most}"


def parse_percent(text: str, scale: float = 1.0) -> float | None:
    """A percentage has no thousands, so either separator is the decimal one. `20 ppm` is 0.002.

    `scale` is for a figure that names no unit.
    """
    text, scale = _without_unit(text, scale)
    if scale == PPM:
        text = re.sub(r"(?<=[1-9])[.,](?=\d00$)", "", text)  # `1,500 ppm` does have thousands
    figure = parse_number(text.replace(",", "."), ".")
    return figure if figure is None or scale == 1 else round(figure * scale, 10)


def _without_unit(text: str, scale: float) -> tuple[str, float]:
    text = text.casefold()
    if "ppm" in text:
        scale = PPM
    elif "%" in text.partition("(")[0]:
        scale = 1.0
    return re.sub("%|ppm", "", text).strip(), scale


def parse_range(text: str, scale: float = 1.0) -> dict[str, float] | None:
    """The cells of a specification in `18-21`, `0.08 max` or `≥ 2 (95%)`. A lone figure is a maximum, as in standards.

    An aim may follow, as in `18-21 aim 19`, and a figure in brackets is the recovery. None for any other text.
    """
    text, scale = _without_unit(text, scale)
    text = "".join(text.split())
    for pattern in _RANGES:
        if found := re.fullmatch(pattern + _AIM + _RECOVERY, text):
            figures = {name: figure for name, figure in found.groupdict().items() if figure}
            cells = {
                name: parse_percent(figure, 1.0 if name == "recovery_percent" else scale)
                for name, figure in figures.items()
            }
            read = {name: value for name, value in cells.items() if value is not None}
            return read if len(read) == len(cells) else None
    return None


def is_balance(text: str) -> bool:
    """Whether the cell says that the element is the rest of the metal."""
    return text.casefold().strip(" .") in _BALANCE


def balance_of(percents: Iterable[float]) -> float:
    """What the other elements leave."""
    return round(max(0.0, 100 - sum(percents)), 8)


def parse_content(text: str, scale: float = 1.0) -> float | None:
    """A material's content. A supplier's range counts by its middle, and a guarantee by its limit."""
    if text.casefold().strip(" .") in _NEXT_TO_NONE:
        return 0.0
    cells = parse_range(text, scale)
    if not cells or cells.keys() - {"min_percent", "max_percent"}:
        return None
    return sum(cells.values()) / len(cells)


def limit_named(text: str) -> str:
    """The column of Specifications that `Min`, `Maximum` or `Aim` stands for, or nothing."""
    words = [word for word in re.findall(r"[^\W_]+", text.casefold()) if word not in _FILLERS]
    return _HEADER_WORDS.get(words[0], "") if len(words) == 1 else ""


def element_header(text: str) -> ElementHeader | None:
    """For `Cr`, `% CR`, `Chromium min`, `Carbon (C)` or `Pb ppm`. None for any other header."""
    words = re.findall(r"[^\W_]+", text)
    fields = [_HEADER_WORDS[word.casefold()] for word in words if word.casefold() in _HEADER_WORDS]
    rest = [word for word in words if word.casefold() not in (*_HEADER_WORDS, *_FILLERS)]
    parts = {symbol(word) for word in rest}
    element = parts.pop() if len(parts) == 1 else symbol("".join(rest))
    if rest[-1:] == [CE] and symbol("".join(rest[:-1])) == CE:
        element = CE
    spelled_apart = len(rest) > 1 and len(element) == len("".join(rest)) and element != CE  # `S/N` is no tin
    if element not in SYMBOLS or spelled_apart:
        return None
    return ElementHeader(element, max(fields, default=""), PPM if "ppm" in text.casefold() else 1.0)
