"""The published methods. Importing this package loads no solver."""

from foundryplanner.i18n import N_
from foundryplanner.solver.support import Feature, Method

_F = Feature
_PIECES = frozenset({_F.PERIODS, _F.SWITCHES, _F.FINISHING, _F.QUANTITIES})
_M4P = _PIECES | {_F.STOCK, _F.CAVITIES, _F.MIN_CHARGE, _F.WHOLE}
_MULTI_FURNACE = (_M4P | {_F.FURNACES}) - {_F.SWITCHES}
_PRACTICE = _M4P | {_F.ROLLING, _F.FURNACES, _F.PRODUCTS, _F.PAIRS, _F.DAILY_LIMITS, _F.SCRAP}
_CYCLE = frozenset({_F.FURNACES, _F.PAIRS, _F.DAILY_LIMITS, _F.MIN_CHARGE})

PUBLISHED: tuple[Method, ...] = (
    Method(
        "practice",
        N_("Shop practice"),
        N_("Earliest due date first, on the largest furnace."),
        f"{__name__}.practice:practice",
        _PRACTICE,
    ),
    Method(
        "m4p",
        N_("M4P"),
        N_("The heat-by-heat model of orders for one furnace (Furtado, Camargo and Toledo)."),
        f"{__name__}.heat_by_heat:heat_by_heat",
        _M4P,
    ),
    Method(
        "multi-furnace",
        N_("Multi-furnace model"),
        N_("The heat-by-heat model for furnaces that share a shift (Toledo and others)."),
        f"{__name__}.heat_by_heat:heat_by_heat",
        _MULTI_FURNACE,
    ),
    Method(
        "residual",
        N_("Residual heuristic"),
        N_("Day by day: local search on the alloys, then rounding and a knapsack (Fink)."),
        f"{__name__}.residual:residual",
        _PIECES,
    ),
    Method(
        "lagrangian",
        N_("Lagrangian heuristic"),
        N_("Plans the alloys first and then the items (Tonaki)."),
        f"{__name__}.lagrangian:lagrangian",
        _PIECES,
    ),
    Method("pli", N_("PLI"), N_("The exact model of one cycle."), f"{__name__}.pli:pli", _CYCLE),
    Method(
        "plia",
        N_("PLIA and PLIRT"),
        N_("Chooses the heats of one cycle, and then loads them."),
        f"{__name__}.pli:plia",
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
