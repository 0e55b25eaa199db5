"""What the deliveries lack of each item and product, in the order in which they get it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from foundryplanner.model.cost.backward_loading import assembly, latest_starts
from foundryplanner.model.cost.spares import Exposure, Spares, spares_that_pay
from foundryplanner.model.pegging import Netting, Requirement
from foundryplanner.model.rules.shop import Delivery, Shop


@dataclass(frozen=True, slots=True)
class Claim:
    """What a delivery lacks of one code, in batches: moulds of an item, or units of a product.

    Stock, lots in finishing and then new batches go to the deliveries in order of due date.
    """

    code: str
    delivery: Delivery | None  # None for what may be poured though nobody wants it
    group: int  # claims that ship together share it, and follow each other
    end: int  # it is met once so many batches are made
    size: int  # the batches that it adds; none if it shares the last mould of the claim before
    late_cost: float  # of all that ships with it
    by: int  # the last period in which it can be made in time
    spares: Spares | None = None  # where its moulds are spares, which the delivery does not wait for
    risk: float = 0.0  # the chance that late scrap leaves it short, in spite of its spares


@dataclass(frozen=True)
class _Consignment:
    """What ships together: a complete delivery, or one line of a partial one."""

    delivery: Delivery
    contents: dict[str, int]
    late_cost: float


def claims_of(shop: Shop, utilisation: float = 1.0) -> list[Claim]:
    """Group by group, each followed by its spares. Parts are wanted when the assembly of their product must start."""
    return _Claiming(shop, utilisation).claims


class _Claiming:
    def __init__(self, shop: Shop, utilisation: float) -> None:
        self.claims: list[Claim] = []
        self._shop = shop
        self._netting = Netting(shop)
        self._own_spares: Counter[str] = Counter()
        self._ends: Counter[str] = Counter()
        self._group = 0
        consignments = list(_consignments(shop))
        self._assembly_starts = _assembly_starts(shop, consignments, utilisation)
        self._dues: dict[str, list[int]] = defaultdict(list)  # of the lines that are still to come, the next one last
        for consignment in reversed(consignments):
            for code in consignment.contents:
                self._dues[code].append(consignment.delivery.due)
        for consignment in consignments:
            self._serve(consignment)

    def _serve(self, consignment: _Consignment) -> None:
        delivery = consignment.delivery
        own_spares = {line.item: line.spares for line in delivery.lines if line.spares is not None}
        first = len(self.claims)
        items: dict[str, tuple[Requirement, int]] = {}  # each with the period by which it must have left finishing
        for code, pieces in consignment.contents.items():
            self._dues[code].pop()
            if self._shop.rolling:
                self._own_spares[code] += own_spares.get(code, 0)
            due = self._assembly_starts[delivery.due] if code in self._shop.products else delivery.due
            for requirement in self._netting.take(code, pieces):
                self._claim(consignment, requirement, due)
                if requirement.code in self._shop.items:
                    items[requirement.code] = requirement, due
        rows = {self.claims[row].code: row for row in range(first, len(self.claims))}
        self._group += 1
        for item, (requirement, due) in items.items():
            spares = self._claim_spares(consignment, requirement, due, item in own_spares)
            if spares.risk and item in rows:
                self.claims[rows[item]] = replace(self.claims[rows[item]], risk=spares.risk)

    def _claim(self, consignment: _Consignment, requirement: Requirement, due: int) -> None:
        shop = self._shop
        code = requirement.code
        if code in shop.products:
            if requirement.lacking:
                self._add(consignment, code, requirement.to_make, due)
        elif good := requirement.to_make_with(self._own_spares[code]):
            moulds = shop.pieces_to_pour(code, good) // shop.items[code].cavities
            self._add(consignment, code, moulds, due - shop.finishing_periods(code))

    def _claim_spares(self, consignment: _Consignment, requirement: Requirement, due: int, settled: bool) -> Spares:
        item = requirement.code
        next_due = self._dues[item][-1] if self._dues[item] else None
        line = Exposure(item, requirement.end, self._ends[item], due, consignment.late_cost, next_due, settled)
        spares = spares_that_pay(self._shop, line)
        if spares.moulds:
            by = due - self._shop.finishing_periods(item)
            self._add(consignment, item, self._ends[item] + spares.moulds, by, spares)
            self._group += 1
        return spares

    def _add(self, consignment: _Consignment, code: str, end: int, by: int, spares: Spares | None = None) -> None:
        size = max(0, end - self._ends[code])
        self._ends[code] += size
        self.claims.append(
            Claim(code, consignment.delivery, self._group, self._ends[code], size, consignment.late_cost, by, spares)
        )


def _consignments(shop: Shop) -> Iterator[_Consignment]:
    for delivery in sorted(shop.deliveries.values(), key=lambda each: (each.due_date, each.order)):
        if not delivery.waits:
            for lines in [delivery.lines] if delivery.whole else [(line,) for line in delivery.lines]:
                contents = {line.item: line.quantity for line in lines}
                yield _Consignment(delivery, contents, sum(line.late_cost for line in lines))


def _assembly_starts(shop: Shop, consignments: list[_Consignment], utilisation: float) -> dict[int, int]:
    """For each due period, when the assembly of the products that are due then must start."""
    dues = [each.delivery.due for each in consignments]
    resource = assembly(shop)
    if resource is None:
        return {due: due for due in dues}
    units = [sum(n for code, n in each.contents.items() if code in shop.products) for each in consignments]
    starts = latest_starts(resource, np.array(dues), np.array(units), utilisation)
    return dict(zip(dues, starts.astype(int).tolist(), strict=True))
