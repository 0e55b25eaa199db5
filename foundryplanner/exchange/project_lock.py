"""Lets one program at a time write a project, also on a shared drive.

The lock is the operating system's, on a small file beside the project, so it ends with its holder however that ends.
The file's text only says who the holder is. A dropped connection ends the lock too, and tells nobody, so each save
takes it again if it must.
"""

import datetime as dt
import getpass
import json
import logging
import os
import socket
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import lock_descriptor

from foundryplanner.exchange.atomic import patiently
from foundryplanner.i18n import _, short_date
from foundryplanner.model.book.problems import InputError

_SAVE_SECONDS = 3.0  # long enough for another program to finish a save
_PAUSE_SECONDS = 0.05
_NOTE_BYTES = 1000
_NOTE_START = 1  # Windows lets nobody else read the first byte, which is the one that is locked


class InUseError(InputError):
    """Another program holds the project's lock."""


class ProjectLock:
    """As a context manager it waits a moment for its turn. Where a drive cannot lock, the project goes unguarded."""

    def __init__(self, project: Path) -> None:
        self._project = project
        try:
            target = project.resolve()
        except OSError:  # its drive is gone, which the save will report
            target = project.absolute()
        self._path = target.parent / f".{target.name}.lock"
        self._descriptor: int | None = None
        self._note = b""  # as this holder wrote it

    def __enter__(self) -> Self:
        return self.acquire(_SAVE_SECONDS)

    def __exit__(self, *_error: object) -> None:
        self.release()

    def guards(self, project: Path) -> bool:
        """Whether that path, however it is spelt, is this lock's project."""
        return ProjectLock(project)._path == self._path

    def acquire(self, seconds: float = 0) -> Self:
        """Raises InUseError, which names the holder, if the lock is not free within `seconds`.

        A lock that is still held stays so, and one that was lost is taken again.
        """
        if self._descriptor is not None and not self._is_held(self._descriptor):
            self.release()
        deadline = time.monotonic() + seconds
        try:
            while not self._take():
                if time.monotonic() >= deadline:
                    raise InUseError(self._who_holds_it())
                time.sleep(_PAUSE_SECONDS)
        except OSError as error:
            logging.getLogger(__name__).info("%s cannot be locked: %s", self._project, error)
        return self

    def release(self) -> None:
        if self._descriptor is None:
            return
        # Elsewhere the name must go while the lock is held. Windows removes only a file that nobody has open.
        if os.name != "nt" and self._is_held(self._descriptor):
            self._remove()
        with suppress(OSError):
            os.close(self._descriptor)
        if os.name == "nt":
            self._remove()
        self._descriptor = None

    def _take(self) -> bool:
        while self._descriptor is None:
            descriptor = patiently(lambda: os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666))
            try:
                if not lock_descriptor(descriptor, blocking=False):
                    return False
                if self._is_current(descriptor):  # or its last holder has just removed it
                    self._descriptor = descriptor
                    self._sign(descriptor)
            finally:
                if self._descriptor is None:
                    os.close(descriptor)
        return True

    def _is_held(self, descriptor: int) -> bool:
        """Once the connection has dropped, the open file is dead, or was opened anew and may bear another's note."""
        try:
            os.lseek(descriptor, 0, os.SEEK_SET)
            return os.read(descriptor, _NOTE_BYTES) == self._note and self._is_current(descriptor)
        except OSError:
            return False

    def _is_current(self, descriptor: int) -> bool:
        try:
            return os.name == "nt" or os.path.samestat(os.fstat(descriptor), self._path.stat())
        except OSError:
            return False

    def _sign(self, descriptor: int) -> None:
        note = {"user": _user(), "computer": socket.gethostname(), "since": f"{dt.datetime.now():%Y-%m-%dT%H:%M}"}
        with suppress(OSError):
            self._path.chmod(0o666)  # for the next planner to take over, if this program is killed
        self._note = b" " * _NOTE_START + json.dumps(note | {"mark": uuid.uuid4().hex}).encode()
        os.ftruncate(descriptor, 0)
        os.write(descriptor, self._note)

    def _remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def _who_holds_it(self) -> str:
        with suppress(OSError, ValueError, KeyError, TypeError), self._path.open("rb", buffering=0) as file:
            file.seek(_NOTE_START)
            note = json.loads(file.read(_NOTE_BYTES))
            since = dt.datetime.fromisoformat(note["since"])
            return _("{path} is in use by {user} on {computer}, since {day}, {time}.").format(
                path=self._project,
                user=note["user"],
                computer=note["computer"],
                day=short_date(since.date()),
                time=f"{since:%H:%M}",
            )
        return _("{path} is in use by another FoundryPlanner.").format(path=self._project)


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "?"
