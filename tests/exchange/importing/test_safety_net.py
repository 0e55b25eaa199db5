import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from foundryplanner.exchange.importing.book.totals import Totals, totals_of
from foundryplanner.model.tables import Furnace, Supply
from tests.books import small_book
from tests.exchange.importing.files import advice, faults, read
from tests.exchange.importing.reports import HEAD, LINES, OWED, owed, sheet

PLANT = replace(
    small_book(), orders=(), furnaces=(Furnace("F", 200.0, 120.0, "S"),), supplies=(Supply("S", 250.0),), changeovers=()
)


def doubts(rows, **options):
    return advice(rows, plant=PLANT, finishing_days=5, **options)


def test_the_totals():
    book = read(sheet(Due=[dt.date(2027, 2, 1), *(line[5] for line in LINES[1:])]), plant=PLANT).book
    assert totals_of(book) == Totals(3, 4, 1.662, 0.831, 0.25, 110, "BODY-50", deliveries=4)
    assert doubts(sheet()) == ""


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (sheet(Order=None, Quantity=None, Due=None), "read as a list of items"),
        ([HEAD], "filter is too narrow"),
        (sheet(Quantity=[0] * 4), "count as closed"),
        (sheet(Status=["Hold"] * 4), "Every line is on hold"),
        (sheet(Weight=[13500, 2500, 110000, 13500]), "grams or pounds"),
        (sheet(Weight=[0.0135, 0.0025, 0.11, 0.0135]), "in tonnes"),
        (sheet(Quantity=[5400, 3000, 660, 162]), "weeks of furnace time"),
        (sheet(Due=[dt.date(2027, 1, 18)] * 4), "100% of the lines are overdue. The date may be that of the order"),
    ],
)
def test_figures_that_are_hard_to_believe_get_their_likely_cause(rows, cause):
    assert cause in doubts(rows)


def test_a_shop_that_is_always_behind_is_told_once():
    rows = sheet(Due=[dt.date(2027, 1, 18)] * 4, Quantity=[5400, 3000, 660, 162])
    assert len(doubts(rows, answers=Path("answers.json")).splitlines()) == 2
    assert doubts(rows, answers=Path("answers.json")) == ""


def test_a_file_of_answers_remembers_them_and_yesterdays_totals():
    answers = Path("answers.json")

    def report(copies):
        head, *lines = sheet(Status=["O"] * 4, Weight=[13500, 2500, 110000, 13500], Qty=[1] * 4, Priority=[1, 2, 2, 3])
        return [head, *lines * copies]

    given = {"statuses": ("O=open",), "weight_unit": "g", "columns": ("quantity=E",), "priority": "rank"}
    assert owed(report(3), answers=answers, **given) == OWED * 3
    assert "there were 12 last time. The export may be filtered" in advice(report(1), answers=answers)
    assert owed(report(1), answers=answers) == OWED
    assert "--column quantity" in faults(report(1))
    answers.write_text("my notes")
    assert "not a file of answers" in faults(report(1), answers=answers) and answers.read_text() == "my notes"
