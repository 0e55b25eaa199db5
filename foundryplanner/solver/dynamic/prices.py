"""Prices that the alloys pay for the furnace and that it earns, so that they cancel in any plan.

Whatever the prices, the costs of the furnace and of each alloy, each choosing alone, add up to a lower bound.
"""

import enum
import math
import time
from typing import Protocol

import numpy as np

from foundryplanner.solver.matrix import Vector

_MOMENTUM = 0.95
_LAST_STRIDE = 0.01  # of the first


class Use(enum.IntEnum):
    """What is paid for. Prices are arrays by day, use and alloy."""

    ON = 0  # the furnace ends the day on the alloy
    HEAT = 1
    CHANGE = 2


class Side(Protocol):
    def best(self, prices: Vector) -> tuple[float, Vector]:
        """The cost of its cheapest choice at these prices, and how much of each use that has."""


def balanced(furnace: Side, alloys: Side, prices: Vector, stride: float, steps: int, until: float) -> Vector:
    """The prices with the best bound, by subgradient steps with momentum. The stride falls as steps or time run out."""
    best, highest, direction, began = prices, -math.inf, np.zeros_like(prices), time.monotonic()
    for step in range(steps):
        (spent, offered), (paid, wanted) = furnace.best(prices), alloys.best(prices)
        if spent + paid > highest:
            best, highest = prices, spent + paid
        if (offered == wanted).all() or (now := time.monotonic()) >= until:
            break
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * (wanted - offered)
        prices = prices + stride * _LAST_STRIDE ** max(step / steps, (now - began) / (until - began)) * direction
    return best
