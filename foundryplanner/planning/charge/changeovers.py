"""Changeovers suggested by the chemistry: where what is left of one alloy would spoil the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import permutations

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import content_text, range_text, specification, usual_content
from foundryplanner.model.tables import Alloy, Changeover

USUAL_HEEL_PERCENT = 3.0


@dataclass(frozen=True, slots=True)
class Suggestion:
    """A pair that should not follow directly."""

    from_alloy: str
    to_alloy: str
    reason: str
    wash: str  # the alloy to wash with; empty where one wash is not enough
    has_rule: bool  # the planner has given the pair a cost


def suggest(book: Book, heel_percent: float = USUAL_HEEL_PERCENT) -> list[Suggestion]:
    """`heel_percent` of a heat is metal left from the last. Both alloys are taken at the middle of their ranges."""
    heel = heel_percent / 100
    contents = {row.alloy: _contents(book, row.alloy) for row in book.alloys}
    rules = {(row.from_alloy, row.to_alloy): row for row in book.changeovers if not row.furnace}
    forbidden = {pair for pair, row in rules.items() if row.forbidden}
    spoiled = {
        (before, after): reason
        for before, after in permutations(contents, 2)
        if specification(book, before) and (reason := _spoiled(book, contents[before], after, heel))
    }
    barred = forbidden | spoiled.keys()
    found = []
    for (before, after), reason in spoiled.items():
        shares_furnace = any(not row.alloys or {before, after} <= set(row.alloys) for row in book.furnaces)
        if (before, after) in forbidden or (book.furnaces and not shares_furnace):
            continue
        usable = [
            row.alloy for row in book.alloys if row.wash and not {(before, row.alloy), (row.alloy, after)} & barred
        ]
        wash = next((name for name in usable if name not in (before, after)), None) or _new_wash(book)
        enough = not _spoiled(book, contents[before], after, heel**2)
        found.append(Suggestion(before, after, reason, wash if enough else "", (before, after) in rules))
    return found


def accepted(book: Book, suggestions: Iterable[Suggestion]) -> Book:
    """Forbids the pairs. A wash alloy that the book lacks is added, and every furnace may melt the washes."""
    rules = {(row.from_alloy, row.to_alloy, row.furnace): row for row in book.changeovers}
    alloys = {row.alloy: row for row in book.alloys}
    furnaces = book.furnaces
    for each in suggestions:
        pair = each.from_alloy, each.to_alloy
        rules.setdefault((*pair, ""), Changeover(*pair))
        rules |= {key: replace(row, forbidden=True) for key, row in rules.items() if key[:2] == pair}
        if each.wash:
            alloys.setdefault(each.wash, Alloy(each.wash, _("Clean metal, to wash the lining"), wash=True))
            furnaces = tuple(
                replace(row, alloys=(*row.alloys, each.wash))
                if {*pair, each.wash} - {*row.alloys} == {each.wash}
                else row
                for row in furnaces
            )
    return replace(book, changeovers=tuple(rules.values()), alloys=tuple(alloys.values()), furnaces=furnaces)


def _contents(book: Book, alloy: str) -> dict[str, float]:
    """Its returns tell of the elements that its specification leaves out."""
    returns = {row.material for row in book.materials if row.returns_of == alloy}
    found = {row.element.casefold(): row.percent for row in book.compositions if row.material in returns}
    return found | {row.element.casefold(): usual_content(row) for row in specification(book, alloy)}


def _spoiled(book: Book, left: Mapping[str, float], alloy: str, heel: float) -> str:
    faults = []
    for row in specification(book, alloy):
        own = usual_content(row)
        mixed = own + heel * (left.get(row.element.casefold(), 0.0) - own)
        if row.min_percent < row.max_percent and (mixed > row.max_percent or mixed < row.min_percent < own):
            faults.append(f"{row.element} {content_text(mixed)}% ({range_text(row)})")
    return ", ".join(faults)


def _new_wash(book: Book) -> str:
    taken = {row.alloy for row in book.alloys}
    names = (_("Wash"), *(f"{_('Wash')} {count}" for count in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)
