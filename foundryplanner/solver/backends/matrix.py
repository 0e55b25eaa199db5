"""A mixed-integer program as arrays, which both solvers load quickly and from which a part is quickly cut."""

import enum
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Backend = Literal["cbc", "highs"]
Vector = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
Listener = Callable[[Vector | None, float], None]  # a better solution or None, and the bound so far

WHOLE = 1e-4  # a value this close to a whole number is one
_SLACK = 1e-5
_NIL = 1e-7  # a reduced cost that is only a solver's rounding


@dataclass(frozen=True)
class Answer:
    values: Vector | None = None
    objective: float = math.inf
    bound: float | None = None  # of the program as it was solved, with its fixed variables
    optimal: bool = False


class Aim(enum.Enum):
    SOLVE = enum.auto()
    IMPROVE = enum.auto()  # on the start, in a fraction of a second
    PROVE = enum.auto()  # that the start is good
    BOUND = enum.auto()  # a relaxation, whose solutions are of no use


@dataclass(frozen=True)
class Search:
    """How to search for whole numbers."""

    seconds: float
    gap: float = 1e-6  # absolute: the solvers would take a relative one without the objective's constant
    seed: int = 0
    start: Vector | None = None
    listener: Listener | None = None  # only HiGHS calls it
    aim: Aim = Aim.SOLVE  # only HiGHS heeds it


@dataclass(frozen=True)
class Rows:
    """lower ≤ A·x ≤ upper, with the entries of A listed row by row."""

    row: Indices
    column: Indices
    value: Vector
    lower: Vector
    upper: Vector

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def starts(self) -> Indices:
        """Where each row's entries begin, and last where they all end."""
        return np.searchsorted(self.row, np.arange(len(self) + 1)).astype(np.int32)

    def sums(self, entries: Vector) -> Vector:
        return np.bincount(self.row, entries, len(self)).astype(np.float64)

    def activity(self, values: Vector) -> Vector:
        return self.sums(self.value * values[self.column])

    def with_any(self, variables: Mask) -> Mask:
        """Which rows hold one of the variables."""
        return self.sums(variables[self.column].astype(np.float64)) > 0

    def transposed(self, duals: Vector, size: int) -> Vector:
        """What the duals charge each of so many variables."""
        return np.bincount(self.column, duals[self.row] * self.value, size).astype(np.float64)

    def signed(self, duals: Vector) -> Vector:
        """Without any whose sign asks for a limit that its row lacks, as a solver's rounding can leave."""
        return np.where(np.isfinite(np.where(duals > 0, self.lower, self.upper)), duals, 0)

    def price(self, duals: Vector) -> float:
        """The rows' term in a Lagrangian bound."""
        return float(duals @ np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0)))

    def part(self, fixed: Vector) -> "Rows":
        """In the variables that are NaN in `fixed`, numbered anew."""
        free, used = np.isnan(fixed), self.activity(np.nan_to_num(fixed))
        entries = free[self.column]
        column = (np.cumsum(free, dtype=np.int32) - 1)[self.column[entries]]
        return Rows(self.row[entries], column, self.value[entries], self.lower - used, self.upper - used)

    def only(self, kept: Mask) -> "Rows":
        entries, number = kept[self.row], np.cumsum(kept, dtype=np.int32) - 1
        row = number[self.row[entries]]
        return Rows(row, self.column[entries], self.value[entries], self.lower[kept], self.upper[kept])

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(
            np.concatenate((self.row, other.row + len(self))),
            np.concatenate((self.column, other.column)),
            np.concatenate((self.value, other.value)),
            np.concatenate((self.lower, other.lower)),
            np.concatenate((self.upper, other.upper)),
        )


@dataclass(frozen=True)
class Matrix:
    """Minimises."""

    constant: float
    cost: Vector
    lower: Vector
    upper: Vector
    integer: Mask
    rows: Rows

    def price(self, values: Vector) -> float:
        return self.constant + float(self.cost @ values)

    def least_in_box(self) -> float:
        """The least cost without any rows."""
        return self.price(np.where(self.cost > _NIL, self.lower, np.where(self.cost < -_NIL, self.upper, 0)))

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def only(self, kept: Mask) -> "Matrix":
        """In those variables, with the others at 0 and every row kept."""
        rows = self.rows.part(np.where(kept, np.nan, 0))
        return Matrix(self.constant, self.cost[kept], self.lower[kept], self.upper[kept], self.integer[kept], rows)

    def with_rows(self, rows: Rows) -> "Matrix":
        return replace(self, rows=self.rows + rows)

    def part(self, fixed: Vector) -> "Matrix | None":
        """The program of the variables that are NaN in `fixed`. None if the others break a row."""
        free, known, rows = np.isnan(fixed), np.nan_to_num(fixed), self.rows.part(fixed)
        lower, upper, column, rising = self.lower[free], self.upper[free], rows.column, rows.value > 0
        least = rows.sums(rows.value * np.where(rising, lower[column], upper[column]))
        most = rows.sums(rows.value * np.where(rising, upper[column], lower[column]))
        if (least > rows.upper + _SLACK).any() or (most < rows.lower - _SLACK).any():
            return None
        binding = (most > rows.upper + _SLACK) | (least < rows.lower - _SLACK)
        return Matrix(self.price(known), self.cost[free], lower, upper, self.integer[free], rows.only(binding))
