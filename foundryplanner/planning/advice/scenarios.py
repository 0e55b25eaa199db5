"""What-if copies of the plan: solving and adopting one, and the capacity sweep."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.row_edits import apply_edits, edits_between
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.project import Project, Scenario, standing_plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.planning.book.plant import with_share_of_time
from foundryplanner.planning.dates.forecast import Forecast, forecast
from foundryplanner.planning.editing.locking import in_force
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import Result, solve

PREVIEW = Options("preview", seconds=120, yielding=True)
SWEEP = (0.6, 0.8, 1.0, 1.2, 1.4, 1.7, 2.0)  # shares of today's melting time


def book_of(project: Project, scenario: Scenario) -> Book:
    return apply_edits(project.book, scenario.edits)


def with_book(project: Project, scenario: Scenario, book: Book) -> Scenario:
    return replace(scenario, edits=edits_between(project.book, book), plan=None)


def as_project(project: Project, scenario: Scenario) -> Project:
    """The scenario's book and plan, under the project's locks."""
    return Project(book_of(project, scenario), scenario.plan, locks=project.locks)


def solve_scenario(project: Project, scenario: Scenario, options: Options, stop: threading.Event) -> Result:
    """Plans it as the window would plan its book: under the locks, and departing from the standing plan."""
    shop = checked_shop(book_of(project, scenario))
    options = replace(options, method=scenario.method)
    return _solved(shop, options, in_force(shop, project.locks), project.plan, standing_plan(project), stop)


def _solved(
    shop: Shop, options: Options, locks: Locks, start: Plan | None, previous: Plan | None, stop: threading.Event
) -> Result:
    """A search that is too short for the book would make a change look bad, so it starts from a finished preview."""
    if options.method == "optimise":
        preview = solve(shop, PREVIEW, locks=locks, previous=previous, stop=stop)
        known = evaluate(shop, start) if start else None
        if not (known and known.valid and known.cost.total < preview.evaluation.cost.total):
            start = preview.plan
    return solve(shop, options, locks=locks, start=start, previous=previous, stop=stop)


def comparable_cost(project: Project, scenario_shop: Shop, cost: float) -> float:
    """A scenario's cost, less what the rolling objective would add for the very same pours.

    Its charges for work left over grow with the plant, so that more capacity would otherwise show as dearer.
    """
    shop, book, theirs = Shop(project.book), project.book, scenario_shop.book
    same_days = shop.calendar.periods == scenario_shop.calendar.periods
    same_work = (book.settings, book.orders, book.items) == (theirs.settings, theirs.orders, theirs.items)
    if not (project.plan and shop.rolling and same_days and same_work and book.finishing == theirs.finishing):
        return cost
    before, after = (evaluate(each, project.plan).cost for each in (shop, scenario_shop))
    return cost + before.carry + before.holding - after.carry - after.holding


def adopted(project: Project, scenario: Scenario) -> Project:
    """The scenario's tables and plan become the project's, and the scenario goes."""
    others = tuple(each for each in project.scenarios if each is not scenario)
    return replace(project, book=book_of(project, scenario), plan=scenario.plan, scenarios=others)


@dataclass(frozen=True)
class SweepPoint:
    share: float
    cost: float
    forecast: Forecast


def sweep(book: Book, options: Options, stop: threading.Event) -> Iterator[SweepPoint]:
    """Plans the book, without locks, at each share of its melting time. Each plan starts from the one before.

    What the rolling objective adds for the same pours in a larger plant is left out of the cost.
    """
    last: Result | None = None
    added = 0.0
    for share in SWEEP:
        shop = Shop(with_share_of_time(book, share))
        if last and (same := evaluate(shop, last.plan)).valid:
            added += max(0.0, same.cost.total - last.evaluation.cost.total)
        last = _solved(shop, options, Locks(), last.plan if last else None, None, stop)
        if stop.is_set():
            return
        yield SweepPoint(share, last.evaluation.cost.total - added, forecast(shop, last.plan))
