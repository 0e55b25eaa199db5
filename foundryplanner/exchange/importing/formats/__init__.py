"""Opens a file by its content, whatever its extension says."""

import io
import threading
import zipfile
from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.formats import decoding, delimited, markup, ods, xls, xlsb, xlsx
from foundryplanner.exchange.importing.formats.package import Package
from foundryplanner.exchange.importing.grid import Budget, Cancelled, Sheet
from foundryplanner.i18n import _
from foundryplanner.model.problems import InputError, Problem

MAX_FILE_MB, MAX_UNPACKED_MB = 50, 500
_COMPOUND = b"\xd0\xcf\x11\xe0"
_BARE_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00", b"\x09\x08\x10\x00")
_OTHER_KINDS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf", b"{\\rtf")


@dataclass(frozen=True)
class Source:
    name: str
    sheets: tuple[Sheet, ...]
    question: Question | None = None  # about the encoding of a text file


def open_source(path: Path, encoding: str | None = None, stop: threading.Event | None = None) -> Source:
    """Raises InputError for a file that cannot be read, and Cancelled soon after `stop` is set."""
    try:
        source = _source(path, _content(path), encoding, Budget(stop or threading.Event()))
    except InputError as error:
        raise InputError(Problem(each.message, place=each.place or str(path)) for each in error.problems) from error
    except (Cancelled, ImportError):
        raise
    except MemoryError as error:
        raise InputError([Problem(_("The file is too large for the memory."), place=str(path))]) from error
    except Exception as error:  # the parsers raise many types
        text = _("The file is damaged or truncated ({cause}). Save or copy it again.").format(cause=error)
        raise InputError([Problem(text, place=str(path))]) from error
    if all(sheet.grid.empty for sheet in source.sheets):
        raise InputError([Problem(_("The file is empty."), place=str(path))])
    return source


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(_("This is a folder, not a file."))
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_MB * 2**20 + 1)
    except FileNotFoundError as error:
        raise InputError(_("There is no such file.")) from error
    except (PermissionError, BlockingIOError) as error:
        text = _("The file is locked by another program, or you may not read it. Close it there and try again.")
        raise InputError(text) from error
    except OSError as error:
        raise InputError(_("The file cannot be read: {cause}").format(cause=error.strerror or error)) from error
    if len(data) > MAX_FILE_MB * 2**20:
        raise InputError(_("The file is larger than the limit of {limit} MB.").format(limit=MAX_FILE_MB))
    if path.name.startswith(("~$", ".~lock.")) and len(data) < 1024:
        raise InputError(_("This is the lock file of a workbook that is open. Choose the workbook itself."))
    return data


def _source(path: Path, data: bytes, encoding: str | None, budget: Budget) -> Source:
    if data.startswith(b"PK") and data[2:4] in (b"\x03\x04", b"\x05\x06"):
        return Source(path.name, tuple(_zipped(data, budget)))
    if data.startswith((_COMPOUND, *_BARE_XLS)):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise xls.password_protected()
        return Source(path.name, tuple(xls.read(data, budget)))
    if data.startswith(_OTHER_KINDS):
        raise _not_a_spreadsheet()
    data, declared = markup.unwrapped(data)
    text, question = decoding.decode(data, encoding, declared, Spot(path.name))
    if decoding.is_binary(text):
        raise _not_a_spreadsheet()
    sheets = markup.read(path.stem, text, budget) or [delimited.read(path.stem, text, budget)]
    return Source(path.name, tuple(sheets), question)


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
        return xlsb.read(data, package, main, budget) if main.endswith(".bin") else xlsx.read(package, main, budget)


def _not_a_spreadsheet() -> InputError:
    return InputError(_("This is not a spreadsheet or a text list. Export the orders as Excel or CSV."))
