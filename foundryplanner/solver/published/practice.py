"""The shop's rule of thumb: earliest due date first, on the largest furnace."""

from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.published.melts import offer
from foundryplanner.solver.search.exact import offer_any


def practice(job: Job) -> None:
    """The method `practice`."""
    task = job.task()
    if plan := construct(task):
        offer(job, plan)
    else:
        offer_any(job, task)
