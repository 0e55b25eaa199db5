from pathlib import Path

import pytest

from foundryplanner import api
from foundryplanner.reports.excel import write_book
from tests.books import small_book


def test_from_a_workbook_to_a_plan_file_and_back(tmp_path):
    write_book(tmp_path / "book.xlsx", small_book())
    book = api.read_book(str(tmp_path / "book.xlsx"))
    plan = api.solve(book, method="preview")
    api.write_plan(str(tmp_path / "plan.json"), book, plan)
    assert book == small_book()
    assert api.read_plan(tmp_path / "plan.json") == plan
    assert api.evaluate(book, plan).valid
    assert api.evaluate(book, plan).cost.total < api.evaluate(book, api.Plan()).cost.total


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
