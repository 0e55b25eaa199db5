"""The moves of the annealing, and its inner loop."""

import math

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.search.annealing.compiling import by_reference, compiled, entry_point
from foundryplanner.solver.search.annealing.editing import (
    POURED,
    REPRICE,
    below,
    count_pieces,
    exchange,
    in_time,
    pour,
    reprice,
    requeue,
    set_alloy,
    shortfall,
    touch_group,
    touch_place,
    undo,
    within_limits,
)
from foundryplanner.solver.search.annealing.repair import (
    add,
    empty,
    fill,
    make_charge,
    make_room,
    moulds_for,
    next_batch,
    poured,
    pull,
    random_heat,
    random_pour,
    repair,
)
from foundryplanner.solver.search.annealing.state import IDLE, State

NEIGHBOURHOODS = (
    *("insert", "exchange pours", "remove", "advance group", "defer group", "reload"),  # of pours
    *("change alloy", "swap heats", "shift heats"),  # of heats
)
INSERT, EXCHANGE_POURS, REMOVE, ADVANCE_GROUP, DEFER_GROUP, RELOAD, CHANGE_ALLOY, SWAP_HEATS, SHIFT_HEATS = range(9)
_SAMPLE = 12  # items that a quick repair considers for a heat
_ALL = 1 << 30


@compiled
def _some_of(moulds: int) -> int:
    return moulds if np.random.random() < 0.5 else 1 + below(moulds)


@compiled
def _insert(state: State, index: int) -> bool:
    """Puts the next claim of an item into the heat, in place of other moulds."""
    place = state.places[index]
    alloy = state.alloys[place.alloy]
    item = alloy.item_first + below(alloy.item_end - alloy.item_first)
    kg = state.items[item].kg
    moulds = _some_of(next_batch(state, item, place.period))
    moulds = min(moulds, int(place.capacity / kg), state.items[item].useful - poured(state, index, item))
    if moulds <= 0:
        return False
    make_room(state, index, moulds * kg, item)
    return pull(state, index, item, moulds, 0 if np.random.random() < 0.3 else place.period) > 0


@compiled
def _exchange_pours(state: State, index: int) -> bool:
    """Moves moulds to another heat of their alloy. What they displace there comes back where it fits."""
    item = random_pour(state, index, -1)
    other = random_heat(state, state.places[index].alloy, 0, _ALL, -1, index)
    if item < 0 or other < 0:
        return False
    moulds = _some_of(poured(state, index, item))
    pour(state, index, item, -moulds)
    since = state.totals[0].entries
    make_room(state, other, moulds * state.items[item].kg, item)
    add(state, index, item, moulds - add(state, other, item, moulds))
    for at in range(since, state.totals[0].entries):
        entry = state.journal[at]
        if entry.value < 0:
            add(state, index, entry.b, -int(entry.value))
    return True


@compiled
def _remove(state: State, index: int) -> bool:
    """Takes out the moulds of a few items."""
    for _ in range(1 + below(3)):
        item = random_pour(state, index, -1)
        if item >= 0:
            pour(state, index, item, -_some_of(poured(state, index, item)))
    if state.places[index].moulds and np.random.random() < 0.2:
        state.places[index].touched = REPRICE  # so that the repair does not put them back
    return True


@compiled
def _reload(state: State, index: int) -> bool:
    """Empties the heat and another of its alloy, and fills them again in time order."""
    other = random_heat(state, state.places[index].alloy, 0, _ALL, -1, index)
    empty(state, index)
    if other >= 0:
        empty(state, other)
        if state.places[other].period < state.places[index].period:
            index, other = other, index
    fill(state, index, _ALL, True)
    if other >= 0:
        fill(state, other, _ALL, False)
    return True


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
def _advance_group(state: State, number: int, period: int) -> bool:
    """Pours all that a group lacks by the period. Where it may, it first jumps its queues."""
    group, jumping = state.groups[number], np.random.random() < 0.5
    for claim in range(group.first, group.end):
        queue = state.queues[state.claims[claim].queue]
        by = min(period, state.so_far.shape[1] - 1 - queue.delay)
        if not moulds_for(state, claim, by):
            continue
        if queue.free and jumping:
            requeue(state, claim, queue.first + below(queue.end - queue.first))
        for _ in range(3 if queue.item >= 0 else 0):
            item, moulds = state.items[queue.item], moulds_for(state, claim, by)
            index = random_heat(state, item.alloy, 0, by, -1, -1) if moulds else -1
            if index >= 0:
                make_room(state, index, min(moulds * item.kg, state.places[index].capacity), queue.item)
                pull(state, index, queue.item, moulds, by + 1)
    return True


@compiled
def _defer_group(state: State, number: int) -> bool:
    """Gives up a group's turn in its queues, or its moulds."""
    group, yielding = state.groups[number], np.random.random() < 0.5
    for claim in range(group.first, group.end):
        queue = state.queues[state.claims[claim].queue]
        if queue.free and queue.end - queue.first > 1:
            requeue(state, claim, queue.end - 1 - below(queue.end - queue.first) // 2)
        if yielding and queue.item >= 0:
            index = random_heat(state, state.items[queue.item].alloy, 0, _ALL, queue.item, -1)
            if index >= 0:
                moulds = -(-state.claims[claim].need // queue.cavities)
                pour(state, index, queue.item, -min(moulds, poured(state, index, queue.item)))
    return True


@compiled
def _move_pours(state: State, kind: int, index: int) -> None:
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
    elif kind == RELOAD:
        _reload(state, index)
    else:
        group = _group_in(state, index)
        if group >= 0 and kind == ADVANCE_GROUP:
            _advance_group(state, group, state.places[index].period)
        elif group >= 0:
            _defer_group(state, group)
    repair(state, since, _SAMPLE, kind != REMOVE and np.random.random() < 0.7)


@compiled
def _change_alloy(state: State, index: int) -> bool:
    """Opens a heat, closes it, or gives it another alloy: often that of a heat beside it."""
    place, draw = state.places[index], np.random.random()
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
    if not state.alloys[alloy].wash or np.random.random() < 0.5:
        fill(state, index, _ALL, True)
        make_charge(state, index)
    other = random_heat(state, alloy, 0, _ALL, -1, index) if np.random.random() < 0.3 else -1
    if other >= 0:
        empty(state, other)  # so the heat moves, and leaves its old place idle
        set_alloy(state, other, IDLE)
    return True


@compiled
def _free_time(state: State, index: int) -> bool:
    """Closes other heats of the place's supply and period, until it has time for this one."""
    run, count = state.runs[state.places[index].run], len(state.places)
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
    one, other = state.places[first], state.places[second]
    if one.period == other.period:
        exchange(state, first, second)
        return
    since, alloy, another = state.totals[0].entries, one.alloy, other.alloy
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
        one, another = state.places[index + step], state.places[other + step]
        if one.locked or another.locked:
            return False
        differs = differs or one.signature != another.signature
    for step in range(length if differs else 0):
        _swap(state, index + step, other + step)
    return differs


@compiled
def _shift_heats(state: State, index: int) -> bool:
    """Moves a stretch of heats forwards or back along its furnace's row; the heats in between close up."""
    place, length, direction = state.places[index], _length(), 2 * below(2) - 1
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
def _move_heats(state: State, kind: int, index: int) -> bool:
    """One move of heats, with its repair. False if it is not possible."""
    if kind == CHANGE_ALLOY:
        moved = _change_alloy(state, index)
    else:
        moved = _swap_heats(state, index) if kind == SWAP_HEATS else _shift_heats(state, index)
    for at in range(state.totals[0].touched_places if moved else 0):
        moved = moved and in_time(state, state.touched[at])
    if moved:
        repair(state, 0, 4 * _SAMPLE, True)
    return moved


@compiled
def _draw(shares: NDArray[np.float64], count: int) -> int:
    """One of the first `count` neighbourhoods. `shares` are running totals."""
    draw, kind = np.random.random() * shares[count - 1], 0
    while shares[kind] < draw:
        kind += 1
    return kind


@compiled
def _descend(state: State, shares: NDArray[np.float64], limit: float, moves: int) -> int:
    """Improves the pours around a move of heats until the cost is under `limit`. Gives the moves that it took."""
    totals = state.totals[0]
    entries = totals.entries
    for move in range(moves):
        if totals.cost < limit or 2 * totals.entries > len(state.journal):
            return move
        entry = state.journal[below(entries)]
        if entry.kind == POURED:
            index = random_heat(state, state.items[entry.b].alloy, 0, _ALL, -1, -1)
            since, cost = totals.entries, totals.cost
            if index >= 0:
                _move_pours(state, _draw(shares, CHANGE_ALLOY), index)
                if reprice(state) >= cost:
                    undo(state, since, cost)
    return moves


@compiled
def _price_all(state: State) -> None:
    totals = state.totals[0]
    totals.cost = 0.0
    for index in range(len(state.places)):
        state.places[index].cost = 0.0
        touch_place(state, index, REPRICE)
    for index in range(len(state.groups)):
        state.groups[index].cost = 0.0
        touch_group(state, index)
    for index in range(len(state.items)):
        item = state.items[index]
        for number in range(item.target_first, item.target_end):
            totals.cost += state.targets[number].cost * max(0, shortfall(state, index, number))
        for number in range(item.queue_first, item.queue_end):
            count_pieces(state, number, 0)
            for period in range(state.so_far.shape[1]):
                totals.cost += state.supply[number, period, 1] * state.pieces[number, period]
    reprice(state)


@entry_point
def anneal(
    arrays: State,
    moves: int,
    heat_temperature: float,
    pour_temperature: float,
    reach: float,
    descent: int,
    shares: NDArray[np.float64],
    seed: int,
) -> float:
    """Makes so many moves by the Metropolis rule, and gives the cost after them.

    A move of heats that misses acceptance by less than `reach` is given `descent` moves of pours to make up for it.
    """
    state = by_reference(arrays)
    np.random.seed(seed)
    totals = state.totals[0]
    totals.entries = 0
    _price_all(state)
    while moves > 0 and len(state.places):
        moves -= 1
        totals.entries = 0
        kind, index, cost = _draw(shares, len(shares)), below(len(state.places)), totals.cost
        if state.places[index].locked:
            continue
        slack = -math.log(1 - np.random.random())
        if kind >= CHANGE_ALLOY:
            limit = cost + heat_temperature * slack
            if not _move_heats(state, kind, index):
                undo(state, 0, cost)
                continue
            if limit <= reprice(state) < limit + reach * np.random.random():
                moves -= _descend(state, shares, limit, descent)
        elif state.places[index].alloy != IDLE:
            limit = cost + pour_temperature * slack
            _move_pours(state, kind, index)
            reprice(state)
        else:
            continue
        if totals.cost > limit:
            undo(state, 0, cost)
    return float(totals.cost)
