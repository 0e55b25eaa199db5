"""The published methods. Importing this package loads no solver."""

from foundryplanner.i18n import N_
from foundryplanner.solver.support import GENERAL, Feature, Method

_F = Feature
PIECES = frozenset({_F.ROLLING, _F.PERIODS, _F.SWITCHES, _F.FINISHING, _F.QUANTITIES})  # the problem of Fink and Tonaki
_CYCLE = frozenset({_F.ROLLING, _F.FURNACES, _F.PAIRS, _F.DAILY_LIMITS, _F.MIN_CHARGE})

PUBLISHED: tuple[Method, ...] = (
    Method(
        "practice",
        N_("Shop practice"),
        N_("Earliest due date first, on the largest furnace."),
        f"{__name__}.practice:practice",
        GENERAL | {_F.HEAT_LIMITS},
    ),
    Method(
        "m4p",
        N_("M4P"),
        N_("The heat-by-heat model of whole orders (Furtado, Camargo and Toledo)."),
        f"{__name__}.turns:heat_by_heat",
        GENERAL,
        improves=True,
    ),
    Method(
        "multi-furnace",
        N_("Multi-furnace model"),
        N_("The heat-by-heat model for furnaces that share a shift (Toledo and others)."),
        f"{__name__}.turns:heat_by_heat",
        GENERAL,
        improves=True,
    ),
    Method(
        "residual",
        N_("Residual heuristic"),
        N_("Day by day: local search on the alloys, then rounding and a knapsack (Fink)."),
        f"{__name__}.residual:residual",
        GENERAL,
    ),
    Method(
        "relax-and-fix",
        N_("Relax-and-fix"),
        N_("Day by day: the solver chooses the alloys, and then the pours (Fink)."),
        f"{__name__}.relax_and_fix:relax_and_fix",
        GENERAL,
    ),
    Method(
        "lagrangian",
        N_("Lagrangian heuristic"),
        N_("Plans the alloys first and then the items (Tonaki)."),
        f"{__name__}.lagrangian:lagrangian",
        PIECES,
    ),
    Method("pli", N_("PLI"), N_("The exact model of one cycle."), f"{__name__}.pli:pli", _CYCLE, improves=True),
    Method(
        "plirx",
        N_("PLIRT1: PLIRX and PLIRT"),
        N_("Chooses the heats of one cycle by the lines that they could hold together, and then loads them."),
        f"{__name__}.pli:plirx_and_plirt",
        _CYCLE,
    ),
    Method(
        "plia",
        N_("PLIRT2: PLIA and PLIRT"),
        N_("Chooses the heats of one cycle, and then loads them."),
        f"{__name__}.pli:plia_and_plirt",
        _CYCLE,
    ),
    Method(
        "beam",
        N_("Beam search"),
        N_("Builds one cycle heat by heat, following several plans at once."),
        f"{__name__}.beam:beam",
        _CYCLE,
    ),
    Method(
        "genetic",
        N_("Genetic algorithm"),
        N_("Evolves the heats of one cycle and the order in which they are loaded."),
        f"{__name__}.genetic:genetic",
        _CYCLE,
    ),
)
