"""What needs the planner's attention today, most pressing first, and where each matter is dealt with."""

import datetime as dt
import enum
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.i18n import _, day_name, ngettext, number, percent
from foundryplanner.model.project import is_quick
from foundryplanner.planning.dates.chance import AT_RISK_BELOW
from foundryplanner.planning.dates.forecast import Forecast
from foundryplanner.planning.views.analysis import Analysis


class Lead(enum.Enum):
    """Where a matter leads."""

    PROBLEMS = enum.auto()
    IMPORT = enum.auto()
    REPLAN = enum.auto()
    MUST_SHIP = enum.auto()
    CLOSE = enum.auto()
    LATE = enum.auto()
    AT_RISK = enum.auto()
    DUE = enum.auto()
    OPTIMISE = enum.auto()
    SET_UP = enum.auto()


@dataclass(frozen=True)
class Matter:
    """A few words for the top line, and the sentences behind them."""

    lead: Lead
    text: str
    explanation: str
    tone: str = "news"  # or "warning" or "bad", as the style sheet has them
    mark: str = ""  # an icon's name


def matters(analysis: Analysis, planning: bool, today: dt.date) -> list[Matter]:
    """`planning` is whether a new plan is on its way."""
    found = list(_obstacles(analysis, planning, today))
    if analysis.forecast and analysis.shop:
        found += _deliveries(analysis.forecast, analysis.shop.calendar.days[0])
    project = analysis.project
    if analysis.forecast and project.plan and is_quick(project.plan) and project.book.orders and not planning:
        found.append(Matter(Lead.OPTIMISE, _("Not optimised yet"), _("A quick plan. Optimise finds a better one.")))
    if analysis.forecast and (doubts := [each for each in analysis.assumed if each.warning]):
        text = doubts[0].warning if len(doubts) == 1 else _("{count} assumptions to check").format(count=len(doubts))
        found.append(Matter(Lead.SET_UP, text, " ".join(each.text for each in doubts), "warning"))
    return found


def notice(analysis: Analysis, planning: bool, today: dt.date) -> str:
    """What most stands in the way of the plan, in full, and any moulds that were made in vain."""
    first = next(_obstacles(analysis, planning, today), None)
    return " ".join(filter(None, (first.explanation if first else "", analysis.moulds_in_vain)))


def _obstacles(analysis: Analysis, planning: bool, today: dt.date) -> Iterator[Matter]:
    """Why the shop cannot work to the plan as it is."""
    project = analysis.project
    if errors := sum(not problem.warning for problem in analysis.problems):
        text = ngettext("The tables have {count} error.", "The tables have {count} errors.", errors)
        text = text.format(count=number(errors))
        yield Matter(Lead.PROBLEMS, text.rstrip("."), text + " " + _("See the list under Tables."), "bad")
        return
    if not project.book.orders:
        text = _("There are no open orders. Import an order book, or type orders under Tables.")
        yield Matter(Lead.IMPORT, _("Import orders…"), text)
        return
    if planning or not (analysis.evaluation and analysis.shop):
        return
    if text := _why_out_of_date(len(analysis.evaluation.violations), project.out_of_date):
        yield Matter(Lead.REPLAN, _("Out of date: plan again"), text + " " + _("Press Quick plan or Optimise."), "bad")
    elif analysis.forecast and (promises := analysis.forecast.broken_promises()):
        sentences = [promises[0], _("Press Optimise, or ask what it would take.")]
        if others := promises[1:]:
            sentences.insert(1, _("The same goes for {count} more.").format(count=number(len(others))))
        text = ngettext("{count} must-ship date missed", "{count} must-ship dates missed", len(promises))
        yield Matter(Lead.MUST_SHIP, text.format(count=number(len(promises))), " ".join(sentences), "bad")
    calendar = analysis.shop.calendar
    if calendar.days_in(0)[-1] < today:
        day = day_name(calendar.days[0])
        text = _("The plan starts on {day}, which is past. Close the day, or change the start date under Tables.")
        yield Matter(Lead.CLOSE, _("Close {day}").format(day=day), text.format(day=day), "warning", "close-day")


def _why_out_of_date(broken: int, out_of_date: bool) -> str:
    if broken:
        text = ngettext(
            "This plan is out of date and breaks {count} rule.",
            "This plan is out of date and breaks {count} rules.",
            broken,
        )
        return text.format(count=number(broken))
    return _("This plan is out of date: the tables have changed since it was made.") if out_of_date else ""


def _deliveries(ahead: Forecast, first_day: dt.date) -> Iterator[Matter]:
    if late := len(ahead.late):
        text = ngettext("{count} late delivery", "{count} late deliveries", late).format(count=number(late))
        explanation = _("Expected after their due date, however far off that is, or impossible to make.")
        yield Matter(Lead.LATE, text, explanation, "bad", "late")
    if at_risk := len(ahead.at_risk):
        text = _("{count} at risk").format(count=number(at_risk))
        explanation = _("Expected on time, but with a chance under {chance}. Orders says what threatens each.")
        yield Matter(Lead.AT_RISK, text, explanation.format(chance=percent(AT_RISK_BELOW)), "warning", "at-risk")
    if due := sum(date <= first_day for _order, date in ahead.deliveries):
        text = _("{count} due today").format(count=number(due))
        yield Matter(Lead.DUE, text, _("Due on the plan's first day, or before it."))
