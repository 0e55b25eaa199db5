from dataclasses import replace

import pytest

from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.rules.washes import wash_routes
from foundryplanner.model.tables import Alloy, Item
from foundryplanner.planning.advice.assumptions import assumptions
from foundryplanner.planning.book.families import Family, family_of
from foundryplanner.planning.charge.changeovers import doubtful_pairs, with_forbidden
from foundryplanner.planning.views.analysis import analyse
from tests.books import small_book, small_project

NAMES = {
    Family.STAINLESS: ["CF8M", "CF-3", "A351 CF8", "CA6NM", "1.4408", "Inox 304", "GX5CrNi19-10", "HK40"],
    Family.CARBON_STEEL: ["WCB", "A216 WCB", "LCB", "SAE 1045", "GS-52", "Aço carbono"],
    Family.IRON: ["GG25", "GGG-40", "SG 500-7", "EN-GJL-250", "FC 250", "FE 42012", "Ferro nodular"],
    Family.MANGANESE_STEEL: ["Mn13", "Hadfield", "GX120Mn13"],
    Family.COPPER: ["CuSn10", "Manganese bronze"],
    None: ["A", "Liga 7", "Wash"],
}


@pytest.mark.parametrize("family", NAMES)
def test_a_grade_is_known_by_its_name(family):
    assert {name: family_of(Alloy(name)) for name in NAMES[family]} == dict.fromkeys(NAMES[family], family)


def warnings(project):
    analysis = analyse(project)
    return [each.warning for each in assumptions(analysis.shop, analysis.outlook) if each.warning]


def test_a_plan_that_runs_iron_into_stainless_says_so_until_the_shop_has_answered():
    project = small_project()
    assert warnings(project) == ["CF8M follows GG25 with no wash"]
    assert warnings(replace(project, book=with_forbidden(project.book, []))) == []


def test_a_forbidden_pair_gets_a_wash():
    book = small_book()
    book = with_forbidden(book, doubtful_pairs(book))
    assert wash_routes(checked_shop(book), "F1", "CF8M", "GG25") == [("Wash",)]
    assert doubtful_pairs(book) == []


def test_a_plan_counts_the_moulds_that_it_takes_to_exist():
    items = [Item("BODY", "GG25", 30.0, moulding_days=1), *small_book().items[1:]]
    assert "Assumes 3 moulds are made" in warnings(small_project(items=items))


def test_only_carbon_steel_and_iron_may_precede_manganese_steel():
    book = small_book(alloys=map(Alloy, ("CF8M", "GG25", "WCB", "Mn13")))
    assert [before for before, after in doubtful_pairs(book) if after == "Mn13"] == ["CF8M"]
