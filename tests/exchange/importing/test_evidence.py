"""The cells decide what a column is, and no column that could change the answer goes unread."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from foundryplanner.exchange.importing.book.reading import interpret
from foundryplanner.exchange.importing.formats import open_source
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.model.tables import Item, OrderLine
from tests.exchange.importing.erp_layouts import CELLS, LAYOUTS, PLANT, report
from tests.exchange.importing.files import advice, faults, read, save, text, warnings, workbook
from tests.exchange.importing.reports import HEAD, LINES, OWED, owed, sheet

BARE = "Order=order | Item=part | Quantity=left | Due=due"
FLAT = f"{BARE} | Alloy=alloy | Weight=kg"
ORDERED = "Order=order | Item=part | Quantity=ordered | Due=due"


def csv(columns, *rows):
    return text(report(columns, *rows))


def stock(content, **options):
    return [item.stock for item in read(content, **options).book.items]


def test_known_codes_name_their_columns_whatever_the_headers():
    plant = replace(PLANT, orders=tuple(OrderLine(each[0], each[1], *each[4:]) for each in OWED))
    rows = csv("Item=line | VBELN=order | Material=part | Part=1000 | Qty=left | Due=due | Name=alloy")
    assert owed(rows, plant=plant) == OWED
    assert [line.line for line in read(rows, plant=plant).book.orders] == ["10", "20", "10", "10"]


def test_the_files_own_part_master_counts_as_known():
    orders = report("Order=order | Material=part | Item=line | Qty=left | Due=due")
    assert owed(workbook(S=orders, M=[row[1:4] for row in (HEAD, *LINES[:3])])) == OWED


def test_counts_that_equal_codes_by_chance_stay_counts():
    plant = replace(PLANT, items=tuple(Item(str(n), "WCB", 1.0) for n in range(1, 200)))
    lines = read(csv("Order=order | Qty=120,140 | Seq=seq | Item=7,8 | Due=due"), plant=plant).book.orders
    assert [(line.item, line.quantity) for line in lines[:2]] == [("7", 120), ("8", 140)]


@pytest.mark.parametrize("header", ["FUNDIDO", "Calidad TT", "Calidad"])
def test_small_counts_are_no_parts_or_alloys(header):
    rows = f"Pedido=order | Modelo=part | Material=alloy | Peso=kg | {header}=gone | Entregue=gone | Falta=left"
    assert owed(csv(f"{rows} | Prazo=due")) == OWED


def test_a_count_of_rows_is_no_line_number():
    assert {line.line for line in read(csv(f"Seq=1,2,3,4 | {FLAT}")).book.orders} == {""}


@pytest.mark.parametrize(
    ("columns", "answer"),
    [
        (f"{ORDERED} | Livrat=gone", "delivered=E"),
        (f"{ORDERED} | GI posted qty=gone", "delivered=E"),
        ("Order=order | Item=part | Quantity=10,12,6,3 | Due=due | Pack size=4,10,1,4", "pack=E"),
        ("Order=order | Item=part | Quantity=left | Delivery from=early | XYZ2=due", "due_date=E"),
        ("Order=order | Item=part | Quantity=left | Due=early | Window end=due", "due_date=E"),
    ],
)
def test_a_column_that_could_change_the_answer_is_asked_about(columns, answer):
    assert f"--column {answer}" in faults(csv(columns), plant=PLANT)
    assert owed(csv(columns), plant=PLANT, columns=(answer,)) == OWED


@pytest.mark.parametrize("column", ["Rev=0,1,2,1", "Unit cost=40,3,5,9", "Days late=gone", "Bin=3,4,5,6", "Memo=ok,"])
def test_a_column_that_could_not_is_only_listed(column):
    assert "Columns not read: G" in warnings(csv(f"{FLAT} | {column}"))


@pytest.mark.parametrize("column", ["Delivery block=,01,,", "Remarks=call Ann,on hold till May,,see drawing"])
def test_a_hold_under_any_header(column):
    rows = csv(f"{FLAT} | Status=Open | {column}")
    assert "--column hold=H" in faults(rows)
    assert [line.hold for line in read(rows, columns=("hold=H",)).book.orders] == [False, True, False, False]
    assert not any(line.hold for line in read(rows, columns=("hold=",)).book.orders)


def test_pieces_that_are_cast_and_not_delivered_become_stock():
    rows = csv(f"{ORDERED} | Delivered=gone | Produced=10,95,0,40")
    assert "--column already_cast=F" in faults(rows, plant=PLANT)
    assert stock(rows, plant=PLANT, columns=("already_cast=F",)) == [22, 15, 0]
    assert owed(rows, plant=PLANT, columns=("already_cast=F",)) == OWED


def test_stock_is_read_for_known_parts_and_asked_about_under_other_headers():
    imported = read(csv(f"{BARE} | On hand=5,-1,2,5"), plant=PLANT)
    assert [item.stock for item in imported.book.items] == [5, 0, 2]
    assert imported.given["Items"] == {"item", "stock"}
    assert "--column stock=E" in faults(csv(f"{BARE} | Free to sell=5,0,2,5"), plant=PLANT)


def test_a_stock_that_is_the_quantity_again_or_differs_by_line_is_none():
    assert stock(csv(f"{FLAT} | Stock qty=left")) == stock(csv(f"{FLAT} | Stock=5,0,2,7")) == [0, 0, 0]
    assert "equals the quantity on every line" in warnings(csv(f"{FLAT} | Stock qty=left"))


def test_nothing_is_dropped_unlisted():
    assert "E “Description”, F." in warnings(report(f"{BARE} | Description=name | =who"), plant=PLANT)


@pytest.mark.parametrize("form", ["[{0}] {1}", "{0} - {1}", "{0} ({1})", "{1} ({0})", "{0}: {1}"])
def test_a_code_and_its_name_in_one_cell(form):
    cells = list(map(form.format, CELLS["part"], CELLS["name"]))
    assert owed(text(sheet(Item=cells, Alloy=None, Weight=None)), plant=PLANT) == OWED


def test_a_new_part_in_brackets_gets_its_name():
    item = read(text(sheet(Item=["[A] Arm", "[B] Bell", "[C] Cap", "[A] Arm"]))).book.items[0]
    assert (item.item, item.description) == ("A", "Arm")


@pytest.mark.parametrize(
    "columns",
    [
        "Qty=40 Nos,120 Nos.,6 NOS,12 pcs",
        "Qty=10,12,6,3 | UOM=Box,Box,Nos,Box | Conversion Factor=4,10,1,4",
        "Qty=10,12,6,3 | UM=CX4,CX C/ 10,PÇ,Box of 4",
        "Qty=10 boxes of 4,12 boxes of 10,6,12",
        "Qty=10,20,6,5 | Shipped=0,8,0,2 | VRKME=Box,Box,EA,Box | Pcs per box=4,10,1,4",
    ],
)
def test_units_and_boxes(columns):
    assert owed(csv(f"Order=order | Item=part | Due=due | {columns}"), plant=PLANT) == OWED


def test_a_box_of_unknown_size_is_asked_about():
    rows = csv("Order=order | Item=part | Due=due | Qty=10 Box,30 Box,6,12")
    assert "--unit Box=N" in faults(rows, plant=PLANT)
    assert owed(rows, plant=PLANT, units=("box=4",)) == OWED


def test_an_over_delivered_line_is_skipped_and_a_negative_order_is_a_fault():
    due = dt.date(2027, 3, 19)
    assert owed(csv(f"{ORDERED} | Open qty=left", [9, "LID-8", 30, due, -2]), plant=PLANT) == OWED
    assert "at least 1" in faults(csv(BARE, [9, "LID-8", -2, due]), plant=PLANT)


def test_deliveries_do_not_go_off_a_balance_twice():
    assert owed(csv(f"{ORDERED} | Shipped=gone | RST=left"), plant=PLANT, columns=("quantity=F",)) == OWED


def test_an_item_with_its_alloy_and_weight_above_its_lines():
    rows = [HEAD]
    for order, item, alloy, kg, pieces, due in LINES:
        rows += [[None, item, alloy, kg, pieces], [order, None, None, None, pieces, due]]
    assert owed(text(rows)) == OWED


def test_a_list_with_no_alloy_takes_one_for_all_or_a_column_or_its_headings():
    rows = report(f"{BARE} | Weight=kg | Family=alloy")
    assert "--one-alloy NAME or --column alloy=LETTER" in faults(text(rows))
    assert "F  Family: CF8M; WCB" in faults(text(rows))
    assert {each[2] for each in owed(text(rows), one_alloy="GG25")} == {"GG25"}
    assert owed(text(rows), columns=("alloy=F",)) == OWED
    headed = text([rows[0][:5], *(each for row in rows[1:] for each in ([row[5]], row[:5]))])
    assert "--headings alloy" in faults(headed)
    assert owed(headed, headings="alloy") == OWED


def test_known_parts_keep_their_alloy():
    rows = csv(f"{BARE} | Weight=kg", [9, "NEW", 1, dt.date(2027, 3, 19), 7])
    assert [each[2] for each in owed(rows, plant=PLANT, one_alloy="GG25")] == [*CELLS["alloy"], "GG25"]


def test_a_list_with_no_order_numbers_can_be_read():
    rows = csv("Customer=who | Item=part | Quantity=left | Due=due")
    assert [each[0] for each in owed(rows, plant=PLANT, columns=("order=",))] == CELLS["who"]


def test_a_weight_that_may_be_net_is_asked_about_once():
    rows = csv(f"{BARE} | Alloy=alloy | Cast weight=kg")
    answers = Path("answers.json")
    for _morning in range(2):
        assert "--column net_weight=F" in warnings(rows, answers=answers)
    read(rows, columns=("weight_kg=F",), answers=answers)
    assert "net_weight" not in warnings(rows, answers=answers) + warnings(rows, plant=PLANT)
    assert "--column net_weight=F" in faults(csv(f"{BARE} | Alloy=alloy | Unit weight=net | Bunch weight=81,90,660"))


def test_a_yield_shows_its_effect():
    assert "BODY-50, of 66 kg net, takes 110 kg" in advice(csv(f"{BARE} | Alloy=alloy | Net=net"), yield_percent=60)
    assert "The yield changes no weight here" in advice(csv(FLAT), yield_percent=60)


def test_hundreds_of_like_faults_are_one_message():
    rows = text([HEAD, *([n, f"P{n}", "WCB", None, "many", LINES[0][5]] for n in range(300)), LINES[0]])
    assert [each.count("There are 300 like this, in rows 2–301.") for each in faults(rows).splitlines()] == [1, 1]


ANSWERS = {
    "Epicor": ["delivered=H"],
    "Readysell": ["due_date=G"],
    "Vision": ["pack=I"],
    "Protheus SC6": ["quantity=F"],
    "Sankhya": ["order=A"],
    "Syspro": ["quantity=H"],
    "A supplier portal": ["delivered=E"],
    "A hand-kept list in India": ["item=D"],
    "Sage X3": ["order=A", "due_date=H", "delivered=F"],
    "An Italian foundry's list": ["net_weight=F"],
    "A Dutch list": ["quantity=E", "due_date=G", "delivered=F"],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_an_erp_layout_is_read_rightly_or_settled_within_three_answers(name):
    rows, plant = LAYOUTS[name]
    source = open_source(save(text(rows, "\t")))
    options = ImportOptions(statuses=("Awaiting Shipping=open",), yield_percent=60)
    for answer in ANSWERS.get(name, ()):
        asked = interpret(source, options, plant).open_questions
        assert answer in [value for question in asked for value, _meaning in question.choices]
        options = options.with_answer("columns", answer)
    assert not interpret(source, options, plant).open_questions
    assert sorted(owed(text(rows, "\t"), plant=plant, **vars(options))) == OWED


def with_orders(*orders):
    return replace(PLANT, orders=tuple(OrderLine(order, "LID-8", 1, LINES[0][5]) for order in orders))


@pytest.mark.parametrize(
    ("known", "cells", "meant"),
    [
        ("4711", ["4.711", "4.711", "4.720", "998"], "4711 4711 4720 998"),
        ("4711", [4.711, 4.711, 4.72, 4.8], "4711 4711 4720 4800"),
        ("9", ["4.711E+03", "4,711E+03", "4.72000E+03", "998"], "4711 4711 4720 998"),
        ("4.711", [4711, 4711, 4720, 998], "4.711 4.711 4.720 998"),
        ("004711", [4711, 4711, 4720, "A1"], "004711 004711 004720 A1"),
        ("9", ["4.711", "4.711", "4.720", "998"], "4.711 4.711 4.720 998"),
        ("4711", ["04711", "04711", "4711", "0998"], "04711 04711 4711 0998"),
    ],
)
def test_order_numbers_that_a_spreadsheet_rewrote_stay_the_projects(known, cells, meant):
    assert [each[0] for each in owed(sheet(Order=cells), plant=with_orders(known))] == meant.split()


def test_rewritten_order_numbers_are_told_of_and_rounded_ones_are_a_fault():
    assert "“4.711” is 4711" in warnings(sheet(Order=["4.711"] * 4), plant=with_orders("4711"))
    assert "rounded this code to 4.71E+03" in faults(sheet(Order=["4.71E+03"] * 4))


@pytest.mark.parametrize(
    "form", ["{0:%d/%m/%Y} - {1:%d/%m/%Y}", "{0} to {1}", "{0:%d} a {1:%d/%m/%Y}", "{0:%d}-{1:%d.%m.%Y}", "{0}–{1}"]
)
def test_a_range_in_one_cell_is_due_at_its_end(form):
    assert owed(text(sheet(Due=list(map(form.format, CELLS["early"], CELLS["due"]))))) == OWED


@pytest.mark.parametrize("cell", ["31-02-27", "15/03/2027 or 22/03/2027"])
def test_what_only_looks_like_a_range_is_a_fault(cell):
    assert "not a possible date" in faults(text(sheet(Due=[*CELLS["due"][:3], cell])))


def test_ordered_is_the_quantity_where_there_is_no_other():
    assert owed(csv("Order=order | Item=part | Ordered=ordered | Shipped=gone | Due=due"), plant=PLANT) == OWED


def test_several_columns_of_deliveries_are_added_up_after_one_answer():
    rows = csv(f"{ORDERED} | Shipped Jan=0,50,0,0 | Shipped Feb=0,20,,8 | Shipped Mar=-,10,0,10 | Invoiced=0,50,0,8")
    assert "--column also_delivered=F" in faults(rows, plant=PLANT, columns=("delivered=E",))
    assert owed(rows, plant=PLANT, columns=("delivered=E", "also_delivered=F")) == OWED
    assert owed(rows, plant=PLANT, columns=("delivered=E", "also_delivered="))[1][4] == 150


@pytest.mark.parametrize(
    ("columns", "answer", "expected"),
    [
        (f"{BARE} | Prateleira=25,300,0,25", "stock=E", [25, 300, 0]),
        (f"{ORDERED} | Balance=left | Gegoten=10,95,0,25", "already_cast=F", [17, 15, 0]),
    ],
)
def test_stock_and_cast_pieces_are_noticed_by_their_cells(columns, answer, expected):
    assert f"--column {answer}" in warnings(csv(columns), plant=PLANT)
    assert stock(csv(columns), plant=PLANT, columns=(answer,)) == expected


def test_a_conversion_factor_is_noticed_by_its_cells():
    rows = csv("Order=order | Item=part | Due=due | Qty=10,12,6,12 | UOM=CTN,CTN,EA,EA | UMREZ=4,10,1,1")
    assert owed(rows, plant=PLANT) == OWED


def test_a_part_master_with_no_alloy_takes_one_for_all_or_those_of_the_orders():
    master = [row[1:4:2] for row in (HEAD, *LINES[:3])]
    assert "--one-alloy NAME" in faults(workbook(S=report(BARE), M=master))
    assert {each[2] for each in owed(workbook(S=report(BARE), M=master), one_alloy="GG25")} == {"GG25"}
    assert owed(workbook(S=report(f"{BARE} | Alloy=alloy"), M=master)) == OWED
    assert "M: This sheet was not read" in warnings(workbook(S=report(FLAT), M=master))


def test_a_bunch_weight_serves_new_parts_and_known_ones_keep_theirs():
    rows = csv(f"{BARE} | Bunch weight=90 | Cavities=2", [9, "NEW", 1, dt.date(2027, 3, 19), 14, 2])
    assert [each[3] for each in owed(rows, plant=PLANT, one_alloy="GG25")] == [*CELLS["kg"], 7]


def test_a_command_goes_on_with_plain_items_and_stops_at_codes_that_often_close_a_line():
    assert "Taken as: Item" in warnings(csv(f"{FLAT} | Stock code=101,102,103,101"))
    assert "“C”" in faults(csv(f"{FLAT} | Status=O,C"))
    assert "“90”" in faults(csv(f"{FLAT} | Status=10,90"))


def test_a_coded_status_under_an_unknown_header_is_asked_about():
    assert "--column status=G" in warnings(csv(f"{FLAT} | Z9=R,H,R,R"))
    assert "--column status" not in warnings(csv(f"{FLAT} | Z9=A,B,C,A"))
