"""Greedy repair after a move: making room in a heat, finding other heats for what it loses, and filling it up."""

import math

import numpy as np

from foundryplanner.solver.search.annealing.editing import (
    POURED,
    REFILL,
    below,
    free_kg,
    lacks_room,
    pour,
    room,
    set_alloy,
    shortfall,
)
from foundryplanner.solver.search.annealing.limits import within_limits
from foundryplanner.solver.search.annealing.state import IDLE, POURING, State
from foundryplanner.solver.search.compiling import compiled

SAMPLE = 12  # items that a quick repair considers for a heat
ALL = 1 << 30  # as a sample, or as a last period
_NOISE = 0.4  # the share by which a mould's worth may be misjudged, so that repairs differ
_SPARES = 2  # moulds that are taken to follow a batch, where they would complete the item
_WHOLE_POUR = 0.7  # the chance that an item with a pattern cost leaves a heat altogether to make room
_FURTHER_DAY = 3  # periods: how much farther a heat seems on a day for which the pattern would be set up
_PART_CLAIM = 0.3  # what a claim that does not fit whole is taken to be worth, every other time


@compiled
def poured(state: State, index: int, item: int) -> int:
    """The item's moulds in a heat of its alloy."""
    return int(state.load[index, item - state.alloys[state.items[item].alloy].item_first])


@compiled
def unpoured(state: State, item: int) -> int:
    """The moulds of the item that could lower the cost, and that no heat pours yet."""
    return int(state.items[item].useful - state.so_far[item, state.so_far.shape[1] - 1])


@compiled
def random_pour(state: State, index: int, other_than: int) -> int:
    """An item of the heat, or -1."""
    alloy = state.alloys[state.places[index].alloy]
    first = alloy.item_first
    count = alloy.item_end - alloy.item_first
    column = below(count)
    for _ in range(count):
        if state.load[index, column] and first + column != other_than:
            return int(first + column)
        column = column + 1 if column + 1 < count else 0
    return -1


@compiled
def random_heat(state: State, alloy: int, first: int, last: int, item: int, other_than: int) -> int:
    """A free heat of the alloy within those periods, which pours the item unless that is -1; or else -1."""
    count = len(state.places)
    index = below(count)
    for _ in range(count):
        place = state.places[index]
        in_range = place.alloy == alloy and first <= place.period <= last and not place.locked
        if in_range and index != other_than and (item < 0 or poured(state, index, item)):
            return index
        index = index + 1 if index + 1 < count else 0
    return -1


@compiled
def _cheap_pour(state: State, index: int, other_than: int) -> int:
    """Of a few items of the heat, the one whose moulds save least by the kg; or -1."""
    period = state.places[index].period
    found = random_pour(state, index, other_than)
    draws = below(state.totals[0].draws) if found >= 0 else 0
    least = _worth(state, found, period, 1) / state.items[found].kg if draws else 0.0
    for _ in range(draws):
        item = random_pour(state, index, other_than)
        worth = _worth(state, item, period, 1) / state.items[item].kg
        if worth < least:
            found = item
            least = worth
    return found


@compiled
def wanted_item(state: State, index: int) -> int:
    """Of a few items of the heat's alloy, the one of which another mould in it would save most by the kg."""
    period = state.places[index].period
    alloy = state.alloys[state.places[index].alloy]
    found = alloy.item_first + below(alloy.item_end - alloy.item_first)
    most = 0.0
    for _ in range(below(2 * state.totals[0].draws - 1)):
        item = alloy.item_first + below(alloy.item_end - alloy.item_first)
        if state.so_far[item, period] < state.items[item].useful:
            worth = _worth(state, item, period, 0) / state.items[item].kg
            if worth > most:
                found = item
                most = worth
    return int(found)


@compiled
def make_room(state: State, index: int, kept: int, moulds: int) -> None:
    """Takes other items out of the heat, until it has room for so many more moulds of the item `kept`.

    With -1 for the item and no moulds, that is until the heat is no longer overloaded.
    """
    while lacks_room(state, index, kept, moulds):
        item = _cheap_pour(state, index, kept)
        if item < 0:
            break
        excess = max(
            1, -room(state, index, item, max(0, kept), moulds)
        )  # it may take nothing of the limit that is full
        if state.items[item].pattern_cost and np.random.random() < _WHOLE_POUR:
            excess = ALL  # rather than break its run
        pour(state, index, item, -min(poured(state, index, item), excess))


@compiled
def empty(state: State, index: int) -> None:
    """Takes every mould out of the heat."""
    alloy = state.alloys[state.places[index].alloy]
    for column in range(alloy.item_end - alloy.item_first if state.places[index].moulds else 0):
        pour(state, index, alloy.item_first + column, -state.load[index, column])


@compiled
def fitting(state: State, index: int, item: int, most: int) -> int:
    """As many of `most` moulds as the heat has room for."""
    return max(0, min(most, room(state, index, item, item, 0)))


@compiled
def add(state: State, index: int, item: int, most: int) -> int:
    """Pours up to so many further moulds, and says how many."""
    moulds = within_limits(state, item, state.places[index].period, fitting(state, index, item, most))
    pour(state, index, item, moulds)
    return moulds


@compiled
def pull(state: State, index: int, item: int, moulds: int, first: int) -> int:
    """Brings up to so many moulds into the heat: unpoured ones, then those of other heats from period `first` on."""
    moulds = fitting(state, index, item, moulds)
    while unpoured(state, item) < moulds:
        source = random_heat(state, state.items[item].alloy, first, state.so_far.shape[1], item, index)
        if source < 0:
            break
        pour(state, source, item, -min(poured(state, source, item), moulds - unpoured(state, item)))
    return add(state, index, item, min(moulds, unpoured(state, item)))


@compiled
def moulds_for(state: State, claim: int, period: int) -> int:
    """About how many more moulds, poured by that period, would meet the claim."""
    row = state.claims[claim]
    queue = state.queues[row.queue]
    evening = min(period + queue.delay, state.so_far.shape[1] - 1)
    lacking = row.before + row.need - state.pieces[row.queue, evening]
    return max(0, math.ceil(float(lacking / (queue.cavities * queue.share) - 1e-9)))


@compiled
def next_batch(state: State, item: int, period: int) -> int:
    """The moulds that the item's first unmet claim lacks in that period."""
    queue = state.queues[state.items[item].queue_first]
    for position in range(queue.first, queue.end):
        moulds = moulds_for(state, state.order[position], period)
        if moulds:
            return moulds
    return 1


@compiled
def _worth(state: State, index: int, period: int, fewer: int) -> float:
    """About what one more mould of the item saves in that period, if it had so many `fewer` there than it has."""
    item = state.items[index]
    worth = 0.0
    for number in range(item.target_first, item.target_end):
        target = state.targets[number]
        if target.first <= period <= target.last and shortfall(state, index, number) + fewer > 0:
            worth += target.cost
    for number in range(item.queue_first, item.queue_end):
        queue = state.queues[number]
        position = queue.first
        piece = 0.0
        for evening in range(period + queue.delay, state.so_far.shape[1]):
            pieces = state.pieces[number, evening] - fewer * queue.cavities
            while position < queue.end:
                claim = state.order[position]
                if state.claims[claim].before + state.claims[claim].need > pieces:
                    piece += state.charges[claim, evening, 2]
                    break
                position += 1
            piece -= state.supply[number, evening, 1]
        worth += piece * queue.cavities * queue.share
    return worth


@compiled
def _pattern_share(state: State, item: int, period: int, moulds: int, later: int) -> float:
    """About what each of so many moulds adds to the cost of its pattern, or saves by bringing a run together."""
    row = state.items[item]
    days = 0 if state.streams[item, POURING, period] else 1
    left = row.wanted - state.so_far[item, state.so_far.shape[1] - 1] + later
    if 0 < left <= moulds + _SPARES:
        days -= 1
    return float(row.pattern_cost * days / max(1, moulds))


@compiled
def _size(state: State, index: int, item: int) -> float:
    """The kg of the heat that a mould takes up. A light one may take a larger share of a limit on the heat."""
    place = state.places[index]
    size = state.items[item].kg
    for limit in range(state.heat_usage.shape[1]):
        if state.heat_usage[item, limit]:
            size = max(size, place.capacity * state.heat_usage[item, limit] / state.heat_ceilings[place.furnace, limit])
    return float(size)


@compiled
def _score(state: State, index: int, item: int, taking: bool, whole: bool) -> float:
    """The worth of a kg of the item in the heat, with noise."""
    period = state.places[index].period
    later = state.so_far[item, state.so_far.shape[1] - 1] - state.so_far[item, period] if taking else 0
    space = room(state, index, item, item, 0)
    if space <= 0 or unpoured(state, item) + later <= 0:
        return 0.0
    batch = next_batch(state, item, period)
    worth = _worth(state, item, period, 0) - _pattern_share(state, item, period, min(batch, space), later)
    score = worth / _size(state, index, item) * (1 + _NOISE * np.random.random())
    return float(score * _PART_CLAIM if whole and score > 0 and batch > space else score)


@compiled
def fill(state: State, index: int, sample: int, taking: bool) -> None:
    """Fills a heat with what is worth most by the kg, of about `sample` items. With `taking`, from later heats too."""
    place = state.places[index]
    alloy = state.alloys[place.alloy]
    period = place.period
    if alloy.lightest > free_kg(state, index):
        return
    first = alloy.item_first
    end = alloy.item_end
    stride = max(1, (end - first) // sample)
    first += below(stride)
    whole = np.random.random() < 0.5
    for item in range(first, end, stride):
        state.items[item].score = _score(state, index, item, taking, whole)
    for _ in range(3 * state.load.shape[1] + 8):
        free = free_kg(state, index)
        best = -1
        most = 0.0
        for item in range(first, end, stride):
            if state.items[item].score > most and state.items[item].kg <= free:
                best = item
                most = state.items[item].score
        if best < 0:
            break
        taken = pull(state, index, best, next_batch(state, best, period), period + 1 if taking else ALL)
        state.items[best].score = _score(state, index, best, taking, whole) if taken else 0.0


@compiled
def make_charge(state: State, index: int) -> None:
    """Brings a heat up to its minimum charge with any moulds, spare ones and those of other heats too."""
    place = state.places[index]
    alloy = state.alloys[place.alloy]
    count = alloy.item_end - alloy.item_first
    start = below(count)
    for step in range(count):
        item = alloy.item_first + (start + step) % count
        if place.moulds and place.kg >= place.least:
            return
        moulds = max(1, math.ceil((place.least - place.kg) / state.items[item].kg))
        if np.random.random() < 0.5:
            moulds -= add(state, index, item, moulds)
        moulds -= pull(state, index, item, moulds, 0)
        add(state, index, item, moulds)


@compiled
def _rehome(state: State, source: int, item: int, moulds: int) -> None:
    """Offers moulds that left a heat to the other heats that have room, the nearest in time first."""
    places = state.places
    period = places[source].period
    row = state.items[item]
    for _ in range(3):
        moulds = min(moulds, unpoured(state, item))
        nearest = -1
        least = math.inf
        for index in range(len(places) if moulds > 0 else 0):
            place = places[index]
            if place.alloy == row.alloy and place.capacity - place.kg >= row.kg and index != source:
                distance = abs(place.period - period - 0.1) + 2 * np.random.random()
                if row.pattern_cost and not state.streams[item, POURING, place.period]:
                    is_split = place.capacity - place.kg < moulds * row.kg
                    distance += math.inf if is_split else _FURTHER_DAY
                if distance < least and not place.locked and not lacks_room(state, index, item, 1):
                    nearest = index
                    least = distance
        if nearest < 0:
            return
        moulds -= add(state, nearest, item, moulds)


@compiled
def repair(state: State, since: int, sample: int, rehoming: bool) -> None:
    """Mends the heats that a move has touched. `since` is the journal's length before the move."""
    totals = state.totals[0]
    for at in range(totals.touched_places):
        index = state.touched[at]
        if state.places[index].alloy != IDLE and not state.places[index].locked:
            make_room(state, index, -1, 0)
    for at in range(since, totals.entries if rehoming else since):
        entry = state.journal[at]
        if entry.kind == POURED and entry.value < 0:
            _rehome(state, entry.a, entry.b, -int(entry.value))
    for at in range(totals.touched_places):
        index = state.touched[at]
        place = state.places[index]
        if place.touched == REFILL and place.alloy != IDLE and not place.locked:
            fill(state, index, sample, False)
            if 0 < place.kg < place.least:
                make_charge(state, index)
            elif not place.moulds and not state.alloys[place.alloy].wash:
                set_alloy(state, index, IDLE)
