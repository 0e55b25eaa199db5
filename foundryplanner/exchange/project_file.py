"""Opens and saves a project's file, so that neither a failure nor another program loses anyone's work."""

import datetime as dt
import hashlib
import itertools
import shutil
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange import backups
from foundryplanner.exchange.atomic import patiently, replacing, writing
from foundryplanner.exchange.project_format import FORMAT, DamagedError, NewerFormatError, decode, encode
from foundryplanner.exchange.project_lock import ProjectLock
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project

SUFFIX = ".fplan"


class ChangedElsewhereError(InputError):
    """The file on disk is not the one that was opened."""


class DamagedProjectError(InputError):
    """The file could be read, and holds no whole project."""


@dataclass(frozen=True)
class Opened:
    project: Project
    fingerprint: str  # of the file's bytes


def is_project(path: Path) -> bool:
    """By its suffix, or else by how it begins."""
    with suppress(OSError), path.open("rb") as file:
        start = file.read(100)
        if start.lstrip().startswith(b"{") and FORMAT.encode() in start:
            return True
    return path.name.lower().endswith((SUFFIX, backups.PACKED))


def load_project(path: Path) -> Opened:
    """Reading takes no lock: a save swaps the file whole."""
    try:
        data = patiently(path.read_bytes)
        return Opened(decode(backups.unpacked(data)), _fingerprint(data))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except NewerFormatError as error:
        text = _("{path} was saved by a newer FoundryPlanner (format {version}). Update the program to open it.")
        raise InputError(text.format(path=path, version=error.version)) from error
    except DamagedError as error:
        text = _("{path} is damaged, or is not a project ({cause}).").format(path=path, cause=error)
        if (last := backups.last_save_of(path)).exists():
            text += " " + _("The save before it is kept as {path}.").format(path=last.name)
        raise DamagedProjectError(text) from error


def save_project(path: Path, project: Project, *, expect: str | None = None, lock: ProjectLock | None = None) -> str:
    """Returns the new fingerprint. With `expect`, a file that has another fingerprint is left alone.

    Without a `lock` that the caller holds, it takes one for the time of the save. It raises InUseError if the caller's
    was lost with a dropped connection, and another program has taken it since.
    """
    data = encode(project)
    with ExitStack() as stack:
        if lock is None:
            stack.enter_context(ProjectLock(path))
        else:
            lock.acquire()
        with replacing(path) as temporary:
            temporary.write_bytes(data)
            previous = _contents(path)
            previously_saved = 0.0 if previous is None else path.stat().st_mtime
            # A save may have reached the server although its answer was lost, and is then no conflict.
            if previous is not None and previous != data and expect not in (None, _fingerprint(previous)):
                text = _("{path} has been changed by someone else since it was opened.")
                raise ChangedElsewhereError(text.format(path=path))
        if previous is not None and previous != data:
            backups.keep_last_save(path, previous, previously_saved)
        backups.keep_closed_day(path, project)
    return _fingerprint(data)


def is_unchanged(path: Path, fingerprint: str | None) -> bool:
    """Whether the file is the one that had this fingerprint."""
    with suppress(OSError):
        return _fingerprint(path.read_bytes()) == fingerprint
    return False


def set_aside(path: Path, with_backups: bool = True) -> Path:
    """Copies a file that is about to be replaced to a new name, which is returned. Its dated backups move there."""
    stamp = f"{dt.datetime.now():%Y-%m-%d-%H%M%S}"
    names = (f"{path.stem}.replaced-{stamp}{f'-{n}' if n else ''}{path.suffix}" for n in itertools.count())
    with writing(path):
        aside = next(each for each in map(path.with_name, names) if not each.exists())
    with replacing(aside) as temporary:
        shutil.copyfile(path, temporary)
    if with_backups:
        with suppress(OSError):
            backups.folder_of(path).rename(backups.folder_of(aside))
    return aside


def _contents(path: Path) -> bytes | None:
    """None only if there is no such file. A drive that does not answer must not pass for that."""
    try:
        return patiently(path.read_bytes)
    except FileNotFoundError:
        return None


def _fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
