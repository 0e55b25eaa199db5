"""What the rolling objective charges, each evening, for the work that is still to pour.

The charges depend on the book alone, so the evaluator and the solvers price a plan by the same figures.
docs/developer/optimiser.md gives the reasons for each.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.cost.backward_loading import furnaces, latest_starts, other_resources
from foundryplanner.model.cost.chances import chance_of_delay, knock_out_scrap
from foundryplanner.model.cost.claims import Claim, claims_of
from foundryplanner.model.cost.spares import second_trip_periods
from foundryplanner.model.rules.shop import Shop

Charges = NDArray[np.float64]  # by claim and evening
_FAR = 60  # periods, beyond which nothing is left of a charge that decays


@dataclass(frozen=True)
class Weights:
    """One set serves every shop, as each is a share of the book's own late costs or melting costs."""

    risk: float = 0.05  # of a late day, for work that is left for its last day: rush orders and breakdowns come
    moulding_risk: float = 0.2  # more, where moulds are made ahead and a plan cannot react on the day
    scrap_risk: float = 0.1  # the same, times the chance that a piece is scrapped at knock-out
    risk_decay: float = 0.5  # what is left of that with each further day of slack
    order_share: float = 0.7  # of the charge follows the order's least advanced line; the rest, the lacking kg
    step: float = 0.5  # of that share is paid however little is lacking
    tail: int = 1  # further evenings that the last one stands for
    utilisation: float = 0.8  # of the capacity is counted on when loading backwards; the rest is for orders to come
    behind: float = 0.02  # of the usual late cost a kg, for work that backward loading has due
    behind_decay: float = 0.5  # what is left of that with each day before then
    late_order: float = 60.0  # late days: for being late at all, times what an evening adds to the chance of that
    most_chance: float = 0.055  # that is counted of one evening, or a full shop would give up its late orders
    least_order: float = 0.2  # of a heat: what a late order counts as at least
    waiting_order: float = 2.0  # the same, for one that reaches the longest wait
    broken_run: float = 10.0  # times its pattern cost, for each further day over which an item's run is spread
    setups: float = 0.5  # changes of alloy for each heat, in the price of melting later
    idle_mould: float = 0.05  # of the usual late cost a kg, for a mould on hand
    surplus: float = 0.05  # the same, once, for a piece that is begun before it is in view
    surplus_days: int = 10  # for which a piece that nobody wants is taken to stay in stock


WEIGHTS = Weights()


class Backlog:
    """A group pays the largest of its claims' `peak` charges, and each batch pays `lacking` or `holding`.

    An item pays `day_cost` for each period in which it is poured, and once more if its `last_claim` is left unmet.
    `first_days` is given back, so that an unbroken run pays its pattern cost alone.
    """

    def __init__(self, shop: Shop, weights: Weights) -> None:
        self._shop = shop
        self._weights = weights
        self.step = weights.step
        self._spread = shop.settings.finishing_spread_days / shop.settings.period_days
        self._evenings = np.arange(shop.horizon + weights.tail)
        claims = claims_of(shop, weights.utilisation)
        self.claims = claims + _surplus(shop, claims)
        self._ends = _column(claim.end for claim in self.claims)
        self._sizes = _column(claim.size for claim in self.claims)
        self._by = _column(claim.by for claim in self.claims)
        self._days_late = self._evenings - self._by  # less one: 0 on the evening after which it cannot be on time
        self._groups = np.array([claim.group for claim in self.claims], np.int64)
        self._ordered = _column(claim.delivery is not None for claim in self.claims)
        self._spare = _column(claim.spares is not None for claim in self.claims)
        self._pieces = _column(shop.items[c.code].cavities if c.code in shop.items else 0 for c in self.claims)
        self._kg = self._pieces * _column(shop.weight(claim.code) for claim in self.claims)
        starts, behind = self._backward_loading()
        lookahead = shop.horizon + shop.calendar.periods_for(shop.settings.lookahead_days)
        self._in_view = self._ordered * (starts < lookahead)
        lateness, self.shipping = self._lateness()
        spares = self._lacking_spares(lateness)
        lateness *= self._in_view * (self._pieces > 0) * (1 - self._spare)
        self.peak = self._folded(lateness * weights.order_share)
        self.lacking = self._folded(
            lateness * (1 - weights.order_share) * self._kg_share()
            + (behind + spares + self._second_trips()) * self._in_view
        )
        self.lacking += self._idle_moulds()
        self.lacking[:, -1:] += self._in_view * self._kg * _melting_cost_of_a_kg(shop, weights.setups)
        self.holding = self._holding(starts)
        self.last_claim = {
            claim.code: claim
            for claim, in_view in zip(self.claims, self._in_view[:, 0], strict=True)
            if in_view and claim.code in shop.items
        }
        self.first_days = sum(self.day_cost(code) - shop.pattern_cost(code) for code in self.last_claim)

    def price(self, made: Mapping[tuple[str, int], float]) -> tuple[float, float]:
        """The cost of holding, and the charge for what is left, given the batches made of each code in each period."""
        if not self.claims:
            return 0.0, 0.0
        rows = {code: row for row, code in enumerate(dict.fromkeys(claim.code for claim in self.claims))}
        by_period = np.zeros((len(rows), self._shop.horizon))
        for (code, period), batches in made.items():
            if code in rows:
                by_period[rows[code], period] += batches
        by_evening = by_period.cumsum(axis=1)
        so_far = by_evening[[rows[claim.code] for claim in self.claims]]
        share = np.clip((self._ends - so_far) / np.maximum(self._sizes, 1), 0, 1)
        peaks = self.peak * np.where(share > 0, self.step + (1 - self.step) * share, 0)
        group_starts = np.flatnonzero(np.diff(self._groups, prepend=-1))
        charge = np.maximum.reduceat(peaks, group_starts).sum() + (self.lacking * share * self._sizes).sum()
        days = Counter(code for (code, _period), batches in made.items() if batches and code in self._shop.items)
        charge += sum((self.day_cost(code) - self._shop.pattern_cost(code)) * count for code, count in days.items())
        charge += sum(self.day_cost(c) for c, claim in self.last_claim.items() if by_evening[rows[c], -1] < claim.end)
        return float((self.holding * (1 - share) * self._sizes).sum()), float(charge - self.first_days)

    def day_cost(self, item: str) -> float:
        """For each period in which the item is poured, its pattern cost included."""
        return self._weights.broken_run * self._shop.pattern_cost(item)

    def _folded(self, charges: Charges) -> Charges:
        """The last evening also pays for those of the tail."""
        last = self._shop.horizon - 1
        return np.column_stack((charges[:, :last], charges[:, last:].sum(axis=1)))

    def _late_factors(self) -> tuple[Charges, Charges]:
        """For each evening on which a claim is unmet: the late factor that its order is expected to pay for it, and
        the chance that this is the evening that makes the order late.

        Lots run late in finishing, so the evenings before its pour-by day have a part in both.
        """
        factors = np.zeros_like(self._days_late)
        first = np.zeros_like(self._days_late)
        at_least = 1.0
        for delay in range(min(_FAR, math.ceil(5 * self._spread)) + 1):
            longer = chance_of_delay(delay, self._spread)
            factors += (at_least - longer) * self._growth(self._days_late + delay)
            first += (at_least - longer) * (self._days_late + delay == 0)
            at_least = longer
        return factors, first

    def _growth(self, days_late: Charges) -> Charges:
        return np.where(days_late >= 0, 1 + self._shop.settings.late_growth * days_late, 0)

    def _lateness(self) -> tuple[Charges, Charges]:
        """What the claim's whole group stands to lose if the claim is not met by each evening.

        The second part falls within the horizon, where the plan's own shipments pay it and the backlog does not.
        """
        shop = self._shop
        weights = self._weights
        days_late = self._days_late
        late_cost = _column(claim.late_cost for claim in self.claims)
        heat = _worth_of_a_heat(shop)
        waited = days_late >= shop.calendar.periods_for(shop.settings.longest_wait_days)
        counted = np.maximum(late_cost, heat * np.where(waited, weights.waiting_order, weights.least_order))
        risk = _column(map(self._risk, self.claims))
        ramp = counted * risk * weights.risk_decay ** np.clip(-days_late - 1, 0, _FAR)
        factors, first = self._late_factors()
        most_chance = min(weights.most_chance, chance_of_delay(0, self._spread))  # no margin where no lot runs late
        for_being_late = weights.late_order * np.minimum(first, most_chance) * (late_cost > 0)
        expected = counted * (factors + for_being_late) + ramp * (days_late < 0)
        due = _column(claim.delivery.due if claim.delivery else 0 for claim in self.claims)
        shipping = late_cost * self._growth(days_late) * (due + days_late < shop.horizon) * (1 - self._spare)
        return np.maximum(ramp, expected - shipping), shipping[:, : shop.horizon]

    def _risk(self, claim: Claim) -> float:
        """The share of a late day that is paid for leaving the claim to its last day."""
        weights = self._weights
        item = self._shop.items.get(claim.code)
        if item is None:
            return weights.risk
        pieces = max(1, claim.size) * item.cavities
        # On a long line the allowance is as likely to be too much as too little.
        second_pour = min(0.5, 1 - (1 - knock_out_scrap(self._shop, claim.code)) ** pieces)
        moulding = weights.moulding_risk if item.moulding_days else 0.0
        return weights.risk + moulding + weights.scrap_risk * second_pour

    def _lacking_spares(self, lateness: Charges) -> Charges:
        """A spare pays its order's lateness times the chance that it is needed, and in all no more than it saves."""
        chance = _column(c.spares.chance if c.spares else 0 for c in self.claims)
        saving = _column(c.spares.saving if c.spares else 0 for c in self.claims)
        so_far = np.minimum((chance * lateness).cumsum(axis=1), saving)
        return np.asarray(np.diff(so_far, axis=1, prepend=0) / np.maximum(self._sizes, 1))

    def _second_trips(self) -> Charges:
        """The sooner a line is poured, the sooner its late scrap is found, and the less its order waits for more."""
        shop = self._shop
        trip = _column(second_trip_periods(shop, claim.code) if claim.risk else 0 for claim in self.claims)
        at_stake = _column(claim.late_cost * claim.risk for claim in self.claims)
        return np.asarray(at_stake * self._growth(self._days_late + trip) / np.maximum(self._sizes, 1))

    def _kg_share(self) -> Charges:
        """Of one batch, in all that its group lacks."""
        lacking = np.bincount(self._groups, (self._kg * self._sizes).ravel())[self._groups].reshape(-1, 1)
        return np.asarray(np.divide(self._kg, lacking, out=np.zeros_like(self._kg), where=lacking > 0))

    def _backward_loading(self) -> tuple[Charges, Charges]:
        """When each claim must start for all to be on time, and what a batch pays for keeping a resource from it."""
        shop = self._shop
        weights = self._weights
        starts = self._by
        behind = np.zeros((len(self.claims), len(self._evenings)))
        melting = furnaces(shop)
        day_worth = weights.behind * shop.late_cost_of_a_kg * melting.usual_capacity
        for resource in (melting, *other_resources(shop)):
            usage = _column(resource.usage.get(claim.code, 0.0) for claim in self.claims)
            start = latest_starts(resource, self._by, usage * self._sizes * self._ordered, weights.utilisation)
            starts = np.where(usage > 0, np.minimum(starts, start), starts)
            decay = weights.behind_decay ** np.clip(start - self._evenings, 0, _FAR)
            behind = np.maximum(behind, day_worth * usage / resource.usual_capacity * decay)
        for row, claim in enumerate(self.claims):
            if claim.code in shop.products and claim.delivery:
                ahead = (self._evenings >= claim.by) & (self._evenings < claim.delivery.due)
                behind[row] = ahead * (claim.late_cost / claim.size + shop.products[claim.code].unit_cost)
        return starts, behind

    def _idle_moulds(self) -> Charges:
        on_hand = _column(self._shop.moulds_on_hand.get(claim.code, 0) for claim in self.claims)
        share = np.clip((on_hand - self._ends + self._sizes) / np.maximum(self._sizes, 1), 0, 1) * self._ordered
        charges: Charges = share * self._kg * self._weights.idle_mould * self._shop.late_cost_of_a_kg
        return charges

    def _holding(self, starts: Charges) -> Charges:
        """A batch that is made sooner than it has to be waits in stock for as many evenings."""
        shop = self._shop
        weights = self._weights
        early = np.where(self._ordered > 0, starts, shop.horizon + weights.surplus_days) - np.arange(shop.horizon)
        evenings = np.column_stack((early[:, :-1] > 0, early[:, -1].clip(0)))
        holding: Charges = evenings * self._pieces * _column(shop.holding_cost(claim.code) for claim in self.claims)
        holding[:, -1:] += (1 - self._in_view) * self._kg * weights.surplus * shop.late_cost_of_a_kg
        if shop.settings.late_scrap_percent:
            unwanted = _column(0 if claim.delivery else shop.piece_cost(claim.code) for claim in self.claims)
            holding[:, -1:] += unwanted * self._pieces
        return holding


@lru_cache(maxsize=4)
def backlog_of(shop: Shop) -> Backlog:
    """The shop's charges. They are worked out once, as every plan for it is priced by them."""
    return Backlog(shop, WEIGHTS)


def _column(values: Iterable[float]) -> Charges:
    return np.fromiter(values, np.float64).reshape(-1, 1)


def _surplus(shop: Shop, claims: list[Claim]) -> list[Claim]:
    """The moulds that may be poured beyond what the orders and their spares need."""
    ends = {claim.code: claim.end for claim in claims}
    found: list[Claim] = []
    first_group = claims[-1].group + 1 if claims else 0
    for code, item in shop.items.items():
        most = shop.most_pieces(code) // item.cavities
        if (size := most - ends.get(code, 0)) > 0:
            found.append(Claim(code, None, first_group + len(found), most, size, 0.0, 0))
    return found


def _melting_cost_of_a_kg(shop: Shop, setups: float) -> float:
    """In a full heat, as a mean over the furnaces."""
    setup = setups * math.fsum(alloy.setup_cost for alloy in shop.alloys.values()) / max(1, len(shop.alloys))
    prices = [(furnace.heat_cost + setup) / furnace.capacity_kg for furnace in shop.furnaces.values()]
    return sum(prices) / max(1, len(prices))


def _worth_of_a_heat(shop: Shop) -> float:
    """A late day of a full heat, or if that is more, twice what the dearest heat costs to run."""
    changes = [alloy.setup_cost for alloy in shop.alloys.values()] + [row.cost or 0 for row in shop.book.changeovers]
    dearest_change = max(changes, default=0)
    worths = (
        max(furnace.capacity_kg * shop.late_cost_of_a_kg, 2 * (furnace.heat_cost + dearest_change))
        for furnace in shop.book.furnaces
    )
    return max(worths, default=0.0)
