"""The plan in charts."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from foundryplanner.i18n import _, day_name, number, percent
from foundryplanner.model.evaluation import COST_LABELS, Evaluation, Status
from foundryplanner.model.shop import Shop
from foundryplanner.planning.views import figures
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.theme import BLUE, GREY, ORANGE, RED, SKY, STATUS_COLOURS
from foundryplanner.ui.common.widgets import column, label, panel, scrolling, shrinkable
from foundryplanner.ui.overview.series import Series
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page

if TYPE_CHECKING:
    from foundryplanner.ui.overview.charts import Chart

_COLUMNS = 3
_MOST_ALLOYS = 10


class OverviewPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._grid, body = QGridLayout(), QWidget()
        body.setLayout(self._grid)
        self._empty = label(_("No plan yet."), quiet=True)
        self._empty.hide()
        layout = column(self._empty, scrolling(body))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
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
            caption, chart = shrinkable(label(bold=True)), Chart()
            self._cells.append((panel(caption, chart), caption, chart))
            self._grid.addWidget(self._cells[-1][0], *divmod(index, _COLUMNS))
            self._grid.setColumnStretch(index % _COLUMNS, 1)
            self._later.start()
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
        shop, evaluation = analysis.shop, analysis.evaluation
        if shop and evaluation:
            yield from self._plan_charts(shop, evaluation, analysis)
            if shop.settings.period_days > 1:
                self._cycle_chart(shop, evaluation)
            yield from self._operation_charts(shop, evaluation)
        self._empty.setVisible(not self.titles)
        for index, (cell, _caption, _chart) in enumerate(self._cells):
            cell.setVisible(index < len(self.titles))

    def _plan_charts(self, shop: Shop, evaluation: Evaluation, analysis: Analysis) -> Iterator[None]:
        days, plan = _days(shop), analysis.project.plan
        assert plan
        counts = [evaluation.count(status) for status in Status]
        series = [Series("", counts, [STATUS_COLOURS[status] for status in Status])]
        self._chart(_("Deliveries")).rows([_(status) for status in Status], series)
        yield
        overdue = figures.overdue_kg(shop, plan)
        self._chart(_("Overdue kg each evening")).bars(
            days, [Series("", overdue, RED)], [number(kg, 0) for kg in overdue]
        )
        yield
        costs = {_(text): cost for name, text in COST_LABELS.items() if (cost := getattr(evaluation.cost, name))}
        series = [Series("", list(costs.values()), BLUE)]
        self._chart(_("Cost by kind")).rows(list(costs), series)
        yield
        if not shop.furnaces:
            return
        poured, unused = figures.furnace_kg(shop, evaluation)
        fills = [percent(kg / (kg + room)) if kg else "" for kg, room in zip(poured, unused, strict=True)]
        title = _("Furnace fill: {kg} kg unused").format(kg=number(evaluation.unused_kg, 0))
        self._chart(title).bars(days, [Series(_("poured"), poured, BLUE), Series(_("unused"), unused, GREY)], fills)
        yield
        loads = list(figures.alloy_kg(shop, evaluation, analysis.unplanned).items())
        if len(loads) > _MOST_ALLOYS:
            rest = [sum(kg[part] for _alloy, kg in loads[_MOST_ALLOYS - 1 :]) for part in (0, 1)]
            loads[_MOST_ALLOYS - 1 :] = [(_("rest"), rest)]
        parts = ((_("planned"), BLUE), (_("unplanned"), ORANGE))
        series = [Series(name, [kg[part] for _alloy, kg in loads], colour) for part, (name, colour) in enumerate(parts)]
        self._chart(_("Load by alloy (kg)")).rows([alloy for alloy, _kg in loads], series)
        yield

    def _operation_charts(self, shop: Shop, evaluation: Evaluation) -> Iterator[None]:
        calendar = shop.calendar
        days, lengths = _days(shop), [len(calendar.days_in(t)) for t in range(shop.horizon)]
        for name, operation in shop.operations.items():
            used = [evaluation.operation_minutes.get((name, period), 0.0) for period in range(shop.horizon)]
            own = [operation.minutes_per_day * length for length in lengths]
            most = [(operation.minutes_per_day + operation.extra_minutes) * length for length in lengths]
            shares = [percent(load / limit) if limit else "" for load, limit in zip(used, own, strict=True)]
            chart = self._chart(_("{operation}: load and capacity (min)").format(operation=name))
            chart.bars(days, [Series("", used, SKY)], shares, top=max(most))
            chart.limit(_("capacity"), own)
            if operation.extra_minutes:
                chart.limit(_("with borrowed time"), most, dashed=True)
            yield

    def _cycle_chart(self, shop: Shop, evaluation: Evaluation) -> None:
        cycles, calendar, length = figures.cycles(shop, evaluation), shop.calendar, shop.settings.period_days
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
