"""Codes that a spreadsheet has taken for numbers, and has written in its own way."""

import re
from collections.abc import Collection
from typing import Any

from foundryplanner.exchange.importing.grid import Cell
from foundryplanner.exchange.importing.notation.codes import Known
from foundryplanner.exchange.importing.values.conversion import Unreadable
from foundryplanner.i18n import _

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SCIENTIFIC = re.compile(r"([1-9])[.,](\d+)[Ee]\+(\d\d)")
_AMOUNT = re.compile(r"\d+[.,]0|\d{1,3}([ ,]\d{3})*([.]0)?")


def as_typed(name: str, codes: dict[Cell, Any], known: Known) -> dict[Cell, Any]:
    """Codes in plain letters and digits. Order numbers all written as amounts lose `.0` and their grouping."""
    texts = {cell: code.translate(_FULL_WIDTH) for cell, code in codes.items() if isinstance(code, str)}
    if name == "order" and all(map(_AMOUNT.fullmatch, texts.values())):
        texts = {cell: re.sub(r"[.,]0$|[ ,]", "", code) for cell, code in texts.items()}
    return codes | {cell: code if known.holds(name, code) else _in_full(code) for cell, code in texts.items()}


def _in_full(code: str) -> str | Unreadable:
    """`4.711E+03` still has all its digits, and `4.71E+03` has not."""
    if not (found := _SCIENTIFIC.fullmatch(code)):
        return code
    digits = found[1] + found[2]
    length = int(found[3]) + 1
    if len(digits) < length:
        return Unreadable(_("The spreadsheet has rounded this code to {value}.").format(value=code))
    return code if digits[length:].strip("0") else digits[:length]


def as_in_project(orders: dict[Cell, Any], known: Collection[str]) -> dict[Cell, str]:
    """The order numbers that change if all are written as the project's are: `4711`, `4.711` or `004711`.

    That is done only where it finds more of the project's orders, so the numbers of new and shipped orders follow.
    """
    typed = {cell: code for cell, code in orders.items() if isinstance(code, str)}
    numbers = {cell: value for cell, code in typed.items() if (value := _number(code))}
    widths = sorted({len(code) for code in known if code.isdecimal() and code.startswith("0")})
    ways = [
        {cell: format(value, form).replace(",", ".") for cell, value in numbers.items()}
        for form in ("d", ",", *(f"0{width}" for width in widths))
    ]
    as_read = {cell: typed[cell] for cell in numbers}
    apart = [way for way in ways if len(set(way.values())) == len(set(as_read.values()))]
    best = max(as_read, *apart, {}, key=lambda way: sum(code in known for code in way.values()))
    return {cell: code for cell, code in best.items() if code != typed[cell]}


def _number(code: str) -> int | None:
    """A spreadsheet that takes the point of `4.720` for a decimal one shows 4.72."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d\d?", code):
        return round(float(code.replace(",", ".")) * 1000)
    return int(re.sub(r"\D", "", code)) if re.fullmatch(r"\d{1,20}|\d{1,3}([., ]\d{3}){1,5}", code) else None
