"""What happened during a solve."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Improvement:
    seconds: float
    value: float  # the plan's cost, or the bound
    engine: str


@dataclass
class Statistics:
    plans: list[Improvement] = field(default_factory=list)  # each that was better than all before it
    bounds: list[Improvement] = field(default_factory=list)  # likewise
    rejected_plans: int = 0  # that broke a rule or a lock. Each is a fault in an engine, and is logged
    rejected_bounds: int = 0  # that lay above a valid plan. Likewise
    workers_died: int = 0
