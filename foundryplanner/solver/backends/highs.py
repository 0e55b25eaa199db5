"""HiGHS through python-mip's binding of its C interface, which takes a whole matrix in one call."""

import gc
import math
import weakref
from typing import Any

import cffi
import numpy as np

from foundryplanner.solver.backends.highs_library import ffi, highslib
from foundryplanner.solver.backends.matrix import Aim, Answer, Indices, Listener, Matrix, Rows, Search, Vector

_ROW_WISE = 2
_MINIMISE = 1
_OPTIMAL = 7
_INFEASIBLE = 8
_FEASIBLE = 2
_IMPROVING_SOLUTION = 4
_INTERRUPT_CHECK = 6
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 2,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")},
}
_OPTIONS: dict[Aim, dict[str, float]] = {
    Aim.SOLVE: {},
    Aim.IMPROVE: {
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_pool_soft_limit": 5,
        "mip_pscost_minreliable": 1,
    },
    Aim.PROVE: {**_NO_HEURISTICS, "mip_pool_soft_limit": 100},
    Aim.BOUND: {**_NO_HEURISTICS, "mip_pool_soft_limit": 1000},
}
# python-mip declares an older layout of this record. This is that of the pinned highsbox; a test fails when it moves.
_PROGRESS = """
typedef struct {
    void* highs; int log_type; double running_time; int simplex_iterations, ipm_iterations, pdlp_iterations;
    double objective; int64_t nodes, lp_iterations; double primal_bound, dual_bound, gap; double* solution;
} Progress;
"""


def _doubles(values: Vector) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64))


def _ints(values: Any) -> Any:
    return ffi.from_buffer("int[]", np.ascontiguousarray(values, np.int32))


class Highs:
    """A program that stays loaded, so that each linear solve starts from the last basis."""

    def __init__(self, matrix: Matrix, presolve: bool = True) -> None:
        self._highs = highslib.Highs_create()
        self._size = len(matrix.cost)
        rows = matrix.rows
        weakref.finalize(self, highslib.Highs_destroy, self._highs)
        self._set(output_flag=False, threads=1)
        if not presolve:
            highslib.Highs_setStringOptionValue(self._highs, b"presolve", b"off")
        highslib.Highs_passMip(
            self._highs,
            *(self._size, len(rows), len(rows.value), _ROW_WISE, _MINIMISE, matrix.constant),
            *map(_doubles, (matrix.cost, matrix.lower, matrix.upper, rows.lower, rows.upper)),
            *(_ints(rows.starts), _ints(rows.column), _doubles(rows.value), _ints(matrix.integer)),
        )

    def _set(self, **options: float) -> None:
        setters = {bool: highslib.Highs_setBoolOptionValue, int: highslib.Highs_setIntOptionValue}
        for name, value in options.items():
            setters.get(type(value), highslib.Highs_setDoubleOptionValue)(self._highs, name.encode(), value)

    def _figure(self, name: str, kind: str) -> float:
        figure = ffi.new(f"{kind}*")
        getattr(highslib, f"Highs_get{kind.title()}InfoValue")(self._highs, name.encode(), figure)
        return float(figure[0])

    def limit(self, variable: int, lower: float, upper: float) -> None:
        """Sets the bounds of a variable."""
        highslib.Highs_changeColBounds(self._highs, variable, lower, upper)

    def add(self, rows: Rows) -> None:
        """Appends rows."""
        limits = map(_doubles, (rows.lower, rows.upper))
        entries = (_ints(rows.column), _doubles(rows.value))
        highslib.Highs_addRows(self._highs, len(rows), *limits, len(rows.value), _ints(rows.starts), *entries)

    def remove(self, rows: Indices) -> None:
        """Deletes the rows with these numbers."""
        highslib.Highs_deleteRowsBySet(self._highs, len(rows), _ints(rows))

    def relax(self) -> float | None:
        """The cost of the linear relaxation: infinite if it has no solution, and None if the solver fails."""
        highslib.Highs_run(self._highs)
        status = highslib.Highs_getModelStatus(self._highs)
        if status == _OPTIMAL:
            return float(highslib.Highs_getObjectiveValue(self._highs))
        return math.inf if status == _INFEASIBLE else None

    def values(self) -> Vector:
        """The last solution."""
        values = np.zeros(self._size)
        highslib.Highs_getSolution(self._highs, _doubles(values), ffi.NULL, ffi.NULL, ffi.NULL)
        return values

    def search(self, search: Search) -> Answer:
        """Solves the program with its integers."""
        self._set(time_limit=max(float(search.seconds), 0.01), random_seed=search.seed % (1 << 31))
        self._set(mip_rel_gap=0.0, mip_abs_gap=float(search.gap), **_OPTIONS[search.aim])
        if search.start is not None:
            highslib.Highs_setSolution(self._highs, _doubles(search.start), ffi.NULL, ffi.NULL, ffi.NULL)
        callback = self._listen(search.listener) if search.listener else None
        highslib.Highs_run(self._highs)
        del callback  # it had to live this long
        if self._figure("primal_solution_status", "int") != _FEASIBLE:
            return Answer()
        objective = float(highslib.Highs_getObjectiveValue(self._highs))
        bound = min(objective, self._figure("mip_dual_bound", "double"))
        optimal = highslib.Highs_getModelStatus(self._highs) == _OPTIMAL
        return Answer(self.values(), objective, bound if math.isfinite(bound) else None, optimal)

    def _listen(self, listener: Listener) -> object:
        """The listener must not free another HiGHS model: that ends the thread's scheduler and crashes this search."""
        own = cffi.FFI()
        own.cdef(_PROGRESS)

        def heard(kind: int, _message: object, data: object, _reply: object, _user: object) -> None:
            progress = own.cast("Progress*", int(ffi.cast("uintptr_t", data)))
            found = np.array(own.unpack(progress.solution, self._size)) if kind == _IMPROVING_SOLUTION else None
            listener(found, progress.dual_bound)

        gc.collect()
        callback = ffi.callback("HighsCCallbackType", heard)
        highslib.Highs_setCallback(self._highs, callback, ffi.NULL)
        for kind in (_IMPROVING_SOLUTION, _INTERRUPT_CHECK):
            highslib.Highs_startCallback(self._highs, kind)
        return callback
