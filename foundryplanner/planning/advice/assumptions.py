"""What a plan takes for granted because the shop has not said otherwise."""

import enum
from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.i18n import _, day_name, ngettext, number
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.book.plant import USUAL_MINUTES, is_guessed
from foundryplanner.planning.charge.changeovers import doubtful_pairs
from foundryplanner.planning.closing.moulding import moulding_list
from foundryplanner.planning.dates.outlook import Outlook


class Topic(enum.Enum):
    """The question of the set-up that settles an assumption."""

    FURNACES = enum.auto()
    HOURS = enum.auto()
    MOULDS = enum.auto()
    FINISHING = enum.auto()
    ALLOYS = enum.auto()
    IN_PROGRESS = enum.auto()


@dataclass(frozen=True, slots=True)
class Assumption:
    """One thing that is taken for granted, in the planner's language."""

    topic: Topic
    text: str  # whole sentences
    warning: str = ""  # a few words for the top line, where the shop may well be unable to follow this very plan


def assumptions(shop: Shop, ahead: Outlook | None = None) -> list[Assumption]:
    """In the order of the set-up's questions. With a plan's outlook, they say what that plan makes of each."""
    return [
        *_furnaces(shop),
        *_hours(shop),
        *_moulds(shop),
        *_finishing(shop),
        *_alloys(shop, ahead),
        *_in_progress(shop, ahead),
    ]


def _furnaces(shop: Shop) -> Iterator[Assumption]:
    for furnace in filter(is_guessed, shop.book.furnaces):
        text = _("The furnace is a guess: {kg} kg in a heat of {minutes} minutes.")
        text = text.format(kg=number(furnace.capacity_kg), minutes=number(furnace.heat_minutes))
        yield Assumption(Topic.FURNACES, text, _("The furnace is a guess"))
    if not any(furnace.min_charge_kg for furnace in shop.book.furnaces):
        yield Assumption(Topic.FURNACES, _("A heat may be as small as one casting."))


def _hours(shop: Shop) -> Iterator[Assumption]:
    book = shop.book
    if not book.shifts and all(row.minutes_per_day == USUAL_MINUTES for row in book.supplies):
        text = _("Melting runs for eight hours from {time}, without a break.")
        yield Assumption(Topic.HOURS, text.format(time=f"{book.settings.shift_start:%H:%M}"))
    if not any((row.to_date or row.date) >= book.settings.start_date for row in book.holidays):
        yield Assumption(Topic.HOURS, _("No holiday lies ahead."))


def _moulds(shop: Shop) -> Iterator[Assumption]:
    book = shop.book
    if book.settings.moulds_per_day is None and not any(step.offset_days < 0 for step in book.routings):
        yield Assumption(Topic.MOULDS, _("The moulders can make any number of moulds a day."))
    if not any(item.moulding_days for item in book.items):
        yield Assumption(Topic.MOULDS, _("A mould can be poured on the day on which it is made."))
    if not book.flasks:
        yield Assumption(Topic.MOULDS, _("There are always enough flasks."))
    elif count := sum(not item.flask for item in book.items):
        text = ngettext("{count} item takes no flask.", "{count} items take no flask.", count)
        yield Assumption(Topic.MOULDS, text.format(count=number(count)))


def _finishing(shop: Shop) -> Iterator[Assumption]:
    if not any(item.finishing_days for item in shop.book.items):
        yield Assumption(Topic.FINISHING, _("A casting can ship on the day on which it is poured."))
    if not any(item.scrap_percent for item in shop.book.items):
        yield Assumption(Topic.FINISHING, _("No casting is scrapped, so no spares are poured."))


def _alloys(shop: Shop, ahead: Outlook | None) -> Iterator[Assumption]:
    book = shop.book
    free = [change for change in _changes(shop, ahead) if not shop.changeover_cost(*change)]
    doubtful = doubtful_pairs(book)
    planned = [(before, after) for _furnace, before, after in free if (before, after) in doubtful]
    if doubtful:
        before, after = (planned or doubtful)[0]
        pair = {"before": before, "after": after}
        text = _("{after} may be melted straight after {before}, with no wash, although that is likely to spoil it.")
        sentences = [text.format(**pair)]
        if others := len(doubtful) - 1:
            sentences.append(_("Other such pairs: {count}.").format(count=number(others)))
        warning = _("{after} follows {before} with no wash").format(**pair) if planned else ""
        yield Assumption(Topic.ALLOYS, " ".join(sentences), warning)
    is_priced = any(row.setup_cost or row.setup_loss_kg for row in book.alloys)
    if len(book.alloys) > 1 and not is_priced and not any(row.cost for row in book.changeovers):
        warning = _("Any alloy follows any other") if free and not planned and not book.changeovers else ""
        yield Assumption(Topic.ALLOYS, _("A change of alloy costs nothing."), warning)


def _changes(shop: Shop, ahead: Outlook | None) -> Iterator[tuple[str, str, str]]:
    """The plan's changes of alloy in time order: the furnace, the alloy before and the alloy after."""
    last = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
    for heat in (facts.heat for facts in ahead.evaluation.heats) if ahead else ():
        before = last.get(heat.furnace)
        if before and before != heat.alloy and heat.alloy in shop.alloys and heat.date in shop.calendar.period_of:
            yield heat.furnace, before, heat.alloy
        last[heat.furnace] = heat.alloy


def _in_progress(shop: Shop, ahead: Outlook | None) -> Iterator[Assumption]:
    book = shop.book
    if ahead and not book.settings.count_moulds:
        rows = [row for row in moulding_list(shop, ahead) if row.date < shop.calendar.days[0]]
        if count := sum(row.moulds for row in rows):
            facts = {"count": number(count), "day": day_name(rows[-1].date)}
            text = ngettext(
                "The plan pours {count} mould that it takes to have been made by {day}.",
                "The plan pours {count} moulds that it takes to have been made by {day}.",
                count,
            )
            warning = ngettext("Assumes {count} mould is made", "Assumes {count} moulds are made", count)
            yield Assumption(Topic.IN_PROGRESS, text.format(**facts), warning.format(**facts))
    elif not book.settings.count_moulds and any(item.moulding_days for item in book.items):
        yield Assumption(Topic.IN_PROGRESS, _("Whichever moulds the first day needs have been made already."))
    if not book.finishing and any(item.finishing_days for item in book.items):
        yield Assumption(
            Topic.IN_PROGRESS, _("Nothing is in finishing, so every piece on order is still to be poured.")
        )
