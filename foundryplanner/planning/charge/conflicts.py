"""Why no charge exists: the fewest rules that cannot hold together, and what would mend them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from foundryplanner.i18n import _
from foundryplanner.model.book.chemistry import figure_text
from foundryplanner.planning.charge.balance import Melt
from foundryplanner.planning.charge.blend import Bound, Rule, Yard, keeping
from foundryplanner.planning.charge.grades import Grade
from foundryplanner.solver.backends.matrix import Vector

_MOST_CONFLICTS = 6
_MOST_REMEDIES = 5  # for one conflict


def explain(yard: Yard, melt: Melt, grade: Grade, stock: Vector | None = None) -> str:
    """For a melt that no charge gives, however large the furnace. Each conflict has its lines."""
    barred = yard.bound_rules(Bound.BARRED, grade.allowed)
    stock_rules = [] if stock is None else yard.bound_rules(Bound.STOCK, stock)
    rules = yard.rules(replace(melt, capacity_kg=None), grade.limits) + barred + stock_rules
    nothing = np.zeros(len(yard.names))
    conflicts: list[list[Rule]] = []
    rest = sorted(rules, key=lambda rule: rule.bound.value)
    while len(conflicts) < _MOST_CONFLICTS and keeping(rest, nothing) is None:
        if not (conflict := _conflict(rest, nothing)):
            return _("No material gives any liquid metal.")
        conflicts.append(conflict)
        rest.remove(conflict[0])
    text = _("No charge gives {alloy}.") if melt.bath is None else _("No additions correct this bath of {alloy}.")
    lines = [text.format(alloy=melt.alloy)]
    for conflict in conflicts:
        text = _("These cannot all be kept: {rules}.") if conflict[1:] else _("This cannot be kept: {rules}.")
        lines.append(text.format(rules="; ".join(map(_named, conflict))))
        remedies: list[str] = []
        for rule in conflict:
            others = [each for each in dict.fromkeys((*rest, conflict[0])) if each is not rule]
            if len(remedies) < _MOST_REMEDIES and (nearest := keeping(others, -rule.row)) is not None:
                remedies.append(_remedy(yard, melt, rule, nearest))
        if remedies:
            lines.append(_("To mend it: {remedies}.").format(remedies=(";" + _(" or ")).join(remedies)))
    return "\n".join(lines)


def _conflict(rules: list[Rule], nothing: Vector) -> list[Rule]:
    """Drops each rule without which there is still no charge."""
    kept = rules
    for rule in rules:
        others = [each for each in kept if each is not rule]
        if rule.bound is not Bound.WEIGHT and keeping(others, nothing) is None:
            kept = others
    return [rule for rule in kept if rule.bound is not Bound.WEIGHT]


def _named(rule: Rule) -> str:
    text = {
        Bound.STOCK: _("the stock of {name}, {limit} kg"),
        Bound.BARRED: _("{name} is not for this alloy"),
        Bound.LEAST_KG: _("at least {limit} kg of {name} in a heat"),
        Bound.SHARE: _("{name} at most {limit}% of the charge"),
        Bound.MAXIMUM: _("{name} at most {limit}%"),
        Bound.MINIMUM: _("{name} at least {limit}%"),
    }[rule.bound]
    return text.format(name=rule.name, limit=figure_text(round(rule.limit, 5)))


def _remedy(yard: Yard, melt: Melt, rule: Rule, nearest: Vector) -> str:
    """`nearest` keeps the other rules, and misses this one by the least."""
    missed = rule.least - float(rule.row @ nearest)
    held = 0.0 if melt.bath is None else melt.kg
    liquid = held + float(yard.liquid @ nearest)
    match rule.bound:
        case Bound.STOCK:
            text, value = _("get {value} kg more of {name}"), _rounded(missed, math.ceil)
        case Bound.BARRED:
            return _("name the alloy under Alloys allowed for {name}").format(name=rule.name)
        case Bound.LEAST_KG:
            text, value = _("ask for only {value} kg of {name}"), _rounded(rule.limit - missed, math.floor)
        case Bound.SHARE:
            share = rule.limit + 100 * missed / (held + float(nearest.sum()))
            text, value = _("allow {name} up to {value}%"), _rounded(share, math.ceil)
        case Bound.MAXIMUM:
            text = _("add a material with less {name}, or accept {value}%")
            value = _rounded(rule.limit + missed / liquid, math.ceil)
        case _:
            text = _("add a material with more {name}, or accept {value}%")
            value = _rounded(rule.limit - missed / liquid, math.floor)
    return text.format(name=rule.name, value=figure_text(value))


def _rounded(value: float, direction: Callable[[float], int]) -> float:
    """To three figures, on the side that still mends."""
    if value < 1e-8:
        return 0.0
    step = 10.0 ** min(0, math.floor(math.log10(value)) - 2)
    return direction(round(value / step, 6)) * step
