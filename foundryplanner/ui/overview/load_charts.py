"""The charts of load against capacity, by week."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from foundryplanner.i18n import _, day_name, number, percent
from foundryplanner.planning.views import loads
from foundryplanner.planning.views.loads import Load, Metal, Weeks
from foundryplanner.ui.common.theme import BLUE, SKY
from foundryplanner.ui.overview.series import Series

if TYPE_CHECKING:
    from foundryplanner.ui.overview.charts import Chart

_TIGHT = 0.8  # from this share on, a limit holds the shop back
_MOST_ALLOYS = 10


def load_title(weeks: Weeks, limits: Sequence[Load], whole_book: bool) -> str:
    """Names the bottleneck, which one plan's days are too few to show."""
    if not whole_book:
        return _("Load by week, of this plan alone, as it breaks a rule")
    if not (found := loads.bottleneck(limits)):
        return _("Work due each week, against capacity")
    if found.share >= _TIGHT:
        text = _("The bottleneck: {name}, {share} taken up to {day}.")
    else:
        text = _("No bottleneck. The busiest: {name}, {share} taken up to {day}.")
    last_day = weeks.shop.calendar.days_in(weeks.periods[found.week][-1])[-1]
    verdict = text.format(name=found.name, share=percent(found.share), day=day_name(last_day))
    return _("Work due each week, against capacity") + "\n" + verdict


def draw_loads(chart: "Chart", weeks: Weeks, limits: Sequence[Load]) -> None:
    """A row for each limit and a column for each week."""
    columns = _week_names(weeks)[: len(limits[0].taken)]
    chart.shares([load.name for load in limits], columns, [load.shares for load in limits])


def metal_title(metal: Sequence[Metal]) -> str:
    """Gives the whole order book's total."""
    total = sum(each.planned_kg + each.unplanned_kg for each in metal)
    return _("Metal by the week it must be poured") + "\n" + _("{kg} kg in all.").format(kg=number(total, 0))


def draw_metal(chart: "Chart", weeks: Weeks, metal: Sequence[Metal]) -> None:
    """What is already overdue stands in the first week."""
    planned, unplanned = loads.weekly_metal(weeks, metal)
    capacity = loads.weekly_capacity_kg(weeks)[: len(planned)]
    names = [*_week_names(weeks), _("later")][: len(planned)]
    chart.bars(names, _series(planned, unplanned), top=max(1.0, *capacity))
    chart.limit(_("capacity"), capacity)


def draw_alloys(chart: "Chart", metal: Sequence[Metal]) -> None:
    """The smallest share a bar."""
    rows = list(loads.alloy_kg(metal).items())
    if len(rows) > _MOST_ALLOYS:
        rest = [sum(kg[part] for _alloy, kg in rows[_MOST_ALLOYS - 1 :]) for part in (0, 1)]
        rows[_MOST_ALLOYS - 1 :] = [(_("rest"), rest)]
    chart.rows([alloy for alloy, _kg in rows], _series([kg[0] for _a, kg in rows], [kg[1] for _a, kg in rows]))


def _series(planned: Sequence[float], unplanned: Sequence[float]) -> list[Series]:
    return [Series(_("in this plan"), planned, BLUE), Series(_("still to plan"), unplanned, SKY)]


def _week_names(weeks: Weeks) -> list[str]:
    return [day_name(monday).split(" ", 1)[1] for monday in weeks.mondays]
