from dataclasses import replace

import openpyxl

from foundryplanner.exchange.actuals_sheet import read_actuals
from foundryplanner.exchange.anonymous import Anonymous
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import FinishingLot, Item, OrderLine
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.views.worth import worth
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.finishing_list import finishing_list
from foundryplanner.reports.pdf import Section
from foundryplanner.reports.report import Report
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project


def priced():
    own = {"unit_price": 100.0, "customer_order": "PO-9", "own_columns": "Rep: Ann | Shipped: never"}
    return small_project(orders=[replace(line, **own) for line in small_book().orders])


def test_a_pattern_has_its_total_then_its_note_and_its_heats(printed):
    book = small_book(items=[Item("BODY", "GG25", 30.0, part_note="Vent the core")], orders=small_book().orders[::3])
    plan = dispatch(Shop(book), [heat(0, 0, "GG25", BODY=1), heat(0, 60, "GG25", BODY=2)])
    melter, moulder = printed(book, plan, sections=(Section.HEAT_SHEETS, Section.MOULDING))
    assert melter.count("BODY: Vent the core") == 2
    assert "3 moulds · 1 pattern" in moulder
    assert "BODY GG25 3 3 Note · BODY: Vent the core To pour Mon 1 Mar · F1, heat 1 · 4713 1 1 To pour" in moulder


def test_finishing_gets_what_is_behind_and_then_the_least_slack():
    dues = {"BODY": 10, "CAP": 1, "RING": 3}
    book = small_book(
        orders=[OrderLine(item.lower(), item, 2, day(due)) for item, due in dues.items()],
        finishing=[FinishingLot(item, 2, day(2)) for item in dues],
    )
    rows = finishing_list(Report(Shop(book), dispatch(Shop(book), []))).rows
    assert [row[:3] for row in rows] == [
        ("Behind: ready after the due date", -1, "CAP"),
        ("In time", 1, "RING"),
        ("In time", 6, "BODY"),
    ]


def test_value_is_late_and_then_shipped_and_stays_out_of_a_problem_report():
    project = priced()
    ahead = forecast(Shop(project.book), project.plan)
    before = worth(project.book, ahead)
    assert (before.open, before.late, before.at_risk, before.shipped) == (1000, 100, 0, 0)
    closed = close_day(project)
    after = worth(closed.book, ahead, closed.history)
    assert (after.open, after.shipped, after.shipped_since) == (400, 600, day(0))
    assert worth(small_book(), ahead) is None
    report = Anonymous(closed).project_file()
    assert not [each for each in (b"PO-9", b"Ann", b'"unit_price": 100', b'"value": 200') if each in report]


def test_own_columns_are_printed_and_exported_and_do_not_disturb_the_close(printed, tmp_path):
    project = priced()
    shop = Shop(project.book)
    for page in printed(project.book, project.plan, sections=(Section.SHIPPING, Section.LATE)):
        assert "order: PO-9 · Rep: Ann · Shipped: never · Value: 100.00" in page
    write_export(tmp_path / "plan.xlsx", shop, project.plan)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    shown = [sheet.title for sheet in workbook if sheet.sheet_state == "visible"]
    assert shown[:7] == ["Summary", "Late orders", "Deliveries", "Pours", "Moulding list", "Shipping list", "Settings"]
    assert ("Value late", 100) in workbook.active.values
    assert list(workbook["Deliveries"].values)[1][-4:] == ("PO-9", "Ann", "never", 100)
    planned = as_planned(shop, project.plan)
    assert read_actuals(tmp_path / "plan.xlsx", [day(0)], planned).shipped == {}
