"""The Gantt chart above the pours of the selected heat and the orders that are late."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSplitter, QVBoxLayout, QWidget

from foundryplanner.i18n import _, number, percent, short_date
from foundryplanner.model.allocation import Allocation, allocate
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.evaluator import heat_name
from foundryplanner.model.plan import Heat
from foundryplanner.planning.explain import reasons
from foundryplanner.ui.board.gantt import Gantt
from foundryplanner.ui.board.rows import RowsView
from foundryplanner.ui.document import Document


class PlanBoard(QSplitter):
    def __init__(self, document: Document) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._document = document
        self._shares: dict[Heat, list[Allocation]] = {}
        self.gantt, self.heat_title = Gantt(), QLabel()
        self.pours = RowsView([_("Order"), _("Customer"), _("Item"), _("Pieces"), _("kg"), _("Due date")], (3, 4))
        self.late = RowsView([_("Order"), _("Customer"), _("Status"), _("Reason")])
        below = QSplitter()
        below.addWidget(_titled(self.heat_title, self.pours))
        below.addWidget(_titled(QLabel(_("Late and unmet orders")), self.late))
        below.setSizes([500, 850])
        self.addWidget(self.gantt)
        self.addWidget(below)
        self.setSizes([330, 270])
        self.gantt.selected.connect(self._show_heat)
        document.evaluated.connect(self._refresh)

    def _refresh(self) -> None:
        shop, plan, evaluation = self._document.shop, self._document.plan, self._document.evaluation
        rows = []
        if shop and plan and evaluation:
            self._shares = allocate(shop, plan)
            rows = [
                (key[0], shop.deliveries[key].customer, _(evaluation.deliveries[key].status), reason)
                for key, reason in reasons(shop, plan, evaluation).items()
            ]
        self.late.show_rows(rows)
        self.gantt.show_plan(shop, evaluation)

    def _show_heat(self, facts: HeatFacts | None) -> None:
        shop, rows, title = self._document.shop, [], _("Click a heat to see its pours.")
        if facts and shop:
            heat = facts.heat
            start = shop.calendar.clock(shop.furnaces[heat.furnace].supply, facts.period, heat.start_minute)
            load = f"{number(facts.kg, 0)} {_('kg')} ({percent(facts.fill)})"
            title = " · ".join((heat_name(heat, facts.number), f"{start:%H:%M}", heat.alloy, load))
            for share in self._shares[heat]:
                owner = share.delivery
                order, customer, due = (owner.order, owner.customer, short_date(owner.due_date)) if owner else ("",) * 3
                kg = number(shop.weight(share.item) * share.quantity, 1) if share.item in shop.items else ""
                rows.append((order, customer, share.item, number(share.quantity), kg, due))
        self.heat_title.setText(title)
        self.pours.show_rows(rows)


def _titled(title: QLabel, body: QWidget) -> QWidget:
    title.setTextFormat(Qt.TextFormat.PlainText)
    title.setStyleSheet("font-weight: 600")
    panel = QWidget()
    layout = QVBoxLayout(panel)
    layout.setContentsMargins(4, 4, 4, 4)
    layout.addWidget(title)
    layout.addWidget(body)
    return panel
