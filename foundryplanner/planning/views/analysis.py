"""All that the window shows about a project, worked out once and away from the window's thread."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from foundryplanner.model.book.problems import Problem
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.pegging import Share
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.rules.validation import validate
from foundryplanner.planning.advice.assumptions import Assumption, assumptions
from foundryplanner.planning.closing.moulding import moulds_in_vain
from foundryplanner.planning.dates.forecast import Expectation, Forecast, forecast
from foundryplanner.planning.dates.outlook import Outlook
from foundryplanner.planning.editing.edits import Editor
from foundryplanner.planning.explain.comparing import Dates
from foundryplanner.planning.views.timeline import Timeline


@dataclass(frozen=True)
class Analysis:
    project: Project = field(default_factory=Project)
    problems: list[Problem] = field(default_factory=list)
    shop: Shop | None = None  # None while the book has errors
    evaluation: Evaluation | None = None  # None without a shop or a plan; the rest is then empty
    outlook: Outlook | None = None  # its pegging names the order for each piece
    deliveries: dict[DeliveryKey, Expectation] = field(default_factory=dict)
    unplanned: list[Share] = field(default_factory=list)  # what the plan could pour, and leaves to later ones
    timeline: Timeline | None = None
    forecast: Forecast | None = None  # None without a plan, and while the plan is not workable

    @property
    def expected(self) -> Dates:
        """Each delivery's expected date; empty without a forecast."""
        return self.forecast.dates if self.forecast else {}

    @cached_property
    def assumed(self) -> list[Assumption]:
        """What the plan takes for granted."""
        return assumptions(self.shop, self.outlook) if self.shop else []

    @cached_property
    def moulds_in_vain(self) -> str:
        """A warning of moulds that are made for lines that have gone."""
        return moulds_in_vain(self.project.book) if self.shop else ""

    @property
    def editor(self) -> Editor | None:
        if not (self.shop and self.project.plan and self.evaluation):
            return None
        plan = replace(self.project.plan, lower_bound=None) if self.project.out_of_date else self.project.plan
        return Editor(self.shop, plan, self.evaluation, self.project.locks)


def analyse(project: Project, earlier: Analysis | None = None) -> Analysis:
    """What the `earlier` analysis knows about the same book or plan is used again."""
    if earlier and earlier.project.book is project.book and (earlier.shop or earlier.problems):
        if earlier.project.plan is project.plan and earlier.project.locks == project.locks:
            return replace(earlier, project=project)
        problems = earlier.problems
        shop = earlier.shop
    else:
        problems = validate(project.book)
        shop = Shop(project.book) if all(problem.warning for problem in problems) else None
    if shop is None or project.plan is None:
        return Analysis(project, problems, shop)
    plan = project.plan
    evaluation = evaluate(shop, plan)
    ahead = forecast(shop, plan, project.locks)
    pegging = ahead.outlook.pegging
    left = pegging.after(shop.calendar.days[-1])
    unplanned = [share for share in left if share.delivery and not shop.deliveries[share.delivery.key].waits]
    return Analysis(
        project,
        problems,
        shop,
        evaluation,
        ahead.outlook,
        ahead.deliveries,
        unplanned,
        Timeline(shop, evaluation, pegging.shares, project.locks, ahead.late, ahead.at_risk),
        ahead if evaluation.is_workable else None,
    )
