"""What the orders are worth in money, where their lines have prices."""

import datetime as dt
from dataclasses import dataclass

from foundryplanner.model.book import Book
from foundryplanner.model.project.history import ClosedDay
from foundryplanner.planning.book.order_lines import value_of
from foundryplanner.planning.dates.forecast import Forecast


@dataclass(frozen=True, slots=True)
class Worth:
    """In the money of the prices. Lines on hold count for nothing."""

    open: float
    late: float  # with what cannot be made
    at_risk: float
    shipped: float  # on the closed days
    shipped_since: dt.date | None  # the first of those on which anything with a price shipped
    unpriced: int  # open lines that have no price, and so are in none of the figures


def worth(book: Book, ahead: Forecast, history: tuple[ClosedDay, ...] = ()) -> Worth | None:
    """None where nothing has a price. A line is late or at risk if its delivery is."""
    lines = [line for line in book.orders if not line.hold]
    unpriced = sum(line.unit_price is None for line in lines)
    shipped = [(day.date, each.value) for day in history for each in day.shipments if each.value]
    if unpriced == len(lines) and not shipped:
        return None
    return Worth(
        open=value_of(lines),
        late=value_of(line for line in lines if (line.order, line.due_date) in ahead.late),
        at_risk=value_of(line for line in lines if (line.order, line.due_date) in ahead.at_risk),
        shipped=sum(value for _date, value in shipped),
        shipped_since=min((date for date, _value in shipped), default=None),
        unpriced=unpriced,
    )
