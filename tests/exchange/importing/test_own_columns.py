from dataclasses import replace

import pytest

from foundryplanner.model.book.own_columns import own_cells
from foundryplanner.model.project import Project
from foundryplanner.planning.book.merge import merge
from foundryplanner.reports.excel import write_book
from tests.exchange.importing.files import HEADER, ROWS, line, read, text, warnings

OWN = [*HEADER, "Cust PO", "Unit Price (£)", "Notes", "Rep", "Status"]
KEPT = ("Rep=yes", "Status=yes")


def test_they_come_through_and_open_again_from_a_workbook(tmp_path):
    book = read([OWN, [*line(), "0071", "£12.50", "Ring first", "Ann | Bob: both", "Open"]], kept=KEPT).book
    (order,) = book.orders
    assert (order.order, order.customer_order, order.unit_price, order.note) == ("00417", "0071", 12.5, "Ring first")
    assert own_cells(order) == {"Rep": "Ann | Bob: both", "Status": "Open"}
    book = replace(book, items=(replace(book.items[0], part_note="Chill"),))
    write_book(tmp_path / "book.xlsx", book)
    assert read(tmp_path / "book.xlsx").book == book


def test_the_next_import_brings_news_and_keeps_the_planners_notes():
    book = read([OWN, [*line(), "71", 10, None, "Ann", "Open"]], kept=KEPT).book
    noted = replace(
        book, orders=(replace(book.orders[0], note="Mine"),), items=(replace(book.items[0], part_note="Chill"),)
    )
    for rows, price, rep in (
        ([OWN, [*line(), "71", 11, None, "Bob", "Open"]], 11, "Bob"),
        ([HEADER, line()], 10, "Ann"),
    ):
        new = read(rows, plant=noted, kept=KEPT)
        merged = merge(Project(noted, imported=book), new.book, new.given, new.stated).project.book
        (order,) = merged.orders
        assert (order.note, order.unit_price, own_cells(order)["Rep"]) == ("Mine", price, rep)
        assert merged.items[0].part_note == "Chill"


def test_a_customers_order_is_still_the_order_where_there_is_no_other():
    (order,) = read([["Customer order", *HEADER[1:]], line()]).book.orders
    assert (order.order, order.customer_order) == ("00417", "")


def test_a_price_that_is_no_number_stops_nothing():
    rows = [[*HEADER, "Price"], [*ROWS[0], 5], [*ROWS[1], "POA"], [*ROWS[2], -1]]
    assert [each.unit_price for each in read(rows).book.orders] == [5, None, None]
    assert "“POA” was not read" in warnings(rows)


@pytest.mark.parametrize(("header", "cell"), [("Price (per kg)", "3"), ("Price/kg", "3"), ("Price", "1.200")])
def test_a_doubtful_price_is_left_to_the_planner(header, cell):
    assert read(text([[*HEADER, header], [*line(weight=14), cell]])).book.orders[0].unit_price is None


def test_a_column_to_keep_that_is_not_there_is_named():
    assert "no column “rep” to keep" in warnings([HEADER, line()], kept=("Rep=yes",))
