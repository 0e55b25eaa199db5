"""The published methods."""

from foundryplanner.solver.job import Method

PUBLISHED: tuple[Method, ...] = ()
