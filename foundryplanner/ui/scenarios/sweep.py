"""Service and cost against melting time."""

import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from foundryplanner.i18n import _, percent
from foundryplanner.model.book import Book
from foundryplanner.planning.advice import scenarios
from foundryplanner.planning.advice.scenarios import SweepPoint
from foundryplanner.planning.dates.forecast import Timeliness
from foundryplanner.solver.job import Options
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.theme import BLUE, TIMELINESS_COLOURS
from foundryplanner.ui.common.widgets import column, label, panel, row
from foundryplanner.ui.overview.charts import Chart
from foundryplanner.ui.overview.series import Series

_MOST_SECONDS = 4.0  # for each point


class SweepDialog(QDialog):
    def __init__(self, parent: QWidget, book: Book, options: Options) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Capacity sweep"))
        self.points: list[SweepPoint] = []
        self._service = Chart()
        self._cost = Chart()
        self._status = label(quiet=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        charts = [
            panel(label(text, bold=True), chart)
            for text, chart in ((_("Deliveries"), self._service), (_("Cost"), self._cost))
        ]
        words = label(_("The plan at shares of today's melting time, without your locks."))
        self.setLayout(column(words, row(*charts), row(self._status, None, buttons)))
        self.resize(1000, 440)
        options = replace(options, method="optimise", seconds=min(options.seconds, _MOST_SECONDS))

        def work(stop: threading.Event, report: Callable[[SweepPoint], None]) -> None:
            for point in scenarios.sweep(book, options, stop):
                report(point)

        self._background = Background(self)
        self._background.progressed.connect(self._add)
        self._background.failed.connect(lambda error: self._status.setText(str(error)))
        self.finished.connect(self._background.shut_down)
        self._background.start(work)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def _add(self, point: SweepPoint) -> None:
        self.points.append(point)
        self._draw()

    def _draw(self) -> None:
        names = [percent(share) for share in scenarios.SWEEP]
        to_come = [0] * (len(names) - len(self.points))
        on_time = [point.forecast.on_time for point in self.points] + to_come
        late = [len(point.forecast.late) for point in self.points] + to_come
        at_risk = [len(point.forecast.at_risk) for point in self.points] + to_come
        counts = {Timeliness.ON_TIME: on_time, Timeliness.AT_RISK: at_risk, Timeliness.LATE: late}
        self._service.bars(names, [Series(_(each), counts[each], TIMELINESS_COLOURS[each]) for each in counts])
        self._cost.curve(names, [point.cost for point in self.points], BLUE)
        self._status.setText(_("Planning…") if to_come else "")
