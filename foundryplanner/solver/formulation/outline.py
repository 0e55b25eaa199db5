"""What the counting model decides."""

from dataclasses import dataclass

from foundryplanner.solver.problem.dispatch import Builds, Wishes
from foundryplanner.solver.problem.task import Sequences


@dataclass(frozen=True)
class Outline:
    """A plan but for what goes into each heat."""

    sequences: Sequences
    wishes: Wishes
    builds: Builds
    moulds: dict[str, list[int]]  # item → moulds in each period, for the items that are not pooled
