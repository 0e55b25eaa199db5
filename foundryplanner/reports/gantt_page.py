"""The Gantt on paper: a page for each week of working days, with a lane for each day and furnace."""

import datetime as dt
import math
from collections.abc import Callable, Iterator

from foundryplanner.i18n import _, day_name, long_date, number, percent, short_date
from foundryplanner.model.plan import State
from foundryplanner.model.rules.calendar import minute_of_day
from foundryplanner.reports.canvas import Band, Box, Mark, Style, Text
from foundryplanner.reports.pages import PAD, SMALL, STRONG, Pages
from foundryplanner.reports.report import LATE_MARK, OVERRULED_MARK, RISK_MARK, Days, Report, TimedHeat

_LABELS = 56.0  # the width kept for the furnaces' names
_DAY_HEAD = 38.0  # a day's name, its hours and the gap below it
_KEY = 14.0  # the height of the line that explains the late mark
_ALLOY = Style(7.5, bold=True)


def add_gantt(pages: Pages, report: Report, days: Days) -> None:
    dates = [date for date in report.shop.calendar.days if date in days]
    week = max(5, len(report.shop.settings.working_days))
    if len(dates) <= 7:  # a week with an added Saturday still takes one page
        week = 7
    for first in range(0, len(dates), week):
        _add_week(pages, report, dates[first : first + week])


def _add_week(pages: Pages, report: Report, dates: list[dt.date]) -> None:
    pages.start(_("Gantt"), f"{short_date(dates[0])} – {short_date(dates[-1])}")
    heats = report.heats(Days(dates[0], dates[-1]))
    if not heats:
        pages.add_note(_("No heats are planned."))
        return
    shop = report.shop
    stopped = {row.furnace for date in dates for row in shop.calendar.stops_on(date)}
    furnaces = sorted({heat.furnace for heat in heats} | stopped)
    first = math.floor(min(_hour(heat, heat.start) for heat in heats))
    last = math.ceil(max(_hour(heat, heat.end) for heat in heats))

    def x_of(hour: float) -> float:
        return _LABELS + (hour - first) / (last - first) * (pages.width - _LABELS)

    hours = range(first, last, math.ceil((last - first) / 12))
    axis = Band(11, [Text(x_of(hour), 0, f"{hour % 24:02}:00", SMALL) for hour in hours])
    height = min(46.0, max(12.0, ((pages.body_height - _KEY) / len(dates) - _DAY_HEAD) / len(furnaces)))
    for date in dates:
        lanes = []
        for furnace in furnaces:
            marks: list[Mark] = [
                *_closed(report, furnace, date, range(first, last), x_of, height),
                Box(_LABELS, 0, pages.width - _LABELS, height, line=0.2),
                Text(0, (height - STRONG.leading) / 2, STRONG.wrap(furnace, _LABELS - PAD)[0], STRONG),
            ]
            for heat in heats:
                if (heat.day, heat.furnace) == (date, furnace):
                    marks += _bar(heat, x_of, height, report.mark(heat))
            lanes.append(Band(height, marks))
        title = pages.heading(long_date(date))
        if last > 24:
            night = _("From 00:00 it is {day}").format(day=day_name(date + dt.timedelta(1)))
            title.marks.append(Text(pages.width, 4, night, SMALL, right=True))
        pages.add_block([title, axis], lanes, [title, axis], whole=True)
    used = {report.mark(heat) for heat in heats}
    used |= {OVERRULED_MARK for heat in heats if heat.facts.heat.state is State.OVERRULED}
    meanings = {
        LATE_MARK: _("feeds a late order"),
        RISK_MARK: _("feeds an order at risk"),
        OVERRULED_MARK: _("overruled"),
    }
    if key := "    ".join(f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in used):
        pages.add_block([], [Band(_KEY, [Text(0, 0, key, SMALL)])], [], whole=True)


def _closed(
    report: Report, furnace: str, date: dt.date, hours: range, x_of: Callable[[float], float], height: float
) -> Iterator[Mark]:
    """Breaks and downtime are dark. Downtime has its reason."""
    shop = report.shop
    zero = minute_of_day(shop.settings.shift_start)

    def x_at(minute: float) -> float:
        return x_of(min(max((zero + minute) / 60, hours.start), hours.stop))

    inner = (minute for span in shop.calendar.furnace_hours(furnace, date) for minute in span)
    edges = [x_at(minute) for minute in (-math.inf, *inner, math.inf)]
    for left, right in zip(edges[::2], edges[1::2], strict=True):
        yield Box(left, 0, right - left, height, line=0, shade=0.35)
    for stop, (start, end) in shop.calendar.stops_on(date).items():
        reason = stop.reason or _("stopped")
        width = x_at(end) - x_at(start) - 2 * PAD
        if stop.furnace == furnace and width > 3 * STRONG.leading:
            yield Text(x_at(start) + PAD, (height - STRONG.leading) / 2, STRONG.wrap(reason, width)[0], STRONG)


def _bar(heat: TimedHeat, x_of: Callable[[float], float], height: float, mark: str) -> list[Mark]:
    """Shaded up to its fill level, with a thick left edge at a change of alloy."""
    left = x_of(_hour(heat, heat.start))
    width = x_of(_hour(heat, heat.end)) - left
    level = height * min(1.0, heat.facts.fill)
    marks: list[Mark] = [Box(left, height - level, width, level, line=0, shade=0.15), Box(left, 0, width, height, 0.7)]
    if heat.changed_from:
        marks.append(Box(left, 0, 2, height, line=0, shade=1))
    alloy = mark + heat.alloy
    if heat.facts.heat.state is State.OVERRULED:
        alloy = f"{OVERRULED_MARK} {alloy}"
    lines = ((alloy, _ALLOY), (f"{number(heat.facts.kg, 0)} kg", SMALL), (percent(heat.facts.fill), SMALL))
    for index, (text, style) in enumerate(lines[: int((height - 2) // SMALL.leading)]):
        marks.append(Text(left + PAD + 1, 2 + index * SMALL.leading, style.wrap(text, width - PAD - 2)[0], style))
    return marks


def _hour(heat: TimedHeat, moment: dt.datetime) -> float:
    return (moment - dt.datetime.combine(heat.day, dt.time())) / dt.timedelta(hours=1)
