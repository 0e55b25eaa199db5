"""One cell's value, from text and back."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from foundryplanner.i18n import LANGUAGES, _, language, translations
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.tables import WEEKDAYS
from foundryplanner.words import entries, folded, meanings, words_for

_TIME_OF_DAY = re.compile(
    r"(?i)(?:(?<=\d)T|\s)\s*\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]\.? ?m\b\.?)?\s*(?:(?-i:[A-Z]{1,4})\b)?\s*(?:[+-]\d\d(?::?\d\d)?)?"
)
_NUMBERS = {
    decimal: re.compile(rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{decimal}]\d*)?|[{decimal}]\d+)")
    for decimal, group in (".,", ",.")
}
_SCIENTIFIC = re.compile(r"[+-]?\d+(?:[.,]\d+)?[eE][+-]?\d+")


@cache
def _day_numbers() -> dict[str, int]:
    lists = (text.split() for key, text in entries("calendar") if key == "weekdays")
    return {folded(name): day for names in lists for day, name in enumerate(names)}


@cache
def month_numbers() -> dict[str, int]:
    """By every language's name for a month, cut to any length that leaves no doubt."""
    found: dict[str, set[int]] = {}
    for names in (text.split() for key, text in entries("calendar") if key == "months"):
        for month, spellings in enumerate(names, 1):
            for name in map(folded, spellings.split(",")):
                for length in range(3, len(name) + 1):
                    found.setdefault(name[:length], set()).add(month)
    return {name: months.pop() for name, months in found.items() if len(months) == 1}


def parse_number(text: str, decimal: str) -> float | None:
    """None unless the text is a number with this decimal separator. Before an exponent, either separator is one."""
    if _SCIENTIFIC.fullmatch(text):
        return float(text.replace(",", "."))
    if _NUMBERS[decimal].fullmatch(text):
        return float(re.sub(rf"[^\d{decimal}-]", "", text).replace(",", "."))
    return None


def parse_date(text: str, day_first: bool) -> dt.date | None:
    """None unless the text is a date. `day_first` matters only where the month is a number and the year comes last."""
    text = _TIME_OF_DAY.sub(" ", unicodedata.normalize("NFKC", text))
    if not re.fullmatch(r"[\w\s/.,°'–-]+", text):
        return None
    fillers = words_for("marks", "date_filler")
    parts = [part for part in re.findall(r"\d+|[a-z]+", folded(text)) if part not in fillers]
    names, numbers = [part for part in parts if part.isalpha()], [part for part in parts if not part.isalpha()]
    weekdays = (name for name in names if name[:3] in _day_numbers() or name in words_for("marks", "weekday"))
    if len(parts) == 4 and (weekday := next(weekdays, None)):
        names.remove(weekday)
    if len(numbers) == 1 and len(digits := numbers[0]) == 8 and not names:
        year_first = digits[:2] in ("19", "20") and int(digits[4:6]) <= 12
        numbers = [digits[:4], digits[4:6], digits[6:]] if year_first else [digits[:2], digits[2:4], digits[4:]]
    if len(numbers) == 3 and not names:
        year, month, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        if len(numbers[0]) != 4 and not day_first:
            day, month = month, day
    elif len(numbers) == 2 and len(names) == 1 and names[0] in month_numbers():
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        month = str(month_numbers()[names[0]])
    else:
        return None
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4):
            return dt.date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    return None


def parse_cell(column: Column, text: str) -> Any:
    """Blank gives the default, and text that does not parse stays text. The language settles what is ambiguous."""
    if not (text := text.strip()):
        return () if column.kind is Kind.CODES else column.default
    portuguese = language() == "pt_BR"
    with suppress(ValueError, KeyError, OverflowError):
        match column.kind:
            case Kind.INTEGER | Kind.NUMBER:
                for separator in ",." if portuguese else ".,":
                    if (value := parse_number(text, separator)) is not None:
                        return int(value) if column.kind is Kind.INTEGER and value.is_integer() else value
            case Kind.DATE:
                return parse_date(text, portuguese) or parse_date(text, not portuguese) or text
            case Kind.TIME:
                return _time(text)
            case Kind.YES_NO:
                return meanings("answers")[folded(text)] == "yes"
            case Kind.CHOICE:
                return _choice(column, text)
            case Kind.CODES:
                return tuple(filter(None, map(str.strip, re.split("[,;]", text))))
            case Kind.WEEKDAYS:
                return parse_weekdays(text)
    return text


def _choice(column: Column, text: str) -> str:
    """A choice may be named in any of the program's languages."""
    word = folded(text)
    if column.choices == WEEKDAYS:
        return WEEKDAYS[_day_numbers()[word[:3]]] if re.fullmatch("[a-z]+( feira)?", word) else text
    for choice in column.choices:
        if word in (folded(translations(code).get(choice, choice)) for code in LANGUAGES):
            return choice
    return meanings("choices").get(word, text.lower())


def parse_weekdays(text: str) -> tuple[int, ...]:
    """The days of `Mon-Thu, Sat`. Raises KeyError for a word that names none."""
    days: set[int] = set()
    for first, last in re.findall(r"(\w+)(?:(?:\s*[-–]\s*| (?:a|to) )(\w+))?", text.replace("-feira", "")):
        start, end = (_day_numbers()[folded(name)[:3]] for name in (first, last or first))
        days |= {(start + step) % 7 for step in range((end - start) % 7 + 1)}
    return tuple(sorted(days))


def _time(text: str) -> dt.time | str:
    found = re.fullmatch(r"(\d\d?)(?:[:h.](\d\d)?(?::\d\d)?)?\s*(?:([ap])\.?m\.?)?", text.lower())
    if not found:
        return text
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    minute = int(found[2] or 0)
    return dt.time(0) if (hour, minute) == (24, 0) else dt.time(hour, minute)


def plain_cell(column: Column, value: Any) -> Any:
    """The value as sheets and JSON hold it, in any language."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.time):
        return f"{value:%H:%M}"
    if isinstance(value, tuple):
        value = ", ".join(WEEKDAYS[each] if column.kind is Kind.WEEKDAYS else each for each in value)
    return None if value == "" else value


def format_cell(column: Column, value: Any) -> str:
    """Text that `parse_cell` reads back."""
    if (plain := plain_cell(column, value)) is None:
        return ""
    if isinstance(plain, float):
        return f"{plain:.15g}".replace(".", "," if language() == "pt_BR" else ".")
    return _(plain) if column.kind is Kind.CHOICE else str(plain)
