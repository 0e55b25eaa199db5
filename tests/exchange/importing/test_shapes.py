import datetime as dt

import pytest

from tests.exchange.importing.files import faults, patched, read, text, workbook
from tests.exchange.importing.reports import HEAD, LINES, OWED, owed, sheet

CUSTOMERS = {4711: "Acme Valves Ltd", 4712: "Borg", 4715: "Borg"}


def grouped(heading, columns=slice(1, 6), header_each_time=False, footer=None):
    rows = [] if header_each_time else [HEAD[columns]]
    for order, customer in CUSTOMERS.items():
        own = [line for line in LINES if line[0] == order]
        rows += [
            heading(order, customer, own[0][5]),
            *[HEAD[columns]] * header_each_time,
            *(each[columns] for each in own),
        ]
        rows += [footer(order, sum(line[4] for line in own))] if footer else []
    return rows


def customers(content):
    return [line.customer for line in read(content).book.orders]


NAMES = ["Acme Valves Ltd"] * 2 + ["Borg"] * 2


@pytest.mark.parametrize("header_each_time", [False, True])
@pytest.mark.parametrize(
    "heading",
    [
        lambda order, name, due: [f"Order: {order}  Customer: {name}"],
        lambda order, name, due: [f"Order No. {order} Customer: {name} Order date: 05/01/2027"],
        lambda order, name, due: [f"Pedido {order} - {name}"],
        lambda order, name, due: [f"Sales order #{order}", None, name],
        lambda order, name, due: ["Auftrag:", order, "Kunde:", name],
        lambda order, name, due: ["Client :", name, "Commande :", order],
    ],
)
def test_orders_as_headings(heading, header_each_time):
    rows = grouped(
        heading, header_each_time=header_each_time, footer=lambda order, n: [f"Total {order}", None, None, n]
    )
    assert owed(rows) == owed(text(rows)) == OWED
    assert customers(rows) == NAMES


def test_headings_without_labels_or_with_the_date():
    rows = grouped(lambda order, name, due: [f"{order} {name}"])
    assert (owed(rows), customers(rows)) == (OWED, NAMES)
    assert owed(grouped(lambda order, name, due: [order])) == OWED
    assert owed(grouped(lambda order, name, due: [f"Order {order}", f"Due: {due:%d/%m/%Y}"], slice(1, 5))) == OWED


@pytest.mark.parametrize("label", ["Customer: {}", "Cliente {}", "{}"])
def test_customers_as_headings(label):
    rows = [HEAD, [label.format(NAMES[0])], *LINES[:2], [], [label.format("Borg")], *LINES[2:], ["End of report"]]
    assert (owed(rows), customers(rows)) == (OWED, NAMES)


def test_orders_under_customers_and_lines_under_parts():
    rows = [HEAD[1:], ["Customer: Acme Valves Ltd"], ["Order 4711"], LINES[0][1:], LINES[1][1:], ["Customer: Borg"]]
    rows += [["Order 4712"], LINES[2][1:], ["Order 4715"], LINES[3][1:]]
    assert (owed(rows), customers(rows)) == (OWED, NAMES)
    rows = [["Order", *HEAD[3:]]]
    for order, item, alloy, *rest in LINES:
        rows += [[f"Part: {item}", f"Alloy: {alloy}"], [order, *rest]]
    assert owed(rows) == OWED


def test_a_headings_fault_names_the_heading_and_its_status_holds():
    rows = grouped(lambda order, name, due: [f"Order {order}", "Due: 31/02/2027"], slice(1, 5))
    assert faults(rows).startswith("S!B2: Due date “31/02/2027”")
    rows = grouped(lambda order, name, due: [f"Order {order}", "Status: closed" if order == 4712 else None])
    assert owed(rows) == [*OWED[:2], OWED[3]]


def spread(headers, before=()):
    cells = [[40, None, 0], [120, "-", None], [None, 6, None], [None, None, 12]]
    lines = [
        [*line[:4], *own, sum(filter(lambda each: isinstance(each, int), own))]
        for line, own in zip(LINES, cells, strict=True)
    ]
    return [*before, [*HEAD[:4], *headers, "Total qty"], *lines, ["Total", None, None, None, 160, 6, 12, 178]]


@pytest.mark.parametrize(
    "rows",
    [
        spread([dt.date(2027, 3, 19), dt.date(2027, 3, 26), dt.date(2027, 4, 16)]),
        spread(["19/03/2027", "26/03/2027", "16/04/2027"]),
        spread(["2027-W11", "2027-W12", "2027-W15"]),
        spread(["KW 11", "KW 12", "KW 15"], [["Abrufe 2027"]]),
        spread(["w/e 19 Mar", "w/e 26 Mar", "w/e 16 Apr"], [["Schedule of 1 March 2027"]]),
        spread([11, 12, 15], [["Programação 2027"], [None, None, None, None, "Semana"]]),
    ],
)
def test_a_column_for_each_date_or_week(rows):
    assert owed(rows) == owed(text(rows)) == OWED


def test_a_schedule_by_month_with_arrears_and_no_order_numbers():
    rows = [["Customer", *HEAD[1:4], "Past due", "Mar-27", "Apr-27"], ["Acme", "A", "GG", 2, 5, 10, "tbc"]]
    assert faults(rows) == "S!G2: Quantity “tbc” is not a number."
    rows[1][-1] = 20
    found = [(line.order, line.quantity, line.due_date.isoformat()) for line in read(rows).book.orders]
    assert found == [("Acme", 5, "2027-03-24"), ("Acme", 10, "2027-03-31"), ("Acme", 20, "2027-04-30")]


def printed(template, rule, head=HEAD):
    def page(number, lines):
        top = [f"ACME FOUNDRY LTD     OPEN ORDERS BY DATE          PAGE {number:3}", "Run 26/02/2027 07:15", ""]
        body = [template.format(*map(str, line)) for line in lines]
        return "\r\n".join([*top, template.format(*head), *rule, *body, ""])

    return (
        page(1, LINES[:2])
        + "\f"
        + page(2, LINES[2:])
        + "\r\n"
        + template.format("Total", "", "", "", 178, "")
        + "\n*** END ***"
    )


@pytest.mark.parametrize(
    "report",
    [
        printed(
            "{:8} {:12} {:6} {:>11} {:>10} {:10}", ["-------- ------------ ------ ----------- ---------- ----------"]
        ),
        printed("{:6}{:9}{:6}{:>6} {:>8} {:10}", ["=" * 50]),
        printed("  {:10}{:14}{:8}{:>10}{:>10}  {:>12}", []),
        printed(
            "{:8} {:12} {:6} {:>11} {:>10} {:10}",
            [],
            ["Order no", "Part no", "Alloy", "Weight kg", "Open qty", "Due date"],
        ),
        printed("|{:8}|{:12}|{:6}|{:>11}|{:>10}|{:10}|", ["+--------+------------+------+"]),
    ],
)
def test_a_printed_report_with_page_headers(report):
    assert owed(report) == OWED


def test_a_printed_report_with_headings():
    rows = grouped(lambda order, name, due: [f"Order {order}   Customer: {name}"])
    report = "\n".join(row[0] if len(row) == 1 else "  {:12}{:8}{:>8}{:>10}  {}".format(*map(str, row)) for row in rows)
    assert (owed(report), customers(report)) == (OWED, NAMES)


def test_a_formula_whose_result_may_be_a_dummy_closes_no_line():
    def stored(*results):
        book = workbook(S=sheet(Quantity=["=1+0", "=2+0", 6, 12], Price=["=3+0"] * 4))
        book.calculation.fullCalcOnLoad = False
        cells = zip((1, 2, 3), (*results, 9), strict=True)
        return patched(book, *((f"<f>{n}+0</f><v />", f"<f>{n}+0</f><v>{result}</v>") for n, result in cells))

    assert faults(stored(0, 0)).startswith("S!E2: The formula has no stored result but a doubtful 0")
    assert owed(stored(40, 0)) == [OWED[0], *OWED[2:]]


@pytest.mark.parametrize(
    "cell", ["<v>Q</v><is><t>Q</t></is>", "<is><t>Q</t></is><v>Q</v>", "<v>7</v><is><t>Q</t></is>"]
)
def test_an_inline_string_with_a_value_counts_once(cell):
    path = patched(sheet(Item=[987, "B", "C", "D"]), ('t="n"><v>987</v>', f't="inlineStr">{cell}'))
    assert read(path).book.orders[0].item == "Q"


def test_elapsed_hours_beyond_a_day():
    book = workbook(Supplies=[["supply", "minutes_per_day"], ["A", 1], ["B", 0.375], ["C", "7:30"]])
    book["Supplies"]["B2"].number_format = book["Supplies"]["B3"].number_format = "[h]:mm"
    assert [each.minutes_per_day for each in read(book).book.supplies] == [1440, 540, 450]


def test_the_percent_format_of_excel_2003():
    def row(cells, last):
        return (
            "<Row>" + "".join(f'<Cell><Data ss:Type="String">{each}</Data></Cell>' for each in cells) + f"{last}</Row>"
        )

    scrap = '<Cell ss:StyleID="q"><Data ss:Type="Number">0.5</Data></Cell>'
    xml = f"""<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="x"><Styles><Style ss:ID="p">
    <NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/></Styles><Worksheet ss:Name="S"><Table>
    {row([*HEAD, "Scrap %"], "")}{row(LINES[0], scrap)}</Table></Worksheet></Workbook>"""
    assert read(xml).book.items[0].scrap_percent == 50


def test_the_stored_numbers_of_a_web_page():
    cells = (
        '<td x:num="417">00417<td>A<td x:num>1020<td x:num="13.46">13<td x:num="1200">1,200<td x:num="46448">02/03/27'
    )
    book = read(f'<table><tr><td>{"<td>".join(HEAD)}<td>Scrap<tr>{cells}<td x:num=".075">8%</table>').book
    line, item = book.orders[0], book.items[0]
    assert (line.order, line.quantity, line.due_date) == ("00417", 1200, dt.date(2027, 3, 2))
    assert (item.alloy, item.weight_kg, item.scrap_percent) == ("1020", 13.46, 7.5)
