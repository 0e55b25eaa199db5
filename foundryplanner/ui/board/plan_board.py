"""The Gantt above the selected heat's pours, the deliveries, the unplanned pieces and the broken rules."""

from PySide6.QtWidgets import QTabWidget, QToolButton

from foundryplanner.i18n import _, number
from foundryplanner.model.allocation import Allocation
from foundryplanner.model.evaluation import Violation
from foundryplanner.model.plan import Heat
from foundryplanner.model.shop import Shop
from foundryplanner.planning.editing.edits import Trial
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.board.deliveries import Deliveries
from foundryplanner.ui.board.dragging import Dragging, PiecesView
from foundryplanner.ui.board.gantt import Gantt, describe
from foundryplanner.ui.board.heat_commands import HeatCommands
from foundryplanner.ui.board.legend import Legend
from foundryplanner.ui.board.steering import Steering
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import column, label, panel, row, search_box, shrinkable, splitter
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.state.planner import Planner


class PlanBoard(Page):
    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document)
        self._planner, self._analysis = planner, Analysis()
        self._follow: Heat | None = None  # the heat that was just changed by hand
        self.gantt, self.steering = Gantt(), Steering(document, planner, self)
        self.gantt.placeholder = _("No plan yet.")
        self.heats = HeatCommands(document, self.gantt, self.steering)
        self.heat_title, self.verdict = shrinkable(label(bold=True)), shrinkable(label())
        pieces = [_("Order"), _("Item"), _("Pieces"), _("kg"), _("Due date")]
        self.pours = PiecesView([*pieces, _("Customer")], _("Click a heat to see its pours."))
        self.pool = PiecesView([*pieces, _("Alloy")], _("Every piece is planned."))
        self.deliveries = Deliveries(document, planner, _("Reason"))
        self.broken, self.assemblies = RowsView([_("Broken rule")]), RowsView([_("Date"), _("Product"), _("Quantity")])
        self.side = QTabWidget()
        self.side.addTab(panel(self.deliveries, self.deliveries.reason), _("Deliveries"))
        for view in (self.pool, self.broken, self.assemblies):
            self.side.addTab(view, "")
        self.search = search_box(_("Search"), self._search)
        self.side.setCornerWidget(panel(row(*self.deliveries.buttons, self.search)))
        melting = panel(self.heat_title, self.pours)
        below = splitter("pours", {melting: 3, self.side: 4})
        strip = row(self.verdict, Legend(), *self._zoom_buttons())
        strip.setStretch(0, 1)
        self._melt_shop = (panel(self.gantt, strip), melting)
        layout = column(splitter("board", {self._melt_shop[0]: 5, below: 4}, vertical=True))
        layout.setContentsMargins(0, 4, 0, 0)
        self.setLayout(layout)
        self.dragging = Dragging(self, self.gantt, self.steering, self.pours, self.pool)
        self.gantt.selected.connect(self._show_heat)
        self.deliveries.picked.connect(self.gantt.highlight)
        self.broken.picked.connect(self._select_heat)
        self.steering.judged.connect(lambda trial: self.verdict.setText(str(trial)))
        self.steering.made.connect(self._remember)
        planner.state_changed.connect(self._allow_changes)
        document.opened.connect(self.gantt.reset_zoom)

    def _zoom_buttons(self) -> list[QToolButton]:
        buttons = []
        for command in (
            action(self.gantt, _("Zoom out"), lambda: self.gantt.zoom(1 / 1.5), "-", "zoom-out"),
            action(self.gantt, _("Zoom in"), lambda: self.gantt.zoom(1.5), "+; =", "zoom-in"),
            action(self.gantt, _("Fit the whole plan"), self.gantt.fit, "0", "fit"),
        ):
            buttons.append(QToolButton(autoRaise=True))
            buttons[-1].setDefaultAction(command)
        action(self, _("Search"), lambda: self.search.setFocus(), "Ctrl+F")
        return buttons

    def _search(self, text: str) -> None:
        for view in (self.deliveries, self.pool):
            view.search(text)

    def _remember(self, trial: Trial) -> None:
        self._follow = trial.heat

    def _allow_changes(self) -> None:
        self.gantt.movable = not self._planner.searching
        self.heats.refresh()
        if self._planner.background.busy:
            self.verdict.setText("")

    def show_analysis(self, analysis: Analysis) -> None:
        shop, evaluation, plan = analysis.shop, analysis.evaluation, analysis.project.plan
        self._analysis = analysis
        self.deliveries.show_analysis(analysis)
        self.pool.show_rows([_pieces(shop, s, shop.items[s.item].alloy) for s in analysis.unplanned] if shop else [])
        self.broken.show_rows([Row(fault, (fault.message,)) for fault in (evaluation.violations if evaluation else ())])
        self.assemblies.show_rows([Row(a, (a.date, a.product, a.quantity)) for a in (plan.assemblies if plan else ())])
        for view, title in (
            (self.pool, _("Unplanned")),
            (self.broken, _("Broken rules")),
            (self.assemblies, _("Assembly")),
        ):
            index, count = self.side.indexOf(view), view.rows.total
            self.side.setTabText(index, f"{title} ({number(count)})")
            if view is self.broken and count and not self.side.isTabVisible(index):
                self.side.setCurrentIndex(index)
            self.side.setTabVisible(index, bool(count) or view is self.pool)
        self.gantt.order, self.gantt.movable = self.deliveries.key, not self._planner.searching
        for part in self._melt_shop:
            part.setHidden(bool(shop and shop.products and not shop.furnaces))
        follow, self._follow = self._follow, None
        self.gantt.show_timeline(analysis.timeline, follow)

    def _select_heat(self, fault: Violation | None) -> None:
        bars = self.gantt.timeline.bars if self.gantt.timeline and fault else ()
        if bar := next((bar for bar in bars if fault and bar.heat == fault.heat), None):
            self.gantt.select(bar)
            self.gantt.reveal(bar)

    def _show_heat(self) -> None:
        shop, bar = self._analysis.shop, self.gantt.current
        if self.gantt.hasFocus() and not (bar and self.gantt.order in bar.deliveries):
            self.deliveries.clearSelection()
        self.heat_title.setText(describe(bar) if bar else _("No heat is selected"))
        shares = self._analysis.shares[bar.heat] if bar else ()
        rows = [_pieces(shop, share, share.delivery.customer if share.delivery else "") for share in shares if shop]
        self.pours.show_rows(rows, refit=True)


def _pieces(shop: Shop, share: Allocation, last: str) -> Row:
    order, due = share.delivery.key if share.delivery else ("", None)
    kg = float(shop.items[share.item].weight_kg * share.quantity) if share.item in shop.items else None
    return Row(share, (order, share.item, share.quantity, kg, due, last))
