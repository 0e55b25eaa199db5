"""The planner has the last word: drops that make room, limits that are overruled, and locks that need free heats."""

import datetime as dt
from dataclasses import replace

import pytest

from foundryplanner.exchange.project_format import decode, encode
from foundryplanner.model.evaluation.accepting import overruled_limits
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, State
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Alloy, Downtime, Flask, Item, MouldsOnHand, Operation, Routing, Supply
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.planning.editing.amending import amendment
from foundryplanner.planning.editing.locking import with_locks
from foundryplanner.planning.editing.today import ticked
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.problem.locks import keepable
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book, small_project
from tests.solver.helpers import run_here

BODIES, CAPS, RINGS = small_project().plan.heats
BODY, CAP, RING = small_book().items
SOFT_LIMITS = {
    "5 min after the shift": {"supplies": [Supply("S1", 115.0)]},
    "7 box flasks are needed": {
        "items": [BODY, replace(CAP, flask="box"), replace(RING, flask="box")],
        "flasks": [Flask("box", 5)],
    },
    "Fettling is 20 min over": {
        "operations": [Operation("Fettling", stage="Finishing", minutes_per_day=50.0)],
        "routings": [Routing("CAP", "Fettling", 10.0), Routing("RING", "Fettling", 10.0)],
    },
}


def project_of(book, heats, locks=None):
    return Project(book, dispatch(Shop(book), heats), locks=locks or Locks())


def made(project, trial):
    return replace(project, plan=trial.plan, locks=trial.locks)


def overruled(limit):
    """Three days, with the rings dropped after the caps on the second."""
    book = small_book(horizon_days=3, **SOFT_LIMITS[limit])
    rings = replace(RINGS, date=day(2))
    project = project_of(book, [BODIES, replace(CAPS, date=day(1), start_minute=0), rings])
    trial = analyse(project).editor.move(rings, day(1), "F1", 100)
    assert trial.plan is None and limit in str(trial) and "do it anyway" in str(trial)
    return made(project, trial.anyway)


@pytest.mark.parametrize("limit", SOFT_LIMITS)
def test_an_overruled_heat_holds_through_saving_closing_and_optimising(limit):
    project = decode(encode(overruled(limit)))
    (marked,) = project.locks.heats
    assert (marked.state, marked.date, marked.pours) == (State.OVERRULED, day(1), RINGS.pours)
    seen = analyse(project)
    assert seen.forecast.dates["4712", day(1)] == day(1)
    assert limit in overruled_limits(seen.shop, seen.evaluation, marked)[0]
    closed = close_day(project)
    shop = Shop(closed.book)
    assert amendment(shop, closed.locks) is None
    assert keepable(shop, closed.locks) == (closed.locks, [])
    assert marked in run_here(preview, shop, locks=closed.locks)[0].plan.heats
    poured = ticked(replace(closed, plan=dispatch(shop, project.plan.heats[1:])), marked, True)
    assert evaluate(shop, poured.plan).valid
    assert ticked(poured, poured.locks.heats[0], False).locks == closed.locks


def test_a_pattern_can_be_hurried_but_not_used_before_it_is_there():
    def dropped(**pattern):
        project = project_of(small_book(items=[BODY, CAP, replace(RING, **pattern)]), [BODIES])
        return project, analyse(project).editor.change(None, replace(RINGS, date=day(0), start_minute=60))

    project, trial = dropped(moulds_per_day=2.0)
    after = made(project, trial.anyway)
    assert trial.anyway.heat in run_here(preview, Shop(after.book), locks=after.locks)[0].plan.heats
    assert not dropped(pattern_date=day(1))[1].is_possible


def test_what_cannot_be_stays_refused():
    editor = analyse(small_project()).editor
    assert not editor.change(RINGS, heat(0, 120, "CF8M", BODY=1)).is_possible
    assert not editor.change(CAPS, heat(0, 120, "CF8M", CAP=3, RING=4)).is_possible
    stop = Downtime("F1", day(0), day(0), from_time=dt.time(9), to_time=dt.time(12))
    late = replace(RINGS, date=day(0), start_minute=120)
    assert editor.change(RINGS, late).anyway
    assert not analyse(small_project(downtime=[stop])).editor.change(RINGS, late).is_possible


def test_unlocking_takes_the_overruling_back_and_so_does_a_move_to_where_it_fits():
    project = overruled("5 min after the shift")
    assert not analyse(with_locks(project, Locks())).evaluation.valid
    trial = analyse(project).editor.move(project.locks.heats[0], day(2), "F1", 30)
    assert trial.heat.state is State.PLANNED and trial.locks == Locks()


def test_overruling_one_heat_does_not_lift_the_limit_for_the_next():
    project = overruled("7 box flasks are needed")
    fewer = analyse(project).editor.pour("CAP", 2, project.plan.heats[1], None)
    again = analyse(made(project, fewer)).editor.pour("CAP", 2, None, fewer.heat)
    assert again.plan is None and again.anyway


def test_a_drop_on_a_full_day_sends_another_heat_to_the_next():
    trial = analyse(small_project()).editor.move(RINGS, day(0), "F1", -5)
    assert [(each.date, each.pours) for each in trial.plan.heats] == [
        (day(0), RINGS.pours),
        (day(0), BODIES.pours),
        (day(1), CAPS.pours),
    ]
    assert "Mon 1 Mar, F1, heat 2 moves to Tue 2 Mar" in str(trial)


def test_a_full_heat_gives_up_a_mould_where_a_drop_brings_it_a_change_of_alloy():
    book = small_book(alloys=[Alloy("GG25"), Alloy("CF8M", setup_loss_kg=15.0)])
    full = heat(0, 60, "CF8M", CAP=1, RING=4)
    editor = analyse(project_of(book, [heat(0, 0, "CF8M", CAP=2), full])).editor
    trial = editor.move(full, day(0), "F1", 0)
    assert trial.heat == heat(0, 0, "CF8M", RING=4) and "gives up 1 × CAP" in str(trial)
    assert not editor.change(full, replace(full, start_minute=-1)).is_possible


def test_a_drop_after_the_last_heat_offers_overtime_or_room():
    trial = analyse(small_project()).editor.move(RINGS, day(0), "F1", 130)
    assert trial.anyway.heat.start_minute == 120 and trial.with_room.heat.start_minute == 60


def waiting_moulds(**changes):
    """Three bodies wait in three of four flasks, so four rings can be moulded only once they are poured."""
    items = [Item("BODY", "GG25", 30.0, flask="box"), CAP, Item("RING", "CF8M", 20.0, flask="box")]
    return small_book(items=items, flasks=[Flask("box", 4)], moulds_on_hand=[MouldsOnHand("BODY", 3)], **changes)


def test_a_lock_is_kept_with_the_free_heat_that_empties_its_flasks():
    shop = Shop(waiting_moulds())
    plan = dispatch(shop, [BODIES, CAPS, RINGS])
    locks = Locks((RINGS,))
    assert keepable(shop, locks, standing=plan) == (Locks((RINGS, BODIES)), [])
    assert amendment(shop, locks, plan) is None
    assert RINGS in run_here(preview, shop, locks=Locks((RINGS, BODIES)))[0].plan.heats


def test_a_lock_must_change_once_nothing_can_empty_its_flasks():
    shop = Shop(waiting_moulds(downtime=[Downtime("F1", day(0), day(0))]))
    found = amendment(shop, Locks((RINGS,)), dispatch(shop, [BODIES, CAPS, RINGS]))
    assert found.locks.heats == (heat(1, 0, "CF8M", RING=1),)


def test_removing_the_heat_that_empties_flasks_cuts_a_later_one_or_overrules_it():
    project = project_of(waiting_moulds(), [BODIES, CAPS, RINGS])
    trial = analyse(project).editor.change(BODIES, None)
    assert "7 box flasks are needed" in trial.refusal
    assert trial.with_room.plan.heats[-1] == heat(1, 0, "CF8M", RING=1)
    assert "1 of RING instead of 4" in trial.with_room.outcome
    assert trial.anyway.locks.heats == (replace(RINGS, state=State.OVERRULED),)
    assert evaluate(Shop(project.book), trial.anyway.plan).valid
