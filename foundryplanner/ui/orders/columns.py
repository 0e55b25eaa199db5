"""The columns of the list of deliveries, and what each says of one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from foundryplanner.i18n import N_, _, percent
from foundryplanner.model.book.own_columns import own_cells, own_headers
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.order_lines import value_of
from foundryplanner.planning.closing.whereabouts import Stage
from foundryplanner.ui.common.rows_model import Figure, Status, chance_cell, timeliness_cell
from foundryplanner.ui.orders.entries import Entry, Show

PROGRESS = N_("Progress")
TIMELINE = N_("Timeline")
_POURED = (Stage.SHIPPED, Stage.STOCK, Stage.FINISHING)


@dataclass(frozen=True)
class OrderColumn:
    """One column. Widths are in lines' heights, so that they follow the font."""

    name: str  # in English, unless it is the planner's own
    cell: Callable[[Entry], object]
    usual: bool = True  # whether it is shown until the planner chooses
    least: int = 0
    most: int = 16
    own: bool = False

    @property
    def title(self) -> str:
        """Its header."""
        return self.name if self.own else _(self.name)


def columns_for(lines: Sequence[OrderLine]) -> list[OrderColumn]:
    """With a column for each of the planner's own that these lines have. The reason is last."""
    own = (OrderColumn(name, partial(_own, name), own=True) for name in own_headers(lines))
    return [
        OrderColumn(N_("Order"), _name),
        OrderColumn(N_("Customer"), lambda entry: entry.customer, most=14),
        OrderColumn(N_("Customer's order"), lambda entry: _joined(each.customer_order for each in entry.lines), False),
        OrderColumn(N_("Line number"), lambda entry: _joined(each.line for each in entry.lines), False),
        OrderColumn(N_("Item"), lambda entry: _joined(entry.parts), most=14),
        OrderColumn(N_("Pieces"), lambda entry: entry.quantity),
        OrderColumn(N_("Value"), lambda entry: round(value_of(entry.lines)) or None),
        OrderColumn(PROGRESS, _progress, least=8),
        OrderColumn(N_("Due date"), lambda entry: entry.key[1]),
        OrderColumn(N_("Status"), _status),
        OrderColumn(N_("Expected"), lambda entry: entry.expected and entry.expected.date),
        OrderColumn(N_("Days late"), lambda entry: (entry.expected and entry.expected.days_late) or None),
        OrderColumn(N_("Chance"), lambda entry: entry.sureness and chance_cell(entry.sureness.chance)),
        OrderColumn(N_("Ready on"), lambda entry: entry.sureness and entry.sureness.ready, False),
        OrderColumn(N_("Slack"), lambda entry: entry.sureness and entry.sureness.slack, False),
        OrderColumn(TIMELINE, lambda entry: " ", False, least=24, most=24),
        *own,
        OrderColumn(N_("Note"), lambda entry: _joined(each.note for each in entry.lines), least=6, most=6),
        OrderColumn(N_("Reason"), lambda entry: entry.reason),
    ]


def _joined(texts: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, texts)))


def _own(header: str, entry: Entry) -> str:
    return _joined(own_cells(line).get(header, "") for line in entry.lines)


def _name(entry: Entry) -> str:
    order = entry.key[0]
    return f"{order} ★" if entry.must_ship else order or _("no order")


def _progress(entry: Entry) -> Figure:
    poured = sum(map(entry.share, _POURED))
    return Figure(poured, percent(poured))


def _status(entry: Entry) -> Status | None:
    if Show.ON_HOLD in entry.shown_by:
        return Status(_("on hold"), "on-hold")
    if Show.SHIPPED in entry.shown_by:
        return Status(_("shipped"), "shipped")
    return timeliness_cell(entry.expected.timeliness) if entry.expected else None
