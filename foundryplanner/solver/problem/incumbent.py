"""The best plan so far, and which of two plans is better."""

import datetime as dt
import math

from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.problem.locks import is_kept, missed
from foundryplanner.solver.problem.steadiness import Steadiness
from foundryplanner.solver.problem.targets import promised_pours, shortfall_cost


class RejectedPlanError(Exception):
    """The plan breaks a rule or a lock."""


class Incumbent:
    """The best valid plan so far."""

    def __init__(self, shop: Shop, locks: Locks, steadiness: Steadiness | None = None) -> None:
        self._shop = shop
        self._locks = steadiness.locks if steadiness else locks
        self._steadiness = steadiness
        self._promised = promised_pours(shop, locks)
        self._rank: tuple[float, ...] = ()
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self.missed: list[MustShip] = []

    @property
    def cost(self) -> float:
        """Without that of changing the standing plan. Infinite while there is no plan."""
        return self.evaluation.cost.total if self.evaluation else math.inf

    @property
    def keeps_dates(self) -> bool:
        """Whether it keeps every must-ship date, and pours in time for those beyond the horizon."""
        return self.plan is not None and not any(self._rank[:2])

    def consider(self, plan: Plan) -> bool:
        """Whether the plan is the new best. Equal costs are ranked as a melter would. Raises RejectedPlanError."""
        if not is_kept(self._shop, self._locks, plan):
            raise RejectedPlanError("it does not keep the locks")
        evaluation = evaluate(self._shop, plan)
        if not evaluation.valid:
            raise RejectedPlanError(evaluation.violations[0].message)
        late = missed(self._shop, self._locks, evaluation)
        change_cost = self._steadiness.cost(self._shop, plan) if self._steadiness else 0.0
        rank = (
            len(late),
            round(shortfall_cost(self._shop, self._promised, plan), 2),
            round(evaluation.cost.total + change_cost, 4),
            len(self._steadiness.shipments.difference(plan.shipments)) if self._steadiness else 0,
            len(plan.heats),
            sum(heat.changed for heat in evaluation.heats),
            sum(len(heat.pours) for heat in plan.heats),
            evaluation.count(Status.LATE, Status.UNMET),
            sum(row.quantity * (row.date - dt.date.max).days for row in plan.shipments),
        )
        if self.plan is not None and rank >= self._rank:
            return False
        self.plan = plan
        self.evaluation = evaluation
        self.missed = late
        self._rank = rank
        return True

    def consider_if_valid(self, plan: Plan) -> bool:
        """For a plan from outside the search, which may be for another book."""
        try:
            return self.consider(plan)
        except RejectedPlanError:
            return False
