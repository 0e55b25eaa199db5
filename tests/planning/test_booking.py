"""Following pieces to the door, and what is booked between closes."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import CUSTOMER, Source
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import FinishingLot, Item, OrderLine, Part, Product
from foundryplanner.planning.closing.booking import book_count, book_ready_date, book_scrap, expected_dates
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.closing.experience import adopt, experience
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.closing.weeks import by_week
from foundryplanner.planning.closing.whereabouts import Stage, added_metal, whereabouts
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project
from tests.planning.test_closing_moulds import random_rules, tight_plan

FETTLING = "in fettling"


def planned(project, *heats):
    return replace(project, plan=dispatch(Shop(project.book), heats))


def under_way():
    """Wednesday morning. Order A's four pieces were poured on Monday, and B's on Tuesday and today, but for one."""
    book = small_book(
        objective="rolling",
        horizon_days=5,
        items=[Item("BODY", "GG25", 10.0, "Valve body", finishing_days=2)],
        orders=[OrderLine("A", "BODY", 4, day(2), "Acme"), OrderLine("B", "BODY", 6, day(4), "Borg")],
    )
    project = close_day(planned(Project(book), heat(0, 0, "GG25", BODY=4)))
    project = close_day(planned(project, heat(1, 0, "GG25", BODY=3)))
    return planned(project, heat(2, 0, "GG25", BODY=2))


def lines(project):
    analysis = analyse(project)
    return whereabouts(project, analysis.shop, analysis.outlook)


def stages(project):
    return {line.order: {s: line.pieces(s) for s in Stage if line.pieces(s)} for line in lines(project)}


def lot(project, order, stage):
    return next(lot for line in lines(project) for lot in line.lots if (lot.order, lot.stage) == (order, stage))


def test_each_lines_pieces_are_found_with_their_heats_and_dates():
    project = under_way()
    assert stages(project) == {"A": {Stage.STOCK: 4}, "B": {Stage.FINISHING: 3, Stage.PLANNED: 2, Stage.TO_MOULD: 1}}
    found = [lot(project, "A", Stage.STOCK), lot(project, "B", Stage.FINISHING), lot(project, "B", Stage.PLANNED)]
    assert [(each.source.date, each.date) for each in found] == [(day(0), None), (day(1), day(3)), (day(2), day(4))]
    assert lot(close_day(project), "A", Stage.SHIPPED).source == Source("BODY", 4, day(0), "F1", 1)


def test_a_product_is_followed_by_its_parts_and_a_held_line_is_served_last():
    orders = [OrderLine("H", "BODY", 1, day(-1), hold=True), OrderLine("P", "PUMP", 2, day(1))]
    items = [Item("BODY", "GG25", 10.0, stock=2)]
    book = small_book(items=items, orders=orders, products=[Product("PUMP", stock=1)], parts=[Part("PUMP", "BODY", 2)])
    found = [(line.order, line.item, line.products, line.pieces(Stage.STOCK)) for line in lines(Project(book))]
    assert found == [("H", "BODY", set(), 0), ("P", "PUMP", set(), 1), ("P", "BODY", {"PUMP"}, 2)]


def test_scrap_at_the_pour_shows_on_the_line_that_it_left_short():
    project = small_project()
    actuals = as_planned(Shop(project.book), project.plan)
    caps = replace(actuals.heats[1], pours=(replace(actuals.heats[1].pours[0], scrap=1),))
    closed = close_day(project, replace(actuals, heats=(actuals.heats[0], caps)))
    assert lot(closed, "4711", Stage.SCRAPPED).source == Source("CAP", 1, day(0), "F1", 2)


def test_scrap_in_finishing_returns_to_demand_and_counts_against_its_heat():
    project = under_way()
    booked = book_scrap(project, lot(project, "B", Stage.FINISHING), 2, FETTLING, "crack")
    assert (booked.book.finishing, Shop(booked.book).need) == ((FinishingLot("BODY", 1, day(3)),), {"BODY": 5})
    scrapped = lot(booked, "B", Stage.SCRAPPED)
    assert (scrapped.source, scrapped.note) == (Source("BODY", 2, day(1), "F1", 1), "in fettling: crack")
    assert by_week(booked.history, booked.bookings)[0].scrap == pytest.approx(2 / 7)


def test_scrap_in_stock_makes_its_order_slip_and_the_next_heat_makes_it_up():
    project = under_way()
    booked = book_scrap(project, lot(project, "A", Stage.STOCK), 1, "at inspection")
    assert (expected_dates(project)["A", day(2)], expected_dates(booked)["A", day(2)]) == (day(2), day(3))
    assert booked.plan.heats == project.plan.heats and evaluate(Shop(booked.book), booked.plan).valid
    (shipment,) = close_day(planned(close_day(booked))).history[-1].shipments
    assert [(source.date, source.quantity) for source in shipment.sources] == [(day(0), 3), (day(1), 1)]


def test_what_a_customer_scraps_is_ordered_again():
    project = close_day(under_way())
    booked = book_scrap(project, lot(project, "A", Stage.SHIPPED), 3, CUSTOMER, replacement_due=day(9))
    assert booked.book == replace(
        project.book, orders=(*project.book.orders, OrderLine("A", "BODY", 3, day(9), "Acme"))
    )
    left = lot(booked, "A", Stage.SHIPPED)
    with pytest.raises(InputError, match="2 of BODY cannot be booked, as the lot has 1"):
        book_scrap(booked, left, 2, CUSTOMER)


def test_part_of_a_lot_is_ready_early_and_keeps_its_heat():
    project = under_way()
    booked = book_ready_date(project, lot(project, "B", Stage.FINISHING), 1, day(2))
    assert (booked.book.items[0].stock, booked.book.finishing) == (5, (FinishingLot("BODY", 2, day(3)),))
    assert lot(booked, "B", Stage.STOCK).source.date == lot(booked, "B", Stage.FINISHING).source.date == day(1)


def test_a_lot_that_a_close_put_into_stock_can_be_late_after_all():
    project = under_way()
    booked = book_ready_date(project, lot(project, "A", Stage.STOCK), 4, day(7))
    late = [each for line in lines(booked) for each in line.lots if each.date == day(7)]
    assert (booked.book.items[0].stock, {each.source.date for each in late}) == (0, {day(0)})
    assert expected_dates(booked)["A", day(2)] == day(4)


def test_a_count_takes_the_place_of_the_stock_and_of_lots_that_are_ready():
    project = Project(small_book(finishing=[FinishingLot("CAP", 2, day(0)), FinishingLot("CAP", 1, day(1))]))
    booked = book_count(project, "CAP", 1)
    assert (booked.book.items[1].stock, booked.book.finishing) == (1, (FinishingLot("CAP", 1, day(1)),))
    assert booked.bookings[0].stock_before == 2


def test_real_scrap_and_finishing_time_can_be_adopted():
    project = under_way()
    project = book_scrap(project, lot(project, "B", Stage.FINISHING), 1, FETTLING)
    project = book_ready_date(project, lot(project, "A", Stage.STOCK), 4, day(4))
    assert experience(project, Shop(project.book))[0].finishing_days is None
    project = close_day(replace(close_day(replace(project, plan=None)), plan=None))
    (found,) = experience(project, Shop(project.book))
    assert (found.poured, found.scrapped, found.finished, found.finishing_days) == (
        7,
        1,
        6,
        pytest.approx((4 * 4 + 2 * 2) / 6),
    )
    (item,) = adopt(project.book, [found]).items
    assert (item.scrap_percent, item.finishing_days) == (14.3, 3)


def test_undoing_a_close_keeps_earlier_bookings_and_takes_later_ones_back(tmp_path):
    project = under_way()
    project = book_scrap(project, lot(project, "B", Stage.FINISHING), 1, FETTLING)
    later = book_count(close_day(project), "BODY", 9)
    save_project(tmp_path / "shop.fplan", later)
    assert reopen_day(load_project(tmp_path / "shop.fplan").project) == replace(project, before_close=None)


def test_metal_for_scrap_and_for_whole_moulds_is_told_apart():
    book = small_book(
        items=[Item("BODY", "GG25", 5.0, cavities=4, scrap_percent=20)], orders=[OrderLine("1", "BODY", 8, day(0))]
    )
    (shares,) = Pegging(Shop(book), Plan((heat(0, 0, "GG25", BODY=12),))).shares.values()
    assert added_metal(Shop(book), shares) == [
        "Includes 10.0 kg to allow for scrap: 2 × BODY.",
        "Includes 10.0 kg to fill whole moulds: 2 × BODY.",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_every_piece_of_every_heat_is_somewhere_whatever_is_booked(seed):
    rng = random.Random(seed)
    book = random_rules(rng)
    project = Project(replace(book, finishing=(), items=tuple(replace(item, stock=0) for item in book.items)))
    for _ in range(8):
        project = close_day(replace(project, plan=tight_plan(checked_shop(project.book))))
        for _ in range(2):
            lots = [
                each
                for line in lines(project)
                for each in line.lots
                if each.stage not in (Stage.TO_MOULD, Stage.SCRAPPED)
            ]
            if chosen := lots and rng.choice(lots):
                pieces = rng.randint(1, chosen.source.quantity)
                if chosen.stage is Stage.SHIPPED or rng.random() < 0.5:
                    project = book_scrap(project, chosen, pieces, FETTLING)
                else:
                    ready = Shop(project.book).calendar.days[rng.randint(0, 3)]
                    project = book_ready_date(project, chosen, pieces, ready)
        poured = Counter()
        found = Counter()
        for closed in project.history:
            poured.update({(pour.item, closed.date): pour.poured for each in closed.heats for pour in each.pours})
        for each in (each for line in lines(project) for each in line.lots if each.stage is not Stage.TO_MOULD):
            found[each.source.item, each.source.date] += each.source.quantity
        assert found == poured
    assert project.bookings


def test_a_customers_scrap_leaves_the_same_heats_pieces_in_stock_traced():
    book = small_book(orders=[OrderLine("A", "BODY", 2, day(0)), OrderLine("B", "BODY", 1, day(1))])
    project = close_day(planned(Project(book), heat(0, 0, "GG25", BODY=3)))
    booked = book_count(book_scrap(project, lot(project, "A", Stage.SHIPPED), 2, CUSTOMER), "BODY", 2)
    assert lot(booked, "A", Stage.STOCK).source == Source("BODY", 2, day(0), "F1", 1)
