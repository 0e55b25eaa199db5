"""What is doubtful in the materials and specifications. None of it stops a plan, so all of it is a warning."""

from collections.abc import Iterable, Iterator

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import analyses, unanalysed, unlisted
from foundryplanner.model.book.elements import SYMBOLS, symbol
from foundryplanner.model.book.problems import Problem

_MOST_CONTENT = 101  # percent; an analysis is rounded


def charge_warnings(book: Book) -> Iterator[Problem]:
    """For a book without errors."""
    known = analyses(book)
    unknown = unanalysed(book)
    for index, row in enumerate(book.materials):
        if (total := sum(known[row.material].values())) > _MOST_CONTENT:
            text = _("The elements of {material} add up to {total}%.")
            yield Problem(text.format(material=row.material, total=number(total)), "Materials", index, "material", True)
        if row.material in unknown:
            yield Problem(no_analysis([row.material]), "Materials", index, "material", True)
    yield from _fractions([row.yield_percent for row in book.materials], "Materials", "yield_percent")
    yield from _fractions([row.recovery_percent for row in book.specifications], "Specifications", "recovery_percent")
    names = [row.element for row in book.compositions] + [row.element for row in book.specifications]
    for name in dict.fromkeys(name for name in names if symbol(name) not in SYMBOLS):
        yield Problem(
            _("“{name}” is not the symbol or name of an element.").format(name=name), "Compositions", warning=True
        )
    alloys = dict.fromkeys(row.alloy for row in book.specifications if book.materials)
    if elements := dict.fromkeys(element for alloy in alloys for element in unlisted(book, alloy)):
        yield Problem(not_listed(elements), "Compositions", warning=True)


def no_analysis(materials: Iterable[str]) -> str:
    """Why no charge should rest on these materials."""
    text = _("There is no analysis of {materials}. Type one under Compositions, such as “bal” under Fe for pure iron.")
    return text.format(materials=", ".join(materials))


def not_listed(elements: Iterable[str]) -> str:
    """Why a charge cannot vouch for these elements."""
    text = _("No material lists {elements}, so the limit cannot be checked. Type the content under Compositions, or 0.")
    return text.format(elements=", ".join(elements))


def _fractions(shares: list[float], table: str, column: str) -> Iterator[Problem]:
    """One warning for a whole column, at the first figure that is a fraction."""
    rows = [index for index, share in enumerate(shares) if 0 < share <= 1]
    if rows:
        text = _("{value} is taken as a fraction, that is {percent}%.")
        text = text.format(value=number(shares[rows[0]]), percent=number(100 * shares[rows[0]]))
        others = " " + _("So is every figure up to 1 in this column.") if rows[1:] else ""
        yield Problem(text + others, table, rows[0], column, True)
