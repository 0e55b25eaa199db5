from dataclasses import replace

from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Changeover, Downtime, Furnace, Item, MouldsOnHand, OrderLine
from foundryplanner.planning.editing.amending import amendment
from tests.books import day, heat, small_book

KEPT = Locks((heat(0, 0, "GG25", BODY=3), heat(0, 60, "CF8M", CAP=3)), (day(0),))


def amended(locks=KEPT, **changes):
    return amendment(Shop(small_book(**changes)), locks)


def test_heats_that_can_be_kept_need_no_change():
    assert amended() is None


def test_a_pour_that_no_order_needs_is_cut_and_the_day_stays_locked():
    found = amended(orders=[OrderLine("1", "BODY", 2, day(0)), OrderLine("1", "CAP", 3, day(0))])
    assert found.locks == Locks((heat(0, 0, "GG25", BODY=2), KEPT.heats[1]), (day(0),))
    assert found.reasons == ("Mon 1 Mar, F1, heat of GG25: 2 of BODY instead of 3, as the orders need no more.",)


def test_a_pour_is_cut_to_the_moulds_that_were_made():
    items = [Item("BODY", "GG25", 30.0, moulding_days=1), *small_book().items[1:]]
    found = amended(items=items, count_moulds=True, moulds_on_hand=[MouldsOnHand("BODY", 1)])
    assert found.locks.heats[0] == heat(0, 0, "GG25", BODY=1)
    assert "the limit “Moulds of BODY” allows no more" in found.reasons[0]


def test_a_day_that_loses_its_heats_is_opened():
    found = amended(downtime=[Downtime("F1", day(0), day(0))])
    assert found.locks == Locks()
    assert found.reasons[0] == "Mon 1 Mar, F1, heat 1: the furnace is down, so the heat goes."


def test_a_forbidden_change_of_alloy_counts_only_where_no_heat_can_go_between():
    rules = {
        "furnaces": [Furnace("F1", 100.0, 60.0, "S1", last_alloy="GG25")],
        "changeovers": [Changeover("GG25", "CF8M", forbidden=True)],
    }
    second = Locks(KEPT.heats[1:])
    assert amended(second, **rules) is None
    assert amended(replace(second, days=(day(0),)), **rules).locks == Locks()
    assert amended(Locks(KEPT.heats), **rules).locks == Locks(KEPT.heats[:1])
