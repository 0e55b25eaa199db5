"""The command `plan` while the search is still being compiled."""

from dataclasses import replace

import pytest

from foundryplanner.cli import plans
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.solver.job import Options
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import Progress, Result
from tests.books import small_project


@pytest.fixture
def starts(monkeypatch):
    """Whether each solve had a plan to start from. The compiler ends soon after the first."""
    found = []
    shares = iter([0.2, 0.6])

    def solve(shop, options, progress, start=None, **_others):
        found.append(start is not None)
        plan = replace(small_project().plan, method=options.method)
        progress(Progress(0, plan, evaluate(shop, plan), None))
        return Result(plan, evaluate(shop, plan))

    monkeypatch.setattr(plans, "solve", solve)
    monkeypatch.setattr(kernels, "progress", lambda: next(shares, None))
    return found


def test_a_script_is_warned_and_not_held_up(starts, capsys):
    assert plans.plan_project(small_project(), Options(), plans.Outputs()) == 0
    assert starts == [False] and "not yet compiled" in capsys.readouterr().err


def test_at_a_terminal_the_plan_is_improved_when_the_search_is_ready(starts, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert plans.plan_project(small_project(), Options(), plans.Outputs()) == 0
    said = capsys.readouterr().err
    assert starts == [False, True] and "once. 60%" in said and "not yet compiled" not in said
