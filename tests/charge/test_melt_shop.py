"""Seeded shops with short stock and loose specifications, checked as a metallurgist would and apart from the solver."""

import random
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from foundryplanner.model.book.chemistry import Portion
from foundryplanner.model.tables import Composition, Material, Specification
from foundryplanner.planning.charge import recipes
from foundryplanner.planning.charge.balance import Melt, percentages
from foundryplanner.planning.charge.week import Booked, Week, together
from tests.books import day, small_book
from tests.charge.books import weights, with_material

YARD = {
    "steel": (0.35, {"C": 0.15, "Si": 0.2, "Mn": 0.55, "P": 0.02, "Cr": 0.05, "Cu": 0.1}),
    "punchings": (0.7, {"C": 0.02, "Si": 0.02, "Mn": 0.15, "P": 0.01}),
    "pig": (0.6, {"C": 4.2, "Si": 0.8, "Mn": 0.1, "P": 0.04}),
    "coppery": (0.25, {"C": 0.15, "Mn": 0.6, "P": 0.02, "Cu": 2.0}),
    "18-8": (1.4, {"C": 0.05, "Si": 0.5, "Mn": 1.2, "P": 0.03, "Cr": 18.2, "Ni": 8.2}),
    "steel returns": (0.3, {"C": 0.21, "Si": 0.45, "Mn": 0.8, "P": 0.02}),
    "FeSi": (1.7, {"Si": 75}),
    "FeMn": (1.3, {"C": 7, "Mn": 76, "P": 0.15}),
    "LC FeMn": (2.4, {"C": 0.5, "Mn": 82, "P": 0.1}),
    "FeCr": (3.3, {"C": 0.05, "Si": 1, "Cr": 67}),
    "nickel": (16.0, {"Ni": 99.9}),
    "graphite": (1.0, {"C": 98}),
    "FeSiMg": (0.9, {"Si": 45, "Mg": 6}),
}
BULK = list(YARD)[:6]
GRADES = {
    "steel": {"C": (0.18, 0.26), "Si": (0.3, 0.6), "Mn": (0.6, 1.0), "P": (0, 0.04)},
    "stainless": {"C": (0, 0.08), "Si": (0.7, 1.5), "Mn": (0, 1.5), "Cr": (18, 21), "Ni": (8, 11)},
    "manganese": {"C": (1.0, 1.4), "Si": (0.3, 1.0), "Mn": (11, 14)},
    "grey": {"C": (3.0, 3.4), "Si": (1.8, 2.3), "Mn": (0.5, 0.9)},
    "ductile": {"C": (3.4, 3.9), "Si": (2.2, 2.8), "Mn": (0, 0.5), "Mg": (0.03, 0.06)},
}


def shop(**stock):
    materials = [
        Material(name, price, stock.get(name), yield_percent=98.0, returns_of="steel" * ("returns" in name))
        for name, (price, _analysis) in YARD.items()
    ]
    book = small_book(
        materials=materials,
        compositions=[Composition(name, *each) for name, (_price, own) in YARD.items() for each in own.items()],
        specifications=[Specification(a, e, *limits) for a, own in GRADES.items() for e, limits in own.items()],
    )
    return with_material(book, "steel returns", stock_kg=stock.get("steel returns", 0.0))


def melted(charge):
    """The tests' own mass balance."""
    kg = weights(charge)
    percent = Counter()
    for name, weight in kg.items():
        percent.update({element: own * weight / sum(kg.values()) for element, own in YARD[name][1].items()})
    return percent


def charges(book, *heats, **arrivals):
    return together(book, Week(heats, arrivals=tuple(arrivals.items()))).charges


def heat(alloy, kg=500.0, on=0, **more):
    return Booked(day(on), Melt(alloy, kg), **more)


def check_shop(seed):
    draw = random.Random(seed)
    book = shop(**{name: draw.uniform(0, 2500 if name in BULK else 150) for name in YARD})
    back = (Portion("steel returns", 150.0),)
    heats = [heat(draw.choice(list(GRADES)), draw.uniform(120, 1000), n // 5, returned=back) for n in range(20)]
    found = charges(book, *heats, **{name: day(draw.choice((0, 0, 2, 9))) for name in YARD})
    for each, charge in zip(heats, found, strict=True):
        limits = GRADES[each.melt.alloy]
        percent = melted(charge)
        assert each.melt.kg <= 0.98 * sum(weights(charge).values()) + 1e-6 <= 1.0101 * each.melt.kg
        assert percentages(charge.chemistry) == pytest.approx(dict.fromkeys(limits, 0) | percent)
        for element, (least, most) in limits.items():
            assert least <= 0.97 * percent[element] + 1e-6 and 1.03 * percent[element] - 1e-6 <= most
            assert (least and least + (most - least) / 10) <= percent[element] <= most - (most - least) / 10
        assert all(percent[element] < 0.5 for element in percent.keys() - limits.keys())
        assert ("FeSiMg" in weights(charge)) == ("Mg" in limits)
        assert len(charge.portions) <= 8
        for name, kg in weights(charge).items():
            assert kg >= 5 and kg == round(kg) if name in BULK else kg == round(kg, 2)


@pytest.mark.parametrize("seed", range(3))
def test_every_heat_is_weighable_and_makes_its_grade_with_the_analyses_3_percent_off(seed):
    check_shop(seed)


def test_a_short_material_is_bought():
    (charge,) = charges(shop(steel=0.0, coppery=0.0), heat("manganese"))
    assert weights(charge)["steel"] > 300 and not charge.notes


def test_what_cannot_arrive_in_time_is_replaced_sensibly_and_the_sheet_says_why_that_is_dear():
    today, later = charges(shop(steel=0.0), heat("steel"), heat("steel", on=3), steel=day(2))
    assert "steel" not in weights(today) and not weights(today).keys() & {"FeCr", "nickel", "18-8"}
    assert "because the stock of steel is short" in today.notes[0]
    assert "steel" in weights(later) and not later.notes


def test_a_heat_waits_for_its_material_rather_than_take_an_absurd_one():
    book = with_material(shop(**dict.fromkeys(BULK, 0.0)), "punchings", price=9.0, stock_kg=None)
    (charge,) = charges(book, heat("manganese"), **dict.fromkeys(BULK, day(9)))
    assert charge.cost < 3.05 * charges(shop(), heat("manganese"))[0].cost


def test_heats_of_one_alloy_share_a_recipe_and_the_scarce_returns():
    found = charges(shop(**{"steel returns": 600.0}), *(heat("steel", 400 + 50 * n, n // 2) for n in range(6)))
    shares = defaultdict(list)
    for charge in found:
        for name in BULK:
            shares[name].append(weights(charge).get(name, 0) / charge.liquid_kg)
    assert all(max(own) - min(own) < 0.01 for own in shares.values()) and min(shares["steel returns"]) > 0.15


def test_a_material_is_kept_to_its_alloys():
    book = with_material(with_material(shop(), "steel", alloys=("grey",)), "FeSiMg", alloys=("grey", "ductile"))
    steel, grey = map(weights, charges(book, heat("steel"), heat("grey")))
    assert "steel" not in steel and {"steel", "FeSiMg"} <= grey.keys()


def test_the_planners_aim_is_taken():
    book = shop()
    aimed = (replace(row, aim_percent=20.0) if row.element == "Cr" else row for row in book.specifications)
    (charge,) = charges(replace(book, specifications=tuple(aimed)), heat("stainless"))
    assert melted(charge)["Cr"] == pytest.approx(20, abs=0.08)


def test_a_margin_that_the_materials_cannot_give_is_named():
    book = shop()
    tight = (*book.specifications, Specification("manganese", "P", 0, 0.0235))
    (charge,) = charges(replace(book, specifications=tight), heat("manganese"))
    assert melted(charge)["P"] <= 0.0235 and "margin or aim for P" in charge.notes[0]


def test_a_wash_is_clean_metal_and_the_next_heat_makes_up_for_its_heel():
    wash, stainless = charges(
        shop(),
        heat("wash", 300.0, is_wash=True, heel_of="grey", heel_kg=15.0),
        heat("stainless", heel_of="wash", heel_kg=20.0),
    )
    assert wash.liquid_kg >= 300 and melted(wash)["C"] < 0.24 and max(melted(wash).values()) < 0.5
    assert melted(stainless)["Cr"] * 500 / 520 > 18.5 and not stainless.notes
    assert percentages(stainless.with_heel)["Cr"] == pytest.approx(melted(stainless)["Cr"] * 500 / 520, abs=0.02)


def test_a_heel_that_no_charge_makes_up_for_is_a_warning():
    (charge,) = charges(shop(), heat("steel", heel_of="stainless", heel_kg=25.0))
    assert "Empty the furnace fully" in charge.notes[0] and "Cr 0.9" in charge.notes[0]


def test_after_a_wash_the_melter_is_not_told_to_wash():
    wash = heat("wash", is_wash=True, heel_of="steel", heel_kg=15.0)
    _wash, small = charges(shop(), wash, heat("stainless", 40.0, heel_of="wash", heel_kg=15.0))
    assert small.notes[0].startswith("Empty the furnace fully: 15 kg of wash")


def test_stated_steps_are_kept_or_the_sheet_says_so():
    book = shop()
    for name in BULK:
        book = with_material(book, name, step_kg=25.0)
    kept, cut = charges(book, heat("grey", 610.0), replace(heat("steel"), melt=Melt("steel", 20.0, capacity_kg=21.0)))
    assert all(kg % 25 == 0 for name, kg in weights(kept).items() if name in BULK) and not kept.notes
    assert "more finely than its step of 25 kg" in cut.notes[0]


def test_every_heat_has_a_charge_although_the_weeks_programme_fails(monkeypatch):
    monkeypatch.setattr(recipes.Recipes, "_accept", lambda *_arguments: False)
    found = charges(shop(steel=300.0), heat("steel"), heat("grey", on=1))
    assert [0.18 < melted(found[0])["C"] < 0.26, 3 < melted(found[1])["C"] < 3.4] == [True, True]


@pytest.mark.parametrize("gunmetal", [Material("LG2", 2.0), Material("LG2", 2.0, 90.0, returns_of="bronze")])
def test_an_iron_gets_its_copper_from_gunmetal_only_as_a_last_resort_and_with_a_warning(gunmetal):
    book = shop(coppery=0.0)
    contents = [Composition("LG2", *each) for each in {"Cu": 88, "Sn": 4, "Zn": 4, "Pb": 4}.items()]
    book = replace(
        with_material(book, "coppery", alloys=("grey",)),
        compositions=(*book.compositions, *contents),
        specifications=(*book.specifications, Specification("ductile", "Cu", 0.5, 0.8)),
    )
    book = replace(book, materials=(*book.materials, gunmetal))
    assert "LG2 brings elements" in charges(book, heat("ductile"))[0].notes[0]
    materials = (*book.materials, Material("copper", 9.0))
    book = replace(book, materials=materials, compositions=(*book.compositions, Composition("copper", "Cu", 99.9)))
    (charge,) = charges(book, heat("ductile"))
    assert "LG2" not in weights(charge) and not charge.notes


@pytest.mark.parametrize("alloy", GRADES)
def test_even_a_very_small_heat_has_no_crumb_of_a_bulk_material(alloy):
    small, _full = charges(shop(**{"steel returns": 300.0}), heat(alloy, 7.0), heat(alloy))
    assert all(kg >= 5 for name, kg in weights(small).items() if name in BULK)
