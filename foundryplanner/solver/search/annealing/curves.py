"""What each alloy's metal is worth, by which the first stage of a run chooses heats without loading them.

On each evening the kg melted so far go to the claims that gain most from them: a knapsack for each alloy and evening.
That leaves out which heat pours what. Each alloy of a delivery is credited with all its worth, as each can hold it up.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.search.annealing.state import CURVE, Records, State

Table = NDArray[np.float64]  # by claim and evening of pouring
_POINTS = 400  # on each curve
_LUMP = 4  # points, from which a claim is taken whole or not at all


@dataclass(frozen=True)
class _Gains:
    alloys: NDArray[np.int64]  # of each claim
    divisible: NDArray[np.bool_]
    kg: Table  # that it lacks
    worth: Table  # of having them then; negative where they would only wait
    final: NDArray[np.bool_]  # whether a later pour would be finished too late to count


def curves_of(
    blank: State, claims: NDArray[np.int64], extra_peaks: Table, moulds_allowed: Table
) -> tuple[Records, Table]:
    """For each alloy and evening, its record and its curve. Only `claims` count, with `extra_peaks` added.

    `moulds_allowed` is what the limits allow of each item by each period.
    """
    horizon = blank.so_far.shape[1]
    gains = _gains(blank, claims, extra_peaks, moulds_allowed)
    records = np.zeros((len(blank.alloys), horizon), CURVE)
    records["priced_capacity"] = np.nan
    curves = np.zeros((len(blank.alloys), horizon, _POINTS + 1, 2))
    melting = blank.places["capacity"].sum()
    for alloy in np.unique(gains.alloys):
        own = gains.alloys == alloy
        for evening in range(horizon):
            kg = gains.kg[own, evening]
            worth = gains.worth[own, evening]
            wanted = (worth > 0) & (kg > 0)
            waiting = (worth < 0) & (kg > 0)
            record = records[alloy, evening]
            record["wanted_kg"] = kg[wanted].sum()
            record["step"] = step = max(min(record["wanted_kg"], melting), 1e-9) / _POINTS
            record["holding"] = -worth[waiting].sum() / kg[waiting].sum() if waiting.any() else 0.0
            curves[alloy, evening] = _knapsack(
                kg[wanted] / step,
                np.column_stack((worth, kg * gains.final[own, evening]))[wanted],
                gains.divisible[own][wanted],
            )
    _add_targets(blank, records)
    return records, curves


def _add_targets(blank: State, records: Records) -> None:
    """What they ask beyond the locked heats is wanted of the period's own heats, or else of all heats by then."""
    for number, item in enumerate(blank.items):
        for first, last, moulds, cost in blank.targets[item["target_first"] : item["target_end"]].tolist():
            left = max(0, moulds - blank.so_far[number, last] + (blank.so_far[number, first - 1] if first else 0))
            kind = "standing" if first == last else "promised"
            records[item["alloy"], last][f"{kind}_kg"] += left * item["kg"]
            records[item["alloy"], last][f"{kind}_worth"] += left * cost


def _gains(blank: State, chosen: NDArray[np.int64], extra_peaks: Table, moulds_allowed: Table) -> _Gains:
    horizon = blank.so_far.shape[1]
    pourable = blank.queues["item"][blank.claims["queue"][chosen]] >= 0
    chosen = chosen[pourable]
    extra_peaks = extra_peaks[pourable]
    claims = blank.claims[chosen]
    queues = blank.queues[claims["queue"]]
    items = blank.items[queues["item"]]
    evenings = np.arange(horizon) + queues["delay"][:, None]  # on which a pour of each period first counts
    counts = evenings < horizon
    evenings = evenings.clip(max=horizon - 1)
    beyond = (claims["before"] + claims["need"])[:, None] - blank.pieces[claims["queue"][:, None], evenings]
    lacking = beyond.clip(0, claims["need"][:, None])
    per_mould = (queues["cavities"] * queues["share"])[:, None]
    kg = lacking / per_mould * items["kg"][:, None]
    alloy_kg = np.zeros((len(blank.groups), len(blank.alloys), horizon))
    np.add.at(alloy_kg, (claims["group"], items["alloy"]), kg)
    share = np.divide(kg, alloy_kg[claims["group"], items["alloy"]], out=np.zeros_like(kg), where=kg > 0)
    charges = blank.charges[chosen[:, None], evenings]
    each = charges[:, :, 1] - blank.supply[claims["queue"][:, None], evenings, 1]
    divisible = blank.groups["step"][claims["group"]] < 1
    peak = (charges[:, :, 0] + extra_peaks) * np.where(divisible[:, None], lacking / claims["need"][:, None], 1)
    attainable = moulds_allowed[queues["item"]] - (beyond - lacking) / per_mould
    part = np.clip(attainable * per_mould / np.maximum(lacking, 1), 0, 1)
    part = np.where(divisible[:, None], part, part >= 1) * counts
    return _Gains(items["alloy"], divisible, kg * part, (peak * share + each * lacking) * part, evenings == horizon - 1)


def _knapsack(sizes: Table, values: Table, divisible: NDArray[np.bool_]) -> Table:
    """For each whole size, the sums of the `values` of the choice whose first sum is the greatest.

    What is divisible or small goes in by its value for its size.
    """
    lumps = ~divisible & (sizes >= _LUMP)
    order = np.argsort(-values[~lumps, 0] / sizes[~lumps])
    size_so_far, *totals = (np.append(0, each[~lumps][order].cumsum()) for each in (sizes, *values.T))
    curve = np.column_stack([np.interp(np.arange(_POINTS + 1), size_so_far, total) for total in totals])
    for size, value in zip(np.rint(sizes[lumps]).astype(int).tolist(), values[lumps], strict=True):
        if size <= _POINTS:
            with_it = curve[:-size] + value
            curve[size:] = np.where(with_it[:, :1] > curve[size:, :1], with_it, curve[size:])
    return curve
