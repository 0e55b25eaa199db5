"""The list of deliveries: the columns that are chosen, and each reason in full under its row."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QRect, QSettings, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QMenu

from foundryplanner.i18n import _
from foundryplanner.model.tables import Item
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.pinned import PinnedColumn
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.orders.cells import PADDING, FirstLine, Progress
from foundryplanner.ui.orders.columns import PROGRESS, TIMELINE, OrderColumn, columns_for
from foundryplanner.ui.orders.entries import Entry, Key
from foundryplanner.ui.orders.spans import Days, Spans

_SETTING = "orders/columns"  # the names of those that the planner has switched on or off


class DeliveryList(RowsView):
    """A row's key is its entry's. The last column holds the reason, which is written across the row instead."""

    def __init__(self) -> None:
        super().__init__([])
        self.entries: dict[Key, Entry] = {}
        self._columns: list[OrderColumn] = []
        self.spans = Spans(self)
        self._days = Days(self.spans, self)
        self._delegates = {TIMELINE: self.spans, PROGRESS: Progress(self, self.entries)}
        self._plain = FirstLine(self)
        self.setHorizontalHeader(self._days)
        self.setSortingEnabled(True)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.pinned = PinnedColumn(self)
        self.pinned.setItemDelegate(FirstLine(self))
        self.columns_menu = QMenu(self)
        self._set_columns(columns_for(()))
        self.rows.modelReset.connect(self._fit_rows)
        self.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())
        self.horizontalHeader().sectionResized.connect(self._fit_rows)

    def show_entries(self, analysis: Analysis, entries: Iterable[Entry]) -> None:
        """Keeps the selection, if it is among them."""
        self.entries.clear()
        self.entries.update((entry.key, entry) for entry in entries)
        self.spans.show_analysis(analysis)
        book = analysis.project.book
        columns = columns_for(book.orders)
        if [each.name for each in columns] != [each.name for each in self._columns]:
            self._set_columns(columns)
        items = {item.item: item for item in book.items}
        rows = [
            Row(key, tuple(each.cell(entry) for each in columns), _words(entry, items))
            for key, entry in self.entries.items()
        ]
        self.show_rows(rows)
        self._show_columns(rows)
        self._days.viewport().update()

    @property
    def legend(self) -> str:
        """What the timeline's marks mean, while it is shown."""
        if self.isColumnHidden(self._days.column):
            return ""
        return _("Bar: first pour to shipment, pale after the plan's last day.  ◆ due date")

    def _set_columns(self, columns: list[OrderColumn]) -> None:
        self._columns = columns
        self.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.rows.set_headers([each.title for each in columns])
        self.columns_menu.clear()
        for index, each in enumerate(columns):
            self.setItemDelegateForColumn(
                index, self._plain if each.own else self._delegates.get(each.name, self._plain)
            )
            choice = self.columns_menu.addAction(each.title.replace("&", "&&"), partial(self._switch, each))
            choice.setCheckable(True)
        self._days.column = [each.name for each in columns].index(TIMELINE)

    def _switch(self, column: OrderColumn) -> None:
        QSettings().setValue(_SETTING, "\n".join(_switched() ^ {column.name}))
        self._show_columns(self.rows.all)

    def _show_columns(self, rows: Sequence[Row]) -> None:
        """The order and the note always stay. Of the others, one that is empty is neither shown nor offered."""
        switched = _switched()
        before = [self.isColumnHidden(index) for index in range(len(self._columns))]
        for index, (each, choice) in enumerate(zip(self._columns, self.columns_menu.actions(), strict=True)):
            fixed = each in (self._columns[0], self._columns[-2])
            filled = each is not self._columns[-1] and any(row.cells[index] not in (None, "") for row in rows)
            choice.setChecked(each.usual != (each.name in switched))
            choice.setVisible(filled and not fixed)
            self.setColumnHidden(index, not (fixed or (filled and choice.isChecked())))
        if before != [self.isColumnHidden(index) for index in range(len(self._columns))]:
            self.fit_columns()

    def fit_columns(self) -> None:
        super().fit_columns()
        line = self.fontMetrics().height()
        for index, each in enumerate(self._columns):
            self.setColumnWidth(index, max(each.least * line, min(each.most * line, self.columnWidth(index))))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The details appear below the list, and must not cover the row that they are for."""
        super().resizeEvent(event)
        self._fit_rows()
        if event.size().height() < event.oldSize().height() and self.key is not None:
            self.scrollTo(self.currentIndex())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            for row in self._rows_in_view():
                selected = self.selectionModel().isRowSelected(row)
                ink = self.palette().highlightedText() if selected else self.palette().placeholderText()
                painter.setPen(ink.color())
                painter.drawText(self.reason_box(row), Qt.TextFlag.TextWordWrap, self.rows.shown[row].cells[-1])

    def reason_box(self, row: int) -> QRect:
        """Under the row's cells. It stays where it is when those scroll sideways."""
        left = self.columnWidth(0) + PADDING
        top = self.rowViewportPosition(row) + self.verticalHeader().defaultSectionSize() - 2
        room = QRect(left, top, max(100, self.viewport().width() - left - PADDING), 0)
        if reason := self.rows.shown[row].cells[-1]:
            room.setHeight(self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, reason).height() + 4)
        return room

    def _fit_rows(self) -> None:
        """Only those in view, as a large book has thousands of reasons."""
        for row in self._rows_in_view():
            self.setRowHeight(row, self.verticalHeader().defaultSectionSize() + self.reason_box(row).height())

    def _rows_in_view(self) -> Iterator[int]:
        for row in range(max(0, self.rowAt(0)), self.rows.rowCount()):
            if self.rowViewportPosition(row) > self.viewport().height():
                return
            yield row


def _switched() -> set[str]:
    return set(str(QSettings().value(_SETTING, "")).splitlines())


def _words(entry: Entry, items: Mapping[str, Item]) -> str:
    """All that is its own, shown or not. Its reason is left out, as that names other orders."""
    words = [entry.key[0] or _("no order"), entry.customer]
    for code in {*entry.parts, *(line.item for line in entry.tracked)}:
        words += [code, items[code].description, items[code].part_note] if code in items else [code]
    for line in entry.lines:
        words += [line.customer_order, line.note, line.own_columns]
    return " ".join(words)
