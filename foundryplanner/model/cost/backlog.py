"""What the rolling objective charges, each evening, for the work that is still to pour.

The charges depend on the book alone, so the evaluator and the solvers price a plan by the same figures.
docs/developer/optimiser.md gives the reasons for each.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.cost.backward_loading import Resource, assembly, furnaces, latest_starts, other_resources
from foundryplanner.model.rules.shop import Delivery, Shop

Charges = NDArray[np.float64]  # by claim and evening


@dataclass(frozen=True)
class Weights:
    """One set serves every shop, as each is a share of the book's own late costs or melting costs."""

    risk: float = 0.05  # of a late day, for work that is left for its last day: rush orders and breakdowns come
    scrap_risk: float = 0.5  # the same, times the chance that scrap leaves the line short
    risk_decay: float = 0.5  # what is left of that with each further day of slack
    order_share: float = 0.7  # of the charge follows the order's least advanced line; the rest, the lacking kg
    step: float = 0.5  # of that share is paid however little is lacking
    tail: int = 1  # further evenings that the last one stands for
    utilisation: float = 0.8  # of the capacity is counted on when loading backwards; the rest is for orders to come
    behind: float = 0.05  # of the usual late cost a kg, for work that backward loading has due
    behind_decay: float = 0.5  # what is left of that with each day before then
    least_order: float = 0.2  # of a heat: what a late order counts as at least
    waiting_order: float = 2.0  # the same, for one that reaches the longest wait
    setups: float = 0.5  # changes of alloy for each heat, in the price of melting later
    idle_mould: float = 0.05  # of the usual late cost a kg, for a mould on hand
    spare: float = 0.05  # the same, once, for a piece that no order needs
    spare_days: int = 10  # for which such a piece is taken to stay in stock


WEIGHTS = Weights()


@dataclass(frozen=True, slots=True)
class Claim:
    """What a delivery lacks of one code, in batches: moulds of an item, or units of a product.

    Stock, lots in finishing and then new batches go to the deliveries in order of due date.
    """

    code: str
    delivery: Delivery | None  # None for spares
    group: int  # claims that ship together share it, and follow each other
    end: int  # it is met once so many batches are made
    size: int  # the batches that it adds; none if it shares the last mould of the claim before
    late_cost: float  # of its group
    by: int  # the last period in which it can be made in time


class Backlog:
    """A group pays the largest of its claims' `peak` charges, and each batch pays `lacking` or `holding`."""

    def __init__(self, shop: Shop, weights: Weights) -> None:
        self._shop = shop
        self._weights = weights
        self.step = weights.step
        self._kg_late_cost = late_cost_of_a_kg(shop)
        self._evenings = np.arange(shop.horizon + weights.tail)
        self.claims = claims_of(shop, weights.utilisation)
        self.claims += _spares(shop, self.claims)
        self._ends = np.array([claim.end for claim in self.claims]).reshape(-1, 1)
        self._sizes = np.array([claim.size for claim in self.claims]).reshape(-1, 1)
        self._by = np.array([claim.by for claim in self.claims]).reshape(-1, 1)
        self._groups = np.array([claim.group for claim in self.claims], np.int64)
        self._poured = self._column([claim.code in shop.items for claim in self.claims])
        self._ordered = self._column([claim.delivery is not None for claim in self.claims])
        self._pieces = self._column([shop.items[c.code].cavities if c.code in shop.items else 0 for c in self.claims])
        self._kg = self._pieces * self._column([shop.weight(claim.code) for claim in self.claims])
        starts, behind = self._backward_loading()
        self._in_view = self._ordered * (
            starts < shop.horizon + shop.calendar.periods_for(shop.settings.lookahead_days)
        )
        lateness, self.shipping = self._lateness()
        lateness *= self._in_view * self._poured
        self.peak = self._folded(lateness * weights.order_share)
        self.lacking = self._folded(lateness * (1 - weights.order_share) * self._kg_share() + behind * self._in_view)
        self.lacking += self._idle_moulds()
        self.lacking[:, -1:] += self._in_view * self._kg * _melting_cost_of_a_kg(shop, weights.setups)
        self.holding = self._holding(starts)

    def price(self, made: Mapping[tuple[str, int], float]) -> tuple[float, float]:
        """The cost of holding, and the charge for what is left, given the batches made of each code in each period."""
        if not self.claims:
            return 0.0, 0.0
        rows = {code: row for row, code in enumerate(dict.fromkeys(claim.code for claim in self.claims))}
        by_period = np.zeros((len(rows), self._shop.horizon))
        for (code, period), batches in made.items():
            if code in rows:
                by_period[rows[code], period] += batches
        so_far = by_period.cumsum(axis=1)[[rows[claim.code] for claim in self.claims]]
        span = np.maximum(self._sizes, 1)
        share = np.clip((self._ends - so_far) / span, 0, 1)
        peaks = self.peak * np.where(share > 0, self.step + (1 - self.step) * share, 0)
        group_starts = np.flatnonzero(np.diff(self._groups, prepend=-1))
        charge = np.maximum.reduceat(peaks, group_starts).sum() + (self.lacking * share * self._sizes).sum()
        return float((self.holding * (1 - share) * self._sizes).sum()), float(charge)

    @staticmethod
    def _column(values: list[float] | list[bool] | list[int]) -> Charges:
        return np.array(values, np.float64).reshape(-1, 1)

    def _folded(self, charges: Charges) -> Charges:
        """The last evening also pays for those of the tail."""
        last = self._shop.horizon - 1
        return np.column_stack((charges[:, :last], charges[:, last:].sum(axis=1)))

    def _lateness(self) -> tuple[Charges, Charges]:
        """What the claim's whole group stands to lose if the claim is not met by each evening.

        The second part falls within the horizon, where the plan's own shipments pay it and the backlog does not.
        """
        shop, weights = self._shop, self._weights
        days_late = self._evenings - self._by  # less one: 0 on the evening after which it cannot be on time
        late_cost = self._column([claim.late_cost for claim in self.claims])
        heat = _worth_of_a_heat(shop, self._kg_late_cost)
        waited = days_late >= shop.calendar.periods_for(shop.settings.longest_wait_days)
        counted = np.maximum(late_cost, heat * np.where(waited, weights.waiting_order, weights.least_order))
        growth = np.where(days_late >= 0, 1 + shop.settings.late_growth * days_late, 0)
        risk = weights.risk + weights.scrap_risk * self._column([self._chance_of_shortage(c) for c in self.claims])
        ramp = risk * weights.risk_decay ** np.clip(-days_late - 1, 0, 60)
        due = self._column([claim.delivery.due if claim.delivery else 0 for claim in self.claims])
        shipping = late_cost * growth * (due + days_late < shop.horizon)
        return np.maximum(counted * ramp, counted * growth - shipping), shipping[:, : shop.horizon]

    def _chance_of_shortage(self, claim: Claim) -> float:
        """On a long line the allowance is as likely to be too much as too little."""
        item = self._shop.items.get(claim.code)
        return min(0.5, 1 - (1 - item.scrap_percent / 100) ** (max(1, claim.size) * item.cavities)) if item else 0.0

    def _kg_share(self) -> Charges:
        """Of one batch, in all that its group lacks."""
        lacking = np.bincount(self._groups, (self._kg * self._sizes).ravel())[self._groups].reshape(-1, 1)
        return np.asarray(np.divide(self._kg, lacking, out=np.zeros_like(self._kg), where=lacking > 0))

    def _backward_loading(self) -> tuple[Charges, Charges]:
        """When each claim must start for all to be on time, and what a batch pays for keeping a resource from it."""
        shop, weights = self._shop, self._weights
        starts = self._by.astype(np.float64)
        behind = np.zeros((len(self.claims), len(self._evenings)))
        melting = furnaces(shop)
        for resource in (melting, *other_resources(shop)):
            usage = self._column([resource.usage.get(claim.code, 0.0) for claim in self.claims])
            start = latest_starts(resource, self._by, usage * self._sizes * self._ordered, weights.utilisation)
            starts = np.where(usage > 0, np.minimum(starts, start), starts)
            day_worth = weights.behind * self._kg_late_cost * melting.usual_capacity
            decay = weights.behind_decay ** np.clip(start - self._evenings, 0, 60)
            behind = np.maximum(behind, day_worth * usage / resource.usual_capacity * decay)
        for row, claim in enumerate(self.claims):
            if claim.code in shop.products and claim.delivery:
                ahead = (self._evenings >= claim.by) & (self._evenings < claim.delivery.due)
                unit = claim.late_cost / claim.size + shop.products[claim.code].unit_cost
                behind[row] = ahead * unit
        return starts, behind

    def _idle_moulds(self) -> Charges:
        on_hand = self._column([self._shop.moulds_on_hand.get(claim.code, 0) for claim in self.claims])
        share = np.clip((on_hand - self._ends + self._sizes) / np.maximum(self._sizes, 1), 0, 1) * self._ordered
        charges: Charges = share * self._kg * self._weights.idle_mould * self._kg_late_cost
        return charges

    def _holding(self, starts: Charges) -> Charges:
        """A batch that is made sooner than it has to be waits in stock for as many evenings."""
        shop, weights = self._shop, self._weights
        early = np.where(self._ordered > 0, starts, shop.horizon + weights.spare_days) - np.arange(shop.horizon)
        evenings = np.column_stack((early[:, :-1] > 0, early[:, -1].clip(0)))
        holding: Charges = (
            evenings * self._pieces * self._column([shop.holding_cost(claim.code) for claim in self.claims])
        )
        holding[:, -1:] += (1 - self._in_view) * self._kg * weights.spare * self._kg_late_cost
        return holding


@lru_cache(maxsize=4)
def backlog_of(shop: Shop) -> Backlog:
    return Backlog(shop, WEIGHTS)


def claims_of(shop: Shop, utilisation: float = 1.0) -> list[Claim]:
    """What the deliveries lack, group by group. Parts are wanted when the assembly of their product must start."""
    spare = Counter({code: lots.total() for code, lots in shop.on_hand.items()})
    wanted: Counter[str] = Counter()
    ends: Counter[str] = Counter()
    groups = list(_shipping_groups(shop))
    assembly_starts = _assembly_starts(shop, groups, utilisation)

    def claim(code: str, pieces: int, delivery: Delivery, group: int, late_cost: float, by: int) -> Iterator[Claim]:
        lacking = max(0, pieces - spare[code])
        spare[code] -= pieces - lacking
        if not lacking:
            return
        wanted[code] += lacking
        before = ends[code]
        if code in shop.products:
            ends[code], by = wanted[code], assembly_starts[by]
            yield Claim(code, delivery, group, ends[code], lacking, late_cost, by)
            for part, count in shop.parts[code].items():
                yield from claim(part, count * lacking, delivery, group, late_cost, by)
        else:
            ends[code] = shop.pieces_to_pour(code, wanted[code]) // shop.items[code].cavities
            yield Claim(
                code, delivery, group, ends[code], ends[code] - before, late_cost, by - shop.finishing_periods(code)
            )

    return [
        found
        for group, (delivery, contents, late_cost) in enumerate(groups)
        for code, pieces in contents.items()
        for found in claim(code, pieces, delivery, group, late_cost, delivery.due)
    ]


_Group = tuple[Delivery, dict[str, int], float]  # what ships together, and its late cost


def _shipping_groups(shop: Shop) -> Iterator[_Group]:
    for delivery in sorted(shop.deliveries.values(), key=lambda each: (each.due_date, each.order)):
        for lines in [delivery.lines] if delivery.whole else [(line,) for line in delivery.lines]:
            if not delivery.waits:
                yield delivery, {line.item: line.quantity for line in lines}, sum(line.late_cost for line in lines)


def _assembly_starts(shop: Shop, groups: list[_Group], utilisation: float) -> dict[int, int]:
    """For each due period, when the assembly of the products that are due then must start."""
    dues = np.array([delivery.due for delivery, _, _ in groups])
    resource: Resource | None = assembly(shop)
    if resource is None:
        return {due: due for due in dues.tolist()}
    units = np.array([sum(n for code, n in contents.items() if code in shop.products) for _, contents, _ in groups])
    return dict(zip(dues.tolist(), latest_starts(resource, dues, units, utilisation).astype(int).tolist(), strict=True))


def _spares(shop: Shop, claims: list[Claim]) -> list[Claim]:
    """The moulds that may be poured beyond what the orders are expected to need."""
    ends = {claim.code: claim.end for claim in claims if claim.code in shop.items}
    most = {code: shop.most_to_pour(code, shop.need[code]) // shop.items[code].cavities for code in ends}
    codes = [code for code in ends if most[code] > ends[code]]
    first = claims[-1].group + 1 if claims else 0
    return [Claim(code, None, first + n, most[code], most[code] - ends[code], 0.0, 0) for n, code in enumerate(codes)]


def late_cost_of_a_kg(shop: Shop) -> float:
    """The median over the order lines, so that one very urgent order does not move it."""
    rates = sorted(
        line.late_cost / (line.quantity * shop.weight(line.item))
        for delivery in shop.deliveries.values()
        for line in delivery.lines
        if line.late_cost and shop.weight(line.item)
    )
    return rates[(len(rates) - 1) // 2] if rates else 1.0


def _melting_cost_of_a_kg(shop: Shop, setups: float) -> float:
    """In a full heat of the dearest furnace, so that any full heat pays for itself."""
    setup = setups * math.fsum(alloy.setup_cost for alloy in shop.alloys.values()) / max(1, len(shop.alloys))
    prices = [(furnace.heat_cost + setup) / furnace.capacity_kg for furnace in shop.furnaces.values()]
    return sum(prices) / max(1, len(prices))


def _worth_of_a_heat(shop: Shop, kg_late_cost: float) -> float:
    """A late day of a full heat, or if that is more, twice what the dearest heat costs to run."""
    changes = [alloy.setup_cost for alloy in shop.alloys.values()] + [row.cost or 0 for row in shop.book.changeovers]
    worths = (
        max(f.capacity_kg * kg_late_cost, 2 * (f.heat_cost + max(changes, default=0))) for f in shop.book.furnaces
    )
    return max(worths, default=0.0)
