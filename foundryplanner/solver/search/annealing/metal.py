"""The cost of a choice of heats by the curves, in the first stage of a run."""

from foundryplanner.solver.search.annealing.state import IDLE, State
from foundryplanner.solver.search.compiling import compiled

_PACKED = 0.99  # of a heat is taken to be filled, where its moulds are not looked at


@compiled
def _alloy_cost(state: State, alloy: int) -> float:
    horizon = state.so_far.shape[1]
    cost = 0.0
    metal = 0.0
    for period in range(horizon):
        record = state.curve_records[alloy, period]
        metal += record.capacity
        record.metal = metal
        if record.standing_kg > record.capacity:
            cost += record.standing_worth * max(0.0, 1 - record.capacity / _PACKED / record.standing_kg)
        if record.promised_kg > metal:
            cost += record.promised_worth * (1 - metal / record.promised_kg)
        if metal > 0 and record.wanted_kg > 0:
            point = int(min(metal / record.step + 1e-6, state.curves.shape[2] - 1))
            cost -= state.curves[alloy, period, point, 0]
            metal -= state.curves[alloy, period, point, 1]
    needed = 0.0  # by that evening, for what is wanted then or later
    for period in range(horizon - 1, -1, -1):
        record = state.curve_records[alloy, period]
        wanted = min(record.metal, record.wanted_kg)
        needed = max(needed, wanted)
        cost += record.holding * (needed - wanted)
        needed -= record.capacity
    return cost


@compiled
def metal_cost(state: State) -> float:
    """The cost of all but melting, by the curves, if the free heats were full of what is worth most."""
    records = state.curve_records
    horizon = state.so_far.shape[1]
    for alloy in range(len(records)):
        for period in range(horizon):
            records[alloy, period].capacity = 0.0
    before = IDLE
    for index in range(len(state.places)):
        place = state.places[index]
        before = place.first_alloy if index == place.row_first else before
        if place.alloy != IDLE:
            if not place.locked:
                loss = 0.0 if before == place.alloy else state.alloys[place.alloy].setup_loss
                kg = min(place.capacity - loss, state.likely_kg[place.furnace, place.alloy])
                records[place.alloy, place.period].capacity += kg * _PACKED
            before = place.alloy
    cost = 0.0
    for alloy in range(len(records) - 1):
        changed = False
        for period in range(horizon):
            record = records[alloy, period]
            changed = changed or record.capacity != record.priced_capacity
            record.priced_capacity = record.capacity
        if changed:
            records[alloy, 0].alloy_cost = _alloy_cost(state, alloy)
        cost += records[alloy, 0].alloy_cost
    return cost
