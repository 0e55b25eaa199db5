"""HiGHS through python-mip's binding of its C interface, which takes a whole matrix in one call."""

import math
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import cffi
import numpy as np
from mip.highs import ffi, highslib

from foundryplanner.solver.matrix import Answer, Indices, Matrix, Rows, Search, Vector

_ROW_WISE, _MINIMISE, _OPTIMAL, _FEASIBLE = 2, 1, 7, 2
_IMPROVING_SOLUTION, _INTERRUPT_CHECK, _USER_SOLUTION = 4, 6, 9
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
# python-mip declares older layouts of these records. These are the pinned highsbox's; tests fail when they move.
_RECORDS = """
typedef struct {
    void* highs; int log_type; double running_time; int simplex_iterations, ipm_iterations, pdlp_iterations;
    double objective; int64_t nodes, lp_iterations; double primal_bound, dual_bound, gap; double* solution;
} Progress;
typedef struct { int interrupt; double* solution; void* highs; int has_solution, size; } Reply;
"""


def _doubles(values: Vector) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64))


def _ints(values: Any) -> Any:
    return ffi.from_buffer("int[]", np.ascontiguousarray(values, np.int32))


def _apart(function: Callable[[], Vector | None]) -> Vector | None:
    """Freeing a HiGHS model ends its thread's scheduler, which would crash a search that is in a callback."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function).result()


class Highs:
    """A program that stays loaded, so that each linear solve starts from the last basis."""

    def __init__(self, matrix: Matrix) -> None:
        self._highs, self._size, rows = highslib.Highs_create(), len(matrix.cost), matrix.rows
        self._matrix = matrix
        weakref.finalize(self, highslib.Highs_destroy, self._highs)
        self._set(output_flag=False, threads=1)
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
        highslib.Highs_changeColBounds(self._highs, variable, lower, upper)

    def add(self, rows: Rows) -> None:
        limits, entries = map(_doubles, (rows.lower, rows.upper)), (_ints(rows.column), _doubles(rows.value))
        highslib.Highs_addRows(self._highs, len(rows), *limits, len(rows.value), _ints(rows.starts), *entries)

    def remove(self, rows: Indices) -> None:
        highslib.Highs_deleteRowsBySet(self._highs, len(rows), _ints(rows))

    def relax(self) -> float:
        highslib.Highs_run(self._highs)
        optimal = highslib.Highs_getModelStatus(self._highs) == _OPTIMAL
        return float(highslib.Highs_getObjectiveValue(self._highs)) if optimal else math.inf

    def values(self) -> Vector:
        values = np.zeros(self._size)
        highslib.Highs_getSolution(self._highs, _doubles(values), ffi.NULL, ffi.NULL, ffi.NULL)
        return values

    def search(self, search: Search) -> Answer:
        self._set(time_limit=max(float(search.seconds), 0.01), random_seed=search.seed % (1 << 31))
        self._set(mip_rel_gap=0.0, mip_abs_gap=float(search.gap))
        if search.lean:
            self._set(mip_heuristic_effort=0.0, **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS})
        if search.start is not None:
            highslib.Highs_setSolution(self._highs, _doubles(search.start), ffi.NULL, ffi.NULL, ffi.NULL)
        callback = self._listen(search) if search.listener else None
        highslib.Highs_run(self._highs)
        del callback  # it had to live this long
        if self._figure("primal_solution_status", "int") != _FEASIBLE:
            return Answer()
        objective = float(highslib.Highs_getObjectiveValue(self._highs))
        bound = min(objective, self._figure("mip_dual_bound", "double"))
        optimal = highslib.Highs_getModelStatus(self._highs) == _OPTIMAL
        return Answer(self.values(), objective, bound if math.isfinite(bound) else None, optimal)

    def _listen(self, search: Search) -> object:
        own = cffi.FFI()
        own.cdef(_RECORDS)

        def heard(kind: int, _message: object, data: object, reply: object, _user: object) -> None:
            progress = own.cast("Progress*", int(ffi.cast("uintptr_t", data)))
            if kind == _USER_SOLUTION:
                values = _apart(search.rival) if search.rival else None
                if values is not None and self._matrix.price(values) < progress.primal_bound - search.gap:
                    answer = own.cast("Reply*", int(ffi.cast("uintptr_t", reply)))
                    if answer.size == self._size:
                        answer.solution[0 : self._size], answer.has_solution = values.tolist(), 1
            elif search.listener:
                found = own.unpack(progress.solution, self._size) if kind == _IMPROVING_SOLUTION else None
                search.listener(None if found is None else np.array(found), progress.dual_bound)

        callback = ffi.callback("HighsCCallbackType", heard)
        highslib.Highs_setCallback(self._highs, callback, ffi.NULL)
        for kind in (_IMPROVING_SOLUTION, _INTERRUPT_CHECK, _USER_SOLUTION):
            highslib.Highs_startCallback(self._highs, kind)
        return callback
