"""The open project's pages, under its headline."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QProgressBar, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project, is_quick
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.planning.closing.moulding import has_moulding_rules
from foundryplanner.planning.explain.comparing import proof
from foundryplanner.planning.views.worth import worth
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.solve import Progress
from foundryplanner.ui.board.moulding_page import MouldingPage
from foundryplanner.ui.board.plan_board import PlanBoard
from foundryplanner.ui.charge.page import ChargePage
from foundryplanner.ui.common.widgets import column, label, panel, row
from foundryplanner.ui.history.page import HistoryPage
from foundryplanner.ui.orders.entries import Show
from foundryplanner.ui.orders.page import OrdersPage
from foundryplanner.ui.overview.page import OverviewPage
from foundryplanner.ui.scenarios.page import ScenariosPage
from foundryplanner.ui.shell.bars.attention import Lead, matters, notice
from foundryplanner.ui.shell.bars.compile_bar import CompileBar
from foundryplanner.ui.shell.bars.firmness import FirmnessBox
from foundryplanner.ui.shell.bars.headline import Headline
from foundryplanner.ui.shell.bars.lock_bar import LockBar
from foundryplanner.ui.shell.places import Places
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
        self.board = PlanBoard(document, planner)
        self.orders = OrdersPage(document, planner)
        self.overview = OverviewPage(document)
        self.tables = TablesPage(document)
        self.scenarios = ScenariosPage(document, planner)
        self.history = HistoryPage(document)
        self.charge = ChargePage(document)
        self.moulding = MouldingPage(document)
        self.search_chart: SearchChart | None = None
        self.tabs = Places(
            {
                _("Plan"): {self.board: _("Heats"), self.moulding: _("Moulding"), self.charge: _("Charge")},
                _("Orders"): {self.orders: _("Orders")},
                _("Outlook"): {self.overview: _("Overview"), self.scenarios: _("Scenarios")},
                _("History"): {self.history: _("History")},
                _("Tables"): {self.tables: _("Tables")},
            }
        )
        self.leads: dict[Lead, Callable[[], object]] = {  # the menus add those that are their commands
            Lead.LATE: partial(self._show_orders, Show.LATE),
            Lead.AT_RISK: partial(self._show_orders, Show.AT_RISK),
            Lead.DUE: partial(self._show_orders, Show.DUE),
            Lead.MUST_SHIP: self._show_missed,
            Lead.PROBLEMS: self._show_problem,
            Lead.REPLAN: planner.run,
        }
        self.headline.followed.connect(lambda lead: self.leads[lead]())
        self.notice.setProperty("tone", "warning")
        self.progress.setTextVisible(False)
        self.progress.setFixedSize(120, 10)
        self.firmness.setMinimumWidth(90)  # it gives way on a small screen
        self._firmness = panel(row(label(_("The next days"), quiet=True), self.firmness))
        places = row(self.tabs.bar, None, self.progress, self._firmness)
        self.tabs.currentChanged.connect(lambda: self._firmness.setVisible(self.board.isVisibleTo(self)))
        self._top = row(self.headline)
        self._top.setStretch(0, 1)
        # The messages are below, so that no cell moves from under the pointer.
        layout = column(self._top, places, self.tabs, self.compile_bar, self.lock_bar, self.notice)
        layout.setStretch(2, 1)
        layout.setSpacing(4)
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)
        document.analysed.connect(self._refresh)
        document.opened.connect(self._show_first_page)
        planner.state_changed.connect(self._refresh)
        planner.background.progressed.connect(self._show_progress)
        self.orders.located.connect(self._locate)
        self.board.asked_about.connect(self._show_order)
        document.changed.connect(self._offer_pages)
        self._offer_pages()
        self._refresh()

    def _offer_pages(self) -> None:
        """These pages are only for a shop whose book has the tables for them."""
        book = self.document.project.book
        self.tabs.offer(self.charge, bool(book.materials))
        self.tabs.offer(self.moulding, has_moulding_rules(book))

    def _show_first_page(self) -> None:
        self.tabs.setCurrentWidget(self.board if self.document.project.book.orders else self.tables)

    def _locate(self, key: DeliveryKey) -> None:
        self.tabs.setCurrentWidget(self.board)
        self.board.mark_order(key)

    def _show_order(self, key: DeliveryKey) -> None:
        self.tabs.setCurrentWidget(self.orders)
        self.orders.pick(key)

    def _show_orders(self, show: Show) -> None:
        self.tabs.setCurrentWidget(self.orders)
        self.orders.narrow(show)

    def _show_missed(self) -> None:
        if (ahead := self.document.analysis.outlook) and (lock := next(iter(ahead.missed), None)):
            self._show_order((lock.order, lock.due_date))

    def _show_problem(self) -> None:
        self.tabs.setCurrentWidget(self.tables)
        self.tables.go_to_first_problem()

    def _refresh(self) -> None:
        analysis = self.document.analysis
        busy = self.planner.background.busy
        project = analysis.project
        plan = project.plan
        origin = (
            _("Revision {revision} · {method}").format(revision=project.revision, method=_maker(plan)) if plan else ""
        )
        bound = plan.lower_bound if plan and not project.out_of_date else None
        quality = proof(analysis.evaluation, bound, bool(project.locks))
        if plan and is_quick(plan):  # its bound is too loose to be worth telling
            quality = _("A quick plan. Optimise finds a better one.")
        if plan and project.out_of_date:
            quality = _("This plan is out of date")
        self.headline.show_plan(analysis.evaluation, origin, quality)
        ahead = analysis.forecast
        self.headline.show_forecast(ahead)
        self.headline.show_worth(worth(project.book, ahead, project.history) if ahead else None)
        self.headline.show_revision(_revision(project, busy))
        self.progress.setVisible(busy)
        self.progress.setRange(0, 100 if self.planner.searching else 0)
        if not busy:
            self.progress.setValue(0)
        if self.search_chart and not self.planner.searching:
            self.search_chart.forget()
            self.search_chart.hide()
        if self.document.up_to_date:
            self.headline.show_matters(matters(analysis, busy, dt.date.today()), settled=not busy)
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
        self.headline.show_revision(_("Optimising…"))
        self.progress.setValue(min(100, round(100 * news.seconds / self.planner.options.seconds)))


def _revision(project: Project, busy: bool) -> str:
    if busy:
        return _("Planning…")
    return _("Revision {revision}").format(revision=project.revision) if project.plan else ""


def _maker(plan: Plan) -> str:
    """The method, and the engine within it that found the plan."""
    if plan.method not in METHODS:
        return _("Changed by hand")
    method = _(METHODS[plan.method].label)
    engine = _(plan.engine) if plan.engine else method
    return method if engine.casefold() == method.casefold() else f"{method} ({engine})"
