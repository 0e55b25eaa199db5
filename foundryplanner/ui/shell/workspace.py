"""The open project's pages, under its headline."""

import datetime as dt
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QProgressBar, QTabWidget, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import is_quick
from foundryplanner.planning.closing.moulding import has_moulding_rules
from foundryplanner.planning.explain.comparing import proof
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.solve import Progress
from foundryplanner.ui.board.moulding_page import MouldingPage
from foundryplanner.ui.board.orders_page import OrdersPage
from foundryplanner.ui.board.plan_board import PlanBoard
from foundryplanner.ui.charge.page import ChargePage
from foundryplanner.ui.common.widgets import column, label, panel, row
from foundryplanner.ui.history.page import HistoryPage
from foundryplanner.ui.history.tracking_page import TrackingPage
from foundryplanner.ui.overview.page import OverviewPage
from foundryplanner.ui.scenarios.page import ScenariosPage
from foundryplanner.ui.shell.bars.compile_bar import CompileBar
from foundryplanner.ui.shell.bars.firmness import FirmnessBox
from foundryplanner.ui.shell.bars.headline import Headline, notice
from foundryplanner.ui.shell.bars.lock_bar import LockBar
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner
from foundryplanner.ui.tables.page import TablesPage

if TYPE_CHECKING:
    from foundryplanner.ui.overview.charts import SearchChart


class Workspace(QWidget):
    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__()
        self.document = document
        self.planner = planner
        self.headline = Headline()
        self.firmness = FirmnessBox(document)
        self.progress = QProgressBar()
        self.lock_bar = LockBar(document, planner)
        self.compile_bar = CompileBar(document, planner)
        self.notice = label(wrap=True)
        self.tabs = QTabWidget()
        self.board = PlanBoard(document, planner)
        self.orders = OrdersPage(document, planner)
        self.overview = OverviewPage(document)
        self.tables = TablesPage(document)
        self.scenarios = ScenariosPage(document, planner)
        self.history = HistoryPage(document)
        self.tracking = TrackingPage(document)
        self.charge = ChargePage(document)
        self.moulding = MouldingPage(document)
        self.search_chart: SearchChart | None = None
        for page, title in (
            (self.board, _("Plan")),
            (self.orders, _("Deliveries")),
            (self.overview, _("Overview")),
            (self.tables, _("Tables")),
            (self.scenarios, _("Scenarios")),
            (self.history, _("History")),
            (self.tracking, _("Where is my order?")),
        ):
            self.tabs.addTab(page, title)
        self.tabs.setDocumentMode(True)
        self.notice.setStyleSheet("background: #fff3cd; color: #4d3b00; padding: 5px; border-radius: 3px")
        self.progress.setTextVisible(False)
        self.progress.setFixedSize(120, 10)
        self.tabs.setCornerWidget(panel(row(self.progress, label(_("The next days")), self.firmness)))
        self._top = row(self.headline)
        self._top.setStretch(0, 1)
        # The messages are below, so that no cell moves from under the pointer.
        layout = column(self._top, self.tabs, self.compile_bar, self.lock_bar, self.notice)
        layout.setStretch(1, 1)
        layout.setContentsMargins(6, 4, 6, 4)
        self.setLayout(layout)
        document.analysed.connect(self._refresh)
        document.opened.connect(self._show_first_page)
        planner.state_changed.connect(self._refresh)
        planner.background.progressed.connect(self._show_progress)
        self.orders.located.connect(self._locate)
        document.changed.connect(self._offer_pages)
        self._offer_pages()
        self._refresh()

    def _offer_pages(self) -> None:
        """The last pages are only for a shop whose book has the tables for them."""
        book = self.document.project.book
        at = self.tabs.indexOf(self.tracking)
        for page, title, wanted in (
            (self.charge, _("Charge"), bool(book.materials)),
            (self.moulding, _("Moulding"), has_moulding_rules(book)),
        ):
            at += wanted
            if not wanted:
                self.tabs.removeTab(self.tabs.indexOf(page))
                page.setParent(self)
                page.hide()
            elif self.tabs.indexOf(page) < 0:
                self.tabs.insertTab(at, page, title)

    def _show_first_page(self) -> None:
        self.tabs.setCurrentWidget(self.board if self.document.project.book.orders else self.tables)

    def _locate(self, key: object) -> None:
        self.tabs.setCurrentWidget(self.board)
        self.board.deliveries.pick(key)

    def _refresh(self) -> None:
        analysis = self.document.analysis
        busy = self.planner.background.busy
        project = analysis.project
        plan = project.plan
        origin = _("Planning…") if busy else ""
        if plan and not busy:
            origin = _("Revision {revision} · {method}").format(revision=project.revision, method=_maker(plan))
        bound = plan.lower_bound if plan and not project.out_of_date else None
        quality = proof(analysis.evaluation, bound, bool(project.locks))
        if plan and is_quick(plan):  # its bound is too loose to be worth telling
            quality = _("A quick plan. Optimise finds a better one.")
        if plan and project.out_of_date and not busy:
            quality = "⚠ " + _("This plan is out of date")
        self.headline.show_plan(analysis.evaluation, origin, quality)
        self.headline.show_forecast(analysis.forecast)
        self.progress.setVisible(busy)
        self.progress.setRange(0, 100 if self.planner.searching else 0)
        if not busy:
            self.progress.setValue(0)
        if self.search_chart and not self.planner.searching:
            self.search_chart.forget()
            self.search_chart.hide()
        if self.document.up_to_date:
            self.notice.setText(notice(analysis, busy, dt.date.today()))
        self.notice.setVisible(bool(self.notice.text()) and self.lock_bar.isHidden())

    def _show_progress(self, news: Progress) -> None:
        if not self.planner.searching:
            return
        if self.search_chart is None:
            from foundryplanner.ui.overview.charts import SearchChart

            self.search_chart = SearchChart()
            self._top.addWidget(self.search_chart)
        self.search_chart.show()
        self.search_chart.add(news.seconds, news.evaluation.cost.total, news.lower_bound, self.planner.options.seconds)
        quality = proof(news.evaluation, news.lower_bound, bool(self.document.project.locks))
        self.headline.show_plan(news.evaluation, _("Optimising…"), quality)
        self.progress.setValue(min(100, round(100 * news.seconds / self.planner.options.seconds)))


def _maker(plan: Plan) -> str:
    """The method, and the engine within it that found the plan."""
    if plan.method not in METHODS:
        return _("Changed by hand")
    method = _(METHODS[plan.method].label)
    engine = _(plan.engine) if plan.engine else method
    return method if engine.casefold() == method.casefold() else f"{method} ({engine})"
