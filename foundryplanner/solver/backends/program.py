"""Writing a mixed-integer program, and solving it, or a part of it, on either back end."""

import importlib
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Protocol

import numpy as np

from foundryplanner.solver.backends.matrix import Answer, Backend, Indices, Matrix, Rows, Search, Vector

Terms = Iterable[tuple[int, float]]  # variable, coefficient
Sum = list[tuple[int, float]]


class Program:
    """Minimises. Variables and rows are numbers."""

    def __init__(self) -> None:
        self.constant = 0.0
        self.cost: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self._lengths: list[int] = []
        self._columns: list[int] = []
        self._values: list[float] = []
        self._limits: list[tuple[float, float]] = []

    def variable(self, cost: float = 0.0, upper: float = math.inf, integer: bool = False, lower: float = 0.0) -> int:
        """Adds a variable, and gives its number."""
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.cost) - 1

    def binary(self, cost: float = 0.0) -> int:
        """Adds a variable that is 0 or 1, and gives its number."""
        return self.variable(cost, 1, True)

    def at_most(self, terms: Terms, limit: float) -> int:
        """Adds the row `terms` ≤ `limit`, and gives its number."""
        return self._row(terms, -math.inf, limit)

    def at_least(self, terms: Terms, limit: float) -> int:
        """Adds the row `terms` ≥ `limit`, and gives its number."""
        return self._row(terms, limit, math.inf)

    def equal(self, terms: Terms, limit: float) -> int:
        """Adds the row `terms` = `limit`, and gives its number."""
        return self._row(terms, limit, limit)

    def _row(self, terms: Terms, lower: float, upper: float) -> int:
        row: dict[int, float] = {}
        for variable, coefficient in terms:
            row[variable] = row.get(variable, 0.0) + coefficient
        self._lengths.append(len(row))
        self._columns += row
        self._values += row.values()
        self._limits.append((lower, upper))
        return len(self._limits) - 1

    def rows(self) -> Rows:
        """Its rows as arrays."""
        row = np.repeat(np.arange(len(self._limits), dtype=np.int32), self._lengths)
        column = np.array(self._columns, np.int32)
        value = np.array(self._values, np.float64)
        lower, upper = np.array(self._limits, np.float64).reshape(-1, 2).T
        entries = np.abs(value) > 1e-12
        return Rows(row[entries], column[entries], value[entries], lower.copy(), upper.copy())

    def matrix(self) -> Matrix:
        """The whole program as arrays, which the solvers take."""
        cost, lower, upper = (np.array(each, np.float64) for each in (self.cost, self.lower, self.upper))
        return Matrix(self.constant, cost, lower, upper, np.array(self.integer, np.bool_), self.rows())


class _Solver(Protocol):
    def limit(self, variable: int, lower: float, upper: float) -> None: ...
    def add(self, rows: Rows) -> None: ...
    def remove(self, rows: Indices) -> None: ...
    def relax(self) -> float | None: ...  # infinity where there is no solution, and None if it cannot tell
    def values(self) -> Vector: ...
    def search(self, search: Search) -> Answer: ...


@cache
def highs_loads() -> bool:
    """It does not on a Windows that lacks the C++ runtime."""
    try:
        importlib.import_module("foundryplanner.solver.backends.highs")
    except (ImportError, OSError):
        return False
    return True


def _load(matrix: Matrix, backend: Backend, presolve: bool = True) -> _Solver:
    """Each library takes a while to open, so only the one that is used is imported."""
    if backend == "cbc":
        from foundryplanner.solver.backends.cbc import Cbc

        return Cbc(matrix)
    from foundryplanner.solver.backends.highs import Highs

    return Highs(matrix, presolve)


def solve(matrix: Matrix, backend: Backend, search: Search, fixed: Vector | None = None) -> Answer:
    """`fixed` holds a value for each variable that is not to move, and NaN for the others."""
    known = np.full(len(matrix.cost), np.nan) if fixed is None else fixed
    part = matrix.part(known)
    free = np.isnan(known)
    if part is None:
        return Answer()
    if not free.any():
        return Answer(known, part.constant, part.constant, True)

    def whole(values: Vector | None) -> Vector | None:
        if values is None:
            return None
        filled = known.copy()
        filled[free] = np.where(part.integer, values.round(), values)
        return filled

    solver = _load(part, backend)
    if not part.integer.any():
        cost = solver.relax()
        return Answer(whole(solver.values()), cost, cost, True) if cost is not None and cost < math.inf else Answer()
    if search.start is not None:
        search = replace(search, start=search.start[free])
    if listener := search.listener:
        search = replace(search, listener=lambda values, bound: listener(whole(values), bound))
    answer = solver.search(search)
    return replace(answer, values=whole(answer.values))


class Relaxation:
    """A program without its integrality, kept loaded, so that each solve starts from the last basis."""

    def __init__(self, matrix: Matrix, backend: Backend, presolve: bool = True) -> None:
        """For a small, dense program HiGHS's presolve takes longer than it saves."""
        part = matrix.part(np.full(len(matrix.cost), np.nan))
        self._feasible = part is not None
        self._matrix = part or matrix
        self._solver = _load(self._matrix.relaxed(), backend, presolve)
        self.cuts = Program().rows()
        self.sound = True  # until a solve fails, after which an infinite cost proves nothing

    def limit(self, variable: int, lower: float, upper: float) -> None:
        """Sets the bounds of a variable."""
        self._solver.limit(variable, lower, upper)

    def cut(self, rows: Rows) -> None:
        """Adds the rows as cuts."""
        self._solver.add(rows)
        self.cuts += rows

    def drop_slack_cuts(self, values: Vector) -> None:
        """Removes cuts that do not bind this solution."""
        slack = self.cuts.activity(values) < self.cuts.upper - 1e-3
        if slack.any():
            self._solver.remove(np.flatnonzero(slack).astype(np.int32) + len(self._matrix.rows))
            self.cuts = self.cuts.only(~slack)

    def solve(self) -> float:
        """The least cost, or infinity where there is no solution."""
        if not self._feasible:
            return math.inf
        cost = self._solver.relax() if len(self._matrix.cost) else self._matrix.constant
        self.sound &= cost is not None
        return math.inf if cost is None else cost

    def values(self) -> Vector:
        """The last solution."""
        return self._solver.values()
