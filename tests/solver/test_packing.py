import itertools
import random

import pytest

from foundryplanner.solver.bins import Bins, Mould, weight
from foundryplanner.solver.knapsack import fullest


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
