import datetime as dt
import math
import pickle

import pytest

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.validation import cell_fault, checked_shop, validate
from foundryplanner.model.tables import Alloy, Changeover, Furnace, Item, OrderLine, Product
from tests.books import day, small_book


def messages(**changes):
    return [(str(problem), problem.warning) for problem in validate(small_book(**changes))]


def test_good_and_empty_books_have_no_problems():
    assert validate(small_book()) == validate(Book()) == []


@pytest.mark.parametrize(
    ("table", "column", "value", "cause"),
    [
        ("Orders", "order", "", "Order is missing."),
        ("Orders", "order", 7, "is not text."),
        ("Orders", "quantity", "ten", "“ten” is not a number."),
        ("Orders", "quantity", True, "is not a number."),
        ("Orders", "quantity", 1.5, "is not a whole number."),
        ("Orders", "quantity", 0, "must be at least 1."),
        ("Orders", "quantity", 10**400, "must be at most 1,000,000,000."),
        ("Orders", "priority", None, "Priority is missing."),
        ("Orders", "due_date", dt.date(1900, 1, 1), "is not a date between 1950 and 2200."),
        ("Orders", "due_date", dt.datetime(2027, 3, 1), "is not a date between 1950 and 2200."),
        ("Orders", "delivery", "some", "is not one of: complete, partial."),
        ("Items", "weight_kg", 0.0, "must be at least 0.001."),
        ("Items", "weight_kg", math.nan, "is not a number."),
        ("Items", "weight_kg", math.inf, "is not a number."),
        ("Items", "scrap_percent", 100.0, "must be at most 99."),
        ("Alloys", "wash", "maybe", "is neither yes nor no."),
        ("Furnaces", "alloys", "X", "is not a list of codes."),
        ("Settings", "start_date", None, "Start date is missing."),
        ("Settings", "shift_start", "dawn", "such as 07:00."),
        ("Settings", "working_days", (), "such as Mon-Fri."),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_cell_gives_its_cause(table, column, value, cause):
    assert cell_fault(TABLES[table].columns[column], value).endswith(cause)


def test_a_changeover_may_be_a_saving():
    assert messages(changeovers=[Changeover("GG25", "CF8M", -5.0)]) == []


def test_all_problems_come_at_once_each_with_its_place():
    book = small_book(
        horizon_days=0,
        orders=[OrderLine("1", "BODI", -1, day(0))],
        alloys=[Alloy("GG25"), Alloy("CF8M"), Alloy("GG25")],
        furnaces=[Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=101.0, alloys=("GG25", "ZZZ"))],
        products=[Product("CAP")],
    )
    with pytest.raises(InputError) as caught:
        checked_shop(book)
    assert str(caught.value).splitlines() == [
        "Settings: Days to plan “0” must be at least 1.",
        "Orders, row 1: Quantity “-1” must be at least 1.",
        "Alloys, row 3: “GG25” is listed twice.",
        "Orders, row 1: “BODI” is not in Items. Did you mean “BODY”?",
        "Furnaces, row 1: “ZZZ” is not in Alloys.",
        "Products, row 1: “CAP” is both a product and an item.",
        "Furnaces, row 1: The minimum charge of 101 kg is more than the capacity of 100 kg.",
    ]
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems


def test_a_bad_cell_is_named_only_once():
    assert len(messages(furnaces=[Furnace("F1", "big", 60.0, None, min_charge_kg=5.0)])) == 2


def test_an_order_list_needs_no_furnace_until_it_is_planned():
    book = small_book(furnaces=[])
    assert validate(book, need_plant=False) == []
    assert [problem.table for problem in validate(book)] == ["Furnaces"]


def test_a_mould_too_heavy_for_every_furnace_is_a_warning():
    tables = {
        "orders": [OrderLine("1", "BIG", 2, day(0))],
        "items": [Item("BIG", "GG25", 60.0, cavities=2), Item("UNORDERED", "GG25", 900.0)],
    }
    text = "Items, row 1: BIG is left out: a mould takes 120 kg and the largest furnace 100 kg."
    assert messages(**tables) == [(text, True)]
    assert checked_shop(small_book(**tables)).need == {"BIG": 2}


def test_an_alloy_that_no_furnace_may_melt_is_a_warning():
    found = messages(furnaces=[Furnace("F1", 100.0, 60.0, "S1", alloys=("CF8M",))])
    assert found == [("Items, row 1: BODY is left out: no furnace may melt GG25.", True)]


def test_a_mixed_delivery_is_a_warning():
    ((text, warning),) = messages(
        orders=[OrderLine("1", "CAP", 1, day(0)), OrderLine("1", "RING", 1, day(0), "", "partial")]
    )
    assert warning
    assert text.endswith("It is planned as complete.")


def test_problems_are_translated(portuguese):
    found = messages(orders=[OrderLine("1", "CAP", 0, day(0))])
    assert found == [("Pedidos, linha 1: Quantidade “0” deve ser no mínimo 1.", False)]
