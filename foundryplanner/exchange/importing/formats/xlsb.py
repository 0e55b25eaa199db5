"""Reads binary workbooks: the values with calamine, and from the records what calamine does not show."""

import io
import struct
import zipfile
from collections.abc import Callable, Iterator

from python_calamine import CalamineWorkbook

from foundryplanner.exchange.importing.findings import Spot
from foundryplanner.exchange.importing.formats.package import Package
from foundryplanner.exchange.importing.formats.styles import format_code, formatter
from foundryplanner.exchange.importing.formats.xls import ERROR_VALUES
from foundryplanner.exchange.importing.grid import MAX_AREA, Budget, ErrorCell, Sheet, SheetBuilder
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError, Problem

# Record types, from [MS-XLSB].
_ROW, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 153, 156, 176, 617
_BLANK, _VALUES, _ERRORS, _SHORT_CELLS = 1, range(2, 12), (3, 11), range(12, 19)
_Formats = dict[int, Callable[[float], object]]


def read(package: Package, main: str, budget: Budget) -> list[Sheet]:
    links = package.links(main)
    records = list(_records(package, main))
    epoch_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in records)
    styles = next((part for kind, part in links.values() if kind == "styles" and part in package), None)
    formats = _formats(package, styles, epoch_1904) if styles else {}
    book = CalamineWorkbook.from_filelike(
        _in_full(package, {part for kind, part in links.values() if kind == "worksheet"})
    )
    sheets = []
    for body in (body for kind, body in records if kind == _SHEET):
        link, after = _string(body, 8)
        kind, part = links.get(link, ("", ""))
        if kind == "worksheet":
            sheet = SheetBuilder(_string(body, after)[0], budget, hidden=bool(body[0]), epoch_1904=epoch_1904)
            style_of = _survey(package, part, sheet, Budget(budget.stop))
            values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for (row, column), style in style_of.items():
                value: object = values[row][column] if row < len(values) and column < len(values[row]) else None
                if isinstance(value, int | float) and not isinstance(value, bool):
                    value = formats.get(style, float)(float(value))
                sheet.put(row + 1, column + 1, value)
            sheets.append(sheet.build())
    return sheets


def _in_full(package: Package, sheets: set[str]) -> io.BytesIO:
    """A copy for calamine, which would pass over the cells that some writers store without their column.

    It has no styles, so that every number comes back as one and gets its format here.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for part in (part for part in package.parts if not part.endswith("styles.bin")):
            with archive.open(part, "w") as file:
                if part in sheets:
                    records = _sheet_records(package, part)
                    file.writelines(_encoded(kind) + _encoded(len(body)) + body for kind, body in records)
                else:
                    file.writelines(package.chunks(part))
    copy.seek(0)
    return copy


def _sheet_records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    column = -1
    for kind, body in _records(package, part):
        if kind in _SHORT_CELLS:
            kind, body = kind - _SHORT_CELLS.start + _BLANK, struct.pack("<I", column + 1) + body
        if kind == _ROW:
            column = -1
        elif kind == _BLANK or kind in _VALUES:
            (column,) = struct.unpack_from("<I", body)
        if kind != _BLANK:
            yield kind, body


def _survey(package: Package, part: str, sheet: SheetBuilder, budget: Budget) -> dict[tuple[int, int], int]:
    """Notes errors, hidden rows and merged cells in `sheet`, and gives the style of each other filled cell."""
    styles = {}
    rows = set()
    row = width = 0
    for kind, body in _sheet_records(package, part):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
            if body[11] & 0x10:
                sheet.hidden_rows.add(row + 1)
        elif kind in _VALUES:
            column, style = struct.unpack_from("<II", body)
            width = max(width, column + 1)
            rows.add(row)
            sheet.expect(len(rows))
            budget.spend(1)
            if (row + 1) * width > MAX_AREA:  # calamine would allocate all of that area
                text = _("This cell lies too far from the list. Delete it, or save the file as xlsx.")
                raise InputError([Problem(text, place=str(Spot(sheet.name, row + 1, column + 1)))])
            if kind in _ERRORS:
                sheet.put(row + 1, column + 1, ErrorCell(ERROR_VALUES.get(body[8], "#N/A")))
            else:
                styles[row, column] = style & 0xFFFFFF
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            sheet.merged.append((top + 1, left + 1, bottom + 1, right + 1))
    return styles


def _formats(package: Package, part: str, epoch_1904: bool) -> _Formats:
    custom: dict[int, str] = {}
    used: list[int] = []
    for kind, body in _records(package, part):
        if kind == _FORMAT:
            custom[int.from_bytes(body[:2], "little")] = _string(body, 2)[0]
        elif kind == _CELL_STYLES:
            used.clear()  # those before it belong to the named styles
        elif kind == _STYLE:
            used.append(int.from_bytes(body[2:4], "little"))
    return {index: formatter(format_code(each, custom), epoch_1904) for index, each in enumerate(used)}


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    data = bytearray()
    for chunk in package.chunks(part):
        data += chunk
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, bytes(data[at : at + size])
        at += size


def _varint(data: bytearray, at: int) -> tuple[int, int]:
    value = 0
    for step in range(4):
        value |= (data[at + step] & 0x7F) << 7 * step
        if data[at + step] < 0x80:
            break
    return value, at + step + 1


def _encoded(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _encoded(value >> 7)


def _string(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, at)
    end = at + 4 + 2 * max(length, 0)
    return body[at + 4 : end].decode("utf-16-le"), end
