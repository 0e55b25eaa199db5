"""Opens a file by its content, whatever its extension says."""

import threading
from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange.importing.findings import Question
from foundryplanner.exchange.importing.grid import Budget, Cancelled, Sheet
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError, Problem

MAX_FILE_MB = 50


@dataclass(frozen=True)
class Source:
    sheets: tuple[Sheet, ...]
    question: Question | None  # about the encoding of a text file


def open_source(path: Path, encoding: str | None = None, stop: threading.Event | None = None) -> Source:
    """Raises InputError for a file that cannot be read, and Cancelled soon after `stop` is set."""
    from foundryplanner.exchange.importing.formats.kinds import read_sheets  # here, so that the window starts sooner

    try:
        sheets, question = read_sheets(path, _content(path), encoding, Budget(stop or threading.Event()))
    except InputError as error:
        raise InputError(Problem(each.message, place=each.place or str(path)) for each in error.problems) from error
    except (Cancelled, ImportError):
        raise
    except MemoryError as error:
        raise InputError([Problem(_("The file is too large for the memory."), place=str(path))]) from error
    except BaseException as error:  # the parsers raise many types, and calamine's panic is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        text = _("The file is damaged or truncated ({cause}). Save or copy it again.").format(cause=error)
        raise InputError([Problem(text, place=str(path))]) from error
    if all(sheet.grid.empty for sheet in sheets):
        raise InputError([Problem(_("The file is empty."), place=str(path))])
    return Source(tuple(sheets), question)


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
