"""The user's language: translated text, and numbers and dates as that language writes them.

Write `_("{kg} kg is over capacity").format(kg=number(kg))`, with a literal and named fields. `N_` marks a
literal that is stored now and passed through `_` when it is shown.
"""

import datetime as dt
import locale
import os
import sys
from functools import cache, lru_cache

from babel import dates
from babel.messages.pofile import read_po

from foundryplanner.paths import resource

LANGUAGES = {"en": "English", "pt_BR": "Português (Brasil)"}
LANGUAGE_VARIABLE = "FOUNDRYPLANNER_LANGUAGE"

_SWAP_SEPARATORS = str.maketrans(",.", ".,")


def system_language() -> str:
    """The language that the environment or the operating system asks for, as a key of LANGUAGES."""
    names = (LANGUAGE_VARIABLE, "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    wanted = next(filter(None, map(os.environ.get, names)), "")
    if not wanted and sys.platform == "win32":
        import ctypes

        wanted = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "pt_BR" if wanted.lower().startswith("pt") else "en"


_language = system_language()


def language() -> str:
    return _language


def set_language(code: str) -> None:
    global _language
    _language = code


@cache
def translations(code: str) -> dict[str, str]:
    """English text to its translation. Plural entries give two pairs, as both languages have two forms."""
    found: dict[str, str] = {}
    for path in sorted(resource("translations", code).glob("*.po")):
        with path.open("rb") as file:
            for message in read_po(file):
                if isinstance(message.id, str):
                    found[message.id] = str(message.string)
                else:
                    found.update(zip(message.id, message.string or (), strict=True))
    found.pop("", None)
    return found


def _(text: str) -> str:
    return translations(_language).get(text) or text


def N_(text: str) -> str:
    return text


def ngettext(singular: str, plural: str, count: float) -> str:
    return _(singular if count == 1 else plural)


def number(value: float, decimals: int | None = None) -> str:
    """A number with thousands separators. Without `decimals` it shows up to three, as needed."""
    places = 3 if decimals is None else decimals
    text = f"{round(value, places) + 0.0:,.{places}f}"
    if decimals is None:
        text = text.rstrip("0").rstrip(".")
    return text.translate(_SWAP_SEPARATORS) if _language == "pt_BR" else text


def percent(share: float, decimals: int = 0) -> str:
    return number(100 * share, decimals) + "%"


def short_date(date: dt.date) -> str:
    """`1 Mar 2027`, which no English reader can take for January, or `01/03/2027` in Portuguese."""
    return _format_date(date, "dd/MM/y" if _language == "pt_BR" else "d MMM y", _language)


def day_name(date: dt.date) -> str:
    """`Mon 1 Mar`, for a day of the plan."""
    return _format_date(date, "EEE dd/MM" if _language == "pt_BR" else "EEE d MMM", _language)


def long_date(date: dt.date) -> str:
    """`Monday 1 March 2027`."""
    return _format_date(date, "full" if _language == "pt_BR" else "EEEE d MMMM y", _language)


@lru_cache(maxsize=4096)
def _format_date(date: dt.date, pattern: str, code: str) -> str:
    return dates.format_date(date, pattern, locale=code).replace(".", "")
