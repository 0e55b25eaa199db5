from dataclasses import replace

import pytest
from pytest import approx

from foundryplanner.exchange.project_format import decode, encode
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.chemistry import Content, MeltNote, Portion
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.project import revised
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import validate
from foundryplanner.model.rules.washes import wash_routes, without_idle_washes
from foundryplanner.model.tables import Alloy, Changeover, Furnace, OrderLine, PartDefault
from foundryplanner.planning.book.codes import renamed, without
from foundryplanner.planning.charge import heats
from foundryplanner.planning.charge.balance import ChargeError, Melt
from foundryplanner.planning.charge.changeovers import accepted, suggest
from foundryplanner.planning.charge.cheapest import cheapest
from foundryplanner.planning.charge.correction import with_note
from foundryplanner.planning.charge.printed import with_printed
from foundryplanner.planning.closing.charging import with_scrap_returned
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.reports.charge_lists import purchase_list
from foundryplanner.sample import sample_book
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.problem.task import Task
from tests.books import day, heat
from tests.charge.books import assert_sound, charged_project, weights, with_material

NOTE = MeltNote(day(0), "F1", 2, "CF8M", (Portion("FeCr", 0.5),), (Content("Cr", 18.4),))


@pytest.fixture(autouse=True)
def solved_here(monkeypatch):
    monkeypatch.setattr(heats, "apart", lambda work, *arguments: work(*arguments))
    heats._remembered.cache_clear()


def charges(project):
    shop = Shop(project.book)
    return heats.charges_of(shop, evaluate(shop, project.plan).heats)


def stock(project):
    return {row.material: row.stock_kg for row in project.book.materials}


def test_the_purchase_list_names_the_day_on_which_a_material_runs_out():
    project = charged_project()
    found = charges(replace(project, book=with_material(project.book, "FeCr", stock_kg=20.0)))
    assert purchase_list(found).rows[0] == (
        "To buy",
        "FeCr",
        20,
        approx(34.22),
        None,
        day(1),
        approx(14.22),
        day(1),
        9.32,
        24.9,
        None,
    )
    assert list(found.heats.values())[-1].problem == "Not in stock, and to be got first: 14.22 kg of FeCr."


def test_a_heat_without_a_charge_leaves_the_others_theirs():
    project = charged_project()
    iron, *stainless = charges(replace(project, book=without(project.book, TABLES["Materials"], {1, 3}))).heats.values()
    assert_sound(project.book, "GG25", 90, weights(iron.charge), spare=0.01)
    assert all(heat.charge is None and "Cr at least 18%" in heat.problem for heat in stainless)


def test_closing_takes_off_the_charges_and_adds_the_returns():
    project = replace(charged_project(part_defaults=[PartDefault(yield_percent=60.0)]), melt_notes=(NOTE,))
    assert decode(encode(project)) == project
    poured = (
        ActualHeat("F1", 1, "GG25", (ActualPour("BODY", 3),), run=False),
        ActualHeat("F1", 2, "CF8M", (ActualPour("CAP", 3, scrap=1),)),
        ActualHeat("F1", 3, "CF8M", (ActualPour("RING", 1),)),
    )
    closed = close_day(project, Actuals(poured))
    assert stock(closed)["FeCr"] == approx(100 - 9.32 - 0.5 - 6.22)
    assert stock(closed)["CF8M returns"] == approx(
        10 + 2 * 4 + 8 + 0.5, abs=0.1
    )  # scrap, gates, and the unpoured addition
    assert stock(closed)["steel"] is None
    record = closed.history[0].heats[0]
    assert record.analysis == NOTE.analysis and Portion("FeCr", 9.82) in record.charge and closed.melt_notes == ()
    assert decode(encode(closed)).history == closed.history
    assert replace(reopen_day(closed), entered=None) == project


def printed_project():
    project = charged_project()
    return with_printed(project, list(charges(project).heats.values()))


def with_free_returns(project):
    return replace(project, book=with_material(project.book, "CF8M returns", price=0.0, stock_kg=500.0))


def test_closing_books_the_printed_charge_although_materials_have_changed():
    project = printed_project()
    assert (
        decode(encode(project)) == project and with_printed(project, list(charges(project).heats.values())) is project
    )
    closed = close_day(with_free_returns(project))
    assert stock(closed)["FeCr"] == 90.68 and [each.date for each in closed.printed_charges] == [day(1)]
    assert stock(close_day(with_free_returns(charged_project())))["FeCr"] == 100


def test_a_new_sheet_replaces_the_old():
    project = with_free_returns(printed_project())
    assert stock(close_day(with_printed(project, list(charges(project).heats.values()))))["FeCr"] == 100


@pytest.mark.parametrize("change", [{"poured_kg": 20.0}, {"alloy": "GG25"}, {"portions": (Portion("gone", 30.0),)}])
def test_a_sheet_that_no_longer_fits_its_heat_is_not_booked(change):
    project = with_free_returns(printed_project())
    sheets = tuple(replace(each, **change) if each.number == 2 else each for each in project.printed_charges)
    record = close_day(replace(project, printed_charges=sheets)).history[0].heats[1]
    assert record.charge == (Portion("CF8M returns", 30),)


def test_a_reading_locks_its_heat_and_those_before_it_so_that_replanning_cannot_renumber_it():
    project = charged_project()
    assert with_note(project, NOTE).locks.heats == project.plan.heats[:2]


def test_the_day_closes_although_the_solver_fails(monkeypatch):
    def fail(*_arguments):
        raise ChargeError("it stopped")

    monkeypatch.setattr(heats, "apart", fail)
    assert {heat.problem for heat in charges(charged_project()).heats.values()} == {"it stopped"}
    assert stock(close_day(charged_project()))["FeCr"] == 100


def test_renaming_and_deleting_follow_through():
    project = close_day(replace(printed_project(), melt_notes=(NOTE, replace(NOTE, date=day(1)))))
    project = renamed(renamed(project, TABLES["Materials"], "FeCr", "LC"), TABLES["Alloys"], "CF8M", "316")
    assert validate(project.book) == []
    assert "'FeCr'" not in repr(project) and "'CF8M'" not in repr(project)
    book = without(without(project.book, TABLES["Alloys"], {1}), TABLES["Materials"], {1})
    assert validate(book) == [] and (len(book.specifications), len(book.compositions)) == (2, 3)


def with_heel(book, percent):
    return replace(book, settings=replace(book.settings, heel_percent=percent))


def test_changeovers_are_suggested_where_the_heel_spoils_the_next_heat():
    book = charged_project(changeovers=[Changeover("GG25", "CF8M", 5.0)]).book
    iron_first, stainless_first = suggest(book)
    assert (iron_first.reason, iron_first.washes, iron_first.has_rule) == ("C 0.135% (≤ 0.08)", ("Wash",), True)
    assert stainless_first.reason == "Cr 0.682% (≤ 0.2)"
    assert suggest(with_heel(book, 0.1)) == []
    assert [len(each.washes) for each in suggest(with_heel(book, 20))] == [2, 0]
    book = accepted(book, [stainless_first])
    assert Shop(book).forbidden("F1", "CF8M", "GG25") and book.alloys[-1].wash
    assert [(each.from_alloy, each.washes) for each in suggest(book)] == [("GG25", ("Wash",))]


def test_two_washes_are_planned_where_one_is_not_enough():
    furnace = Furnace("F1", 100.0, 20.0, "S1", last_alloy="CF8M")
    book = with_heel(charged_project(furnaces=[furnace], orders=[OrderLine("1", "BODY", 3, day(0))]).book, 10)
    book = accepted(book, suggest(book))
    shop = Shop(book)
    assert suggest(book) == [] and wash_routes(shop, "F1", "GG25", "CF8M")[0] == ("Wash",)
    for plan in (construct(Task(shop, Locks())), forecast(shop, Plan()).outlook.plan):
        assert [each.alloy for each in plan.heats] == ["First wash after CF8M", "Wash", "GG25"]


def test_a_wash_that_leads_nowhere_is_dropped():
    alloys = [Alloy("GG25"), Alloy("CF8M"), Alloy("Wash", wash=True)]
    shop = Shop(charged_project(alloys=alloys, changeovers=[Changeover("GG25", "CF8M", forbidden=True)]).book)
    iron, needed, stainless = heat(0, 0, "GG25", BODY=1), heat(0, 60, "Wash"), heat(1, 0, "CF8M", CAP=1)
    idle, last = heat(1, 60, "Wash"), heat(2, 0, "GG25", BODY=1)
    assert without_idle_washes(shop, [iron, needed, stainless, idle, last], ()) == (iron, needed, stainless, last)
    assert idle in without_idle_washes(shop, [stainless, idle, last], [idle])


def test_the_purchase_list_covers_the_order_book_and_says_when_to_order():
    project = charged_project()
    book = replace(project.book, orders=(*project.book.orders, OrderLine("9", "RING", 20, day(21))))
    shop = Shop(with_material(book, "FeCr", lead_days=1))
    found = heats.charges_of(shop, evaluate(shop, project.plan).heats, forecast(shop, project.plan).outlook)
    need = next(each for each in found.needs if each.material == "FeCr")
    assert need.to_buy_kg == approx(0.31 * 510 - 100, abs=2) and need.runs_out > day(1)
    assert need.order_by == shop.calendar.after(need.runs_out, -1)
    assert found.heats == charges(replace(project, book=shop.book)).heats


def test_nothing_is_bought_now_for_an_order_that_no_plan_will_pour_for_months():
    project = charged_project()
    shop = Shop(replace(project.book, orders=(*project.book.orders, OrderLine("9", "RING", 20, day(140)))))
    found = heats.charges_of(shop, evaluate(shop, project.plan).heats, forecast(shop, project.plan).outlook)
    assert day(110) < next(each.runs_out for each in found.needs if each.material == "FeCr") < day(135)


def test_a_material_that_cannot_arrive_in_time_is_named():
    project = charged_project()
    found = charges(replace(project, book=with_material(project.book, "FeCr", stock_kg=20.0, lead_days=5)))
    assert "FeCr cannot arrive before Mon 8 Mar" in list(found.heats.values())[-1].problem
    assert purchase_list(found).rows[0][7] == "at once"


def test_scrap_that_is_booked_late_reaches_the_returns():
    book = charged_project(part_defaults=[PartDefault(yield_percent=60.0)]).book
    assert with_scrap_returned(book, "RING", 2).materials[-1].stock_kg == 24


def test_a_stock_count_leaves_the_plan_up_to_date():
    project = charged_project()
    assert not revised(project, replace(project, book=with_material(project.book, "FeCr", stock_kg=5.0))).out_of_date


def test_every_alloy_of_the_sample_has_a_charge():
    book = sample_book()
    for alloy in book.alloys:
        assert_sound(book, alloy.alloy, 480, weights(cheapest(book, Melt(alloy.alloy, 480), True)), spare=0.01)
    assert all("Example" in row.note for row in book.specifications)
