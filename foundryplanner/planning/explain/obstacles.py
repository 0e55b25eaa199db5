"""What keeps a delivery from being made under any plan."""

from collections.abc import Iterable

from foundryplanner.i18n import _, number
from foundryplanner.model.shop import TOLERANCE, Delivery, Shop
from foundryplanner.planning.explain.operations import spare_moulds


def castings(shop: Shop, delivery: Delivery) -> list[str]:
    """The items in the delivery, or in its products, of which some are still to be poured."""
    return [code for line in delivery.lines for code in shop.parts.get(line.item, [line.item]) if shop.need[code]]


def standing_obstacle(shop: Shop, delivery: Delivery, codes: Iterable[str] | None = None) -> str | None:
    for code in castings(shop, delivery) if codes is None else codes:
        item = shop.items[code]
        furnaces = [furnace for furnace in shop.furnaces.values() if shop.may_melt(furnace, item.alloy)]
        if not furnaces:
            return _("No furnace may melt {alloy}, the alloy of {item}.").format(alloy=item.alloy, item=code)
        kg, largest = item.weight_kg * item.cavities, max(furnace.capacity_kg for furnace in furnaces)
        if kg > largest + TOLERANCE:
            text = _("A mould of {item} takes {kg} kg, and the largest furnace for {alloy} holds {most} kg.")
            return text.format(item=code, kg=number(kg), alloy=item.alloy, most=number(largest))
        least = min(furnace.min_charge_kg for furnace in furnaces if kg <= furnace.capacity_kg + TOLERANCE)
        if least and (load := _alloy_load(shop, item.alloy, least)) < least - TOLERANCE:
            text = _("All the orders for {alloy} come to {kg} kg, which is under the minimum charge of {least} kg.")
            return text.format(alloy=item.alloy, kg=number(load), least=number(least))
        moulds, operation = spare_moulds(shop, code, {}, 0)
        if moulds < 1:
            text = _("One mould of {item} needs more time in {operation} than a day has.")
            return text.format(item=code, operation=operation)
    return None


def _alloy_load(shop: Shop, alloy: str, enough: float) -> float:
    load = 0.0
    for code, good in shop.need.items():
        if code in shop.items and shop.items[code].alloy == alloy:
            load += shop.weight(code) * shop.pieces_to_pour(code, good)
            if load >= enough:
                break
    return load
