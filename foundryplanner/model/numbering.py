"""The numbers of heats. They count through a furnace's day, and one that was printed stays with its heat."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from foundryplanner.model.plan import Heat, Plan, State, pieces_poured

Sheet = tuple[dt.date, str]  # the heats' date and furnace


def sheets_of(heats: Iterable[Heat]) -> dict[Sheet, list[Heat]]:
    """Each sheet's heats, in time order."""
    found = defaultdict(list)
    for heat in sorted(heats, key=lambda heat: heat.start_minute):
        found[heat.date, heat.furnace].append(heat)
    return dict(found)


def with_numbers(heats: Iterable[Heat]) -> list[Heat]:
    """In time order, each with the number that the evaluator gives it: its own, or else the next."""
    highest: Counter[Sheet] = Counter()
    found = []
    for heat in sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)):
        sheet = heat.date, heat.furnace
        found.append(replace(heat, number=heat.number or highest[sheet] + 1))
        highest[sheet] = max(highest[sheet], found[-1].number)
    return found


def numbered_as(plan: Plan, printed: Iterable[Heat]) -> Plan:
    """Each heat gets the number under which it was printed, and a new heat one that is not on that sheet.

    If no number changes, the plan is the same object.
    """
    on_paper = sheets_of(with_numbers(printed))
    numbers: dict[Heat, int] = {}
    for sheet, heats in sheets_of(plan.heats).items():
        if sheet in on_paper:
            numbers |= _matched(heats, on_paper[sheet])
    if all(heat.number == numbers.get(heat, heat.number) for heat in plan.heats):
        return plan
    return replace(plan, heats=tuple(replace(heat, number=numbers.get(heat, heat.number)) for heat in plan.heats))


def _is_in_place(heat: Heat, old: Heat) -> bool:
    return heat.start_minute == old.start_minute and _pours_the_same(heat, old)


def _has_begun_as(heat: Heat, old: Heat) -> bool:
    """A heat that is lost or late is told by the number that it had when that was reported."""
    return heat.is_fact and heat.number == old.number


def _pours_the_same(heat: Heat, old: Heat) -> bool:
    return heat.alloy == old.alloy and pieces_poured([heat]) == pieces_poured([old])


def _shares_an_item(heat: Heat, old: Heat) -> bool:
    return bool(pieces_poured([heat]) & pieces_poured([old]))


_LIKENESSES: tuple[Callable[[Heat, Heat], bool], ...] = (_has_begun_as, _is_in_place, _pours_the_same, _shares_an_item)


def _matched(heats: Sequence[Heat], printed: Sequence[Heat]) -> dict[Heat, int]:
    """The closest likeness goes first."""
    numbers: dict[Heat, int] = {}
    left = list(printed)
    for is_like in _LIKENESSES:
        for heat in heats:
            if heat not in numbers and (old := next((old for old in left if is_like(heat, old)), None)):
                numbers[heat] = old.number
                left.remove(old)
    highest = max(old.number for old in printed)
    new = [heat for heat in heats if heat not in numbers]
    return numbers | {heat: number for number, heat in enumerate(new, highest + 1)}


def after_printing(printed: Iterable[Heat], plan: Plan, sheets: Iterable[Sheet]) -> tuple[Heat, ...]:
    """The heats that are on paper, once these sheets of the plan have replaced any earlier ones."""
    replaced = set(sheets)
    kept = [heat for heat in printed if (heat.date, heat.furnace) not in replaced]
    return (*kept, *(heat for heat in with_numbers(plan.heats) if (heat.date, heat.furnace) in replaced))


def changed_sheets(plan: Plan, printed: Iterable[Heat]) -> list[Sheet]:
    """Of the days that were printed, the sheets that now read differently, or have gained or lost all their heats."""
    old = sheets_of(printed)
    new = sheets_of(with_numbers(plan.heats))
    days = {date for date, _furnace in old}
    sheets = (sheet for sheet in sorted({*old, *new}) if sheet[0] in days)
    return [sheet for sheet in sheets if not _reads_the_same(new.get(sheet, []), old.get(sheet, []))]


def _reads_the_same(heats: Sequence[Heat], printed: Sequence[Heat]) -> bool:
    """That a heat has been poured is no news to its melter. That it is overruled is."""
    return len(heats) == len(printed) and all(
        _is_in_place(heat, old) and heat.number == old.number and heat.state in (old.state, State.BEGUN, State.POURED)
        for heat, old in zip(heats, printed, strict=True)
    )
