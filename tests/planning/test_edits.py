import datetime as dt
from dataclasses import replace

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Pour
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime, Shift, Supply
from foundryplanner.planning.advice.effects import with_effects
from foundryplanner.planning.dates.outlook import outlook
from foundryplanner.planning.editing.edits import Editor
from foundryplanner.planning.editing.holding import with_lines_changed
from foundryplanner.planning.editing.locking import toggled_day, toggled_heat
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project
from tests.planning.shops import made_up_limit

BODIES, CAPS, RINGS = small_project().plan.heats


def editor(locks=None, **changes):
    return analyse(replace(small_project(**changes), locks=locks or Locks())).editor


def layout(trial):
    return [(each.date, each.start_minute, each.pours[0].item) for each in trial.plan.heats]


def test_a_heat_moves_to_another_day_and_the_cost_is_told():
    trial = editor().move(CAPS, day(1), "F1", 10)
    assert layout(trial) == [(day(0), 0, "BODY"), (day(1), 0, "CAP"), (day(1), 60, "RING")]
    assert str(trial) == "Allowed. It costs 96 more."


def test_on_a_full_day_two_heats_change_places():
    trial = editor().move(RINGS, day(0), "F1", 90)
    assert "change places" in str(trial) and layout(trial)[1:] == [(day(0), 60, "RING"), (day(1), 0, "CAP")]


def test_others_go_round_a_locked_heat():
    trial = editor(Locks((CAPS,)), supplies=[Supply("S1", 180.0)]).move(RINGS, day(0), "F1", 5)
    assert layout(trial) == [(day(0), 0, "RING"), (day(0), 60, "CAP"), (day(0), 120, "BODY")]


def test_as_many_pieces_move_as_fit():
    trial = editor().pour("RING", 4, RINGS, CAPS)
    assert [each.pours for each in trial.plan.heats[1:]] == [(Pour("CAP", 3), Pour("RING", 3)), (Pour("RING", 1),)]


def test_refusals_say_why():
    assert "CAP is poured from CF8M" in editor().pour("CAP", 1, CAPS, BODIES).refusal
    assert "after the shift" in editor().change(RINGS, replace(RINGS, date=day(0), start_minute=200)).refusal
    assert "is locked" in editor(Locks((CAPS,))).change(CAPS, None).refusal
    assert "Tue 2 Mar is locked" in editor(Locks(days=(day(1),))).move(CAPS, day(1), "F1", 0).refusal
    must = Locks(must_ship=(MustShip("4711", day(0), day(0)),))
    assert "4711 must ship by Mon 1 Mar" in editor(must).change(CAPS, None).refusal


def test_a_removed_heat_is_suggested_again():
    without = analyse(replace(small_project(), plan=editor().change(RINGS, None).plan))
    assert [(share.item, share.quantity) for share in without.unplanned] == [("RING", 4)]
    assert without.editor.suggested_pours("CF8M", "F1", 1) == RINGS.pours
    assert without.editor.change(None, heat(1, 500, "CF8M", RING=4)).plan.heats == small_project().plan.heats


def test_unlocking_a_heat_opens_its_day():
    locks = toggled_day(Locks(), small_project().plan, day(0))
    assert locks == Locks((BODIES, CAPS), (day(0),))
    assert toggled_heat(locks, CAPS) == Locks((BODIES,))


def editor_of(shop, heats, locks=None):
    plan = dispatch(shop, heats)
    return Editor(shop, plan, evaluate(shop, plan), locks or Locks())


def test_heats_go_round_a_break_and_not_into_downtime():
    hours = [("Mon", 5, 7), ("Mon", 9, 10), ("Tue", 6, 8)]
    shifts = [Shift("S1", weekday, dt.time(start), dt.time(end)) for weekday, start, end in hours]
    book = small_book(shifts=shifts, shift_start=dt.time(6))
    trial = editor_of(Shop(book), [BODIES, RINGS, replace(CAPS, start_minute=180)])
    assert layout(trial.move(RINGS, day(0), "F1", 400)) == [
        (day(0), -60, "BODY"),
        (day(0), 0, "CAP"),
        (day(0), 180, "RING"),
    ]
    down = Shop(replace(book, downtime=(Downtime("F1", day(1), day(1)),)))
    assert "the furnace is down" in editor_of(down, [BODIES]).move(BODIES, day(1), "F1", 30).refusal


def test_a_made_up_limit_bounds_what_is_moved_and_suggested():
    shop = Shop(small_book(), (made_up_limit({"RING": {0: 1.0}, "CAP": {0: 1.0}}, 4),))
    limited = editor_of(shop, [BODIES, CAPS, RINGS])
    assert limited.pour("RING", 4, RINGS, CAPS).heat.pours == (Pour("CAP", 3), Pour("RING", 1))
    assert limited.move(CAPS, day(1), "F1", 100).plan is None
    assert editor_of(shop, [BODIES, CAPS]).suggested_pours("CF8M", "F1", 0) == (Pour("RING", 1),)


def judged(editor, trial):
    return with_effects(trial, editor, outlook(editor.shop, editor.plan, editor.locks))


def test_a_change_names_the_orders_that_it_helps_and_makes_late_beyond_the_horizon():
    book = small_book()
    items = tuple(replace(item, finishing_days=10) for item in book.items)
    orders = tuple(replace(line, due_date=day(14)) for line in book.orders)
    far = editor_of(Shop(replace(book, items=items, orders=orders)), [BODIES, CAPS, RINGS])
    assert judged(far, far.move(RINGS, day(0), "F1", 90)).effects == "It helps 4712. It makes 4711 late."
    bound = replace(far, locks=Locks(must_ship=(MustShip("4711", day(14), day(14)),)))
    assert "4711 must ship by Mon 15 Mar" in judged(bound, bound.move(RINGS, day(0), "F1", 90)).refusal


def test_a_held_order_leaves_the_plan_and_the_rest_stays():
    held = with_lines_changed(small_project(), [("4712", day(1))], hold=True)
    assert held.plan.heats == (BODIES, CAPS)
    assert evaluate(Shop(held.book), held.plan).valid
    locked = replace(small_project(), locks=Locks((RINGS,)))
    assert with_lines_changed(locked, [("4712", day(1))], hold=True).plan is locked.plan
