"""One cell's value, from text and back."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from typing import Any

from foundryplanner.i18n import _, language
from foundryplanner.model.columns import Column, Kind

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKDAYS = {
    name: day
    for names in (" ".join(_DAYS).lower(), "seg ter qua qui sex sab dom")
    for day, name in enumerate(names.split())
}
_MONTHS = {
    name: month
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "jan fev mar abr mai jun jul ago set out nov dez")
    for month, name in enumerate(names.split(), 1)
}
_YES_NO = dict.fromkeys(("yes", "y", "true", "sim", "s", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "nao", "0"), False
)
_CHOICES = {"completa": "complete", "completo": "complete", "parcial": "partial"}
NUMERIC_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)(?: [\d:]+)?")


def folded(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    return " ".join(re.findall("[a-z0-9]+", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).lower())))


def parse_number(text: str, decimal: str) -> float | None:
    """None unless the text is a number with this decimal separator."""
    group = "." if decimal == "," else ","
    if re.fullmatch(rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} ]\d{{3}})+)([{decimal}]\d+)?([eE][+-]?\d+)?", text):
        return float(text.replace(group, "").replace(" ", "").replace(",", "."))
    return None


def parse_cell(column: Column, text: str, decimal: str | None = None, day_first: bool | None = None) -> Any:
    """Blank gives the default, and text that does not parse stays text. The language settles what is ambiguous."""
    if not (text := text.strip()):
        return () if column.kind is Kind.CODES else column.default
    portuguese = language() == "pt_BR"
    with suppress(ValueError, KeyError, OverflowError):
        match column.kind:
            case Kind.INTEGER | Kind.NUMBER:
                for separator in decimal or (",." if portuguese else ".,"):
                    if (value := parse_number(text, separator)) is not None:
                        return int(value) if column.kind is Kind.INTEGER and value.is_integer() else value
            case Kind.DATE:
                return _date(text, day_first)
            case Kind.TIME:
                return dt.time.fromisoformat(text.zfill(5))
            case Kind.YES_NO:
                return _YES_NO[folded(text)]
            case Kind.CHOICE:
                return _CHOICES.get(text.lower(), text.lower())
            case Kind.CODES:
                return tuple(filter(None, map(str.strip, re.split("[,;]", text))))
            case Kind.WEEKDAYS:
                return _weekdays(text)
    return text


def _weekdays(text: str) -> tuple[int, ...]:
    days: set[int] = set()
    for first, last in re.findall(r"(\w+)(?:\s*-\s*(\w+))?", text):
        start, end = (_WEEKDAYS[folded(name)[:3]] for name in (first, last or first))
        days |= {(start + step) % 7 for step in range((end - start) % 7 + 1)}
    return tuple(sorted(days))


def _date(text: str, day_first: bool | None) -> dt.date:
    if found := NUMERIC_DATE.fullmatch(text):
        day, month, year = map(int, found.groups())
        if day_first is None:
            day_first = language() == "pt_BR" or day > 12
        if not day_first:
            day, month = month, day
    elif text[:4].isdigit():
        return dt.datetime.fromisoformat(re.sub("[/.]", "-", text, count=2)).date()
    else:
        words = [word for word in folded(text).split() if word != "de"]
        (month,) = (_MONTHS[word[:3]] for word in words if word.isalpha())
        day, year = (int(word) for word in words if not word.isalpha())
    return dt.date(year + 2000 if year < 100 else year, month, day)


def plain_cell(column: Column, value: Any) -> Any:
    """The value as sheets and JSON hold it, in any language."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.time):
        return f"{value:%H:%M}"
    if isinstance(value, tuple):
        value = ", ".join(_DAYS[each] if column.kind is Kind.WEEKDAYS else each for each in value)
    return None if value == "" else value


def format_cell(column: Column, value: Any) -> str:
    """Text that `parse_cell` reads back."""
    if (plain := plain_cell(column, value)) is None:
        return ""
    if isinstance(plain, float):
        return f"{plain:.15g}".replace(".", "," if language() == "pt_BR" else ".")
    return _(plain) if column.kind is Kind.CHOICE else str(plain)
