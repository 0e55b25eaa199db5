"""What a metallurgist reads into a specification: the residuals, the aims, and the materials that belong in it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundryplanner.model.book.elements import CE, symbol
from foundryplanner.model.tables import Material, Specification
from foundryplanner.planning.charge.balance import Melt
from foundryplanner.planning.charge.blend import (
    Bound,
    Rule,
    Window,
    Yard,
    as_arrays,
    keeping,
    minimise,
    seldom_binding,
    sparse,
)
from foundryplanner.solver.backends.matrix import Mask, Vector
from foundryplanner.words import folded

RESIDUAL = 0.5 - 1e-6  # percent; an element that the alloy does not name stays under 0.5
_TENTH = 0.1001  # of the range, or of a lone maximum: the least margin
_ANALYSIS_ERROR = 0.03  # the share by which analyses may be off, and the heat still make its grade
_WIDEST_MARGIN = 0.4  # of the range, so that something is left to aim at
_AIM_TOLERANCE = 0.025  # of the range, to either side of a planner's aim
_IN_ALL_IRON = ("C", "Si", "Mn", "P", "S", "Fe")  # so these are no tramp elements
_NODULARISERS = ("Mg", "Ce", "La")
_TRACE_ADDITIONS = (*_NODULARISERS, "B", "Bi", "Ca", "N", "Na", "Sb", "Sr", "Te", "Ti", "Zr")
_LOW_MELTING = ("Pb", "Zn", "Sn", "Bi", "Sb", "As", "Cd")  # hundredths of a percent spoil an iron or a steel
_TREATMENT = 20  # times the most of an element that any alloy wants
_PURE = ("pure", "puro", "armco", "electrolytic", "eletrolitico", "primary", "primario", "ingot", "lingote", "de")
_CLEAN = 3.0  # times the strictest maximum of an element is the most that a wash holds
_FERROALLOY = 42.0  # percent of one element, other than the base metal


@dataclass(frozen=True, eq=False)
class Grade:
    """An alloy's chemistry, as far as the materials can give it."""

    base: str  # the metal that makes up the rest
    limits: tuple[Window, ...]  # the specification's, and the residuals
    inside: tuple[Window, ...]  # a tenth inside those, or at the planner's aim
    safe: tuple[Window, ...]  # far enough inside for the analyses to be off, wherever the planner aims
    aims: tuple[Window, ...]  # the safe windows, but the planner's aim where there is one
    allowed: Vector  # the most kg of each material: none, or any
    sensible: Vector  # the same, without what a melter would take only as a last resort
    bulk: Mask  # scrap, returns and ingot, as against additions


def grade_of(yard: Yard, melt: Melt, base: str = "") -> Grade:
    """The windows are the ideal ones. `base` is for a wash, which has no specification to tell it."""
    rows = yard.specifications.get(melt.alloy, [])
    stated = [Window(row.element, row.min_percent, row.max_percent) for row in rows]
    wanted = _wanted(rows)
    allowed = _allowed(yard, melt.alloy, wanted)
    fresh = Melt(melt.alloy, melt.kg)
    base = base or _base(yard, fresh, stated, allowed)
    named = {base, CE, *wanted, *(row.element for row in rows)}
    others = [each for each in yard.elements if each not in named]
    residuals = [Window(each, most=RESIDUAL) for each in others if each in yard.most_wanted]
    tramps = [Window(each, most=RESIDUAL) for each in others if each not in {*yard.most_wanted, *_IN_ALL_IRON}]
    tramps += [] if rows else _clean(yard, base)
    limits = (*stated, *attainable(yard, fresh, residuals, yard.rules(fresh, stated), allowed))
    aimed = {row.element: _at_aim(row, yard) for row in rows if row.aim_percent is not None}
    inside = [_inside(each, 0.0) for each in (*stated, *residuals, *tramps)]
    safe = [_inside(each, _ANALYSIS_ERROR) for each in (*stated, *residuals, *tramps)]
    sensible = allowed.copy()
    for at, (row, own) in enumerate(zip(yard.book.materials, yard.analyses, strict=True)):
        is_meant = row.min_kg or row.alloys or row.returns_of == melt.alloy
        if not own and row.yield_percent and not _is_pure(row, base):  # a heat takes only what it must of it
            step = row.step_kg or 1.0
            sensible[at] = min(allowed[at], math.ceil(row.min_kg / step) * step)
        elif own and not is_meant and (_is_filler(own, base, wanted, limits) or _is_alien(row, own, base, wanted)):
            sensible[at] = 0.0
    return Grade(
        base,
        limits,
        inside=tuple(aimed.get(each.element, each) for each in inside),
        safe=tuple(_spanning(each, aimed.get(each.element, each)) for each in safe),
        aims=tuple(aimed.get(each.element, each) for each in safe),
        allowed=allowed,
        sensible=sensible,
        bulk=np.array([not _is_addition(yard, own, base) for own in yard.analyses]),
    )


def within_reach(yard: Yard, melt: Melt, grade: Grade, stock: Vector | float = math.inf) -> Grade | None:
    """With its margins cut to what the materials can give. None if they cannot even keep the limits."""
    rules = yard.rules(melt, grade.limits)
    choices = (np.minimum(each, stock) for each in (grade.sensible, grade.allowed))
    most = next((each for each in choices if keeping(rules, yard.price, each) is not None), None)
    if most is None:
        return None
    inside = attainable(yard, melt, grade.inside, rules, most)
    aims = attainable(yard, melt, grade.aims, rules + yard.chemistry_rules(melt, inside), most)
    return replace(grade, inside=inside, aims=aims, sensible=most)


def attainable(
    yard: Yard, melt: Melt, windows: Sequence[Window], rules: Sequence[Rule], most: Vector
) -> tuple[Window, ...]:
    """The windows, widened as little as may be so that a charge lies in them and keeps the rules."""
    wishes = yard.chemistry_rules(melt, windows)
    table, least = as_arrays([*rules, *wishes], len(most))
    metal = max([melt.kg, *(rule.limit for rule in rules if rule.bound is Bound.WEIGHT)])  # not just a heel's
    misses = np.vstack((np.zeros((len(rules), len(wishes))), metal * np.eye(len(wishes))))  # in percent
    widths = {each.element: max(min(each.most - each.least, each.least or math.inf), 1e-4) for each in windows}
    cost = np.concatenate((np.zeros(len(most)), [1 / widths[rule.name] for rule in wishes]))
    upper = np.concatenate((most, np.full(len(wishes), math.inf)))
    lazy = seldom_binding([*rules, *wishes])
    if not wishes or (found := minimise(cost, sparse(np.hstack((table, misses)), least), upper, lazy)) is None:
        return tuple(windows)
    # Somewhat more than the miss is given up, since the very edge leaves no room to round the weights.
    missed = zip(wishes, found[len(most) :].tolist(), strict=True)
    given = {(rule.name, rule.bound): 1.2 * miss + 1e-6 for rule, miss in missed if miss > 1e-9}
    return tuple(
        Window(
            each.element,
            each.least - given.get((each.element, Bound.MINIMUM), 0.0),
            each.most + given.get((each.element, Bound.MAXIMUM), 0.0),
        )
        for each in windows
    )


def outside(windows: Iterable[Window], percent: dict[str, float]) -> list[Window]:
    """The windows that this chemistry misses."""
    return [each for each in windows if not each.least - 1e-6 <= percent.get(each.element, 0.0) <= each.most + 1e-6]


def _clean(yard: Yard, base: str) -> list[Window]:
    """For a wash: what it leaves behind takes little of any alloy's maximum."""
    rows = [row for own in yard.specifications.values() for row in own if row.element not in (base, CE)]
    strictest = {row.element: row.max_percent for row in sorted(rows, key=lambda row: -row.max_percent)}
    return [Window(element, most=_CLEAN * most) for element, most in strictest.items() if 0 < _CLEAN * most < RESIDUAL]


def _inside(limit: Window, error: float) -> Window:
    """A tenth of the range inside each limit, or as much more as an error in the analyses would take."""
    span = limit.most - limit.least if limit.most < 100 else min(limit.least, 100 - limit.least) / 2

    def margin(against_error: float) -> float:
        return min(max(_TENTH * span, against_error), _WIDEST_MARGIN * span)

    least = limit.least + margin(limit.least * error / (1 - error)) if limit.least else 0.0
    most = limit.most - margin(limit.most * error / (1 + error)) if limit.most < 100 else 100.0
    return Window(limit.element, least, most)


def _at_aim(row: Specification, yard: Yard) -> Window:
    """Under a lone maximum, a charge is not raised to the aim with dirty scrap: it takes a ferroalloy to do so."""
    aim = row.aim_percent or 0.0
    tolerance = min(_AIM_TOLERANCE * (row.max_percent - row.min_percent), 0.01 * aim)
    can_add = row.min_percent or row.element == CE or (yard.gives(row.alloy, row.element) > 10).any()
    least = max(row.min_percent, aim - tolerance) if can_add else 0.0
    return Window(row.element, least, min(row.max_percent, aim + tolerance))


def _spanning(one: Window, other: Window) -> Window:
    return Window(one.element, min(one.least, other.least or one.least), max(one.most, other.most))


def _wanted(rows: Iterable[Specification]) -> dict[str, float]:
    """The elements that the alloy asks for, each with how much."""
    found = {row.element: row.aim_percent or row.min_percent for row in rows if row.min_percent or row.aim_percent}
    if CE in found:
        return {"C": found[CE], "Si": found[CE]} | found
    return found


def _allowed(yard: Yard, alloy: str, wanted: dict[str, float]) -> Vector:
    """A treatment alloy belongs only where its element is wanted, unless the planner says where."""
    most = []
    for row, analysis in zip(yard.book.materials, yard.analyses, strict=True):
        treats = _treats(yard, analysis)
        if row.alloys:
            belongs = alloy in row.alloys
        else:
            belongs = bool(row.min_kg or not treats or treats & wanted.keys() or row.returns_of == alloy)
        most.append(math.inf if belongs else 0.0)
    return np.array(most)


def _treats(yard: Yard, analysis: dict[str, float]) -> set[str]:
    """The elements for which the material is a treatment alloy: a few percent of what is wanted in traces."""
    in_iron = any(analysis.get(each, 0.0) >= 30 for each in ("Si", "Ni", "Fe"))
    found = {each for each in _NODULARISERS if in_iron and analysis.get(each, 0.0) >= 1}
    for element, percent in analysis.items():
        most = yard.most_wanted.get(element, math.inf)
        if element in _TRACE_ADDITIONS and max(3.0, _TREATMENT * most) <= percent:
            found.add(element)
    return found


def _main_element(analysis: dict[str, float]) -> str:
    """What an analysis leaves unsaid is taken to be iron."""
    whole = analysis | {"Fe": analysis.get("Fe", 100 - sum(analysis.values()))}
    return max(whole, key=whole.__getitem__)


def _base(yard: Yard, melt: Melt, stated: Sequence[Window], allowed: Vector) -> str:
    """The main element of the alloy's returns, or else of its cheapest charge."""
    for row, analysis in zip(yard.book.materials, yard.analyses, strict=True):
        if row.returns_of == melt.alloy and analysis:
            return _main_element(analysis)
    if (kg := keeping(yard.rules(melt, stated), yard.price, allowed)) is None:
        return "Fe"
    shares = kg * yard.liquid / melt.kg
    percent = {each: float(yard.gives("", each) @ shares) for each in yard.elements if each != "Fe"}
    return _main_element(percent)


def _is_filler(analysis: dict[str, float], base: str, wanted: dict[str, float], limits: Iterable[Window]) -> bool:
    """Whether it would only make up the weight, with much of an element that the alloy does not want."""
    main = max(analysis.keys() - {base}, key=lambda each: (analysis[each], each), default=None)
    if main is None or main in wanted:
        return False
    limit = next((each.most for each in limits if each.element == main), RESIDUAL)
    if analysis[main] < min(_FERROALLOY, 10 * max(limit, RESIDUAL)):
        return False
    carried = (each for each in wanted if each not in _IN_ALL_IRON)  # as nickel carries magnesium
    return not any(analysis.get(each, 0.0) > _TREATMENT * wanted[each] for each in carried)


def _is_alien(material: Material, analysis: dict[str, float], base: str, wanted: dict[str, float]) -> bool:
    """Whether it is of another family of alloys, as gunmetal is to an iron that asks for copper."""
    spoils = any(analysis.get(each, 0.0) > RESIDUAL for each in _LOW_MELTING if each not in wanted)
    return _main_element(analysis) != base and (spoils or bool(material.returns_of))


def _is_pure(material: Material, base: str) -> bool:
    """Whether its name says that it is the base metal and nothing else, as `Pure iron` or `Aluminium` does."""
    return [symbol(word) for word in folded(material.material).split() if word not in _PURE] == [base]


def _is_addition(yard: Yard, analysis: dict[str, float], base: str) -> bool:
    rich = any(percent >= _FERROALLOY for element, percent in analysis.items() if element not in (base, "Fe"))
    return rich or analysis.get("P", 0.0) >= 5 or bool(_treats(yard, analysis))
