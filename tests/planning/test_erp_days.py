"""The morning import neither brings back nor loses a piece, whatever the ERP does to its lines meanwhile."""

import random
from collections import Counter
from dataclasses import replace
from itertools import count

import pytest

from foundryplanner.model.book import Book
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import Booking, ClosedDay, ShipmentRecord
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.book.order_lines import balances, lowered, pieces_in
from foundryplanner.planning.book.three_way import Standing
from tests.books import day

COLUMNS = {"Orders": {"order", "item", "quantity", "due_date", "line"}}


def line(quantity, due=0, number="", order="1", **more):
    return OrderLine(order, "BODY", quantity, day(due), line=number, **more)


def opened(*lines):
    return Project(Book(orders=lines), imported=Book(orders=lines))


def with_orders(project, orders):
    return replace(project, book=replace(project.book, orders=tuple(orders)))


def ship(project, pieces, which=0):
    own = project.book.orders[which]
    key = own.order, own.due_date, own.item
    record = ShipmentRecord(*key, "", pieces, balances(project.book.orders)[key], ())
    project = replace(project, history=(*project.history, ClosedDay(day(0), (), (), (record,), 0, 0, 0)))
    return with_orders(project, lowered(project.book.orders, {key: pieces}))


def scrap_shipped(project, pieces, due=0, order="1"):
    booking = Booking(day(1), "BODY", pieces, order=order, due_date=day(due), shipped=True)
    project = replace(project, bookings=(*project.bookings, booking))
    return with_orders(project, (*project.book.orders, line(pieces, due, order=order)))


def morning(project, *lines):
    return merge(project, Book(orders=lines), COLUMNS)


def owed(project):
    return sorted(((each.due_date - day(0)).days, each.quantity) for each in project.book.orders)


@pytest.mark.parametrize(
    ("listed", "right"),
    [
        ([line(50, 15)], [(15, 30)]),
        ([line(30, 15)], [(15, 30)]),
        ([line(15), line(35, 9)], [(9, 30)]),
        ([line(35), line(15, 9)], [(0, 15), (9, 15)]),
        ([line(50, 3), line(7, 9)], [(3, 30), (9, 7)]),
        ([line(30), line(7, 9)], [(0, 30), (9, 7)]),
        ([], []),
    ],
)
def test_a_shipment_is_followed_through_new_dates_and_splits(listed, right):
    project = ship(opened(line(50)), 20)
    for _morning in range(2):
        project = morning(project, *listed).project
        assert owed(project) == right


@pytest.mark.parametrize("listed", [[33], [30], [50], [53], [30, 3], [50, 3]])
def test_pieces_scrapped_after_shipping_are_owed_once(listed):
    project = scrap_shipped(ship(opened(line(50)), 20), 3)
    for _morning in range(2):
        project = morning(project, *map(line, listed)).project
        assert pieces_in(project.book.orders) == 33


@pytest.mark.parametrize("scrapped", [3, 50])
def test_a_replacement_outlives_the_line_that_the_erp_closes(scrapped):
    project = scrap_shipped(ship(opened(line(50)), 50), scrapped)
    for _morning in range(2):
        project = morning(project).project
        assert owed(project) == [(0, scrapped)]


def test_the_next_call_off_is_not_taken_for_the_one_that_shipped():
    project = ship(opened(line(50), line(50, 7)), 50)
    assert owed(morning(project, line(50, 7), line(50, 14)).project) == [(7, 50), (14, 50)]


def test_the_line_number_tells_a_new_line_from_one_that_lags():
    project = ship(opened(line(50, 0, "10")), 50)
    assert owed(morning(project, line(50, 9, "20")).project) == [(9, 50)]
    assert owed(morning(project, line(50, 9, "10")).project) == []


def test_a_hold_follows_its_line_number_when_two_lines_change_places():
    project = opened(line(5, 0, "10"), line(5, 7, "20"))
    project = with_orders(project, [line(5, 0, "10", hold=True), line(5, 7, "20")])
    project = morning(project, line(5, 7, "10"), line(5, 0, "20")).project
    assert project.book.orders == (line(5, 7, "10", hold=True), line(5, 0, "20"))


def test_a_guess_can_be_overruled_and_stays_so():
    merged = morning(ship(opened(line(50)), 20), line(50, 15))
    doubts = [index for index, each in enumerate(merged.differences) if each.standing is Standing.CONFLICT]
    project = merged.choose(doubts, take=True).project
    assert pieces_in(project.book.orders) == pieces_in(morning(project, line(50, 15)).project.book.orders) == 50


def test_a_balance_that_no_booking_explains_is_taken_with_a_warning():
    merged = morning(ship(opened(line(50)), 20), line(60))
    assert owed(merged.project) == [(0, 60)]
    assert "20 have shipped" in merged.notes[0].detail


def test_an_old_file_brings_nothing_back():
    project = morning(ship(opened(line(50)), 20), line(30)).project
    assert owed(morning(project, line(50)).project) == [(0, 30)]


def test_what_the_planner_set_goes_with_the_pieces():
    other = OrderLine("1", "CAP", 4, day(0))
    own = {"hold": True, "priority": 3.0}
    project = with_orders(opened(line(40), other), [line(40, late_cost=400.0, **own), other])
    project = morning(project, line(15), line(25, 9), other).project
    assert project.book.orders == (line(15, late_cost=150.0, **own), other, line(25, 9, late_cost=250.0, **own))
    assert project.taken_off == ()
    project = with_orders(opened(line(15), line(25, 9)), [line(15), line(25, 9, **own)])
    assert morning(project, line(40)).project.book.orders == (line(40, **own),)


def test_an_edited_line_that_the_file_splits_is_not_owed_twice():
    project = with_orders(opened(line(40)), [line(45)])
    assert owed(morning(project, line(15), line(25, 9)).project) == [(0, 15), (9, 25)]


def test_a_mistyped_quantity_does_not_stop_the_import():
    project = with_orders(ship(opened(line(50)), 20), [line("many")])
    assert morning(project, line(15), line(35, 9)).project.book.orders


class Erp:
    """One order's lines. It enters the shop's bookings late, and in their order."""

    def __init__(self, rng, order, numbered):
        self.rng = rng
        self.order = order
        self.numbers = (str(n) if numbered else "" for n in count(1))
        self.lines = []
        self.waiting = []
        self.owed = 0
        for _ in range(rng.randint(1, 3)):
            self.add(self.pieces())

    def pieces(self):
        """So large that no figure equals another by chance, which no import could see through."""
        return self.rng.randrange(10**6, 10**7)

    def add(self, pieces):
        self.lines.append(line(pieces, self.rng.randrange(60), next(self.numbers), self.order))
        self.owed += pieces

    def enter(self):
        pieces, due = self.waiting.pop(0)
        if pieces < 0 and self.lines and self.rng.random() < 0.5:
            self.lines[0] = replace(self.lines[0], quantity=self.lines[0].quantity - pieces)
        elif pieces < 0:
            self.lines.append(replace(line(-pieces, 0, next(self.numbers), self.order), due_date=due))
        for each in sorted(self.lines, key=lambda each: (each.due_date != due, each.due_date)):
            taken = max(0, min(pieces, each.quantity))
            self.lines[self.lines.index(each)] = replace(each, quantity=each.quantity - taken)
            pieces -= taken
        self.lines = [each for each in self.lines if each.quantity]

    def rearrange(self):
        self.rng.shuffle(self.lines)
        action = self.rng.choice(["date", "split", "merge"])
        first = self.lines[0]
        if action == "date":
            self.lines[0] = replace(first, due_date=day(self.rng.randrange(60)))
        elif action == "split" and first.quantity > 1:
            part = self.rng.randrange(1, first.quantity)
            self.lines[0] = replace(first, quantity=first.quantity - part)
            self.add(part)
            self.owed -= part
        elif len(self.lines) > 1:
            self.lines[0] = replace(first, quantity=first.quantity + self.lines.pop().quantity)

    def pass_day(self):
        up_to_date = not self.waiting
        while self.waiting and self.rng.random() < 0.5:
            self.enter()
        if up_to_date and self.rng.random() < 0.2:
            self.add(self.pieces())
        elif self.lines and self.rng.random() < 0.6:
            self.rearrange()


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_random_erp_days_neither_bring_back_nor_lose_a_piece(seed, numbered):
    rng = random.Random(seed)
    erps = {order: Erp(rng, order, numbered) for order in ("1", "2", "held")}
    project = opened(*(each for erp in erps.values() for each in erp.lines))
    project = with_orders(project, (replace(each, hold=each.order == "held") for each in project.book.orders))
    for _day in range(15):
        free = [index for index, each in enumerate(project.book.orders) if not each.hold]
        if free:
            own = project.book.orders[which := rng.choice(free)]
            erp = erps[own.order]
            pieces = rng.choice([own.quantity, rng.randint(1, own.quantity)])
            project = ship(project, pieces, which)
            erp.waiting.append((pieces, own.due_date))
            erp.owed -= pieces
            if rng.random() < 0.2:
                pieces = rng.randint(1, pieces)
                project = scrap_shipped(project, pieces, (own.due_date - day(0)).days, own.order)
                erp.waiting.append((-pieces, own.due_date))
                erp.owed += pieces
        for erp in erps.values():
            erp.pass_day()
        listed = [each for erp in erps.values() for each in erp.lines]
        merged = morning(project, *listed)
        if any("Check that" in note.detail for note in merged.notes):
            return  # a shipped line came back after all the others, just like a new one: the planner is asked
        project = merged.project
        totals = Counter()
        for each in project.book.orders:
            totals[each.order] += each.quantity
        assert totals == Counter({order: erp.owed for order, erp in erps.items()})
        assert all(each.hold == (each.order == "held") for each in project.book.orders)
        assert morning(project, *listed).project.book == project.book
