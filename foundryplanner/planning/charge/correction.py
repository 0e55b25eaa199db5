"""A spectrometer's reading as the bath to be corrected."""

from collections.abc import Iterable

from foundryplanner.model.book import Book
from foundryplanner.model.chemistry import Content, specification, usual_content


def unread(book: Book, alloy: str, reading: Iterable[Content], aim: Iterable[Content] = ()) -> tuple[Content, ...]:
    """What is assumed of the elements that were not read: the aim, or else that they are as they should be."""
    read = {each.element.casefold() for each in reading}
    aimed = {each.element: each.percent for each in aim}
    return tuple(
        Content(row.element, aimed.get(row.element, usual_content(row) if row.min_percent else 0.0))
        for row in specification(book, alloy)
        if row.element.casefold() not in read
    )
