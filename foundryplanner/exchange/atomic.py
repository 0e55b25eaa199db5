"""Writes a file whole or not at all."""

import errno
import os
import shutil
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError

_PAUSES = (0.05, 0.1, 0.25, 0.6, 1.0)  # seconds
# What Windows and what other systems report of a server or share that is gone.
_NETWORK_WINERRORS = (51, 53, 55, 59, 64, 67, 121, 1222, 1231, 1232, 1236)
_NETWORK_ERRNOS = (
    errno.ECONNABORTED,
    errno.ECONNREFUSED,
    errno.ECONNRESET,
    errno.EHOSTDOWN,
    errno.EHOSTUNREACH,
    errno.ENETDOWN,
    errno.ENETUNREACH,
    errno.ENOTCONN,
    errno.ESTALE,
    errno.ETIMEDOUT,
)
_T = TypeVar("_T")


class WriteError(InputError):
    """The file could not be written. Whatever was there before is untouched."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns an error of the system into a WriteError that says why `path` could not be written."""
    try:
        yield
    except OSError as error:
        raise WriteError(_("{path} could not be written: {cause}").format(path=path, cause=_cause(error))) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields an empty temporary file beside `path`, which takes its place if the block succeeds."""
    with writing(path):
        target = path.resolve()
        if target.is_file() and not os.access(target, os.W_OK):
            raise PermissionError
        remove_leftovers(target)
        temporary = target.parent / f"{_prefix(target)}{uuid.uuid4().hex[:8]}.tmp"
        try:
            temporary.touch()
            yield temporary
            _swap(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def _swap(temporary: Path, target: Path) -> None:
    with patiently(lambda: temporary.open("rb+")) as file:
        os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
    with suppress(OSError):  # there is no old file, or its drive has no modes
        shutil.copymode(target, temporary)
    patiently(lambda: temporary.replace(target))
    _sync_folder(target.parent)


def patiently(step: Callable[[], _T]) -> _T:
    """Tries again for a moment while Windows refuses a file that a virus scanner, an indexer or a reader holds."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return step()
        time.sleep(pause)
    return step()


def remove_leftovers(path: Path) -> None:
    """Removes the temporary files that killed writers of `path` have left."""
    with suppress(OSError):
        for leftover in path.parent.glob(f"{_prefix(path)}*.tmp"):
            with suppress(OSError):
                leftover.unlink()


def _prefix(path: Path) -> str:
    """Short whatever the file's name, as Windows limits the length of a path.

    It must not begin with a dot: Samba would mark the file as hidden, and the mark would outlast the swap.
    """
    return f"~{zlib.crc32(os.fsencode(os.path.normcase(path.name))):08x}-"


def _sync_folder(folder: Path) -> None:
    """Makes the swap itself outlast a power cut. Windows and some network drives have no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _cause(error: OSError) -> str:
    match error:
        case OSError() if getattr(error, "winerror", None) in _NETWORK_WINERRORS or error.errno in _NETWORK_ERRNOS:
            return _("its network drive cannot be reached.")
        case PermissionError():
            return _("it is open in another program, such as Excel, or is read-only.")
        case FileNotFoundError() | NotADirectoryError():
            return _("its folder does not exist.")
        case IsADirectoryError():
            return _("it is a folder.")
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return _("the disk is full.")
        case OSError(errno=errno.EROFS):
            return _("its folder is read-only.")
    return error.strerror or str(error)
