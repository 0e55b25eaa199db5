"""Turns an exact charge into weights that the scales can show, of few materials and with no crumb of a bulk one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from foundryplanner.planning.charge.balance import SPARE, Melt
from foundryplanner.planning.charge.blend import TRACE, Rule, Yard, as_arrays, backend
from foundryplanner.solver.backends.matrix import Aim, Mask, Search, Vector
from foundryplanner.solver.backends.program import Program, solve

_GRAM = 0.001
LEAST_BULK_KG = 5.0  # less of a scrap is not worth the walk to the yard
_SMALL_ADDITION_KG = 5.0
_LARGE_ADDITION_KG = 20.0  # from here on it is weighed as the bulk is
_MOST_CHOICES = 12  # materials that are tried both up and down; the others go to the nearest step
_NOISE = 1e-9
_SECONDS = 3.0  # for one search, which as a rule takes a hundredth of that
# The search's costs, as shares of the charge's own.
_ANOTHER_MATERIAL = 0.03
_A_MISSED_AIM = 100.0  # for a miss as large as the aim itself
_GOOD_ENOUGH = 0.02


@dataclass(frozen=True, eq=False)
class _Scales:
    """How finely each material is weighed."""

    steps: Vector
    least: Vector  # of a material that is used at all


@dataclass(frozen=True, eq=False)
class Weighing:
    """One melt, with the exact weights that it should stay near."""

    yard: Yard
    melt: Melt
    exact: Vector
    most: Vector
    bulk: Mask
    limits: Sequence[Rule]  # on the chemistry, which must hold
    aims: Sequence[Rule]  # and those that should

    def weights(self) -> Vector:
        """Tries ever finer scales. A stated step is cut last of all, and the exact weights are the last resort."""
        stated = np.array([row.step_kg or 0.0 for row in self.yard.book.materials])
        spare = SPARE * self.melt.kg
        for own in (stated, stated / 5, stated * 0) if stated.any() else (stated,):
            coarse, fine, finest = self._scales(own)
            for scales in (coarse, fine):
                if (found := self._rounded(scales, spare)) is not None:
                    return found
            step = float(own[self.exact > TRACE].max(initial=0.0))  # a coarse one may overshoot the weight
            tries = ((fine, 0.0, True), (fine, step, True), (finest, step, True), (finest, step, False))
            for scales, extra, strict in dict.fromkeys(tries):
                if (found := self._searched(scales, spare + extra, strict)) is not None:
                    return found
        return self.exact

    def _scales(self, stated: Vector) -> tuple[_Scales, ...]:
        """For a heat from 100 kg: whole kg and tenths, then hundredths of the small additions, then finer still."""
        whole = min(1.0, 10.0 ** math.floor(math.log10(self.melt.kg) - 2))
        coarse = np.where(self.bulk | (self.exact >= _LARGE_ADDITION_KG), whole, whole / 10)
        fine = np.where(self.bulk | (self.exact >= _SMALL_ADDITION_KG * whole), coarse, whole / 100)
        least = LEAST_BULK_KG if self.melt.kg > LEAST_BULK_KG else 0.0
        least_in_need = min(LEAST_BULK_KG, self.melt.kg / 20)
        return tuple(
            _Scales(np.maximum(np.where(stated > 0, stated, steps), _GRAM), np.where(self.bulk, kg, 0.0))
            for steps, kg in ((coarse, least), (fine, least), (fine / 10, least_in_need))
        )

    def _rules(self, spare_kg: float) -> list[Rule]:
        """Rounding never leaves a mould short, nor overfills the furnace."""
        room = math.inf if self.melt.capacity_kg is None else self.melt.capacity_kg - self.melt.kg
        return [*self.yard.weight_rules(self.melt, min(spare_kg, max(room, 0.001 * self.melt.kg))), *self.limits]

    def _rounded(self, scales: _Scales, spare_kg: float) -> Vector | None:
        """The nearest way of rounding each weight up or down that keeps the rules and the aims."""
        steps = scales.steps
        table, least = as_arrays([*self._rules(spare_kg), *self.aims], len(steps))
        kg = self.exact
        down = np.floor(kg / steps + 1e-6) * steps
        up = np.where(kg > TRACE, np.maximum(down + steps, np.ceil(scales.least / steps - 1e-6) * steps), 0.0)
        down = np.where(down < scales.least, 0.0, down)
        up = np.where(up <= self.most + _NOISE, up, down)
        free = np.flatnonzero(up > down)
        free = free[np.argsort(-steps[free], kind="stable")]
        chosen = free[:_MOST_CHOICES]
        others = free[_MOST_CHOICES:]
        down[others] = np.where(up - kg < kg - down, up, down)[others]
        raised = _corners(len(chosen)) * (up - down)[chosen]
        fits = (raised @ table[:, chosen].T >= least - table @ down - _NOISE).all(axis=1)
        if not fits.any():
            return None
        distance = (np.abs(raised - (kg - down)[chosen]) / steps[chosen]).sum(axis=1)
        down[chosen] += raised[np.argmin(np.where(fits, distance, np.inf))]
        return np.round(down, 6)

    def _searched(self, scales: _Scales, spare_kg: float, strict: bool) -> Vector | None:
        """Whole steps of the exact charge's materials, or failing that of any. Unless `strict`, an aim may give."""
        own = np.flatnonzero(self.exact > TRACE)
        found = self._of_materials(own.tolist(), scales, spare_kg, strict) if strict else None
        if found is None:
            found = self._of_materials(np.flatnonzero(self.most >= scales.steps).tolist(), scales, spare_kg, strict)
        return found

    def _of_materials(self, used: list[int], scales: _Scales, spare_kg: float, strict: bool) -> Vector | None:
        """An integer programme, whose first variables count each material's steps."""
        steps = scales.steps
        total = float(self.exact.sum())
        cost = float(self.yard.price @ self.exact) or 1.0
        heaviest = 2 * total + self.melt.kg / 10 + steps
        most = np.floor(np.minimum(self.most, heaviest) / steps + 1e-6)
        least = np.ceil(scales.least / steps - 1e-6)
        program = Program()
        counts = {at: program.variable(self.yard.price[at] * steps[at] / cost, most[at], True) for at in used}
        for at, count in counts.items():
            is_new = self.exact[at] <= TRACE
            if is_new or least[at] > 1:
                taken = program.binary(_ANOTHER_MATERIAL if is_new else 0.0)
                program.at_most([(count, 1.0), (taken, -most[at])], 0.0)
                program.at_least([(count, 1.0), (taken, -least[at])], 0.0)
            less = program.variable(1 / (total or 1.0))  # kg by which it departs from the recipe
            program.at_least([(count, steps[at]), (less, 1.0)], self.exact[at])
        rules = self._rules(spare_kg)
        for rule in (*rules, *self.aims):
            terms = [(count, rule.row[at] * steps[at]) for at, count in counts.items()]
            if not strict and rule not in rules:
                terms.append((program.variable(_A_MISSED_AIM), self.melt.kg * max(rule.limit, 1e-4)))
            program.at_least(terms, rule.least)
        found = solve(program.matrix(), backend(), Search(_SECONDS, _GOOD_ENOUGH, aim=Aim.IMPROVE)).values
        if found is None:
            return None
        kg = np.zeros(len(steps))
        kg[used] = found[: len(used)] * steps[used]
        return np.round(kg, 6)


@cache
def _corners(count: int) -> Vector:
    """Every row of so many zeros and ones."""
    return ((np.arange(1 << count)[:, None] >> np.arange(count)) & 1).astype(np.float64)
