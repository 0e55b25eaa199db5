import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from foundryplanner import api, i18n
from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.exchange.project_lock import ProjectLock
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.reports.excel import write_book, write_export
from tests.books import day, small_project

PROJECT = small_project()


@pytest.fixture(autouse=True)
def plan_file(folder):
    api.write_plan("plan.json", PROJECT.book, PROJECT.plan)


def filled_sheet(language="en", **cells):
    i18n.set_language(language)
    write_export(Path("sheet.xlsx"), Shop(PROJECT.book), PROJECT.plan)
    workbook = openpyxl.load_workbook("sheet.xlsx")
    for place, value in cells.items():
        workbook[i18n._("Pours")][place] = value
    workbook.save("sheet.xlsx")
    i18n.set_language("en")


def test_promise_prints_the_date(command):
    save_project(Path("shop.fplan"), PROJECT)
    status, out, _ = command("promise shop.fplan --line CAP=2 --line LID=1 --new-item LID=CF8M:4,5")
    assert (status, json.loads(out)["date"]) == (0, "2027-03-01")


def test_promise_plans_a_workbook_first(command):
    assert json.loads(command("promise book.xlsx --line CAP=1 --seconds 20")[1])["date"] == "2027-03-01"


@pytest.mark.parametrize(("line", "message"), [("CAP", "such as IMP-200=12"), ("CUP=1", "“CUP” is not in Items")])
def test_a_bad_line_is_named(command, line, message):
    status, _, err = command(f"promise book.xlsx --line {line}")
    assert status == 2 and message in err


@pytest.mark.parametrize("name", ["next.xlsx", "next.fplan"])
def test_the_next_morning_is_a_workbook_or_a_project(command, name):
    assert command(f"close-day book.xlsx plan.json --out {name}")[0] == 0
    book = api.read_book(name)
    assert (book.settings.start_date, [line.order for line in book.orders]) == (day(1), ["4712"])
    status, _, err = command(f"close-day {name} plan.json --out again.fplan")
    assert status == 1 and "nothing was booked" in err and not Path("again.fplan").exists()


@pytest.mark.parametrize("language", ["en", "pt_BR"])
def test_the_filled_in_sheet_is_booked(command, language):
    filled_sheet(language, L2="M-1", N4=1)
    assert command("close-day book.xlsx plan.json --out next.fplan --actuals sheet.xlsx")[0] == 0
    (closed,) = load_project(Path("next.fplan")).project.history
    assert [(heat.melt_log, heat.pours[0].scrap) for heat in closed.heats] == [("M-1", 0), ("", 1)]
    assert [row.order for row in closed.shipments] == ["4713"]


def test_bad_cells_of_the_sheet_are_named(command):
    filled_sheet(M2="two", N4=-1)
    status, _, err = command("close-day book.xlsx plan.json --out next.fplan --actuals sheet.xlsx")
    assert status == 2 and "Pours!M2: Poured “two”" in err and "Pours!N4" in err


def test_a_projects_locks_are_kept_and_no_bound_is_claimed(command):
    save_project(Path("shop.fplan"), replace(PROJECT, locks=Locks(days=(day(0),))))
    assert command("plan shop.fplan --json out.json")[0] == 0
    plan = api.read_plan("out.json")
    assert ({heat.date for heat in plan.heats}, plan.lower_bound) == ({day(1)}, None)


@pytest.mark.parametrize(("flag", "rings"), [("", 4), ("--accept-changes", 2)])
def test_kept_heats_change_only_if_that_is_accepted(command, flag, rings):
    orders = tuple(replace(line, quantity=2) if line.item == "RING" else line for line in PROJECT.book.orders)
    plan = PROJECT.plan
    save_project(
        Path("shop.fplan"), replace(PROJECT, locks=Locks(plan.heats[2:]), book=replace(PROJECT.book, orders=orders))
    )
    first_day = replace(plan, heats=plan.heats[:2], shipments=tuple(s for s in plan.shipments if s.date == day(0)))
    api.write_plan("plan.json", PROJECT.book, first_day)
    status, _, err = command(f"close-day shop.fplan plan.json --out next.fplan {flag}")
    assert status == 0 and "RING" in err and ("left as printed" in err) == (not flag)
    assert [pour.quantity for pour in load_project(Path("next.fplan")).project.locks.heats[0].pours] == [rings]


def set_aside():
    return sorted(Path().glob("*.replaced-*"))


@pytest.mark.parametrize("name", ["other.fplan", "other.xlsx"])
def test_other_work_at_the_target_is_set_aside(command, name):
    other = small_project(foundry_name="Another shop")
    save_project(Path(name), other) if name.endswith("fplan") else write_book(Path(name), other.book)
    before = Path(name).read_bytes()
    status, _, err = command(f"close-day book.xlsx plan.json --out {name}")
    (aside,) = set_aside()
    assert status == 0 and aside.name in err and api.read_book(name).settings.start_date == day(1)
    assert command(f"close-day book.xlsx plan.json --out {name}")[::2] == (0, "")
    assert set_aside() == [aside] and aside.read_bytes() == before


def test_the_projects_own_earlier_state_is_simply_replaced(command):
    save_project(Path("a.fplan"), PROJECT)
    api.write_plan("idle.json", close_day(PROJECT).book, Plan())
    for line in (
        "a.fplan plan.json --out b.fplan",
        "b.fplan idle.json --out a.fplan",
        "a.fplan idle.json --out a.fplan",
    ):
        assert command(f"close-day {line}")[0] == 0
    assert len(load_project(Path("a.fplan")).project.history) == 3 and set_aside() == []


def test_no_other_output_destroys_a_project(command):
    save_project(Path("shop.fplan"), PROJECT)
    assert command("template shop.fplan")[0] == 0
    assert [load_project(aside).project for aside in set_aside()] == [PROJECT]


def test_a_project_that_someone_has_open_is_read_but_not_written(command, monkeypatch):
    monkeypatch.setattr("foundryplanner.exchange.project_lock._SAVE_SECONDS", 0)
    save_project(Path("shop.fplan"), PROJECT)
    with ProjectLock(Path("shop.fplan")):
        status, _, err = command("close-day shop.fplan plan.json --out shop.fplan")
        assert command("close-day shop.fplan plan.json --out next.fplan")[0] == 0
    assert status == 2 and "shop.fplan is in use by" in err
    assert load_project(Path("shop.fplan")).project == PROJECT
