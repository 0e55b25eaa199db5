"""Text from bytes. A code page is taken on trust only where it gives Western European words."""

import codecs
import re
from contextlib import suppress

from foundryplanner.exchange.importing.findings import Question, Spot, shortened
from foundryplanner.exchange.importing.notation.vocabulary import is_listed
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError
from foundryplanner.words import folded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp850", "mac_roman", "cp1254", "cp857")  # those of the languages that the vocabulary has
_CODE_PAGES = (*_LATIN, "cp1250", "cp1251", "gbk", "big5", "shift_jis", "cp949")
_LETTERS = "a-zA-Zà-öø-ÿÀ-ÖØ-Þßœ"
# What cp1252 makes of other code pages: rare signs, signs inside words, capitals after small letters, runs of accents.
_GARBLED = re.compile(
    "[\ufffd¤¦¨¬¯¶¸ðÐþÞýÝ÷ƒ†‡ˆ‰‹›‚„˜ŠŽžšŸ]"
    f"|[{_LETTERS}][¡¢£¥§©«±»¿€…•][{_LETTERS}]|[a-z][À-ÖØ-Þ][a-z]|[À-ÖØ-öø-ÿ]{{4}}|[¡-ÿ]{{4}}"
    "|(?<![a-zA-Z])[À-ÖØ-öø-ÿ][¡-¿]"
)
_TOP = 2000
_STRAY = re.compile("[\udc80-\udcff]+")


def decode(data: bytes, chosen: str | None, declared: str | None, spot: Spot) -> tuple[str, Question | None]:
    """A byte-order mark or valid UTF-8 decides, then the user's choice, then what the file declares."""
    if wide := _wide_encoding(data):
        return data.decode(wide), None
    with suppress(UnicodeError):
        return data.decode("utf-8-sig"), None
    if declared and not chosen and not declared.lower().startswith(("utf", "iso-8859-1", "latin", "us-")):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared), None
    text = _western(data)
    if not chosen and (proved := _proved_by_headers(data, text)):
        return data.decode(proved, "replace"), None
    garbled = _GARBLED.search(text)
    question = _question(data, text, garbled.start(), spot, bool(chosen)) if garbled and not is_binary(text) else None
    try:
        return data.decode(chosen) if chosen and codecs.lookup(chosen).name != "cp1252" else text, question
    except (UnicodeError, LookupError) as error:
        raise InputError(_("The text is not in the encoding {encoding}.").format(encoding=chosen)) from error


def is_binary(text: str) -> bool:
    start = text[:4096]
    return len(re.findall("[\x01-\x08\x0e-\x19\x1c-\x1e]", start)) > 2 + len(start) / 50


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None


def _western(data: bytes) -> str:
    """cp1252; but in a file that is mostly UTF-8, or pasted together from both, only the bytes that are not UTF-8."""
    text = data.decode("utf-8-sig", "surrogateescape")
    if not re.search("[ªº°À-ÿ]", text) and not data.startswith(codecs.BOM_UTF8):
        return data.decode("cp1252", "replace")
    return _STRAY.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def _proved_by_headers(data: bytes, western: str) -> str | None:
    """The code page in which the most accented words at the top are known ones, if that is more than in `western`."""

    def known(text: str) -> int:
        found = (word for word in set(re.findall(r"[^\W\d_]{4,}", text[:_TOP])) if not word.isascii())
        accented = (word for word in found if sum(map(str.isascii, word)) > 1)
        return sum(len(folded(word)) >= len(word) and is_listed(folded(word)) for word in accented)

    counts = {encoding: known(data[:_TOP].decode(encoding, "replace")) for encoding in _LATIN[1:]}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > known(western) else None


def _question(data: bytes, text: str, at: int, spot: Spot, answered: bool) -> Question:
    line = text.count("\n", 0, at)
    raw = data.split(b"\n", line + 1)[line]
    odd = [part for part in re.split(rb"[;,\t\r<>]", raw) if not part.isascii()]
    sample = next((part for part in odd if _GARBLED.search(part.decode("cp1252", "replace"))), odd[0] if odd else raw)
    choices = []
    for encoding in _CODE_PAGES:
        with suppress(UnicodeError):
            if encoding != "cp1252":
                data.decode(encoding)
            choices.append((encoding, f"“{shortened(sample.decode(encoding, 'replace'), 24)}”"))
    asked = _("The file does not say what encoding its text is in, and line {line} looks wrong in the usual one.")
    return Question("encoding", asked.format(line=line + 1), spot, tuple(choices), answered)
