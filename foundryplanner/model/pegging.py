"""Which order each piece is for. Pieces of an item are alike, so the first that are ready go to the first that ship.

Screen, paper and Excel all read the pegging of a plan's outlook, in which every order that can be made has shipped.
"""

import datetime as dt
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from foundryplanner.model.plan import Heat, Plan
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop


@dataclass(frozen=True, slots=True)
class Requirement:
    """Good pieces of an item, or units of a product, that one line takes after all that was asked before it."""

    code: str
    quantity: int
    end: int  # this quantity and all before it
    on_hand: int  # all that there is of the code, in stock and in finishing

    @property
    def to_make(self) -> int:
        """What must be made for this line and all before it."""
        return self.to_make_with(0)

    def to_make_with(self, spares: int) -> int:
        """The same, if so many spares are wanted too."""
        return max(0, self.end + spares - self.on_hand)

    @property
    def lacking(self) -> int:
        """What must be made for this line alone."""
        return min(self.quantity, self.to_make)


class Netting:
    """Sets lines against what is on hand, in the order asked."""

    def __init__(self, shop: Shop) -> None:
        self._parts = shop.parts
        self._on_hand = Counter({code: lots.total() for code, lots in shop.on_hand.items()})
        self._asked: Counter[str] = Counter()

    def take(self, code: str, quantity: int) -> Iterator[Requirement]:
        """The line's requirement. A product's is followed by those of the parts for the units that it lacks."""
        if quantity <= 0:
            return
        self._asked[code] += quantity
        requirement = Requirement(code, quantity, self._asked[code], self._on_hand[code])
        yield requirement
        for item, count in self._parts.get(code, {}).items():
            yield from self.take(item, count * requirement.lacking)

    def give_up(self, requirement: Requirement) -> None:
        """What it lacks will never be made, so later lines do not queue behind that."""
        self._asked[requirement.code] -= requirement.lacking


@dataclass(frozen=True, slots=True)
class Batch:
    """Good pieces of one code that enter stock together: what is in stock, a lot in finishing, or a pour."""

    code: str
    pieces: int
    ready: int  # the period in which they are in stock
    ready_date: dt.date | None = None  # for a lot in finishing
    heat: Heat | None = None  # for a pour
    poured: int = 0  # its pieces, with those that are expected to be scrap
    poured_before: int = 0  # of the item, in earlier heats

    @property
    def in_stock(self) -> bool:
        """Whether its pieces are there when the plan starts."""
        return self.heat is None and self.ready_date is None


@dataclass(frozen=True, slots=True)
class Peg:
    """Good pieces of one batch that go to one delivery."""

    code: str
    pieces: int
    batch: Batch | None  # None for pieces that nothing supplies
    key: DeliveryKey | None  # None for pieces that no order needs
    ordered: str  # the code on the order line, which may be a product
    spare: bool = False  # they are beyond the order, in case scrap is found after finishing


@dataclass(frozen=True, slots=True)
class Share:
    """The pieces of one item that a heat pours for one delivery."""

    item: str
    quantity: int  # with the three below
    delivery: Delivery | None  # None for pieces that no order needs
    for_scrap: int = 0
    spares: int = 0
    to_fill_mould: int = 0

    @property
    def beyond_order(self) -> int:
        """The pieces that are not expected to ship."""
        return self.for_scrap + self.spares + self.to_fill_mould


class Pegging:
    """The plan may break rules, or be older than the book."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop = shop
        self._heats = sorted(plan.heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace))
        self.batches: dict[str, list[Batch]] = defaultdict(list)  # by code, the first that is ready first
        for batch in sorted([*_on_hand(shop), *_pours(shop, self._heats)], key=lambda batch: batch.ready):
            self.batches[batch.code].append(batch)
        self._left = {code: deque((batch, batch.pieces) for batch in own) for code, own in self.batches.items()}
        self.requirements: dict[DeliveryKey, list[Requirement]] = defaultdict(list)
        self.pegs: list[Peg] = []
        self._peg_orders(plan)
        self.shares = self._shares()  # each heat's pours, split by delivery
        self.unpoured = list(self._unpoured())  # what deliveries still need, and no heat pours
        self._peg_the_rest()

    def after(self, date: dt.date) -> list[Share]:
        """All that is poured for each delivery after the date, or never."""
        later = [share for heat in self._heats if heat.date > date for share in self.shares[heat]]
        return _merged([*later, *self.unpoured])

    def spares(self, key: DeliveryKey) -> Counter[str]:
        """A delivery's spares, by item: those in finishing, and those that are still to be poured."""
        found: Counter[str] = Counter()
        for peg in self.pegs:
            if peg.spare and peg.key == key:
                found[peg.code] += peg.pieces
        return found

    def stand_ins(self, key: DeliveryKey) -> Counter[str]:
        """Pieces for later orders that are ready by a delivery's due date, of the items that late scrap threatens."""
        due = self._shop.deliveries[key].due
        threatened = set()
        found: Counter[str] = Counter()
        for peg in self.pegs:
            if peg.key == key and self._may_fall_short(peg):
                threatened.add(peg.code)
            elif peg.key not in (key, None) and peg.code in threatened and peg.batch and peg.batch.ready <= due:
                found[peg.code] += peg.pieces
        return found

    def _may_fall_short(self, peg: Peg) -> bool:
        """Whether scrap may yet be found among its pieces when they leave finishing."""
        item = self._shop.items.get(peg.code)
        in_stock = peg.batch is not None and peg.batch.in_stock
        return bool(item and item.scrap_percent and self._shop.settings.late_scrap_percent and not in_stock)

    def pour_date(self, batch: Batch) -> dt.date:
        """The working day of a pour, as on its heat sheet."""
        heat = batch.heat
        assert heat
        calendar = self._shop.calendar
        if heat.date not in calendar.period_of or heat.furnace not in self._shop.furnaces:
            return heat.date
        supply = self._shop.furnaces[heat.furnace].supply
        return calendar.working_day(supply, calendar.period_of[heat.date], heat.start_minute)

    def ready_date(self, batch: Batch) -> dt.date:
        """When its pieces should leave finishing. For those in stock, it is the plan's first day."""
        calendar = self._shop.calendar
        if batch.heat is None:
            return batch.ready_date or calendar.days[0]
        days = self._shop.finishing_periods(batch.code) * calendar.period_days
        return calendar.after(batch.heat.date, days) if days else self.pour_date(batch)

    def _peg_orders(self, plan: Plan) -> None:
        """Spares come after all the orders."""
        netting = Netting(self._shop)
        last_served: dict[tuple[str, DeliveryKey], Peg] = {}
        for key, code, quantity in _in_shipping_order(self._shop, plan):
            for requirement in netting.take(code, quantity):
                self.requirements[key].append(requirement)
                for peg in self._served(requirement, key, code):
                    self.pegs.append(peg)
                    last_served[peg.code, key] = peg
        if self._shop.rolling:
            self._peg_spares(last_served)

    def _peg_spares(self, last_served: Mapping[tuple[str, DeliveryKey], Peg]) -> None:
        """A line has the spares set for it. Others guard the item's last line, as each can draw on the next one's."""
        shop = self._shop
        wanted: list[tuple[Peg, int]] = []
        for key, delivery in shop.deliveries.items():
            lines = (line for line in delivery.lines if (line.item, key) in last_served)
            wanted += [(last_served[line.item, key], line.spares) for line in lines if line.spares]
        for peg in {code: peg for (code, _key), peg in last_served.items()}.values():
            if self._may_fall_short(peg):
                wanted.append((peg, sum(batch.pieces for batch in self.batches[peg.code])))
        for peg, spares in wanted:
            taken = self._take(peg.code, spares)
            self.pegs += [replace(peg, pieces=pieces, batch=batch, spare=True) for batch, pieces in taken]

    def _peg_the_rest(self) -> None:
        """Lines that are on hold, or beyond the look-ahead, get what is left on hand. Nothing is poured for them."""
        shop = self._shop
        aside = (line for line in shop.book.orders if line.hold or shop.deliveries[line.order, line.due_date].waits)
        for line in sorted(aside, key=lambda line: (line.hold, line.due_date)):
            self.pegs += self._from_leftovers(line.item, line.quantity, (line.order, line.due_date), line.item)
        for code, left in self._left.items():
            self.pegs += [Peg(code, pieces, batch, None, code) for batch, pieces in left if pieces]

    def _take(self, code: str, wanted: int, poured_too: bool = True) -> Iterator[tuple[Batch, int]]:
        """Up to so many of the pieces that are left, with their batches."""
        left = self._left.get(code, deque())
        while wanted and left and (poured_too or left[0][0].heat is None):
            batch, pieces = left.popleft()
            taken = min(pieces, wanted)
            if taken < pieces:
                left.appendleft((batch, pieces - taken))
            wanted -= taken
            if taken:
                yield batch, taken

    def _served(self, requirement: Requirement, key: DeliveryKey, ordered: str) -> Iterator[Peg]:
        code = requirement.code
        wanted = requirement.quantity
        for batch, pieces in self._take(code, wanted):
            wanted -= pieces
            yield Peg(code, pieces, batch, key, ordered)
        if wanted and code in self._shop.items:  # the units that a product lacks are pegged as its parts
            yield Peg(code, wanted, None, key, ordered)

    def _from_leftovers(self, code: str, wanted: int, key: DeliveryKey, ordered: str) -> Iterator[Peg]:
        for batch, pieces in self._take(code, wanted, poured_too=False):
            wanted -= pieces
            yield Peg(code, pieces, batch, key, ordered)
        for item, count in self._shop.parts.get(code, {}).items():
            yield from self._from_leftovers(item, count * wanted, key, ordered)
        if wanted and code in self._shop.items:
            yield Peg(code, wanted, None, key, ordered)

    def _shares(self) -> dict[Heat, list[Share]]:
        pegs: dict[str, list[Peg]] = defaultdict(list)
        for peg in self.pegs:
            if peg.batch is None or peg.batch.heat:
                pegs[peg.code].append(peg)
        items = self._shop.items.keys() & self.batches.keys()
        splitters = {item: _Splitter(self._shop, item, pegs[item]) for item in items}
        found = {}
        for heat in self._heats:
            shares: list[Share] = []
            for pour in (pour for pour in heat.pours if pour.quantity > 0):
                if splitter := splitters.get(pour.item):
                    shares += splitter.split(pour.quantity)
                else:
                    shares.append(Share(pour.item, pour.quantity, None))
            found[heat] = _merged(shares)
        return found

    def _unpoured(self) -> Iterator[Share]:
        shop = self._shop
        poured = Counter({code: sum(batch.poured for batch in own) for code, own in self.batches.items()})
        good = Counter({code: shop.good_pieces(code, pieces) for code, pieces in (+poured).items()})
        for peg in self.pegs:
            if peg.batch is None and peg.key:
                good[peg.code] += peg.pieces
                missing = shop.pieces_to_pour(peg.code, good[peg.code]) - poured[peg.code]
                if missing > 0:
                    poured[peg.code] += missing
                    yield Share(peg.code, missing, shop.deliveries[peg.key])


class _Splitter:
    """Follows the pours of one item, and adds to the good pieces of each delivery what is poured along with them."""

    def __init__(self, shop: Shop, item: str, pegs: Sequence[Peg]) -> None:
        """`pegs` are those of the item's pieces that are not on hand."""
        self._shop = shop
        self._item = item
        self._pegs: dict[int, list[Peg]] = defaultdict(list)  # by the pieces poured before their batch
        for peg in pegs:
            if peg.batch:
                self._pegs[peg.batch.poured_before].append(peg)
        self._last = next((shop.deliveries[peg.key] for peg in pegs if peg.key), None)
        self._wanted = sum(peg.pieces for peg in pegs)
        self._pegged = 0  # good pieces so far
        self._poured = 0

    def split(self, quantity: int) -> Iterator[Share]:
        """The shares of the next pour."""
        shop = self._shop
        end = self._poured + quantity
        for peg in self._pegs[self._poured]:
            assert peg.key
            self._last = shop.deliveries[peg.key]
            self._pegged += peg.pieces
            pieces = self._up_to(shop.with_scrap(self._item, self._pegged), end)
            yield Share(self._item, pieces, self._last, pieces - peg.pieces, peg.pieces if peg.spare else 0)
        # The last delivery also takes the rest of the allowance for scrap, and the rest of its mould.
        allowed = shop.most_to_pour(self._item, self._pegged)
        enough = shop.with_scrap(self._item, self._pegged) if shop.items[self._item].cavities > 1 else allowed
        if self._pegged < self._wanted:
            allowed = enough = end
        if for_scrap := self._up_to(enough, end):
            yield Share(self._item, for_scrap, self._last, for_scrap=for_scrap)
        if to_fill := self._up_to(allowed, end):
            yield Share(self._item, to_fill, self._last, to_fill_mould=to_fill)
        if rest := self._up_to(end, end):
            yield Share(self._item, rest, None)

    def _up_to(self, poured: int, end: int) -> int:
        """Moves on to so many pieces poured, or to the end of the pour, and gives the pieces passed."""
        pieces = max(0, min(poured, end) - self._poured)
        self._poured += pieces
        return pieces


def _merged(shares: Iterable[Share]) -> list[Share]:
    """One for each item and delivery."""
    found: dict[tuple[str, DeliveryKey | None], Share] = {}
    for share in shares:
        key = share.item, share.delivery.key if share.delivery else None
        if earlier := found.get(key):
            share = replace(
                share,
                quantity=earlier.quantity + share.quantity,
                for_scrap=earlier.for_scrap + share.for_scrap,
                spares=earlier.spares + share.spares,
                to_fill_mould=earlier.to_fill_mould + share.to_fill_mould,
            )
        found[key] = share
    return list(found.values())


def _on_hand(shop: Shop) -> Iterator[Batch]:
    yield from (Batch(code, lots[0], 0) for code, lots in shop.on_hand.items() if lots[0])
    finishing: Counter[tuple[dt.date, str]] = Counter()
    for lot in shop.book.finishing:
        finishing[lot.ready_date, lot.item] += lot.quantity
    for (date, item), pieces in sorted(finishing.items()):
        if ready := shop.calendar.ready_period(date):
            yield Batch(item, pieces, ready, date)


def _pours(shop: Shop, heats: Iterable[Heat]) -> Iterator[Batch]:
    poured: Counter[str] = Counter()
    for heat in heats:
        period = shop.calendar.due_period(heat.date)
        for pour in heat.pours:
            item = pour.item
            if item in shop.items and pour.quantity > 0:
                before = poured[item]
                poured[item] += pour.quantity
                good = shop.good_pieces(item, poured[item]) - shop.good_pieces(item, before)
                yield Batch(item, good, period + shop.finishing_periods(item), None, heat, pour.quantity, before)


def _in_shipping_order(shop: Shop, plan: Plan) -> list[tuple[DeliveryKey, str, int]]:
    """What the plan ships, by date, and then the rest of each line, by due date."""
    left = {
        (key, line.item): line.quantity
        for key, delivery in shop.deliveries.items()
        for line in delivery.lines
        if not delivery.waits
    }
    found = []
    for row in sorted(plan.shipments, key=lambda row: (row.date, row.due_date)):
        key = row.order, row.due_date
        if (pieces := min(row.quantity, left.get((key, row.item), 0))) > 0:
            left[key, row.item] -= pieces
            found.append((key, row.item, pieces))
    rest = [(key, code, pieces) for (key, code), pieces in left.items()]
    return found + sorted(rest, key=lambda line: line[0][1])
