"""The list of deliveries: its columns, the bar of progress, and rows as tall as their reasons."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from PySide6.QtCore import QRect, QRectF, QSettings, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QMenu, QStyledItemDelegate, QStyleOptionViewItem

from foundryplanner.i18n import N_, _, percent
from foundryplanner.planning.closing.whereabouts import Stage
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.pinned import PinnedColumn
from foundryplanner.ui.common.rows import Figure, Index, Row, RowsView
from foundryplanner.ui.common.rows_model import Status, chance_cell, timeliness_cell
from foundryplanner.ui.common.theme import BLUE, SKY
from foundryplanner.ui.orders.entries import Entry, Key, Show
from foundryplanner.ui.orders.spans import Days, Spans

_POURED = (Stage.SHIPPED, Stage.STOCK, Stage.FINISHING)
_BAR = {Stage.SHIPPED: BLUE, Stage.STOCK: BLUE, Stage.FINISHING: SKY, Stage.PLANNED: "#5556b4e9"}
_COLUMNS = (
    N_("Order"),
    N_("Customer"),
    N_("Item"),
    N_("Pieces"),
    N_("Progress"),
    N_("Due date"),
    N_("Status"),
    N_("Expected"),
    N_("Days late"),
    N_("Chance"),
    N_("Ready on"),
    N_("Slack"),
    N_("Timeline"),
)
_HIDDEN_AT_FIRST = ("Ready on", "Slack", "Timeline")
_SETTING = "orders/hidden"
_WIDTHS = {"Progress": 8, "Timeline": 24}  # in lines' heights, so that they follow the font
_MOST_WIDTHS = {"Customer": 11, "Item": 10}
_LEAST_REASON_WIDTH = 16
_PADDING = 6


class DeliveryList(RowsView):
    """A row's key is its entry's. The reason is the last column, and is never cut."""

    def __init__(self) -> None:
        super().__init__([*map(_, _COLUMNS), _("Reason")])
        self.entries: Mapping[Key, Entry] = {}
        self.spans = Spans(self)
        self.setHorizontalHeader(Days(self.spans, self, _COLUMNS.index("Timeline")))
        self.setSortingEnabled(True)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setItemDelegateForColumn(_COLUMNS.index("Timeline"), self.spans)
        self.setItemDelegateForColumn(_COLUMNS.index("Progress"), _Progress(self))
        self.setItemDelegateForColumn(len(_COLUMNS), _Wrapped(self))
        self.pinned = PinnedColumn(self)
        self.columns_menu = QMenu(self)
        self._offer_columns()
        self.rows.modelReset.connect(self._fit_rows)
        self.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.horizontalHeader().sectionResized.connect(self._fit_rows)

    def show_entries(self, analysis: Analysis, entries: Iterable[Entry]) -> None:
        """Keeps the selection, if it is among them."""
        self.entries = {entry.key: entry for entry in entries}
        self.spans.show_analysis(analysis)
        descriptions = {item.item: item.description for item in analysis.project.book.items}
        self.show_rows([_row(entry, descriptions) for entry in self.entries.values()])
        self.horizontalHeader().viewport().update()

    @property
    def legend(self) -> str:
        """What the timeline's marks mean, while it is shown."""
        if self.isColumnHidden(_COLUMNS.index("Timeline")):
            return ""
        return _("Bar: first pour to shipment, pale after the plan's last day.  ◆ due date")

    def _offer_columns(self) -> None:
        hidden = str(QSettings().value(_SETTING, "\n".join(_HIDDEN_AT_FIRST))).split("\n")
        for index, name in enumerate(_COLUMNS[1:], 1):
            choice = self.columns_menu.addAction(_(name))
            choice.setData(name)
            choice.setCheckable(True)
            choice.setChecked(name not in hidden)
            choice.toggled.connect(partial(self._show_column, index))
            self.setColumnHidden(index, name in hidden)

    def _show_column(self, index: int, shown: bool) -> None:
        self.setColumnHidden(index, not shown)
        self.fit_columns()
        hidden = (choice.data() for choice in self.columns_menu.actions() if not choice.isChecked())
        QSettings().setValue(_SETTING, "\n".join(hidden))

    def fit_columns(self) -> None:
        super().fit_columns()
        line = self.fontMetrics().height()
        for name, width in _WIDTHS.items():
            self.setColumnWidth(_COLUMNS.index(name), width * line)
        for name, width in _MOST_WIDTHS.items():
            index = _COLUMNS.index(name)
            self.setColumnWidth(index, min(width * line, self.columnWidth(index)))
        self.setColumnWidth(self.rows.columnCount() - 1, _LEAST_REASON_WIDTH * line)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The details appear below the list, and must not cover the row that they are for."""
        super().resizeEvent(event)
        self._fit_rows()
        if event.size().height() < event.oldSize().height() and self.key is not None:
            self.scrollTo(self.currentIndex())

    def _fit_rows(self) -> None:
        """Only those in view, as a large book has thousands of reasons."""
        least = self.verticalHeader().defaultSectionSize()
        room = QRect(0, 0, self.columnWidth(self.rows.columnCount() - 1) - 3 * _PADDING, 0)
        for row in range(max(0, self.rowAt(0)), self.rows.rowCount()):
            if self.rowViewportPosition(row) > self.viewport().height():
                break
            text = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, self.rows.shown[row].cells[-1])
            self.setRowHeight(row, max(least, text.height() + _PADDING))


def _row(entry: Entry, descriptions: Mapping[str, str]) -> Row:
    order, due = entry.key
    name = f"{order} ★" if entry.must_ship else order or _("no order")
    what = name, entry.customer, ", ".join(entry.parts), entry.quantity, _progress(entry), due
    codes = {*entry.parts, *(line.item for line in entry.tracked)}
    words = [name, entry.customer, *codes, *(descriptions.get(code, "") for code in codes)]  # a reason names others
    return Row(entry.key, (*what, status_of(entry), *_dates(entry), None, entry.reason), " ".join(words))


def status_of(entry: Entry) -> Status | None:
    """The delivery in a word, with its mark."""
    if Show.ON_HOLD in entry.shown_by:
        return Status(_("on hold"), "on-hold")
    if Show.SHIPPED in entry.shown_by:
        return Status(_("shipped"), "shipped")
    return timeliness_cell(entry.expected.timeliness) if entry.expected else None


def _dates(entry: Entry) -> tuple[object, ...]:
    """Its expected date and days late, and how sure that is."""
    expected = entry.expected
    if expected is None or expected.sureness is None:
        return (None,) * 5
    sureness = expected.sureness
    return expected.date, expected.days_late or None, chance_cell(sureness.chance), sureness.ready, sureness.slack


def _share_of(entry: Entry) -> Callable[[Stage], float]:
    total = sum(entry.pieces(stage) for stage in Stage if stage is not Stage.SCRAPPED)
    return lambda stage: entry.pieces(stage) / max(1, total)


def _progress(entry: Entry) -> Figure:
    poured = sum(map(_share_of(entry), _POURED))
    return Figure(poured, percent(poured))


class _Progress(QStyledItemDelegate):
    """The further on the pieces are, the darker their part of the bar. The figure is the share that is poured."""

    def __init__(self, view: DeliveryList) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        share = _share_of(self._view.entries[self._view.rows.shown[index.row()].key])
        width = option.rect.width() - option.fontMetrics.horizontalAdvance(percent(1)) - 4 * _PADDING
        bar = QRectF(option.rect.left() + _PADDING, option.rect.center().y() - 3, width, 8)
        painter.save()
        painter.setPen(option.palette.mid().color())
        painter.setBrush(option.palette.base())
        painter.drawRect(bar.adjusted(-1, -1, 0, 0))
        for stage, colour in _BAR.items():
            bar.setWidth(width * share(stage))
            painter.fillRect(bar, QColor(colour))
            bar.moveLeft(bar.right())
        painter.restore()


class _Wrapped(QStyledItemDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.features |= QStyleOptionViewItem.ViewItemFeature.WrapText
