"""One recipe for each alloy, such that the days' heats share the stock and buy what it lacks."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np

from foundryplanner.planning.charge.balance import Melt
from foundryplanner.planning.charge.blend import TRACE, Rule, Yard, as_arrays, keeping, linear, sparse
from foundryplanner.planning.charge.grades import Grade, attainable
from foundryplanner.planning.charge.weighing import LEAST_BULK_KG
from foundryplanner.solver.backends.matrix import Mask, Vector
from foundryplanner.solver.backends.program import Program

_ABSURD = 3.0  # times the usual cost; rather than that, a heat waits for its material
_PREMIUM = 1.25  # a material is bought once using the stock instead would cost this much more
_PREMIUM_TODAY = 1.5  # and for the first day's heats, which leave no time to fetch it
_TOO_LATE = 30.0  # for what cannot arrive in time
_NO_SUCH_RETURNS = 1000.0  # and for returns, which nobody sells
_FOREIGN_RETURNS = 1.15  # times their price, so that returns go back into their own alloy first
_RESERVE = 0.98  # of the stock is counted on, since weights are rounded up
_WORTH_A_MATERIAL = 0.015  # of an alloy's cost must be saved by each material in its recipe
_WORTH_A_CHANGE = 0.08  # and by a new recipe
_LARGEST_CRUMB = 0.04  # of a recipe; a heat for which even that is a crumb has it raised or left out


@dataclass(frozen=True, eq=False)
class Brief:
    """What an alloy's recipe must do."""

    yard: Yard
    melt: Melt  # its largest heat, for which the recipe's kg are reckoned
    grade: Grade
    smallest_kg: float

    @cached_property
    def rules(self) -> list[Rule]:
        """A little inside the aims, so that rounding the weights seldom leaves them."""
        yard = self.yard
        grade = self.grade
        rules = yard.rules(self.melt, grade.limits)
        aims = yard.chemistry_rules(self.melt, (*grade.inside, *grade.aims))
        narrower = attainable(yard, self.melt, [each.with_room() for each in grade.aims], rules + aims, grade.sensible)
        return _tightest(rules + aims + yard.chemistry_rules(self.melt, narrower))

    @cached_property
    def usual(self) -> Vector:
        """The cheapest charge with nothing short, and without returns if it can be made so."""
        most = self.grade.sensible
        choices = (np.where(self.yard.is_returns, 0.0, most), most)
        found = (keeping(self.rules, self.yard.price, each) for each in choices)
        return next((kg for kg in found if kg is not None), np.zeros(len(most)))

    @cached_property
    def usual_price(self) -> float:
        """For each kg of liquid metal."""
        return float(self.yard.price @ self.usual) / self.melt.kg

    @cached_property
    def dearest(self) -> float:
        """The most that a kg may cost before the charge is absurd. One scrap that is nearly free sets no standard."""
        prices: list[float] = sorted(self.yard.price[self.grade.bulk & ~self.yard.is_returns].tolist())
        return _ABSURD * max([self.usual_price, *(price / 2 for price in prices[1:2])]) or math.inf


@dataclass(frozen=True, eq=False)
class Day:
    """What one day's heats melt, and what they can count on."""

    date: dt.date
    kg: Mapping[str, float]  # of each alloy
    supply: Vector  # the stock and the earlier days' returns, before any heat has taken from them
    arrived: Mask  # the materials that can be bought in time


class Recipes:
    """A linear programme in each alloy's recipe and each day's purchases. It stays loaded while recipes are tried."""

    def __init__(self, yard: Yard, briefs: Mapping[str, Brief], days: Sequence[Day], today: dt.date) -> None:
        size = len(yard.names)
        self._yard = yard
        self._briefs = {alloy: brief for alloy, brief in briefs.items() if any(alloy in day.kg for day in days)}
        self._columns = {alloy: range(at * size, (at + 1) * size) for at, alloy in enumerate(self._briefs)}
        # How many times each recipe has been melted by the end of each day.
        heats = np.cumsum([[day.kg.get(a, 0.0) / b.melt.kg for a, b in self._briefs.items()] for day in days], axis=0)
        self._heats = dict(zip(self._briefs, heats[-1].tolist(), strict=True))
        program = Program()
        for alloy, brief in self._briefs.items():
            for row, most in zip(yard.book.materials, brief.grade.sensible.tolist(), strict=True):
                is_foreign = row.returns_of not in ("", alloy)
                program.variable(row.price * self._heats[alloy] * (_FOREIGN_RETURNS if is_foreign else 1.0), most)
            program.at_most(zip(self._columns[alloy], yard.price.tolist(), strict=True), brief.dearest * brief.melt.kg)
        self._purchases: dict[int, list[int]] = {}
        for material in np.flatnonzero(np.isfinite(days[0].supply)).tolist():
            bought = self._purchases[material] = []
            for day, melted in zip(days, heats.tolist(), strict=True):
                bought.append(program.variable(self._surcharge(material, day, today)))
                used = [(own[material], count) for own, count in zip(self._columns.values(), melted, strict=True)]
                program.at_most([*used, *((each, -1.0) for each in bought)], _RESERVE * max(0.0, day.supply[material]))
        blocks = (sparse(*as_arrays(b.rules, size), self._columns[a].start) for a, b in self._briefs.items())
        self._programme = linear(np.array(program.cost), reduce(add, blocks, program.rows()), np.array(program.upper))
        self._cost = math.inf
        self._values = np.zeros(len(program.cost))

    def settle(self, standing: Mapping[str, Vector]) -> dict[str, Vector]:
        """A standing recipe stays unless a new one saves much. Where the solver fails, the usual recipes serve."""
        kept = [alloy for alloy in self._briefs if alloy in standing]
        for alloy in kept:
            self._bound(alloy, standing[alloy], standing[alloy])
        if not self._accept(math.inf):
            return {alloy: standing.get(alloy, brief.usual) for alloy, brief in self._briefs.items()}
        for alloy, brief in self._briefs.items():
            if alloy in kept:
                self._bound(alloy, 0 * standing[alloy], brief.grade.sensible)
                if not self._accept(-_WORTH_A_CHANGE * self._cost_of(alloy)):
                    self._bound(alloy, standing[alloy], standing[alloy])
                    continue
            self._simplify(alloy)
        return {alloy: self._recipe(alloy) for alloy in self._briefs}

    def to_buy(self) -> Mask:
        """The materials of which the settled recipes need more than there is."""
        found = np.zeros(len(self._yard.names), np.bool_)
        for material, bought in self._purchases.items():
            found[material] = self._values[bought].sum() > 1e-6
        return found

    def _surcharge(self, material: int, day: Day, today: dt.date) -> float:
        """On a kg that the stock lacks, beyond its price."""
        price = float(self._yard.price[material])
        typical = max(brief.usual_price for brief in self._briefs.values()) or 1.0
        if self._yard.is_returns[material]:
            return _NO_SUCH_RETURNS * (price + typical)
        if not day.arrived[material]:
            return _TOO_LATE * (price + typical)
        return ((_PREMIUM_TODAY if day.date == today else _PREMIUM) - 1) * price + typical / 1000

    def _simplify(self, alloy: str) -> None:
        """Drops each material that saves little, the least first. A crumb that cannot go is raised to a fair weight."""
        brief = self._briefs[alloy]
        recipe = self._recipe(alloy)
        most = np.where(recipe > TRACE, brief.grade.sensible, 0.0)
        least = np.zeros(len(most))
        fair = brief.melt.kg * min(LEAST_BULK_KG / brief.smallest_kg, _LARGEST_CRUMB)
        self._bound(alloy, least, most)
        for material in sorted(np.flatnonzero(most).tolist(), key=recipe.__getitem__):
            column = self._columns[alloy][material]
            self._programme.limit(column, 0.0, 0.0)
            if self._values[column] <= TRACE or self._accept(_WORTH_A_MATERIAL * self._cost_of(alloy)):
                continue
            self._programme.limit(column, min(fair, most[material]), most[material])
            needs_raising = self._values[column] < fair
            if not brief.grade.bulk[material] or (needs_raising and not self._accept(self._cost_of(alloy) / 10)):
                self._programme.limit(column, 0.0, most[material])

    def _accept(self, extra_cost: float) -> bool:
        """Solves, and keeps the answer unless there is none or it costs more than so much extra."""
        cost = self._programme.solve()
        if cost == math.inf or cost > self._cost + extra_cost:
            return False
        self._cost = cost
        self._values = np.maximum(self._programme.values(), 0.0)
        return True

    def _bound(self, alloy: str, least: Vector, most: Vector) -> None:
        for column, lower, upper in zip(self._columns[alloy], least.tolist(), most.tolist(), strict=True):
            self._programme.limit(column, lower, upper)

    def _recipe(self, alloy: str) -> Vector:
        kg = self._values[self._columns[alloy]]
        return np.where(kg > 1e-7, kg, 0.0)

    def _cost_of(self, alloy: str) -> float:
        return max(float(self._yard.price @ self._recipe(alloy) * self._heats[alloy]), 1e-6)


def _tightest(rules: Sequence[Rule]) -> list[Rule]:
    """Of the rules on one side of one element, the one that implies the others."""
    found: dict[object, Rule] = {}
    for rule in rules:
        key = (rule.bound, rule.name) if rule.name else rule
        if key not in found or rule.row.sum() < found[key].row.sum():
            found[key] = rule
    return list(found.values())
