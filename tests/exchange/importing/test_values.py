import datetime as dt

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.exchange.importing.files import HEADER, MARCH_2, MARCH_15, faults, flat, line, read, text, warnings, workbook


def column(index, name, cells, **options):
    rows = [HEADER, *(line(item=f"P{n}", **{name: cell}) for n, cell in enumerate(cells))]
    return [row[index] for row in flat(rows, **options)]


@pytest.mark.parametrize(
    ("cells", "kg"),
    [
        (["13,75", "1.495,18", "1.200"], [13.75, 1495.18, 1200]),
        (["13.75", "1,495.18", "1.200", "1,200"], [13.75, 1495.18, 1.2, 1200]),
        (["12 kg", "1\xa0495,5kg", ",5", "0,125"], [12, 1495.5, 0.5, 0.125]),
        (["2,5", "1.500E+03", "1,5e1"], [2.5, 1500, 15]),
        (["2,5", 1.2, 1495.125], [2.5, 1.2, 1495.125]),
        (["2,5", "3.5"], [2.5, 3.5]),
    ],
)
def test_numbers(cells, kg):
    assert column(4, "weight", cells) == kg


def test_each_column_has_its_own_separator():
    rows = [HEADER, line(weight="2.5", quantity="12,00"), line(item="B", weight="1.200", quantity="1.200")]
    assert [row[4:6] for row in flat(rows)] == [[2.5, 12], [1.2, 1200]]


@pytest.mark.parametrize("rows", [[HEADER, line(weight="1.200")], [HEADER, line(weight=2, quantity="12,000")]])
def test_a_number_that_could_be_either_is_asked_about(rows):
    assert "--decimal . (" in faults(rows)
    assert flat(rows, decimal=",") != flat(rows, decimal=".")


def test_other_columns_settle_a_number_but_codes_do_not():
    assert flat([[*HEADER, "Preço"], [*line(weight="1.200"), "R$ 12,50"]]) == [line(weight=1200)]
    assert flat([HEADER, line(weight="1.200", quantity="3,0")]) == [line(weight=1200, quantity=3)]
    assert "--decimal" in faults([[*HEADER, "Norma"], [*line(weight="1.200", alloy="1.4408"), "1.4408"]])
    assert column(5, "quantity", ["3.000", "1.200", "7 pçs"]) == [3000, 1200, 7]


@pytest.mark.parametrize(
    "cell",
    [
        *(dt.datetime(2027, 3, 15, 17, 30), 46461, 46461.75, "46461", "46461,5", 20270315, "20270315", "15032027"),
        *("2027-03-15", "2027/3/15", "2027-03-15T23:00:00-03:00", "2027-03-15 00:00:00.000", "2027-03-15T08:00Z"),
        *("15/03/2027", "15.3.27", "3/15/2027 12:00:00 AM", "15-Mar-27", "March 15th, 2027", "15MAR2027"),
        *("15 de março de 2027", "segunda-feira, 15 de março de 2027", "lunes, 15 de marzo del 2027", "15/mar./27"),
        *("Mon Mar 15 00:00:00 BRT 2027", "Mon, 15 Mar 2027"),
    ],
)
def test_dates(cell):
    assert column(6, "due", [cell]) == [MARCH_15]


def test_the_1904_epoch_holds_for_dates_and_bare_serials():
    book = workbook(S=[HEADER, line(), line(due=46461 - 1462)])
    book.epoch = CALENDAR_MAC_1904
    assert flat(book) == [line(), line()]


def test_one_order_of_day_and_month_for_the_file():
    assert column(6, "due", ["02/03/2027", "15/03/2027"]) == [MARCH_2, MARCH_15]
    assert column(6, "due", ["03/02/2027", "03/15/2027"]) == [MARCH_2, MARCH_15]
    assert flat([[*HEADER, "Emissão"], [*line(due="02/03/2027"), "25/01/2027"]]) == [line(due=MARCH_2)]
    rows = [HEADER, line(due="02/03/2027")]
    assert "--date-order dmy (2 March 2027) or --date-order mdy (3 February 2027)" in faults(rows)
    assert flat(rows, date_order="dmy") == [line(due=MARCH_2)]
    mixed = [HEADER, line(due="15/03/2027"), line(due="03/16/2027")]
    assert all(each in faults(mixed) for each in ("G2", "G3", "--date-order"))
    assert faults(mixed, date_order="dmy").startswith("S!G3")


def test_dates_that_a_spreadsheet_may_have_swapped_get_a_warning():
    assert "swap" in warnings([HEADER, line(due=dt.date(2027, 2, 3)), line(due="15/03/2027")])


def test_codes_stay_as_typed():
    codes = ["00417", "1.4408", "NA", "6-15", "1E5", "TRUE", "null", "12345678901234567890"]
    rows = [HEADER, *(line(order=code, item=code, alloy=code) for code in codes)]
    assert flat(rows) == flat(text(rows)) == rows[1:]
    assert flat(text([HEADER, line(order='="00417"'), line(order="'00417")])) == [line(), line()]


def test_order_numbers_written_as_amounts():
    for codes in (["4711.0", "12.0"], ["4 711", "12"], ["4,711", "１２"]):
        assert column(0, "order", codes) == ["4711", "12"]
    assert column(0, "order", ["4711.0", "4711.1"]) == ["4711.0", "4711.1"]


def test_a_number_format_keeps_the_zeros_of_a_code():
    book = workbook(S=[HEADER, line(order=417, item=120417, alloy=1.441)])
    for cell, code in {"A2": "00000", "C2": r"00\-0000", "D2": "0.0000", "E2": "0.000", "F2": "000"}.items():
        book["S"][cell].number_format = code
    assert flat(book) == [line(item="12-0417", alloy="1.4410")]


def test_spelling_makes_no_second_alloy():
    alloys = [1020, "1020", 1020.0, "\xa0gg 25 ", "GG  25", "Aço", "AC\u0327O\u200b"]
    book = read([HEADER, *(line(item=f"P{n}", alloy=alloy) for n, alloy in enumerate(alloys))]).book
    assert [each.alloy for each in book.alloys] == ["1020", "gg 25", "Aço"]
    assert "two alloys" in warnings([HEADER, line(alloy="GG25"), line(item="B", alloy="GG-25")])


def test_a_cell_formatted_as_a_percentage():
    book = workbook(S=[[*HEADER, "Refugo"], [*line(), 0.05]])
    book["S"]["H2"].number_format = "0%"
    assert read(book).book.items[0].scrap_percent == 5


def test_all_faults_are_listed_at_once_with_their_cells():
    rows = [
        HEADER,
        line(),
        line(item="A", weight="#REF!"),
        line(quantity="=1+1"),
        line(quantity=2.5),
        line(quantity="3-"),
        line(due="31/02/2027"),
        line(weight=14),
        line(alloy="GG"),
        line(item=dt.date(2027, 6, 15)),
        line(item=None),
        line(item="B", weight=None),
        line(quantity="12 kg"),
        line(order="1,23457E+12"),
    ]
    expected = [
        "S!E3: The cell holds the error #REF!",
        "S!F4: The formula has no stored result",
        "S!F5: Quantity “2.5” is not a whole number",
        "S!F6: Quantity “3-” must be at least 1",
        "S!G7: Due date “31/02/2027” is not a possible date",
        "S!E8: “IMP-200” has two weights: 14 kg here and 13.75 kg in S!E2",
        "S!D9: “IMP-200” has two alloys",
        "S!C10: The spreadsheet has turned this code into the date",
        "S!C11: Item is missing",
        "S!E12: Poured weight is missing",
        "S!F13: Quantity “12 kg” is not a number",
        "S!A14: The spreadsheet has rounded this code",
    ]
    found = faults(rows).splitlines()
    assert [each[: len(start)] for each, start in zip(found, expected, strict=True)] == expected


def test_bad_rows_can_be_left_out_and_are_listed():
    rows = [HEADER, line(), line(quantity=-1), line(item="B", weight=1), line(item="B", weight=2)]
    assert flat(rows, skip_bad_rows=True) == [line()]
    assert all(each in warnings(rows, skip_bad_rows=True) for each in ("S!F3: Left out", "S!E5: Left out, with all"))
    assert "none is left" in faults([HEADER, line(quantity=-1)], skip_bad_rows=True)


def test_a_year_far_from_the_others_gets_a_warning():
    assert "S!G4: The due date 15 Mar 2072" in warnings([HEADER, line(), line(), line(due="15/03/2072")])
