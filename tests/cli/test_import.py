from pathlib import Path

import pytest

from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.exchange.project_lock import ProjectLock
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_project

SHOP = Path("shop.fplan")


@pytest.fixture(autouse=True)
def shipped(folder):
    """Order 1 has shipped, and the list still has it."""
    save_project(SHOP, close_day(small_project(orders=[OrderLine("1", "BODY", 3, day(0))])))
    Path("list.csv").write_text(f"order,item,quantity,due_date\n1,BODY,3,{day(0)}\n2,CAP,4,{day(3)}\n")


def state(path):
    project = load_project(Path(path)).project
    return [line.order for line in project.book.orders], len(project.history)


def test_import_saves_in_place_and_keeps_the_history(command):
    status, out, _err = command("import shop.fplan list.csv")
    assert (status, state(SHOP)) == (0, (["2"], 1))
    assert "Orders 2 · CAP (new)" in out and "still lists 3 that have shipped" in out


def test_with_out_the_project_stays_as_it_is(command):
    assert command("import shop.fplan list.csv --out next.fplan --decimal .")[0] == 0
    assert (state(SHOP), state("next.fplan")) == (([], 1), (["2"], 1))


@pytest.mark.parametrize("words", ["book.xlsx list.csv", "shop.fplan list.csv --out next.xlsx", "shop.fplan none.csv"])
def test_bad_input_changes_nothing(command, words):
    before = SHOP.read_bytes(), Path("book.xlsx").read_bytes()
    assert command(f"import {words}")[0] == 2
    assert (SHOP.read_bytes(), Path("book.xlsx").read_bytes()) == before


def test_a_project_that_is_open_is_left_alone(command):
    with ProjectLock(SHOP):
        assert command("import shop.fplan list.csv")[0] == 2
    assert state(SHOP) == ([], 1)


def test_a_list_with_a_project_as_its_plant_pours_nothing_again_and_keeps_the_history(command):
    status, _out, err = command("plan list.csv --plant shop.fplan --method preview --json plan.json")
    assert status == 0 and "is merged into it" in err
    assert "BODY" not in Path("plan.json").read_text()
    assert command("close-day list.csv plan.json --plant shop.fplan --out next.fplan")[0] == 0
    assert state("next.fplan")[1] == 2


def test_a_whole_workbook_is_warned_that_the_history_is_not_used(command):
    status, _out, err = command("plan book.xlsx --plant shop.fplan --method preview")
    assert status == 0 and "are not used" in err
