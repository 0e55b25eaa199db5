import datetime as dt

import pytest
from openpyxl import load_workbook

from foundryplanner import i18n
from foundryplanner.exchange.atomic import WriteError, replacing
from foundryplanner.exchange.importing import read_book
from foundryplanner.model import tables as rows
from foundryplanner.model.book import TABLES
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.excel import write_book, write_export, write_template
from foundryplanner.sample import sample_book
from tests.books import MONDAY, day, small_book


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def every_table():
    return small_book(
        foundry_name="A&B <Ltda>",
        working_days=(0, 1, 3, 5),
        shift_start=dt.time(6, 30),
        assembly_capacity=4,
        furnaces=[rows.Furnace("F1", 100.0, 60.0, "S1", 12.5, 1.2, "GG25", ("GG25", "CF8M"))],
        calendar=[rows.CalendarDay(day(1), "S1", 60.0)],
        changeovers=[rows.Changeover("GG25", "CF8M", -5.0), rows.Changeover("CF8M", "GG25", None, True)],
        operations=[rows.Operation("Moulding", "Sand", 480.0, 30.0)],
        routings=[rows.Routing("BODY", "Moulding", 1.125)],
        products=[rows.Product("00417", 1.0, 2.0)],
        parts=[rows.Part("00417", "CAP", 2)],
        finishing=[rows.FinishingLot("CAP", 1, day(1))],
    )


@pytest.mark.parametrize("language", i18n.LANGUAGES)
@pytest.mark.parametrize("book", [every_table(), sample_book(MONDAY)], ids=["every table", "sample"])
def test_the_export_opens_again_as_the_same_book(path, plan, book, language):
    i18n.set_language(language)
    write_export(path, Shop(book), plan)
    assert read_book(path).book == book


def test_results_are_real_dates_and_numbers_under_frozen_filtered_headers(path, plan):
    write_export(path, Shop(small_book()), plan)
    workbook = load_workbook(path)
    monday = dt.datetime(2027, 3, 1)
    assert list(workbook["Heats"].values)[2] == (monday, "F1", 2, "CF8M", dt.time(8), dt.time(9), "GG25", 30, 100, 0.3)
    assert list(workbook["Pours"].values)[2][4:11] == ("4711", "Acme", "BODY", None, 2, 60, monday)
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in workbook)


def test_only_late_deliveries_have_a_reason(path, plan):
    write_export(path, Shop(small_book()), plan)
    workbook = load_workbook(path)
    reasons = {row[1]: row[6] for row in list(workbook["Deliveries"].values)[1:] if row[6]}
    assert list(reasons) == ["4713"]
    assert workbook["Late orders"]["G2"].value == reasons["4713"]


@pytest.mark.parametrize("text", ["=1+1", "+55 11", "@home", "#N/A", "A&B <Ltda>", "bell\x07here", "a_x0041_b"])
def test_text_stays_text(path, text):
    book = small_book(orders=[rows.OrderLine("1", "BODY", 1, day(0), text)], foundry_name=text)
    write_export(path, Shop(book), Plan())
    cells = [cell for sheet in load_workbook(path) for row in sheet for cell in row]
    assert [cell.coordinate for cell in cells if cell.data_type in "fe"] == []
    assert read_book(path).book == book


def test_a_book_alone(path):
    write_book(path, small_book())
    assert load_workbook(path).sheetnames == ["Settings", "Orders", "Items", "Alloys", "Furnaces", "Supplies"]
    assert read_book(path).book == small_book()


def test_the_template_explains_every_column_and_reads_once_filled(path):
    write_template(path)
    workbook = load_workbook(path)
    assert workbook.sheetnames == ["Notes", *TABLES]
    assert all(cell.comment for name in list(TABLES)[1:] for cell in workbook[name][1])
    assert "Required." in workbook["Orders"]["A1"].comment.text
    workbook["Orders"].append(["1", "BODY", 2, MONDAY])
    workbook["Items"].append(["BODY", "GG25", 30])
    workbook["Alloys"].append(["GG25"])
    workbook["Furnaces"].append(["F1", 100, 60, "S1"])
    workbook["Supplies"].append(["S1", 120])
    workbook.save(path)
    book = read_book(path).book
    assert (book.orders, book.settings) == (
        (rows.OrderLine("1", "BODY", 2, MONDAY),),
        rows.Settings(objective="rolling"),
    )


def test_a_failed_write_leaves_the_old_file_and_nothing_else(path):
    path.write_text("old")
    with pytest.raises(WriteError, match="open in another program"), replacing(path) as temporary:
        temporary.write_text("half")
        raise PermissionError
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(WriteError, match="folder does not exist"):
        write_template(tmp_path / "nowhere" / "book.xlsx")


def test_every_setting_that_is_written_has_a_value(path, plan):
    write_export(path, Shop(small_book()), plan)
    assert all(value is not None for _name, value in load_workbook(path)["Settings"].values)
