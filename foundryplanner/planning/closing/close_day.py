"""Books the first day of a plan and rolls the project on. With cycles, the day is the first cycle."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.project import Project, standing_plan
from foundryplanner.model.project.actuals import Actuals, LineKey
from foundryplanner.model.project.history import HeatRecord
from foundryplanner.model.rules.heats import now_of
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import FinishingLot, MouldsOnHand
from foundryplanner.planning.book.order_lines import balances, lowered
from foundryplanner.planning.closing.charging import charged, materials_left
from foundryplanner.planning.closing.moulding import moulds_of_first_day
from foundryplanner.planning.closing.recording import heat_records, record_of_day
from foundryplanner.planning.closing.tally import Tally, add_up, as_planned
from foundryplanner.planning.closing.track_record import new_chances
from foundryplanner.planning.dates.chance import Chances
from foundryplanner.planning.dates.outlook import Outlook, outlook_of_any


def close_day(project: Project, actuals: Actuals | None = None, keep_days: int = 0) -> Project:
    """The next morning's project, which has no plan yet. Its first `keep_days` days are locked as they stand."""
    shop = checked_shop(project.book)
    plan = project.plan or Plan()
    entered = actuals
    actuals = actuals or as_planned(shop, plan)
    tally = add_up(shop, plan, actuals, project.taken_off)
    if tally.problems:
        raise InputError(tally.problems)
    ahead = outlook_of_any(shop, plan, project.locks)
    heats = charged(shop, project, heat_records(shop, ahead.pegging, actuals))
    moulded = {**moulds_expected(shop, project, ahead), **actuals.moulded}
    # A line that an import has lowered by just what shipped is not lowered again. Any other change is the customer's.
    reflected = {key: pieces for key, pieces in balances(project.taken_off).items() if tally.shipped.get(key) == pieces}
    book = _next_book(shop, heats, tally, Counter(tally.shipped) - Counter(reflected))
    book = replace(book, moulds_on_hand=_moulds_left(shop, moulded, heats), materials=materials_left(shop, heats))
    if any(moulded.values()) and starts_counting_moulds(project):
        book = replace(book, settings=replace(book.settings, count_moulds=True))
    day = replace(record_of_day(shop, project, heats, tally, book), moulds=sum(moulded.values()))
    if project.plan and ahead.evaluation.valid:
        day = replace(day, chances=new_chances(shop, Chances(shop, ahead, project.locks), project.history))
    return replace(
        project,
        book=book,
        plan=None,
        standing=project.plan or standing_plan(project),
        out_of_date=False,
        locks=_next_locks(shop, project, book, keep_days),
        scenarios=tuple(replace(scenario, plan=None) for scenario in project.scenarios),
        history=(*project.history, day),
        taken_off=(),
        melt_notes=tuple(note for note in project.melt_notes if note.date >= book.settings.start_date),
        printed_charges=tuple(each for each in project.printed_charges if each.date >= book.settings.start_date),
        printed=tuple(heat for heat in project.printed if heat.date >= book.settings.start_date),
        entered=None,
        before_close=replace(project, scenarios=(), history=(), before_close=None, entered=entered),
    )


def moulds_expected(shop: Shop, project: Project, ahead: Outlook) -> Counter[str]:
    """The moulds to book: those of the list, and those that were made for heats which then did not run."""
    now = now_of(shop, project.locks)
    unbooked = Counter(dict(now.moulds if now else ())) - Counter(shop.moulds_on_hand)
    return moulds_of_first_day(shop, ahead) | unbooked


def starts_counting_moulds(project: Project) -> bool:
    """The first close that books moulds turns Count moulds on, or each plan would assume them a second time."""
    book = project.book
    booked_before = any(day.moulds for day in project.history)
    return not (book.settings.count_moulds or booked_before) and any(item.moulding_days for item in book.items)


def reopen_day(project: Project) -> Project:
    """Takes the last close back, with every booking and change to the tables made since. What was entered stays."""
    assert project.before_close
    scenarios = tuple(replace(scenario, plan=None) for scenario in project.scenarios)
    return replace(project.before_close, scenarios=scenarios, history=project.history[:-1])


def _next_book(shop: Shop, heats: tuple[HeatRecord, ...], tally: Tally, shipped: Counter[LineKey]) -> Book:
    book = shop.book
    today = shop.calendar.days[0]
    start = shop.calendar.after(shop.calendar.days_in(0)[-1])
    finishing: Counter[tuple[str, dt.date]] = Counter()
    for lot in book.finishing:
        finishing[lot.item, lot.ready_date] += lot.quantity
    for pour in (pour for heat in heats for pour in heat.pours):
        finishing[pour.item, pour.ready_date] += pour.poured - pour.scrap
    stock = tally.stock.copy()
    lots = []
    for (item, ready), pieces in (+finishing).items():
        if ready > start or (ready == start and _busy_until_ready(shop, item)):
            lots.append(FinishingLot(item, pieces, ready))
        elif ready > today:  # the tally holds what was ready today
            stock[item] += pieces
    last_alloy = {heat.furnace: heat.alloy for heat in heats}
    return replace(
        book,
        settings=replace(book.settings, start_date=start),
        orders=lowered(book.orders, shipped),
        items=tuple(replace(item, stock=stock[item.item]) for item in book.items),
        products=tuple(replace(product, stock=stock[product.product]) for product in book.products),
        furnaces=tuple(replace(f, last_alloy=last_alloy.get(f.furnace, f.last_alloy)) for f in book.furnaces),
        finishing=tuple(lots),
    )


def _busy_until_ready(shop: Shop, item: str) -> bool:
    """Whether its pieces still take a flask or an operation on their ready date, which they would not do as stock."""
    periods = shop.finishing_periods(item)
    return any(offset >= periods for limit in limits_of(shop) for offset in limit.usage.get(item, ()))


def _moulds_left(shop: Shop, moulded: Mapping[str, int], heats: tuple[HeatRecord, ...]) -> tuple[MouldsOnHand, ...]:
    """A pour without a booked mould evidently had one."""
    moulds = Counter(shop.moulds_on_hand)
    moulds.update(moulded)
    for pour in (pour for heat in heats for pour in heat.pours):
        moulds[pour.item] -= math.ceil(pour.poured / shop.items[pour.item].cavities)
    return tuple(MouldsOnHand(item, count) for item, count in sorted((+moulds).items()))


def _next_locks(shop: Shop, project: Project, book: Book, keep_days: int) -> Locks:
    """A must-ship date stays for as long as its order is open, also once it has passed."""
    locks = project.locks
    start = book.settings.start_date
    kept_days = shop.calendar.periods[1 : 1 + keep_days] if project.plan else []
    heats = [heat for heat in locks.heats if heat.date >= start and heat.date not in kept_days]
    heats += [heat for heat in (project.plan or Plan()).heats if heat.date in kept_days]
    still_open = {(line.order, line.due_date) for line in book.orders}
    return Locks(
        tuple(heats),
        tuple(sorted({*kept_days, *(date for date in locks.days if date >= start)})),
        tuple(lock for lock in locks.must_ship if (lock.order, lock.due_date) in still_open),
    )
