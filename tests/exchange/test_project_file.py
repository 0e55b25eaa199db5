import datetime as dt
import enum
import json
import types
import typing
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from foundryplanner.exchange.project_file import is_project, load_project, save_project
from foundryplanner.exchange.project_format import VERSION, decode, encode
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.book.row_edits import RowEdit
from foundryplanner.model.columns import Kind
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.project import Project
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from tests.books import day, small_book

HERE = Path(__file__).parent
TEXT = st.text(max_size=6)
SIMPLE = {
    str: TEXT,
    int: st.integers(),
    float: st.floats(allow_nan=False, allow_infinity=False),
    bool: st.booleans(),
    dt.date: st.dates(),
    dt.time: st.times(),
    dt.datetime: st.datetimes(),
    types.NoneType: st.none(),
}
CELLS = {
    Kind.CODE: TEXT,
    Kind.TEXT: TEXT,
    Kind.CHOICE: TEXT,
    Kind.INTEGER: SIMPLE[int],
    Kind.NUMBER: SIMPLE[float],
    Kind.DATE: SIMPLE[dt.date],
    Kind.TIME: SIMPLE[dt.time],
    Kind.YES_NO: SIMPLE[bool],
    Kind.CODES: st.lists(TEXT, max_size=2).map(tuple),
    Kind.WEEKDAYS: st.lists(st.integers(0, 6), max_size=3).map(tuple),
}


def rows(table):
    """Each cell holds a value of its kind, its default, nothing, or text that did not parse."""
    cells = {name: CELLS[c.kind] | st.sampled_from([c.default, None]) | TEXT for name, c in table.columns.items()}
    return st.builds(table.row_type, **cells)


def some(strategy, most=2):
    return st.lists(strategy, max_size=most).map(tuple)


def any_of(kind):
    """Follows the annotations, so that a new field or table is covered without a change here."""
    if kind in SIMPLE:
        return SIMPLE[kind]
    if kind is Book:
        return st.builds(Book, **{t.attribute: rows(t) if t is SETTINGS else some(rows(t), 1) for t in TABLES.values()})
    if kind is RowEdit:
        return st.one_of(st.builds(RowEdit, st.just(t.name), *[st.none() | rows(t)] * 2) for t in TABLES.values())
    if table := next((each for each in TABLES.values() if each.row_type is kind), None):
        return rows(table)
    if is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        parts = {f.name: any_of(hints[f.name]) for f in fields(kind) if f.name != "before_close"}
        return st.builds(kind, **parts)
    arguments = typing.get_args(kind)
    if typing.get_origin(kind) is tuple:
        return some(any_of(arguments[0])) if arguments[-1] is ... else st.tuples(*map(any_of, arguments))
    if isinstance(kind, enum.EnumType):
        return st.sampled_from(kind)
    if typing.get_origin(kind) is Mapping:
        return st.dictionaries(*map(any_of, arguments), max_size=2)
    assert typing.get_origin(kind) in (types.UnionType, typing.Union), kind
    return st.one_of(map(any_of, arguments))


@settings(derandomize=True, database=None, deadline=None, max_examples=20, suppress_health_check=list(HealthCheck))
@given(any_of(Project), st.none() | any_of(Project))
def test_any_project_comes_back(project, before_close):
    project = replace(project, before_close=before_close)
    assert decode(encode(project)) == project


def holds(now, then):
    """Whether every value of the stored JSON `then` is in `now`, which may have further keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("name", ["version-1.fplan"])
def test_a_released_file_opens_whole_and_is_saved_in_the_present_format(name, path):
    save_project(path, load_project(HERE / name).project)
    now = json.loads(path.read_bytes())
    assert now["version"] == VERSION
    assert holds(now["project"], json.loads((HERE / name).read_bytes())["project"])


def test_a_version_1_book_with_finishing_days_keeps_its_plans_and_loses_their_bounds():
    stored = json.loads((HERE / "version-1-finishing.fplan").read_bytes())["project"]
    more_time, no_finishing = stored["scenarios"]
    for part in (stored, stored["before_close"], more_time):
        assert part["plan"]["lower_bound"] > 0
        part["plan"]["lower_bound"] = None
    project = load_project(HERE / "version-1-finishing.fplan").project
    assert holds(json.loads(encode(project))["project"], stored)
    assert project.scenarios[1].plan.lower_bound == no_finishing["plan"]["lower_bound"] == 35
    shop = checked_shop(project.book)
    assert shop.rolling and evaluate(shop, project.plan).valid


def test_a_rolling_book_of_version_2_opens_whole_but_for_its_bounds():
    stored = json.loads((HERE / "version-2.fplan").read_bytes())["project"]
    for part in (stored, stored["before_close"]):
        assert part["plan"]["lower_bound"] > 0
        part["plan"]["lower_bound"] = None
    project = load_project(HERE / "version-2.fplan").project
    assert holds(json.loads(encode(project))["project"], stored)
    assert evaluate(checked_shop(project.book), project.plan).valid


@pytest.mark.parametrize("name", ["version-1.fplan", "version-1-finishing.fplan", "version-2.fplan"])
def test_the_last_close_of_a_released_file_can_be_undone_and_made_again(name):
    project = load_project(HERE / name).project
    reopened = reopen_day(decode(encode(project)))
    assert reopened.history == project.history[:-1] and reopened.book.settings.start_date == project.history[-1].date
    assert evaluate(checked_shop(reopened.book), reopened.plan).valid
    again = close_day(reopened)
    assert (again.book.orders, again.book.items) == (project.book.orders, project.book.items)


def test_a_bound_that_this_version_stored_stays():
    project = load_project(HERE / "version-1-finishing.fplan").project
    assert decode(encode(replace(project, plan=replace(project.plan, lower_bound=7.0)))).plan.lower_bound == 7


def test_half_a_character_does_not_prevent_a_save():
    project = Project(small_book(orders=[OrderLine("1", "BODY", 1, day(0), "Açores \ud83d")]))
    assert decode(encode(project)).book.orders[0].customer == "Açores ?"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "shop.fplan"


def test_a_project_is_known_by_its_content(tmp_path):
    save_project(tmp_path / "next.json", Project())
    assert is_project(tmp_path / "next.json") and not is_project(Path(__file__))


def test_a_newer_format_is_refused(path):
    path.write_text('{"format": "FoundryPlanner project", "version": 99, "anything": []}')
    with pytest.raises(InputError, match="newer FoundryPlanner"):
        load_project(path)
