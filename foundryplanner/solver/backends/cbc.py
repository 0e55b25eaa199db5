"""CBC through python-mip."""

import math
import time
from itertools import pairwise

import mip
import numpy as np
from mip.cbc import cbclib

from foundryplanner.solver.backends.matrix import Answer, Indices, Matrix, Rows, Search, Vector

# A model's finaliser calls this. cffi looks a function up under a lock, which it may be holding when garbage is
# collected, so a first look-up from there would never return.
_DELETE_MODEL = cbclib.Cbc_deleteModel


class Cbc:
    """A program that stays loaded, so that each linear solve starts from the last basis."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._model = mip.Model(solver_name=mip.CBC)
        self._model.verbose = 0
        self._model.threads = 0  # with 1, CBC searches on a thread of its own, where it has crashed
        columns = zip(
            *(each.tolist() for each in (matrix.lower, matrix.upper, matrix.cost, matrix.integer)), strict=True
        )
        self._variables = [
            self._model.add_var(f"x{index}", lower, upper, cost, "I" if integer else "C")
            for index, (lower, upper, cost, integer) in enumerate(columns)
        ]
        self.add(matrix.rows)

    def limit(self, variable: int, lower: float, upper: float) -> None:
        """Sets the bounds of a variable."""
        self._variables[variable].lb = lower
        self._variables[variable].ub = upper

    def add(self, rows: Rows) -> None:
        """Each row is an equation or has one limit."""
        variables = [self._variables[column] for column in rows.column.tolist()]
        values = rows.value.tolist()
        spans = pairwise(rows.starts.tolist())
        for (first, end), lower, upper in zip(spans, rows.lower.tolist(), rows.upper.tolist(), strict=True):
            sense, limit = ("=", upper) if lower == upper else ("<", upper) if upper < math.inf else (">", lower)
            terms = dict(zip(variables[first:end], values[first:end], strict=True))
            self._model.add_constr(mip.LinExpr(expr=terms, const=-limit, sense=sense))

    def remove(self, rows: Indices) -> None:
        """Deletes the rows with these numbers."""
        self._model.remove([self._model.constrs[row] for row in rows.tolist()])

    def relax(self) -> float | None:
        """The cost of the linear relaxation: infinite if it has no solution, and None if the solver fails."""
        status = self._model.optimize(relax=True)
        if status == mip.OptimizationStatus.OPTIMAL:
            return float(self._model.objective_value + self._matrix.constant)
        return math.inf if status == mip.OptimizationStatus.INFEASIBLE else None

    def values(self) -> Vector:
        """The last solution."""
        return np.array([variable.x for variable in self._variables], dtype=np.float64)

    def search(self, search: Search) -> Answer:
        """Solves the program with its integers."""
        model = self._model
        constant = self._matrix.constant
        model.max_mip_gap = 0.0
        model.max_mip_gap_abs = search.gap
        model.seed = search.seed
        if search.start is not None:
            model.preprocess = 0  # with a start, CBC corrupts its heap if the time runs out while it preprocesses
            model.start = [(self._variables[v], round(search.start[v])) for v in np.flatnonzero(self._matrix.integer)]
        deadline = time.monotonic() + search.seconds
        status = model.optimize(max_seconds=max(search.seconds, 0.01))
        optimal = status == mip.OptimizationStatus.OPTIMAL
        # CBC's bound can be false when it has found no solution, so such a run proves nothing.
        if not optimal and status != mip.OptimizationStatus.FEASIBLE:
            return Answer()
        objective = model.objective_value + constant
        bound = min(objective, model.objective_bound + constant)
        if optimal and time.monotonic() < deadline:
            bound = objective - search.gap  # it prunes within the gap, and its own figure does not show that
        elif bound > objective - 1e-3:  # stopped by the clock, it may give its solution as its bound
            bound = math.inf
            optimal = False
        return Answer(self.values(), objective, bound if abs(bound) < 1e29 else None, optimal)
