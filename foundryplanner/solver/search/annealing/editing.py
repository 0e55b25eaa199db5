"""The elementary changes to a state, their cost, and how they are undone."""

import math

import numpy as np

from foundryplanner.solver.search.annealing.limits import count_uses
from foundryplanner.solver.search.annealing.state import CHOOSING, IDLE, POURING, State
from foundryplanner.solver.search.compiling import compiled

POURED, ALLOY_SET, EXCHANGED, REQUEUED, PLACE_PRICED, GROUP_PRICED = range(6)
REPRICE = 1
REFILL = 2
KG_TOLERANCE = 5e-7  # as in `HeatLoad`
_LIMIT_TOLERANCE = 1e-7  # as in `HeatLimit`


@compiled
def below(count: int) -> int:
    """A random whole number."""
    return int(np.random.random() * count)


@compiled
def _note(state: State, kind: int, a: int, b: int, value: float) -> None:
    totals = state.totals[0]
    if totals.entries == len(state.journal):
        raise OverflowError("the journal is full")
    entry = state.journal[totals.entries]
    entry.kind = kind
    entry.a = a
    entry.b = b
    entry.value = value
    totals.entries += 1


@compiled
def touch_place(state: State, index: int, level: int) -> None:
    """Marks a place's cost as out of date. At the level REFILL, the repair also tries to fill it."""
    place = state.places[index]
    totals = state.totals[0]
    if not place.touched:
        state.touched[totals.touched_places] = index
        totals.touched_places += 1
    place.touched = max(place.touched, level)


@compiled
def touch_group(state: State, index: int) -> None:
    """Marks a group's cost as out of date."""
    group = state.groups[index]
    totals = state.totals[0]
    if not group.touched:
        group.touched = 1
        state.touched[len(state.places) + totals.touched_groups] = index
        totals.touched_groups += 1


@compiled
def _touch_with_next(state: State, index: int, level: int) -> None:
    """The next heat of the furnace may gain or lose a changeover."""
    touch_place(state, index, level)
    for later in range(index + 1, state.places[index].row_end):
        if state.places[later].alloy != IDLE:
            loses = state.alloys[state.places[later].alloy].setup_loss > 0
            touch_place(state, later, REFILL if loses else REPRICE)
            return


@compiled
def alloy_before(state: State, index: int) -> int:
    """What the place's furnace melted last before it."""
    for earlier in range(index - 1, state.places[index].row_first - 1, -1):
        if state.places[earlier].alloy != IDLE:
            return int(state.places[earlier].alloy)
    return int(state.places[index].first_alloy)


@compiled
def free_kg(state: State, index: int) -> float:
    """The kg that a heat can still take."""
    place = state.places[index]
    loss = state.alloys[place.alloy].setup_loss
    if loss and alloy_before(state, index) == place.alloy:
        loss = 0.0
    return float(place.capacity - loss - place.kg + KG_TOLERANCE)


@compiled
def _free_under(state: State, index: int, limit: int) -> float:
    """What a heat can still take under one of the limits on a heat."""
    ceiling = state.heat_ceilings[state.places[index].furnace, limit]
    return float(ceiling - state.heat_taken[index, limit] + _LIMIT_TOLERANCE)


@compiled
def room(state: State, index: int, item: int, other: int, other_moulds: int) -> int:
    """The compiled twin of `HeatLoad.room`: how many more moulds of the item the heat can take.

    Room is first set aside for so many moulds of the item `other`. A negative answer is the number that must leave.
    """
    moulds: float = (free_kg(state, index) - other_moulds * state.items[other].kg) / state.items[item].kg
    for limit in range(state.heat_usage.shape[1]):
        if state.heat_usage[item, limit]:
            free = _free_under(state, index, limit) - other_moulds * state.heat_usage[other, limit]
            moulds = min(moulds, free / state.heat_usage[item, limit])
    return math.floor(moulds)


@compiled
def lacks_room(state: State, index: int, item: int, moulds: int) -> bool:
    """Whether the heat would be overloaded with so many more moulds of the item. With none, the item is not read."""
    for limit in range(state.heat_usage.shape[1]):
        taken = moulds * state.heat_usage[item, limit] if moulds else 0.0
        if taken > _free_under(state, index, limit):
            return True
    kg = moulds * state.items[item].kg if moulds else 0.0
    return bool(kg > free_kg(state, index))


@compiled
def count_pieces(state: State, index: int, first: int) -> float:
    """Brings a queue's pieces up to date with the pours from period `first` on, and gives what that adds in holding."""
    queue = state.queues[index]
    cost = 0.0
    for period in range(first + queue.delay, state.so_far.shape[1]):
        poured = state.so_far[queue.item, period - queue.delay] * queue.cavities
        pieces = int(state.supply[index, period, 0]) + int(poured * queue.share + queue.rounding)
        cost += state.supply[index, period, 1] * (pieces - state.pieces[index, period])
        state.pieces[index, period] = pieces
    return cost


@compiled
def shortfall(state: State, item: int, index: int) -> int:
    """The moulds that a target of the item lacks; negative if it has more."""
    target = state.targets[index]
    earlier = state.so_far[item, target.first - 1] if target.first else 0
    return int(target.moulds - state.so_far[item, target.last] + earlier)


@compiled
def _touch_claims(state: State, index: int, period: int, moulds: int) -> None:
    """Those that so many more moulds of the item, or fewer, can affect."""
    item = state.items[index]
    horizon = state.so_far.shape[1]
    for number in range(item.queue_first, item.queue_end):
        queue = state.queues[number]
        if period + queue.delay < horizon:
            least = state.pieces[number, period + queue.delay] + min(0, moulds) * queue.cavities
            most = state.pieces[number, horizon - 1] + max(0, moulds) * queue.cavities
            for position in range(queue.first, queue.end):
                claim = state.claims[state.order[position]]
                if claim.before < most and claim.before + claim.need > least:
                    touch_group(state, claim.group)


@compiled
def _pattern_days(state: State, item: int, period: int) -> int:
    """Of those that a pour in the period can change: its own, and one after the plan for what is left."""
    days = 1 if state.streams[item, POURING, period] else 0
    if state.so_far[item, state.so_far.shape[1] - 1] < state.items[item].wanted:
        days += 1
    return days


@compiled
def _put(state: State, index: int, item: int, moulds: int) -> float:
    """Gives what that adds to the cost of the item's stock, pattern, limits and missed targets."""
    place = state.places[index]
    row = state.items[item]
    horizon = state.so_far.shape[1]
    cost = 0.0
    for number in range(row.target_first, row.target_end):
        target = state.targets[number]
        if target.first <= place.period <= target.last:
            lacking = shortfall(state, item, number)
            cost += target.cost * (max(0, lacking - moulds) - max(0, lacking))
    state.load[index, item - state.alloys[row.alloy].item_first] += moulds
    place.moulds += moulds
    place.kg = place.kg + moulds * row.kg if place.moulds else 0.0
    for limit in range(state.heat_usage.shape[1]):
        state.heat_taken[index, limit] += moulds * state.heat_usage[item, limit]
    place.signature += moulds * row.key
    totals = state.totals[0]
    overfull = totals.overfull
    cost -= row.pattern_cost * _pattern_days(state, item, place.period)
    for period in range(place.period, horizon):
        state.so_far[item, period] += moulds
    count_uses(state, item, place.period, moulds)
    cost += row.pattern_cost * _pattern_days(state, item, place.period)
    cost += totals.barred * (totals.overfull - overfull)
    for number in range(row.queue_first, row.queue_end):
        cost += count_pieces(state, number, place.period)
    return float(cost)


@compiled
def pour(state: State, index: int, item: int, moulds: int) -> None:
    """Adds moulds to a heat of their alloy, or takes them out. The caller sees to the limits."""
    if moulds == 0:
        return
    _note(state, POURED, index, item, float(moulds))
    touch_place(state, index, REFILL if moulds < 0 else REPRICE)
    _touch_claims(state, item, state.places[index].period, moulds)
    state.totals[0].cost += _put(state, index, item, moulds)


@compiled
def _assign(state: State, index: int, alloy: int) -> None:
    place = state.places[index]
    if place.alloy != IDLE:
        state.runs[place.run].heats -= 1
    if alloy != IDLE:
        state.runs[place.run].heats += 1
    place.signature += alloy - place.alloy
    place.alloy = alloy


@compiled
def set_alloy(state: State, index: int, alloy: int) -> None:
    """For a place that pours nothing."""
    _note(state, ALLOY_SET, index, state.places[index].alloy, 0.0)
    _assign(state, index, alloy)
    _touch_with_next(state, index, REFILL)


@compiled
def _exchange(state: State, first: int, second: int) -> None:
    one = state.places[first]
    other = state.places[second]
    alloy = one.alloy
    another = other.alloy
    signatures = other.signature, one.signature
    _assign(state, first, another)
    _assign(state, second, alloy)
    one.signature, other.signature = signatures
    one.kg, other.kg = other.kg, one.kg
    one.moulds, other.moulds = other.moulds, one.moulds
    taken = state.heat_taken
    for limit in range(taken.shape[1]):
        taken[first, limit], taken[second, limit] = taken[second, limit], taken[first, limit]
    width = 0
    for each in (alloy, another):
        width = max(width, state.alloys[each].item_end - state.alloys[each].item_first)
    width = width if one.moulds or other.moulds else 0
    for column in range(width):
        state.load[first, column], state.load[second, column] = state.load[second, column], state.load[first, column]


@compiled
def exchange(state: State, first: int, second: int) -> None:
    """Two places change their heats. They are of one period or pour nothing, so the pieces made stay as they are."""
    _note(state, EXCHANGED, first, second, 0.0)
    _exchange(state, first, second)
    for index in (first, second):
        resized = state.places[first].capacity != state.places[second].capacity
        if state.heat_usage.shape[1]:
            resized = state.places[first].furnace != state.places[second].furnace
        loses = state.alloys[state.places[index].alloy].setup_loss > 0
        _touch_with_next(state, index, REFILL if resized or loses else REPRICE)


@compiled
def _move_claim(state: State, index: int, position: int) -> int:
    """Gives the position that it had."""
    queue = state.queues[state.claims[index].queue]
    order = state.order
    old = queue.first
    while order[old] != index:
        old += 1
    step = 1 if position > old else -1
    for at in range(old, position, step):
        order[at] = order[at + step]
    order[position] = index
    before = 0
    for at in range(queue.first, queue.end):
        state.claims[order[at]].before = before
        before += state.claims[order[at]].need
    return int(old)


@compiled
def requeue(state: State, index: int, position: int) -> None:
    """Moves a claim to another position in its queue."""
    old = _move_claim(state, index, position)
    _note(state, REQUEUED, index, old, 0.0)
    for at in range(min(old, position), max(old, position) + 1):
        touch_group(state, state.claims[state.order[at]].group)


@compiled
def in_time(state: State, index: int) -> bool:
    """Whether the heats of the place's supply and period fit their time."""
    own = state.runs[state.places[index].run]
    free_from = -math.inf
    running = -1
    heats = 0
    for number in range(own.day_first, own.day_end):
        run = state.runs[number]
        if run.heats:
            if running != run.furnace:
                free_from += run.switch_minutes
            free_from = max(run.start, free_from)
            free_from += run.heats * run.heat_minutes
            running = run.furnace
            heats += run.heats
            if free_from > run.end:
                return False
    return bool(heats <= own.most_heats)


@compiled
def _place_cost(state: State, index: int) -> float:
    place = state.places[index]
    cost = place.change_cost if place.signature != place.standing else 0.0
    alloy = place.alloy
    if alloy == IDLE:
        return float(cost)
    change = state.changeover[place.furnace, alloy_before(state, index), alloy]
    broken = change == math.inf or lacks_room(state, index, -1, 0)
    if not place.locked:
        broken = broken or not state.allowed[place.furnace, alloy]
    if not place.locked and state.totals[0].stage != CHOOSING:
        broken = broken or (place.kg < place.least if place.moulds else not state.alloys[alloy].wash)
    return float(cost + place.heat_cost + (state.totals[0].barred if broken else change))


@compiled
def _group_cost(state: State, index: int) -> float:
    group = state.groups[index]
    cost = 0.0
    step = group.step * state.totals[0].sharpness
    for period in range(state.so_far.shape[1]):
        peak = 0.0
        met = True
        for number in range(group.first, group.end):
            claim = state.claims[number]
            lacking = min(claim.need, claim.before + claim.need - state.pieces[claim.queue, period])
            if lacking > 0:
                met = False
                cost += state.charges[number, period, 1] * lacking
                peak = max(peak, state.charges[number, period, 0] * (step + (1 - step) * lacking / claim.need))
        if met:
            break
        cost += peak
    return cost


@compiled
def reprice(state: State) -> float:
    """Brings the touched places and groups up to date, and gives the whole cost."""
    totals = state.totals[0]
    for at in range(totals.touched_places):
        index = state.touched[at]
        place = state.places[index]
        cost = _place_cost(state, index)
        place.touched = 0
        if cost != place.cost:
            _note(state, PLACE_PRICED, index, 0, place.cost)
            totals.cost += cost - place.cost
            place.cost = cost
    for at in range(totals.touched_groups):
        index = state.touched[len(state.places) + at]
        group = state.groups[index]
        cost = _group_cost(state, index)
        group.touched = 0
        if cost != group.cost:
            _note(state, GROUP_PRICED, index, 0, group.cost)
            totals.cost += cost - group.cost
            group.cost = cost
    totals.touched_places = totals.touched_groups = 0
    return float(totals.cost)


@compiled
def undo(state: State, entries: int, cost: float) -> None:
    """Goes back to when the journal had so many entries, nothing was touched, and the cost was that."""
    totals = state.totals[0]
    for at in range(totals.entries - 1, entries - 1, -1):
        entry = state.journal[at]
        kind = entry.kind
        a = entry.a
        b = entry.b
        if kind == POURED:
            _put(state, a, b, -int(entry.value))
        elif kind == ALLOY_SET:
            _assign(state, a, b)
        elif kind == EXCHANGED:
            _exchange(state, a, b)
        elif kind == REQUEUED:
            _move_claim(state, a, b)
        elif kind == PLACE_PRICED:
            state.places[a].cost = entry.value
        else:
            state.groups[a].cost = entry.value
    for at in range(totals.touched_places):
        state.places[state.touched[at]].touched = 0
    for at in range(totals.touched_groups):
        state.groups[state.touched[len(state.places) + at]].touched = 0
    totals.touched_places = totals.touched_groups = 0
    totals.entries = entries
    totals.cost = cost
