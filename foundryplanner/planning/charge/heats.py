"""The charges of a plan's heats, and the purchase list that follows from them."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from foundryplanner.i18n import _, day_name, language
from foundryplanner.model.book import CHARGE_TABLES, TABLES, Book
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Furnace, Settings
from foundryplanner.planning.charge.balance import Charge, ChargeError, Melt
from foundryplanner.planning.charge.process import apart
from foundryplanner.planning.charge.stock import (
    SHORT,
    Movement,
    Need,
    added_up,
    as_returns,
    gates_kg,
    lacking_text,
    needs,
)
from foundryplanner.planning.charge.week import Answer, Booked, Week, together
from foundryplanner.planning.dates.outlook import Outlook

HeatKey = tuple[dt.date, str, int]  # date, furnace, number
_FREEBOARD = 1.05  # what a furnace holds, as a share of what it pours
_LONGEST_WAIT = 260  # working days


@dataclass(frozen=True, slots=True)
class HeatCharge:
    """A heat's charge, or why it has none."""

    facts: HeatFacts
    charge: Charge | None
    problem: str  # with a charge: the stock that it lacks and its notes, a line for each
    left: dict[str, float]  # the stock once it is charged, which may be below 0


@dataclass(frozen=True)
class Charges:
    """Empty for a shop without Materials."""

    heats: dict[HeatKey, HeatCharge] = field(default_factory=dict)
    needs: list[Need] = field(default_factory=list)
    start: dt.date = dt.date.min  # the plan's first day

    @property
    def dates(self) -> list[dt.date]:
        """The days that have heats."""
        return sorted({date for date, _furnace, _number in self.heats})


def key_of(facts: HeatFacts) -> HeatKey:
    """What the printed sheet calls the heat."""
    return facts.heat.date, facts.heat.furnace, facts.number


def holds_kg(furnace: Furnace) -> float:
    """The most liquid metal that fits in it, which is more than it pours."""
    return max(furnace.capacity_kg, furnace.holds_kg or _FREEBOARD * furnace.capacity_kg)


def melt_of(furnace: Furnace, alloy: str, poured_kg: float) -> Melt:
    """A wash pours nothing, and melts the furnace's minimum charge, or else a full one."""
    return Melt(alloy, poured_kg or furnace.min_charge_kg or furnace.capacity_kg, capacity_kg=holds_kg(furnace))


def charges_of(shop: Shop, heats: Iterable[HeatFacts], ahead: Outlook | None = None, here: bool = False) -> Charges:
    """For the evaluator's heats. With the plan's outlook, the purchase list covers the whole order book.

    It waits for the solver's process, so the window calls it from a thread. With `here` it starts no process.
    """
    book = shop.book
    if not book.materials:
        return Charges()
    charged = list(heats)
    beyond = [facts for facts in ahead.evaluation.heats if facts.period >= shop.horizon] if ahead else []
    booked = tuple(_booked(shop, [*charged, *beyond]))
    start = shop.calendar.days[0]
    arrivals = {row.material: shop.calendar.after(start, row.lead_days) for row in book.materials if row.lead_days}
    later = _postponed(shop, ahead, beyond, booked[len(charged) :]) if ahead else ()
    week = Week(booked[: len(charged)], later, tuple(arrivals.items()))
    answer = solved(book, week, here)
    taken = [result.portions if isinstance(result, Charge) else () for result in answer.charges]
    moved = zip((*week.heats, *later), [*taken, *answer.later], strict=False)
    lines = needs(book, (Movement(heat.date, own, heat.returned) for heat, own in moved))
    found = {}
    left = {heat.date: {line.material: line.left[heat.date] for line in lines if line.left} for heat in week.heats}
    for facts, result, portions in reversed(list(zip(charged, answer.charges, taken, strict=True))):
        date = facts.heat.date
        after = left[date]
        taking = added_up(portions)
        left[date] = {name: kg + taking.get(name, 0.0) for name, kg in after.items()}
        if isinstance(result, Charge):
            short = {name: min(kg, -after.get(name, 0.0)) for name, kg in taking.items()}
            problem = "\n".join(filter(None, (lacking_text(short), *_too_late(short, arrivals, date), *result.notes)))
            found[key_of(facts)] = HeatCharge(facts, result, problem, after)
        else:
            found[key_of(facts)] = HeatCharge(facts, None, result, after)
    return Charges(dict(reversed(found.items())), [_with_order_date(shop, line) for line in lines], start)


def _postponed(shop: Shop, ahead: Outlook, heats: Sequence[HeatFacts], booked: Sequence[Booked]) -> tuple[Booked, ...]:
    """The outlook pours as soon as it can, but no plan pours an order before that comes into its view.

    A heat waits no longer than any after it, so that they keep their order and still fit the furnaces.
    """
    calendar = shop.calendar
    in_view = shop.settings.horizon_days + shop.settings.lookahead_days
    wait = _LONGEST_WAIT
    found = []
    for facts, heat in zip(reversed(heats), reversed(booked), strict=True):
        for share in ahead.pegging.shares[facts.heat]:
            if share.delivery:
                pour_by = calendar.day_number(share.delivery.key[1]) - shop.items[share.item].finishing_days
                wait = min(wait, pour_by - in_view - calendar.day_number(heat.date))
        found.append(replace(heat, date=calendar.after(heat.date, wait)) if wait > 0 else heat)
    return tuple(reversed(found))


def _too_late(short: Mapping[str, float], arrivals: Mapping[str, dt.date], date: dt.date) -> Iterator[str]:
    text = _("{material} cannot arrive before {date}, and nothing in stock replaces it. Hurry it, or move the heat.")
    for material, arrival in arrivals.items():
        if arrival > date and short.get(material, 0.0) > SHORT:
            yield text.format(material=material, date=day_name(arrival))


def _with_order_date(shop: Shop, need: Need) -> Need:
    if need.runs_out is None:
        return need
    lead_days = next(row.lead_days for row in shop.book.materials if row.material == need.material)
    return replace(need, order_by=shop.calendar.after(need.runs_out, -lead_days))


def charge_tables(book: Book) -> Book:
    """All that the solver's process needs of the book."""
    tables = Book(Settings(dt.date.min))
    for table in (TABLES[name] for name in CHARGE_TABLES):
        tables = tables.with_rows(table, book.rows(table))
    return tables


def solved(book: Book, week: Week, here: bool = False) -> Answer:
    """A fault of the solver becomes each heat's reason, so that the sheets are still printed and the day closed."""
    try:
        return _remembered(charge_tables(book), week, here, language()) if week.heats or week.later else Answer()
    except (ChargeError, OSError) as error:
        return Answer([str(error)] * len(week.heats))


@lru_cache(maxsize=4)
def _remembered(tables: Book, week: Week, here: bool, _language: str) -> Answer:
    return together(tables, week) if here else apart(together, tables, week)


def _booked(shop: Shop, heats: Iterable[HeatFacts]) -> Iterator[Booked]:
    """The heat before the plan's first is taken to have been a full one."""
    last_kg = {name: furnace.capacity_kg for name, furnace in shop.furnaces.items()}
    gates_of = {code: gates_kg(shop.book, item) for code, item in shop.items.items()}
    for facts in heats:
        heat = facts.heat
        melt = melt_of(shop.furnaces[heat.furnace], heat.alloy, facts.kg)
        gates = sum(gates_of.get(pour.item, 0.0) * pour.quantity for pour in heat.pours)
        yield Booked(
            heat.date,
            melt,
            as_returns(shop.book, heat.alloy, gates if facts.kg else melt.kg),
            heat.furnace,
            is_wash=not facts.kg,
            heel_of=facts.previous_alloy,
            heel_kg=last_kg[heat.furnace] * shop.settings.heel_percent / 100,
        )
        last_kg[heat.furnace] = melt.kg
