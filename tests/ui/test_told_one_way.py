"""Screen, paper, Excel and JSON agree on every order, date, count and weight."""

import datetime as dt
import json
import random
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from foundryplanner import api
from foundryplanner.exchange.importing.book.totals import totals_of
from foundryplanner.i18n import number, percent, short_date
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.whereabouts import Stage
from foundryplanner.planning.views import loads
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.pdf import Printout, Section, write_pdf
from foundryplanner.ui.closing.bookings import tracked_lines
from tests.planning.shops import limited_shop, plan_by_queue
from tests.ui.driving import attention, cells, go_to, listed, open_project


def rough_project(seed):
    """With spares, orders at risk, and orders that share their items."""
    rng = random.Random(seed)
    book = limited_shop(seed).book
    settings = replace(book.settings, objective="rolling", late_scrap_percent=75.0, finishing_spread_days=1.0)
    furnaces = tuple(replace(each, alloys=(), min_charge_kg=0.0, capacity_kg=160.0) for each in book.furnaces)
    orders = tuple(replace(line, spares=rng.choice([None, None, 1])) for line in book.orders)
    book = replace(book, settings=settings, furnaces=furnaces, orders=orders)
    return Project(book, plan_by_queue(Shop(book), spares=True))


def sheets(path):
    """Each as a list of rows by header, with dates for Excel's datetimes."""

    def plain(value):
        return value.date() if isinstance(value, dt.datetime) else value

    found = {}
    for sheet in openpyxl.load_workbook(path):
        header, *rows = sheet.iter_rows(values_only=True)
        found[sheet.title] = [dict(zip(header, map(plain, row), strict=True)) for row in rows]
    return found


def shown(value):
    if isinstance(value, dt.date):
        return short_date(value)
    return "" if value is None else value if isinstance(value, str) else number(value)


def date_of(text):
    return text and dt.date.fromisoformat(text)


@pytest.mark.parametrize("seed", [1, 4, 7, 9, 21])
def test_screen_paper_excel_and_json_agree(qtbot, window, tmp_path, seed):
    project = rough_project(seed)
    shop = Shop(project.book)
    open_project(qtbot, window, project)
    api.write_plan(tmp_path / "plan.json", project.book, project.plan)
    write_export(tmp_path / "plan.xlsx", shop, project.plan)
    write_pdf(tmp_path / "plan.pdf", shop, project.plan, 1, Printout((Section.HEAT_SHEETS, Section.LATE)))
    written = json.loads((tmp_path / "plan.json").read_text())
    excel = sheets(tmp_path / "plan.xlsx")
    paper = " ".join(word for page in PdfReader(tmp_path / "plan.pdf").pages for word in page.extract_text().split())
    check_deliveries(window, written, excel, paper)
    check_counts(window, project.book, written, excel)
    check_pours(window, written, excel, paper)
    check_weights(window.document.analysis, excel, paper)


def check_deliveries(window, written, excel, paper):
    columns = ("Order", "Due date", "Status", "Expected", "Days late", "Chance", "Ready on", "Slack")
    screen = {row[:2]: row[2:] for row in listed(window, *columns)}
    rows = {(row["Order"], row["Due date"]): row for row in excel["Deliveries"] if row["Status"] != "on hold"}
    assert rows.keys() == {(each["order"], date_of(each["due_date"])) for each in written["deliveries"]}
    for each in written["deliveries"]:
        order, due = key = each["order"], date_of(each["due_date"])
        row = rows[key]
        facts = date_of(each["expected_date"]), each["days_late"], date_of(each["ready_date"]), each["slack_days"]
        assert (row["Expected"], row["Days late"], row["Ready on"], row["Slack"]) == facts
        assert row["Chance"] == pytest.approx(each["on_time_chance"], abs=0.0101)
        assert row["Reason"] == (each["reason"] or each["threat"])
        assert row["Status"] in (
            ["late", "cannot be made"] if each["late"] else ["at risk" if each["at_risk"] else "on time"]
        )
        told = [
            row["Status"],
            row["Expected"],
            row["Days late"] or None,
            percent(row["Chance"]),
            row["Ready on"],
            row["Slack"],
        ]
        assert screen[order, shown(due)] == tuple(map(shown, told))
        line = " ".join(filter(None, map(shown, (order, due, *told[:3]))))
        assert (line in paper) == (row["Status"] != "on time")


def check_counts(window, book, written, excel):
    deliveries = written["deliveries"]
    late = sum(each["late"] for each in deliveries)
    at_risk = sum(each["at_risk"] for each in deliveries)
    on_time = len(deliveries) - late - at_risk
    days_late = sum(each["days_late"] for each in deliveries)
    headline = window.workspace.headline
    assert headline.on_time.text() == f"{on_time} / {totals_of(book).deliveries}"
    assert headline.days_late.text() == str(days_late)
    for words, count in ((" late deliver", late), (" at risk", at_risk)):
        assert sum(int(text.split()[0]) for text in attention(window) if words in text) == count
    summary = {row["Figure"]: row["Value"] for row in excel["Summary"]}
    counts = [summary[f"Deliveries: {word}"] for word in ("on time", "at risk", "late", "cannot be made")]
    assert (*counts[:2], sum(counts[2:]), summary["Days late"]) == (on_time, at_risk, late, days_late)
    assert (len(excel["Late orders"]), summary["Heats"]) == (late + at_risk, len(written["heats"]))


def check_pours(window, written, excel, paper):
    """The Gantt's pours, the heat sheets, the Orders page and the moulding list name the same orders."""
    analysis = window.document.analysis
    board = go_to(window, window.workspace.board)
    screen = []
    for bar in analysis.timeline.bars:
        board.gantt.select(bar)
        screen += cells(board.pours, 0, 1, 2, 4, 5)
    columns = ("Order", "Item", "Pieces", "Due date", "Of which spares")
    assert screen == [tuple(shown(row[name]) for name in columns) for row in excel["Pours"]] != []
    pieces = Counter()
    for row in excel["Pours"]:
        pieces[row["Item"]] += row["Pieces"]
        assert f"{row['Pieces']} {number(row['kg'], 1)} {shown(row['Due date'])}" in paper
    for pour in (pour for heat in written["heats"] for pour in heat["pours"]):
        pieces[pour["item"]] -= pour["quantity"]
    assert not any(pieces.values())
    poured = {(row["Date"], row["Furnace"], row["Heat"], row["Item"], row["Order"]) for row in excel["Pours"]}
    lots = [lot for line in tracked_lines(analysis) for lot in line.lots if lot.stage is Stage.PLANNED and lot.order]
    tracked = {
        (each.source.date, each.source.furnace, each.source.number, each.source.item, each.order) for each in lots
    }
    assert tracked <= poured
    assert {each[:4] for each in poured - tracked}.isdisjoint(each[:4] for each in tracked)  # pours that are all scrap
    for row in (row for row in excel["Moulding list"] if row["Pour date"] <= analysis.shop.calendar.days[-1]):
        heat = row["Pour date"], row["Furnace"], row["Heat"], row["Item"]
        assert {(*heat, order) for order in row["Order"].split(", ")} <= poured


def check_weights(analysis, excel, paper):
    kg = sum(bar.facts.kg for bar in analysis.timeline.bars)
    totals = [
        sum(row[name] for row in excel[sheet])
        for sheet, name in (("Heats", "Poured kg"), ("Pours", "kg"), ("Metal needed", "Poured kg"))
    ]
    metal = loads.metal_needed(analysis.shop, analysis.outlook.pegging)
    assert [*totals, sum(each.planned_kg for each in metal)] == pytest.approx([kg] * 4)
    left = sum(analysis.shop.weight(share.item) * share.quantity for share in analysis.unplanned)
    assert sum(each.unplanned_kg for each in metal) == pytest.approx(left)
    assert all(f"{number(row['Poured kg'], 1)} of {number(row['Capacity'])} kg" in paper for row in excel["Heats"])
