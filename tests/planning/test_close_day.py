import random
from collections import Counter
from dataclasses import replace

import pytest

from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.project.actuals import ActualPour, Actuals
from foundryplanner.model.project.history import Source
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import Alloy, FinishingLot, Furnace, Item, OrderLine, Part, Product, Supply
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.closing.weeks import by_week
from foundryplanner.planning.editing.refitting import within_need
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book, small_project
from tests.solver.helpers import random_shop, run_here

LIST = {"Orders": {"order", "item", "quantity", "due_date", "customer"}}


def reported(project, index, **changes):
    heats = list(as_planned(Shop(project.book), project.plan).heats)
    heats[index] = replace(heats[index], **changes)
    return Actuals(tuple(heats))


def stock(project):
    return {item.item: item.stock for item in project.book.items if item.stock}


def test_a_day_as_planned_ships_and_rolls_on():
    closed = close_day(small_project())
    assert [line.order for line in closed.book.orders] == ["4712"]
    assert (closed.book.settings.start_date, closed.book.furnaces[0].last_alloy, stock(closed)) == (day(1), "CF8M", {})
    assert (closed.history[0].on_time, closed.history[0].late, closed.history[0].overdue) == (1, 1, 0)


def test_scrap_holds_a_complete_delivery_back_and_returns_to_demand():
    project = small_project()
    closed = close_day(project, reported(project, 1, pours=(ActualPour("CAP", 3, 1),)))
    assert stock(closed) == {"BODY": 2, "CAP": 2}
    assert Shop(closed.book).need == {"CAP": 1, "RING": 4}
    assert by_week(closed.history)[0].scrap == pytest.approx(1 / 6)


def test_a_skipped_heat_leaves_the_alloy_before_it():
    project = small_project()
    assert close_day(project, reported(project, 1, run=False)).book.furnaces[0].last_alloy == "GG25"


def test_pieces_wait_in_finishing_until_their_date():
    items = [Item("BODY", "GG25", 30.0, finishing_days=2), *small_book().items[1:]]
    closed = close_day(small_project(items=items))
    assert closed.book.finishing == (FinishingLot("BODY", 3, day(2)),)
    assert (stock(later := close_day(closed)), later.book.finishing) == ({"BODY": 3, "CAP": 3}, ())


def test_friday_rolls_on_to_monday():
    assert close_day(Project(small_book(start_date=day(4)))).book.settings.start_date == day(7)


def test_a_part_shipment_lowers_the_late_cost_with_the_quantity():
    project = small_project(orders=[OrderLine("1", "BODY", 4, day(0), delivery="partial", late_cost=400.0)])
    (line,) = close_day(project, reported(project, 1, run=False)).book.orders
    assert (line.quantity, line.late_cost) == (1, 100)


def test_all_impossible_figures_are_named_at_once():
    project = small_project()
    actuals = replace(reported(project, 1, pours=(ActualPour("CAP", 3, 4),)), shipped={("4712", day(1), "RING"): 4})
    with pytest.raises(InputError) as error:
        close_day(project, actuals)
    assert "F1, heat 2: 4 of CAP are scrapped, but only 3" in str(error.value)
    assert "Order 4712: 4 of RING are shipped, but only 0 are in stock" in str(error.value)


def test_the_coming_days_can_be_kept_and_past_locks_go():
    project = small_project()
    locks = Locks(project.plan.heats[:1], (day(0),), (MustShip("4711", day(0), day(0)),))
    assert close_day(replace(project, locks=locks), keep_days=1).locks == Locks((project.plan.heats[2],), (day(1),))


def test_the_last_close_can_be_taken_back():
    project = small_project()
    assert reopen_day(close_day(project)) == project


def test_a_shipment_is_traced_to_old_stock_and_then_to_its_heat():
    book = small_book(items=[Item("BODY", "GG25", 30.0, stock=1)], orders=[OrderLine("1", "BODY", 3, day(0))])
    project = Project(book, dispatch(Shop(book), [heat(0, 0, "GG25", BODY=2)]))
    (shipment,) = close_day(project, reported(project, 0, melt_log="M-77")).history[0].shipments
    assert shipment.sources == (Source("BODY", 1), Source("BODY", 2, day(0), "F1", 1, "M-77"))


def test_a_product_is_traced_to_the_heats_of_its_parts():
    parts = [Part("PUMP", "BODY", 1), Part("PUMP", "CAP", 1)]
    orders = [OrderLine("1", "PUMP", 3, day(0), late_cost=900.0)]
    (shipment,) = close_day(small_project(products=[Product("PUMP")], parts=parts, orders=orders)).history[0].shipments
    assert [(source.item, source.quantity, source.number) for source in shipment.sources] == [
        ("BODY", 3, 1),
        ("CAP", 3, 2),
    ]


@pytest.mark.parametrize("lagging", [True, False])
@pytest.mark.parametrize("import_first", [True, False])
def test_nothing_is_counted_twice_whichever_comes_first(lagging, import_first):
    project = small_project(orders=[OrderLine("1", "BODY", 5, day(0), delivery="partial"), small_book().orders[1]])
    project = replace(project, plan=dispatch(Shop(project.book), project.plan.heats[:1]))
    listed = replace(project.book.orders[0], quantity=5 if lagging else 2)
    steps = [close_day, lambda p: merge(p, Book(orders=(listed, p.book.orders[1])), LIST).project]
    for step in reversed(steps) if import_first else steps:
        project = step(project)
    assert (project.book.orders[0].quantity, stock(project)) == (2, {})


def test_a_customers_cut_is_not_taken_for_a_shipment():
    project = small_project(orders=[OrderLine("1", "BODY", 3, day(0), delivery="partial"), small_book().orders[1]])
    cut = Book(orders=(replace(project.book.orders[0], quantity=2), project.book.orders[1]))
    project = merge(project, cut, LIST).project
    closed = close_day(project, replace(reported(project, 0), shipped={("1", day(0), "BODY"): 2}))
    assert (closed.book.orders, stock(closed)) == ((), {"BODY": 1})


def test_thirty_days_account_for_every_piece_and_a_rare_alloy_gets_its_turn():
    rng = random.Random(7)
    items = [Item(f"I{n}", "AB"[n % 2], rng.randint(8, 45), finishing_days=n % 3) for n in range(8)]
    project = Project(
        small_book(
            horizon_days=4,
            items=[*items, Item("RARE", "C", 6.0)],
            alloys=[Alloy(name, setup_cost=40) for name in "ABC"],
            orders=[OrderLine("rare", "RARE", 1, day(2))],
            furnaces=[Furnace("F1", 100.0, 60.0, "S1", heat_cost=30)],
            supplies=[Supply("S1", 180.0)],
        )
    )
    ordered, erp = Counter({"RARE": 1}), list(project.book.orders)
    for morning in range(30):
        calendar = Shop(project.book).calendar
        new = [
            OrderLine(f"{morning}-{n}", item.item, rng.randint(1, 4), due, "", mode)
            for n in range(2)
            for due, mode in [
                (calendar.after(calendar.days[0], rng.randint(1, 6)), rng.choice(["complete", "partial"]))
            ]
            for item in rng.sample(items, 2)
        ]
        for line in new:
            ordered[line.item] += line.quantity
        erp = [*(project.book.orders if rng.random() < 0.5 else erp), *new]  # half the time it lags behind
        project = merge(project, Book(orders=tuple(erp)), {"Orders": LIST["Orders"] | {"delivery"}}).project
        shop = checked_shop(project.book)
        project = replace(project, plan=run_here(preview, shop, locks=project.locks)[0].plan)
        heats = [
            replace(
                each,
                run=rng.random() > 0.05,
                pours=tuple(replace(pour, scrap=int(rng.random() < 0.2)) for pour in each.pours),
            )
            for each in as_planned(shop, project.plan).heats
        ]
        project = close_day(project, Actuals(tuple(heats)))
        good, shipped, waiting = Counter(), Counter(), Counter()
        for closed in project.history:
            for pour in (pour for each in closed.heats for pour in each.pours):
                good[pour.item] += pour.poured - pour.scrap
            for row in closed.shipments:
                shipped[row.item] += row.quantity
                assert sum(source.quantity for source in row.sources if source.date) == row.quantity
        for lot in project.book.finishing:
            good[lot.item] -= lot.quantity
        for line in project.book.orders:
            waiting[line.item] += line.quantity
        assert good == shipped + Counter(stock(project))
        assert ordered == shipped + waiting
    assert shipped["RARE"] == 1
    assert shipped.total() > 0.7 * ordered.total()


@pytest.mark.parametrize("seed", range(25))
def test_the_rest_of_a_plan_still_holds_after_its_first_day(seed):
    shop = random_shop(seed)
    closed = close_day(Project(shop.book, run_here(preview, shop)[0].plan), keep_days=5)
    tomorrow = checked_shop(closed.book)
    faults = evaluate(tomorrow, dispatch(tomorrow, within_need(tomorrow, closed.locks.heats))).violations
    assert [fault for fault in faults if fault.rule is not Rule.MIN_CHARGE] == []


def test_scrap_does_not_go_into_finishing():
    project = small_project(items=[Item("BODY", "GG25", 30.0, finishing_days=2), *small_book().items[1:]])
    closed = close_day(project, reported(project, 0, pours=(ActualPour("BODY", 3, 1),)))
    assert closed.book.finishing == (FinishingLot("BODY", 2, day(2)),)
    assert closed.history[0].overdue == 2  # 4711 was due today


def test_a_cycle_is_closed_whole():
    items = [Item("BODY", "GG25", 30.0, finishing_days=3), *small_book().items[1:]]
    book = small_book(horizon_days=4, period_days=2, items=items)
    closed = close_day(Project(book, dispatch(Shop(book), [heat(0, 0, "GG25", BODY=3)])))
    assert (closed.book.settings.start_date, closed.book.finishing) == (day(2), (FinishingLot("BODY", 3, day(4)),))


def test_assembled_products_enter_stock_as_far_as_the_parts_go():
    orders = [OrderLine("1", "PUMP", 3, day(1))]
    project = small_project(products=[Product("PUMP")], parts=[Part("PUMP", "BODY", 1)], orders=orders)
    closed = close_day(project, replace(reported(project, 0), assembled={"PUMP": 2}))
    assert (closed.book.products[0].stock, stock(closed)["BODY"]) == (2, 1)
    with pytest.raises(InputError, match="4 are assembled, but the parts in stock make 3"):
        close_day(project, replace(reported(project, 0), assembled={"PUMP": 4}))


def test_more_than_was_ordered_and_a_pour_of_another_alloy_are_refused():
    project = small_project()
    actuals = replace(reported(project, 1, alloy="GG25"), shipped={("4713", day(-3), "BODY"): 2})
    with pytest.raises(InputError, match=r"CAP is poured from CF8M\n.*2 of BODY are shipped, but only 1 are on order"):
        close_day(project, actuals)


def test_tomorrows_locks_stay_and_what_belonged_to_todays_plan_goes():
    project = small_project()
    locks = Locks(project.plan.heats[2:], (day(1),))
    scenarios = (Scenario("More", plan=project.plan),)
    closed = close_day(replace(project, locks=locks, scenarios=scenarios, taken_off=project.book.orders[:1]))
    assert (closed.locks, closed.scenarios, closed.taken_off) == (locks, (Scenario("More"),), ())
    assert closed.standing == project.plan


def test_only_the_first_heat_after_a_change_of_alloy_is_recorded_with_its_loss():
    book = small_book(alloys=[Alloy("GG25", setup_loss_kg=10), Alloy("CF8M")])
    plan = dispatch(Shop(book), [heat(0, 0, "GG25", BODY=2), heat(0, 60, "GG25", BODY=1)])
    assert [each.capacity_kg for each in close_day(Project(book, plan)).history[0].heats] == [90, 100]
