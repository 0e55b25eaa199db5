"""The Gantt above the selected heat's pours, the unplanned pieces and the broken rules."""

import datetime as dt

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QToolButton

from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.evaluation import Violation
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop
from foundryplanner.model.tables import Downtime
from foundryplanner.planning.editing.edits import Trial
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.planning.views.timeline import working_day
from foundryplanner.ui.board.dragging import Dragging, PiecesView
from foundryplanner.ui.board.gantt import Gantt, describe
from foundryplanner.ui.board.heat_commands import HeatCommands
from foundryplanner.ui.board.legend import Legend
from foundryplanner.ui.board.steering import Steering
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.rows_model import Status, timeliness_cell
from foundryplanner.ui.common.widgets import chip, column, label, panel, row, search_box, shrinkable, splitter
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.state.planner import Planner
from foundryplanner.ui.tables.downtime import ask_downtime, remove_downtime

_SPARES = 5  # two columns of the pours
_STATUS = 6


class PlanBoard(Page):
    asked_about = Signal(object)  # a delivery's key, to be shown on the Orders page

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document)
        self._planner = planner
        self._analysis = Analysis()
        self._follow: Heat | None = None  # the heat that was just changed by hand
        self.gantt = Gantt()
        self.steering = Steering(document, planner, self)
        self._explain_empty_board()
        self.heats = HeatCommands(document, self.gantt, self.steering)
        self.stop_furnace = action(self.gantt, _("Stop a furnace…"), self._stop_furnace)
        self.restart_furnace = action(self.gantt, _("Remove the downtime"), self._restart_furnace)
        self.heats.menu.addActions([self.stop_furnace, self.restart_furnace])
        self.heats.menu.aboutToShow.connect(self._offer_downtime)
        self._legend = Legend()
        self.heat_title = shrinkable(label(bold=True))
        self.verdict = shrinkable(label())
        pieces = [_("Order"), _("Item"), _("Pieces"), _("kg"), _("Due date")]
        self.pours = PiecesView(
            [*pieces, _("Of which spares"), _("Status"), _("Customer")], _("Click a heat to see its pours.")
        )
        self.pool = PiecesView([*pieces, _("Alloy")], "")
        self.pool.setToolTip(_("Drag a line onto a heat to plan it. Double-click it to see its order."))
        self.marked = chip("", lambda: self.mark_order(None))
        self.marked.hide()
        self.broken = RowsView([_("Broken rule")])
        self.assemblies = RowsView([_("Date"), _("Product"), _("Quantity")])
        self.side = QTabWidget()
        self.side.setDocumentMode(True)
        for view in (self.pool, self.broken, self.assemblies):
            self.side.addTab(view, "")
        self.search = search_box(_("Search"), self.pool.search)
        self.side.setCornerWidget(self.search)
        self.heat_title.setMinimumHeight(self.side.tabBar().sizeHint().height() - 6)
        melting = panel(self.heat_title, self.pours)
        below = splitter("pours", {melting: 5, self.side: 4})
        strip = row(self.marked, self.verdict, self._legend, *self._zoom_buttons())
        strip.setStretch(1, 1)
        self._melt_shop = (panel(self.gantt, strip), melting)
        self.setLayout(column(splitter("board", {self._melt_shop[0]: 3, below: 2}, vertical=True)))
        self.dragging = Dragging(self, self.gantt, self.steering, self.pours, self.pool)
        self.gantt.selected.connect(self._show_heat)
        for view in (self.pours, self.pool):
            view.doubleClicked.connect(lambda _index, view=view: self._ask_about(view.key))
        action(self, _("Clear the selection"), self.marked.click, "Esc")
        self.broken.picked.connect(self._select_heat)
        self.steering.told.connect(self.verdict.setText)
        self.steering.made.connect(self._remember)
        planner.state_changed.connect(self._allow_changes)
        planner.state_changed.connect(self._explain_empty_board)
        document.opened.connect(self.gantt.reset_zoom)
        document.opened.connect(self.marked.click)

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

    def mark_order(self, key: DeliveryKey | None) -> None:
        """Makes this delivery's heats stand out, and selects the first."""
        bars = self.gantt.timeline.bars if self.gantt.timeline else []
        first = next((bar for bar in bars if key in bar.deliveries), None)
        if key:
            text = _("The heats of order {order}") if first else _("No heat of this plan pours order {order}")
            self.marked.setText(text.format(order=key[0].replace("&", "&&")) + "  ✕")
        self.marked.setVisible(key is not None)
        self.gantt.highlight(key)
        if first:
            self.gantt.select(first)

    def _ask_about(self, share: Share | None) -> None:
        if share and share.delivery:
            self.asked_about.emit(share.delivery.key)

    def _remember(self, trial: Trial) -> None:
        self._follow = trial.heat

    def _allow_changes(self) -> None:
        self.gantt.movable = not self._planner.searching
        self.heats.refresh()
        if self._planner.background.busy:
            self.verdict.setText("")

    def _explain_empty_board(self) -> None:
        advice = _("No plan yet.") + "\n" + _("Import your orders, then press Quick plan.")
        self.gantt.placeholder = _("Planning…") if self._planner.background.busy else advice
        self.gantt.viewport().update()

    def show_analysis(self, analysis: Analysis) -> None:
        shop = analysis.shop
        evaluation = analysis.evaluation
        plan = analysis.project.plan
        if len(analysis.project.history) != len(self._analysis.project.history):  # or a new day would open greyed out
            self.mark_order(None)
        self._analysis = analysis
        self.pool.placeholder = _("Every piece is planned.") if evaluation and not analysis.unplanned else ""
        self.pool.show_rows([_pieces(shop, s, shop.items[s.item].alloy) for s in analysis.unplanned] if shop else [])
        self.broken.show_rows([Row(fault, (fault.message,)) for fault in (evaluation.violations if evaluation else ())])
        self.assemblies.show_rows([Row(a, (a.date, a.product, a.quantity)) for a in (plan.assemblies if plan else ())])
        for view, title in (
            (self.pool, _("Unplanned")),
            (self.broken, _("Broken rules")),
            (self.assemblies, _("Assembly")),
        ):
            index = self.side.indexOf(view)
            count = view.rows.total
            self.side.setTabText(index, f"{title} ({number(count)})")
            if view is self.broken and count and not self.side.isTabVisible(index):
                self.side.setCurrentIndex(index)
            self.side.setTabVisible(index, bool(count) or view is self.pool)
        self.gantt.movable = not self._planner.searching
        self.gantt.expected = analysis.deliveries
        self._legend.show_downtime(bool(analysis.project.book.downtime))
        self._legend.show_states({heat.state for heat in (plan.heats if plan else ()) if heat.is_accepted})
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
        shop = self._analysis.shop
        bar = self.gantt.current
        if self.gantt.hasFocus() and not (bar and self.gantt.order in bar.deliveries):
            self.mark_order(None)
        self.heat_title.setText(describe(bar) if bar else _("No heat is selected"))
        shares = bar.shares if bar else ()
        self.pours.setColumnHidden(_SPARES, not any(share.spares for share in shares))
        self.pours.setColumnHidden(_STATUS, not (bar and (bar.late or bar.at_risk)))
        rows = [_pieces(shop, share, share.spares or None, *self._status(share.delivery)) for share in shares if shop]
        self.pours.show_rows(rows, refit=True)

    def _status(self, delivery: Delivery | None) -> tuple[str | None, str]:
        """Whether it is late or at risk, and for whom it is."""
        if delivery is None:
            return None, ""
        expected = self.gantt.expected[delivery.key]
        if days := expected.days_late:
            text = ngettext("{days} day late", "{days} days late", days).format(days=number(days))
            return Status(text, "late"), delivery.customer
        return timeliness_cell(expected.timeliness) if expected.late or expected.at_risk else None, delivery.customer

    def _clicked_day(self) -> tuple[dt.date, str] | None:
        """The working day and the furnace of the last click on the Gantt."""
        shop = self._analysis.shop
        place = self.gantt.place
        if not (shop and shop.furnaces):
            return None
        if not (place and place.date in shop.calendar.period_of and place.furnace in shop.furnaces):
            return shop.calendar.days[0], next(iter(shop.furnaces))
        return working_day(shop, place), place.furnace

    def _clicked_downtime(self) -> Downtime | None:
        if not (clicked := self._clicked_day()):
            return None
        assert self._analysis.shop
        day, furnace = clicked
        return next((row for row in self._analysis.shop.calendar.stops_on(day) if row.furnace == furnace), None)

    def _offer_downtime(self) -> None:
        self.stop_furnace.setEnabled(self.isVisible() and self._clicked_day() is not None)
        self.restart_furnace.setVisible(self.isVisible() and self._clicked_downtime() is not None)

    def _stop_furnace(self) -> None:
        if clicked := self._clicked_day():
            day, furnace = clicked
            ask_downtime(self, self.document, day, day, furnace)

    def _restart_furnace(self) -> None:
        if stop := self._clicked_downtime():
            remove_downtime(self.document, stop)


def _pieces(shop: Shop, share: Share, *more: object) -> Row:
    order, due = share.delivery.key if share.delivery else ("", None)
    kg = float(shop.items[share.item].weight_kg * share.quantity) if share.item in shop.items else None
    return Row(share, (order, share.item, share.quantity, kg, due, *more))
