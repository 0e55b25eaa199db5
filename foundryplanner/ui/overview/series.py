"""What a chart is given."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Series:
    name: str
    values: Sequence[float]
    colour: str | Sequence[str]
