"""One melt as a linear programme: a variable for each material's kg, and a row for each rule."""

import enum
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, specification
from foundryplanner.planning.charge.balance import ChargeError, Melt
from foundryplanner.solver.backends.matrix import Mask, Matrix, Rows, Vector
from foundryplanner.solver.backends.program import Relaxation, highs_loads

TRACE = 1e-9  # kg; less is the solver's noise


class Bound(enum.Enum):
    """In the order in which they are tried as not to blame for a conflict."""

    CAPACITY = enum.auto()
    STOCK = enum.auto()
    LEAST_KG = enum.auto()
    SHARE = enum.auto()
    MAXIMUM = enum.auto()
    MINIMUM = enum.auto()
    WEIGHT = enum.auto()


@dataclass(frozen=True, eq=False)
class Rule:
    """`row` · kg ≥ `least`."""

    bound: Bound
    name: str  # of the material or the element
    limit: float  # as the planner wrote it
    row: Vector
    least: float


class Yard:
    """The book's materials, as vectors."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.names = [row.material for row in book.materials]
        self.price = np.array([row.price for row in book.materials], np.float64)
        self.liquid = np.array([row.yield_percent / 100 for row in book.materials], np.float64)
        self.unit = np.eye(len(self.names))
        self._percent: dict[str, Vector] = {}
        position = {name: index for index, name in enumerate(self.names)}
        for row in book.compositions:
            self.percent(row.element)[position[row.material]] = row.percent

    def percent(self, element: str) -> Vector:
        """The element's content in each material."""
        return self._percent.setdefault(element.casefold(), np.zeros(len(self.names)))

    def vector(self, stock: Mapping[str, float]) -> Vector:
        """Infinity for a material that is not named."""
        return np.array([stock.get(name, math.inf) for name in self.names], np.float64)

    def portions(self, kg: Vector) -> tuple[Portion, ...]:
        """In the order of the table."""
        return tuple(Portion(name, each) for name, each in zip(self.names, kg.tolist(), strict=True) if each > TRACE)

    def rules(self, melt: Melt, spare_kg: float = 0.0) -> list[Rule]:
        """All but the stock. A fresh charge may give `spare_kg` more liquid metal than is asked for."""
        held = 0.0 if melt.bath is None else melt.kg
        reading = {each.element.casefold(): each.percent for each in melt.bath or ()}
        rules = []
        if melt.bath is None:
            rules.append(Rule(Bound.WEIGHT, "", melt.kg, self.liquid, melt.kg))
            rules.append(Rule(Bound.WEIGHT, "", melt.kg, -self.liquid, -melt.kg - spare_kg))
        elif melt.capacity_kg is not None:
            rules.append(Rule(Bound.CAPACITY, "", melt.capacity_kg, -self.liquid, held - melt.capacity_kg))
        for row in specification(self.book, melt.alloy):
            gives = self.percent(row.element) * row.recovery_percent / 100
            has = reading.get(row.element.casefold(), 0.0)
            for bound, sign, limit in ((Bound.MINIMUM, 1, row.min_percent), (Bound.MAXIMUM, -1, row.max_percent)):
                rule = Rule(
                    bound, row.element, limit, sign * self.liquid * (gives - limit), sign * held * (limit - has)
                )
                if rule.least > 0 or (rule.row < 0).any():
                    rules.append(rule)
        for material, unit in zip(self.book.materials, self.unit, strict=True):
            if material.min_kg and melt.bath is None:  # a bath has had its share
                rules.append(Rule(Bound.LEAST_KG, material.material, material.min_kg, unit, material.min_kg))
            if (share := material.max_percent / 100) < 1:
                rules.append(Rule(Bound.SHARE, material.material, material.max_percent, share - unit, -share * held))
        return rules

    def stock_rules(self, stock: Vector) -> list[Rule]:
        """The stock as rows, where it is to be explained. Otherwise it bounds the variables."""
        limits = zip(self.names, stock.tolist(), self.unit, strict=True)
        return [Rule(Bound.STOCK, name, kg, -unit, -kg) for name, kg, unit in limits if kg < math.inf]


def as_arrays(rules: Sequence[Rule], size: int) -> tuple[Vector, Vector]:
    """The rules' rows, and the least of each."""
    table = np.array([rule.row for rule in rules], np.float64).reshape(len(rules), size)
    return table, np.array([rule.least for rule in rules], np.float64)


def sparse(table: Vector, least: Vector, first: int = 0) -> Rows:
    """Rows over the variables from `first` on."""
    row, column = np.nonzero(np.abs(table) > 1e-12)
    no_limit = np.full(len(least), math.inf)
    return Rows(row.astype(np.int32), (column + first).astype(np.int32), table[row, column], least, no_limit)


def seldom_binding(rules: Sequence[Rule]) -> Mask:
    """Most materials are far from their largest share."""
    return np.array([rule.bound is Bound.SHARE for rule in rules], np.bool_)


def minimise(cost: Vector, rows: Rows, most: Vector | None = None, lazy: Mask | None = None) -> Vector | None:
    """The best values from 0 to `most`, or None if there are none. A `lazy` row is added only once it is broken."""
    upper = np.full(len(cost), math.inf) if most is None else most
    waiting = np.zeros(len(rows), np.bool_) if lazy is None else lazy
    matrix = Matrix(0.0, cost, np.zeros(len(cost)), upper, np.zeros(len(cost), np.bool_), rows.only(~waiting))
    programme = Relaxation(matrix, "highs" if highs_loads() else "cbc")
    while programme.solve() < math.inf:
        values = np.clip(programme.values(), 0.0, upper)
        broken = waiting & (rows.activity(values) < rows.lower - TRACE)
        if not broken.any():
            return values
        programme.cut(rows.only(broken))
        waiting = waiting & ~broken
    if not programme.sound:
        raise ChargeError(_("The solver could not settle the charge."))
    return None


def keeping(rules: Sequence[Rule], cost: Vector, most: Vector | None = None) -> Vector | None:
    """The cheapest kg that keep these rules."""
    return minimise(cost, sparse(*as_arrays(rules, len(cost))), most)
