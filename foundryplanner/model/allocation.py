"""Which order each poured piece is for. Pieces of an item are alike, so the first made go to the first shipped."""

import datetime as dt
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.model.plan import Heat, Plan, pieces_poured
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop


@dataclass(frozen=True, slots=True)
class Allocation:
    item: str
    quantity: int  # pieces poured, the scrap allowance included
    delivery: Delivery | None  # None for pieces that no order needs


@dataclass(slots=True)
class _Claim:
    delivery: Delivery
    quantity: int


class Netting:
    """Serves demand from what is on hand, in the order asked."""

    def __init__(self, shop: Shop) -> None:
        self._parts = shop.parts
        self._stock = Counter({code: lots.total() for code, lots in shop.on_hand.items()})

    def take(self, code: str, quantity: int) -> Iterator[tuple[str, int]]:
        """The items that have to be made for it, and how many good pieces of each."""
        from_stock = min(self._stock[code], quantity)
        self._stock[code] -= from_stock
        if code in self._parts:
            for item, count in self._parts[code].items():
                yield from self.take(item, count * (quantity - from_stock))
        elif quantity > from_stock:
            yield code, quantity - from_stock


def allocate(shop: Shop, plan: Plan) -> dict[Heat, list[Allocation]]:
    """Each heat's pours, split by delivery. A product's parts are for the deliveries of that product."""
    claims = _claims(shop, plan)
    poured: Counter[str] = Counter()
    served: Counter[str] = Counter()
    found: dict[Heat, list[Allocation]] = {}
    for heat in sorted(plan.heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)):
        shares: Counter[tuple[str, DeliveryKey | None]] = Counter()
        for pour in heat.pours:
            item = pour.item
            left = pour.quantity
            queue = claims[pour.item]
            while left > 0 and queue:
                # Deliveries may share a mould; only the last takes what rounding to whole moulds adds.
                good = served[item] + queue[0].quantity
                enough = shop.pieces_to_pour(item, good) if len(queue) == 1 else shop.with_scrap(item, good)
                taken = min(left, enough - poured[item])
                shares[item, queue[0].delivery.key] += taken
                poured[item] += taken
                left -= taken
                if poured[item] >= enough:
                    served[item] += queue.popleft().quantity
            shares[item, None] += left
        found[heat] = [
            Allocation(item, quantity, shop.deliveries[key] if key else None)
            for (item, key), quantity in shares.items()
            if quantity > 0
        ]
    return found


def unplanned(shop: Shop, plan: Plan) -> list[Allocation]:
    """The pieces that deliveries still need and no heat pours."""
    poured = pieces_poured(plan.heats)
    found = []
    for item, queue in _claims(shop, plan).items():
        good = 0
        for claim in queue:
            good += claim.quantity
            if (missing := shop.pieces_to_pour(item, good) - poured[item]) > 0:
                found.append(Allocation(item, missing, claim.delivery))
                poured[item] += missing
    return found


def _claims(shop: Shop, plan: Plan) -> dict[str, deque[_Claim]]:
    """For each item, who waits for new pieces: shipments in date order, then what stays unshipped, by due date."""
    shipped: dict[tuple[DeliveryKey, str], list[tuple[dt.date, int]]] = defaultdict(list)
    for row in plan.shipments:
        shipped[(row.order, row.due_date), row.item].append((row.date, row.quantity))
    wanted: list[tuple[dt.date, Delivery, str, int]] = []
    for key, delivery in shop.deliveries.items():
        for line in () if delivery.waits else delivery.lines:
            lots = shipped[key, line.item]
            rest = line.quantity - sum(quantity for _, quantity in lots)
            wanted += [(date, delivery, line.item, quantity) for date, quantity in (*lots, (dt.date.max, rest))]
    claims: dict[str, deque[_Claim]] = defaultdict(deque)
    netting = Netting(shop)
    for _, delivery, code, quantity in sorted(wanted, key=lambda row: (row[0], row[1].due_date)):
        for item, pieces in netting.take(code, max(0, quantity)):
            claims[item].append(_Claim(delivery, pieces))
    return claims
