"""The words that users' files are written in, from the data files in resources/vocabulary."""

import re
import tomllib
import unicodedata
from functools import cache
from typing import Any

from foundryplanner.paths import resource

_UNACCENTED = str.maketrans({"ß": "ss", "ı": "i", "œ": "oe", "æ": "ae", "ø": "o", "ł": "l"})
_ACCENTS, _WORD = re.compile("[\u0300-\u036f]"), re.compile("[a-z0-9]+")


def folded(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).lower()).translate(_UNACCENTED)
    return " ".join(_WORD.findall(text.lower()))


@cache
def _files() -> list[dict[str, Any]]:
    files = [tomllib.loads(path.read_text("utf-8")) for path in sorted(resource("vocabulary").glob("*.toml"))]
    return sorted(files, key=lambda file: not file.get("guess_first"))


def entries(section: str, first_only: bool = False) -> list[tuple[str, str]]:
    """A section's keys and texts, from every language."""
    files = (file for file in _files() if file.get("guess_first") or not first_only)
    return [entry for file in files for entry in file.get(section, {}).items()]


@cache
def meanings(section: str, first_only: bool = False) -> dict[str, str]:
    """The key of each folded word or phrase in a section. The first language to list one wins."""
    return {folded(word): key for key, text in reversed(entries(section, first_only)) for word in text.split()}


@cache
def words_for(section: str, key: str) -> frozenset[str]:
    """The folded words and phrases under one key."""
    return frozenset(folded(word) for each, text in entries(section) if each == key for word in text.split())
