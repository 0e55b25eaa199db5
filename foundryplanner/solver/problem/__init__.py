"""The shop as the solvers see it: what to ship, when to melt, and what is fixed."""
