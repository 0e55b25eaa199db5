"""Writes small order books and reads them back."""

import datetime as dt
import zipfile
from pathlib import Path

import openpyxl
import pytest

from foundryplanner.exchange.importing import ImportOptions, read_book
from foundryplanner.model.book.problems import InputError

HEADER = ["Order", "Customer", "Item", "Alloy", "Weight", "Quantity", "Due date"]
MARCH_2, MARCH_15 = dt.date(2027, 3, 2), dt.date(2027, 3, 15)
ROWS = [
    ["00417", "São João", "IMP-200", "CF8M", 13.75, 12, MARCH_15],
    ["00417", "São João", "CAP-10", "1020", 2.5, 1500, MARCH_15],
    ["4712", "Acme", "RING-3", "1.4408", 1495.18, 1, MARCH_2],
]


def line(**changes):
    names = ("order", "customer", "item", "alloy", "weight", "quantity", "due")
    return list((dict(zip(names, ROWS[0], strict=True)) | changes).values())


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def text(rows, separator=";"):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def save(content, name="list.xls"):
    """Rows become a sheet called S. The extension says nothing of the content."""
    path = Path(name)
    if isinstance(content, Path):
        return content
    if isinstance(content, str | bytes):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    else:
        (workbook(S=content) if isinstance(content, list) else content).save(name)
    return path


def zipped(parts, name="list.xls"):
    with zipfile.ZipFile(path := save(b"", name), "w", zipfile.ZIP_DEFLATED) as archive:
        for part, data in parts.items():
            archive.writestr(part, data)
    return path


def patched(content, *replacements):
    """The workbook with its XML changed as other programs write it."""
    with zipfile.ZipFile(save(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in data for data in parts.values()), old
        parts = {name: data.replace(old, new) for name, data in parts.items()}
    return zipped(parts)


def read(content, plant=None, **options):
    return read_book(save(content), ImportOptions(**options), plant=plant, need_plant=False)


def flat(content, **options):
    """The book as rows like ROWS."""
    book = read(content, **options).book
    items = {each.item: (each.alloy, each.weight_kg) for each in book.items}
    return [
        [each.order, each.customer, each.item, *items[each.item], each.quantity, each.due_date] for each in book.orders
    ]


def warnings(content, **options):
    """Those about the file's own sheets. The advice on the book as a whole has no place."""
    return "\n".join(str(each) for each in read(content, **options).warnings if each.place)


def advice(content, **options):
    return "\n".join(str(each) for each in read(content, **options).warnings if not each.place)


def faults(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)
