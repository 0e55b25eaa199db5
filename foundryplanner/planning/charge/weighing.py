"""Turns an exact charge into weights that the scales can show, and that still keep every rule."""

from functools import cache

import numpy as np

from foundryplanner.planning.charge.balance import Melt
from foundryplanner.planning.charge.blend import TRACE, Bound, Yard, as_arrays, minimise, seldom_binding, sparse
from foundryplanner.solver.backends.matrix import Vector

_GRAM = 0.001
_FINER = (1, 10, 100, 1000)  # the steps are divided by each in turn, while no weights fit
_CAUTION = (0.1, 0.3, 0.6, 1.0)  # the share of the worst rounding error by which the limits are drawn in
_MOST_CHOICES = 12  # materials that are tried both up and down; the others go to the nearest step
_NOISE = 1e-9


def weighable(yard: Yard, melt: Melt, most: Vector, exact: Vector) -> Vector | None:
    """Tries the weights around `exact`, and then around the optima of ever narrower limits. None if none fit."""
    rules = yard.rules(melt, _spare_kg(melt))
    table, least = as_arrays(rules, len(most))
    room = {Bound.WEIGHT: _spare_kg(melt) / 2, Bound.LEAST_KG: 0.0}  # a least weight is kept by rounding up
    widest = np.array([room.get(rule.bound, np.inf) for rule in rules])
    for finer in _FINER:
        kg: Vector | None = exact
        margin = np.zeros(len(rules))
        for caution in (*_CAUTION, None):
            if kg is None:
                break
            steps = np.maximum(_steps(yard, kg) / finer, _GRAM)
            if (found := _best_corner(kg, steps, most, table, least, yard.price)) is not None:
                return found
            if caution:
                worst = np.abs(table) @ (steps * (kg > TRACE))
                margin = np.minimum(np.maximum(margin, caution * worst), widest)
                kg = minimise(yard.price, sparse(table, least + margin), most, seldom_binding(rules))
    return None


def _spare_kg(melt: Melt) -> float:
    """Rounding never leaves a mould short. It adds up to 1% where the furnace has room, and 0.1% where it has none."""
    room = melt.kg if melt.capacity_kg is None else melt.capacity_kg - melt.kg
    return min(max(room, 0.001 * melt.kg), 0.01 * melt.kg)


def _steps(yard: Yard, kg: Vector) -> Vector:
    usual = np.where(kg >= 50, 1.0, np.where(kg >= 1, 0.1, 0.01))
    own = np.array([row.step_kg or 0.0 for row in yard.book.materials])
    return np.where(own > 0, own, usual)


def _best_corner(kg: Vector, steps: Vector, most: Vector, table: Vector, least: Vector, price: Vector) -> Vector | None:
    """The cheapest way of rounding each weight up or down that keeps the rules."""
    down = np.floor(kg / steps + 1e-6) * steps
    free = np.flatnonzero((kg - down > 1e-6 * steps) & (down + steps <= most + _NOISE))
    free = free[np.argsort(-steps[free], kind="stable")]
    chosen, others = free[:_MOST_CHOICES], free[_MOST_CHOICES:]
    down[others] = np.round(kg[others] / steps[others]) * steps[others]
    raised = _corners(len(chosen)) * steps[chosen]
    fits = (raised @ table[:, chosen].T >= least - table @ down - _NOISE).all(axis=1)
    if not fits.any():
        return None
    down[chosen] += raised[np.argmin(np.where(fits, raised @ price[chosen], np.inf))]
    return np.round(down, 6)


@cache
def _corners(count: int) -> Vector:
    return ((np.arange(1 << count)[:, None] >> np.arange(count)) & 1).astype(np.float64)
