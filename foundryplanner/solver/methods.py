"""The registry of planning methods."""

from foundryplanner.i18n import N_
from foundryplanner.solver.job import Method
from foundryplanner.solver.published import PUBLISHED

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Method(
            "optimise",
            N_("Optimise"),
            N_("The best plan that the time allows, with proof of how good it is."),
            "foundryplanner.solver.search.optimise:optimise",
            workers=2,
        ),
        Method("preview", N_("Preview"), N_("A good plan at once."), "foundryplanner.solver.search.preview:preview"),
        *PUBLISHED,
    )
}
