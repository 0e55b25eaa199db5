"""Tells a file's format from its first bytes, and hands it to that format's reader."""

import io
import zipfile
from pathlib import Path

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.formats import decoding, delimited, markup, ods, xls, xlsb, xlsx
from foundryplanner.exchange.importing.formats.package import Package
from foundryplanner.exchange.importing.grid import Budget, Sheet
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError

MAX_UNPACKED_MB = 500
_COMPOUND = b"\xd0\xcf\x11\xe0"
_BARE_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00", b"\x09\x08\x10\x00")
_OTHER_KINDS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf", b"{\\rtf")


def read_sheets(path: Path, data: bytes, encoding: str | None, budget: Budget) -> tuple[list[Sheet], Question | None]:
    if data.startswith(b"PK") and data[2:4] in (b"\x03\x04", b"\x05\x06"):
        return _zipped(data, budget), None
    if data.startswith((_COMPOUND, *_BARE_XLS)):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise xls.password_protected()
        return xls.read(data, budget), None
    if data.startswith(_OTHER_KINDS):
        raise _not_a_spreadsheet()
    data, declared = markup.unwrapped(data)
    text, question = decoding.decode(data, encoding, declared, Spot(path.name))
    if decoding.is_binary(text):
        raise _not_a_spreadsheet()
    sheets = markup.read(path.stem, text, budget) or [delimited.read(path.stem, text, budget)]
    return sheets, question


def _zipped(data: bytes, budget: Budget) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
            raise InputError(_("The file unpacks to more than the limit of {limit} MB.").format(limit=MAX_UNPACKED_MB))
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise xls.password_protected()
        package = Package(archive, budget)
        if "encrypted-package" in package or (
            "META-INF/manifest.xml" in package and package.elements("META-INF/manifest.xml", "encryption-data")
        ):
            raise xls.password_protected()
        if "content.xml" in package:
            return ods.read(package.chunks("content.xml"), budget)
        main = next((part for kind, part in package.links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        if main not in package or main.startswith(("word/", "ppt/")):
            raise _not_a_spreadsheet()
        return xlsb.read(package, main, budget) if main.endswith(".bin") else xlsx.read(package, main, budget)


def _not_a_spreadsheet() -> InputError:
    return InputError(_("This is not a spreadsheet or a text list. Export the orders as Excel or CSV."))
