"""Damages our own sample files at random. Every outcome is a book or a clear refusal, in bounded time and memory."""

import datetime as dt
import io
import random
import re
import signal
import sys
import zipfile
from contextlib import contextmanager

import psutil
import pytest

from foundryplanner.model.book.problems import InputError
from tests.exchange.importing.files import read, save, text, workbook
from tests.exchange.importing.reports import LINES, OWED, owed, sheet
from tests.exchange.importing.test_formats import xlsb
from tests.exchange.importing.test_shapes import grouped, printed, spread

ROUNDS = 30
MOST_CPU_SECONDS, MOST_BYTES = 30, 2**30
ODD = [*"\"'<>&;,\t\n\x00\f=-", "99999999999", "-1", "1e999", "nan", "0", "KW 99", "A1:XFD1048576", "\ud7ff", "Total"]
CELLS = [None, 0, -1, 1e300, 1e-300, 0.5, "x", "#N/A", "1,5", "inf", "1e999", "31/02", "KW 53", "kg", "Order: 1", "{0}"]
CELLS += [
    dt.date(9999, 12, 31),
    "01/01/0001",
    dt.time(7),
    True,
    "Closed",
    "Total",
    "Saldo",
    "Weight #",
    "2027-W11",
    "²",
]


def table(row, cell):
    return "".join(row.format("".join(cell.format(each) for each in line)) for line in sheet())


def zip_of(parts):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return packed.getvalue()


def samples():
    """By format, the parts of a file. One without a name is the whole file."""
    with zipfile.ZipFile(save(sheet())) as archive:
        xlsx = {
            name: archive.read(name).decode() for name in archive.namelist() if not re.search("theme|docProps", name)
        }
    ods = table('<table:table-row table:number-rows-repeated="1">{}</table:table-row>', ODS_CELL)
    xml = table('<Row ss:Span="0">{}</Row>', '<Cell ss:MergeDown="0"><Data ss:Type="String">{}</Data></Cell>')
    xml = f'<Workbook xmlns="office:spreadsheet"><Worksheet ss:Name="S">{xml}</Worksheet></Workbook>'
    return {
        "xlsx": xlsx,
        "ods": {"content.xml": f'<office:document><table:table table:name="S">{ods}</table:table></office:document>'},
        "xml": {"": xml},
        "html": {"": "<table>" + table("<tr>{}", '<td rowspan="1" colspan="1">{}') + "</table>"},
        "csv": {"": text(sheet())},
        "report": {
            "": printed(
                "{:8} {:12} {:6} {:>11} {:>10} {:10}", ["-------- ------------ ------ " + "-" * 11 + " ---------- ----"]
            )
        },
    }


ODS_CELL = '<table-cell number-columns-repeated="1" number-rows-spanned="1"><text:p>{}</text:p></table-cell>'


def packed(parts):
    return parts[""].encode() if "" in parts else zip_of(parts)


def damaged(content, chance):
    at, to = sorted(chance.randrange(len(content) + 1) for _end in range(2))
    numbers = list(re.finditer(r"\d+", content))
    match chance.randrange(6):
        case 0:
            return content[:at] + content[to:]
        case 1:
            return content[:to] + content[at:]
        case 2:
            return content[:at] + chance.choice(ODD) + content[at + 1 :]
    found = chance.choice(numbers) if numbers else None
    return content[: found.start()] + chance.choice(ODD[-10:]) + content[found.end() :] if found else content


@contextmanager
def capped():
    """On Linux. The cap on time only turns a hang into a failure."""
    if sys.platform != "linux":
        yield
        return
    import resource

    limits = resource.getrlimit(resource.RLIMIT_AS)
    handler = signal.signal(signal.SIGVTALRM, lambda *_details: pytest.fail("the reader does not end"))
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_SECONDS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + MOST_BYTES, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)


def read_or_refused(content):
    try:
        assert read(content).book is not None
    except InputError as error:
        assert error.problems and not any("memory" in each.message for each in error.problems)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xml", "html", "csv", "report"])
def test_a_damaged_file(kind):
    parts = samples()[kind]
    assert owed(packed(parts)) == OWED
    chance = random.Random(kind)
    with capped():
        for _round in range(ROUNDS):
            name = chance.choices(
                list(parts), [len(each) * (5 if "sheet1" in name else 1) for name, each in parts.items()]
            )[0]
            data = bytearray(packed(parts | {name: damaged(parts[name], chance)}))
            if data and chance.random() < 0.15:
                data[chance.randrange(len(data))] = chance.randrange(256)
            read_or_refused(bytes(data))


def test_a_damaged_binary_workbook():
    with zipfile.ZipFile(xlsb([row[:3] + row[2:] for row in sheet()])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    chance = random.Random(0)
    with capped():
        for _round in range(ROUNDS):
            name = chance.choice([name for name in parts if name.endswith(".bin")])
            data = bytearray(parts[name])
            for _byte in range(2):
                data[chance.randrange(len(data))] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
            read_or_refused(zip_of(parts | {name: bytes(data)}))


def test_odd_cells_in_every_shape():
    full = {"Status": ["Open"] * 4, "Saldo": [40, 120, 6, 12], "Scrap": [0.07] * 4, "Priority": [1.5] * 4}
    shapes = [
        sheet(**full),
        sheet(Weight=None, **{"Total weight": [540, 300, 660, 162], "Shipped": [1] * 4, "Saldo kg": [27, 5, 110, 27]}),
        sheet(**{"Saldo kg": [27, 5, 110, 27], "Net weight": [9, 2, 70, 9], "UoM": ["kg"] * 4}),
        grouped(lambda order, name, due: [f"Order: {order}", name]),
        spread([line[5] for line in LINES[1:]]),
    ]
    chance = random.Random(1)
    with capped():
        for _round in range(2 * ROUNDS):
            rows = [list(row) for row in chance.choice(shapes)]
            for row in chance.choices(rows, k=3):
                row[chance.randrange(len(row))] = chance.choice(CELLS)
            read_or_refused(text(rows) if chance.random() < 0.9 else workbook(S=rows))
