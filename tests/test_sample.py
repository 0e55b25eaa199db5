import datetime as dt

from foundryplanner.model.validation import validate
from foundryplanner.sample import sample_book
from tests.books import day


def test_the_sample_has_no_problems():
    assert validate(sample_book()) == []


def test_its_dates_move_with_today():
    saturday, week_later = sample_book(day(-2)), sample_book(day(7))
    assert saturday.settings.start_date == day(0)
    moves = {new.due_date - old.due_date for old, new in zip(saturday.orders, week_later.orders, strict=True)}
    assert moves == {dt.timedelta(7)}
