"""A plan and its problem as arrays of records, which compiled code reads and changes.

A *place* is room for one heat. An item's pieces go to the *claims* of a *queue*, in order, and the claims that ship
together are a *group*. Both objectives have this form: a group pays for each evening on which a claim lacks pieces.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
IDLE = -1  # the alloy of a place without a heat
CHOOSING, LOADING, LOADED = range(3)  # the stages of a run: heats without pours, the step between, and heats with pours
_INT = np.int64
_FLOAT = np.float64


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# A furnace's places follow each other in time order, from `row_first` up to `row_end`.
PLACE = _record(
    **dict.fromkeys(("alloy", "moulds", "period", "furnace", "run", "row_first", "row_end", "locked"), _INT),
    **dict.fromkeys(("kg", "capacity", "least", "heat_cost", "cost", "change_cost"), _FLOAT),
    first_alloy=_INT,  # of its furnace, before the plan
    signature=_INT,  # of its alloy and pours
    standing=_INT,  # the signature of the standing plan's heat
    touched=_INT,  # 1 once its cost is out of date, and 2 if it may have room to fill too
)
# The runs of a supply's period follow each other in time order, from `day_first` up to `day_end`.
RUN = _record(
    **dict.fromkeys(("furnace", "heats", "day_first", "day_end"), _INT),
    **dict.fromkeys(("start", "end", "heat_minutes", "switch_minutes", "most_heats"), _FLOAT),
)
ALLOY = _record(item_first=_INT, item_end=_INT, wash=_INT, setup_loss=_FLOAT, lightest=_FLOAT)
ITEM = _record(
    **dict.fromkeys(("alloy", "queue_first", "queue_end", "target_first", "target_end"), _INT),
    most=_INT,  # moulds in the whole plan
    useful=_INT,  # of which so many can lower the cost
    key=_INT,  # a random number, for signatures
    wanted=_INT,  # with fewer moulds, its pattern must be set up again after the plan
    waits=_INT,  # whether some of its moulds can wait, so that what they take of the limits is not linear
    on_hand=_INT,
    rate=_FLOAT,  # the moulds that its pattern gives in a period
    pattern_cost=_FLOAT,
    kg=_FLOAT,
    score=_FLOAT,  # scratch, while a heat is filled
)
# It has floor(moulds · cavities · share + rounding) new pieces, `delay` periods after the pour.
QUEUE = _record(
    **dict.fromkeys(("item", "delay", "cavities", "first", "end"), _INT),
    share=_FLOAT,
    rounding=_FLOAT,
    free=_INT,  # whether its claims may change places
)
CLAIM = _record(queue=_INT, group=_INT, before=_INT, need=_INT)
GROUP = _record(first=_INT, end=_INT, touched=_INT, step=_FLOAT, cost=_FLOAT)
TARGET = _record(first=_INT, last=_INT, moulds=_INT, cost=_FLOAT)
# A *cell* is a limit in a period. Moulds use it when they are poured, or while they wait: these are the *streams*.
POURING, ON_HAND, WAITING = STREAMS = range(3)
USE = _record(
    cell=_INT,
    amount=_FLOAT,
    held=_FLOAT,  # of the moulds on hand: what they take by themselves
    linear=_INT,  # whether the item uses the cell only by pouring
)
CELL = _record(
    ceiling=_FLOAT,  # less what no pour can change
    base=_FLOAT,  # the same, for the moulds on hand alone
    slack=_FLOAT,
    unheld=_FLOAT,  # what the moulds on hand leave of it. Where that is negative, the slack may be as low
)
# For an alloy and an evening.
CURVE = _record(
    step=_FLOAT,  # kg between two points of its curve
    wanted_kg=_FLOAT,  # at which the curve ends
    holding=_FLOAT,  # for each kg that is poured beyond that
    **dict.fromkeys(("standing_kg", "standing_worth", "promised_kg", "promised_worth"), _FLOAT),  # of its targets
    capacity=_FLOAT,  # scratch: of the period's heats
    priced_capacity=_FLOAT,  # that for which `alloy_cost` holds
    alloy_cost=_FLOAT,  # of all evenings, in the first one's record
    metal=_FLOAT,  # scratch: melted by then, less what has gone to claims that later evenings no longer count
)
ENTRY = _record(kind=_INT, a=_INT, b=_INT, value=_FLOAT)
TOTALS = _record(
    **dict.fromkeys(("entries", "touched_places", "touched_groups"), _INT),
    stage=_INT,
    overfull=_INT,  # cells
    draws=_INT,  # at most, from which a move takes the best item to put in, or the least loss to take out
    sample=_INT,  # the items that the repair considers for a heat, after a move of heats
    cost=_FLOAT,
    barred=_FLOAT,  # the cost of a broken rule
    sharpness=_FLOAT,  # below 1, a group that nearly has its pieces pays less, which gives the search a slope
)


class State(NamedTuple):
    """All that compiled code knows of a plan and its problem."""

    totals: Records  # one record
    places: Records
    runs: Records
    alloys: Records
    items: Records  # those of an alloy follow each other
    queues: Records
    claims: Records
    groups: Records
    targets: Records
    load: NDArray[np.int64]  # place, item within its alloy → moulds
    so_far: NDArray[np.int64]  # item, period → moulds poured by then
    pieces: NDArray[np.int64]  # queue, period → the pieces that it has had by that evening
    order: NDArray[np.int64]  # the claims of each queue
    changeover: NDArray[np.float64]  # furnace, alloy before (IDLE last), alloy after → cost; infinite if forbidden
    allowed: NDArray[np.bool_]  # furnace, alloy
    heat_usage: NDArray[np.float64]  # item, limit on one heat → what a mould takes
    heat_ceilings: NDArray[np.float64]  # furnace, such a limit → what a heat may take
    heat_taken: NDArray[np.float64]  # place, such a limit → what its moulds take
    likely_kg: NDArray[np.float64]  # furnace, alloy → what those limits let a heat pour of the alloy's usual moulds
    supply: NDArray[np.float64]  # queue, period → the pieces on hand by then, and the cost of each that is there
    charges: NDArray[np.float64]  # claim, period → its group's peak charge, the charge for a piece, and a piece's worth
    use_first: NDArray[np.int64]  # (item · 3 + stream) · horizon + period → the first of a mould's uses
    uses: Records
    cells: Records
    streams: NDArray[np.int64]  # item, stream, period → the moulds that the cells have counted
    journal: Records  # every change since the last accepted move, so that it can be undone
    touched: NDArray[np.int64]  # the places, and then the groups, whose cost is out of date
    curve_records: Records  # by alloy and evening
    curves: NDArray[np.float64]  # alloy, evening, point → the worth of so much metal, and the kg that then drop out


def blank_state() -> State:
    """One with nothing in it."""
    records = (np.zeros(0, kind) for kind in (TOTALS, PLACE, RUN, ALLOY, ITEM, QUEUE, CLAIM, GROUP, TARGET))
    return State._make(
        (
            *records,
            *(np.zeros((0, 0), _INT) for _ in range(3)),
            np.zeros(0, _INT),
            np.zeros((0, 0, 0)),
            np.zeros((0, 0), np.bool_),
            *(np.zeros((0, 0)) for _ in range(4)),
            *(np.zeros((0, 0, 0)) for _ in range(2)),
            np.zeros(0, _INT),
            np.zeros(0, USE),
            np.zeros(0, CELL),
            np.zeros((0, 0, 0), _INT),
            np.zeros(0, ENTRY),
            np.zeros(0, _INT),
            np.zeros((0, 0), CURVE),
            np.zeros((0, 0, 0, 0)),
        )
    )
