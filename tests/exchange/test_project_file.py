import errno
from dataclasses import replace
from pathlib import Path

import pytest

from foundryplanner.exchange.atomic import WriteError
from foundryplanner.exchange.project_file import (
    ChangedElsewhereError,
    backup_of,
    is_project,
    load_project,
    save_project,
)
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.tables import OrderLine, Supply
from foundryplanner.planning.advice.scenarios import with_book
from foundryplanner.planning.book.plant import with_extra_day, with_more_heats
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_book, small_project
from tests.solver.helpers import random_shop


def full_project():
    """Something in every part. `version-1.fplan` was saved from it."""
    project = small_project(foundry_name="Fundição <São João>")
    closed = close_day(project, keep_days=1)
    book = with_extra_day(with_more_heats(closed.book, "F1", 2), day(5))
    return replace(
        closed,
        plan=project.plan,
        out_of_date=True,
        locks=Locks(closed.locks.heats, (day(1),), (MustShip("4712", day(1), day(2)),)),
        scenarios=(replace(with_book(closed, Scenario("Saturday", method="preview"), book), plan=project.plan),),
        taken_off=project.book.orders[:1],
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "shop.fplan"


def test_a_file_of_version_1_opens_whole():
    assert load_project(Path(__file__).with_name("version-1.fplan")).project == full_project()


@pytest.mark.parametrize("seed", range(20))
def test_any_book_comes_back(path, seed):
    project = replace(full_project(), book=random_shop(seed).book)
    save_project(path, project)
    assert load_project(path).project == project


def test_half_typed_cells_are_kept(path):
    orders = [OrderLine(None, "BODY", "many", "2027-02-31"), OrderLine("1", "=A1", 1.5, None, priority=None)]
    project = Project(small_book(orders=orders, shift_start="dawn", start_date=None))
    save_project(path, project)
    assert load_project(path).project == project


def test_a_project_is_known_by_its_content(tmp_path):
    save_project(tmp_path / "next.json", Project())
    assert is_project(tmp_path / "next.json") and not is_project(Path(__file__))


def test_the_save_before_is_kept_and_named_when_the_file_is_damaged(path):
    save_project(path, small_project())
    save_project(path, full_project())
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=r"is damaged.*shop\.fplan\.bak"):
        load_project(path)
    assert load_project(backup_of(path)).project == small_project()


def test_a_newer_format_is_refused(path):
    path.write_text('{"format": "FoundryPlanner project", "version": 99, "anything": []}')
    with pytest.raises(InputError, match="newer FoundryPlanner"):
        load_project(path)


def test_someone_elses_save_is_not_overwritten(path):
    mine = save_project(path, small_project())
    theirs = small_project(supplies=[Supply("S1", 999.0)])
    save_project(path, theirs)
    with pytest.raises(ChangedElsewhereError):
        save_project(path, full_project(), expect=mine)
    assert load_project(path).project == theirs


@pytest.mark.parametrize(("number", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")])
def test_a_failed_save_loses_nothing(path, monkeypatch, number, cause):
    def fail(_descriptor):
        raise OSError(number, "")

    save_project(path, small_project())
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(WriteError, match=cause):
        save_project(path, full_project())
    assert list(path.parent.iterdir()) == [path] and load_project(path).project == small_project()
