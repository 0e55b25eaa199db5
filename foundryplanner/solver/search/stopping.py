"""When a search ends. The gap is the third criterion; `solve` applies it, as only it hears every worker."""

import time
from dataclasses import dataclass, field
from typing import Protocol


class Criterion(Protocol):
    def progress(self, iterations: int) -> float:
        """The share of the search that is over. It ends at 1."""


@dataclass(frozen=True)
class MaxIterations:
    most: int

    def progress(self, iterations: int) -> float:
        return iterations / self.most if self.most > 0 else 1.0


@dataclass(frozen=True)
class MaxRuntime:
    seconds: float
    began: float = field(default_factory=time.monotonic)

    def progress(self, iterations: int) -> float:
        return (time.monotonic() - self.began) / self.seconds if self.seconds > 0 else 1.0


@dataclass(frozen=True)
class FirstOf:
    criteria: tuple[Criterion, ...]

    def progress(self, iterations: int) -> float:
        return max(criterion.progress(iterations) for criterion in self.criteria)
