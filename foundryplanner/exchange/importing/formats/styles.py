"""What a cell's number format says about its number."""

import datetime as dt
import re
from collections.abc import Callable
from functools import lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from foundryplanner.exchange.importing.grid import Shown
from foundryplanner.exchange.importing.notation.vocabulary import mass_units

_LOCAL_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that differ by country


def format_code(identifier: int, custom: dict[int, str]) -> str:
    return custom.get(identifier) or ("d/m/y" if identifier in _LOCAL_DATES else BUILTIN_FORMATS.get(identifier, ""))


def serial_date(serial: float, epoch_1904: bool) -> object:
    """A date, or a time of day. A number that is neither stays as it is."""
    try:
        moment = from_excel(serial, MAC_EPOCH if epoch_1904 else WINDOWS_EPOCH)
    except (ValueError, OverflowError):
        return serial
    return serial if isinstance(moment, dt.datetime) and moment.year < 1910 else moment


@lru_cache(maxsize=1024)
def formatter(code: str, epoch_1904: bool) -> Callable[[float], object]:
    """Turns a number in this format into its cell."""
    bare = re.sub(r'"[^"]*"|\\.', "", code)
    if re.search(r"(?i)\[(h+|m+)\]|h:mm", bare) and not re.search("(?i)[dy]", re.sub(r"\[.*?\]", "", bare)):
        return lambda value: dt.timedelta(days=value) if 0 <= value < 1000 else serial_date(value, epoch_1904)
    literal = re.fullmatch(r'(?:General|[#0,.]+)(?:_.)*((?:"[^"]*"|\\.| )+)(?:_.)*', code.partition(";")[0])
    if literal and (unit := re.sub(r'["\\ .]', "", literal[1]).lower().replace("#", "lb")) in mass_units():
        return lambda value: Shown(value, f"{value:.15g} {unit}")
    if is_date_format(code):
        return lambda value: serial_date(value, epoch_1904)
    if "%" in bare:
        return percentage
    if re.fullmatch(r"0\.0{3,}", code):  # a grade such as 1.4410
        return lambda value: _padded(value, f"{value:.{len(code) - 2}f}")
    mask = re.sub(r'["\\]', "", code)
    if re.fullmatch(r'00+|0+((\\[-./]|"[-./]"|-)0+)+', code):  # a code such as 00417 or 12-0417
        return lambda value: Shown(value, _masked(int(value), mask)) if value >= 0 and value.is_integer() else value
    return lambda value: value


def percentage(value: float) -> Shown:
    return Shown(value, f"{100 * value:.12g}%")


def _padded(value: float, text: str) -> float | Shown:
    """Keeps the text where it is the same number with zeros that a code would lose."""
    padded = re.fullmatch(r"0\d+|\d+\.\d{2,}0", text) and float(text) == value
    return Shown(value, text) if padded and not text.endswith(".000") and not text.endswith(".0000") else value


def displayed(value: float, text: str) -> float | Shown:
    """For the formats that store a number beside the text that it is shown as."""
    if text.endswith("%"):
        return percentage(value)
    if (unit := text.lstrip("0123456789.,- ").rstrip(".").lower()) in mass_units():
        return Shown(value, f"{value:.15g} {unit}")
    return _padded(value, text.replace(",", "."))


def _masked(value: int, mask: str) -> str:
    digits = str(value).zfill(mask.count("0"))
    extra = len(digits) - mask.count("0")
    return digits[:extra] + mask.replace("0", "{}").format(*digits[extra:])
