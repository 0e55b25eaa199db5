"""A file's sheets as rows of cells, whatever its extension says."""

import csv
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from foundryplanner.i18n import _
from foundryplanner.model.problems import InputError

Rows = list[list[Any]]
NO_RESULT = "#FORMULA!"  # stands for a formula with no stored result
_ERRORS = {"#N/A", "#N/D", "#REF!", "#VALUE!", "#VALOR!", "#DIV/0!", "#NAME?", "#NOME?", "#NUM!", "#NULL!"}


class ErrorCell(str):
    """An error value. A workbook tells it from text that looks the same; a text file cannot."""


def read_sheets(path: Path) -> dict[str, Rows]:
    try:
        _limit(path.stat().st_size, 50)
        data = path.read_bytes()
        if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return {path.stem: _text(data)}
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _limit(sum(each.file_size for each in archive.infolist()), 500)
                if "xl/workbook.xml" in archive.namelist():
                    return _xlsx(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    except Exception as error:  # the parsers raise many types
        text = _("{path} is damaged or password-protected: {cause}")
        raise InputError(text.format(path=path, cause=error)) from error


def _limit(size: int, megabytes: int) -> None:
    if size > megabytes * 2**20:
        raise InputError(_("The file holds more than {limit} MB.").format(limit=megabytes))


def _xlsx(data: bytes) -> dict[str, Rows]:
    values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
    sheets: dict[str, Rows] = {}
    pair: Any
    for pair in zip(values.worksheets, formulas.worksheets, strict=True):
        for sheet in pair:
            sheet.reset_dimensions()
        sheets[pair[0].title] = [
            [_stored(cell, source) for cell, source in zip(*rows, strict=True)]
            for rows in zip(pair[0].rows, pair[1].rows, strict=True)
        ]
    return sheets


def _stored(cell: Any, source: Any) -> Any:
    if cell.value is None and source.data_type == "f" and cell.data_type == "n":
        return NO_RESULT
    if cell.data_type == "e":
        return ErrorCell(cell.value)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _decoded(data: bytes) -> str:
    """Bytes that are not UTF-8 are cp1252, one by one, so that a stray byte does not garble the rest."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    text = data.decode("utf-8-sig", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), text)


def _text(data: bytes) -> Rows:
    text = _decoded(data)
    declared = re.match("sep=(.)", text)
    separator = declared[1] if declared else max("\t;,", key=lambda each: _split_cells(text[:20000], each))
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return [[ErrorCell(cell) if cell.strip() in _ERRORS else cell for cell in row] for row in rows]


def _split_cells(text: str, separator: str) -> int:
    return sum(len(row) - 1 for row in csv.reader(text.splitlines(), delimiter=separator))
