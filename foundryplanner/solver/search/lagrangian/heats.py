"""The subproblem of an alloy, compiled: how much to melt by each evening, and what that metal goes to.

Each evening is a knapsack, and the heats so far are a shortest path over the evenings.
The path is sought with the knapsacks' linear bounds, which are replaced by exact values where it passes.
"""

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.search.compiling import allocating, compiled

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]
_FITS = 1e-6  # kg
_NODES = 3000  # for a knapsack, after which its linear bound stands


@compiled
def _knapsack(worth: Floats, kg: Floats, room: float, tolerance: float, taken: Floats, stack: Numbers) -> float:
    """At least the most worth that fits. The items are in order of density.

    It takes them greedily, and then drops or adds ever further from the first that did not fit (Pisinger, 1995).
    """
    count, split, total = len(worth), 0, 0.0
    while split < count and kg[split] <= room + _FITS:
        room, total, split = room - kg[split], total + worth[split], split + 1
    for item in range(count):
        taken[item] = item < split
    if split == count:
        return total
    share, linear = room / kg[split], total + room * worth[split] / kg[split]
    best, best_depth, depth, dropping, adding = total, 0, 0, split - 1, split
    for _ in range(_NODES):
        if room >= -_FITS and total > best:
            best, best_depth = total, depth
            for at in range(depth):
                stack[at, 2] = stack[at, 0]
        item = adding if room >= -_FITS else dropping
        if 0 <= item < count and total + room * worth[item] / kg[item] > best + tolerance:
            stack[depth, 0], stack[depth, 1] = item, adding + dropping - item
            sign, other, depth = 1 if item >= split else -1, stack[depth, 1], depth + 1
            room, total = room - sign * kg[item], total + sign * worth[item]
        elif depth:
            item, other, depth = stack[depth - 1, 0], stack[depth - 1, 1], depth - 1
            sign = 1 if item >= split else -1
            room, total = room + sign * kg[item], total - sign * worth[item]
        else:
            for at in range(best_depth):
                taken[stack[at, 2]] = 1 - taken[stack[at, 2]]
            return float(min(linear, best + tolerance))
        dropping, adding = min(item + sign, other), max(item + sign, other)
    taken[split] = share
    return float(linear)


@compiled
def _linear_bounds(worth: Floats, kg: Floats, capacity: float, bounds: Floats) -> None:
    """For each number of heats."""
    item, total, filled = 0, 0.0, 0.0
    for heats in range(len(bounds)):
        room = heats * capacity + _FITS
        while item < len(worth) and filled + kg[item] <= room:
            total, filled, item = total + worth[item], filled + kg[item], item + 1
        bounds[heats] = total + ((room - filled) * worth[item] / kg[item] if item < len(worth) else 0.0)


@compiled
def _shortest_path(
    values: Floats, prices: Floats, setup: float, costs: Floats, sources: Numbers, path: Numbers
) -> float:
    """`values` are by evening and heats so far, and `prices` are those of a heat in each period."""
    horizon, size = values.shape
    for heats in range(size):
        costs[heats] = np.inf if heats else 0.0
    for period in range(horizon):
        least, source = np.inf, 0  # over fewer heats, less the price of as many
        for heats in range(size):
            staying, melting = costs[heats], least + prices[period] * heats + setup
            sources[period, heats] = heats if staying <= melting else source
            costs[heats] = min(staying, melting) - values[period, heats]
            if staying - prices[period] * heats < least:
                least, source = staying - prices[period] * heats, heats
    last = 0
    for heats in range(size):
        last = heats if costs[heats] < costs[last] else last
    cost = costs[last]
    for period in range(horizon - 1, -1, -1):
        path[period], last = last, sources[period, last]
    return float(cost)


@allocating
def cheapest_heats(
    worth: Floats, kg: Floats, prices: Floats, terms: Floats, fixed: Numbers, taken: Floats, path: Numbers
) -> float:
    """The least cost of heats less the worth of what they take, or a little below. It writes `taken` and `path`.

    `worth`, `kg` and `taken` are by evening and item, in order of density. `terms` are a heat's kg, the most heats, the
    cost of a period with heats, and the knapsacks' tolerance. `fixed` holds the start of the path.
    """
    capacity, size, setup, tolerance = terms[0], int(terms[1]) + 1, terms[2], terms[3]
    horizon, count = worth.shape
    values, exact = np.empty((horizon, size)), np.zeros((horizon, size), np.bool_)
    costs, sources, stack = np.empty(size), np.empty((horizon, size), np.int64), np.empty((count + 1, 3), np.int64)
    wanted, packed = np.zeros(horizon, np.int64), np.full(horizon, -1)  # items of any worth; the heats behind `taken`
    for period in range(horizon):
        while wanted[period] < count and worth[period, wanted[period]] > 0:
            wanted[period] += 1
        _linear_bounds(worth[period, : wanted[period]], kg[period], capacity, values[period])
        for heats in range(size if period < len(fixed) else 0):
            values[period, heats] = values[period, heats] if heats == fixed[period] else -np.inf
    settled, cost = False, 0.0
    while not settled:
        settled, cost = True, _shortest_path(values, prices, setup, costs, sources, path)
        for period in range(horizon):
            heats = path[period]
            if packed[period] != heats:
                items = worth[period, : wanted[period]]
                values[period, heats] = _knapsack(items, kg[period], heats * capacity, tolerance, taken[period], stack)
                settled = settled and exact[period, heats]
                exact[period, heats], packed[period] = True, heats
    return cost


def example() -> tuple[object, ...]:
    """Arguments from which the compiler takes the types."""
    table, row, numbers = np.zeros((0, 0)), np.zeros(0), np.zeros(0, np.int64)
    return table, table, row, row, numbers, table, numbers
