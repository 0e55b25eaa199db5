"""Steps that the searches take on whole arrays of states at once."""

import time

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.matrix import Vector

Numbers = NDArray[np.signedinteger]

_MOST_CELLS = 10_000_000


class TooHardError(Exception):
    """There are too many states for the time or the memory."""


def spread(counts: Numbers, columns: int, until: float) -> tuple[Numbers, Numbers]:
    """Each index as many times as its count says, and beside the repeats 0, 1, 2 and so on.

    Here the searches grow, so here they give up: after `until`, or if that many rows of `columns` are too much.
    """
    if counts.sum() * columns > _MOST_CELLS or time.monotonic() > until:
        raise TooHardError
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def distinct(rows: Numbers) -> tuple[Numbers, Numbers]:
    """The first of each set of equal rows, and for each row the number of its set.

    Rows are sorted by a hash and then compared, so a clash can only split a set, never join two.
    """
    weights = np.random.default_rng(0).integers(1 << 62, size=rows.shape[1])
    order = np.argsort(rows @ weights, kind="stable")
    ordered, new, number = rows[order], np.ones(len(rows), bool), np.empty(len(rows), np.int64)
    new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    number[order] = np.cumsum(new) - 1
    return order[new], number


def lower(costs: Vector, before: Vector, rise: int, price: Vector) -> None:
    """A step of a knapsack for each row: a place may also be reached from `rise` places lower, at the row's price."""
    higher = costs[:, rise:]
    np.minimum(higher, before[:, : higher.shape[1]] + price[:, None], out=higher)


class RangeMinima:
    """The least value in each of some ranges of places, by a sparse table. An empty range gives infinity."""

    def __init__(self, first: Numbers, end: Numbers) -> None:
        """There is a range for each place."""
        power = np.log2((end - first).clip(1)).astype(np.int64)
        self._table = np.full((power.max() + 2, first.size), np.inf)  # row n is for 2ⁿ places; the last stays as it is
        self._halves = [np.where(first < end, power * first.size + start, -1) for start in (first, end - 2**power)]

    def of(self, values: Vector) -> Vector:
        table = self._table
        table[0] = values.ravel()
        for power in range(len(table) - 2):
            np.minimum(table[power, : -(2**power)], table[power, 2**power :], out=table[power + 1, : -(2**power)])
        return np.minimum(table.take(self._halves[0]), table.take(self._halves[1]))
