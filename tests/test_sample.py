import datetime as dt

import pytest

from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import validate
from foundryplanner.sample import sample_book
from tests.books import day


def test_the_sample_has_no_problems():
    assert validate(sample_book()) == []


def test_its_dates_move_with_today():
    saturday, week_later = sample_book(day(-2)), sample_book(day(7))
    assert saturday.settings.start_date == day(0)
    moves = {new.due_date - old.due_date for old, new in zip(saturday.orders, week_later.orders, strict=True)}
    assert moves == {dt.timedelta(7)}


@pytest.mark.parametrize("today", [dt.date(2026, 12, 21), dt.date(2026, 12, 25), dt.date(2027, 1, 1)])
def test_the_sample_neither_melts_nor_ships_on_christmas_or_new_year(today):
    book = sample_book(today)
    dates = {*Shop(book).calendar.days, *(line.due_date for line in book.orders if line.due_date >= today)}
    assert not dates & {dt.date(2026, 12, 25), dt.date(2027, 1, 1)} and validate(book) == []
