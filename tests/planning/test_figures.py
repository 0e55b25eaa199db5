from dataclasses import replace

from foundryplanner.model.tables import Item
from foundryplanner.planning.views import figures
from foundryplanner.planning.views.analysis import analyse
from tests.books import small_book, small_project


def test_the_charts_figures_for_a_plan_without_its_second_heat():
    editor = analyse(project := small_project()).editor
    found = analyse(replace(project, plan=editor.change(project.plan.heats[1], None).plan))
    assert figures.overdue_kg(found.shop, found.project.plan) == [90, 90]
    assert figures.furnace_kg(found.shop, found.evaluation) == ([90, 80], [10, 20])


def test_a_cycle_is_moulded_before_it_is_poured_and_finished_after():
    items = [Item("BODY", "GG25", 30.0, finishing_days=3), *small_book().items[1:]]
    found = analyse(small_project(items=items, period_days=2, horizon_days=6))
    cycle = figures.cycles(found.shop, found.evaluation)[0]
    assert (cycle.moulding, cycle.pouring, cycle.finishing, cycle.kg) == (range(-2, 0), range(2), range(4), 120)
