import pytest

from tests.exchange.importing.files import HEADER, MARCH_15, ROWS, faults, flat, line, text, warnings, workbook

FURTHER = [None, None, *ROWS[1][2:6], None]


def test_merged_order_cells():
    book = workbook(S=[HEADER, *ROWS])
    for cells in ("A2:A3", "B2:B3", "G2:G3"):
        book["S"].merge_cells(cells)
    assert (flat(book), warnings(book)) == (ROWS, "")
    book["S"].merge_cells("F2:F3")
    assert faults(book) == "S!F3: Quantity is missing."


@pytest.mark.parametrize(
    "rows",
    [
        [ROWS[0], FURTHER, ROWS[2]],
        [ROWS[0], [], HEADER, FURTHER, ROWS[2]],
        [ROWS[0], ["00417", *FURTHER[1:]], ROWS[2]],
        [ROWS[0], ["idem", '"', *FURTHER[2:6], '"'], ROWS[2]],
        [[*ROWS[0][:2], *[None] * 4, MARCH_15], [None, None, *ROWS[0][2:6]], FURTHER, ROWS[2]],
    ],
)
def test_order_customer_and_date_written_once(rows):
    assert flat([HEADER, *rows]) == ROWS


def test_a_gap_is_not_filled_from_another_order():
    assert faults([HEADER, ROWS[0], line(order="9", due=None)]) == "S!G3: Due date is missing."
    assert faults([HEADER, ROWS[0], line(order=None, customer="Other")]) == "S!A3: Order is missing."
    assert faults([HEADER, *ROWS[:2], line(order=None)]) == "S!A4: Order is missing."
    assert faults([HEADER, *ROWS[:2], line(due=None)]) == "S!G4: Due date is missing."
    assert flat([HEADER, ROWS[0], line(order="9", customer=None)])[1][1] == ""


def test_a_line_keeps_its_first_line_when_that_is_hidden():
    book = workbook(S=[HEADER, ROWS[2], ROWS[0], FURTHER])
    book["S"].row_dimensions[3].hidden = True
    assert "1 row is hidden: 3. Give --hidden-rows read" in faults(book)
    assert flat(book, hidden_rows="skip") == [ROWS[2], ROWS[1]]
    assert "Hidden rows skipped (1): 3" in warnings(book, hidden_rows="skip")
    assert len(flat(book, hidden_rows="read")) == 3


@pytest.mark.parametrize(
    "total",
    [
        ["Total", None, None, None, 16.25, 1512],
        ["Subtotal do pedido 00417:", None, None, None, None, 1512],
        ["00417 Total", None, None, None, None, "=SUBTOTAL(9,F2:F3)"],
        ["00417", "São João", "Sub-total", None, None, 1512],
        ["00417", "São João", "Subtotal", None, None, 1512, MARCH_15],
        [None, "TOTAL SÃO JOÃO", None, None, None, 1512],
        [None, None, None, None, "Soma:", 1512],
        ["Total geral", None, 2, None, None, 1512],
        ["Total geral", None, "2 itens", None, None, 1512],
        [None, None, None, None, 16.25, 1512],
    ],
)
def test_totals_are_skipped_and_listed(total):
    rows = [HEADER, *ROWS[:2], total, ROWS[2]]
    assert flat(rows) == ROWS
    assert "Total rows skipped (1)" in warnings(rows)


def test_a_customer_or_an_item_called_total_stays():
    rows = [line(customer="Total"), line(customer="Total Energies"), line(item="TOTAL"), line(order="Total 7")]
    assert flat([HEADER, *rows]) == rows
    assert faults([HEADER, line(customer="Total", item=None)]) == "S!C2: Item is missing."


def test_a_damaged_line_is_not_taken_for_a_note():
    assert "S!C3: Item is missing" in faults([HEADER, ROWS[0], [None] * 5 + [7]])
    assert "S!F3: Quantity is missing" in faults([HEADER, ROWS[0], [None, None, "CAP-10"]])
    assert "S!F3: Quantity is missing" in faults([HEADER, ROWS[0], [None, None, "Corpo de bomba", "GG", 2]])


def test_the_same_item_twice_is_two_lines_and_needs_its_weight_once():
    assert flat([HEADER, line(alloy=None, weight=None), line(), line(item="imp-200")]) == [line()] * 3


def test_a_table_away_from_the_corner():
    assert flat([[], [], *([None, None, *row] for row in (HEADER, ROWS[0], [], *ROWS[1:]))]) == ROWS


def test_an_unquoted_decimal_comma_is_a_fault():
    header = ["Order", "Item", "Alloy", "Due date", "Weight", "Quantity"]
    assert "G2: This row has more cells" in faults(text([header, [1, "A", "GG", MARCH_15, "13,75", 2]], ","))
