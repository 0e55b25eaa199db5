from dataclasses import replace

from foundryplanner.model.plan import Locks, MustShip, Pour
from foundryplanner.model.tables import Supply
from foundryplanner.planning.editing.locking import toggled_day, toggled_heat
from foundryplanner.planning.views.analysis import analyse
from tests.books import day, heat, small_project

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
    assert trial.swapped and layout(trial)[1:] == [(day(0), 60, "RING"), (day(1), 0, "CAP")]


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
    assert without.editor.suggested_pours("CF8M", "F1") == RINGS.pours
    assert without.editor.change(None, heat(1, 500, "CF8M", RING=4)).plan.heats == small_project().plan.heats


def test_unlocking_a_heat_opens_its_day():
    locks = toggled_day(Locks(), small_project().plan, day(0))
    assert locks == Locks((BODIES, CAPS), (day(0),))
    assert toggled_heat(locks, CAPS) == Locks((BODIES,))
