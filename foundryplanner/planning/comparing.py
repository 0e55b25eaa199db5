"""Which orders move between two plans."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.shop import DeliveryKey

Dates = Mapping[DeliveryKey, dt.date | None]  # None where the delivery is not completed
_NEVER_DAYS = 10_000


@dataclass(frozen=True, slots=True)
class Move:
    key: DeliveryKey
    before: dt.date | None
    after: dt.date | None

    @property
    def later(self) -> bool:
        return (self.after or dt.date.max) > (self.before or dt.date.max)

    @property
    def days(self) -> int:
        """For ranking: losing a date altogether counts as a very long slip."""
        return abs((self.after - self.before).days) if self.after and self.before else _NEVER_DAYS


def completions(evaluation: Evaluation) -> Dates:
    return {key: outcome.completed for key, outcome in evaluation.deliveries.items()}


def moves(before: Dates, after: Dates) -> list[Move]:
    """Of the deliveries in both, those whose date differs; the ones that slip come first."""
    found = [Move(key, date, after[key]) for key, date in before.items() if after.get(key, date) != date]
    return sorted(found, key=lambda move: (not move.later, move.key[1], move.key[0]))
