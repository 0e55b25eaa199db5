from dataclasses import replace

import pytest
from PySide6.QtWidgets import QWidget

from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import FinishingLot, Furnace, Item, MouldsOnHand, Shift
from foundryplanner.planning.advice.assumptions import assumptions
from foundryplanner.planning.charge.changeovers import doubtful_pairs, with_forbidden
from foundryplanner.planning.dates.promise import new_item
from foundryplanner.sample import sample_book
from foundryplanner.ui.setup.dialog import SetUpDialog
from foundryplanner.ui.setup.steps import LAST
from foundryplanner.ui.shell.bars.attention import Lead
from tests.books import day, small_book, small_project
from tests.ui.driving import answering, attention, click, open_project, settle

FURNACES, HOURS, MOULDS, FINISHING, ALLOYS, IN_PROGRESS = range(LAST)


@pytest.fixture
def start(qtbot):
    parent = QWidget()
    qtbot.addWidget(parent)

    def call(project, page=0):
        steps = SetUpDialog(parent).steps
        steps.start(project, page)
        return steps

    yield call


def new_shop():
    return Project(small_book(furnaces=[], supplies=[], objective="rolling"))


def paste(form, text):
    form.rows[-1][0].block_pasted.emit(text)


def test_a_shop_that_skips_every_question_can_be_planned_and_is_told_what_is_assumed(start):
    steps = start(new_shop())
    for _page in range(LAST):
        steps.skip.click()
    shop = checked_shop(steps.project.book)
    assert (shop.settings.late_scrap_percent, shop.settings.finishing_spread_days) == (75, 1)
    assert [each.warning for each in assumptions(shop) if each.warning] == ["The furnace is a guess"]


def test_the_answers_describe_a_whole_shop_and_hold_for_later_parts(start):
    steps = start(new_shop())
    paste(steps.question.furnaces, "A\t750\t100\t300\nB\t400\t70\t150\ta\nC\t100\t30")
    steps.go_to(HOURS)
    steps.question.week.hours["A"][0].setText("6-22")
    steps.question.week.same.click()
    steps.question.holidays.append({"date": day(3)})
    steps.go_to(MOULDS)
    steps.question.most.setText("190")
    steps.question.days.setText("1")
    paste(steps.question.flasks, "Small\t400\t20\t1\nLarge\t45\t\t2")
    steps.go_to(FINISHING)
    steps.question.days.setText("10")
    steps.question.scrap.setText("4")
    steps.go_to(ALLOYS)
    steps.question.cost.setText("200")
    steps.go_to(IN_PROGRESS)
    paste(steps.question.moulds, "CAP\t2")
    paste(steps.question.lots, f"RING\t1\t{day(2)}")
    steps.go_to(LAST)

    book = steps.project.book
    assert [row.supply for row in book.furnaces] == ["A", "A", "C"]
    assert [(row.supply, row.minutes_per_day) for row in book.supplies] == [("A", 960), ("C", 480)]
    assert [(row.flask, row.cooling_days) for row in book.items] == [("Large", 2), ("Small", 1), ("Small", 1)]
    assert (book.moulds_on_hand, book.finishing) == ((MouldsOnHand("CAP", 2),), (FinishingLot("RING", 1, day(2)),))
    later = new_item(book, "NEW", "GG25", 5.0)
    assert (later.finishing_days, later.scrap_percent, later.moulding_days, later.flask) == (10, 4, 1, "Small")
    shop = checked_shop(replace(book, items=(*book.items, later)))
    assert next(each for each in limits_of(shop) if each.name == "moulds_per_day").usage["NEW"] == {-1: 1}
    assert shop.forbidden("A", "CF8M", "GG25") and shop.changeover_cost("A", "Wash", "GG25") == 200
    assert assumptions(shop) == []


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ("A\tbig\t60", "Row 1: Capacity “big”"),
        ("A\t100\t60\nA\t100\t60", "“A” is listed twice."),
        ("A\t100\t60\t\tB", "“B”, which is not in this list"),
        ("A\t100\t60\t\t\tGG20", "GG20"),
    ],
)
def test_a_wrong_answer_says_why_and_keeps_its_page(start, typed, fault):
    steps = start(new_shop())
    paste(steps.question.furnaces, typed)
    steps.go_to(HOURS)
    assert steps.at == FURNACES and fault in steps.fault.text()


def test_furnaces_that_change_names_keep_their_heats_hours_and_other_cells(start):
    shift = Shift("S1", "Mon", *(small_book().settings.shift_start.replace(hour=hour) for hour in (6, 12)))
    furnaces = [Furnace("F1", 100.0, 60.0, "S1", heat_cost=7.0), Furnace("F2", 50.0, 60.0, "S1")]
    steps = start(small_project(furnaces=furnaces, shifts=[shift]))
    first, second, _blank = steps.question.furnaces.rows
    first[0].setText("F2")
    second[0].setText("F1")
    second[4].clear()
    steps.go_to(LAST)
    book = steps.project.book
    assert [(row.furnace, row.supply, row.heat_cost) for row in book.furnaces] == [("F2", "S1", 7), ("F1", "F1", 0)]
    assert book.shifts == (shift, replace(shift, supply="F1"))
    assert {heat.furnace for heat in steps.project.plan.heats} == {"F2"}


def test_a_part_keeps_a_figure_of_its_own(start):
    items = [replace(item, finishing_days=days) for item, days in zip(small_book().items, (10, 15, 10), strict=True)]
    steps = start(Project(small_book(items=items)), FINISHING)
    steps.question.days.setText("12")
    steps.go_to(LAST)
    assert [item.finishing_days for item in steps.project.book.items] == [12, 15, 12]


def test_paging_through_a_shop_that_is_set_up_changes_nothing(start):
    book = sample_book()
    book = with_forbidden(book, [(row.from_alloy, row.to_alloy) for row in book.changeovers if row.forbidden])
    steps = start(Project(book))
    for page in range(1, LAST + 1):
        steps.go_to(page)
    assert steps.at == LAST and steps.project.book == book


def test_on_reopening_a_proposed_pair_waits_until_it_is_decided(start):
    book = small_book(changeovers=[])
    steps = start(Project(book), ALLOYS)
    steps.go_to(LAST)
    assert doubtful_pairs(book) and steps.project.book == book
    steps.go_to(ALLOYS)
    steps.question.take_proposed.click()
    steps.go_to(LAST)
    forbidden = [(row.from_alloy, row.to_alloy) for row in steps.project.book.changeovers if row.forbidden]
    assert forbidden == doubtful_pairs(book)


def test_the_top_line_leads_to_what_is_assumed(qtbot, window):
    def count_the_moulds(dialog):
        dialog.steps.go_to(IN_PROGRESS)
        dialog.steps.question.counted.setChecked(True)
        click(dialog.finish)

    items = [Item("BODY", "GG25", 30.0, moulding_days=1), *small_book().items[1:]]
    open_project(qtbot, window, small_project(items=items))
    assert "2 assumptions to check" in attention(window)
    with answering(count_the_moulds):
        click(window.workspace.headline.chips[Lead.SET_UP])
    settle(qtbot, window)
    assert window.document.project.book.settings.count_moulds
