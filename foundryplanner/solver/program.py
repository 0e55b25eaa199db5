"""A mixed-integer program as plain rows and columns, solved through python-mip on either back end."""

import gc
import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import mip
import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.job import Backend

Terms = Iterable[tuple[int, float]]  # variable, coefficient
Vector = NDArray[np.float64]
Listener = Callable[[Vector | None, float | None], None]  # a better solution or None, and the bound so far


@dataclass(frozen=True)
class Answer:
    values: Vector | None = None
    objective: float = math.inf
    bound: float | None = None  # of the program as it was solved, with its fixed variables
    optimal: bool = False


class Program:
    """Minimises. Variables are numbers, which keeps building fast and lets a part be cut out and solved alone."""

    def __init__(self) -> None:
        self.constant = 0.0
        self.cost: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self._rows: list[dict[int, float]] = []
        self._senses: list[str] = []
        self._limits: list[float] = []

    def variable(self, cost: float = 0.0, upper: float = math.inf, integer: bool = False, lower: float = 0.0) -> int:
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.cost) - 1

    def binary(self, cost: float = 0.0) -> int:
        return self.variable(cost, 1, True)

    def at_most(self, terms: Terms, limit: float) -> int:
        return self._row(terms, "<", limit)

    def at_least(self, terms: Terms, limit: float) -> int:
        return self._row(terms, ">", limit)

    def equal(self, terms: Terms, limit: float) -> int:
        return self._row(terms, "=", limit)

    def _row(self, terms: Terms, sense: str, limit: float) -> int:
        row: dict[int, float] = {}
        for variable, coefficient in terms:
            if coefficient:
                row[variable] = row.get(variable, 0.0) + coefficient
        self._rows.append(row)
        self._senses.append(sense)
        self._limits.append(limit)
        return len(self._rows) - 1

    def solve(
        self,
        backend: Backend,
        seconds: float,
        *,
        fixed: Mapping[int, float] | None = None,
        shifts: Mapping[int, float] | None = None,
        start: Vector | None = None,
        gap: float = 1e-6,
        seed: int = 0,
        listener: Listener | None = None,
    ) -> Answer:
        """`shifts` adds to the limits of rows. `gap` is absolute. Only HiGHS calls the listener."""
        fixed = fixed or {}
        loaded = self.load(backend, fixed, shifts or {}, integer=True)
        if loaded is None:
            return Answer()
        model, free = loaded
        constant = self.constant + sum(self.cost[variable] * value for variable, value in fixed.items())
        values = np.zeros(len(self.cost))
        values[list(fixed)] = list(fixed.values())
        if not free:
            return Answer(values, constant, constant, True)

        def whole(part: Iterable[float]) -> Vector:
            values[free] = list(part)
            return values.copy()

        # The solvers take a relative gap without the constant, so only an absolute one is given.
        model.max_mip_gap, model.max_mip_gap_abs, model.seed = 0.0, gap, seed
        integers = any(self.integer[variable] for variable in free)
        if start is not None and integers:
            model.start = [
                (var, round(start[variable]) if self.integer[variable] else start[variable])
                for var, variable in zip(model.vars, free, strict=True)
                if backend == "highs" or self.integer[variable]
            ]
        if listener and backend == "highs" and integers:
            gc.collect()  # an earlier HiGHS model that is freed during a callback crashes the running solve
            model.keep_alive = _listen(
                model, lambda part, bound: listener(None if part is None else whole(part), bound + constant)
            )
        deadline = time.monotonic() + seconds
        status = model.optimize(max_seconds=max(seconds, 0.01))
        optimal = status == mip.OptimizationStatus.OPTIMAL
        # CBC's bound can be false when it has found no solution, so such a run proves nothing.
        if not optimal and (status != mip.OptimizationStatus.FEASIBLE or not integers):
            return Answer()
        objective = model.objective_value + constant
        bound = min(objective, model.objective_bound + constant) if integers else objective
        if integers and backend == "cbc":
            if optimal and time.monotonic() < deadline:
                bound = objective - gap  # it prunes within the gap, and its own figure does not show that
            elif bound > objective - 1e-3:  # stopped by the clock, it may give its solution as its bound
                bound, optimal = math.inf, False
        return Answer(whole(var.x for var in model.vars), objective, bound if abs(bound) < 1e29 else None, optimal)

    def load(
        self, backend: Backend, fixed: Mapping[int, float], shifts: Mapping[int, float], integer: bool
    ) -> tuple[Any, list[int]] | None:
        """The python-mip model of the variables that are not fixed, and those. None if the fixed ones break a row."""
        model = mip.Model(solver_name=mip.CBC if backend == "cbc" else mip.HIGHS)
        model.verbose, model.threads = 0, 1
        free = [variable for variable in range(len(self.cost)) if variable not in fixed]
        column = {
            v: model.add_var(
                f"x{v}", self.lower[v], self.upper[v], self.cost[v], "I" if integer and self.integer[v] else "C"
            )
            for v in free
        }
        for index, (row, sense, limit) in enumerate(zip(self._rows, self._senses, self._limits, strict=True)):
            limit += shifts.get(index, 0.0)
            terms = {}
            for variable, coefficient in row.items():
                if variable in column:
                    terms[column[variable]] = coefficient
                else:
                    limit -= coefficient * fixed[variable]
            if terms:
                model.add_constr(mip.LinExpr(expr=terms, const=-limit, sense=sense), f"r{index}")
            elif (sense != ">" and limit < -1e-5) or (sense != "<" and limit > 1e-5):
                return None
        return model, free


class Relaxation:
    """A program without its integrality, kept loaded, so that each solve starts from the last basis."""

    def __init__(self, program: Program, backend: Backend) -> None:
        self._constant = program.constant
        loaded = program.load(backend, {}, {}, integer=False)
        self._model = loaded[0] if loaded else None
        self._variables = list(self._model.vars) if self._model else []
        self._relax = backend == "cbc"

    def limit(self, variable: int, lower: float, upper: float) -> None:
        self._variables[variable].lb, self._variables[variable].ub = lower, upper

    def solve(self) -> float:
        """The least cost, or infinity where there is no solution."""
        if self._model is None:
            return math.inf
        if not self._variables:
            return self._constant
        if self._model.optimize(relax=self._relax) != mip.OptimizationStatus.OPTIMAL:
            return math.inf
        return float(self._model.objective_value + self._constant)

    def values(self) -> Vector:
        return np.array([variable.x for variable in self._variables], dtype=np.float64)


_IMPROVING_SOLUTION, _INTERRUPT_CHECK = 4, 6
_PROGRESS = """
typedef struct {
    void* highs; int log_type; double running_time; int simplex_iterations, ipm_iterations, pdlp_iterations;
    double objective; int64_t nodes, lp_iterations; double primal_bound, dual_bound, gap; double* solution;
} Progress;
"""


def _listen(model: Any, listener: Callable[[list[float] | None, float], None]) -> object:
    """Hooks into HiGHS, as python-mip passes no callback on and declares an older layout of its progress record.

    The layout is that of the pinned highsbox; a test fails when it moves.
    """
    import cffi
    from mip.highs import ffi, highslib

    own = cffi.FFI()
    own.cdef(_PROGRESS)
    count = len(model.vars)

    def heard(kind: int, _message: object, data: object, _reply: object, _user: object) -> None:
        progress = own.cast("Progress*", int(ffi.cast("uintptr_t", data)))
        listener(own.unpack(progress.solution, count) if kind == _IMPROVING_SOLUTION else None, progress.dual_bound)

    callback = ffi.callback("HighsCCallbackType", heard)
    highslib.Highs_setCallback(model.solver._model, callback, ffi.NULL)
    for kind in (_IMPROVING_SOLUTION, _INTERRUPT_CHECK):
        highslib.Highs_startCallback(model.solver._model, kind)
    return callback
