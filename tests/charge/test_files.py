import json

import pytest
from openpyxl import Workbook, load_workbook
from pypdf import PdfReader
from pytest import approx

from foundryplanner import api
from foundryplanner.cli.main import run
from foundryplanner.exchange.importing import read_book
from foundryplanner.model.book.chemistry import parse_range
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Composition, Material, Specification
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.pdf import Printout, Section, write_pdf
from tests.books import day, small_project
from tests.charge.books import charged_project

MATERIALS = [["Charge yard"], ["Material", "Price", "Stock (kg)", "Fe", "Cr %", "C"], ["steel", 0.5, None, 100]]
MATERIALS += [["FeCr", 3, 100, "bal", "58-62", "<0,05"]]
LIMITS = [["Grade", "C", "Cr", "Fe"], ["CF8M", "0.08 max", "18 – 21", "bal"]]


def workbook(folder, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("18-21", {"min_percent": 18, "max_percent": 21}),
        ("0,3 a 0,6 %", {"min_percent": 0.3, "max_percent": 0.6}),
        ("0.035", {"max_percent": 0.035}),
        ("1.200 máx.", {"max_percent": 1.2}),
        ("≥ 2 (95%)", {"min_percent": 2, "recovery_percent": 95}),
        ("1.2.3", None),
    ],
)
def test_limits_are_read_as_metallurgists_write_them(text, cells):
    assert parse_range(text) == cells


@pytest.mark.parametrize("names", [("Materials", "Specifications"), ("Yard", "Grades"), ("Materiais", "Ligas")])
def test_grids_with_a_column_for_each_element_are_imported(tmp_path, names):
    imported = read_book(workbook(tmp_path, **dict(zip(names, (MATERIALS, LIMITS), strict=True))), need_plant=False)
    book = imported.book
    assert book.materials == (Material("steel", 0.5), Material("FeCr", 3, 100))
    assert book.compositions[1:] == tuple(Composition("FeCr", *c) for c in (("Cr", 60), ("C", 0.05), ("Fe", 39.95)))
    assert book.specifications == (Specification("CF8M", "C", 0, 0.08), Specification("CF8M", "Cr", 18, 21))
    assert [each.alloy for each in book.alloys] == ["CF8M"] and imported.warnings == []


def test_min_and_max_may_have_columns_of_their_own(tmp_path):
    rows = [["Alloy", "Cr", None, "C max", "Cr recovery"], [None, "min", "max"], ["CF8M", 18, 21, 0.08, 95]]
    book = read_book(workbook(tmp_path, Specifications=rows), need_plant=False).book
    assert book.specifications == (Specification("CF8M", "Cr", 18, 21, 95), Specification("CF8M", "C", 0, 0.08))


@pytest.mark.parametrize(("cell", "cause"), [("plenty", "neither"), ("21-18", "above its maximum"), (day(0), "a date")])
def test_a_bad_cell_of_a_grid_is_named(tmp_path, cell, cause):
    with pytest.raises(InputError, match=f"Specifications!C2: .*{cause}"):
        read_book(workbook(tmp_path, Specifications=[LIMITS[0], ["CF8M", 0.08, cell]]), need_plant=False)


def test_an_order_list_is_not_troubled_by_a_sheet_called_materials(tmp_path):
    orders = [["Order", "Item", "Qty", "Due date", "Alloy", "Poured weight (kg)", "C", "Si", "Mn"]]
    orders += [["1", "A", 2, day(0), "WCB", 9, 0.2, 0.4, 0.7]]
    path = workbook(tmp_path, Open=orders, Materials=[["Material", "Description"], ["WCB", "Carbon steel"]])
    book = read_book(path, need_plant=False).book
    assert len(book.orders) == 1 and book.materials == book.specifications == ()


def test_the_command(tmp_path, capfd):
    def charge(text):
        status = run(["charge", str(workbook(tmp_path, Materials=MATERIALS, Specifications=LIMITS)), *text.split()])
        out, err = capfd.readouterr()
        return status, json.loads(out or "null"), err

    status, answer, _err = charge("--alloy CF8M --kg 100.1")
    assert status == 0 and answer["cost"] == approx(125.125) and answer["chemistry"]["Cr"] == 18
    assert answer["materials"] == [{"material": "steel", "kg": 70.07}, {"material": "FeCr", "kg": 30.03}]
    status, answer, err = charge("--alloy CF8M --kg 420 --bath cr=17")
    assert answer["materials"] == [{"material": "FeCr", "kg": 10}] and "taken to be: C 0" in err
    status, answer, err = charge("--alloy CF8M --kg 500")
    assert (status, answer) == (2, None) and "get 50 kg more of FeCr" in err
    assert charge("--alloy 304 --kg 5") == (2, None, "--alloy: there is no “304”. The file has: CF8M.\n")


def test_the_plans_json_has_each_heats_charge_where_there_are_materials(tmp_path):
    def heats(project):
        api.write_plan(tmp_path / "plan.json", project.book, project.plan)
        return json.loads((tmp_path / "plan.json").read_text())["heats"]

    charge = heats(charged_project())[2]["charge"]
    assert {"material": "FeCr", "kg": 24.9} in charge["materials"] and charge["chemistry"].keys() == {"Cr", "C", "Fe"}
    assert heats(charged_project(specifications=[]))[0]["charge"] is None
    assert "charge" not in heats(small_project())[0]


def printed(path, project):
    write_pdf(path, Shop(project.book), project.plan, printout=Printout((Section.HEAT_SHEETS, Section.PURCHASES)))
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_the_sheets_have_the_charge_only_where_there_are_materials(qapp, tmp_path):
    text = printed(tmp_path / "with.pdf", charged_project())
    assert all(
        each in text
        for each in ("FeCr 24.9 kg", "Minimum 18", "Aim 18.68", "With the heel", "Maximum 21 0.08", "Purchase list")
    )
    text = printed(tmp_path / "without.pdf", small_project())
    assert "Charge" not in text and "Purchase" not in text


def test_the_export_has_the_charges_and_opens_again(tmp_path):
    project = charged_project()
    write_export(tmp_path / "plan.xlsx", Shop(project.book), project.plan)
    assert ("FeCr", 24.9) in [row[4:6] for row in load_workbook(tmp_path / "plan.xlsx")["Charges"].values]
    imported = read_book(tmp_path / "plan.xlsx")
    assert imported.book == project.book and imported.warnings == []
