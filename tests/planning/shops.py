"""Shops with limits, and plans for them that need no solver."""

import datetime as dt
import random
from dataclasses import replace

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.planning.dates.filling import fill
from foundryplanner.planning.dates.parcels import Spares, lacks, open_parcels
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day
from tests.solver.helpers import random_shop


def made_up_limit(usage, capacity):
    return Limit(
        "Crane", "{name} lifts", "the {name} has done its {capacity} lifts up to {day}.", usage, ((0, capacity),)
    )


def limited_shop(seed):
    """A random shop with long finishing, shifts, a holiday, downtime, flasks, patterns, holds and a made-up limit."""
    rng = random.Random(seed)
    book = random_shop(seed).book

    def maybe(value, otherwise=None):
        return value if rng.random() < 0.3 else otherwise

    items = [
        replace(
            item,
            finishing_days=rng.choice([0, 2, 10]),
            moulding_days=maybe(1, 0),
            cooling_days=maybe(2, 0),
            flask=maybe("large", ""),
            moulds_per_day=maybe(2.0),
            pattern_date=maybe(day(rng.randint(1, 9))),
        )
        for item in book.items
    ]
    slack = {line.order: dt.timedelta(rng.choice([0, 7, 14])) for line in book.orders}
    orders = [
        replace(line, due_date=line.due_date + slack[line.order], release_date=maybe(day(3)), hold=rng.random() < 0.1)
        for line in book.orders
    ]
    hours = [(weekday, start, start + 2) for weekday in t.WEEKDAYS[:4] for start in (5, 8)]
    book = replace(
        book,
        settings=replace(book.settings, objective=maybe("horizon", "rolling"), count_moulds=maybe(True, False)),
        items=tuple(items),
        orders=tuple(orders),
        flasks=(t.Flask("large", rng.randint(2, 6)),),
        moulds_on_hand=(),
        holidays=maybe((t.Holiday(day(2)),), ()),
        downtime=maybe((t.Downtime("F0", day(1), day(8)),), ()),
        shifts=maybe(tuple(t.Shift("S1", name, dt.time(start), dt.time(end)) for name, start, end in hours), ()),
    )
    return Shop(checked_shop(book).book, (made_up_limit({"I0": {0: 1.0}, "I1": {1: 2.0}}, 4),))


def plan_by_queue(shop, spares=False):
    """The horizon filled by pour-by day."""
    parcels = [parcel for parcel in open_parcels(shop, Plan(), Locks(), 0) if not parcel.delivery.waits]
    queue = [lack.waiting(0) for lack in lacks(shop, (), parcels, Spares(shop, 0) if spares else None)]
    return dispatch(shop, fill(shop, (), queue, Locks()))
