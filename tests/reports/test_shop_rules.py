"""Calendars, moulds, scrap and late orders, on paper and in the workbook."""

import datetime as dt
import subprocess
import sys
from dataclasses import replace

import pytest
from openpyxl import Workbook, load_workbook

from foundryplanner import i18n
from foundryplanner.exchange.importing import read_book
from foundryplanner.model import tables as rows
from foundryplanner.model.book import TABLES
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.excel import write_book, write_export
from foundryplanner.reports.listing import Field, Listing
from foundryplanner.reports.pdf import Section
from foundryplanner.reports.report import Days
from foundryplanner.reports.worksheet import add_sheet
from tests.books import day, heat, small_book, small_project

PLAIN = small_book()


def exported(tmp_path, book, plan):
    write_export(tmp_path / "plan.xlsx", Shop(book), plan)
    return load_workbook(tmp_path / "plan.xlsx")


def records(sheet):
    header, *body = sheet.values
    return [dict(zip(header, row, strict=True)) for row in body]


def specialists_book():
    body = replace(
        PLAIN.items[0], moulding_days=1, moulds_per_day=2.5, pattern_date=day(-9), flask="01", cooling_days=2
    )
    return small_book(
        count_moulds=True,
        firmness="firm",
        longest_wait_days=7,
        orders=[replace(PLAIN.orders[0], hold=True), replace(PLAIN.orders[2], release_date=day(1))],
        items=[body, *PLAIN.items[1:]],
        alloys=[rows.Alloy("GG25", spellings=("GG-25", "FC250")), rows.Alloy("CF8M")],
        operations=[rows.Operation("Moulding", "Sand", 480.0)],
        routings=[rows.Routing("BODY", "Moulding", 5.0, -1)],
        holidays=[rows.Holiday(day(9), "Founders' day")],
        shifts=[rows.Shift("S1", "Mon", dt.time(6), dt.time(12)), rows.Shift("S1", "Tue", dt.time(22), dt.time(0))],
        downtime=[rows.Downtime("F1", day(3), day(4), "Relining")],
        flasks=[rows.Flask("01", 12)],
        moulds_on_hand=[rows.MouldsOnHand("BODY", 2)],
        part_defaults=[rows.PartDefault(finishing_days=0), rows.PartDefault("GG25", 50.0, 10, 1, 2, "01", 55.0)],
    )


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_every_specialist_table_and_column_reads_back(tmp_path, language):
    i18n.set_language(language)
    workbook = exported(tmp_path, specialists_book(), Plan())
    assert read_book(tmp_path / "plan.xlsx").book == specialists_book()
    assert list(workbook["Shifts"].values)[1] == ("S1", "Mon", "06:00", "12:00")


def test_a_plain_book_gets_no_specialist_column(tmp_path):
    write_book(tmp_path / "book.xlsx", PLAIN)
    written = {cell for sheet in load_workbook(tmp_path / "book.xlsx") for row in sheet.values for cell in row}
    specialist = {name for table in TABLES.values() for name, column in table.columns.items() if column.specialist}
    assert written.isdisjoint({*specialist, "firmness", "longest_wait_days"} - {"furnace"})


def test_codes_are_text_cells(tmp_path, plan):
    workbook = exported(tmp_path, PLAIN, plan)
    for cell in (workbook["Orders"]["A2"], workbook["Pours"]["E2"], workbook["Late orders"]["B2"]):
        assert (cell.value[:3], cell.number_format) == ("471", "@")
    assert workbook["Pours"]["L2"].number_format == "@"  # for the melt log number that the shop types


def test_a_long_reason_gets_a_row_tall_enough():
    sheet = add_sheet(
        Workbook(), Listing("Late", [Field("Order"), Field("Reason")], [("1", "word " * 50), ("2", "no")])
    )
    assert sheet["B2"].alignment.wrap_text
    assert [sheet.row_dimensions[row].height for row in (2, 3)] == [60, None]


def test_an_order_due_after_the_plan_is_listed_as_late(tmp_path, printed):
    orders = [replace(PLAIN.orders[2], due_date=day(4)), rows.OrderLine("4800", "ANVIL", 1, day(1))]
    items = [replace(PLAIN.items[2], finishing_days=6), rows.Item("ANVIL", "GG25", 500.0)]
    book = small_book(orders=orders, items=items)
    plan = Plan((heat(1, 0, "CF8M", RING=4),))
    workbook = exported(tmp_path, book, plan)
    for sheet in ("Deliveries", "Late orders"):
        found = {row["Order"]: row for row in records(workbook[sheet])}
        late = found["4712"]
        assert (late["Status"], late["Expected"].date(), late["Days late"]) == ("late", day(9), 3)
        assert late["Reason"] and found["4800"]["Status"] == "cannot be made"
    assert dict(workbook["Summary"].values)["Deliveries: late"] == 1
    gantt, listed = printed(book, plan, sections=(Section.GANTT, Section.LATE))
    assert "feeds a late order" in gantt
    assert f"4712 5 Mar 2027 late 10 Mar 2027 3 {late['Reason'][:20]}" in listed


def test_moulds_are_listed_on_the_day_they_must_be_made(tmp_path, printed):
    items = [replace(item, moulding_days=1, flask="large") for item in PLAIN.items]
    project = small_project(items=items, flasks=[rows.Flask("large", 20)])
    ring = records(exported(tmp_path, project.book, project.plan)["Moulding list"])[-1]
    assert (ring["Date"].date(), ring["Pour date"].date(), ring["Moulds"], ring["Moulds made"]) == (
        day(0),
        day(1),
        4,
        None,
    )
    (today, before), (tuesday,) = (
        printed(project.book, project.plan, sections=(Section.MOULDING,), days=Days(date, date))
        for date in (day(0), day(1))
    )
    assert "Should be ready" in before and "BODY" in before
    assert "RING CF8M large 4 4 To pour Tue 2 Mar · F1, heat 1 · 4712 4 4" in today
    assert "Nothing to list." in tuesday


def test_the_heat_sheet_counts_moulds_and_says_why_there_is_more_metal(printed):
    orders = [rows.OrderLine("A", "PIN", 4, day(1)), rows.OrderLine("B", "PIN", 1, day(1))]
    items = [rows.Item("PIN", "GG25", 2.0, cavities=4, scrap_percent=20.0)]
    (page,) = printed(small_book(orders=orders, items=items), Plan((heat(0, 0, "GG25", PIN=8),)))
    assert "A PIN 2 5 10.0" in page and "B PIN shared 3 6.0" in page
    assert "Includes 4.0 kg to allow for scrap: 2 × PIN." in page
    assert "Includes 2.0 kg to fill whole moulds: 1 × PIN." in page


def test_a_shift_before_the_usual_start_is_on_its_own_day_and_a_night_on_the_next(tmp_path):
    shifts = [rows.Shift("S1", "Mon", dt.time(5), dt.time(4))]
    plan = Plan((heat(0, -120, "GG25", BODY=1), heat(0, 1080, "GG25", BODY=1)))
    heats = records(exported(tmp_path, small_book(shifts=shifts), plan)["Heats"])
    assert [(row["Date"].date(), row["Starts"]) for row in heats] == [
        (day(0), dt.time(5)),
        (day(0), dt.datetime(2027, 3, 2, 1)),
    ]


FULL_DISK = """
import resource, sys
from pathlib import Path
from foundryplanner.exchange.atomic import WriteError
from foundryplanner.reports.excel import write_template

resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
try:
    write_template(Path(sys.argv[1]))
except WriteError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_gives_a_message_and_no_traceback(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_text("old")
    done = subprocess.run([sys.executable, "-B", "-c", FULL_DISK, path], capture_output=True, text=True, check=True)
    assert "book.xlsx could not be written" in done.stdout
    assert done.stderr == ""
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
