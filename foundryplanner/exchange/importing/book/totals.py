"""The safety net: a few figures that a planner knows by heart, and the doubts that they raise."""

import datetime as dt
import math
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.exchange.importing.book.reading import Reading
from foundryplanner.exchange.importing.notation.fields import table_named
from foundryplanner.exchange.importing.notation.vocabulary import KILOGRAMS
from foundryplanner.exchange.importing.table.lines import Skip
from foundryplanner.i18n import _, number, percent
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import Calendar

_WEEKS = 4  # over which the furnaces' hours are averaged
_MOST_WEEKS = 40  # of furnace time that a believable order book holds
_FEW_LINES = 3  # so few say nothing about a whole book
_MANY_LINES = 10
_PIECE_KG = (0.02, 5000)  # between these lies the middle piece of any foundry
_FAR = 1.8  # the factor by which a book does not change overnight


@dataclass(frozen=True)
class Totals:
    """Of the lines that are not on hold."""

    orders: int
    lines: int
    tonnes: float
    weeks: float | None  # of full heats; None without a furnace
    overdue: float  # the share of the lines
    heaviest_kg: float
    heaviest: str
    deliveries: int = 0  # an order counts once for each due date


def totals_of(book: Book) -> Totals:
    """For a book without errors."""
    lines = [line for line in book.orders if not line.hold]
    weights = _weights(book)
    kg = sum(line.quantity * weights.get(line.item, 0) for line in lines)
    heaviest_kg, heaviest = max(((weights.get(line.item, 0), line.item) for line in lines), default=(0, ""))
    weekly = _weekly_kg(book)
    overdue = sum(line.due_date < book.settings.start_date for line in lines) / max(len(lines), 1)
    orders = len({line.order for line in lines})
    deliveries = len({(line.order, line.due_date) for line in lines})
    weeks = kg / weekly if weekly else None
    return Totals(orders, len(lines), kg / 1000, weeks, overdue, heaviest_kg, heaviest, deliveries)


def _weights(book: Book) -> dict[str, float]:
    weights = {item.item: item.weight_kg for item in book.items if isinstance(item.weight_kg, int | float)}
    products: dict[str, float] = {}
    for part in book.parts:
        products[part.product] = products.get(part.product, 0) + part.quantity * weights.get(part.item, 0)
    return weights | products


def _weekly_kg(book: Book) -> float:
    calendar = Calendar(book)
    dates = [book.settings.start_date + dt.timedelta(day) for day in range(7 * _WEEKS)]
    total = 0.0
    for supply in book.supplies:
        most = math.inf if supply.max_heats is None else supply.max_heats
        minutes = [calendar.minutes_on(supply.supply, date) for date in dates if calendar.is_working(date)]
        own = (each for each in book.furnaces if each.supply == supply.supply)
        total += max((f.capacity_kg * sum(min(most, day // f.heat_minutes) for day in minutes) for f in own), default=0)
    return total / _WEEKS


def doubts(reading: Reading, book: Book, last: Totals | None) -> list[str]:
    """Why the figures of an imported book are hard to believe, each with its likely cause."""
    if "Orders" not in reading.given:
        parts = [each for each in reading.layouts if each.table.name == "Items" and not table_named(each.sheet.name)]
        cause = _("It was read as a list of items. If it holds orders, choose their sheet and columns.")
        return [f"{_('The file has no open orders.')} {cause}"] if parts and "Furnaces" not in reading.given else []
    now = totals_of(book)
    if not now.lines:
        return [_no_orders(reading, book)] if reading.is_order_list or (last and last.lines) else []
    found: list[str] = []
    as_before = last and last.tonnes / _FAR < now.tonnes < last.tonnes * _FAR  # what was accepted then is no news
    if reading.is_order_list and not as_before:
        found += _against_the_plant(book, now)
    if reading.is_order_list and now.lines > _FEW_LINES and now.overdue > max(0.5, last.overdue + 0.25 if last else 0):
        text = _("{share} of the lines are overdue.").format(share=percent(now.overdue))
        found.append(f"{text} {_('The date may be that of the order, or the list may include closed orders.')}")
    return found + list(_against_the_last(now, last) if last and last.lines > _FEW_LINES else ())


def _no_orders(reading: Reading, book: Book) -> str:
    skipped = Counter(skip for rows in reading.skipped.values() for skip in rows.values() if skip is not Skip.HEADER)
    commonest = max(skipped, key=skipped.__getitem__, default=None)
    if book.orders:
        cause = _("Every line is on hold. Check what the statuses mean.")
    elif commonest in (Skip.CLOSED, Skip.CANCELLED):
        cause = _("The lines count as closed. Check the columns of the quantity, the deliveries and the status.")
    elif commonest is Skip.HIDDEN:
        cause = _("The lines are hidden, perhaps by a filter.")
    elif commonest:
        cause = _("No row under the header reads as a line. Check the header row and the columns.")
    else:
        cause = _("The export may have failed, or its filter is too narrow.")
    return f"{_('The file has no open orders.')} {cause}"


def _against_the_plant(book: Book, now: Totals) -> Iterator[str]:
    ordered = {line.item for line in book.orders if not line.hold}
    weights = [item.weight_kg for item in book.items if item.item in ordered]
    middle = statistics.median(weights) if weights else 1
    largest = max((furnace.capacity_kg for furnace in book.furnaces), default=math.inf)
    heavy = sum(kg > largest for kg in weights)
    too_high = _("The weights may be in grams or pounds, or be those of whole lines.")
    if (heavy > 1 and heavy >= len(weights) / 5) or now.heaviest_kg > 5 * largest:
        text = _("{count} of {total} items weigh more than the largest furnace holds, up to {kg} kg.")
        yield f"{text.format(count=number(heavy), total=number(len(weights)), kg=number(now.heaviest_kg))} {too_high}"
    elif not _PIECE_KG[0] <= middle <= _PIECE_KG[1]:
        cause = too_high if middle > 1 else _("The weights may be in tonnes.")
        yield f"{_('A typical piece weighs {kg} kg.').format(kg=number(middle))} {cause}"
    elif now.weeks and now.weeks > _MOST_WEEKS:
        text = _("The orders need {weeks} weeks of furnace time.").format(weeks=number(now.weeks, 0))
        yield f"{text} {_('The list may include closed orders, or its quantities may be weights.')} {too_high}"
    elif book.furnaces and now.lines >= _MANY_LINES and 1000 * now.tonnes < largest / 10:
        text = _("All the orders together weigh {kg} kg, a small part of one heat.")
        yield f"{text.format(kg=number(1000 * now.tonnes))} {_('The weights may be in tonnes.')}"


def _against_the_last(now: Totals, last: Totals) -> Iterator[str]:
    lines = now.lines / last.lines
    tonnes = now.tonnes / last.tonnes if last.tonnes else 1
    piece = now.heaviest_kg / last.heaviest_kg if last.heaviest_kg and now.heaviest == last.heaviest else 1
    units = (
        unit
        for unit in ("lb", "g", "t")
        for ratio in (piece, 1 / (piece or 1))
        if math.isclose(ratio, KILOGRAMS[unit], rel_tol=0.02)
    )
    if any(units):
        text = _("{item} weighs {kg} kg, and weighed {last} kg last time. The unit of the weights may have changed.")
        yield text.format(item=now.heaviest, kg=number(now.heaviest_kg), last=number(last.heaviest_kg))
    elif not 1 / _FAR < lines < _FAR and max(now.lines, last.lines) >= _MANY_LINES:
        text = _("There are {lines} open lines, and there were {last} last time.")
        cause = _("The export may be filtered or cut off.") if lines < 1 else _("The list may include closed orders.")
        yield f"{text.format(lines=number(now.lines), last=number(last.lines))} {cause}"
    elif not 1 / _FAR < tonnes < _FAR and 1 / _FAR < lines < _FAR:
        text = _("The orders weigh {tonnes} t, and weighed {last} t last time. Check the weights and quantities.")
        yield text.format(tonnes=number(now.tonnes, 2), last=number(last.tonnes, 2))
