"""What the Orders page knows of each delivery, and the choices that narrow its list."""

import datetime as dt
import enum
from collections import defaultdict
from dataclasses import dataclass, field

from foundryplanner.i18n import N_, _, ngettext, short_date
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.closing.whereabouts import Stage, TrackedLine
from foundryplanner.planning.dates.chance import Sureness
from foundryplanner.planning.dates.forecast import Expectation
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.closing.bookings import tracked_lines

Key = tuple[str, dt.date | None]  # the order and its due date; pieces that no order needs have neither


class Show(enum.StrEnum):
    """Which deliveries to list; `_(show)` names one."""

    ALL = N_("All")
    LATE = N_("Late")
    AT_RISK = N_("At risk")
    DUE = N_("Due today")
    UNPLANNED = N_("Unplanned")
    ON_HOLD = N_("On hold")
    SHIPPED = N_("Shipped")


@dataclass
class Entry:
    """One delivery, open or shipped."""

    key: Key
    customer: str = ""
    lines: list[OrderLine] = field(default_factory=list)  # those that are still open
    tracked: list[TrackedLine] = field(default_factory=list)
    expected: Expectation | None = None
    must_ship: dt.date | None = None
    shown_by: set[Show] = field(default_factory=lambda: {Show.ALL})

    def pieces(self, stage: Stage) -> int:
        """Of all its items together, without spares."""
        return sum(line.pieces(stage) for line in self.tracked)

    def share(self, stage: Stage) -> float:
        """Of its good pieces."""
        return self.pieces(stage) / max(1, self._good_pieces())

    def _good_pieces(self) -> int:
        return sum(self.pieces(stage) for stage in Stage if stage is not Stage.SCRAPPED)

    @property
    def sureness(self) -> Sureness | None:
        """How sure its expected date is."""
        return self.expected.sureness if self.expected else None

    @property
    def parts(self) -> list[str]:
        """The codes that were ordered."""
        codes = [line.item for line in self.lines or self.tracked]
        return list(dict.fromkeys(codes))

    @property
    def quantity(self) -> int:
        """What is still owed, or else what there was."""
        if self.lines:
            return sum(line.quantity for line in self.lines)
        return self._good_pieces()

    @property
    def release_date(self) -> dt.date | None:
        """The day before which not all of it may be poured."""
        return max((line.release_date for line in self.lines if line.release_date), default=None)

    @property
    def reason(self) -> str:
        """Why it is late or at risk, and what the planner has laid down for it."""
        texts = []
        if self.must_ship:
            texts.append("★ " + _("It must ship by {day}.").format(day=short_date(self.must_ship)))
        if self.expected and self.expected.why:
            texts.append(self.expected.why)
        if 0 < (held := sum(line.hold for line in self.lines)) < len(self.lines):
            text = ngettext("{count} of its lines is on hold.", "{count} of its lines are on hold.", held)
            texts.append(text.format(count=held))
        if self.release_date:
            texts.append(_("Nothing is poured for it before {day}.").format(day=short_date(self.release_date)))
        return " ".join(texts)


def entries_of(analysis: Analysis) -> dict[Key, Entry]:
    """Late ones first, then those at risk, on hold and on time, each by due date. What has shipped comes last."""
    if analysis.shop is None:
        return {}
    project = analysis.project
    lines = defaultdict(list)
    for line in project.book.orders:
        lines[line.order, line.due_date].append(line)
    found: dict[Key, Entry] = {key: Entry(key, lines=own) for key, own in lines.items()}
    for tracked in tracked_lines(analysis):
        key = tracked.order, tracked.due_date
        found.setdefault(key, Entry(key)).tracked.append(tracked)
    for lock in project.locks.must_ship:
        if entry := found.get((lock.order, lock.due_date)):
            entry.must_ship = lock.by
    for delivery, expected in analysis.forecast.deliveries.items() if analysis.forecast else ():
        found[delivery].expected = expected
    for share in analysis.unplanned:
        if share.delivery:
            found[share.delivery.key].shown_by.add(Show.UNPLANNED)
    shipped_to = {row.order: row.customer for day in project.history for row in day.shipments if row.customer}
    for entry in found.values():
        customers = (line.customer for line in entry.lines if line.customer)
        entry.customer = next(customers, shipped_to.get(entry.key[0], ""))
        entry.shown_by |= _shown_by(entry, analysis.shop.calendar.days[0])
    return {entry.key: entry for entry in sorted(found.values(), key=_rank)}


def _shown_by(entry: Entry, today: dt.date) -> set[Show]:
    order, due = entry.key
    applies = {
        Show.LATE: entry.expected and entry.expected.late,
        Show.AT_RISK: entry.expected and entry.expected.at_risk,
        Show.DUE: entry.expected and due and due <= today,
        Show.ON_HOLD: entry.lines and all(line.hold for line in entry.lines),
        Show.SHIPPED: order and not entry.lines and entry.pieces(Stage.SHIPPED),
    }
    return {show for show, holds in applies.items() if holds}


def _rank(entry: Entry) -> tuple[object, ...]:
    order, due = entry.key
    pressing = (show not in entry.shown_by for show in (Show.LATE, Show.AT_RISK, Show.ON_HOLD))
    return not entry.lines, *pressing, due or dt.date.max, order
