"""A quick guess at what one alloy's heats are worth, as if its metal could be poured in any amounts."""

from collections import Counter, defaultdict
from typing import NamedTuple

from foundryplanner.solver.task import Task


class _Demand(NamedTuple):
    kg: float
    whole: bool
    due: int  # the period by which to pour it
    saving: list[float]  # for a kg that is poured by each period
    holding: float  # for a kg and a period, if it is poured early


class Estimate:
    """A lot of several alloys is shared out among them by weight, as if each part could ship alone."""

    def __init__(self, task: Task) -> None:
        shop, horizon = task.shop, task.shop.horizon
        self._demands: dict[str, list[_Demand]] = defaultdict(list)
        self._known: dict[tuple[str, tuple[float, ...]], float] = {}
        covered = Counter({code: lots.total() for code, lots in shop.on_hand.items()})
        covered.update({code: pieces.total() for code, pieces in task.locked_pieces.items()})
        for lot in sorted(task.lots, key=lambda lot: -lot.density):
            kg: dict[str, float] = defaultdict(float)
            holding, delay = 0.0, 0
            for code, count in lot.contents.items():
                for item, each in shop.parts.get(code, {code: 1}).items():
                    pieces = count * each * lot.units
                    pieces, covered[item] = max(0, pieces - covered[item]), max(0, covered[item] - pieces)
                    if pieces and item in task.moulds:
                        kg[shop.items[item].alloy] += shop.pieces_to_pour(item, pieces) * shop.weight(item)
                        holding += shop.holding_cost(item) * pieces * (not shop.settings.ship_early)
                        delay = max(delay, shop.finishing_periods(item))
            due = min(horizon - 1, max(0, lot.delivery.due - delay))
            for alloy, part in kg.items():
                total = sum(kg.values())
                saving = [lot.saving[min(horizon, t + delay)] * lot.units / total for t in range(horizon)]
                if saving[due] > 0:
                    self._demands[alloy].append(_Demand(part, lot.units == 1, due, saving, holding / total))
        self.kg = {k: sum(task.mould_kg[j] * task.moulds[j] for j in items) for k, items in task.items_of.items()}
        self._carry = {  # for a kg that is poured in each period and stays in stock
            alloy: [
                sum(max(0, task.carry_gain(j, t)) * shop.items[j].cavities * task.moulds[j] for j in items)
                / self.kg[alloy]
                for t in range(horizon)
            ]
            for alloy, items in task.items_of.items()
        }

    def worth(self, alloy: str, capacity: tuple[float, ...]) -> float:
        """`capacity` is the kg that the alloy's heats hold in each period."""
        worth = self._known.get((alloy, capacity))
        if worth is None:
            worth = self._known[alloy, capacity] = self._pour(alloy, list(capacity)) if alloy in self.kg else 0.0
        return worth

    def _pour(self, alloy: str, room: list[float]) -> float:
        """Pours the dearest demand first, each as late as is in time, or else as early as can be."""
        periods = [period for period, kg in enumerate(room) if kg > 0]
        worth, spare, left = 0.0, sum(room), self.kg[alloy]
        for kg, whole, due, saving, holding in self._demands[alloy]:
            if spare <= 0 or (whole and kg > spare + 1e-6):
                continue
            if whole:
                so_far = 0.0
                for period in periods:
                    if (so_far := so_far + room[period]) > kg - 1e-6:
                        due = max(due, period)
                        break
            for period in [t for t in reversed(periods) if t <= due] + [t for t in periods if t > due]:
                if (poured := min(kg, room[period])) > 0:
                    worth += poured * (saving[period] if period > due else saving[due] - holding * (due - period))
                    room[period] -= poured
                    spare, left, kg = spare - poured, left - poured, kg - poured
                    if kg <= 0:
                        break
        for period in reversed(periods):
            poured = max(0.0, min(left, room[period]))
            worth, left = worth + poured * self._carry[alloy][period], left - poured
        return worth
