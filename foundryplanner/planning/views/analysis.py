"""All that the window shows about a project, worked out once and away from the window's thread."""

from dataclasses import dataclass, field, replace

from foundryplanner.model.allocation import Allocation, allocate, unplanned
from foundryplanner.model.book.problems import Problem
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.rules.validation import validate
from foundryplanner.planning.dates.forecast import Forecast, forecast
from foundryplanner.planning.editing.edits import Editor
from foundryplanner.planning.explain.comparing import Dates
from foundryplanner.planning.explain.reasons import reasons
from foundryplanner.planning.views.timeline import Timeline


@dataclass(frozen=True)
class Analysis:
    project: Project = field(default_factory=Project)
    problems: list[Problem] = field(default_factory=list)
    shop: Shop | None = None  # None while the book has errors
    evaluation: Evaluation | None = None  # None without a shop or a plan; the rest is then empty
    shares: dict[Heat, list[Allocation]] = field(default_factory=dict)
    unplanned: list[Allocation] = field(default_factory=list)
    reasons: dict[DeliveryKey, str] = field(default_factory=dict)  # for each late delivery
    timeline: Timeline | None = None
    forecast: Forecast | None = None  # None without a plan, and while the plan breaks a rule

    @property
    def expected(self) -> Dates:
        """Each delivery's expected date; empty without a forecast."""
        return self.forecast.dates if self.forecast else {}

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
    shares = allocate(shop, plan)
    ahead = forecast(shop, plan, project.locks) if evaluation.valid else None
    why = {key: ahead.deliveries[key].reason for key in ahead.late} if ahead else reasons(shop, plan, evaluation)
    timeline = Timeline(shop, evaluation, shares, project.locks, ahead.late if ahead else ())
    return Analysis(project, problems, shop, evaluation, shares, unplanned(shop, plan), why, timeline, ahead)
