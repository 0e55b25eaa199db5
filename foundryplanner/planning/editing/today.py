"""The day as it happens: heats that are poured, late or lost, and the time from which the rest is planned."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.numbering import after_printing, sheets_of, with_numbers
from foundryplanner.model.plan import Heat, Locks, Now, Plan, State, pieces_poured
from foundryplanner.model.project import Project
from foundryplanner.model.rules.heats import free_after, now_of
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.editing.timing import lane_of, timed
from foundryplanner.solver.problem.dispatch import reshipped


@dataclass(frozen=True, slots=True)
class News:
    """What the melt shop says about one of today's heats."""

    state: State  # PLANNED if it has not begun
    minutes_late: float = 0.0


def todays_heats(shop: Shop, plan: Plan) -> list[Heat]:
    """In time order, with their numbers. With cycles, the day is the first cycle."""
    today = shop.calendar.periods[0]
    return [heat for heat in with_numbers(plan.heats) if heat.date == today and heat.furnace in shop.furnaces]


def clock_of(shop: Shop, heat: Heat) -> tuple[dt.datetime, dt.datetime]:
    """When one of today's heats starts and ends."""
    furnace = shop.furnaces[heat.furnace]
    start = shop.calendar.clock(furnace.supply, 0, heat.start_minute)
    return start, start + dt.timedelta(minutes=furnace.heat_minutes)


def expected_state(shop: Shop, heat: Heat, moment: dt.datetime) -> State:
    """What has become of one of today's heats by that moment, if nobody says otherwise."""
    if heat.state in (State.POURED, State.LOST):
        return heat.state
    start, end = clock_of(shop, heat)
    if end <= moment:
        return State.POURED
    return State.BEGUN if start < moment or heat.is_fact else State.PLANNED


def likely_states(shop: Shop, delays: Mapping[Heat, float], moment: dt.datetime) -> list[State]:
    """The same for all of today's heats, of which some are so many minutes late and hold up those after them."""
    found = []
    for heat, late in _facts(shop, {heat: News(State.BEGUN, minutes) for heat, minutes in delays.items()}).items():
        state = _despite_stops(shop, replace(late, state=heat.state), moment)
        if state is State.PLANNED and delays[heat] and expected_state(shop, heat, moment) is not State.PLANNED:
            state = State.BEGUN
        found.append(state)
    return found


def _despite_stops(shop: Shop, heat: Heat, moment: dt.datetime) -> State:
    """A heat that its furnace's stop caught is lost, and one that was to start during the stop has not begun."""
    state = expected_state(shop, heat, moment)
    if state is State.PLANNED or heat.state in (State.POURED, State.LOST):
        return state
    day = shop.calendar.working_day(shop.furnaces[heat.furnace].supply, 0, heat.start_minute)
    zero = dt.datetime.combine(day, shop.settings.shift_start)
    start, end = ((each - zero) / dt.timedelta(minutes=1) for each in clock_of(shop, heat))
    for stop, (stops, restarts) in shop.calendar.stops_on(day).items():
        if stop.furnace == heat.furnace and stops < end and restarts > start:
            return State.LOST if stops > start else State.PLANNED
    return state


def ticked(project: Project, heat: Heat, poured: bool) -> Project:
    """Ticks a heat off as poured, or takes the tick back. The plan is otherwise the same, and is the standing one."""
    assert project.plan
    number = next(each.number for each in with_numbers(project.plan.heats) if each == heat)
    new = replace(heat.in_state(State.POURED if poured else State.PLANNED), number=number)
    locks = project.locks
    stays_locked = new.is_accepted or heat.date in locks.days or locks.now is not None
    locked = [each for each in locks.heats if each != heat]
    if stays_locked:
        locked.append(new)
    plan = replace(project.plan, heats=tuple(new if each == heat else each for each in project.plan.heats))
    if not poured:
        plan = replace(plan, lower_bound=None)
    printed = _on_the_floor(project, heat.date)
    return replace(project, plan=plan, standing=plan, locks=replace(locks, heats=tuple(locked)), printed=printed)


def _on_the_floor(project: Project, today: dt.date) -> tuple[Heat, ...]:
    """A shop that is melting has sheets, even if they were not printed from here."""
    assert project.plan
    if any(heat.date == today for heat in project.printed):
        return project.printed
    sheets = [sheet for sheet in sheets_of(project.plan.heats) if sheet[0] == today]
    return after_printing(project.printed, project.plan, sheets)


def as_of(project: Project, shop: Shop, moment: dt.datetime, news: Mapping[Heat, News] | None = None) -> Project:
    """The project from which to plan the rest of the day. A heat without `news` went as expected.

    What has begun is locked. Today's other heats start no sooner than they now can, and go if that is too late.
    """
    assert project.plan
    today = shop.calendar.periods[0]
    old = todays_heats(shop, project.plan)
    told = {heat: (news or {}).get(heat, News(expected_state(shop, heat, moment))) for heat in old}
    facts = _facts(shop, told)
    waiting = [_waiting(heat, news.minutes_late) for heat, news in told.items() if heat not in facts]
    locks = replace(
        project.locks,
        heats=(*(heat for heat in project.locks.heats if heat.date != today), *facts.values()),
        days=tuple(date for date in project.locks.days if date != today),
        now=Now(today, moment, _moulds_that_exist(shop, project)),
    )
    rest = _still_possible(shop, locks, waiting)
    is_day_locked = today in project.locks.days
    held = [heat for heat in rest if heat.is_accepted or (heat in project.locks.heats and not is_day_locked)]
    delayed = {(heat.furnace, heat.number) for heat, news in told.items() if news.minutes_late}
    held += [heat for heat in rest if (heat.furnace, heat.number) in delayed]  # or a new plan would start it sooner
    locks = replace(locks, heats=(*locks.heats, *held))
    later = (heat for heat in project.plan.heats if heat.date != today)
    plan = reshipped(shop, (*facts.values(), *rest, *later), locks, project.plan)
    return replace(project, plan=plan, standing=plan, locks=locks, printed=_on_the_floor(project, today))


def _waiting(heat: Heat, minutes_late: float) -> Heat:
    return replace(heat.in_state(State.PLANNED), start_minute=heat.start_minute + minutes_late)


def _facts(shop: Shop, told: Mapping[Heat, News]) -> dict[Heat, Heat]:
    """The heats that have begun, as they turned out. One that is late holds up the next on its supply."""
    found: dict[Heat, Heat] = {}
    last: dict[str, Heat] = {}
    for heat, news in told.items():
        if news.state is State.PLANNED:
            continue
        furnace = shop.furnaces[heat.furnace]
        start = heat.start_minute + news.minutes_late
        if before := last.get(furnace.supply):
            start = max(start, free_after(shop, before.start_minute, shop.furnaces[before.furnace], furnace))
        pours = () if news.state is State.LOST else heat.pours
        found[heat] = last[furnace.supply] = replace(heat.in_state(news.state), start_minute=start, pours=pours)
    return found


def _still_possible(shop: Shop, locks: Locks, waiting: Iterable[Heat]) -> list[Heat]:
    """Each of today's heats that has yet to begin, at the first time from its own on at which it can run."""
    found: list[Heat] = []
    for heat in waiting:
        placed = [each for each in (*locks.heats, *found) if lane_of(shop, each) == lane_of(shop, heat)]
        moved = timed(shop, replace(locks, heats=tuple(placed)), [*placed, heat], sooner=False)[heat]
        if moved != heat:  # the planner has not agreed to more overtime
            moved = replace(moved, state=State.PLANNED)
        faults = evaluate(shop, Plan((*placed, moved))).violations
        if not any(fault.heat == moved and fault.rule in (Rule.TIME, Rule.DOWNTIME) for fault in faults):
            found.append(moved)
    return found


def _moulds_that_exist(shop: Shop, project: Project) -> tuple[tuple[str, int], ...]:
    """Those on hand. Where moulds are not counted, also those that the morning's plan took to have been made."""
    assert project.plan
    if now := now_of(shop, project.locks):
        return now.moulds
    moulds: Counter[str] = Counter()
    for heat in () if shop.settings.count_moulds else project.plan.heats:
        period = shop.calendar.period_of.get(heat.date, math.inf)
        for code, pieces in pieces_poured([heat]).items():
            item = shop.items.get(code)
            if item and period < shop.calendar.periods_within(item.moulding_days):
                moulds[code] += math.ceil(pieces / item.cavities)
    return tuple(sorted((moulds | Counter(shop.moulds_on_hand)).items()))
