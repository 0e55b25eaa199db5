"""One alloy under several spellings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from foundryplanner.exchange.importing.findings import Question
from foundryplanner.exchange.importing.notation.codes import plain
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.words import words_for


def join_spellings(
    records: Sequence[Record], known: Mapping[str, Sequence[str]], options: ImportOptions
) -> tuple[dict[str, str], list[Question]]:
    """Puts one spelling in the records, and gives the alloy of each other one that is new.

    `known` has the alloys that are listed already, with their other spellings. Those stay apart.
    """
    named = [record for record in records if record.values.get("alloy")]
    counts = Counter(record.values["alloy"] for record in named)
    answers = options.pairs("alloys")
    spelled = {plain(spelling): alloy for alloy, spellings in known.items() for spelling in spellings}
    settled = {plain(alloy): "" for alloy in known}  # empty for a spelling that stays
    alike = {key: alloy for alloy in reversed(list(known)) for key in _keys(alloy)}
    joined: dict[str, str] = {}
    questions = []
    for code in sorted(counts, key=lambda code: (_is_damaged(code, counts), -counts[code])):
        if plain(code) not in settled and plain(_listable(code)) in spelled:
            settled[plain(code)] = spelled[plain(_listable(code))]
        if plain(code) in settled:
            continue
        other = next((alike[key] for key in _keys(code) if key in alike), None)
        answer = answers.get(code.casefold())
        apart = bool(other) and not _is_surely(code, other or "", named)
        if other:
            text = _("“{alloy}” and “{other}” look like one alloy. Kept apart, they need separate heats.")
            choices = (f"{code}={other}", _("one alloy")), (f"{code}={code}", _("two alloys"))
            spot = next(record.spot("alloy") for record in named if record.values["alloy"] == code)
            text = text.format(alloy=code, other=other)
            assumed = _("two alloys") if apart else _("one alloy")
            questions.append(Question("alloys", text, spot, choices, bool(answer), assumed=assumed))
        if (alloy := answer or (code if apart else other or code)) != code:
            joined[code] = alloy
        settled[plain(code)] = joined.get(code, "")
        alike = dict.fromkeys(_keys(code), alloy) | alike
    for record in named:
        record.values["alloy"] = settled[plain(record.values["alloy"])] or record.values["alloy"]
    return joined, questions


def _is_surely(code: str, other: str, records: Sequence[Record]) -> bool:
    """Two spellings are one alloy if only full stops or a number's last zeros differ, or if one part has both."""
    if len({re.sub(r"(?<=\d)[.,]0+$|(?<=[.,]\d{3})0$|[.,]", "", plain(each)) for each in (code, other)}) == 1:
        return True
    parts = [{each.values.get("item") for each in records if each.values["alloy"] == alloy} for alloy in (code, other)]
    return not parts[0].isdisjoint(parts[1])


def with_spellings(book: Book, joined: Mapping[str, str]) -> Book:
    """Remembers the spellings, so that no later import asks again."""
    alloys = (
        replace(row, spellings=(*row.spellings, *own))
        if (own := [_listable(code) for code, to in joined.items() if to == row.alloy])
        else row
        for row in book.alloys
    )
    return replace(book, alloys=tuple(alloys)) if joined else book


def _listable(code: str) -> str:
    """Commas part the codes in a list, so one within a code is kept as a point."""
    return re.sub("[,;]", ".", code)


def _keys(code: str) -> list[str]:
    """What spellings of one alloy share: no punctuation, no standard's name, and no zeros that a number drops."""
    parts = unicodedata.normalize("NFKD", code.casefold()).replace("-", " ").split() or [code]
    text = "".join(parts[1:] if len(parts) > 1 and parts[0] in words_for("marks", "standards") else parts)
    trimmed = re.sub(r"[.,]?0*$", "", text) if re.fullmatch(r"\d+[.,]\d+", text) else text
    return [re.sub(r"[^\w+]|_", "", each).lstrip("0") or code for each in (text, trimmed)]


def _is_damaged(code: str, codes: Counter[str]) -> bool:
    """A spreadsheet makes 1020.0 of 1020, and 1.441 of 1.4410. A typist adds a full stop."""
    return bool(
        re.fullmatch(r"\d+[.,]0+|[^.]+\.", code)
        or (re.fullmatch(r"\d[.,]\d+", code) and {code + "0", code + "00"} & codes.keys())
    )
