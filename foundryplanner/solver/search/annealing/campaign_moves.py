"""The first stage's neighbourhoods that keep *campaigns* whole: a furnace's consecutive heats of one alloy.

Where changeovers are dear, moves of single heats have to split a campaign on their way to a better plan.
"""

import math

import numpy as np

from foundryplanner.solver.search.annealing.editing import below, exchange, in_time, set_alloy
from foundryplanner.solver.search.annealing.state import State
from foundryplanner.solver.search.compiling import compiled

LENGTHEN, TRADE_CAMPAIGNS, TRADE_METAL = range(10, 13)  # after those of heats
_USUAL_DISTANCE = 6  # places between two campaigns of which one gives the other a heat
_LOOKS = 10  # at most, for a place of another furnace that is near in time


@compiled
def _campaign(state: State, index: int) -> tuple[int, int]:
    """The first place of the free campaign around a place, and the one after its last."""
    place = state.places[index]
    first = index
    end = index + 1
    while first > place.row_first and _continues(state, first - 1, place.alloy):
        first -= 1
    while end < place.row_end and _continues(state, end, place.alloy):
        end += 1
    return first, end


@compiled
def _continues(state: State, index: int, alloy: int) -> bool:
    return bool(state.places[index].alloy == alloy and not state.places[index].locked)


@compiled
def _lengthen(state: State, index: int) -> bool:
    """Gives the heat to another campaign of its furnace. The heats in between close up."""
    place = state.places[index]
    direction = 2 * below(2) - 1
    other = index + direction * (1 + int(-_USUAL_DISTANCE * math.log(1 - np.random.random())))
    other = min(place.row_end - 1, max(place.row_first, other))
    if state.places[other].alloy == place.alloy:
        return False
    set_alloy(state, index, state.places[other].alloy)
    for at in range(index, other - direction, direction):
        if state.places[at + direction].locked:
            return False
        if state.places[at].alloy != state.places[at + direction].alloy:
            exchange(state, at, at + direction)
    return True


@compiled
def _part_of(state: State, index: int, kg: float) -> tuple[int, int]:
    """The start or the end of the place's campaign, as far as it melts about so many kg."""
    first, end = _campaign(state, index)
    heats = int(min(end - first, kg / state.places[index].capacity + 0.5))
    return (first, first + heats) if below(2) else (end - heats, end)


@compiled
def _trade(state: State, index: int, whole: bool) -> bool:
    """Two campaigns, mostly of two furnaces, change alloys: all their heats, or those of a like weight."""
    place = state.places[index]
    other = below(len(state.places))
    for _ in range(below(_LOOKS)):
        if abs(state.places[other].period - place.period) > 1 or state.places[other].furnace == place.furnace:
            other = below(len(state.places))
    alloy = place.alloy
    another = state.places[other].alloy
    if alloy == another or state.places[other].locked:
        return False
    kg = math.inf
    if not whole:
        heats = 2 if below(3) == 0 else 1
        kg = heats * max(place.capacity, state.places[other].capacity)
    first, end = _part_of(state, index, kg)
    other_first, other_end = _part_of(state, other, kg)
    for at in range(first, end):
        set_alloy(state, at, another)
    for at in range(other_first, other_end):
        set_alloy(state, at, alloy)
    return True


@compiled
def move_campaigns(state: State, kind: int, index: int) -> bool:
    """One move of heats that pour nothing. False if it is not possible."""
    moved = _lengthen(state, index) if kind == LENGTHEN else _trade(state, index, kind == TRADE_CAMPAIGNS)
    for at in range(state.totals[0].touched_places if moved else 0):
        moved = moved and in_time(state, state.touched[at])
    return moved
