"""Keeps a copy of unsaved work, for the next start to offer if this run is killed."""

import logging
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from foundryplanner.exchange.atomic import WriteError, remove_leftovers, replacing
from foundryplanner.exchange.project_file import SUFFIX
from foundryplanner.exchange.project_format import encode
from foundryplanner.model.project import Project
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.storage import data_folder
from foundryplanner.ui.state.document import Document

_DELAY_MS = 2000


@dataclass(frozen=True)
class Copy:
    """Three files with one stem: the project, the path and fingerprint of the file it came from, and a lock."""

    path: Path

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only when its process is gone
        return lock

    def origin(self) -> tuple[Path | None, str | None]:
        with suppress(OSError, ValueError):
            fingerprint, name = os.fsdecode(self.path.with_suffix(".origin").read_bytes()).split("\n", 1)
            fingerprint = fingerprint.strip()  # an earlier release wrote Windows' line ending
            return Path(name) if name else None, fingerprint or None
        return None, None

    def write(self, project: Project, origin: Path | None, fingerprint: str | None) -> None:
        try:
            self.path.with_suffix(".origin").write_bytes(os.fsencode(f"{fingerprint or ''}\n{origin or ''}"))
            with replacing(self.path) as temporary:
                temporary.write_bytes(encode(project))
        except (OSError, WriteError):
            logging.getLogger(__name__).exception("Autosave failed")

    def discard(self) -> None:
        remove_leftovers(self.path)
        for suffix in (SUFFIX, ".origin"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()


def abandoned_copies() -> list[Copy]:
    """Those that no running window holds, the newest first."""
    for lock in (data_folder() / "autosave").glob("*.lock"):
        if Copy(lock).lock().tryLock(0):  # which clears away the lock of a run that is gone
            remove_leftovers(lock.with_suffix(SUFFIX))
    paths = sorted((data_folder() / "autosave").glob(f"[!.]*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
    return [copy for copy in map(Copy, paths) if copy.lock().tryLock(0)]


class Autosave(QObject):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.origin: Path | None = None  # the project's own file
        self.fingerprint: str | None = None
        self._copy = Copy(data_folder() / "autosave" / f"{uuid.uuid4().hex}{SUFFIX}")
        with suppress(OSError):
            self._copy.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = self._copy.lock()
        self._lock.tryLock(0)
        self._writer = Latest(self)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(lambda: self._writer.submit(self._job()))

    def write_now(self) -> None:
        """Without the delay, and on this thread."""
        self._writer.shut_down()
        self._job()()

    def close(self) -> None:
        self._timer.stop()
        self._writer.shut_down()
        self._copy.discard()
        self._lock.unlock()

    def schedule(self) -> None:
        """To be called on each change of the document."""
        if not self._document.modified:
            self._writer.submit(self._job())
        elif not self._timer.isActive():
            self._timer.start()

    def _job(self) -> partial[None]:
        if self._document.modified:
            return partial(self._copy.write, self._document.project, self.origin, self.fingerprint)
        return partial(self._copy.discard)
