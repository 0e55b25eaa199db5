"""The day as it happens, for scripts."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import openpyxl
from pypdf import PdfReader

from foundryplanner import api
from foundryplanner.exchange.project_file import load_project
from foundryplanner.model.plan import Plan, State
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime, Flask, Furnace, Supply
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.reports.excel import write_book, write_export
from tests.books import day, small_book, small_project

PLAN = small_project().plan
BODIES, CAPS, RINGS = PLAN.heats


def write(book, plan=PLAN):
    write_book(Path("book.xlsx"), book)
    api.write_plan("plan.json", book, plan)


def test_now_keeps_what_has_begun_and_starts_nothing_sooner(command):
    furnaces = [Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S2")]
    stop = Downtime("F1", day(0), day(1), from_time=dt.time(8))
    write(small_book(furnaces=furnaces, supplies=[Supply("S1", 120.0), Supply("S2", 120.0)], downtime=[stop]))
    status, out, _ = command("plan book.xlsx --method preview --previous plan.json --now 7:45 --json next.json")
    assert status == 0 and "F1, heat 2: it no longer runs here today." in out
    heats = [heat for heat in api.read_plan("next.json").heats if heat.date == day(0)]
    assert heats == [replace(BODIES, state=State.BEGUN), replace(CAPS, furnace="F2", start_minute=45)]
    assert command("check book.xlsx next.json")[0] == 0


def test_now_needs_a_time_and_a_plan(command):
    assert "is not a time" in command("plan book.xlsx --now 25:00")[2]
    assert "--previous" in command("plan book.xlsx --now 9:30")[2]


def test_an_overruled_heat_stays_and_is_marked_on_its_sheet_under_its_number(command, qapp):
    late = replace(RINGS, date=day(0), start_minute=120, state=State.OVERRULED, number=7)
    write(small_book(), Plan((BODIES, CAPS, late)))
    status, _, err = command("plan book.xlsx --method preview --previous plan.json --pdf sheets.pdf")
    assert status == 0 and "Accepted as it is." in err
    text = " ".join(PdfReader("sheets.pdf").pages[0].extract_text().split())
    assert "OVERRULED by the planner Mon 1 Mar, F1, heat 7: it ends 60 min after the shift" in text


def test_a_close_with_more_metal_than_can_be_books_nothing(command):
    write(small_book())
    write_export(Path("sheet.xlsx"), Shop(small_book()), PLAN)
    workbook = openpyxl.load_workbook("sheet.xlsx")
    poured = [cell.value for cell in workbook["Pours"][1]].index("Poured")
    workbook["Pours"][2][poured].value = 20
    workbook.save("sheet.xlsx")
    status, _, err = command("close-day book.xlsx plan.json --actuals sheet.xlsx --out next.fplan")
    assert status == 2 and "the furnace holds 100 kg" in err and not Path("next.fplan").exists()


def test_too_few_flasks_on_a_later_day_stop_neither_the_dates_nor_the_close(command):
    body, cap, ring = small_book().items
    book = small_book(items=[body, cap, replace(ring, flask="box")], flasks=[Flask("box", 3)])
    write(book)
    assert forecast(Shop(book), PLAN).deliveries["4712", day(1)].sureness
    assert command("check book.xlsx plan.json")[0] == 1
    status, _, err = command("close-day book.xlsx plan.json --out next.fplan")
    assert status == 0 and "4 box flasks are needed" in err
    assert len(load_project(Path("next.fplan")).project.history) == 1
