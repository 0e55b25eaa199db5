"""The plan in charts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from foundryplanner.i18n import _, day_name, number, percent
from foundryplanner.model.evaluation import COST_LABELS, Evaluation
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.forecast import Expectation, Timeliness
from foundryplanner.planning.dates.outlook import Outlook
from foundryplanner.planning.views import figures, loads
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.theme import BLUE, GREY, RED, TIMELINESS_COLOURS, load_colour
from foundryplanner.ui.common.widgets import column, empty_page, label, panel, scrolling, shrinkable
from foundryplanner.ui.overview import load_charts
from foundryplanner.ui.overview.series import Series
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page

if TYPE_CHECKING:
    from foundryplanner.ui.overview.charts import Chart

_WIDE_CHARTS = 2  # they share the first row; the other charts stand in threes
_COLUMNS = 6


class OverviewPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._empty = empty_page(_("No plan yet."), _("Import your orders, then press Quick plan."))
        self._empty.hide()
        self._grid = QGridLayout()
        for index in range(_COLUMNS):
            self._grid.setColumnStretch(index, 1)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setSpacing(10)
        body = QWidget()
        body.setLayout(self._grid)
        self._charts = scrolling(body)
        self.setLayout(column(self._empty, self._charts))
        self._cells: list[tuple[QWidget, QLabel, Chart]] = []
        self.titles: list[str] = []
        self._drawing: Iterator[None] = iter(())
        self._next = QTimer(self, interval=35)  # long enough for each chart to be painted by itself
        self._next.timeout.connect(self._draw_one)
        self._later = QTimer(self, singleShot=True, interval=150)
        self._later.timeout.connect(self.redraw)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._later.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._later.start()  # how many labels fit depends on the width

    def _chart(self, title: str) -> "Chart":
        from foundryplanner.ui.overview.charts import Chart

        index = len(self.titles)
        if index == len(self._cells):
            caption = shrinkable(label(bold=True))
            chart = Chart()
            self._cells.append((panel(caption, chart), caption, chart))
            line, place = divmod(index - _WIDE_CHARTS, 3)
            spot = (0, 3 * index, 1, 3) if index < _WIDE_CHARTS else (1 + line, 2 * place, 1, 2)
            self._grid.addWidget(self._cells[-1][0], *spot)
            self._later.start()
        self._charts.show()
        self._empty.hide()
        self.titles.append(title)
        self._cells[index][1].setText(title)
        return self._cells[index][2]

    def show_analysis(self, analysis: Analysis) -> None:
        self._drawing = self._draw(analysis)
        self._next.start()
        self._draw_one()

    def _draw_one(self) -> None:
        """A chart at a time, so that the window answers in between."""
        if next(self._drawing, True):
            self._next.stop()

    def _draw(self, analysis: Analysis) -> Iterator[None]:
        self.titles = []
        shop = analysis.shop
        evaluation = analysis.evaluation
        if shop and evaluation and analysis.outlook and (plan := analysis.project.plan):
            expected = analysis.deliveries
            yield from self._load_charts(shop, analysis.outlook)
            self._deliveries_chart(shop, expected)
            yield
            yield from self._plan_charts(shop, plan, evaluation)
            if shop.settings.period_days > 1:
                self._cycle_chart(shop, evaluation)
            yield from self._operation_charts(shop, evaluation)
        self._empty.setVisible(not self.titles)
        self._charts.setVisible(bool(self.titles))
        for index, (cell, _caption, _chart) in enumerate(self._cells):
            cell.setVisible(index < len(self.titles))

    def _load_charts(self, shop: Shop, ahead: Outlook) -> Iterator[None]:
        weeks = loads.Weeks(shop)
        if limits := loads.weekly_loads(weeks, ahead.plan.heats, ahead.pegging):
            title = load_charts.load_title(weeks, limits, whole_book=ahead.evaluation.valid)
            load_charts.draw_loads(self._chart(title), weeks, limits)
            yield
        if shop.furnaces:
            metal = loads.metal_needed(shop, ahead.pegging)
            load_charts.draw_metal(self._chart(load_charts.metal_title(metal)), weeks, metal)
            yield
            load_charts.draw_alloys(self._chart(_("Load by alloy (kg)")), metal)
            yield

    def _deliveries_chart(self, shop: Shop, expected: Mapping[DeliveryKey, Expectation]) -> None:
        counted = Counter(each.timeliness for each in expected.values())
        shown = (each for each in Timeliness if counted[each] or each in (Timeliness.ON_TIME, Timeliness.LATE))
        bars = {_(timeliness): (counted[timeliness], TIMELINESS_COLOURS[timeliness]) for timeliness in shown}
        if held := {(line.order, line.due_date) for line in shop.book.orders} - expected.keys():
            bars[_("on hold")] = (len(held), GREY)
        counts, colours = zip(*bars.values(), strict=True)
        self._chart(_("Deliveries")).rows(list(bars), [Series("", counts, colours)])

    def _plan_charts(self, shop: Shop, plan: Plan, evaluation: Evaluation) -> Iterator[None]:
        days = _days(shop)
        if shop.furnaces:
            poured, unused = figures.furnace_kg(shop, evaluation)
            fills = [percent(kg / (kg + room)) if kg else "" for kg, room in zip(poured, unused, strict=True)]
            chart = self._chart(_("Furnace fill: {kg} kg unused").format(kg=number(evaluation.unused_kg, 0)))
            chart.bars(days, [Series(_("poured"), poured, BLUE), Series(_("unused"), unused, GREY)], fills)
            yield
        overdue = figures.overdue_kg(shop, plan)
        chart = self._chart(_("Overdue kg each evening"))
        chart.bars(days, [Series("", overdue, RED)], [number(kg, 0) for kg in overdue])
        yield
        costs = {_(text): cost for name, text in COST_LABELS.items() if (cost := getattr(evaluation.cost, name))}
        self._chart(_("Cost by kind")).rows(list(costs), [Series("", list(costs.values()), BLUE)])
        yield

    def _operation_charts(self, shop: Shop, evaluation: Evaluation) -> Iterator[None]:
        days = _days(shop)
        lengths = [shop.calendar.length(period) for period in range(shop.horizon)]
        for name, operation in shop.operations.items():
            used = [evaluation.operation_minutes.get((name, period), 0.0) for period in range(shop.horizon)]
            own = [operation.minutes_per_day * length for length in lengths]
            most = [(operation.minutes_per_day + operation.extra_minutes) * length for length in lengths]
            shares = [percent(load / limit) if limit else "" for load, limit in zip(used, own, strict=True)]
            chart = self._chart(_("{operation}: load and capacity (min)").format(operation=name))
            colours = [load_colour(load / limit if limit else 0) for load, limit in zip(used, own, strict=True)]
            chart.bars(days, [Series("", used, colours)], shares, top=max(most))
            chart.limit(_("capacity"), own)
            if operation.extra_minutes:
                chart.limit(_("with borrowed time"), most, dashed=True)
            yield

    def _cycle_chart(self, shop: Shop, evaluation: Evaluation) -> None:
        cycles = figures.cycles(shop, evaluation)
        calendar = shop.calendar
        length = shop.settings.period_days
        spans = []
        for row, cycle in enumerate(cycles):
            pouring = _("pour {kg} kg").format(kg=number(cycle.kg, 0))
            spans += [
                (row - 0.3, cycle.moulding, "#eedd88", _("mould {count}").format(count=number(cycle.moulds))),
                (row, cycle.pouring, "#ee8866", pouring),
                (row + 0.3, cycle.finishing, "#99ddff", _("finish {count}").format(count=number(cycle.pieces))),
            ]
        edges = range(-length, max(cycle.finishing.stop for cycle in cycles), length * (1 + len(cycles) // 4))
        days = [(float(day), day_name(calendar.after(calendar.days[0], day))) for day in edges]
        chart = self._chart(_("Cycles: moulding, pouring and finishing"))
        chart.spans(days, [_("Cycle {number}").format(number=n + 1) for n in range(len(cycles))], spans)


def _days(shop: Shop) -> list[str]:
    return [day_name(date).replace(" ", "\n", 1) for date in shop.calendar.periods]
