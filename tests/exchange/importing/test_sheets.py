from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from foundryplanner import i18n
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.excel import write_book, write_export, write_template
from tests.books import small_book
from tests.exchange.importing.files import HEADER, MARCH_15, ROWS, faults, flat, line, read, warnings, workbook

ORDERS = [[*row[:3], *row[5:]] for row in (HEADER, *ROWS)]
MASTER = [["Código", "Liga", "Peso Bruto"], *(row[2:5] for row in ROWS)]


@pytest.mark.parametrize("name", ["Cadastro", "Produtos", "Parts", "Peças"])
def test_orders_beside_a_part_master(name):
    book = workbook(**{"Capa": [["Relatório"]], name: [["Cadastro de peças"], *MASTER], "Itens": ORDERS})
    assert flat(book) == ROWS
    assert warnings(book) == "Capa: This sheet was not read."
    book[name].sheet_state = "hidden"
    assert flat(book) == ROWS


def test_an_unknown_item_gets_the_nearest_match():
    book = workbook(S=[*ORDERS, [9, "Acme", "IMP-20O", 1, MARCH_15]], M=MASTER)
    assert faults(book) == "S!C5: “IMP-20O” is not in Items. Did you mean “IMP-200”?"
    assert flat(book, skip_bad_rows=True) == ROWS


def test_leaving_out_an_item_leaves_out_its_lines():
    book = workbook(S=ORDERS, M=[*MASTER[:3], ["RING-3", "GG", "heavy"]])
    assert flat(book, skip_bad_rows=True) == ROWS[:2]
    assert all(each in warnings(book, skip_bad_rows=True) for each in ("S!C4: Left out", "M!C4: Left out"))


def test_a_list_and_a_master_must_agree():
    assert "S!E2: “IMP-200” has two weights" in faults(workbook(S=[HEADER, line(weight=1)], M=MASTER))


def test_a_hidden_sheet_gives_way_and_two_visible_ones_are_asked_about():
    book = workbook(Old=[HEADER, line(quantity=1)], New=[HEADER, *ROWS])
    assert "--sheet New (3 rows) or --sheet Old (1 row)" in faults(book)
    assert flat(book, sheets=("new",)) == ROWS
    assert len(flat(book, sheets=("New", "Old"))) == 4
    assert "There is no sheet “Other”" in faults(book, sheets=("Other",))
    book["Old"].sheet_state, book.active = "hidden", 1
    assert (flat(book), warnings(book)) == (ROWS, "Old: This hidden sheet was not read.")


def test_a_list_that_lacks_a_column_is_not_a_part_master():
    assert "No column was found for Due date" in faults([row[:6] for row in (HEADER, *ROWS)])
    assert "--plant" in faults(ORDERS)
    assert "S: No column was found for Order" in faults(workbook(S=[list("WXYZ"), [1, 2, 3, 4]], M=MASTER))


def test_given_names_what_the_file_held():
    assert read([HEADER, *ROWS]).given == {
        "Orders": {"order", "customer", "item", "quantity", "due_date"},
        "Items": {"item", "alloy", "weight_kg"},
        "Alloys": {"alloy"},
    }
    settings = [["setting", "value"], ["Dias a planejar", 7], ["shift_start", "6h30"], ["late_growth", None]]
    assert read(workbook(S=[HEADER, *ROWS], Settings=settings)).given["Settings"] == {"horizon_days", "shift_start"}


def test_a_list_adds_to_the_plant():
    plant = small_book()
    plant = replace(plant, items=tuple(replace(item, stock=3) for item in plant.items))
    book = read([HEADER, line(item="cap", alloy="gg25", weight=9), ROWS[1]], plant=plant).book
    items = {each.item: (each.alloy, each.weight_kg, each.stock) for each in book.items}
    assert (items["CAP"], items["CAP-10"], book.orders[0].item) == (("GG25", 9, 3), ("1020", 2.5, 0), "CAP")
    assert (book.furnaces, len(book.items)) == (plant.furnaces, len(plant.items) + 1)


@pytest.mark.parametrize("written_in", i18n.LANGUAGES)
def test_our_own_workbooks_read_back_without_a_word(written_in):
    book = small_book()
    odd = ("=1+1", "#N/A", "Total", "-", "a\x01b_x0041_")
    book = replace(book, orders=tuple(replace(book.orders[0], order=each, customer=each) for each in odd))
    i18n.set_language(written_in)
    write_book(Path("book.xlsx"), book)
    write_export(Path("plan.xlsx"), Shop(book), Plan())
    write_template(Path("template.xlsx"))
    i18n.set_language("en")
    for name in ("book.xlsx", "plan.xlsx"):
        assert (read(Path(name)).book, warnings(Path(name))) == (book, "")
    assert (read(Path("template.xlsx")).book.orders, warnings(Path("template.xlsx"))) == ((), "")
    added = openpyxl.load_workbook("plan.xlsx")
    added.create_sheet("Rush", 2).append(HEADER)
    assert warnings(added) == "Rush: This sheet was not read."
