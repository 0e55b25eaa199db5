"""The public Python API. These names keep their meaning from release to release; other modules may change."""

import math
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Literal

from foundryplanner.exchange import plan_json
from foundryplanner.exchange.opening import read_any
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation import Evaluation, evaluator
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.planning.charge.written import charges_json
from foundryplanner.planning.dates.forecast import forecast, save_with_dates
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import solve as solve_shop

__all__ = ["Book", "Evaluation", "InputError", "Plan", "evaluate", "read_book", "read_plan", "solve", "write_plan"]


def read_book(path: str | PathLike[str], *, plant: Book | None = None) -> Book:
    """The book in a workbook, an order list or a project. `plant` supplies the tables an order list lacks."""
    project, messages = read_any(Path(path), plant=plant, need_plant=False)
    _warn(messages)
    return project.book


def solve(
    book: Book,
    *,
    method: str = Options.method,
    seconds: float = Options.seconds,
    solver: Literal["cbc", "highs", "both"] = Options.solver,
    seed: int = Options.seed,
    previous: Plan | None = None,
) -> Plan:
    """The best plan found in time. It spawns processes, so a script calls it under `if __name__ == "__main__":`.

    `previous` is the plan that the shop is working to. The new plan departs from it only where that pays.
    """
    if not 0 < seconds < math.inf:
        raise InputError(_("“{value}” is not a number of seconds above 0").format(value=seconds))
    if solver not in ("cbc", "highs", "both"):
        raise InputError(_("There is no solver “{name}”. Choose cbc, highs or both.").format(name=solver))
    result = solve_shop(checked_shop(book), Options(method, seconds, solver, seed), previous=previous)
    _warn(result.messages)
    return result.plan


def evaluate(book: Book, plan: Plan) -> Evaluation:
    """The plan's cost, its broken rules and what becomes of each delivery."""
    return evaluator.evaluate(checked_shop(book), plan)


def read_plan(path: str | PathLike[str]) -> Plan:
    """The plan in a JSON file."""
    return plan_json.read_plan(Path(path))


def write_plan(path: str | PathLike[str], book: Book, plan: Plan) -> None:
    """Writes the plan as JSON, with its cost, each delivery's expected date, and the reason for each late one."""
    shop = checked_shop(book)
    save_with_dates(Path(path), shop, plan, forecast(shop, plan), charges_json(shop, plan, here=True))


def _warn(messages: Iterable[object]) -> None:
    for message in messages:
        warnings.warn(str(message), stacklevel=3)
