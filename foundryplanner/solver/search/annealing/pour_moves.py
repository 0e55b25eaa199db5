"""The neighbourhoods that change what the heats of an alloy pour, and whom the pieces go to."""

import math

import numpy as np

from foundryplanner.solver.search.annealing.editing import (
    REPRICE,
    below,
    pour,
    requeue,
)
from foundryplanner.solver.search.annealing.limits import within_limits
from foundryplanner.solver.search.annealing.repair import (
    ALL,
    SAMPLE,
    add,
    empty,
    fill,
    make_room,
    moulds_for,
    next_batch,
    poured,
    pull,
    random_heat,
    random_pour,
    repair,
    unpoured,
    wanted_item,
)
from foundryplanner.solver.search.annealing.state import POURING, State
from foundryplanner.solver.search.compiling import compiled

INSERT, EXCHANGE_POURS, REMOVE, ADVANCE_GROUP, DEFER_GROUP, RELOAD, MOVE_RUN = range(7)
_UNBROKEN = 0.8  # the chance that a move takes all the moulds, of an item with a pattern cost
_HEATS_OF_A_RUN = 4  # at most, in one move


@compiled
def _some_of(state: State, item: int, moulds: int) -> int:
    whole = _UNBROKEN if state.items[item].pattern_cost else 0.5
    return moulds if np.random.random() < whole else 1 + below(moulds)


@compiled
def _insert(state: State, index: int) -> None:
    """Puts the next claim of an item into the heat, in place of other moulds."""
    place = state.places[index]
    item = wanted_item(state, index)
    kg = state.items[item].kg
    moulds = _some_of(state, item, next_batch(state, item, place.period))
    if state.items[item].pattern_cost and np.random.random() < 0.4:
        moulds = state.items[item].wanted - state.streams[item, POURING, place.period]  # its whole run
    moulds = min(moulds, int(place.capacity / kg), state.items[item].useful - poured(state, index, item))
    if moulds <= 0:
        return
    make_room(state, index, item, moulds)
    pull(state, index, item, moulds, 0 if np.random.random() < 0.3 else place.period)


@compiled
def _exchange_pours(state: State, index: int) -> None:
    """Moves moulds to another heat of their alloy. What they displace there comes back where it fits."""
    item = random_pour(state, index, -1)
    other = random_heat(state, state.places[index].alloy, 0, ALL, -1, index)
    if item < 0 or other < 0:
        return
    moulds = _some_of(state, item, poured(state, index, item))
    pour(state, index, item, -moulds)
    since = state.totals[0].entries
    make_room(state, other, item, moulds)
    moved = add(state, other, item, moulds)
    add(state, index, item, moulds - moved)
    for at in range(since, state.totals[0].entries):
        entry = state.journal[at]
        if entry.value < 0:
            add(state, index, entry.b, -int(entry.value))


@compiled
def _remove(state: State, index: int) -> None:
    """Takes out the moulds of a few items."""
    for _ in range(1 + below(3)):
        item = random_pour(state, index, -1)
        if item >= 0:
            pour(state, index, item, -_some_of(state, item, poured(state, index, item)))
    if state.places[index].moulds and np.random.random() < 0.2:
        state.places[index].touched = REPRICE  # so that the repair does not put them back


@compiled
def _reload(state: State, index: int) -> None:
    """Empties the heat and another of its alloy, and fills them again in time order."""
    other = random_heat(state, state.places[index].alloy, 0, ALL, -1, index)
    empty(state, index)
    if other >= 0:
        empty(state, other)
        if state.places[other].period < state.places[index].period:
            index, other = other, index
    fill(state, index, ALL, True)
    if other >= 0:
        fill(state, other, ALL, False)


@compiled
def _move_run(state: State, index: int) -> None:
    """Brings all of an item's moulds to the heat's period, into as many of its heats as they need."""
    place = state.places[index]
    item = wanted_item(state, index)
    if below(2):  # one that is poured already, in this heat or another
        item = random_pour(state, random_heat(state, place.alloy, 0, ALL, -1, -1), -1)
    if item < 0 or not state.items[item].pattern_cost:
        return
    moulds = 0
    for source in range(len(state.places)):
        other = state.places[source]
        if other.alloy == place.alloy and other.period != place.period and not other.locked:
            moulds += poured(state, source, item)
            pour(state, source, item, -poured(state, source, item))
    if not moulds or below(2):
        lacking = state.items[item].wanted - state.so_far[item, state.so_far.shape[1] - 1]
        moulds = max(moulds, min(lacking, unpoured(state, item)))
    moulds = within_limits(state, item, place.period, moulds)
    for _ in range(_HEATS_OF_A_RUN):
        beside = random_heat(state, place.alloy, place.period, place.period, -1, index)
        if beside >= 0 and below(2):
            moulds -= add(state, beside, item, moulds)
        if moulds <= 0:
            return
        make_room(state, index, item, moulds)
        moulds -= add(state, index, item, moulds)
        if beside < 0:
            return
        index = beside


@compiled
def _group_in(state: State, index: int) -> int:
    """A group that claims an item of the heat's alloy, or -1."""
    alloy = state.alloys[state.places[index].alloy]
    item = state.items[alloy.item_first + below(alloy.item_end - alloy.item_first)]
    queue = state.queues[item.queue_first + below(item.queue_end - item.queue_first)]
    if queue.first == queue.end:
        return -1
    return int(state.claims[state.order[queue.first + below(queue.end - queue.first)]].group)


@compiled
def _advance_group(state: State, number: int, period: int) -> None:
    """Pours all that a group lacks by the period. Where it may, it first jumps its queues."""
    group = state.groups[number]
    jumping = np.random.random() < 0.5
    for claim in range(group.first, group.end):
        queue = state.queues[state.claims[claim].queue]
        by = min(period, state.so_far.shape[1] - 1 - queue.delay)
        if not moulds_for(state, claim, by):
            continue
        if queue.free and jumping:
            requeue(state, claim, queue.first + below(queue.end - queue.first))
        for _ in range(3 if queue.item >= 0 else 0):
            item = state.items[queue.item]
            moulds = moulds_for(state, claim, by)
            index = random_heat(state, item.alloy, 0, by, -1, -1) if moulds else -1
            if index >= 0:
                make_room(state, index, queue.item, moulds)
                pull(state, index, queue.item, moulds, by + 1)


@compiled
def _defer_group(state: State, number: int) -> None:
    """Gives up a group's turn in its queues, or its moulds."""
    group = state.groups[number]
    yielding = np.random.random() < 0.5
    for claim in range(group.first, group.end):
        queue = state.queues[state.claims[claim].queue]
        if queue.free and queue.end - queue.first > 1:
            requeue(state, claim, queue.end - 1 - below(queue.end - queue.first) // 2)
        if yielding and queue.item >= 0:
            index = random_heat(state, state.items[queue.item].alloy, 0, ALL, queue.item, -1)
            if index >= 0:
                moulds = math.ceil(state.claims[claim].need / queue.cavities)
                pour(state, index, queue.item, -min(moulds, poured(state, index, queue.item)))


@compiled
def move_pours(state: State, kind: int, index: int) -> None:
    """One move among the pours of a heat's alloy, with its repair."""
    since = state.totals[0].entries
    alloy = state.alloys[state.places[index].alloy]
    if alloy.item_first == alloy.item_end:
        return
    if kind == INSERT:
        _insert(state, index)
    elif kind == EXCHANGE_POURS:
        _exchange_pours(state, index)
    elif kind == REMOVE:
        _remove(state, index)
    elif kind == MOVE_RUN:
        _move_run(state, index)
    elif kind == RELOAD:
        _reload(state, index)
    else:
        group = _group_in(state, index)
        if group >= 0 and kind == ADVANCE_GROUP:
            _advance_group(state, group, state.places[index].period)
        elif group >= 0:
            _defer_group(state, group)
    repair(state, since, SAMPLE, kind != REMOVE and np.random.random() < 0.7)
