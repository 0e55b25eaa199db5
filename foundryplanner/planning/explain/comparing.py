"""What differs between two plans."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.i18n import _, day_name, ngettext, number, percent
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.plan import Plan, gap
from foundryplanner.model.rules.shop import DeliveryKey

Dates = Mapping[DeliveryKey, dt.date | None]  # None where the delivery is not completed
_NEVER_DAYS = 10_000
_MOST_NAMED = 4


@dataclass(frozen=True, slots=True)
class Move:
    key: DeliveryKey
    before: dt.date | None
    after: dt.date | None

    @property
    def later(self) -> bool:
        return (self.after or dt.date.max) > (self.before or dt.date.max)

    @property
    def was_late(self) -> bool:
        return (self.before or dt.date.max) > self.key[1]

    @property
    def is_late(self) -> bool:
        return (self.after or dt.date.max) > self.key[1]

    @property
    def days(self) -> int:
        """For ranking: losing a date altogether counts as a very long slip."""
        return abs((self.after - self.before).days) if self.after and self.before else _NEVER_DAYS


def moves(before: Dates, after: Dates) -> list[Move]:
    """Of the deliveries in both, those whose date differs; the ones that slip come first."""
    found = [Move(key, date, after[key]) for key, date in before.items() if after.get(key, date) != date]
    return sorted(found, key=lambda move: (not move.later, move.key[1], move.key[0]))


def cost_in_words(extra: float) -> str:
    if abs(extra) < 0.5:
        return _("The cost stays the same.")
    return (_("It costs {cost} more.") if extra > 0 else _("It saves {cost}.")).format(cost=number(abs(extra), 0))


def slips_in_words(found: Iterable[Move]) -> str:
    count = sum(move.later for move in found)
    return ngettext("{count} other delivery slips.", "{count} other deliveries slip.", count).format(count=count)


def effects_in_words(found: Iterable[Move]) -> str:
    """Which orders a change helps, which it makes late, and which it makes later still."""
    found = list(found)
    late = [move for move in found if move.later and move.is_late]
    groups = (
        (_("It helps {orders}."), [move for move in found if not move.later and move.was_late]),
        (_("It makes {orders} late."), [move for move in late if not move.was_late]),
        (_("It makes {orders} later still."), [move for move in late if move.was_late]),
    )
    sentences = [text.format(orders=_named(group)) for text, group in groups if group]
    return " ".join(sentences) or _("It helps no order and makes none late.")


def _named(found: Iterable[Move]) -> str:
    orders = list(dict.fromkeys(move.key[0] for move in found))
    named = ", ".join(orders[:_MOST_NAMED])
    more = len(orders) - _MOST_NAMED
    return _("{orders} and {count} more").format(orders=named, count=number(more)) if more > 0 else named


def heats_in_words(before: Plan, after: Plan, dates: Iterable[dt.date]) -> list[str]:
    """A line for each day. A heat counts as the same if only its time differs."""
    lines = []
    for date in dates:
        old, new = (
            Counter((heat.furnace, heat.alloy, frozenset(heat.pours)) for heat in plan.heats if heat.date == date)
            for plan in (before, after)
        )
        if old == new:
            text = _("{day}: no change.")
        elif not old:
            text = ngettext("{day}: {new} new heat.", "{day}: {new} new heats.", new.total())
        else:
            text = _("{day}: heats unchanged {same}, new or changed {new}, dropped {gone}.")
        counts = {"same": (old & new).total(), "new": (new - old).total(), "gone": max(0, old.total() - new.total())}
        lines.append(text.format(day=day_name(date), **counts))
    return lines


def proof(evaluation: Evaluation | None, lower_bound: float | None, locked: bool = False) -> str:
    share = gap(evaluation.cost.total, lower_bound) if evaluation else None
    if share is None or share >= 1:
        return ""
    rounded_up = percent(share + 0.00049, 1)
    text = _("The best possible") if share < 1e-6 else _("At most {gap} from the best possible").format(gap=rounded_up)
    return _("{proof}, with your locks").format(proof=text) if locked else text
