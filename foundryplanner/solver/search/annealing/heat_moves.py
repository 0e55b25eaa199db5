"""The neighbourhoods that change which alloy is melted when."""

import math

import numpy as np

from foundryplanner.solver.search.annealing.editing import (
    below,
    exchange,
    in_time,
    pour,
    set_alloy,
)
from foundryplanner.solver.search.annealing.limits import within_limits
from foundryplanner.solver.search.annealing.repair import (
    ALL,
    empty,
    fill,
    make_charge,
    random_heat,
    repair,
)
from foundryplanner.solver.search.annealing.state import IDLE, LOADED, State
from foundryplanner.solver.search.compiling import compiled

CHANGE_ALLOY, SWAP_HEATS, SHIFT_HEATS = range(7, 10)  # after those of pours


@compiled
def _change_alloy(state: State, index: int) -> bool:
    """Opens a heat, closes it, or gives it another alloy: often that of a heat beside it."""
    place = state.places[index]
    draw = np.random.random()
    if draw < 0.2:
        alloy = IDLE
    elif draw < 0.45:
        alloy = state.places[min(place.row_end - 1, max(place.row_first, index + 2 * below(2) - 1))].alloy
    else:
        alloy = below(state.allowed.shape[1])
    if alloy == place.alloy or (alloy != IDLE and not state.allowed[place.furnace, alloy]):
        return False
    empty(state, index)
    set_alloy(state, index, alloy)
    if alloy == IDLE:
        return True
    if not in_time(state, index) and not _free_time(state, index):
        return False
    if state.totals[0].stage == LOADED and (not state.alloys[alloy].wash or np.random.random() < 0.5):
        fill(state, index, ALL, True)
        make_charge(state, index)
    other = random_heat(state, alloy, 0, ALL, -1, index) if np.random.random() < 0.3 else -1
    if other >= 0:
        empty(state, other)  # so the heat moves, and leaves its old place idle
        set_alloy(state, other, IDLE)
    return True


@compiled
def _free_time(state: State, index: int) -> bool:
    """Closes other heats of the place's supply and period, until it has time for this one."""
    run = state.runs[state.places[index].run]
    count = len(state.places)
    start = below(count)
    for step in range(count):
        other = (start + step) % count
        place = state.places[other]
        beside = run.day_first <= place.run < run.day_end
        if beside and other != index and place.alloy != IDLE and not place.locked:
            empty(state, other)
            set_alloy(state, other, IDLE)
            if in_time(state, index):
                return True
    return False


@compiled
def _swap(state: State, first: int, second: int) -> None:
    """Two places change their heats. Moulds that the limits do not allow on their new day are left out."""
    one = state.places[first]
    other = state.places[second]
    if one.period == other.period or not (one.moulds or other.moulds):
        exchange(state, first, second)
        return
    since = state.totals[0].entries
    alloy = one.alloy
    another = other.alloy
    empty(state, first)
    empty(state, second)
    until = state.totals[0].entries
    set_alloy(state, first, another)
    set_alloy(state, second, alloy)
    for at in range(since, until):
        entry = state.journal[at]
        index = first + second - entry.a
        pour(state, index, entry.b, within_limits(state, entry.b, state.places[index].period, -int(entry.value)))


@compiled
def _length() -> int:
    """Of a stretch of heats that moves together."""
    return 1 if np.random.random() < 0.5 else 2 + int(3 * np.random.random() ** 2)


@compiled
def _swap_heats(state: State, index: int) -> bool:
    """Swaps two stretches of heats, of the same furnace or of two, mostly near each other in time."""
    other = below(len(state.places))
    for _ in range(below(8)):
        if abs(state.places[other].period - state.places[index].period) > 1:
            other = below(len(state.places))
    length = min(
        _length(), abs(other - index), state.places[index].row_end - index, state.places[other].row_end - other
    )
    differs = False
    for step in range(length):
        one = state.places[index + step]
        another = state.places[other + step]
        if one.locked or another.locked:
            return False
        differs = differs or one.signature != another.signature
    for step in range(length if differs else 0):
        _swap(state, index + step, other + step)
    return differs


@compiled
def _shift_heats(state: State, index: int) -> bool:
    """Moves a stretch of heats forwards or back along its furnace's row; the heats in between close up."""
    place = state.places[index]
    length = _length()
    direction = 2 * below(2) - 1
    distance = 1 + min(11, int(-3 * math.log(1 - np.random.random())))
    last = index + direction * (length + distance - 1)
    if not place.row_first <= last < place.row_end:
        return False
    for at in range(index, last + direction, direction):
        if state.places[at].locked:
            return False
    span = length + distance
    for first, end in ((0, length), (length, span), (0, span)):  # three reversals are a rotation
        for step in range((end - first) // 2):
            _swap(state, index + direction * (first + step), index + direction * (end - 1 - step))
    return True


@compiled
def move_heats(state: State, kind: int, index: int) -> bool:
    """One move of heats, with its repair. False if it is not possible."""
    if kind == CHANGE_ALLOY:
        moved = _change_alloy(state, index)
    else:
        moved = _swap_heats(state, index) if kind == SWAP_HEATS else _shift_heats(state, index)
    for at in range(state.totals[0].touched_places if moved else 0):
        moved = moved and in_time(state, state.touched[at])
    if moved and state.totals[0].stage == LOADED:
        repair(state, 0, state.totals[0].sample, True)
    return moved
