"""A metallurgist's tables, imported or pasted."""

import pytest
from pytest import approx

from foundryplanner.exchange.importing import read_book
from foundryplanner.exchange.importing.element_pasting import with_grid
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.chemistry import analyses, element_header, parse_range, specification
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.validation import validate
from foundryplanner.model.tables import Composition, Material, Specification
from foundryplanner.planning.charge.balance import Melt, percentages
from foundryplanner.planning.charge.cheapest import answer
from tests.books import small_book
from tests.charge.books import weights
from tests.charge.test_files import workbook

YARD = [["Material", "Price", "C", "Si", "P"], ["steel", 0.4, 0.2, 0.2, 0.02], ["pig", 0.3, 4.4, 2.4, 0.06]]
GRADE = [["Alloy", "C", "Si"], ["GG", "3-3.6", "2.5 max"]]


def read(folder, **sheets):
    return read_book(workbook(folder, **sheets), need_plant=False).book


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("Phosphorus", ("P", "", 1)),
        ("Manganês máx.", ("Mn", "max_percent", 1)),
        ("Carbon (C) %", ("C", "", 1)),
        ("Cb", ("Nb", "", 1)),
        ("Pb (ppm)", ("Pb", "", 1e-4)),
        ("C.E. max", ("CE", "max_percent", 1)),
        ("Carbon equivalent (CE)", ("CE", "", 1)),
        ("Ce", ("Ce", "", 1)),
        ("Cr aim", ("Cr", "aim_percent", 1)),
        ("Lead time", None),
        ("S/N", None),
    ],
)
def test_a_header_names_its_element(header, meant):
    assert element_header(header) == meant


def test_a_cell_may_have_an_aim_or_ppm():
    assert parse_range("18-21 aim 19 (95)") == {
        "min_percent": 18,
        "max_percent": 21,
        "aim_percent": 19,
        "recovery_percent": 95,
    }
    assert parse_range("20 ppm max") == {"max_percent": 0.002} and parse_range("1,500 ppm") == {"max_percent": 0.15}


def test_the_limits_tell_cerium_from_the_carbon_equivalent():
    book = Book(specifications=(Specification("A", "Ce", 0, 4.3), Specification("B", "CE", 0, 0.02)))
    assert [specification(book, alloy)[0].element for alloy in "AB"] == ["CE", "Ce"]


def test_the_carbon_equivalent_limits_the_charge(tmp_path):
    book = read(tmp_path, Materials=YARD, Specifications=[[*GRADE[0], "CE"], [*GRADE[1], 4.0]])
    found = percentages(answer(book, Melt("GG", 100), False).chemistry)
    assert found["CE"] == approx(4) == found["C"] + (found["Si"] + found["P"]) / 3


@pytest.mark.parametrize(("header", "price"), [("Price per tonne", 400), ("R$/t", 400), ("Cost per 100 kg", 40)])
def test_columns_stand_in_any_order_and_prices_may_be_by_the_tonne(tmp_path, header, price):
    rows = [["Pb", header, "C", "Material", "Yield"], ["ppm", None, "%"], [150, price, 0.2, "steel", 0.8]]
    book = read(tmp_path, Sheet1=rows, Specifications=[["Alloy", "C"], ["A", 1]])
    assert book.materials[0].price == approx(0.4) and analyses(book) == {"steel": {"Pb": 0.015, "C": 0.2}}
    assert weights(answer(book, Melt("A", 80), False)) == approx({"steel": 100})


@pytest.mark.parametrize(
    "rows",
    [
        [["Alloy", "Limit", "C", "Si"], ["GG", "Min", 3], [None, "Max", 3.6, 2.5]],
        [["C", "Si", "Liga", None], [3, None, "GG", "mín."], [3.6, 2.5, "GG", "máx."]],
        [["Alloy", "C", "Si"], ["GG min", 3, "-"], ["GG max", 3.6, 2.5]],
    ],
)
def test_minima_and_maxima_may_have_rows_of_their_own(tmp_path, rows):
    book = read(tmp_path, Specifications=rows)
    assert book.specifications == (Specification("GG", "C", 3, 3.6), Specification("GG", "Si", 0, 2.5))


@pytest.mark.parametrize("name", ["Materials", "Sheet1"])
def test_materials_without_their_codes_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="Material"):
        read(tmp_path, **{name: [[10 * cell if isinstance(cell, float) else cell for cell in row[1:]] for row in YARD]})


def test_an_alloy_or_a_material_may_bear_the_name_of_an_element(tmp_path):
    yard = [["Material", "Price", "Analysis"], [None, None, "Ni", "Cu"], ["Nickel", 15, 99.9]]
    book = read(tmp_path, Alloys=[["alloy"], ["Copper"], ["6061"]], Materials=yard)
    assert [row.alloy for row in book.alloys] == ["Copper", "6061"] and analyses(book) == {"Nickel": {"Ni": 99.9}}


def test_a_price_list_is_no_order_list(tmp_path):
    book = read(tmp_path, Sheet1=[["Material", "Stock kg", "Price", "Lead time"], ["steel", 900, 0.4, 3]])
    assert book.materials == (Material("steel", 0.4, 900, lead_days=3),) and not book.orders


def pasted(rows, table):
    return with_grid(Book(), [["" if cell is None else str(cell) for cell in row] for row in rows], TABLES[table])


@pytest.mark.parametrize(
    ("header", "tonne", "kg"), [("Per", "t", "kg"), ("Unit", "R$/t", "R$/kg"), ("Price unit", "t", None)]
)
def test_a_price_may_have_its_unit_in_a_column_of_its_own(tmp_path, header, tonne, kg):
    rows = [["Material", "Stock", "Price", header, "C"], ["steel", 900, 400, tonne, 0.2], ["coke", 50, 2, kg, 90]]
    for book in (read(tmp_path, Materials=rows), pasted(rows, "Materials")):
        assert book.materials == (Material("steel", 0.4, 900), Material("coke", 2, 50))


@pytest.mark.parametrize(("header", "unit"), [("Unit", "t"), ("Per", "100 kg")])
def test_a_unit_that_is_not_plainly_the_prices_is_not_passed_over(tmp_path, header, unit):
    rows = [["Material", "Stock", header, "Price", "C"], ["steel", 9, unit, 400, 0.2]]
    with pytest.raises(InputError, match=rf"Materials!C2: .*“{unit}”"):
        read(tmp_path, Materials=rows)
    with pytest.raises(InputError, match=f"“{unit}”"):
        pasted(rows, "Materials")


def test_a_content_may_have_its_unit_in_a_column_of_its_own(tmp_path):
    contents = [["Material", "Element", "Percent", "Unit"], ["steel", "C", 0.2, "%"], ["steel", "Pb", 150, "ppm"]]
    limits = [["Alloy", "Element", "Min", "Max", "Unit"], ["A", "C", 0.1, 0.3, "%"], ["A", "B", 10, 300, "ppm"]]
    book = read(tmp_path, Materials=[["Material", "Price"], ["steel", 1]], Compositions=contents, Specifications=limits)
    assert analyses(book) == {"steel": {"C": 0.2, "Pb": 0.015}}
    assert book.specifications == (Specification("A", "C", 0.1, 0.3), Specification("A", "B", 0.001, 0.03))


@pytest.mark.parametrize(
    "rows",
    [
        [["Element", "GG"], ["C", "3-3.6"], ["Si", "2.5 max"]],
        [["Our grades"], ["Element", "Unit", "GG"], ["Carbon", "%", "3-3.6"], ["Silicon", "ppm", 25000]],
        [[None, "GG min", "GG max"], ["C", 3, 3.6], ["Si", None, 2.5]],
        [["Element", "GG"], [None, "Min", "Max"], ["C", 3, 3.6], ["Si", None, 2.5]],
    ],
)
def test_the_elements_of_a_specification_may_run_down_the_side(tmp_path, rows):
    for book in (read(tmp_path, Specifications=rows), pasted(rows, "Specifications")):
        assert book.specifications == (Specification("GG", "C", 3, 3.6), Specification("GG", "Si", 0, 2.5))


def test_the_elements_of_the_materials_may_run_down_the_side(tmp_path):
    turned = [list(line) for line in zip(*YARD, ["Nickel", 15, 0, 0, 0], strict=True)]
    upright = read(tmp_path, Materials=[*YARD, ["Nickel", 15, 0, 0, 0]])
    for book in (read(tmp_path, Materials=turned), read(tmp_path, Sheet1=turned), pasted(turned, "Materials")):
        assert book.materials == upright.materials and analyses(book) == analyses(upright)
    turned[3][1] = "some"
    with pytest.raises(InputError, match="Materials!B4"):
        read(tmp_path, Materials=turned)


def test_a_column_of_fractions_is_one_warning(tmp_path):
    book = read(tmp_path, Materials=[[*YARD[0], "Yield"], *([*row, 0.97] for row in YARD[1:])])
    (warning,) = validate(book, need_plant=False)
    assert "97%. So is every figure" in warning.message


def test_a_pasted_yield_goes_in_as_a_percentage():
    book = pasted([["Material", "Price", "Yield", "C"], ["steel", 1, 0.97, 0.2]], "Materials")
    assert book.materials[0].yield_percent == 97


def test_what_is_not_analysed_is_not_taken_as_zero(tmp_path):
    book = read(tmp_path, Materials=[*YARD, ["bought", 0.1]], Specifications=GRADE)
    assert "no analysis of bought" in answer(book, Melt("GG", 100), False)
    assert "no analysis of bought" in validate(book, need_plant=False)[0].message
    book = read(tmp_path, Materials=YARD, Specifications=[[*GRADE[0], "Lead"], [*GRADE[1], 0.002]])
    assert "No material lists Pb" in answer(book, Melt("GG", 100), False).notes[0]


@pytest.mark.parametrize(("name", "others"), [("Pure iron", YARD[1:]), ("Ferro", YARD[1:]), ("bought", YARD[2:])])
@pytest.mark.parametrize("rounded", [False, True])
def test_what_may_well_be_the_pure_base_metal_is_charged_with_a_warning(tmp_path, name, others, rounded):
    book = read(tmp_path, Materials=[YARD[0], *others, [name, 0.1]], Specifications=GRADE)
    charge = answer(book, Melt("GG", 100), rounded)
    assert weights(charge)[name] > 20 and f"{name}, which is taken as pure Fe" in charge.notes[0]


@pytest.mark.parametrize("table", ["Materials", "Compositions", "Specifications", "Alloys"])
def test_a_grid_pastes_into_any_of_the_tables(table):
    book = small_book(materials=[Material("FeCr", 9.0, 50.0)], compositions=[Composition("FeCr", "C", 7.0)])
    yard = [["Material", "Price", "C", "Cr", "Fe"], ["fecr", "3.4", "", "66-70", "bal"], ["iron", "1", "tr", "", "bal"]]
    for block in (yard, [["Grade", "C", "Cr"], ["CF8", "0.08 max", "18-21 (98)"]]):
        book = with_grid(book, block, TABLES[table])
    assert book.materials == (Material("FeCr", 3.4, 50), Material("iron", 1))
    assert analyses(book) == {"FeCr": {"Cr": 68, "Fe": 32}, "iron": {"C": 0, "Fe": 100}}
    assert book.specifications[1] == Specification("CF8", "Cr", 18, 21, 98) and validate(book) == []
