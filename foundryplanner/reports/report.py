"""A plan with everything that paper and Excel say about it."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from foundryplanner.i18n import _, short_date
from foundryplanner.model.allocation import Allocation, allocate
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.shop import Shop
from foundryplanner.planning.dates.outlook import outlook
from foundryplanner.planning.explain.comparing import Dates, completions
from foundryplanner.planning.explain.reasons import reasons


@dataclass(frozen=True, slots=True)
class Days:
    """The days to print, both ends included."""

    first: dt.date = dt.date.min
    last: dt.date = dt.date.max

    def __contains__(self, date: dt.date) -> bool:
        return self.first <= date <= self.last


ALL_DAYS = Days()


@dataclass(frozen=True, slots=True)
class TimedHeat:
    facts: HeatFacts
    day: dt.date  # the working day whose shift runs it
    start: dt.datetime
    end: dt.datetime
    lines: list[Allocation]

    @property
    def furnace(self) -> str:
        return self.facts.heat.furnace

    @property
    def alloy(self) -> str:
        return self.facts.heat.alloy

    @property
    def changed_from(self) -> str:
        return self.facts.previous_alloy if self.facts.changed else ""


class Report:
    """The plan may break rules, or be older than the book; `warning` then says so."""

    def __init__(self, shop: Shop, plan: Plan, revision: int = 0) -> None:
        self.shop, self.plan, self.revision = shop, plan, revision
        self.evaluation = evaluate(shop, plan)
        self.reasons = reasons(shop, plan, self.evaluation)
        self.warning = "" if self.evaluation.valid else _("This plan breaks a rule. Check it before pouring.")
        allocations = allocate(shop, plan)
        self._heats = [self._timed(facts, allocations[facts.heat]) for facts in self.evaluation.heats]

    @property
    def foundry(self) -> str:
        return self.shop.settings.foundry_name or "FoundryPlanner"

    @cached_property
    def expected(self) -> Dates:
        """When each delivery will be complete, beyond the horizon too unless the plan breaks a rule."""
        return outlook(self.shop, self.plan, Locks()).dates if self.evaluation.valid else completions(self.evaluation)

    def stamp(self) -> str:
        """What tells an old sheet from a new one."""
        now = dt.datetime.now()
        text = _("Revision {revision} · printed {date} {time}")
        return text.format(revision=self.revision, date=short_date(now.date()), time=f"{now:%H:%M}")

    def heats(self, days: Days = ALL_DAYS) -> list[TimedHeat]:
        return [heat for heat in self._heats if heat.day in days]

    def description(self, code: str) -> str:
        return self.shop.items[code].description if code in self.shop.items else ""

    def _timed(self, facts: HeatFacts, lines: list[Allocation]) -> TimedHeat:
        calendar, furnace = self.shop.calendar, self.shop.furnaces[facts.heat.furnace]
        start = calendar.clock(furnace.supply, facts.period, facts.heat.start_minute)
        shift = dt.datetime.combine(start.date(), self.shop.settings.shift_start)
        day = start.date() - dt.timedelta(start < shift)  # a night shift runs past midnight
        known = [line for line in lines if line.item in self.shop.items]
        return TimedHeat(facts, day, start, start + dt.timedelta(minutes=furnace.heat_minutes), known)
