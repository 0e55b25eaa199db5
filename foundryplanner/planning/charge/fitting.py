"""One heat's charge from its alloy's recipe: fitted to the metal left in the furnace and to the stock, and weighed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from foundryplanner.i18n import _, number
from foundryplanner.model.book.chemistry import content_text, unanalysed
from foundryplanner.model.book.elements import CE
from foundryplanner.model.rules.charge_checks import not_listed
from foundryplanner.planning.charge.balance import SPARE, Charge, Heel, Melt, checked, mixed, percentages
from foundryplanner.planning.charge.blend import (
    TRACE,
    Rule,
    Window,
    Yard,
    as_arrays,
    hold,
    keeping,
    minimise,
    seldom_binding,
    sparse,
)
from foundryplanner.planning.charge.grades import Grade, attainable, outside, within_reach
from foundryplanner.planning.charge.recipes import Brief
from foundryplanner.planning.charge.stock import added_up
from foundryplanner.planning.charge.weighing import Weighing
from foundryplanner.solver.backends.matrix import Vector


class _Aims(NamedTuple):
    """The rules that the weights should keep."""

    rules: list[Rule]
    with_room: list[Rule] | None = None  # narrower ones, for the exact kg that are still to be rounded


def fitted(brief: Brief, melt: Melt, recipe: Vector, supplies: Sequence[Vector], heel: Heel | None) -> Charge:
    """The first of `supplies` that gives a sensible charge is used. The last should be without limit."""
    yard = brief.yard
    grade = brief.grade
    scaled = recipe * melt.kg / brief.melt.kg
    limits = yard.chemistry_rules(melt, grade.limits)
    for supply in supplies:
        most = np.minimum(grade.sensible, supply)
        dearest = 1.01 * brief.dearest * melt.kg if supply is not supplies[-1] else np.inf
        for aims, room in _aims(yard, melt, grade, heel, scaled, most):
            kg = _nearest(yard, [*yard.weight_rules(melt, SPARE * melt.kg / 4), *limits, *(room or aims)], scaled, most)
            if kg is not None and yard.price @ kg <= dearest:
                return weighed(Weighing(yard, melt, kg, most, grade.bulk, limits, aims))
    # The recipe's margins are for a larger heat, in which the least weights of the materials count for less.
    reached = within_reach(yard, melt, grade) or grade
    aims = yard.chemistry_rules(melt, (*reached.inside, *reached.aims))
    kg = _nearest(yard, yard.rules(melt, grade.limits) + aims, scaled, reached.sensible)
    return weighed(Weighing(yard, melt, scaled if kg is None else kg, reached.sensible, grade.bulk, limits, aims))


def weighed(weighing: Weighing) -> Charge:
    """The checked charge. It says so if a material's stated step could not be kept."""
    yard = weighing.yard
    kg = weighing.weights()
    charge = checked(yard.book, weighing.melt, yard.portions(kg), {})
    steps = ((row, weight / row.step_kg) for row, weight in zip(yard.book.materials, kg, strict=True) if row.step_kg)
    text = _("Weigh {material} more finely than its step of {step} kg: whole steps cannot make this heat.")
    cut = (row for row, count in steps if abs(count - round(count)) > 1e-4)
    return with_notes(charge, *(text.format(material=row.material, step=number(row.step_kg or 0)) for row in cut))


def with_notes(charge: Charge, *notes: str) -> Charge:
    """Empty notes are left out."""
    return replace(charge, notes=(*charge.notes, *filter(None, notes)))


def on_heel(charge: Charge, heel: Heel, limits: Sequence[Window], after_wash: bool) -> Charge:
    """With the chemistry that the heel gives it, and a warning if that is out of the limits."""
    chemistry = mixed(charge, heel)
    charge = replace(charge, heel=heel, with_heel=chemistry)
    if not (spoiled := _named(outside(limits, percentages(chemistry)), percentages(chemistry))):
        return charge
    text = _("Empty the furnace fully, or wash it first: {kg} kg of {alloy} left in it would give {contents}.")
    if after_wash:
        text = _("Empty the furnace fully: {kg} kg of {alloy} left in it would give {contents}.")
    return with_notes(charge, text.format(kg=number(heel.kg, 0), alloy=heel.alloy, contents=spoiled))


def with_margin_notes(charge: Charge, ideal: Sequence[Window]) -> Charge:
    """Names what is not where a metallurgist would want it."""
    percent = percentages(charge.chemistry)
    missed = outside(ideal, percent)
    text = _("These materials cannot give the usual margin or aim for {contents}. Check the bath before tapping.")
    return with_notes(charge, text.format(contents=_named(missed, percent)) if missed else "")


def with_doubts(charge: Charge, yard: Yard, alloy: str, ideal: Grade) -> Charge:
    """Names the figures that nobody has given, and the materials that are taken only as a last resort."""
    kg = yard.vector(added_up(charge.portions), 0.0)
    unknown = [name for name in unanalysed(yard.book) if kg[yard.names.index(name)]]
    unfit = [name for name in np.array(yard.names)[kg > ideal.sensible + TRACE] if name not in unknown]
    limited = (row.element for row in yard.specifications.get(alloy, ()))
    unchecked = [each for each in limited if each not in (CE, *yard.elements)]
    pure = _("There is no analysis of {materials}, which is taken as pure {element}. Check the bath before tapping.")
    alien = _("Nothing else makes the grade, but {materials} brings elements that this alloy does not ask for.")
    return with_notes(
        charge,
        pure.format(materials=", ".join(unknown), element=ideal.base) if unknown else "",
        alien.format(materials=", ".join(unfit)) if unfit else "",
        not_listed(unchecked) if unchecked else "",
    )


def _named(windows: Sequence[Window], percent: dict[str, float]) -> str:
    elements = dict.fromkeys(each.element for each in windows)
    return ", ".join(f"{element} {content_text(percent.get(element, 0.0))}%" for element in elements)


def _aims(yard: Yard, melt: Melt, grade: Grade, heel: Heel | None, kg: Vector, most: Vector) -> Iterator[_Aims]:
    """The best first. A heel is never weighed, so the charge must also make its grade if the furnace was empty."""
    own = yard.chemistry_rules(melt, grade.inside)
    aims = own + yard.chemistry_rules(melt, grade.aims)
    if heel:
        bath = Melt(melt.alloy, heel.kg, heel.chemistry)
        safe = yard.chemistry_rules(bath, grade.safe)
        if hold(safe, kg):
            yield _Aims(aims + safe)
        room = yard.chemistry_rules(melt, map(Window.with_room, grade.inside))
        yield _Aims(own + safe, room + yard.chemistry_rules(bath, map(Window.with_room, grade.safe)))
        rules = [*yard.rules(melt, grade.limits), *own, *yard.chemistry_rules(bath, grade.limits)]
        if keeping(rules, yard.price, most) is not None:
            reached = attainable(yard, bath, grade.safe, rules, most)
            yield _Aims(own + yard.chemistry_rules(bath, (*grade.limits, *reached)))
    yield _Aims(aims)


def _nearest(yard: Yard, rules: Sequence[Rule], recipe: Vector, most: Vector) -> Vector | None:
    """The recipe if it will do. Otherwise the least change to it, with its own materials if they suffice."""
    if hold(rules, recipe) and (recipe <= most).all():
        return recipe
    size = len(recipe)
    table, least = as_arrays(rules, size)
    start = np.minimum(recipe, most)
    change = np.full(
        size, 2 * float(yard.price @ recipe) / (recipe.sum() or 1.0) + 1e-6
    )  # for each kg added or taken out
    cost = np.concatenate((yard.price + change, np.maximum(change - yard.price, change / 10)))
    rows = sparse(np.hstack((table, -table)), least - table @ start)
    for usable in (np.where(recipe > TRACE, most, 0.0), most):
        if (found := minimise(cost, rows, np.concatenate((usable - start, start)), seldom_binding(rules))) is not None:
            return np.maximum(start + found[:size] - found[size:], 0.0)
    return None
