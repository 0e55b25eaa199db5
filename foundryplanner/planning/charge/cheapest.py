"""The cheapest charge for one melt, and for many that share the stock. The solver runs in the caller's process."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, specification
from foundryplanner.planning.charge.balance import Charge, ChargeError, Melt, checked
from foundryplanner.planning.charge.blend import Rule, Yard, as_arrays, keeping, minimise, seldom_binding, sparse
from foundryplanner.planning.charge.conflicts import explain
from foundryplanner.planning.charge.stock import SHORT, added_up, stock_of
from foundryplanner.planning.charge.weighing import weighable
from foundryplanner.solver.backends.matrix import Rows, Vector
from foundryplanner.solver.backends.program import Program

_SHORTAGE = 100.0  # a missing kg costs this many times its price, on each day that it is missing
_MISSING_RETURNS = 100.0  # and returns, which cannot be bought, this many times the dearest of those


@dataclass(frozen=True, slots=True)
class Booked:
    """A melt on its day, with the returns that it gives the days after."""

    date: dt.date
    melt: Melt
    returned: tuple[Portion, ...] = ()


def cheapest(book: Book, melt: Melt, rounded: bool = False) -> Charge | str:
    """The exact optimum, or with `rounded` weighable amounts near it. Without one, the text says why."""
    if lacking := _lacking(book, melt):
        return lacking
    yard = Yard(book)
    stock = stock_of(book)
    most = yard.vector(stock)
    rules = yard.rules(melt)
    if (kg := keeping(rules, yard.price, most)) is None:
        return explain(yard, melt, rules + yard.stock_rules(most))
    if melt.bath is not None and all(rule.least <= 0 for rule in rules):
        kg = np.zeros_like(kg)  # a bath that is right gets nothing, not even what is free
    if rounded and (weights := weighable(yard, melt, most, kg)) is not None:
        kg = weights
    return checked(book, melt, yard.portions(kg), stock)


def together(book: Book, heats: Sequence[Booked]) -> list[Charge | str]:
    """Weighable charges for heats in order of time. They take more than the stock only where nothing else will do."""
    yard = Yard(book)
    rules = [yard.rules(heat.melt) for heat in heats]
    results: dict[int, Charge | str] = dict(_impossible(yard, heats, rules))
    possible = [index for index in range(len(heats)) if index not in results]
    if possible:
        weights = _weighed(
            yard,
            [heats[index] for index in possible],
            [rules[index] for index in possible],
            _supply(yard, heats)[possible],
        )
        for index, kg in zip(possible, weights, strict=True):
            results[index] = checked(book, heats[index].melt, yard.portions(kg), {})
    return [results[index] for index in range(len(heats))]


def _lacking(book: Book, melt: Melt) -> str:
    if not book.materials:
        return _("There are no Materials to make a charge from.")
    return "" if specification(book, melt.alloy) else _("{alloy} has no specification.").format(alloy=melt.alloy)


def _impossible(yard: Yard, heats: Sequence[Booked], rules: Sequence[list[Rule]]) -> dict[int, str]:
    """The heats that no stock would give a charge, each with the reason."""
    weight_matters = any(row.min_kg for row in yard.book.materials)
    reasons: dict[tuple[str, float], str] = {}
    found = {}
    for index, (heat, own) in enumerate(zip(heats, rules, strict=True)):
        melt = heat.melt
        if (key := (melt.alloy, melt.kg * weight_matters)) not in reasons:
            lacking = _lacking(yard.book, melt)
            reasons[key] = lacking or (explain(yard, melt, own) if keeping(own, yard.price) is None else "")
        if reasons[key]:
            found[index] = reasons[key]
    return found


def _supply(yard: Yard, heats: Sequence[Booked]) -> Vector:
    """For each heat and material: the stock, and the returns of the days before."""
    stock = stock_of(yard.book)
    by_day = {}
    for date in {heat.date for heat in heats}:
        back = added_up(part for heat in heats if heat.date < date for part in heat.returned)
        by_day[date] = yard.vector({name: kg + back.get(name, 0.0) for name, kg in stock.items()})
    return np.array([by_day[heat.date] for heat in heats])


def _weighed(yard: Yard, heats: Sequence[Booked], rules: Sequence[list[Rule]], supply: Vector) -> Vector:
    """The kg for each heat and material. Rounding makes no heat short of what the exact charges had enough of."""
    dates = [heat.date for heat in heats]
    kg = _shared(yard, dates, rules, supply)
    bought = np.maximum.accumulate(kg.cumsum(axis=0) - supply) > SHORT
    ceiling = np.where(bought, math.inf, supply)
    for at, heat in enumerate(heats):
        room = np.maximum(ceiling - kg.cumsum(axis=0), 0.0)[at:]
        little = np.minimum(kg[at], 1.0)
        spare = np.minimum(room.min(axis=0), np.where(bought[-1], little, math.inf))  # what no later heat counts on
        if (weights := weighable(yard, heat.melt, kg[at] + spare, kg[at])) is not None:
            kg[at] = weights
        elif room[1:].size:  # it borrows a little, if the later heats can do without
            weights = weighable(yard, heat.melt, kg[at] + np.maximum(spare, np.minimum(room[0], little)), kg[at])
            if weights is not None:
                done = np.vstack((kg[:at], weights))
                trial = np.vstack(
                    (done, _shared(yard, dates[at + 1 :], rules[at + 1 :], supply[at + 1 :] - done.sum(axis=0)))
                )
                kg = trial if (trial.cumsum(axis=0) <= ceiling + SHORT).all() else kg
    return kg


def _shared(yard: Yard, dates: Sequence[dt.date], rules: Sequence[list[Rule]], supply: Vector) -> Vector:
    """The exact kg for each heat and material. As many of the first days as can do so keep within the stock."""
    size = len(yard.names)
    programme = Program()
    for price in np.tile(yard.price, len(dates)).tolist():
        programme.variable(price)
    dearest = float(yard.price.max()) or 1.0
    last_heats = list({date: at for at, date in enumerate(dates)}.values())
    missing: list[list[int]] = [[] for _day in last_heats]
    for column in np.flatnonzero(np.isfinite(supply[0])).tolist():
        material = yard.book.materials[column]
        penalty = _SHORTAGE * (_MISSING_RETURNS * dearest if material.returns_of else material.price + dearest / 100)
        for day, last in enumerate(last_heats):
            missing[day].append(programme.variable(penalty))
            used = ((at * size + column, -1.0) for at in range(last + 1))
            programme.at_least([*used, (missing[day][-1], 1.0)], -float(supply[last, column]))
    rows = _stacked([programme.rows(), *(sparse(*as_arrays(own, size), at * size) for at, own in enumerate(rules))])
    lazy = np.concatenate([np.zeros(sum(map(len, missing)), np.bool_), *map(seldom_binding, rules)])
    cost = np.array(programme.cost)

    def covering(days: int) -> Vector | None:
        most = np.full(len(cost), math.inf)
        most[[variable for own in missing[:days] for variable in own]] = 0.0
        return minimise(cost, rows, most, lazy)

    if (best := covering(0)) is None:
        raise ChargeError(_("The solver could not settle the charge."))
    # A shortage is dear, so it is rarely chosen where the stock would do. That is still tried for the day it starts on.
    while (short := next((day for day, own in enumerate(missing) if (best[own] > 1e-7).any()), None)) is not None:
        if (better := covering(short + 1)) is None:
            break
        best = better
    return best[: size * len(dates)].reshape(len(dates), size)


def _stacked(parts: list[Rows]) -> Rows:
    middle = len(parts) // 2
    return _stacked(parts[:middle]) + _stacked(parts[middle:]) if middle else parts[0]
