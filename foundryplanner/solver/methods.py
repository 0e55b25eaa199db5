"""The registry of planning methods. Importing it loads no solver."""

from foundryplanner.i18n import N_
from foundryplanner.solver.published import PUBLISHED
from foundryplanner.solver.support import GENERAL, Feature, Method

__all__ = ["METHODS", "Method"]

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Method(
            "optimise",
            N_("Optimise"),
            N_("The best plan that the time allows, with proof of how good it is."),
            "foundryplanner.solver.search.optimise:optimise",
            GENERAL | {Feature.HEAT_LIMITS},
            workers=2,
            improves=True,
            steady=True,
        ),
        Method(
            "preview",
            N_("Quick plan"),
            N_("A good plan at once."),
            "foundryplanner.solver.search.preview:preview",
            GENERAL | {Feature.HEAT_LIMITS},
            workers=2,
            steady=True,
        ),
        *PUBLISHED,
    )
}
