"""The spares that pay: a spare is weighed against the wait of the whole order for a second trip through finishing."""

from dataclasses import dataclass, replace

from foundryplanner.model.cost.chances import chance_of_shortage, knock_out_scrap, late_scrap
from foundryplanner.model.rules.shop import Shop

_MARGIN_DAYS = 4  # by which a line is usually poured before its pour-by day
_LATE_ORDER = 0.5  # late days of a full heat: for being late at all, since a customer counts orders and not kg
_LONE_SPARES = 10  # times the pattern cost, for pouring spares when the rest of the line has been poured
_POURED_FIRST = 0.7  # the share of a long run that is in finishing before its last day
_ROOM = 1.3  # times its own cost: a spare also takes room from the orders behind it
_SECOND_TRIP_DAYS = 2  # from finding the scrap until the moulders can start again


@dataclass(frozen=True)
class Exposure:
    """One line, as late scrap threatens it."""

    item: str
    pieces: int  # good ones that it needs, with those of the item's lines before it
    moulds: int  # still to be poured for all of those
    due: int  # the period by which its pieces must have left finishing
    late_cost: float  # of all that ships with it
    next_due: int | None  # of the item's next line, which would take its spares
    settled: bool  # the planner has set its spares


@dataclass(frozen=True)
class Spares:
    """What is done about one line's late scrap."""

    moulds: int = 0
    chance: float = 0.0  # that the line is short without them, and not with them
    saving: float = 0.0  # the lateness that they are expected to save, less what they cost
    risk: float = 0.0  # the chance that the line is short even so


def spares_that_pay(shop: Shop, line: Exposure) -> Spares:
    """The further moulds whose expected saving is the greatest. Pieces that are in finishing carry their risk too."""
    item = shop.items[line.item]
    scrap = late_scrap(shop, line.item)
    needed = line.pieces - item.stock
    if not shop.rolling or not scrap or needed <= 0:
        return Spares()
    in_finishing = shop.on_hand[line.item].total() - item.stock if line.item in shop.on_hand else 0
    from_a_mould = item.cavities * (1 - knock_out_scrap(shop, line.item))

    def shortage(moulds: int) -> float:
        return chance_of_shortage(in_finishing + round((line.moulds + moulds) * from_a_mould), needed, scrap)

    loss = _loss(shop, line)
    unprotected = shortage(0)
    cost = 0.0 if line.moulds else _LONE_SPARES * shop.pattern_cost(line.item)
    best = Spares(risk=unprotected)
    short = unprotected
    allowed = shop.most_pieces(line.item) // item.cavities - line.moulds
    for moulds in range(1, allowed + 1):
        if line.settled or loss * unprotected - cost <= best.saving:
            break
        left_over = item.cavities * (1 - item.scrap_percent / 100) * (1 - short)
        cost += left_over * _cost_of_a_spare(shop, line, line.moulds + moulds)
        short = shortage(moulds)
        if (saving := loss * (unprotected - short) - cost) > best.saving:
            best = Spares(moulds, unprotected - short, saving, short)
    # The ceiling on spares counts a lot in finishing as all good, so a long run loses spares once part of it is poured.
    lost = round(_POURED_FIRST * line.moulds * scrap)
    return replace(best, risk=shortage(min(best.moulds, allowed - lost)))


def second_trip_periods(shop: Shop, item: str) -> int:
    """From finding a line short until the new pieces leave finishing."""
    row = shop.items[item]
    return shop.calendar.periods_for(_SECOND_TRIP_DAYS + row.moulding_days + row.finishing_days)


def _loss(shop: Shop, line: Exposure) -> float:
    """What it costs to wait for a second trip, rather than for spares that are poured as soon as is useful."""
    periods_for = shop.calendar.periods_for
    finishing = shop.finishing_periods(line.item)
    moulding = periods_for(shop.items[line.item].moulding_days)
    spares_ready = max(moulding + finishing, line.due - periods_for(_MARGIN_DAYS))
    found = shop.ready_period(line.item, line.pieces)
    if found is None:
        found = spares_ready
    second_trip = found + second_trip_periods(shop, line.item)
    waiting = sum(shop.late_factor(line.due, evening) for evening in range(max(line.due, spares_ready), second_trip))
    loss = line.late_cost * waiting + shop.pattern_cost(line.item)
    if line.late_cost and spares_ready <= line.due < second_trip:
        return loss + _LATE_ORDER * shop.late_day_of_a_heat
    return loss


def _cost_of_a_spare(shop: Shop, line: Exposure, moulds: int) -> float:
    """One that a later line will take only waits in stock."""
    cost = _ROOM * shop.piece_cost(line.item)
    pieces = moulds * shop.items[line.item].cavities
    if line.next_due is not None and pieces <= shop.pieces_to_pour(line.item, shop.need[line.item]):
        return min(cost, shop.holding_cost(line.item) * max(1, line.next_due - line.due))
    return cost
