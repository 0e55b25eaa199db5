"""The published methods. Importing this package loads no solver."""

from foundryplanner.i18n import N_
from foundryplanner.solver.job import Method
from foundryplanner.solver.published import refusals

PUBLISHED: tuple[Method, ...] = (
    Method(
        "practice",
        N_("Shop practice"),
        N_("Earliest due date first, on the largest furnace."),
        f"{__name__}.practice:practice",
        refusals.practice,
    ),
    Method(
        "m4p",
        N_("M4P"),
        N_("The heat-by-heat model of orders for one furnace (Furtado, Camargo and Toledo)."),
        f"{__name__}.heat_by_heat:heat_by_heat",
        refusals.m4p,
    ),
    Method(
        "multi-furnace",
        N_("Multi-furnace model"),
        N_("The heat-by-heat model for furnaces that share a shift (Toledo and others)."),
        f"{__name__}.heat_by_heat:heat_by_heat",
        refusals.multi_furnace,
    ),
    Method(
        "residual",
        N_("Residual heuristic"),
        N_("Day by day: local search on the alloys, then rounding and a knapsack (Fink)."),
        f"{__name__}.residual:residual",
        refusals.pieces,
    ),
    Method(
        "lagrangian",
        N_("Lagrangian heuristic"),
        N_("Plans the alloys first and then the items (Tonaki)."),
        f"{__name__}.lagrangian:lagrangian",
        refusals.pieces,
    ),
    Method("pli", N_("PLI"), N_("The exact model of one cycle."), f"{__name__}.pli:pli", refusals.cycle),
    Method(
        "plia",
        N_("PLIA and PLIRT"),
        N_("Chooses the heats of one cycle, and then loads them."),
        f"{__name__}.pli:plia",
        refusals.cycle,
    ),
    Method(
        "beam",
        N_("Beam search"),
        N_("Builds one cycle heat by heat, following several plans at once."),
        f"{__name__}.beam:beam",
        refusals.cycle,
    ),
    Method(
        "genetic",
        N_("Genetic algorithm"),
        N_("Evolves the heats of one cycle and the order in which they are loaded."),
        f"{__name__}.genetic:genetic",
        refusals.cycle,
    ),
)
