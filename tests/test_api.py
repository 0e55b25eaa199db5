import json
from pathlib import Path

import pytest

from foundryplanner import api
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.reports.excel import write_book
from tests.books import day, heat, small_book


def test_from_a_workbook_to_a_plan_file_and_back(tmp_path):
    write_book(tmp_path / "book.xlsx", small_book())
    book = api.read_book(str(tmp_path / "book.xlsx"))
    plan = api.solve(book, method="preview")
    api.write_plan(str(tmp_path / "plan.json"), book, plan)
    assert book == small_book()
    assert api.read_plan(tmp_path / "plan.json") == plan
    assert api.evaluate(book, plan).valid
    assert api.evaluate(book, plan).cost.total < api.evaluate(book, api.Plan()).cost.total


@pytest.mark.parametrize(("pieces", "expected"), [(1, ("2027-03-15", 3, True)), (9, (None, 0, False))])
def test_the_json_dates_an_order_that_is_not_yet_due_unless_the_plan_breaks_a_rule(tmp_path, pieces, expected):
    book = small_book(items=[Item("BODY", "GG25", 30.0, finishing_days=10)], orders=[OrderLine("1", "BODY", 1, day(9))])
    api.write_plan(tmp_path / "plan.json", book, api.Plan((heat(0, 0, "GG25", BODY=pieces),)))
    (delivery,) = json.loads((tmp_path / "plan.json").read_text())["deliveries"]
    assert delivery["status"] == "not yet due"
    assert (delivery["expected_date"], delivery["days_late"], bool(delivery["reason"])) == expected


@pytest.mark.parametrize("options", [{"method": "magic"}, {"solver": "magic"}, {"seconds": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(api.InputError, match=str(*options.values())):
        api.solve(small_book(), **options)


def test_a_bad_book_is_refused():
    with pytest.raises(api.InputError, match="S1"):
        api.solve(small_book(supplies=[]))


def test_every_public_name_is_documented():
    page = (Path(__file__).parent.parent / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in api.__all__ if f"| `{name}" not in page] == []
