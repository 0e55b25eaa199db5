"""The kinds of chart, on pyqtgraph. They are for reading: none zooms or has a menu."""

from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from foundryplanner.i18n import _, number, percent
from foundryplanner.ui.common.theme import BLUE, GREEN, load_colour
from foundryplanner.ui.overview.series import Series

_HEIGHT = 235


class _NumberAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [number(value) for value in values]


class Chart(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(enableMenu=False, axisItems={"left": _NumberAxis("left", maxTickLength=0)})
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()
        self.setAntialiasing(True)
        self.getPlotItem().layout.setContentsMargins(4, 8, 10, 4)
        self.setMinimumSize(260, _HEIGHT)
        self._legend = self.addLegend(offset=(-2, 1), colCount=3, verSpacing=-6)
        self._legend.mouseDragEvent = lambda event: event.ignore()
        self.start()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # so that the page scrolls

    def start(self) -> None:
        """Empties the chart and takes up the theme's colours."""
        self.clear()
        self.invertY(False)
        self.showAxis("bottom")
        self.getAxis("left").setTicks(None)
        self.ink = self.palette().text().color()
        self.setBackground(self.palette().base().color())
        self._legend.setLabelTextColor(self.ink)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(self.palette().mid().color())
            self.getAxis(side).setTextPen(self.ink)
            self.getAxis(side).setStyle(maxTextLevel=0, hideOverlappingLabels=False)

    def name_categories(self, names: Sequence[str], margin: int = 70) -> None:
        """Labels the bottom axis with as many as fit beside a left axis of `margin` pixels."""
        lines = [line for name in names for line in name.splitlines()]
        widest = max(map(self.fontMetrics().horizontalAdvance, lines), default=0) + 6
        self.getAxis("bottom").setHeight(self.fontMetrics().height() * (1 + (len(lines) > len(names))) + 6)
        step = 1 + int(widest * len(names) / max(200, self.width() - margin))
        self.getAxis("bottom").setTicks([list(enumerate(names))[::step]])
        self.setXRange(-0.6, len(names) - 0.4, padding=0)

    def bars(self, names: Sequence[str], series: Sequence[Series], texts: Sequence[str] = (), top: float = 0) -> None:
        """Stacked, with a text over each stack, or at its foot if limits up to `top` are to be drawn."""
        self.start()
        heights = self._stack(
            series, lambda places, starts, sizes: {"x": places, "y0": starts, "height": sizes, "width": 0.7}
        )
        for place, (height, text) in enumerate(zip(heights, texts if len(texts) <= 10 else (), strict=False)):
            self.write(text, place, 0 if top else max(0.0, height), (0.5, 1), "black" if top and height else None)
        low, high = min([0.0, *heights]), max([top, 1.0, *heights])
        self.setYRange(low * 1.05, high + (high - low) * (0.4 if len(series) > 1 or top else 0.15), padding=0)
        self.name_categories(names)

    def rows(self, names: Sequence[str], series: Sequence[Series]) -> None:
        """Stacked sideways, so that long names fit, with each total beside its bar."""
        self.start()
        self.invertY()
        self.hideAxis("bottom")
        ends = self._stack(
            series, lambda places, starts, sizes: {"y": places, "x0": starts, "width": sizes, "height": 0.7}
        )
        for place, end in enumerate(ends):
            self.write(number(end, 0), max(0.0, end), place, (0, 0.5))
        low, high = min([0.0, *ends]), max([1.0, *ends])
        self.getAxis("left").setTicks([list(enumerate(names))])
        self.setXRange(low, high + (high - low) * 0.35, padding=0.01)
        self.setYRange(-0.6 - (len(series) > 1) * max(0.6, len(names) / 5), max(3, len(names)) - 0.4, padding=0)

    def _stack(self, series: Sequence[Series], shape: Callable[..., dict[str, Any]]) -> list[float]:
        """Adds the bars, and gives where each stack ends."""
        ends = [0.0] * len(series[0].values)
        for each in series if ends else ():
            brush = {"brush": each.colour} if isinstance(each.colour, str) else {"brushes": list(each.colour)}
            sizes = shape(list(range(len(ends))), ends, list(each.values))
            self.addItem(pg.BarGraphItem(pen=pg.mkPen(None), name=each.name or None, **sizes, **brush))
            ends = [end + value for end, value in zip(ends, each.values, strict=True)]
        return ends

    def shares(self, rows: Sequence[str], columns: Sequence[str], shares: Sequence[Sequence[float | None]]) -> None:
        """A grid of percentages, tinted by how full each is. None is a cell without capacity."""
        self.start()
        self.invertY()
        cells = [(x, y, share) for y, row in enumerate(shares) for x, share in enumerate(row)]
        tints = [load_colour(share or 0) for _x, _y, share in cells]
        places = {"x": [cell[0] for cell in cells], "y": [cell[1] for cell in cells]}
        self.addItem(pg.BarGraphItem(**places, width=0.95, height=0.88, brushes=tints, pen=pg.mkPen(None)))
        for x, y, share in cells:
            self.write("–" if share is None else percent(share), x, y, (0.5, 0.5), "black")
        names = (self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 190) for name in rows)
        self.getAxis("left").setTicks([list(enumerate(names))])
        self.setYRange(-0.5, len(rows) - 0.5, padding=0)
        self.name_categories(columns, margin=200)
        self.setMinimumHeight(max(_HEIGHT, 50 + len(rows) * (self.fontMetrics().height() + 6)))

    def limit(self, name: str, values: Sequence[float], dashed: bool = False) -> None:
        """A stepped line over the bars."""
        pen = pg.mkPen(self.ink, width=1.5, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self.plot([n - 0.5 for n in range(len(values) + 1)], list(values), stepMode="center", pen=pen, name=name)

    def curve(self, names: Sequence[str], values: Sequence[float], colour: str) -> None:
        self.start()
        self.plot(list(values), pen=pg.mkPen(colour, width=2), symbol="o", symbolBrush=colour, symbolPen=None)
        self.enableAutoRange(axis="y")
        self.name_categories(names)

    def spans(
        self, days: Sequence[tuple[float, str]], rows: Sequence[str], spans: Sequence[tuple[float, range, str, str]]
    ) -> None:
        """Each span has its height on the chart, its days, its colour and its text."""
        self.start()
        self.invertY()
        for y, span, colour, text in spans:
            self.addItem(
                pg.BarGraphItem(x0=[span.start], x1=[span.stop], y=[y], height=0.28, brush=colour, pen=pg.mkPen(None))
            )
            self.write(text, span.start, y, (0, 0.5), "black")
        self.getAxis("left").setTicks([list(enumerate(rows))])
        self.getAxis("bottom").setTicks([list(days)])
        self.setYRange(-0.5, len(rows) - 0.5, padding=0)
        self.setXRange(min(each[1].start for each in spans), max(each[1].stop for each in spans), padding=0.1)

    def write(self, text: str, x: float, y: float, anchor: tuple[float, float], colour: str | None = None) -> None:
        item = pg.TextItem(text, color=colour or self.ink, anchor=anchor)
        item.setPos(x, y)
        self.addItem(item, ignoreBounds=True)


class SearchChart(Chart):
    """The best cost and the bound, while Optimise runs."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(300, 46)
        self.getPlotItem().layout.setContentsMargins(2, 2, 2, 2)
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.setToolTip(_("The solid line is the best plan's cost. No plan can cost less than the dashed line."))
        self.costs: list[tuple[float, float]] = []
        self.bounds: list[tuple[float, float]] = []
        self._cost = self.plot(pen=pg.mkPen(BLUE, width=2))
        self._bound = self.plot(pen=pg.mkPen(GREEN, width=2, style=Qt.PenStyle.DashLine))
        self._names = [
            pg.TextItem(text, color=colour, anchor=(1, y))
            for text, colour, y in ((_("cost"), BLUE, 0.1), (_("best possible"), GREEN, 0.9))
        ]
        for name in self._names:
            self.addItem(name, ignoreBounds=True)

    def forget(self) -> None:
        self.costs, self.bounds = [], []

    def add(self, seconds: float, cost: float, bound: float | None, limit: float) -> None:
        self.setBackground(self.palette().base().color())
        self.costs.append((seconds, cost))
        if bound is not None:
            self.bounds.append((seconds, bound))
        for curve, points in ((self._cost, self.costs), (self._bound, self.bounds)):
            curve.setData([x for x, _y in points], [y for _x, y in points])
        values = [y for _x, y in (*self.costs, *self.bounds)]
        low, high = min(values) - 0.5, max(values) + 0.5
        self.setRange(xRange=(0, limit * 1.45), yRange=(low, high), padding=0.04)
        for name, y in zip(self._names, (high, low), strict=True):
            name.setPos(limit * 1.5, y)
