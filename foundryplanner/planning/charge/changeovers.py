"""Changeovers suggested by the chemistry: where what is left of one alloy would spoil the next."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count, permutations

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import analyses, content_text, range_text, specification, usual_content
from foundryplanner.model.book.elements import CE, carbon_equivalent
from foundryplanner.model.tables import Alloy, Changeover, Specification
from foundryplanner.planning.book.families import family_of, spoils

_RESIDUAL = 0.5  # percent
_BASE_METAL = 50.0


@dataclass(frozen=True, slots=True)
class Suggestion:
    """A pair that should not follow directly."""

    from_alloy: str
    to_alloy: str
    reason: str
    washes: tuple[str, ...]  # the alloys to wash with, in order; none where even two are not enough
    has_rule: bool  # the planner has given the pair a cost


def suggest(book: Book) -> list[Suggestion]:
    """Each heat leaves `heel_percent` of its metal to the next. Both alloys are taken at their aims."""
    heel = book.settings.heel_percent / 100
    contents = {row.alloy: _contents(book, row.alloy) for row in book.alloys}
    limits = {alloy: _limits(book, alloy, contents) for alloy in contents}
    rules = {(row.from_alloy, row.to_alloy): row for row in book.changeovers if not row.furnace}
    forbidden = {pair for pair, row in rules.items() if row.forbidden}
    spoiled = {
        (before, after): reason
        for before, after in permutations(contents, 2)
        if specification(book, before) and (reason := _spoiled(limits[after], contents[before], heel))
    }
    barred = forbidden | spoiled.keys()
    washes = [row.alloy for row in book.alloys if row.wash]
    found = []
    for (before, after), reason in spoiled.items():
        if not _share_a_furnace(book, before, after):
            continue
        first = _("First wash after {alloy}").format(alloy=before)
        others = [name for name in washes if name not in (before, after, first) and (name, after) not in barred]
        direct = [name for name in others if (before, name) not in barred]
        if not _spoiled(limits[after], contents[before], heel**2):
            needed: tuple[str, ...] = (direct[0] if direct else _new_wash(book),)
            is_done = (before, after) in forbidden
        else:
            second = others[0] if others else _new_wash(book)
            needed = () if _spoiled(limits[after], contents[before], heel**3) else (first, second)
            is_done = (before, after) in forbidden and (not needed or all(map(limits.get, direct)))
        if not is_done:
            has_rule = (before, after) in rules.keys() - forbidden
            found.append(Suggestion(before, after, reason, needed, has_rule))
    return found


def doubtful_pairs(book: Book) -> list[tuple[str, str]]:
    """The pairs without a rule in which the first is likely to spoil the second, and that share a furnace.

    The chemistry decides where both have a specification, and otherwise the families that their names tell of.
    """
    specified = {row.alloy for row in book.specifications}
    families = {row.alloy: family_of(row) for row in book.alloys if not row.wash}
    by_chemistry = {(each.from_alloy, each.to_alloy) for each in suggest(book)} if specified else set()
    ruled = {(row.from_alloy, row.to_alloy) for row in book.changeovers}
    found = []
    for pair in permutations(families, 2):
        before, after = pair
        is_doubtful = pair in by_chemistry if specified.issuperset(pair) else spoils(families[before], families[after])
        if is_doubtful and pair not in ruled and _share_a_furnace(book, before, after):
            found.append(pair)
    return found


def with_forbidden(book: Book, pairs: Collection[tuple[str, str]]) -> Book:
    """These pairs, and no others, are forbidden for all furnaces. A wash leads round each that is new.

    A doubtful pair that is left out gets a row that allows it, so that it is not asked about again.
    """
    rows = [
        row if row.furnace or (row.from_alloy, row.to_alloy) in pairs else replace(row, forbidden=False)
        for row in book.changeovers
    ]
    rows += [Changeover(*pair) for pair in doubtful_pairs(book) if pair not in pairs]
    forbidden = {(row.from_alloy, row.to_alloy) for row in rows if row.forbidden and not row.furnace}
    washes = [row.alloy for row in book.alloys if row.wash]
    by_chemistry = {(each.from_alloy, each.to_alloy): each for each in suggest(book)}  # it may call for two washes
    new = []
    for before, after in (pair for pair in pairs if pair not in forbidden):
        usable = (name for name in washes if (before, name) not in pairs and (name, after) not in pairs)
        needed = () if before in washes or after in washes else (next(usable, _new_wash(book)),)
        new.append(by_chemistry.get((before, after), Suggestion(before, after, "", needed, False)))
    return accepted(replace(book, changeovers=tuple(rows)), new)


def _share_a_furnace(book: Book, before: str, after: str) -> bool:
    return not book.furnaces or any(not row.alloys or {before, after} <= set(row.alloys) for row in book.furnaces)


def accepted(book: Book, suggestions: Iterable[Suggestion]) -> Book:
    """Forbids the pairs. A wash alloy that the book lacks is added, and every furnace may melt the washes.

    Two washes are had by forbidding every shorter way: only the first wash may follow the one alloy, and the other
    alloy may not follow that wash.
    """
    suggestions = list(suggestions)
    alloys = {row.alloy: row for row in book.alloys}
    furnaces = book.furnaces
    for each in suggestions:
        for wash in each.washes:
            alloys.setdefault(wash, Alloy(wash, _("Clean metal, to wash the lining"), wash=True))
            needs = {each.from_alloy, each.to_alloy, wash}
            furnaces = tuple(
                replace(row, alloys=(*row.alloys, wash)) if needs - {*row.alloys} == {wash} else row for row in furnaces
            )
    plain = [name for name, row in alloys.items() if row.wash and not specification(book, name)]
    pairs = [(each.from_alloy, each.to_alloy) for each in suggestions]
    for each in (each for each in suggestions if len(each.washes) > 1):
        first = each.washes[0]
        pairs += [(first, each.to_alloy), *((each.from_alloy, name) for name in plain if name != first)]
        pairs += [(name, first) for name in alloys if name not in (first, each.from_alloy)]  # as its name says
    rules = {(row.from_alloy, row.to_alloy, row.furnace): row for row in book.changeovers}
    for pair in pairs:
        rules.setdefault((*pair, ""), Changeover(*pair))
    rules |= {key: replace(row, forbidden=True) for key, row in rules.items() if key[:2] in pairs}
    return replace(book, changeovers=tuple(rules.values()), alloys=tuple(alloys.values()), furnaces=furnaces)


def _contents(book: Book, alloy: str) -> dict[str, float]:
    """Its returns tell of the elements that its specification leaves out."""
    returns = next((row.material for row in book.materials if row.returns_of == alloy), "")
    found = analyses(book).get(returns, {}) | {row.element: usual_content(row) for row in specification(book, alloy)}
    return {CE: carbon_equivalent(found)} | found


def _limits(book: Book, alloy: str, contents: Mapping[str, Mapping[str, float]]) -> list[Specification]:
    """With the residuals, of which the alloy's own charge is taken to have next to none."""
    if not (rows := specification(book, alloy)):
        return []
    own = {CE, *(row.element for row in rows)} | {name for name, percent in contents[alloy].items() if percent > 0.5}
    wanted = (row for other in contents for row in specification(book, other) if 0 < row.min_percent < _BASE_METAL)
    residuals = dict.fromkeys(row.element for row in wanted if row.element not in own)
    return rows + [Specification(alloy, name, 0.0, _RESIDUAL, aim_percent=_RESIDUAL / 10) for name in residuals]


def _spoiled(limits: Iterable[Specification], left: Mapping[str, float], heel: float) -> str:
    faults = []
    for row in limits:
        own = usual_content(row)
        mixed = own + heel * (left.get(row.element, 0.0) - own)
        if row.min_percent < row.max_percent and (mixed > row.max_percent or mixed < row.min_percent < own):
            faults.append(f"{row.element} {content_text(mixed)}% ({range_text(row)})")
    return ", ".join(faults)


def _new_wash(book: Book) -> str:
    taken = {row.alloy for row in book.alloys}
    names = (_("Wash") if number == 1 else f"{_('Wash')} {number}" for number in count(1))
    return next(name for name in names if name not in taken)
