"""One small order book, to be written in many ways."""

import datetime as dt
from itertools import zip_longest

from tests.exchange.importing.files import read

HEAD = ["Order", "Item", "Alloy", "Weight", "Quantity", "Due"]
LINES = [
    [4711, "IMP-200", "CF8M", 13.5, 40, dt.date(2027, 3, 19)],
    [4711, "LID-8", "WCB", 2.5, 120, dt.date(2027, 3, 19)],
    [4712, "BODY-50", "WCB", 110, 6, dt.date(2027, 3, 26)],
    [4715, "IMP-200", "CF8M", 13.5, 12, dt.date(2027, 4, 16)],
]
OWED = [[str(order), *rest] for order, *rest in LINES]


def sheet(**columns):
    """The lines with these columns replaced or added, and without those given as None."""
    whole = dict(zip(HEAD, zip(*LINES, strict=True), strict=True)) | columns
    kept = {header: cells for header, cells in whole.items() if cells is not None}
    return [list(kept), *map(list, zip_longest(*kept.values()))]


def owed(content, **options):
    """The book as rows like OWED."""
    book = read(content, **options).book
    items = {each.item: (each.alloy, round(each.weight_kg, 2)) for each in book.items}
    return [[each.order, each.item, *items[each.item], each.quantity, each.due_date] for each in book.orders]
