"""The shop's limits as the annealing's cells, and the uses that each item's moulds make of them."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.rules.limits import Limit
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.annealing.state import CELL, ON_HAND, POURING, STREAMS, USE, WAITING, Records

# A stream and its period; the period of the cell, the amount, and what is held.
_Use = tuple[int, int, int, float, float]
Table = NDArray[np.float64]


def limit_records(task: Task, items: Mapping[str, int]) -> tuple[NDArray[np.int64], Records, Records]:
    """The state's `use_first`, `uses` and `cells`. `items` numbers those that can be poured."""
    horizon = task.shop.horizon
    numbers: dict[tuple[Limit, int], int] = {}
    uses: list[list[tuple[int, float, float, bool]]] = [[] for _ in range(len(items) * len(STREAMS) * horizon)]
    for limit in task.limits:
        most = _most_taken(task, limit)
        for code in (code for code in limit.usage if code in items):
            for stream, when, period, amount, held in _uses(limit, code, horizon):
                if most < math.inf and most <= limit.ceiling(period):  # no plan fills it, and counting is slow
                    continue
                cell = numbers.setdefault((limit, period), len(numbers))
                key = (items[code] * len(STREAMS) + stream) * horizon + when
                uses[key].append((cell, amount, held, code not in limit.waiting))
    cells = np.zeros(len(numbers), CELL)
    for cell, (limit, period) in zip(cells, numbers, strict=True):
        holding = {code: each for code, each in limit.waiting.items() if each.held_until is not None}
        never_poured = sum(each.on_hand for code, each in holding.items() if code not in items)
        not_yet = sum(
            each.on_hand for code, each in holding.items() if code in items and period <= (each.held_until or 0)
        )
        cell["ceiling"] = limit.ceiling(period) - never_poured
        cell["base"] = limit.ceiling(period) - never_poured - not_yet
    first = np.cumsum([0, *map(len, uses)], dtype=np.int64)
    return first, np.array([use for each in uses for use in each], USE), cells


def _most_taken(task: Task, limit: Limit) -> float:
    """No plan takes more of the limit in one period. That is not worked out where moulds wait."""
    if limit.waiting:
        return math.inf
    most = 0.0
    for code, amounts in limit.usage.items():
        locked = task.locked_moulds[code].total() if code in task.locked_moulds else 0
        most += (task.moulds.get(code, 0) + locked) * sum(map(abs, amounts.values()))
    return most


def heat_limit_tables(task: Task, items: Mapping[str, int]) -> tuple[Table, Table]:
    """The state's `heat_usage` and `heat_ceilings`."""
    usage = np.zeros((len(items), len(task.heat_limits)))
    ceilings = np.zeros((len(task.shop.furnaces), len(task.heat_limits)))
    for column, limit in enumerate(task.heat_limits):
        usage[:, column] = [limit.takes(code) for code in items]
        ceilings[:, column] = [limit.ceiling(name) for name in task.shop.furnaces]
    return usage, ceilings


def likely_kg(task: Task) -> Table:
    """By furnace and alloy: the kg at which a heat meets a limit, if it pours the alloy's moulds in their usual mix."""
    shop = task.shop
    found = np.full((len(shop.furnaces), len(shop.alloys)), math.inf)
    for column, alloy in enumerate(shop.alloys):
        codes = task.items_of.get(alloy, ())
        kg = sum(task.moulds[code] * task.mould_kg[code] for code in codes)
        for limit in task.heat_limits:
            if taken := sum(task.moulds[code] * limit.takes(code) for code in codes):
                sizes = [limit.ceiling(name) * kg / taken for name in shop.furnaces]
                found[:, column] = np.minimum(found[:, column], sizes)
    return found


def _uses(limit: Limit, code: str, horizon: int) -> Iterator[_Use]:
    for poured in range(horizon):
        for period, amount in limit.takes(code, poured, horizon):
            yield POURING, poured, period, amount, 0.0
    if (waiting := limit.waiting.get(code)) is None:
        return
    stream = WAITING if waiting.rate < np.inf else ON_HAND
    for period in waiting.counted:
        for offset, amount in waiting.usage.items():
            yield stream, min(horizon - 1, period - offset), period, amount, 0.0
        if waiting.on_hand and waiting.held_until is not None and period > waiting.held_until:
            yield ON_HAND, min(horizon - 1, period - waiting.held_until - 1), period, 0.0, 1.0
