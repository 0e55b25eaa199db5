"""The least-cost charge for one melt, or the additions that correct one bath, from the stock."""

import math
from dataclasses import dataclass, replace

import numpy as np

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import portions_text
from foundryplanner.model.rules.charge_checks import no_analysis
from foundryplanner.planning.charge.balance import Charge, Melt, balanced, checked, percentages
from foundryplanner.planning.charge.blend import TRACE, Rule, Window, Yard, hold, keeping
from foundryplanner.planning.charge.conflicts import explain
from foundryplanner.planning.charge.fitting import weighed, with_doubts, with_margin_notes, with_notes
from foundryplanner.planning.charge.grades import RESIDUAL, Grade, grade_of, outside, within_reach
from foundryplanner.planning.charge.stock import lacking_text, stock_of
from foundryplanner.planning.charge.weighing import Weighing
from foundryplanner.solver.backends.matrix import Vector

_WORTH_A_MATERIAL = 1.015  # the most that doing without one may cost
_ROOM_TO_ROUND = 0.002  # of the bath is tapped off beyond what must be
_MOST_FOR_A_MARGIN = 0.1  # of the bath may be added, beyond twice what the limits take, to get inside them


@dataclass(frozen=True, slots=True)
class Correction:
    """The additions for a bath, after so much of it has been tapped off to make room."""

    additions: Charge
    tap_off_kg: float = 0.0


def cheapest(book: Book, melt: Melt, rounded: bool = False) -> Charge | str:
    """The exact optimum within the limits, or with `rounded` weighable amounts at the aims. Or why there is none."""
    if not book.materials:
        return _("There are no Materials to make a charge from.")
    yard = Yard(book)
    if melt.alloy not in yard.specifications:
        return _("{alloy} has no specification.").format(alloy=melt.alloy)
    stock = yard.vector(stock_of(book))
    grade = _for_bath(grade_of(yard, melt), yard, melt)
    rules = yard.rules(melt, grade.limits)
    if melt.bath is not None and hold(rules, np.zeros(len(stock))):
        return balanced(book, melt, ())  # a bath that is right gets nothing, not even what is free
    if (kg := keeping(rules, yard.price, np.minimum(grade.allowed, stock))) is None:
        return explain(yard, melt, grade, stock)
    if rounded and (charge := _weighable(yard, melt, grade, stock, kg)):
        return with_doubts(charge, yard, melt.alloy, grade)
    if unknown := _needless_unknowns(yard, rules, grade, stock, kg):
        return no_analysis(unknown)
    stated = {row.element for row in yard.specifications[melt.alloy]}
    residuals = [Window(each.element, most=RESIDUAL) for each in grade.limits if each.element not in stated]
    charge = with_margin_notes(checked(book, melt, yard.portions(kg), stock_of(book)), residuals)
    return with_doubts(charge, yard, melt.alloy, replace(grade, sensible=grade.allowed))


def _needless_unknowns(yard: Yard, rules: list[Rule], grade: Grade, stock: Vector, kg: Vector) -> list[str]:
    """The materials without an analysis that are in these kg only because they pass for pure metal."""
    doubtful = np.array([not own for own in yard.analyses]) & (grade.sensible < grade.allowed)
    most = np.minimum(np.where(doubtful, grade.sensible, grade.allowed), stock)
    used = yard.portions(kg - most)
    return [each.material for each in used] if used and keeping(rules, yard.price, most) is not None else []


def answer(book: Book, melt: Melt, rounded: bool) -> Charge | str:
    """For the command, which gives a charge only if it can go into the furnace just as it is printed."""
    if melt.bath is None or isinstance(cheapest(book, replace(melt, capacity_kg=None)), str):
        return cheapest(book, melt, rounded)
    found = corrected(book, melt, rounded)
    if isinstance(found, str):
        return found
    if not found.tap_off_kg:
        return found.additions
    text = _("The additions exceed the furnace's capacity of {limit} kg: tap off {kg} kg, and then add {materials}.")
    materials = portions_text(found.additions.portions)
    return text.format(limit=number(melt.capacity_kg or 0), kg=number(found.tap_off_kg), materials=materials)


def corrected(book: Book, melt: Melt, rounded: bool = True) -> Correction | str:
    """The additions for a bath, even if the furnace is too full for them or the stock lacks them."""
    free = replace(melt, capacity_kg=None)
    additions = cheapest(book, free, rounded)
    if isinstance(additions, str):
        bought = (row if row.returns_of else replace(row, stock_kg=None) for row in book.materials)
        unlimited = replace(book, materials=tuple(bought))
        found = additions if unlimited == book else corrected(unlimited, melt, rounded)
        if isinstance(found, str):
            return found
        stock = stock_of(book)
        lacking = {each.material: each.kg - stock.get(each.material, math.inf) for each in found.additions.portions}
        return replace(found, additions=with_notes(found.additions, lacking_text(lacking)))
    if melt.capacity_kg is None or additions.liquid_kg <= melt.capacity_kg or not additions.portions:
        return Correction(additions)
    if isinstance(fitting := cheapest(book, melt, rounded), Charge) and not fitting.notes:
        return Correction(fitting)
    kept = melt.kg * (melt.capacity_kg / additions.liquid_kg - _ROOM_TO_ROUND)
    tap_off = min(math.ceil(melt.kg - kept), 0.99 * melt.kg)
    rest = cheapest(book, replace(melt, kg=melt.kg - tap_off), rounded)
    return rest if isinstance(rest, str) else Correction(rest, tap_off)


def _for_bath(grade: Grade, yard: Yard, melt: Melt) -> Grade:
    """What is out of its limits is aimed well inside them. What is within them need only stay off them."""
    if melt.bath is None:
        return grade
    read = percentages(balanced(yard.book, melt, ()).chemistry)

    def as_read(window: Window) -> Window:
        percent = read.get(window.element, 0.0)
        return Window(window.element, min(window.least, percent), max(window.most, percent))

    stated = {row.element for row in yard.specifications[melt.alloy]}
    limits = tuple(each if each.element in stated else as_read(each) for each in grade.limits)
    out = {each.element for each in outside(limits, read)}
    aims = tuple(each for each in grade.aims if each.element in out)
    inside = tuple(each if each.element in out else as_read(each) for each in grade.inside)
    return replace(grade, limits=limits, inside=inside, aims=aims)


def _weighable(yard: Yard, melt: Melt, ideal: Grade, stock: Vector, exact: Vector) -> Charge | None:
    """A bath is not drowned for the sake of a margin."""
    if melt.bath is not None:
        room = melt.kg * (1 + _MOST_FOR_A_MARGIN) + 2 * float(yard.liquid @ exact)
        melt = replace(melt, capacity_kg=min(room, melt.capacity_kg or room))
    if (grade := within_reach(yard, melt, ideal, stock)) is None:
        return None
    limits = yard.chemistry_rules(melt, grade.limits)
    aims = yard.chemistry_rules(melt, (*grade.inside, *grade.aims))
    if (kg := _of_few_materials(yard, yard.weight_rules(melt) + limits + aims, grade.sensible)) is None:
        return None
    return with_margin_notes(weighed(Weighing(yard, melt, kg, grade.sensible, grade.bulk, limits, aims)), ideal.inside)


def _of_few_materials(yard: Yard, rules: list[Rule], most: Vector) -> Vector | None:
    """The cheapest weights, less each material that saves little."""
    if (kg := keeping(rules, yard.price, most)) is None:
        return None
    for material in sorted(np.flatnonzero(kg > TRACE).tolist(), key=kg.__getitem__):
        others = np.where((kg > TRACE) & (yard.unit[material] == 0), most, 0.0)
        fewer = keeping(rules, yard.price, others)
        if fewer is not None and yard.price @ fewer <= _WORTH_A_MATERIAL * (yard.price @ kg):
            kg = fewer
    return kg
