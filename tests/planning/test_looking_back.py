"""What the history says of chances, spares and the shop's own figures."""

from dataclasses import replace

import pytest

from foundryplanner.exchange.project_format import decode, encode
from foundryplanner.model import tables as t
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals
from foundryplanner.model.project.history import SCRAP_REASONS
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.booking import book_ready_date, book_scrap
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.planning.closing.experience import ShopExperience, shop_experience
from foundryplanner.planning.closing.leftovers import leftovers, remelt
from foundryplanner.planning.closing.moulding import moulds_in_vain
from foundryplanner.planning.closing.track_record import track_record
from foundryplanner.planning.closing.whereabouts import Stage
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book
from tests.planning.test_booking import lines

PIN = t.Item("PIN", "GG25", 2.0, finishing_days=2, scrap_percent=5.0)


def planned(project, *heats):
    return replace(project, plan=dispatch(Shop(project.book), heats))


def closed(project, days):
    for _ in range(days):
        project = close_day(planned(project))
    return project


def two_orders():
    """The first has two spares, and the second none."""
    items = [PIN, replace(PIN, item="PEG")]
    orders = [t.OrderLine("A", "PIN", 4, day(3)), t.OrderLine("B", "PEG", 6, day(3))]
    book = small_book(items=items, orders=orders, objective="rolling", late_scrap_percent=100.0)
    return planned(Project(book), heat(0, 0, "GG25", PIN=6, PEG=6))


def test_the_chances_of_the_first_day_are_set_against_what_happened():
    project = two_orders()
    given = [each.sureness.chance for each in analyse(project).deliveries.values()]
    project = closed(close_day(project), 1)
    assert [len(each.chances) for each in project.history] == [2, 0]
    (lot,) = next(line for line in lines(project) if line.order == "B").lots
    project = closed(book_scrap(project, lot, 1, SCRAP_REASONS[1]), 1)
    assert track_record(project, Shop(project.book)) == []
    project = decode(encode(closed(project, 1)))
    whole, risky, sure = track_record(project, Shop(project.book))
    assert (whole.deliveries, whole.told, whole.on_time) == (2, pytest.approx(sum(given) / 2, abs=1e-4), 0.5)
    assert [(band.least, band.most, band.on_time) for band in (risky, sure)] == [(0.5, 0.75, 0), (0.95, 1, 1)]


def test_spares_are_followed_until_their_order_ships_and_then_stay_in_stock_or_are_remelted():
    project = close_day(two_orders())
    assert [(line.order, line.pieces(Stage.FINISHING), line.spares) for line in lines(project)] == [
        ("A", 4, 2),
        ("B", 6, 0),
    ]
    project = closed(project, 3)
    (left,) = leftovers(project, lines(project))
    assert (left.item, left.order, left.shipped, left.kept, left.remelted) == ("PIN", "A", day(3), 2, 0)
    returns = t.Material("Returns", 1.0, stock_kg=0.0, returns_of="GG25")
    after = remelt(replace(project, book=replace(project.book, materials=(returns,))), [left])
    (left,) = leftovers(after, lines(after))
    assert (left.kept, left.remelted, after.book.items[0].stock) == (0, 2, 0)
    assert after.book.materials[0].stock_kg == 4


def test_the_shops_own_late_scrap_and_spread_can_be_adopted():
    items = [replace(PIN, item=f"P{n}") for n in range(10)]
    book = small_book(items=items, orders=[t.OrderLine("A", item.item, 3, day(20)) for item in items])
    pours = tuple(ActualPour(item.item, 5, scrap=n < 4) for n, item in enumerate(items))
    project = close_day(Project(book), Actuals((ActualHeat("F1", 1, "GG25", pours),)))
    lots = {line.item: line.lots[0] for line in lines(project) if line.order and line.pieces(Stage.FINISHING)}
    for item in ("P4", "P5", "P6"):
        project = book_scrap(project, lots[item], 2, SCRAP_REASONS[0])
    project = book_ready_date(project, lots["P0"], 3, day(7))
    assert shop_experience(project, Shop(project.book)) == ShopExperience(None, None)
    project = closed(project, 5)
    found = shop_experience(project, Shop(project.book))
    assert found == ShopExperience(60.0, 0.9)  # six of ten pieces; one lot in ten was three days late
    settings = found.adopted(project.book).settings
    assert (settings.late_scrap_percent, settings.finishing_spread_days) == (60, 0.9)


@pytest.mark.parametrize(
    ("line", "named"), [({}, ""), ({"hold": True}, ""), ({"quantity": 1}, "3 × BODY"), (None, "4 ×")]
)
def test_moulds_are_in_vain_once_their_line_is_cut_or_cancelled(line, named):
    orders = [] if line is None else [replace(t.OrderLine("1", "BODY", 4, day(90)), **line)]
    warning = moulds_in_vain(small_book(orders=orders, moulds_on_hand=[t.MouldsOnHand("BODY", 4)]))
    assert named in warning and bool(warning) == bool(named)
