"""Restates a file's order lines as they would be if the ERP knew all that the shop has booked.

An ERP learns of a shipment, or of shipped pieces that were scrapped, days later or never. Dates change and lines are
split and merged meanwhile, so the reckoning is by *position*: all the lines of one item in one order. The bookings that
a file has yet to see are those that explain the difference between its pieces and the project's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from foundryplanner.model.book import TABLES
from foundryplanner.model.book.row_edits import match_rows
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import ShipmentRecord
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.order_lines import Position, balances, by_position, pieces_in, with_quantity

_ORDERS = TABLES["Orders"]
Lines = Sequence[OrderLine]


@dataclass(frozen=True)
class Bookings:
    """What the shop has booked on one position, oldest first."""

    shipments: Sequence[ShipmentRecord] = ()
    returns: Lines = ()  # the lines that replace pieces which were scrapped after they had shipped

    @property
    def pieces(self) -> int:
        """By how much they lower the position."""
        return pieces_in(self.shipments) - pieces_in(self.returns)

    def latest(self) -> list["Bookings"]:
        """All that a file may have yet to see, the fewest first. An ERP enters each kind in the order of booking."""
        ends = product(range(len(self.returns), -1, -1), range(len(self.shipments), -1, -1))
        return [Bookings(self.shipments[shipment:], self.returns[returned:]) for returned, shipment in ends]


@dataclass(frozen=True)
class Lag:
    """How far a file is behind on one position."""

    position: Position
    listed: Lines  # as the file has them
    unseen: Bookings
    unexplained: int  # shipped pieces of which it cannot be told whether the file knows
    is_guess: bool  # the file's figures could as well be news


@dataclass
class Restated:
    """The last import's lines and the file's, both brought up to the project's bookings."""

    last: Lines | None
    filed: Lines
    lags: list[Lag] = field(default_factory=list)


def restated(project: Project, filed: Lines) -> Restated:
    """After this, the two differ only by the ERP's news, and the last import and the project by the planner's edits."""
    last = project.imported.orders if project.imported else None
    mine_at = by_position(project.book.orders)
    last_at = by_position(last or ())
    filed_at = by_position(filed)
    new_last = {}
    new_filed = {}
    lags = []
    for position, booked in _bookings(project, mine_at).items():
        mine = mine_at.get(position, [])
        before = last_at.get(position, [])
        listed = filed_at.get(position, [])
        if not (mine or listed):
            continue
        pending = booked
        if last is not None:
            pending = _by_total(before, mine, reversed(booked.latest())) or _by_line(before, mine, booked, booked)
            new_last[position] = _caught_up(before, mine, pending)
        lag = _lag(position, listed, mine, before, pending, booked)
        new_filed[position] = _caught_up(listed, mine, lag.unseen)
        lags.append(lag if last is not None else replace(lag, unexplained=0))
    return Restated(None if last is None else _replaced(last, new_last), _replaced(filed, new_filed), lags)


def _bookings(project: Project, mine_at: dict[Position, list[OrderLine]]) -> dict[Position, Bookings]:
    shipments = defaultdict(list)
    for day in project.history:
        for record in day.shipments:
            shipments[record.order, record.item].append(record)
    returns = defaultdict(list)
    for booking in (each for each in project.bookings if each.shipped):
        position = booking.order, booking.item
        line = OrderLine(*position, booking.quantity, booking.due_date or booking.date)
        alike = (own for own in reversed(mine_at.get(position, [])) if own.quantity == line.quantity and not own.line)
        returns[position].append(next(alike, line))
    return {position: Bookings(shipments[position], returns[position]) for position in [*shipments, *returns]}


def _lag(position: Position, listed: Lines, mine: Lines, before: Lines, pending: Bookings, booked: Bookings) -> Lag:
    """`pending` is what the last import had not seen. An ERP does not forget the rest."""
    old = [line for line in listed if pending.returns or not _is_further_line(line, before, mine)]
    unseen = _by_total(old, mine, pending.latest()[:1]) or _by_total(listed, mine, pending.latest())
    unexplained = 0
    if unseen is None:
        unseen = _by_line(old, mine, pending, booked)
        changed = any(line.quantity != own.quantity for line, own in _pairs(old, mine) if own)
        if changed and not unseen.shipments:
            unexplained = pieces_in(pending.shipments)
    elif not unseen.shipments and (other := _by_total(listed, mine, pending.latest())):
        unexplained = pieces_in(other.shipments)
    as_before = balances(listed).items() <= balances(before or listed).items()
    seen_before = any(record not in pending.shipments for record in unseen.shipments)
    return Lag(position, listed, unseen, unexplained, seen_before or not as_before)


def _is_further_line(line: OrderLine, before: Lines, mine: Lines) -> bool:
    """Whether it has a new line number. Without numbers, whether it is the next of several call-offs."""
    if line.line and any(each.line for each in before):
        return all(each.line != line.line for each in before)
    return len(before) > 1 and bool(mine) and all(each.due_date < line.due_date for each in before)


def _by_total(listed: Lines, mine: Lines, candidates: Iterable[Bookings]) -> Bookings | None:
    """The first candidate that explains the whole difference."""
    gap = pieces_in(listed) - pieces_in(mine)
    return next((each for each in candidates if each.pieces == gap), None)


def _by_line(listed: Lines, mine: Lines, pending: Bookings, booked: Bookings) -> Bookings:
    """Where the total has changed for some other reason too, a single line can still show that it lags."""
    gaps = [line.quantity - (own.quantity if own else 0) for line, own in _pairs(listed, mine)]
    listed_on = balances(listed)
    unseen: list[ShipmentRecord] = []
    for run in _runs(booked.shipments):
        first = run[0]
        as_before = listed_on[first.order, first.due_date, first.item] == first.open_before
        above = first in pending.shipments and pieces_in(run) in gaps
        if (as_before or above) and not any(record in unseen for record in run):
            unseen += run
            if above:
                gaps.remove(pieces_in(run))
    entered = {*gaps, *(line.quantity for line in listed)}
    return Bookings(unseen, [line for line in booked.returns if line in mine and line.quantity not in entered])


def _runs(shipments: Sequence[ShipmentRecord]) -> Iterator[Sequence[ShipmentRecord]]:
    """The latest shipments of each due date, and then those of a line whose date has moved between them."""
    for start in reversed(range(len(shipments))):
        yield [record for record in shipments[start:] if record.due_date == shipments[start].due_date]
    for start in reversed(range(len(shipments))):
        yield shipments[start:]


def _pairs(listed: Lines, mine: Lines) -> list[tuple[OrderLine, OrderLine | None]]:
    own = match_rows(_ORDERS, mine, listed)
    return [(line, mine[own[index]] if index in own else None) for index, line in enumerate(listed)]


def _caught_up(listed: Lines, mine: Lines, unseen: Bookings) -> list[OrderLine]:
    """A shipment comes off the line that is just so far above the project's, or that of its date, or the earliest.

    A line that agrees with the project comes last.
    """
    lines = [*listed, *unseen.returns]
    owed = [own.quantity if own else 0 for _line, own in _pairs(lines, mine)]
    left = [line.quantity for line in lines]
    for record in unseen.shipments:
        pieces = record.quantity
        ranks = []
        for index, line in enumerate(lines):
            gap = left[index] - owed[index]
            ranks.append((gap == 0, gap != pieces, line.due_date != record.due_date, line.hold, line.due_date, index))
        for *_rank, index in sorted(ranks):
            taken = min(pieces, left[index])
            left[index] -= taken
            pieces -= taken
    return [with_quantity(line, rest) for line, rest in zip(lines, left, strict=True)]


def _replaced(lines: Lines, new: dict[Position, list[OrderLine]]) -> Lines:
    """Each line gives its place to its restated one. Lines that are left with nothing go."""
    waiting = {position: iter(own) for position, own in new.items()}
    found = [next(waiting.get((line.order, line.item), iter(())), line) for line in lines]
    found += [line for rest in waiting.values() for line in rest]
    return tuple(line for line in found if line.quantity)
