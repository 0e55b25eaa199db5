"""The rules of a book that each published method cannot honour."""

from collections.abc import Callable
from dataclasses import dataclass

from foundryplanner.i18n import N_, _
from foundryplanner.model.plan import Locks
from foundryplanner.model.shop import Delivery, Shop


@dataclass(frozen=True)
class _Rule:
    name: str
    used_by: Callable[[Shop], object]


def _planned(shop: Shop) -> list[Delivery]:
    return [delivery for delivery in shop.deliveries.values() if not delivery.waits]


def _switches(shop: Shop) -> bool:
    supplies = [furnace.supply for furnace in shop.book.furnaces]
    return any(row.switch_minutes and supplies.count(row.supply) > 1 for row in shop.book.supplies)


_PRODUCTS = _Rule(N_("products assembled from parts"), lambda shop: shop.products)
_FURNACES = _Rule(N_("several furnaces"), lambda shop: len(shop.furnaces) > 1)
_PERIODS = _Rule(N_("a horizon of several periods"), lambda shop: shop.horizon > 1)
_SWITCHES = _Rule(N_("time to switch furnaces"), _switches)
_PAIRS = _Rule(N_("rules for pairs of alloys"), lambda shop: shop.changeovers)
_OPERATIONS = _Rule(N_("moulding and finishing capacity"), lambda shop: shop.routings)
_STOCK = _Rule(N_("opening stock"), lambda shop: shop.on_hand)
_SCRAP = _Rule(N_("a scrap allowance"), lambda shop: any(row.scrap_percent for row in shop.book.items))
_CAVITIES = _Rule(N_("moulds of several cavities"), lambda shop: any(row.cavities > 1 for row in shop.book.items))
_FINISHING = _Rule(N_("days in finishing"), lambda shop: any(row.finishing_days for row in shop.book.items))
_MIN_CHARGE = _Rule(N_("a minimum charge"), lambda shop: any(row.min_charge_kg for row in shop.book.furnaces))
_WHOLE = _Rule(
    N_("deliveries that must ship whole"),
    lambda shop: any(each.whole and sum(line.quantity for line in each.lines) > 1 for each in _planned(shop)),
)
_QUANTITIES = _Rule(
    N_("order lines of several pieces"),
    lambda shop: any(line.quantity > 1 for each in _planned(shop) for line in each.lines),
)


def _refusing(*rules: _Rule) -> Callable[[Shop, Locks], str | None]:
    def refusal(shop: Shop, locks: Locks) -> str | None:
        names = [_(rule.name) for rule in rules if rule.used_by(shop)] + ([_("the planner's locks")] if locks else [])
        return _("This method cannot honour: {rules}.").format(rules=", ".join(names)) if names else None

    return refusal


practice = _refusing()
m4p = _refusing(_FURNACES, _PRODUCTS, _PAIRS, _OPERATIONS, _SCRAP)
multi_furnace = _refusing(_SWITCHES, _PRODUCTS, _PAIRS, _OPERATIONS, _SCRAP)
pieces = _refusing(_FURNACES, _WHOLE, _PRODUCTS, _PAIRS, _OPERATIONS, _MIN_CHARGE, _STOCK, _SCRAP, _CAVITIES)
cycle = _refusing(_PERIODS, _QUANTITIES, _WHOLE, _PRODUCTS, _SWITCHES, _STOCK, _SCRAP, _CAVITIES, _FINISHING)
