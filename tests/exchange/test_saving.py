"""Saving among failures, kills and other programs."""

import errno
import getpass
import gzip
import os
import stat
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from foundryplanner.exchange import atomic
from foundryplanner.exchange.atomic import WriteError
from foundryplanner.exchange.backups import backups_of, folder_of, last_save_of, original_of
from foundryplanner.exchange.project_file import (
    ChangedElsewhereError,
    DamagedProjectError,
    is_project,
    load_project,
    save_project,
    set_aside,
)
from foundryplanner.exchange.project_format import encode
from foundryplanner.exchange.project_lock import InUseError, ProjectLock
from foundryplanner.model.book.problems import InputError
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_project

FIRST, SECOND, THIRD = (small_project(foundry_name=name) for name in "123")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "Fundição [São João]").mkdir()
    return tmp_path / "Fundição [São João]" / "março.fplan"


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr(atomic, "_PAUSES", (0,) * len(atomic._PAUSES))


def saved(path):
    return load_project(path).project


def names(path):
    return sorted(each.name for each in path.parent.iterdir())


def failing(monkeypatch, owner, name, error, times=10**9):
    """A stand-in that raises `error` so many times, and then does the real thing."""
    real = getattr(owner, name)
    errors = (error for _ in range(times))

    def stand_in(*arguments, **options):
        for each in errors:
            raise each
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, stand_in)


def windows_error(number, code):
    error = OSError(number, "")
    error.winerror = code
    return error


def test_the_save_before_is_kept_and_named_when_the_file_is_damaged(path):
    save_project(path, FIRST)
    save_project(path, SECOND)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=r"is damaged.*março\.fplan\.bak"):
        load_project(path)
    save_project(path, THIRD)
    assert saved(last_save_of(path)) == FIRST


def test_saving_again_unchanged_leaves_the_save_before(path):
    for project in (FIRST, SECOND, SECOND):
        save_project(path, project)
    assert saved(last_save_of(path)) == FIRST


@pytest.mark.parametrize(
    ("owner", "name", "error", "cause"),
    [
        (os, "fsync", OSError(errno.ENOSPC, ""), "disk is full"),
        (os, "fsync", OSError(errno.EROFS, ""), "read-only"),
        (Path, "replace", windows_error(errno.EACCES, 32), "open in another program"),
        (Path, "replace", windows_error(errno.ENOENT, 53), "network drive cannot be reached"),
        (os, "fsync", OSError(errno.EHOSTDOWN, ""), "network drive cannot be reached"),
        (Path, "read_bytes", OSError(errno.ESTALE, ""), "network drive cannot be reached"),
        (Path, "resolve", windows_error(errno.EINVAL, 64), "network drive cannot be reached"),
    ],
)
def test_a_failed_save_changes_neither_the_file_nor_its_backup(path, monkeypatch, no_pauses, owner, name, error, cause):
    save_project(path, FIRST)
    save_project(path, SECOND)
    failing(monkeypatch, owner, name, error)
    with pytest.raises(WriteError, match=cause):
        save_project(path, THIRD)
    monkeypatch.undo()
    assert names(path) == ["março.fplan", "março.fplan.bak"]
    assert (saved(path), saved(last_save_of(path))) == (SECOND, FIRST)


def test_the_save_before_the_last_is_listed_with_its_own_time(path):
    long_ago = 1_700_000_000
    save_project(path, FIRST)
    os.utime(path, (long_ago, long_ago))
    save_project(path, SECOND)
    assert [backup.saved.timestamp() for backup in backups_of(path)] == [long_ago]


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(path, monkeypatch, no_pauses):
    failing(monkeypatch, Path, "replace", windows_error(errno.EACCES, 32), times=3)
    failing(monkeypatch, Path, "read_bytes", windows_error(errno.EACCES, 32), times=3)
    save_project(path, FIRST)
    assert saved(path) == FIRST


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_really_held_is_named(path, no_pauses):
    save_project(path, FIRST)
    with path.open("rb"), pytest.raises(WriteError, match="open in another program"):
        save_project(path, SECOND)
    assert names(path) == [path.name] and saved(path) == FIRST


def test_a_backup_that_fails_does_not_fail_the_save(path, caplog):
    save_project(path, FIRST)
    last_save_of(path).mkdir()
    folder_of(path).touch()
    save_project(path, closed := close_day(SECOND))
    assert saved(path) == closed and len(caplog.records) == 2


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot sync a folder")
def test_the_file_is_synced_before_the_swap_and_the_folder_after_it(path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((stat.S_ISDIR(os.fstat(fd).st_mode), path.exists())))
    save_project(path, FIRST)
    assert synced == [(False, False), (True, True)]


KILLED = """
import os, sys
from pathlib import Path
from foundryplanner.exchange.project_file import save_project
from foundryplanner.model.project import Project
os.fsync = lambda descriptor: os._exit(9)
save_project(Path(sys.argv[1]), Project())
"""


def test_what_killed_saves_leave_does_not_pile_up_or_stand_in_the_way(path):
    save_project(path, FIRST)
    for _kill in range(2):
        assert subprocess.run([sys.executable, "-c", KILLED, path], timeout=90).returncode == 9
    assert len(names(path)) == 3 and saved(path) == FIRST  # with the last one's lock and temporary file
    with ProjectLock(path).acquire() as lock:
        save_project(path, SECOND, lock=lock)
    assert names(path) == ["março.fplan", "março.fplan.bak"]


def test_of_programs_that_save_at_one_moment_one_succeeds_and_the_rest_are_told(path):
    for _round in range(5):
        opened = save_project(path, small_project())
        together = threading.Barrier(3)
        outcomes = {}

        def save(project, opened=opened, together=together, outcomes=outcomes):
            together.wait()
            try:
                outcomes[project] = save_project(path, project, expect=opened)
            except (ChangedElsewhereError, InUseError):
                outcomes[project] = None

        threads = [threading.Thread(target=save, args=[project]) for project in (FIRST, SECOND, THIRD)]
        for step in (threading.Thread.start, threading.Thread.join):
            for thread in threads:
                step(thread)
        assert len(outcomes) == 3 and [each for each, done in outcomes.items() if done] == [saved(path)]


def test_the_holder_of_the_lock_is_named_however_the_path_is_spelt(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with ProjectLock(path), pytest.raises(InUseError, match=f"in use by {getpass.getuser()} on .+, since "):
        ProjectLock(Path(path.name)).acquire()
    assert names(path) == []


def test_a_drive_that_cannot_lock_can_still_be_saved_to(path, monkeypatch):
    def refuse(*_arguments, **_options):
        raise OSError(errno.ENOLCK, "")

    monkeypatch.setattr("foundryplanner.exchange.project_lock.lock_descriptor", refuse)
    save_project(path, FIRST)
    assert saved(path) == FIRST


def test_the_last_30_closed_days_each_have_a_backup(path):
    closed = close_day(FIRST)
    for offset in range(33):
        save_project(path, replace(closed, history=(replace(closed.history[0], date=day(offset)),)))
    found = backups_of(path)
    assert [backup.closed_day for backup in found] == [None, *map(day, range(32, 2, -1))]
    assert saved(found[-1].path).history[-1].date == day(3)
    assert {original_of(backup.path) for backup in found} == {path} and original_of(path) is None


def test_a_days_backup_outlives_later_edits_but_not_closing_it_anew(path):
    closed = close_day(FIRST)
    save_project(path, closed)
    save_project(path, replace(closed, book=replace(closed.book, orders=())))
    assert saved(backups_of(path)[1].path) == closed
    save_project(path, anew := close_day(replace(FIRST, plan=None)))
    assert saved(backups_of(path)[1].path) == anew


def test_nothing_that_is_set_aside_takes_anothers_name(path):
    asides = []
    for project in (FIRST, SECOND):
        save_project(path, close_day(project))
        asides.append(set_aside(path))
    assert [saved(aside) for aside in asides] == [close_day(FIRST), close_day(SECOND)]
    assert [saved(backups_of(aside)[0].path) for aside in asides] == [close_day(FIRST), close_day(SECOND)]


def test_nothing_that_is_saved_begins_under_a_name_that_samba_hides(path, monkeypatch):
    swapped = []
    swap = Path.replace
    monkeypatch.setattr(Path, "replace", lambda source, target: (swapped.append(source.name), swap(source, target)))
    save_project(path, FIRST)
    save_project(path, close_day(SECOND))
    assert len(swapped) == 4 and not any(name.startswith(".") for name in swapped)


def drop_connection(lock, reopened=False):
    """The server lets go of the lock. The program's open file is dead, unless the client opens it anew by itself."""
    other = os.open(lock._path, os.O_RDWR) if reopened else os.open(lock._path, os.O_WRONLY)
    os.dup2(other, lock._descriptor)
    os.close(other)


def test_a_save_takes_back_the_lock_that_a_dropped_connection_ended(path):
    with ProjectLock(path) as lock:
        drop_connection(lock)
        save_project(path, FIRST, lock=lock)
        with pytest.raises(InUseError):
            ProjectLock(path).acquire()


@pytest.mark.parametrize("reopened", [False, True])
def test_whoever_lost_the_lock_neither_saves_nor_frees_it_under_its_new_holder(path, reopened):
    save_project(path, FIRST)
    lost = ProjectLock(path).acquire()
    drop_connection(lost, reopened)
    with ProjectLock(path):
        with pytest.raises(InUseError):
            save_project(path, SECOND, lock=lost)
        lost.release()
        with pytest.raises(InUseError):
            ProjectLock(path).acquire()
    assert saved(path) == FIRST


def test_a_save_that_arrived_unanswered_is_no_conflict_when_it_is_tried_again(path):
    opened = save_project(path, FIRST)
    assert save_project(path, SECOND, expect=opened) == save_project(path, SECOND, expect=opened)


def test_setting_aside_on_a_drive_that_is_gone_says_so(path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(WriteError, match="network drive"):
        failing(patch, Path, "exists", OSError(errno.EHOSTDOWN, ""), times=1)
        set_aside(path)


def test_a_closed_day_is_compressed_and_opens_wherever_it_is_copied(path):
    save_project(path, closed := close_day(FIRST))
    packed = backups_of(path)[0].path
    assert gzip.decompress(packed.read_bytes()) == path.read_bytes()
    assert packed.stat().st_size < path.stat().st_size / 4
    copy = packed.rename(path.with_name(packed.name))
    assert is_project(copy) and original_of(copy) and saved(copy) == closed
    for damaged in (copy.read_bytes()[:200], copy.read_bytes()[:200] + bytes(900)):
        copy.write_bytes(damaged)
        with pytest.raises(DamagedProjectError):
            load_project(copy)


def test_an_earlier_releases_plain_backup_opens_and_counts_as_that_days(path):
    closed = close_day(FIRST)
    plain = folder_of(path) / f"{day(0)}.fplan"
    plain.parent.mkdir()
    plain.write_bytes(encode(closed))
    save_project(path, replace(closed, book=replace(closed.book, orders=())))
    assert [(each.closed_day, saved(each.path)) for each in backups_of(path)] == [(day(0), closed)]
    assert original_of(plain) == path
    save_project(path, anew := close_day(replace(FIRST, plan=None)))
    assert [saved(each.path) for each in backups_of(path)[1:]] == [anew]
