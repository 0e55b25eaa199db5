"""What-if copies of the plan: the usual changes, solving and adopting one, and the capacity sweep."""

import datetime as dt
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from foundryplanner.model.book import Book
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.row_edits import apply_edits, edits_between
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import CalendarDay
from foundryplanner.model.validation import checked_shop
from foundryplanner.solver.job import Options
from foundryplanner.solver.run import Result, solve

SWEEP = (0.6, 0.8, 1.0, 1.2, 1.4, 1.7, 2.0)  # shares of today's melting time


def book_of(project: Project, scenario: Scenario) -> Book:
    return apply_edits(project.book, scenario.edits)


def with_book(project: Project, scenario: Scenario, book: Book) -> Scenario:
    return replace(scenario, edits=edits_between(project.book, book), plan=None)


def solve_scenario(project: Project, scenario: Scenario, options: Options, stop: threading.Event) -> Result:
    shop, options = checked_shop(book_of(project, scenario)), replace(options, method=scenario.method)
    return solve(shop, options, locks=project.locks, start=scenario.plan or project.plan, stop=stop)


def adopted(project: Project, scenario: Scenario) -> Project:
    """The scenario's tables and plan become the project's, and the scenario goes."""
    others = tuple(each for each in project.scenarios if each is not scenario)
    return replace(project, book=book_of(project, scenario), plan=scenario.plan, scenarios=others)


def with_second_furnace(book: Book, like: str, own_supply: bool) -> Book:
    furnace = next(each for each in book.furnaces if each.furnace == like)
    furnace = replace(furnace, furnace=_unused(like, {each.furnace for each in book.furnaces}), last_alloy="")
    if own_supply:
        supply = next(each for each in book.supplies if each.supply == furnace.supply)
        name = _unused(supply.supply, {each.supply for each in book.supplies})
        days = [replace(day, supply=name) for day in book.calendar if day.supply == supply.supply]
        book = replace(book, supplies=(*book.supplies, replace(supply, supply=name)), calendar=(*book.calendar, *days))
        furnace = replace(furnace, supply=name)
    return replace(book, furnaces=(*book.furnaces, furnace))


def _unused(name: str, taken: set[str]) -> str:
    return next(new for n in range(2, len(taken) + 3) if (new := f"{name} ({n})") not in taken)


def with_more_heats(book: Book, furnace: str, heats: int) -> Book:
    """Lengthens the shift of the furnace's supply by so many of its heats."""
    row = next(each for each in book.furnaces if each.furnace == furnace)
    supplies = (
        replace(
            supply,
            minutes_per_day=max(0.0, supply.minutes_per_day + heats * row.heat_minutes),
            max_heats=supply.max_heats and max(0, supply.max_heats + heats),
        )
        if supply.supply == row.supply
        else supply
        for supply in book.supplies
    )
    return replace(book, supplies=tuple(supplies))


def with_minutes(book: Book, dates: list[dt.date], minutes: dict[str, float | None]) -> Book:
    """Sets each supply's melting time on these dates. None makes it the usual again."""
    kept = (day for day in book.calendar if not (day.date in dates and day.supply in minutes))
    new = (CalendarDay(date, name, time) for date in dates for name, time in minutes.items() if time is not None)
    return replace(book, calendar=(*kept, *new))


def with_extra_day(book: Book, date: dt.date) -> Book:
    """Works a day off. If that is within the plan, the plan gains a day, so that it still ends when it did."""
    calendar = Shop(book).calendar
    if not calendar.is_working(date) and book.settings.start_date <= date:
        inside = date < calendar.after(calendar.days[-1])
        book = replace(book, settings=replace(book.settings, horizon_days=book.settings.horizon_days + inside))
    return with_minutes(book, [date], {supply.supply: supply.minutes_per_day for supply in book.supplies})


def with_breakdown(book: Book, supply: str, first: dt.date, days: int) -> Book:
    calendar = Shop(book).calendar
    first = calendar.after(first - dt.timedelta(1))
    return with_minutes(book, [calendar.after(first, n) for n in range(days)], {supply: 0.0})


@dataclass(frozen=True)
class SweepPoint:
    share: float
    evaluation: Evaluation


def sweep(book: Book, options: Options, stop: threading.Event) -> Iterator[SweepPoint]:
    """Plans the book, without locks, at each share of its melting time. Each plan starts from the one before."""
    plan = None
    for share in SWEEP:
        supplies = (
            replace(s, minutes_per_day=s.minutes_per_day * share, max_heats=s.max_heats and round(s.max_heats * share))
            for s in book.supplies
        )
        days = (replace(day, minutes=day.minutes * share) for day in book.calendar)
        result = solve(
            Shop(replace(book, supplies=tuple(supplies), calendar=tuple(days))), options, start=plan, stop=stop
        )
        if stop.is_set():
            return
        plan = result.plan
        yield SweepPoint(share, result.evaluation)
