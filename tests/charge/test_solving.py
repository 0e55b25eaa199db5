import os
from collections import Counter
from dataclasses import replace

import mip
import pytest
from pytest import approx

from foundryplanner.model.book.chemistry import Content, Portion
from foundryplanner.model.tables import Composition, Furnace, Material, Specification
from foundryplanner.planning.charge import blend, recipes, week
from foundryplanner.planning.charge.balance import ChargeError, Melt, checked
from foundryplanner.planning.charge.blend import backend
from foundryplanner.planning.charge.cheapest import answer, cheapest, corrected
from foundryplanner.planning.charge.heats import holds_kg
from foundryplanner.planning.charge.process import SolverProcess, apart
from foundryplanner.planning.charge.week import Booked, Week
from tests.books import day, small_book
from tests.charge.books import TABLES, assert_sound, random_tables, weights, with_material

BOOK = small_book(**TABLES)


def bath(kg, capacity=None, **reading):
    return Melt("CF8M", kg, tuple(Content(*each) for each in reading.items()), capacity)


def together(book, heats):
    """Nothing can be bought in time."""
    arrivals = tuple((row.material, day(99)) for row in book.materials)
    return week.together(book, Week(tuple(heats), arrivals=arrivals)).charges


def least_cost(book, kg):
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    x = {m.material: model.add_var(lb=m.min_kg, ub=m.stock_kg or mip.INF, obj=m.price) for m in book.materials}
    melted = {m.material: x[m.material] * (m.yield_percent / 100) for m in book.materials}
    model += mip.xsum(melted.values()) == kg
    for m in book.materials:
        model += x[m.material] <= mip.xsum(x.values()) * (m.max_percent / 100)
    for limit in book.specifications:
        mass = mip.xsum(melted[c.material] * c.percent for c in book.compositions if c.element == limit.element)
        model += mass * (limit.recovery_percent / 100) >= limit.min_percent * kg
        model += mass * (limit.recovery_percent / 100) <= limit.max_percent * kg
    model.optimize(relax=True)
    return model.objective_value


def test_yield_and_recovery_both_cost_ferrochrome():
    book = with_material(BOOK, "FeCr", yield_percent=80.0)
    book = replace(book, specifications=(Specification("CF8M", "CR", 18.0, 21.0, 75.0),))
    charge = cheapest(book, Melt("CF8M", 100))
    assert weights(charge) == approx({"FeCr": 50, "steel": 60})
    assert charge.cost == approx(180) and charge.chemistry[0] == Content("Cr", approx(18))


@pytest.mark.parametrize("seed", range(6))
def test_the_exact_charge_is_the_optimum_and_the_weighable_one_is_near_it(seed):
    book = small_book(**random_tables(seed))
    exact = cheapest(book, Melt("CF8M", 483.7))
    assert_sound(book, "CF8M", 483.7, weights(exact))
    assert exact.cost == approx(least_cost(book, 483.7))
    rounded = cheapest(book, Melt("CF8M", 483.7), rounded=True)
    assert_sound(book, "CF8M", 483.7, weights(rounded), spare=0.01)
    assert all(kg == round(kg, 2) for kg in weights(rounded).values())
    assert exact.cost <= rounded.cost <= 1.25 * exact.cost  # the ranges are narrow, so it aims near their middle


def test_cbc_stands_in_where_highs_does_not_load(monkeypatch):
    monkeypatch.setattr(blend, "highs_loads", lambda: False)
    assert cheapest(BOOK, Melt("CF8M", 100)).cost == approx(125)
    assert "the stock of FeCr" in cheapest(BOOK, Melt("CF8M", 500))


def test_a_material_is_weighed_on_its_own_scales():
    book = with_material(with_material(BOOK, "FeCr", step_kg=5.0), "steel", step_kg=0.5)
    found = weights(cheapest(book, Melt("CF8M", 291), rounded=True))
    assert_sound(book, "CF8M", 291, found, spare=0.01)
    assert found["FeCr"] == 90 and found["steel"] % 0.5 == 0


def test_limits_that_leave_no_room_keep_the_exact_weights():
    book = replace(BOOK, specifications=(Specification("CF8M", "Cr", 17.123457, 17.123457),))
    (charge,) = together(book, [Booked(day(0), Melt("CF8M", 100))])
    assert_sound(book, "CF8M", 100, weights(charge), spare=0.01)


@pytest.mark.parametrize("seed", (0, 2, 5))
def test_a_week_keeps_within_the_stock_after_rounding(seed, monkeypatch):
    monkeypatch.setattr(recipes, "_ABSURD", 100.0)  # these scraps cost next to nothing
    book = small_book(**random_tables(seed))
    heats = [Booked(day(n // 2), Melt("CF8M", 200 + 37.3 * n, capacity_kg=500)) for n in range(8)]
    used = Counter()
    for heat, charge in zip(heats, together(book, heats), strict=True):
        assert_sound(book, "CF8M", heat.melt.kg, weights(charge), spare=0.01)
        assert all(kg == round(kg, 3) for kg in weights(charge).values())
        used.update(weights(charge))
    assert all(used[m.material] <= m.stock_kg + 1e-6 for m in book.materials if m.stock_kg)


def test_an_early_heat_leaves_the_scrap_that_only_a_later_one_can_use():
    book = small_book(
        materials=[Material("clean", 1.0, 103.0), Material("dirty", 2.0)],
        compositions=[Composition("dirty", "S", 0.1), Composition("clean", "S", 0.0)],
        specifications=[Specification("GG25", "S", 0, 0.2), Specification("CF8M", "S", 0, 0.0)],
    )
    charges = together(book, [Booked(day(0), Melt("GG25", 100)), Booked(day(1), Melt("CF8M", 100))])
    assert list(map(weights, charges)) == [{"dirty": 100}, {"clean": 100}]


def test_returns_can_be_melted_from_the_next_day():
    back = (Portion("CF8M returns", 40.0),)
    charges = together(BOOK, [Booked(day(n), Melt("CF8M", 100), back) for n in (0, 0, 1)])
    assert [weights(each).get("CF8M returns", 0) for each in charges] == approx([0, 0, 80], abs=2)


@pytest.mark.parametrize(
    ("book", "kg", "words"),
    [
        (BOOK, 500, ["the stock of FeCr, 100 kg", "Cr at least 18%", "get 50 kg more of FeCr", "accept 12%"]),
        (with_material(BOOK, "FeCr", max_percent=10.0), 100, ["allow FeCr up to 30%"]),
        (with_material(BOOK, "carbon", min_kg=1.0), 100, ["C at most 0.08%", "only 0.08 kg of carbon", "accept 1%"]),
        (with_material(BOOK, "carbon", min_kg=1.0), 500, ["get 50 kg more of FeCr", "only 0.4 kg of carbon"]),
        (replace(BOOK, specifications=(Specification("CF8M", "Mo", 2.0),)), 100, ["a material with more Mo"]),
        (replace(BOOK, specifications=()), 100, ["CF8M has no specification"]),
    ],
)
def test_what_prevents_a_charge_is_named_with_what_would_mend_it(book, kg, words):
    message = cheapest(book, Melt("CF8M", kg))
    assert [each for each in words if each not in message] == [], message


def test_a_bath_gets_additions_or_dilution_or_nothing():
    assert weights(cheapest(BOOK, bath(420, Cr=17, C=0.05))) == approx({"FeCr": 10})
    assert weights(cheapest(BOOK, bath(400, Cr=21, C=0.09))) == approx({"steel": 50})
    assert weights(cheapest(with_material(BOOK, "steel", min_kg=9.0), bath(400, Cr=19, C=0.05))) == {}
    charge = cheapest(BOOK, bath(333, 500, Cr=17.3, C=0.093), rounded=True)
    assert assert_sound(BOOK, "CF8M", 333, weights(charge), {"Cr": 17.3, "C": 0.093}) <= 500


def test_a_dilution_that_does_not_fit_says_how_much_to_tap_off():
    assert "tap off 47 kg, and then add steel 55.375 kg" in answer(BOOK, bath(490, 500, Cr=21, C=0.09), False)
    found = corrected(BOOK, bath(490, 500, Cr=21, C=0.09))
    left = 490 - found.tap_off_kg
    assert 490 < assert_sound(BOOK, "CF8M", left, weights(found.additions), {"Cr": 21, "C": 0.09}) <= 500


def test_a_full_heat_has_room_to_trim_and_is_told_what_the_stock_lacks():
    melt = bath(395.6, holds_kg(Furnace("F", 400.0, 60.0, "S")), Cr=17.4, C=0.05)
    found = corrected(with_material(BOOK, "FeCr", stock_kg=2.0), melt)
    assert found.tap_off_kg == 0 and found.additions.chemistry[0].percent > 18.5
    assert found.additions.notes[0].startswith("Not in stock")


@pytest.mark.parametrize(("steel", "chrome", "name"), [(71, 29, "Cr"), (60, 30, "the weight"), (69, 31, "FeCr")])
def test_the_mass_balance_refuses_a_wrong_charge(steel, chrome, name):
    with pytest.raises(ChargeError, match=f"on {name}"):
        checked(BOOK, Melt("CF8M", 100), [Portion("steel", steel), Portion("FeCr", chrome)], {"FeCr": 30})


def aborting_in_highs():
    if backend() == "highs":
        os._exit(1)
    return together(BOOK, [Booked(day(0), Melt("CF8M", 100.0))])


def test_the_other_solver_takes_over_from_one_that_aborts():
    (charge,) = apart(aborting_in_highs)
    assert_sound(BOOK, "CF8M", 100, weights(charge), spare=0.01)


def test_a_solver_that_prints_or_ends_harms_nothing(capfd):
    process = SolverProcess()
    with pytest.raises(ChargeError, match="stopped"):
        process.call(os._exit, 1)
    assert process.call(os.write, 1, b"noise") == 5
    process.close()
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("stock_kg", [50.0, 100.0])
def test_a_heat_is_weighable_although_the_week_takes_the_last_of_what_it_needs(stock_kg):
    book = small_book(
        materials=[Material("steel", 1.0), Material("FeCr", 0.5, stock_kg)],
        compositions=[Composition("FeCr", "Cr", 61.0), Composition("steel", "Fe", 100.0)],
        specifications=[Specification("CF8M", "Cr", 18, 60)],
    )
    charges = together(book, [Booked(day(n), Melt("CF8M", 100)) for n in range(3)])
    assert all(kg == round(kg, 2) for charge in charges for kg in weights(charge).values())
    assert sum(weights(charge)["FeCr"] for charge in charges) <= 112
