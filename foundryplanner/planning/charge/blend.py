"""One melt as a linear programme: a variable for each material's kg, and a row for each rule."""

import enum
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, analyses, liquid_share, specification
from foundryplanner.model.book.elements import CE, CE_PARTS, carbon_equivalent
from foundryplanner.planning.charge.balance import Melt, percentages
from foundryplanner.solver.backends.matrix import Backend, Mask, Matrix, Rows, Vector
from foundryplanner.solver.backends.program import Relaxation, highs_loads

TRACE = 1e-9  # kg; less is the solver's noise
_ROOM_TO_ROUND = 0.005  # of each limit
_highs_has_failed = False


class Bound(enum.Enum):
    """In the order in which they are tried as not to blame for a conflict."""

    CAPACITY = enum.auto()
    STOCK = enum.auto()
    BARRED = enum.auto()  # a material that is not for this alloy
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


@dataclass(frozen=True, slots=True)
class Window:
    """The percentages between which an element is to lie."""

    element: str
    least: float = 0.0
    most: float = 100.0

    def with_room(self) -> "Window":
        """A little narrower, so that rounding the weights seldom leaves this one."""
        quarter = (self.most - self.least) / 4
        most = self.most - min(quarter, _ROOM_TO_ROUND * self.most) if self.most < 100 else self.most
        return Window(self.element, self.least + min(quarter, _ROOM_TO_ROUND * self.least), most)


class Yard:
    """The book's materials, as vectors."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.names = [row.material for row in book.materials]
        self.price = np.array([row.price for row in book.materials], np.float64)
        self.liquid = np.array([liquid_share(row) for row in book.materials], np.float64)
        self.is_returns = np.array([bool(row.returns_of) for row in book.materials], np.bool_)
        self.unit = np.eye(len(self.names))
        self.analyses = list(analyses(book).values())
        self.elements = list(dict.fromkeys(element for own in self.analyses for element in own))
        self.specifications = {name: specification(book, name) for name in {row.alloy for row in book.specifications}}
        self.most_wanted: dict[str, float] = {}  # the highest minimum of each element, in any alloy
        for row in (row for own in self.specifications.values() for row in own if row.min_percent):
            self.most_wanted[row.element] = max(row.min_percent, self.most_wanted.get(row.element, 0.0))
        self._gives: dict[tuple[str, str], Vector] = {}
        self._spans: dict[tuple[str, str], tuple[float, float]] = {}

    def gives(self, alloy: str, element: str) -> Vector:
        """The element's percentage in the liquid metal from each material, less what this alloy's bath loses."""
        if element == CE:
            parts = (share * self.gives(alloy, part) for part, share in CE_PARTS.items())
            return sum(parts, np.zeros(len(self.names)))
        if (alloy, element) not in self._gives:
            rows = self.specifications.get(alloy, ())
            recovery = next((row.recovery_percent / 100 for row in rows if row.element == element), 1.0)
            self._gives[alloy, element] = recovery * np.array([own.get(element, 0.0) for own in self.analyses])
        return self._gives[alloy, element]

    def vector(self, kg: Mapping[str, float], otherwise: float = math.inf) -> Vector:
        """In the order of the table. A stock that is not named is unlimited."""
        return np.array([kg.get(name, otherwise) for name in self.names], np.float64)

    def portions(self, kg: Vector) -> tuple[Portion, ...]:
        """In the order of the table."""
        return tuple(Portion(name, each) for name, each in zip(self.names, kg.tolist(), strict=True) if each > TRACE)

    def weight_rules(self, melt: Melt, spare_kg: float = 0.0) -> list[Rule]:
        """The liquid metal, and each material's share. A fresh charge may give `spare_kg` more than is asked for."""
        held = 0.0 if melt.bath is None else melt.kg
        rules = []
        if melt.bath is None:
            rules.append(Rule(Bound.WEIGHT, "", melt.kg, self.liquid, melt.kg))
            rules.append(Rule(Bound.WEIGHT, "", melt.kg, -self.liquid, -melt.kg - spare_kg))
        elif melt.capacity_kg is not None:
            rules.append(Rule(Bound.CAPACITY, "", melt.capacity_kg, -self.liquid, held - melt.capacity_kg))
        for material, unit in zip(self.book.materials, self.unit, strict=True):
            if material.alloys and melt.alloy not in material.alloys:
                continue
            if material.min_kg and melt.bath is None:  # a bath has had its share
                rules.append(Rule(Bound.LEAST_KG, material.material, material.min_kg, unit, material.min_kg))
            if (share := material.max_percent / 100) < 1:
                rules.append(Rule(Bound.SHARE, material.material, material.max_percent, share - unit, -share * held))
        return rules

    def chemistry_rules(self, melt: Melt, windows: Iterable[Window]) -> list[Rule]:
        """For the materials together with any bath. A rule that nothing can break is left out."""
        held = 0.0 if melt.bath is None else melt.kg
        reading = percentages(melt.bath or ())
        reading[CE] = carbon_equivalent(reading)
        rules = []
        for window in windows:
            gives = self.gives(melt.alloy, window.element)
            if (key := (melt.alloy, window.element)) not in self._spans:
                self._spans[key] = (min(gives.tolist(), default=0.0), max(gives.tolist(), default=0.0))
            lowest, highest = self._spans[key]
            has = reading.get(window.element, 0.0)
            for bound, sign, limit in ((Bound.MINIMUM, 1, window.least), (Bound.MAXIMUM, -1, window.most)):
                least = sign * held * (limit - has)
                if least > 0 or (limit > lowest if bound is Bound.MINIMUM else limit < highest):
                    rules.append(Rule(bound, window.element, limit, sign * self.liquid * (gives - limit), least))
        return rules

    def rules(self, melt: Melt, windows: Iterable[Window]) -> list[Rule]:
        """All but the stock."""
        return self.weight_rules(melt) + self.chemistry_rules(melt, windows)

    def bound_rules(self, bound: Bound, most: Vector) -> list[Rule]:
        """The most kg of each material as rows, where they are to be explained. Otherwise they bound the variables."""
        limits = zip(self.names, most.tolist(), self.unit, strict=True)
        return [Rule(bound, name, kg, -unit, -kg) for name, kg, unit in limits if kg < math.inf]


def as_arrays(rules: Sequence[Rule], size: int) -> tuple[Vector, Vector]:
    """The rules' rows, and the least of each."""
    table = np.array([rule.row for rule in rules], np.float64).reshape(len(rules), size)
    return table, np.array([rule.least for rule in rules], np.float64)


def hold(rules: Iterable[Rule], kg: Vector) -> bool:
    """Whether these weights keep the rules."""
    return all(rule.row @ kg >= rule.least - 1e-7 for rule in rules)


def sparse(table: Vector, least: Vector, first: int = 0) -> Rows:
    """Rows over the variables from `first` on."""
    row, column = np.nonzero(np.abs(table) > 1e-12)
    no_limit = np.full(len(least), math.inf)
    return Rows(row.astype(np.int32), (column + first).astype(np.int32), table[row, column], least, no_limit)


def backend() -> Backend:
    """The solver that the charges use."""
    return "highs" if highs_loads() and not _highs_has_failed else "cbc"


def give_up_highs() -> None:
    """For the rest of this process, the charges use the other solver."""
    global _highs_has_failed
    _highs_has_failed = True


def linear(cost: Vector, rows: Rows, most: Vector) -> Relaxation:
    """The programme over values from 0 to `most`, loaded."""
    matrix = Matrix(0.0, cost, np.zeros(len(cost)), most, np.zeros(len(cost), np.bool_), rows)
    return Relaxation(matrix, backend(), presolve=False)


def seldom_binding(rules: Sequence[Rule]) -> Mask:
    """Most materials are far from their largest share."""
    return np.array([rule.bound is Bound.SHARE for rule in rules], np.bool_)


def minimise(cost: Vector, rows: Rows, most: Vector, lazy: Mask) -> Vector | None:
    """The best values from 0 to `most`, or None if the solver finds none. A `lazy` row is added once it is broken."""
    programme = linear(cost, rows.only(~lazy), most)
    while programme.solve() < math.inf:
        values = np.clip(programme.values(), 0.0, most)
        broken = lazy & (rows.activity(values) < rows.lower - TRACE)
        if not broken.any():
            return values
        programme.cut(rows.only(broken))
        lazy = lazy & ~broken
    return None


def keeping(rules: Sequence[Rule], cost: Vector, most: Vector | None = None) -> Vector | None:
    """The cheapest kg that keep these rules."""
    upper = np.full(len(cost), math.inf) if most is None else most
    return minimise(cost, sparse(*as_arrays(rules, len(cost))), upper, seldom_binding(rules))
