"""What the moulds take of the shop's limits: the compiled twin of `Workload`."""

import math

from foundryplanner.solver.search.annealing.state import ON_HAND, POURING, WAITING, State
from foundryplanner.solver.search.compiling import compiled

_ROUNDING = 1e-7


@compiled
def _key(state: State, item: int, stream: int, period: int) -> int:
    return int((item * state.streams.shape[1] + stream) * state.streams.shape[2] + period)


@compiled
def _is_overfull(slack: float, unheld: float) -> bool:
    return slack < -5 * _ROUNDING and slack < unheld - 5 * _ROUNDING


@compiled
def _count(state: State, item: int, stream: int, period: int, moulds: int) -> None:
    """Has the cells count so many moulds of a stream, in place of those that they had."""
    more = moulds - state.streams[item, stream, period]
    if more == 0:
        return
    state.streams[item, stream, period] = moulds
    key = _key(state, item, stream, period)
    uses = state.uses
    cells = state.cells
    overfull = 0
    for index in range(state.use_first[key], state.use_first[key + 1]):
        use = uses[index]
        cell = cells[use.cell]
        if _is_overfull(cell.slack, cell.unheld):
            overfull -= 1
        cell.slack -= more * use.amount
        cell.unheld -= more * use.held
        if _is_overfull(cell.slack, cell.unheld):
            overfull += 1
    state.totals[0].overfull += overfull


@compiled
def _count_waiting(state: State, item: int) -> None:
    """As `Waiting.moulds`, from the last period back."""
    row = state.items[item]
    horizon = state.streams.shape[2]
    poured = 0
    for period in range(horizon):
        poured += state.streams[item, POURING, period]
    gathered = 0.0
    for period in range(horizon - 1, -1, -1):
        on_hand = max(0, row.on_hand - poured)
        waiting = max(on_hand, math.ceil(gathered - _ROUNDING))
        if on_hand != state.streams[item, ON_HAND, period]:  # asked here, as the call costs more than the question
            _count(state, item, ON_HAND, period, on_hand)
        if waiting != state.streams[item, WAITING, period]:
            _count(state, item, WAITING, period, waiting)
        poured -= state.streams[item, POURING, period]
        gathered = max(0.0, gathered + state.streams[item, POURING, period] - row.rate)


@compiled
def count_uses(state: State, item: int, period: int, moulds: int) -> None:
    """For so many more moulds poured in the period, or fewer."""
    _count(state, item, POURING, period, state.streams[item, POURING, period] + moulds)
    if state.items[item].waits:
        _count_waiting(state, item)


@compiled
def count_all_uses(state: State) -> None:
    """Afresh, from the moulds poured so far."""
    state.totals[0].overfull = 0
    for index in range(len(state.cells)):
        state.cells[index].slack = state.cells[index].ceiling
        state.cells[index].unheld = state.cells[index].base
        if _is_overfull(state.cells[index].slack, state.cells[index].unheld):
            state.totals[0].overfull += 1
    for item in range(len(state.items)):
        earlier = 0
        for period in range(state.streams.shape[2]):
            for stream in range(state.streams.shape[1]):
                state.streams[item, stream, period] = 0
            _count(state, item, POURING, period, state.so_far[item, period] - earlier)
            earlier = state.so_far[item, period]
        if state.items[item].waits:
            _count_waiting(state, item)


@compiled
def _fits(state: State, item: int, period: int, moulds: int) -> bool:
    overfull = state.totals[0].overfull
    count_uses(state, item, period, moulds)
    fits = state.totals[0].overfull <= overfull
    count_uses(state, item, period, -moulds)
    return bool(fits)


@compiled
def within_limits(state: State, item: int, period: int, most: int) -> int:
    """As many of `most` further moulds as the orders and the limits allow."""
    most = min(most, state.items[item].most - state.so_far[item, state.so_far.shape[1] - 1])
    key = _key(state, item, POURING, period)
    for index in range(state.use_first[key], state.use_first[key + 1]):
        use = state.uses[index]
        slack = state.cells[use.cell].slack
        if use.linear and most * use.amount > slack:
            most = int((slack + _ROUNDING) / use.amount)
    if most <= 0 or not state.items[item].waits or _fits(state, item, period, most):
        return max(0, most)
    enough = 0
    while most - enough > 1:
        middle = (enough + most) // 2 if enough else 1
        if _fits(state, item, period, middle):
            enough = middle
        else:
            most = middle
    return enough
