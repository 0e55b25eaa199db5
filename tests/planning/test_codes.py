from dataclasses import replace

from foundryplanner.model.book import TABLES
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import Furnace
from foundryplanner.planning.book.codes import dependants, renamed, without
from foundryplanner.planning.closing.close_day import close_day
from tests.books import small_book, small_project

FURNACES = [Furnace("F1", 100.0, 60.0, "S1", last_alloy="CF8M", alloys=("GG25", "CF8M"))]


def test_a_new_name_reaches_tables_plan_and_locks():
    project = small_project(furnaces=FURNACES)
    project = renamed(replace(project, locks=Locks(project.plan.heats)), TABLES["Alloys"], "CF8M", "316")
    assert "CF8M" not in repr(project)
    assert evaluate(checked_shop(project.book), project.plan).valid


def test_a_new_name_reaches_the_history_but_not_an_order_of_that_name():
    project = renamed(close_day(small_project()), TABLES["Items"], "BODY", "4712")
    assert "BODY" not in repr(project)
    assert renamed(project, TABLES["Items"], "4712", "X").book.orders[0].order == "4712"


def test_deleting_an_alloy_names_and_takes_what_depends_on_it():
    book = small_book(furnaces=FURNACES)
    assert dependants(book, TABLES["Alloys"], {1}) == {"Items": 2, "Orders": 2, "Furnaces": 1}
    after = checked_shop(without(book, TABLES["Alloys"], {1}))
    assert (list(after.items), after.furnaces["F1"].alloys, after.furnaces["F1"].last_alloy) == (
        ["BODY"],
        ("GG25",),
        "",
    )
