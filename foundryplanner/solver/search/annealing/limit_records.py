"""The shop's limits as the annealing's cells, and the uses that each item's moulds make of them."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.rules.limits import Limit
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.annealing.state import CELL, ON_HAND, POURING, STREAMS, USE, WAITING, Records

_Use = tuple[
    int, int, int, float, float
]  # a stream and its period; the period of the cell, the amount, and what is held


def limit_records(task: Task, items: Mapping[str, int]) -> tuple[NDArray[np.int64], Records, Records]:
    """The state's `use_first`, `uses` and `cells`. `items` numbers those that can be poured."""
    horizon = task.shop.horizon
    numbers: dict[tuple[Limit, int], int] = {}
    uses: list[list[tuple[int, float, float, bool]]] = [[] for _ in range(len(items) * len(STREAMS) * horizon)]
    for limit in task.limits:
        for code in (code for code in limit.usage if code in items):
            for stream, when, period, amount, held in _uses(limit, code, horizon):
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
