"""Beam search over the heats of one cycle. A node is rated by the plan that greedy choices complete it to."""

from foundryplanner.solver.job import Job
from foundryplanner.solver.published.cycle import Cycle, Loader, Schedule
from foundryplanner.solver.published.melts import offer


def beam(job: Job) -> None:
    """The method `beam`."""
    cycle = Cycle(job.task())
    loader = Loader(cycle, cycle.lines)
    best = loader.complete(cycle.empty)
    offer(job, cycle.plan(best))
    nodes = [cycle.empty]
    while nodes:
        rated: dict[object, tuple[float, Schedule]] = {}
        for node in nodes:
            for child in loader.successors(node):
                if job.seconds_left() <= 0:
                    return
                # The same heats in another order are the same node, and would crowd out the others.
                key = child.poured, child.last, round(child.value, 6), *child.supplies.values()
                if key in rated:
                    continue
                finished = loader.complete(child)
                if finished.value > node.value + 1e-9:
                    rated[key] = finished.value, child
                if finished.value > best.value + 1e-9:
                    best = finished
                    offer(job, cycle.plan(best))
        ranking = sorted(rated.values(), key=lambda entry: -entry[0])
        nodes = [child for _value, child in ranking[: job.options.beam_width]]
