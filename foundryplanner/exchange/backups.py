"""The earlier states that are kept beside a project's file: the save before the last, and one for each closed day."""

import datetime as dt
import logging
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange.atomic import WriteError, replacing
from foundryplanner.exchange.project_format import DamagedError, NewerFormatError, decode, encode
from foundryplanner.model.project import Project

KEPT_DAYS = 30
_DATED = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].fplan"


@dataclass(frozen=True)
class Backup:
    path: Path
    saved: dt.datetime
    closed_day: dt.date | None  # None for the save before the last


def last_save_of(path: Path) -> Path:
    """Where the save before the last is kept."""
    return path.with_name(path.name + ".bak")


def folder_of(path: Path) -> Path:
    """Where the closed days are kept."""
    return path.with_name(path.name + ".backups")


def original_of(path: Path) -> Path | None:
    """The project's file of which `path` is a backup, if it is one."""
    if path.suffix == ".bak":
        return path.with_suffix("")
    return path.parent.with_suffix("") if path.parent.suffix == ".backups" and path.match(_DATED) else None


def backups_of(path: Path) -> list[Backup]:
    """The save before the last, and then the closed days from the latest back."""
    found = []
    for each in (last_save_of(path), *_dated(path)):
        with suppress(OSError, ValueError):
            day = None if each.suffix == ".bak" else dt.date.fromisoformat(each.stem)
            found.append(Backup(each, dt.datetime.fromtimestamp(each.stat().st_mtime), day))
    return found


def keep_last_save(path: Path, data: bytes) -> None:
    """Keeps what a save has just replaced, unless it was damaged and would displace a sound backup."""
    with suppress(DamagedError):
        with suppress(NewerFormatError):
            decode(data)
        _write(last_save_of(path), data)


def keep_closed_day(path: Path, project: Project) -> None:
    """Keeps the first state after a close, which later mistakes then cannot spoil. Closing the day anew replaces it."""
    if not project.history:
        return
    target = folder_of(path) / f"{project.history[-1].date}.fplan"
    with suppress(OSError, DamagedError, NewerFormatError):
        if decode(target.read_bytes()).history[-1:] == project.history[-1:]:
            return
    with suppress(OSError):
        target.parent.mkdir(exist_ok=True)
    if _write(target, encode(project)):
        for old in [each for each in _dated(path) if each != target][KEPT_DAYS - 1 :]:
            with suppress(OSError):
                old.unlink()


def _dated(path: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder_of(path).glob(_DATED), reverse=True)
    return []


def _write(path: Path, data: bytes) -> bool:
    """The project itself is safe by now, so a backup that fails does not fail its save."""
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(data)
    except WriteError as error:
        logging.getLogger(__name__).warning("%s", error)
        return False
    return True
