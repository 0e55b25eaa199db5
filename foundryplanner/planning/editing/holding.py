"""Puts order lines on hold, releases them, and gives them a release date or spares."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.editing.refitting import within_limits
from foundryplanner.solver.problem.dispatch import reshipped
from foundryplanner.solver.problem.locks import is_kept


def with_lines_changed(project: Project, keys: Collection[DeliveryKey], **cells: Any) -> Project:
    """Sets these cells on the deliveries' lines. The plan drops what it may no longer pour, if that keeps it valid."""
    lines = (replace(line, **cells) if (line.order, line.due_date) in keys else line for line in project.book.orders)
    return _with_lines(project, lines)


def with_spares(project: Project, key: DeliveryKey, spares: Mapping[str, int | None]) -> Project:
    """Sets a delivery's spares by item, where None is as many as pay. Of lines that repeat an item, one has them."""
    left = dict(spares)
    lines = (
        replace(line, spares=left.pop(line.item, None)) if (line.order, line.due_date) == key else line
        for line in project.book.orders
    )
    return _with_lines(project, lines)


def _with_lines(project: Project, lines: Iterable[OrderLine]) -> Project:
    changed = replace(project, book=replace(project.book, orders=tuple(lines)))
    shop = Shop(changed.book)
    plan = project.plan
    if plan is None or evaluate(shop, plan).valid or not evaluate(Shop(project.book), plan).valid:
        return changed
    refitted = reshipped(shop, within_limits(shop, plan.heats)[0], project.locks, plan)
    if is_kept(shop, project.locks, refitted) and evaluate(shop, refitted).valid:
        return replace(changed, plan=replace(refitted, method=plan.method, engine=plan.engine))
    return changed
