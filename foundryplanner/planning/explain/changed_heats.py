"""What has become of each heat of a day, told by the numbers on its sheets."""

import datetime as dt
from collections.abc import Iterator

from foundryplanner.i18n import _
from foundryplanner.model.numbering import with_numbers
from foundryplanner.model.plan import Heat, Plan, State, pieces_poured
from foundryplanner.model.rules.shop import Shop


def changed_heats(shop: Shop, before: Plan, after: Plan, date: dt.date) -> Iterator[str]:
    """A sentence for each heat that is lost, dropped, new, changed or at another time."""
    old, new = (_by_number(shop, plan, date) for plan in (before, after))
    for furnace, number in sorted({*old, *new}):
        if change := _change(shop, old.get((furnace, number)), new.get((furnace, number))):
            yield f"{_('{furnace}, heat {number}').format(furnace=furnace, number=number)}: {change}"


def _change(shop: Shop, old: Heat | None, new: Heat | None) -> str:
    if new is None:
        return _("it no longer runs here today.")
    if old is None:
        return _("new, {alloy} at {time}.").format(alloy=new.alloy, time=_time(shop, new))
    if new.state is State.LOST:
        return "" if old.state is State.LOST else _("lost.")
    if pieces_poured([old]) != pieces_poured([new]) or old.alloy != new.alloy:
        if old.start_minute == new.start_minute:
            return _("its pours change.")
        return _("its pours change, and it starts at {time}.").format(time=_time(shop, new))
    if old.start_minute != new.start_minute:
        return _("at {time} instead of {before}.").format(time=_time(shop, new), before=_time(shop, old))
    return ""


def _time(shop: Shop, heat: Heat) -> str:
    calendar = shop.calendar
    start = calendar.clock(shop.furnaces[heat.furnace].supply, calendar.period_of[heat.date], heat.start_minute)
    return f"{start:%H:%M}"


def _by_number(shop: Shop, plan: Plan, date: dt.date) -> dict[tuple[str, int], Heat]:
    heats = (heat for heat in with_numbers(plan.heats) if heat.date == date and heat.furnace in shop.furnaces)
    return {(heat.furnace, heat.number): heat for heat in heats}
