import datetime as dt
import struct
import threading
from pathlib import Path

import pytest

from foundryplanner.exchange.importing import formats, grid
from foundryplanner.exchange.importing.formats import kinds
from foundryplanner.exchange.importing.table import lines
from tests.exchange.importing.files import HEADER, ROWS, faults, flat, line, patched, save, text, workbook, zipped

LIST = [HEADER, *ROWS]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_encodings_and_separators(encoding, separator):
    assert flat(("Orders, open; by date\n" + text(LIST, separator)).encode(encoding)) == ROWS


def test_a_declared_separator_and_line_ends():
    assert flat("sep=~\r\n" + text(LIST, "~").replace("\n", "\r") + "\x1a") == ROWS


def test_a_stray_byte_does_not_garble_the_rest():
    assert flat(text(LIST[:2]).encode() + text(LIST[2:]).encode("cp1252")) == ROWS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("gbk", "上海铸造"), ("cp1251", "Завод"), ("cp850", "Fundição"), ("mac_roman", "São João"), ("shift_jis", "山田")],
)
def test_another_code_page_is_asked_about(encoding, name):
    data = text([HEADER, line(customer=name)]).encode(encoding)
    assert f"--encoding {encoding} (“{name}”)" in faults(data)
    assert flat(data, encoding=encoding) == [line(customer=name)]


def test_western_text_raises_no_question():
    name = "FUNDIÇÕES Nº 1 – Müller’s “Peñón” ½ m² Ø20 à 90° €"
    assert flat(text([HEADER, line(customer=name)]).encode("cp1252")) == [line(customer=name)]


def test_quotes():
    rows = [line(customer='"A;\nB"'), line(customer='Flange 2" Ltda'), line(customer='"Big" Co')]
    assert [row[1] for row in flat(text([HEADER, *rows]))] == ["A;\nB", 'Flange 2" Ltda', "Big Co"]
    rows = [line(customer='"Open'), line(), line(customer='shut"')]
    assert flat(text([HEADER, *rows])) == rows
    assert "!F3: Quantity is missing" in faults(text([HEADER, line()]) + "4712;Acm")


def test_a_report_in_aligned_columns():
    form = "{:<8}{:<12}{:<10}{:<8}{:>9}{:>10}  {}\n"
    assert flat("Open orders\n" + "".join(form.format(*map(str, row)) for row in LIST)) == ROWS


def test_html():
    page = """<html><meta charset=iso-8859-1><style>td {}</style><table><tr><td colspan=7>Carteira</table>
    <table><tr><th>Pedido<th>Cliente<th>Peça<th>Liga<th>Peso<br>bruto<th>Qtde<th>Entrega
    <tr><td rowspan=2>00417<td rowspan=2><b>S&atilde;o</b> João<td>IMP-200<td>CF8M<td>13,75<td>12&nbsp;<td>15/03/2027
    <tr><td>CAP-10<td>1020<td>2,5<td>1.500<td>15/03/2027
    <tr><td>4712<td>Acme<td>RING-3<td>1.4408<td x:num="1495.18">1.495,2<td>1<td>02/03/2027</table></html>"""
    assert flat(page.encode("cp1252")) == ROWS
    assert "truncated" in faults(page[:-30])


def test_excel_2003_xml():
    def row(cells):
        kinds = {str: "String", dt.date: "DateTime"}
        return "".join(f'<Cell><Data ss:Type="{kinds.get(type(c), "Number")}">{c}</Data></Cell>' for c in cells)

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    rows = "".join(f"<Row>{row(cells)}</Row>" for cells in LIST)
    sheet = f'<Worksheet ss:Name="S"><Table>{rows}</Table></Worksheet>'
    page = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'
    assert flat(page) == ROWS
    assert "S!F2: The cell holds the error #N/A" in faults(page.replace('"Number">12<', '"Error">#N/A<'))


def test_xlsx_as_other_programs_write_it():
    formatted = "".join(f'<row r="{n}"><c r="A{n}" s="0"/></row>' for n in range(1_000_000, 1_048_576))
    far_off = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    for change in (
        ('ref="A1:G4"', 'ref="A1"'),
        ("</sheetData>", f"{formatted}{far_off}</sheetData>"),
        ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        ('<c r="B2"', "<c"),
        ("<v>12</v>", "<f>3*4</f><v>12</v>"),
        ("<v>13.75</v>", "<v>13,75</v>"),
        ("sheet.main+xml", "sheet.macroEnabled.main+xml"),
    ):
        assert flat(patched(LIST, change)) == ROWS


def test_the_zero_that_a_library_stores_for_every_formula_is_no_result():
    assert "S!F2: The formula has no" in faults(patched([HEADER, line()], ("<v>12</v>", "<f>3*4</f><v>0</v>")))


def test_xls():
    import xlwt

    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for row, cells in enumerate(LIST):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="d/m/yy" if column == 6 else "General"))
    sheet.write_merge(1, 2, 0, 0, 417, xlwt.easyxf(num_format_str="00000"))
    assert flat(book) == ROWS
    assert "truncated" in faults(save(book).read_bytes()[:1500])
    sheet.row(2).hidden = True
    sheet.row(3).set_cell_error(1, 0x2A)
    assert all(each in faults(book) for each in ("1 row is hidden: 3", "S!B4: The cell holds the error #N/A"))


def ods(rows):
    def cell(value):
        if isinstance(value, dt.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        formula = ' table:formula="of:=NA()"' if value.startswith("#") else ""
        note = "<office:annotation><text:p>note</text:p></office:annotation>"
        return (
            f'<table:table-cell office:value-type="string"{formula}>{note}<text:p>{value}</text:p></table:table-cell>'
        )

    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}{blanks}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>'
    return f'<office:document-content><table:table table:name="S">{body}</table:table></office:document-content>'


def test_ods():
    assert flat(zipped({"content.xml": ods(LIST)})) == ROWS
    content = ods([HEADER, line(customer="#N/A")]).replace(
        "row><table:table-row>", 'row><table:table-row table:visibility="filter">'
    )
    found = faults(zipped({"content.xml": content}))
    assert all(each in found for each in ("1 row is hidden: 2", "S!B2: The cell holds the error #N/A"))


def xlsb(rows, hidden=(), last_row=None):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def string(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        if isinstance(value, dt.date):
            return record(5, struct.pack("<IId", column, 1, (value - dt.date(1904, 1, 1)).days))
        if isinstance(value, str):
            start = struct.pack("<II", column, 0)
            return record(3, start + b"\x2a") if value == "#N/A" else record(6, start + string(value))
        if column == 5:  # the short form, which follows the cell before
            return record(16, struct.pack("<Id", 0, value))
        return record(5, struct.pack("<IId", column, 0, value))

    def links(**targets):
        kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        each = (f'<Relationship Id="{kind}" Type="{kinds}/{kind}" Target="{to}"/>' for kind, to in targets.items())
        return f"<Relationships>{''.join(each)}</Relationships>"

    cells = b"".join(
        record(0, struct.pack("<IIHBBBI", at, 0, 300, 0, 16 * (at + 1 in hidden), 0, 0))
        + b"".join(cell(*each) for each in enumerate(row))
        for at, row in [*enumerate(rows), *([(1_048_575, last_row)] if last_row else [])]
    )
    styles = b"".join(record(47, struct.pack("<HH12x", 0, code)) for code in (0, 14))
    epoch_1904 = record(153, struct.pack("<III", 1, 0, 0))
    sheets = record(143) + record(156, struct.pack("<II", 0, 1) + string("worksheet") + string("S")) + record(144)
    return zipped(
        {
            "_rels/.rels": links(officeDocument="xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": links(worksheet="worksheets/sheet1.bin", styles="styles.bin"),
            "xl/workbook.bin": record(131) + epoch_1904 + sheets + record(157, bytes(26)) + record(132),
            "xl/styles.bin": record(617, struct.pack("<I", 2)) + styles + record(618),
            "xl/worksheets/sheet1.bin": record(129) + record(148, bytes(16)) + record(145) + cells + record(146),
        }
    )


def test_xlsb():
    assert flat(xlsb(LIST)) == ROWS
    found = faults(xlsb([HEADER, line(customer="#N/A")], hidden=[2]))
    assert all(each in found for each in ("1 row is hidden: 2", "S!B2: The cell holds the error #N/A"))
    assert "too far from the list" in faults(xlsb(LIST, last_row=[1] * 30))


def test_files_that_cannot_be_read_say_why(monkeypatch):
    assert "truncated" in faults(save(LIST).read_bytes()[:-200])
    assert "password" in faults(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    assert "password" in faults(zipped({"content.xml": "", "META-INF/manifest.xml": "<m:encryption-data/>"}))
    assert "not a spreadsheet" in faults(b"%PDF-1.7")
    assert "not a spreadsheet" in faults(bytes(range(256)))
    assert "not a spreadsheet" in faults(zipped({"photo.jpg": ""}))
    assert "empty" in faults(b"")
    assert "no such file" in faults(Path("absent.csv"))
    assert "folder" in faults(Path())
    assert "lock file" in faults(save(b"\x03Ana", "~$list.xlsx"))

    def locked(*arguments):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", locked)
    assert "locked by another program" in faults(Path("list.xls"))


def test_size_limits(monkeypatch):
    with Path("big.csv").open("wb") as file:
        file.truncate(50 * 2**20 + 1)
    assert "50 MB" in faults(Path("big.csv"))
    monkeypatch.setattr(kinds, "MAX_UNPACKED_MB", 1)
    assert "unpacks to more" in faults(zipped({"xl/workbook.xml": " " * 2**21}))
    assert "damaged" in faults(zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}))


@pytest.mark.parametrize("write", [text, lambda rows: workbook(S=rows)])
def test_the_limit_on_lines(monkeypatch, write):
    for module in (grid, lines):
        monkeypatch.setattr(module, "MAX_LINES", 5)
    assert len(flat(write([HEADER, *[line()] * 5]))) == 5
    assert all("more than 5 lines" in faults(write([HEADER, *[line()] * count])) for count in (6, 200))


def test_reading_stops_when_asked():
    stop = threading.Event()
    stop.set()
    with pytest.raises(grid.Cancelled):
        formats.open_source(save(LIST), stop=stop)
