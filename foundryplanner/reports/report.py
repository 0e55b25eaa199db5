"""A plan with everything that paper and Excel say about it."""

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from foundryplanner.i18n import _, day_name, short_date
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.evaluation.accepting import overruled_limits
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.numbering import Sheet
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Locks, Plan, State
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.charge.heats import charges_of
from foundryplanner.planning.dates.forecast import Forecast, forecast


@dataclass(frozen=True, slots=True)
class Days:
    """The days to print, both ends included."""

    first: dt.date = dt.date.min
    last: dt.date = dt.date.max

    def __contains__(self, date: dt.date) -> bool:
        return self.first <= date <= self.last


ALL_DAYS = Days()
LATE_MARK = "▲"
RISK_MARK = "△"
OVERRULED_MARK = "!"


@dataclass(frozen=True, slots=True)
class TimedHeat:
    facts: HeatFacts
    day: dt.date  # the working day whose shift runs it
    start: dt.datetime
    end: dt.datetime
    lines: list[Share]

    @property
    def furnace(self) -> str:
        return self.facts.heat.furnace

    @property
    def alloy(self) -> str:
        return self.facts.heat.alloy

    @property
    def changed_from(self) -> str:
        return self.facts.previous_alloy if self.facts.changed else ""

    def clock(self, moment: dt.datetime) -> str:
        """The time, with its date where that is after midnight."""
        return f"{moment:%H:%M}" if moment.date() == self.day else f"{day_name(moment.date())} {moment:%H:%M}"


class Report:
    """The plan may break rules, or be older than the book; `warning` then says so."""

    def __init__(
        self,
        shop: Shop,
        plan: Plan,
        revision: int = 0,
        locks: Locks | None = None,
        ahead: Forecast | None = None,
        project: Project | None = None,
    ) -> None:
        """`ahead` is the plan's forecast, if the caller has it already. The `project` gives the history."""
        self.project = project or Project(shop.book)
        self.shop = shop
        self.plan = plan
        self.revision = revision
        self.forecast = ahead or forecast(shop, plan, locks or Locks())
        self.expected = self.forecast.deliveries
        self.evaluation = evaluate(shop, plan)
        self.warning = "" if self.evaluation.valid else _("This plan breaks a rule. Check it before pouring.")
        self.charges = charges_of(shop, self.evaluation.heats, self.forecast.outlook)
        self._heats = list(self._timed_heats())

    @property
    def foundry(self) -> str:
        return self.shop.settings.foundry_name or "FoundryPlanner"

    def stamp(self) -> str:
        """What tells an old sheet from a new one."""
        now = dt.datetime.now()
        text = _("Revision {revision} · printed {date} {time}")
        return text.format(revision=self.revision, date=short_date(now.date()), time=f"{now:%H:%M}")

    def heats(self, days: Days = ALL_DAYS, sheets: Collection[Sheet] | None = None) -> list[TimedHeat]:
        """Those of these days, and if `sheets` are named only those on them."""
        heats = [heat for heat in self._heats if heat.day in days]
        return [heat for heat in heats if sheets is None or (heat.facts.heat.date, heat.furnace) in sheets]

    def mark(self, heat: TimedHeat) -> str:
        """The sign of a heat that feeds a late order, or else one at risk. Empty for any other."""
        keys = {line.delivery.key for line in heat.lines if line.delivery}
        if keys & self.forecast.late:
            return LATE_MARK
        return RISK_MARK if keys & self.forecast.at_risk else ""

    def notice(self, heat: TimedHeat) -> list[str]:
        """What the melter must know of a heat that is overruled or lost."""
        planned = heat.facts.heat
        if planned.state is State.LOST:
            return [_("LOST: nothing was poured, and its moulds wait for another heat.")]
        if planned.state is State.POURED:
            return [_("POURED: do not melt this heat again.")]
        if planned.is_overruled:
            return [_("OVERRULED by the planner"), *overruled_limits(self.shop, self.evaluation, planned)]
        return []

    def description(self, code: str) -> str:
        return self.shop.items[code].description if code in self.shop.items else ""

    def _timed_heats(self) -> Iterator[TimedHeat]:
        shop = self.shop
        shares = self.forecast.outlook.pegging.shares
        for facts in self.evaluation.heats:
            heat = facts.heat
            furnace = shop.furnaces[heat.furnace]
            start = shop.calendar.clock(furnace.supply, facts.period, heat.start_minute)
            yield TimedHeat(
                facts,
                day=shop.calendar.working_day(furnace.supply, facts.period, heat.start_minute),
                start=start,
                end=start + dt.timedelta(minutes=furnace.heat_minutes),
                lines=[line for line in shares[heat] if line.item in shop.items],
            )
