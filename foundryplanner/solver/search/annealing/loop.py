"""The inner loop of the annealing."""

import math

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.search.annealing.campaign_moves import LENGTHEN, move_campaigns
from foundryplanner.solver.search.annealing.editing import (
    POURED,
    REFILL,
    REPRICE,
    below,
    count_pieces,
    reprice,
    shortfall,
    touch_group,
    touch_place,
    undo,
)
from foundryplanner.solver.search.annealing.heat_moves import CHANGE_ALLOY, move_heats
from foundryplanner.solver.search.annealing.limits import count_all_uses
from foundryplanner.solver.search.annealing.metal import metal_cost
from foundryplanner.solver.search.annealing.pour_moves import move_pours
from foundryplanner.solver.search.annealing.repair import (
    ALL,
    random_heat,
    repair,
)
from foundryplanner.solver.search.annealing.state import CHOOSING, IDLE, LOADED, LOADING, POURING, State, blank_state
from foundryplanner.solver.search.compiling import by_reference, compiled, entry_point


@compiled
def _draw(shares: NDArray[np.float64], first: int, end: int) -> int:
    """One of the neighbourhoods from `first` up to `end`. `shares` are running totals."""
    least = shares[first - 1] if first else 0.0
    draw = least + np.random.random() * (shares[end - 1] - least)
    kind = first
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
            index = random_heat(state, state.items[entry.b].alloy, 0, ALL, -1, -1)
            since = totals.entries
            cost = totals.cost
            if index >= 0:
                move_pours(state, _draw(shares, 0, CHANGE_ALLOY), index)
                if reprice(state) >= cost:
                    undo(state, since, cost)
    return moves


@compiled
def _price_all(state: State) -> None:
    totals = state.totals[0]
    count_all_uses(state)
    totals.cost = totals.barred * totals.overfull if totals.stage != CHOOSING else 0.0
    for index in range(len(state.places)):
        state.places[index].cost = 0.0
        touch_place(state, index, REPRICE)
    for index in range(len(state.groups)):
        state.groups[index].cost = 0.0
        touch_group(state, index)
    for index in range(len(state.items)):
        item = state.items[index]
        for period in range(state.so_far.shape[1]):
            if state.streams[index, POURING, period]:
                totals.cost += item.pattern_cost
        if state.so_far[index, state.so_far.shape[1] - 1] < item.wanted:
            totals.cost += item.pattern_cost
        for number in range(item.target_first, item.target_end):
            totals.cost += state.targets[number].cost * max(0, shortfall(state, index, number))
        for number in range(item.queue_first, item.queue_end):
            count_pieces(state, number, 0)
            for period in range(state.so_far.shape[1]):
                totals.cost += state.supply[number, period, 1] * state.pieces[number, period]
    reprice(state)


@compiled
def _load(state: State) -> None:
    """Fills the heats that the first stage has chosen, day by day, and closes those that get nothing."""
    state.totals[0].stage = LOADED
    for period in range(state.so_far.shape[1]):
        for index in range(len(state.places)):
            if state.places[index].period == period and not state.places[index].locked:
                state.totals[0].entries = 0
                touch_place(state, index, REFILL)
                repair(state, 0, ALL, False)
                reprice(state)


@compiled
def _choose_heats(state: State, moves: int, temperature: float, shares: NDArray[np.float64]) -> float:
    """The first stage, on heats that pour nothing."""
    totals = state.totals[0]
    metal = metal_cost(state)
    for _ in range(moves):
        totals.entries = 0
        index = below(len(state.places))
        cost = totals.cost
        limit = cost + metal - temperature * math.log(1 - np.random.random())
        kind = _draw(shares, CHANGE_ALLOY, len(shares))
        if state.places[index].locked:
            continue
        if move_heats(state, kind, index) if kind < LENGTHEN else move_campaigns(state, kind, index):
            new_metal = metal_cost(state) if reprice(state) < cost + totals.barred / 2 else math.inf
            if totals.cost + new_metal <= limit:
                metal = new_metal
                continue
        undo(state, 0, cost)
    return float(totals.cost + metal)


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
    moves = moves if len(state.places) else 0
    if totals.stage == CHOOSING:
        return _choose_heats(state, moves, heat_temperature, shares)
    if totals.stage == LOADING:
        _load(state)
    while moves > 0:
        moves -= 1
        totals.entries = 0
        kind = _draw(shares, 0, LENGTHEN)
        index = below(len(state.places))
        cost = totals.cost
        if state.places[index].locked:
            continue
        slack = -math.log(1 - np.random.random())
        if kind >= CHANGE_ALLOY:
            limit = cost + heat_temperature * slack
            if not move_heats(state, kind, index):
                undo(state, 0, cost)
                continue
            if limit <= reprice(state) < limit + reach * np.random.random():
                moves -= _descend(state, shares, limit, descent)
        elif state.places[index].alloy != IDLE:
            limit = cost + pour_temperature * slack
            move_pours(state, kind, index)
            reprice(state)
        else:
            continue
        if totals.cost > limit:
            undo(state, 0, cost)
    return float(totals.cost)


def example() -> tuple[object, ...]:
    """Arguments from which the compiler takes the types."""
    return blank_state(), 0, 0.0, 0.0, 0.0, 0, np.zeros(1), 0
