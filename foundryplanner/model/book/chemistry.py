"""Weights of materials, contents of elements, and how a metallurgist writes them."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass

from foundryplanner.i18n import language, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.cells import parse_number
from foundryplanner.model.tables import Specification

_SYMBOLS = "Ag Al As Au B Ba Be Bi C Ca Cb Cd Ce Co Cr Cu Fe H Hf In La Li Mg Mn Mo N Na Nb Nd Ni O P Pb Re S Sb Sc Se Si Sn Sr Ta Te Ti V W Y Zn Zr"  # noqa: E501
SYMBOLS = {symbol.casefold(): symbol for symbol in _SYMBOLS.split()}
_HEADER_WORDS = {
    **dict.fromkeys(("min", "mín", "minimum", "mínimo"), "min_percent"),
    **dict.fromkeys(("max", "máx", "maximum", "máximo"), "max_percent"),
    **dict.fromkeys(("recovery", "rendimento", "recuperação"), "recovery_percent"),
    **dict.fromkeys(("percent", "pct", "wt"), ""),
}
_FIGURE = r"[\d.,]*\d(?:e-\d+)?"
_AT_MOST = r"(?:<=?|≤|m[aá]x\.?)"
_AT_LEAST = r"(?:>=?|≥|m[ií]n\.?)"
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


def specification(book: Book, alloy: str) -> list[Specification]:
    """The alloy's rows."""
    return [row for row in book.specifications if row.alloy == alloy]


def usual_content(row: Specification) -> float:
    """The middle of the range, or its minimum where it has no maximum."""
    return (row.min_percent + row.max_percent) / 2 if row.max_percent < 100 else row.min_percent


def content_text(percent: float) -> str:
    """To the decimals that a spectrometer gives."""
    return number(percent, 2 if percent >= 1 else 3 if percent >= 0.01 or not percent else 4)


def analysis_text(contents: Iterable[Content]) -> str:
    """`C 0.05 · Cr 18.4`."""
    return " · ".join(f"{each.element} {figure_text(each.percent)}" for each in contents)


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


def parse_percent(text: str) -> float | None:
    """A percentage has no thousands, so either separator is the decimal one."""
    return parse_number(text.replace("%", "").strip().replace(",", "."), ".")


def parse_range(text: str) -> dict[str, float] | None:
    """The cells of a specification in `18-21`, `0.08 max` or `≥ 2 (95%)`. A lone figure is a maximum, as in standards.

    The figure in brackets is the recovery. None if the text is none of these.
    """
    text = re.sub(r"[\s%]", "", text.casefold())
    for pattern in _RANGES:
        if found := re.fullmatch(rf"{pattern}(?:\((?P<recovery_percent>{_FIGURE})\))?", text):
            cells = {name: parse_percent(figure) for name, figure in found.groupdict().items() if figure}
            read = {name: value for name, value in cells.items() if value is not None}
            return read if len(read) == len(cells) else None
    return None


def parse_content(text: str) -> float | None:
    """A material's content. A supplier's range counts by its middle, and a guarantee by its limit."""
    cells = parse_range(text)
    return sum(cells.values()) / len(cells) if cells and "recovery_percent" not in cells else None


def element_header(text: str) -> tuple[str, str] | None:
    """The element in `Cr`, `% CR` or `Cr min`, and the column of Specifications that the header names, if any."""
    words = re.findall(r"[^\W_]+", text.casefold())
    fields = [_HEADER_WORDS[word] for word in words if word in _HEADER_WORDS]
    rest = [word for word in words if word not in _HEADER_WORDS]
    return (SYMBOLS[rest[0]], max(fields, default="")) if len(rest) == 1 and rest[0] in SYMBOLS else None
