"""What the words of a header or a status mean, abbreviated, compounded or mistyped."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from foundryplanner.words import folded, meanings, words_for

KILOGRAMS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237, "oz": 0.028349523125}
OPEN, CLOSED, DELIVERED, CANCELLED, HOLD = "open", "closed", "delivered", "cancelled", "hold"
_LONGEST_PHRASE = 3
_TABLE_PREFIX = re.compile(r"^([A-Z]\d_|\w+ [Ll]ines/)")  # `C6_PRODUTO`, `Order Lines/Product`
_LINKS = ("", "s", "n", "en", "es")  # between the parts of a German compound


@dataclass(frozen=True)
class Meaning:
    concepts: frozenset[str]
    unknown: int  # how many words mean nothing known
    mass_unit: float | None  # in kg


@cache
def mass_units() -> dict[str, float]:
    """Kilograms, by each word for a unit."""
    return {word: KILOGRAMS[unit] for word, unit in meanings("mass_units").items()}


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """Folded, with signs spelled out and `dueDate` taken apart."""
    text = _TABLE_PREFIX.sub("", text)
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200].replace("UoM", "uom"))
        .replace("#", " number ")
        .replace("º", "o ")
    )
    text = re.sub(r"(?i)\bp/n\b", "pn", re.sub(r"R?\$|€|£", " money ", text))
    text = re.sub(r"(?i)\b(?:dd?|mm?|tt|jj|yyyy|aaaa)[-/.](?:dd?|mm?)[-/.](?:dd|yy|aa|jj)+\b", " date ", text)
    text = re.sub(r"(?i)[(\[]to[)\]]", " t ", text)
    return tuple(folded(re.sub(r"\b([A-Za-z])\.([A-Za-z])\b\.?", r"\1\2 ", text)).split())


def _phrases(found: tuple[str, ...], known: Mapping[str, str]) -> Iterator[str]:
    """The words, with those that make a known phrase joined."""
    at = 0
    while at < len(found):
        longest = min(_LONGEST_PHRASE, len(found) - at)
        length = next((n for n in range(longest, 1, -1) if " ".join(found[at : at + n]) in known), 1)
        yield " ".join(found[at : at + length])
        at += length


@lru_cache(maxsize=8192)
def meaning(text: str) -> Meaning:
    """What a header says."""
    found = list(_phrases(words(text), meanings("concepts")))
    concepts = [each for word in found for each in _concepts(word)]
    if found[:1] == ["of"] or found[-1:] == ["of"]:  # ordem de fabricação; between other words it is English
        concepts.append("job")
    if found[1:-1].count("del"):  # Spanish, unless it starts `Del. Date`
        concepts.remove("delivery")
    if "weight" in concepts and "#" in text:  # the American sign for pounds
        concepts = [each for each in concepts if each != "number"] + ["lb"]
    known = {each for each in concepts if each} - {"filler", "with", *KILOGRAMS}
    if "feeders" in known and {"with", "without"} & set(concepts):
        known = known - {"feeders", "without"} | {"net" if "without" in known else "poured"}
    unit = next((KILOGRAMS[each] for each in concepts if each in KILOGRAMS), None)
    return Meaning(frozenset(known - {"without"}), concepts.count(None) + ("without" in known), unit)


def is_known(text: str) -> bool:
    """Whether the text could be a header."""
    if len(text) > 80 or not re.search(r"[^\W\d]", text):
        return False
    found = meaning(text)
    return len(found.concepts) + bool(found.mass_unit) > found.unknown


def says_percent(header: str) -> bool:
    return "%" in header or not words_for("marks", "percent").isdisjoint(words(header))


def is_piece(unit: str) -> bool:
    """Whether a unit of measure is a single piece, as `EA` and `Nos` are."""
    return folded(unit) in words_for("units", "pieces")


def is_pack(unit: str) -> bool:
    """Whether a unit of measure is several pieces, as `Box` and `CX12` are."""
    return any(word in words_for("units", "packs") or is_set(word) for word in re.findall("[a-z]+", folded(unit)))


def is_set(unit: str) -> bool:
    """Whether a unit of measure is a set, which a shop may also treat as one part."""
    return folded(unit) in words_for("units", "sets")


def is_listed(word: str) -> bool:
    """Whether a folded word, or each part of a compound, stands in the vocabulary just so."""
    return word in _exact() or bool(_compound(word))


@cache
def _exact() -> dict[str, str]:
    return meanings("concepts") | meanings("mass_units")


@cache
def _long_words(first_only: bool) -> list[str]:
    return [word for word in meanings("concepts", first_only) if len(word) >= 4 and " " not in word]


@lru_cache(maxsize=8192)
def _concepts(word: str) -> tuple[str | None, ...]:
    known = _exact()
    if word in known:
        return (known[word],)
    if len(word) < 3 or not word.isalpha():
        return (None,)
    for first_only in (True, False) if len(word) > 3 else (True,):
        if len(begun := {known[each] for each in _long_words(first_only) if each.startswith(word)}) == 1:
            return (begun.pop(),)
    if parts := _compound(word):
        return parts
    for first_only in (True, False) if len(word) > 3 else ():
        most = 1 if len(word) < 9 else 2
        near = process.extract(word, _long_words(first_only), scorer=OSA.distance, score_cutoff=most)
        nearest = {known[each] for each, distance, _index in near if distance == near[0][1] and each[0] == word[0]}
        if len(nearest) == 1:
            return (nearest.pop(),)
    return (None,)


@lru_cache(maxsize=8192)
def _compound(word: str) -> tuple[str, ...]:
    """The concepts of `duedate`, `CODPECA` or `Auftragsnummer`."""
    known = _exact()
    for cut in range(min(len(word), 40) - 2, 1, -1):
        if known.get(word[:cut], "filler") == "filler":
            continue
        for rest in (word[cut:].removeprefix(link) for link in (_LINKS if cut > 3 else ("",))):
            if len(rest) > 1 and known.get(rest, "filler") != "filler":
                return known[word[:cut]], known[rest]
            if cut > 3 and (parts := _compound(rest)):
                return known[word[:cut]], *parts
    return ()


@lru_cache(maxsize=4096)
def status_of(text: str) -> str | None:
    """OPEN, CLOSED, DELIVERED, CANCELLED or HOLD. None where a planner has to say."""
    known = meanings("statuses")
    found = [word for word in _phrases(words(text), known) if not word.isdecimal()]
    kinds = {known.get(word) for word in found} - {"filler"}
    if "not" in kinds:  # `not invoiced` is open, but `not released` may be held
        negated = kinds & {CLOSED, DELIVERED} and known.get(found[0]) == "not"
        return OPEN if negated or found == ["ready"] else None
    if kinds & {CANCELLED, HOLD}:
        firm = kinds - {None, OPEN} if HOLD in kinds else kinds - {None, CLOSED}
        return firm.pop() if len(firm) == 1 and "released" not in found else None
    if "partly" in kinds or kinds - {None} == {OPEN}:
        return OPEN
    return (CLOSED if CLOSED in kinds else DELIVERED) if kinds and kinds <= {CLOSED, DELIVERED} else None


@lru_cache(maxsize=8192)
def is_total_label(cell: object) -> bool:
    """Whether the cell starts or ends with a word such as `Subtotal`."""
    if not isinstance(cell, str) or len(cell) >= 120:
        return False
    spaced = " ".join(folded(word).replace(" ", "") for word in re.split(r"[\s:(]+", cell)).strip()
    total = mark_pattern("total").replace(" ", " ?")
    return bool(re.fullmatch(rf"(sub ?)?{total}( .*)?|.* {total}", spaced))


@cache
def mark_pattern(key: str) -> str:
    """A regular expression for the folded words of one of the vocabulary's marks, such as `total`."""
    return "(?:" + "|".join(sorted(words_for("marks", key), key=len, reverse=True)) + ")"
