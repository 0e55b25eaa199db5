"""The earlier states that are kept beside a project's file: the save before the last, and one for each closed day."""

import datetime as dt
import gzip
import logging
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from foundryplanner.exchange.atomic import WriteError, replacing
from foundryplanner.exchange.project_format import DamagedError, NewerFormatError, decode, encode
from foundryplanner.model.project import Project

KEPT_DAYS = 30
PACKED = ".fplan.gz"
_PLAIN = ".fplan"  # as earlier releases kept a closed day
_DATE = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_GZIP_START = b"\x1f\x8b"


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
    if path.parent.suffix == ".backups" and _is_dated(path):
        return path.parent.with_suffix("")
    return path.with_suffix("") if path.name.endswith(PACKED) else None  # one that was copied out of its folder


def unpacked(data: bytes) -> bytes:
    """A project's text, from a file that may be compressed."""
    try:
        return gzip.decompress(data) if data.startswith(_GZIP_START) else data
    except (OSError, EOFError, zlib.error) as error:
        raise DamagedError(str(error)) from error


def backups_of(path: Path) -> list[Backup]:
    """The save before the last, and then the closed days from the latest back."""
    found = []
    for each in (last_save_of(path), *_dated(path)):
        with suppress(OSError, ValueError):
            day = None if each.suffix == ".bak" else dt.date.fromisoformat(each.name.partition(".")[0])
            found.append(Backup(each, dt.datetime.fromtimestamp(each.stat().st_mtime), day))
    return found


def keep_last_save(path: Path, data: bytes, saved: float) -> None:
    """Keeps what a save has just replaced, unless it was damaged and would displace a sound backup.

    The backup bears the time at which that state was `saved`, by which the planner will know it.
    """
    with suppress(DamagedError):
        with suppress(NewerFormatError):
            decode(data)
        if _write(last_save_of(path), data):
            with suppress(OSError):
                os.utime(last_save_of(path), (saved, saved))


def keep_closed_day(path: Path, project: Project) -> None:
    """Keeps the first state after a close, which later mistakes then cannot spoil. Closing the day anew replaces it."""
    if not project.history:
        return
    day = project.history[-1].date
    target = folder_of(path) / f"{day}{PACKED}"
    plain = folder_of(path) / f"{day}{_PLAIN}"
    for kept in (target, plain):
        with suppress(OSError, DamagedError, NewerFormatError):
            if decode(unpacked(kept.read_bytes())).history[-1:] == project.history[-1:]:
                return
    with suppress(OSError):
        target.parent.mkdir(exist_ok=True)
    if _write(target, gzip.compress(encode(project), compresslevel=6)):
        other_days = [each for each in _dated(path) if each not in (target, plain)]
        for old in (plain, *other_days[KEPT_DAYS - 1 :]):
            with suppress(OSError):
                old.unlink()


def _dated(path: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(filter(_is_dated, folder_of(path).iterdir()), reverse=True)
    return []


def _is_dated(path: Path) -> bool:
    return path.match(_DATE + PACKED) or path.match(_DATE + _PLAIN)


def _write(path: Path, data: bytes) -> bool:
    """The project itself is safe by now, so a backup that fails does not fail its save."""
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(data)
    except WriteError as error:
        logging.getLogger(__name__).warning("%s", error)
        return False
    return True
