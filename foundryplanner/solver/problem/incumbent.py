"""Which of two plans is better."""

import datetime as dt

from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.shop import Shop
from foundryplanner.solver.problem.locks import missed


class Incumbent:
    """Keeps the best plan that passes the evaluator and has the locked heats."""

    def __init__(self, shop: Shop, locks: Locks) -> None:
        self._shop, self._locks = shop, locks
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self.missed: list[MustShip] = []
        self._rank: tuple[float, ...] = ()

    @property
    def cost(self) -> float:
        return self.evaluation.cost.total if self.evaluation else float("inf")

    def consider(self, plan: Plan) -> bool:
        """Whether the plan is the new best. Equal costs are ranked as a melter would rank them."""
        locked = set(self._locks.heats)
        if not locked <= set(plan.heats) or any(h.date in self._locks.days and h not in locked for h in plan.heats):
            return False
        evaluation = evaluate(self._shop, plan)
        late = missed(self._shop, self._locks, evaluation)
        rank = (
            len(late),
            round(evaluation.cost.total, 4),
            len(plan.heats),
            sum(heat.changed for heat in evaluation.heats),
            sum(len(heat.pours) for heat in plan.heats),
            evaluation.count(Status.LATE, Status.UNMET),
            sum(row.quantity * (row.date - dt.date.max).days for row in plan.shipments),
        )
        if not evaluation.valid or (self.plan is not None and rank >= self._rank):
            return False
        self.plan, self.evaluation, self.missed, self._rank = plan, evaluation, late, rank
        return True
