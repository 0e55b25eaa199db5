"""What it would take to have one delivery on time."""

import datetime as dt
import threading
from dataclasses import dataclass, replace

from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.problems import InputError
from foundryplanner.model.shop import DeliveryKey, Shop
from foundryplanner.planning.editing.locking import with_must_ship
from foundryplanner.planning.explain.comparing import Move, completions, moves
from foundryplanner.planning.explain.obstacles import standing_obstacle
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import solve

SECONDS = 6.0


@dataclass(frozen=True)
class Expedited:
    wanted: dt.date  # its due day, or the first day of the plan if it is overdue
    date: dt.date | None  # when it is complete in `plan`; after `wanted` if that cannot be met
    plan: Plan
    locks: Locks
    extra_cost: float
    moved: tuple[Move, ...]  # the other deliveries
    rebased: bool  # the cost and the moves are against an optimised plan, not against the one given


def expedite(
    shop: Shop,
    plan: Plan,
    locks: Locks,
    key: DeliveryKey,
    seconds: float = SECONDS,
    stop: threading.Event | None = None,
) -> Expedited:
    """Forces the delivery on time, or else as early as it can be. Raises InputError if no plan can make it."""
    delivery = shop.deliveries[key]
    if obstacle := standing_obstacle(shop, delivery):
        raise InputError(obstacle)
    wanted = shop.calendar.periods[min(max(delivery.due, 0), shop.horizon - 1)]
    options = Options(seconds=seconds / 2)
    rebased = plan.method != "optimise" or not evaluate(shop, plan).valid
    if rebased:  # or what optimising gains anyway would pass for the effect of this order
        plan = solve(shop, options, locks=locks, start=plan, stop=stop).plan
    # A must-ship date is met or missed; the priority makes a miss as short as it can be.
    weight = 1e3 * sum(line.late_cost for each in shop.deliveries.values() for line in each.lines) + 1e6
    lines = (replace(o, late_cost=weight, priority=1) if (o.order, o.due_date) == key else o for o in shop.book.orders)
    forced = with_must_ship(locks, MustShip(*key, wanted))
    pushed = solve(Shop(replace(shop.book, orders=tuple(lines))), options, locks=forced, start=plan, stop=stop)
    date = pushed.evaluation.deliveries[key].completed
    forced = with_must_ship(locks, MustShip(*key, max(date, wanted))) if date else locks
    result = solve(shop, options, locks=forced, start=pushed.plan if date else plan, stop=stop)
    before = evaluate(shop, plan)
    moved = tuple(move for move in moves(completions(before), completions(result.evaluation)) if move.key != key)
    extra = result.evaluation.cost.total - before.cost.total
    return Expedited(wanted, result.evaluation.deliveries[key].completed, result.plan, forced, extra, moved, rebased)
