"""Writes a file whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from foundryplanner.i18n import _
from foundryplanner.model.problems import InputError


class WriteError(InputError):
    """The file could not be written. Whatever was there before is untouched."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields an empty temporary file beside `path`, which takes its place if the block succeeds."""
    target = path.resolve()
    temporary = target.parent / f".{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise WriteError(_("{path} could not be written: {cause}").format(path=path, cause=_cause(error))) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _cause(error: OSError) -> str:
    match error:
        case PermissionError():
            return _("it is open in another program, such as Excel, or is read-only.")
        case FileNotFoundError() | NotADirectoryError():
            return _("its folder does not exist.")
        case IsADirectoryError():
            return _("it is a folder.")
        case OSError(errno=errno.ENOSPC):
            return _("the disk is full.")
        case OSError(errno=errno.EROFS):
            return _("its folder is read-only.")
    return error.strerror or str(error)
