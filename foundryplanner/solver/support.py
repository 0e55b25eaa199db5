"""A method declares the features of a book that it supports. It is refused for a book that has any other."""

import enum
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.i18n import N_, _
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import heat_limits_of, limits_of


class Feature(enum.Enum):
    """The values are English; pass them through `_`."""

    ROLLING = N_("the rolling objective")
    PRODUCTS = N_("products assembled from parts")
    FURNACES = N_("several furnaces")
    PERIODS = N_("a horizon of several periods")
    SWITCHES = N_("time to switch furnaces")
    STRETCHES = N_("breaks, shifts and downtime")
    PAIRS = N_("rules for pairs of alloys")
    DAILY_LIMITS = N_("moulding and finishing capacity")  # limits that count a mould only in the period of its pour
    OTHER_LIMITS = N_("limits over several days, such as flasks, patterns and release dates")
    STOCK = N_("opening stock")
    SCRAP = N_("a scrap allowance")
    CAVITIES = N_("moulds of several cavities")
    FINISHING = N_("days in finishing")
    MIN_CHARGE = N_("a minimum charge")
    WHOLE = N_("deliveries that must ship whole")
    PART_SHIPMENTS = N_("a cost for shipping in part")
    QUANTITIES = N_("order lines of several pieces")
    LOCKS = N_("the planner's locks")
    HEAT_LIMITS = N_("a limit on the moulds of one heat")


# What every method for whole shops honours. A new feature is refused by each method that does not list it.
GENERAL = frozenset(
    {
        Feature.ROLLING,
        Feature.PRODUCTS,
        Feature.FURNACES,
        Feature.PERIODS,
        Feature.SWITCHES,
        Feature.STRETCHES,
        Feature.PAIRS,
        Feature.DAILY_LIMITS,
        Feature.OTHER_LIMITS,
        Feature.STOCK,
        Feature.SCRAP,
        Feature.CAVITIES,
        Feature.FINISHING,
        Feature.MIN_CHARGE,
        Feature.WHOLE,
        Feature.PART_SHIPMENTS,
        Feature.QUANTITIES,
        Feature.LOCKS,
    }
)


@dataclass(frozen=True)
class Method:
    """A way of planning that the planner can choose, and the features that it supports."""

    name: str
    label: str  # English; pass it through `_` to show it
    description: str  # likewise
    target: str  # "module:function", imported only in the worker, so that the window never loads a solver
    supports: frozenset[Feature]
    workers: int = 1
    improves: bool = False  # it starts from a given plan, never ends worse, and stops when the gap closes
    steady: bool = False  # it keeps to the previous plan, by the job's `steadiness`

    def refusal(self, shop: Shop, locks: Locks) -> str | None:
        """What it cannot honour, translated, or None."""
        lacking = [_(feature.value) for feature in features_of(shop, locks) if feature not in self.supports]
        if not lacking:
            return None
        return _("This method cannot honour: {rules}. Optimise can.").format(rules=", ".join(lacking))


def features_of(shop: Shop, locks: Locks) -> Iterator[Feature]:
    """Those that the book and the locks use."""
    book = shop.book
    in_view = shop.settings.horizon_days + shop.settings.lookahead_days
    planned = [each for each in shop.deliveries.values() if shop.calendar.day_number(each.due_date) < in_view]
    supplies = [furnace.supply for furnace in book.furnaces]
    limits = limits_of(shop)
    present = {
        Feature.ROLLING: shop.rolling,
        Feature.PRODUCTS: shop.products,
        Feature.FURNACES: len(shop.furnaces) > 1,
        Feature.PERIODS: shop.horizon > 1,
        Feature.SWITCHES: any(row.switch_minutes and supplies.count(row.supply) > 1 for row in book.supplies),
        Feature.STRETCHES: not all(_is_plain(shop, name, t) for name in shop.supplies for t in range(shop.horizon)),
        Feature.PAIRS: shop.changeovers,
        Feature.DAILY_LIMITS: any(_is_daily(limit) for limit in limits),
        Feature.OTHER_LIMITS: not all(_is_daily(limit) for limit in limits),
        Feature.STOCK: shop.on_hand,
        Feature.SCRAP: any(row.scrap_percent for row in book.items),
        Feature.CAVITIES: any(row.cavities > 1 for row in book.items),
        Feature.FINISHING: any(row.finishing_days for row in book.items),
        Feature.MIN_CHARGE: any(row.min_charge_kg for row in book.furnaces),
        Feature.WHOLE: any(each.whole and sum(line.quantity for line in each.lines) > 1 for each in planned),
        Feature.PART_SHIPMENTS: shop.settings.part_shipment_cost,
        Feature.QUANTITIES: any(line.quantity > 1 for each in planned for line in each.lines),
        Feature.LOCKS: locks,
        Feature.HEAT_LIMITS: heat_limits_of(shop),
    }
    return (feature for feature in Feature if present[feature])


def _is_daily(limit: Limit) -> bool:
    return not limit.cumulative and all(set(days) == {0} for days in limit.usage.values())


def _is_plain(shop: Shop, supply: str, period: int) -> bool:
    """Whether all the supply's furnaces may run from minute 0 to the end of its time."""
    furnaces = {name for name, furnace in shop.furnaces.items() if furnace.supply == supply}
    return all(each.start == 0 and each.furnaces == furnaces for each in shop.calendar.stretches(supply, period))
