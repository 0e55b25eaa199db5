"""Filling one heat with whole moulds."""

import math
from collections.abc import Sequence

_MOST_STEPS = 1 << 17


def grams(kg: float) -> int:
    """A weight in whole grams, rounded up, so that what fits in grams fits in kg."""
    return max(1, math.ceil(kg * 1000 - 1e-6))


def room_in_grams(kg: float) -> int:
    """A capacity in whole grams, rounded down."""
    return max(0, math.floor(kg * 1000 + 1e-6))


def fullest(room: int, weights: Sequence[int], counts: Sequence[int]) -> list[int]:
    """How many of each weight fill the room best. Of equally full loads it takes one that favours earlier weights.

    A bounded knapsack on a bitset of reachable sums. Weights too fine for the bitset are rounded up.
    """
    if sum(weight * count for weight, count in zip(weights, counts, strict=True)) <= room:
        return list(counts)
    step = math.gcd(*weights)
    if room // step > _MOST_STEPS:
        step = math.ceil(room / _MOST_STEPS)
    limit = room // step
    mask = (2 << limit) - 1
    reachable = 1
    trail: list[tuple[int, int, int, int]] = []
    for index, weight in enumerate(weights):
        left = min(counts[index], room // weight)
        size = min(limit, math.ceil(weight / step))
        batch = 1
        while left > 0:
            batch = min(batch, left)
            trail.append((index, batch, size * batch, reachable))
            reachable = (reachable | reachable << size * batch) & mask
            left -= batch
            batch *= 2
        if reachable.bit_length() > limit:
            break
    taken = [0] * len(weights)
    total = reachable.bit_length() - 1
    for index, batch, size, before in reversed(trail):
        if not before >> total & 1:
            taken[index] += batch
            total -= size
    return taken
