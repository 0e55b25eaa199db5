import itertools
import random

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.packing.bins import Bins, Mould, weight
from foundryplanner.solver.packing.knapsack import fullest
from foundryplanner.solver.search.preview import preview
from tests.books import day, small_book
from tests.solver.helpers import run_here


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsack_finds_the_fullest_load(seed):
    rng = random.Random(seed)
    weights, counts = [rng.randint(5, 60) for _ in range(4)], [rng.randint(0, 4) for _ in range(4)]
    loads = {
        taken: sum(w * n for w, n in zip(weights, taken, strict=True))
        for taken in itertools.product(*(range(count + 1) for count in counts))
    }
    assert loads[tuple(fullest(100, weights, counts))] == max(load for load in loads.values() if load <= 100)


def test_heavy_castings_three_to_a_heat_are_packed():
    rng, moulds = random.Random(1), {}
    for heat in range(30):
        first, second = rng.randint(380, 480), rng.randint(245, 255)
        moulds |= {Mould(size, 0, 0, f"{heat}-{n}"): 1 for n, size in enumerate((first, second, 980 - first - second))}
    bins = Bins([0] * 30, [1000] * 30)
    bins.change({}, moulds)
    assert bins.pack(200, 32, rng)
    assert max(map(weight, bins.loads)) <= 1000
    assert sum(map(weight, bins.loads)) == 30 * 980


def test_what_is_left_waiting_is_due_last():
    urgent, later = Mould(10, 0, 0, "urgent"), Mould(50, 0, 1, "later")
    bins = Bins([0, 1], [100, 100])
    bins.change({}, {urgent: 1, later: 4})
    assert not bins.pack(10, 32, random.Random(0))
    assert bins.waiting == {later: 1}


def pours(pieces, heats):
    """The preview's heats for so many pieces of each weight, due on one day with time for so many heats."""
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine(f"O{kg}", f"I{kg}", count, day(0)) for kg, count in pieces.items()],
        items=[t.Item(f"I{kg}", "A", kg) for kg in pieces],
        alloys=[t.Alloy("A")],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
        supplies=[t.Supply("S1", 60 * heats)],
    )
    plan = run_here(preview, checked_shop(book))[0].plan
    return sorted([(pour.item, pour.quantity) for pour in heat.pours] for heat in plan.heats)


def test_an_item_is_gathered_into_one_heat_where_that_costs_nothing():
    assert pours({30: 3, 10: 9}, heats=2) == [[("I10", 9)], [("I30", 3)]]


def test_no_heat_is_melted_that_the_others_can_do_without():
    assert len(pours({30: 3, 10: 9, 5: 3}, heats=6)) == 2
