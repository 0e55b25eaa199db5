"""Turns an exact charge into weights that the scales can show, and that still keep every rule."""

from functools import cache

import numpy as np

from foundryplanner.model.book.chemistry import specification
from foundryplanner.planning.charge.balance import Melt
from foundryplanner.planning.charge.blend import TRACE, Bound, Yard, as_arrays, minimise, seldom_binding, sparse
from foundryplanner.solver.backends.matrix import Mask, Vector

_GRAM = 0.001
_BULK_KG = 20.0
_SCALES = ((1.0, 0.1), (1.0, 0.01), (1.0, _GRAM), (0.1, 0.01), (0.1, _GRAM), (_GRAM, _GRAM))  # bulk and small steps
_FEWEST_STEPS = 2000  # small ones in a melt
_TRIFLE = 0.02  # of the melt, and of each element that it needs
_DEARER = 1.02  # the most that doing without trifles may cost
_CAUTION = (0.1, 0.3, 0.6, 1.0)  # the share of the worst rounding error by which the limits are drawn in
_MOST_CHOICES = 12  # materials that are tried both up and down; the others go to the nearest step
_NOISE = 1e-9


def weighable(yard: Yard, melt: Melt, most: Vector, exact: Vector) -> Vector | None:
    """Tries the weights around `exact`, and then around the optima of ever narrower limits. None if none fit."""
    rules = yard.rules(melt, _spare_kg(melt))
    table, least = as_arrays(rules, len(most))
    room = {Bound.WEIGHT: _spare_kg(melt) / 2, Bound.LEAST_KG: 0.0}  # a least weight is kept by rounding up
    widest = np.array([room.get(rule.bound, np.inf) for rule in rules])
    trifles = _trifles(yard, melt, exact)

    def within(margin: Vector, bounds: Vector) -> Vector | None:
        """Of the exact charge's own materials if they will do, so that no trifles come in."""
        rows = sparse(table, least + margin)
        for allowed in ((exact > TRACE) & ~trifles, ~trifles):
            kg = minimise(yard.price, rows, np.where(allowed, bounds, 0.0), seldom_binding(rules))
            if kg is not None and yard.price @ kg <= _DEARER * (yard.price @ exact):
                return kg
        return minimise(yard.price, rows, bounds, seldom_binding(rules)) if trifles.any() else kg

    for scales in (each for each in _SCALES if each[1] <= max(melt.kg / _FEWEST_STEPS, _GRAM)):
        steps = _steps(yard, scales, most)
        bounds = np.floor(most / steps + 1e-6) * steps
        kg: Vector | None = np.where(trifles, 0.0, exact)
        margin = np.zeros(len(rules))
        for caution in (*_CAUTION, None):
            if kg is None:
                break
            steps = _steps(yard, scales, kg)
            if (found := _best_corner(kg, steps, most, table, least, yard.price)) is not None:
                return found
            if caution:
                worst = np.abs(table) @ (steps * (kg > TRACE))
                margin = np.minimum(np.maximum(margin, caution * worst), widest)
                kg = within(margin, bounds)
    return None


def _trifles(yard: Yard, melt: Melt, kg: Vector) -> Mask:
    """Materials that a fresh charge holds too little of to be worth a walk to the yard."""
    slight = (kg > TRACE) & (kg < _TRIFLE * melt.kg) & [not row.min_kg for row in yard.book.materials]
    for row in specification(yard.book, melt.alloy):
        if row.min_percent:
            slight &= kg * yard.percent(row.element) < _TRIFLE * melt.kg * row.min_percent
    return slight if melt.bath is None else np.zeros_like(slight)


def _spare_kg(melt: Melt) -> float:
    """Rounding never leaves a mould short. It adds up to 1% where the furnace has room, and 0.1% where it has none."""
    room = melt.kg if melt.capacity_kg is None else melt.capacity_kg - melt.kg
    return min(max(room, 0.001 * melt.kg), 0.01 * melt.kg)


def _steps(yard: Yard, scales: tuple[float, float], kg: Vector) -> Vector:
    bulk, small = scales
    own = np.array([row.step_kg or 0.0 for row in yard.book.materials])
    return np.where(own > 0, np.maximum(own * bulk, _GRAM), np.where(kg >= _BULK_KG, bulk, small))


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
