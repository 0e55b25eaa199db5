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
    """What a search found. Without `values` it found no solution."""

    values: Vector | None = None
    objective: float = math.inf
    bound: float | None = None  # of the program as it was solved, with its fixed variables
    optimal: bool = False


class Aim(enum.Enum):
    """What a search is for, from which the solver's settings follow."""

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
        """For each row, the sum of its entries in `entries`."""
        return np.bincount(self.row, entries, len(self)).astype(np.float64)

    def activity(self, values: Vector) -> Vector:
        """Each row's value in a solution."""
        return self.sums(self.value * values[self.column])

    def part(self, fixed: Vector) -> "Rows":
        """In the variables that are NaN in `fixed`, numbered anew."""
        free = np.isnan(fixed)
        used = self.activity(np.nan_to_num(fixed))
        entries = free[self.column]
        column = (np.cumsum(free, dtype=np.int32) - 1)[self.column[entries]]
        return Rows(self.row[entries], column, self.value[entries], self.lower - used, self.upper - used)

    def only(self, kept: Mask) -> "Rows":
        """The rows that are `kept`, numbered afresh."""
        entries = kept[self.row]
        number = np.cumsum(kept, dtype=np.int32) - 1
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
        """The cost of a solution."""
        return self.constant + float(self.cost @ values)

    def least_in_box(self) -> float:
        """The least cost without any rows."""
        return self.price(np.where(self.cost > _NIL, self.lower, np.where(self.cost < -_NIL, self.upper, 0)))

    def relaxed(self) -> "Matrix":
        """The same without integers."""
        return replace(self, integer=np.zeros_like(self.integer))

    def with_rows(self, rows: Rows) -> "Matrix":
        """The same with further rows."""
        return replace(self, rows=self.rows + rows)

    def part(self, fixed: Vector) -> "Matrix | None":
        """The program of the variables that are NaN in `fixed`. None if the others break a row."""
        free = np.isnan(fixed)
        known = np.nan_to_num(fixed)
        rows = self.rows.part(fixed)
        lower = self.lower[free]
        upper = self.upper[free]
        column = rows.column
        rising = rows.value > 0
        least = rows.sums(rows.value * np.where(rising, lower[column], upper[column]))
        most = rows.sums(rows.value * np.where(rising, upper[column], lower[column]))
        if (least > rows.upper + _SLACK).any() or (most < rows.lower - _SLACK).any():
            return None
        binding = (most > rows.upper + _SLACK) | (least < rows.lower - _SLACK)
        return Matrix(self.price(known), self.cost[free], lower, upper, self.integer[free], rows.only(binding))
