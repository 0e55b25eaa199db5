"""The cell editor: it takes any text, says at once what is wrong with it, and offers a picker."""

import datetime as dt
from functools import partial

from PySide6.QtCore import QDate, QPoint, Qt
from PySide6.QtWidgets import (
    QCalendarWidget,
    QCompleter,
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
    QWidget,
    QWidgetAction,
)

from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.columns import Column, Kind
from foundryplanner.ui.common.rows import Index
from foundryplanner.ui.common.theme import icon
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.tables.cell_texts import choices, shown
from foundryplanner.ui.tables.sheet import Sheet


class CellDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        sheet = index.model()
        assert isinstance(sheet, Sheet)
        column = sheet.column_at(index)
        editor = CellEditor(parent, column, choices(sheet.document.project.book, column))
        cell = sheet.index(index.row(), index.column())
        editor.textChanged.connect(lambda text: editor.show_fault(sheet.fault(cell, text) if text else None))
        return editor

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        editor.setGeometry(option.rect.adjusted(0, 0, 28 * bool(editor.actions()), 0))  # room for the picker

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """A quick plan that arrives while the planner types must not reset the text."""
        if isinstance(editor, QLineEdit) and not editor.isModified():
            super().setEditorData(editor, index)


class CellEditor(QLineEdit):
    def __init__(self, parent: QWidget, column: Column, options: list[str]) -> None:
        super().__init__(parent, frame=False)
        self._column = column
        self._options = options
        self.fault = ""
        if column.kind is Kind.DATE:
            picture, pick = "calendar", self._pick_date
        elif column.kind in (Kind.CODES, Kind.WEEKDAYS):
            picture, pick = "list", self._pick_several
        elif options:
            completer = QCompleter(options, self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.setCompleter(completer)
            picture, pick = "list", self._pick_one
        else:
            return
        self.picker = self.addAction(icon(picture), QLineEdit.ActionPosition.TrailingPosition)
        self.picker.setShortcut("Alt+Down")
        self.picker.triggered.connect(pick)

    def show_fault(self, fault: str | None) -> None:
        self.fault = fault or ""
        self.setStyleSheet("QLineEdit { background: #ffd9d4; color: black }" if fault else "")
        if self.isVisible():
            QToolTip.showText(self.mapToGlobal(QPoint(self.width(), -self.height())), tooltip(self.fault), self)

    def _enter(self, text: str) -> None:
        self.setText(text)
        self.setModified(True)

    def _pick_one(self) -> None:
        self.completer().setCompletionPrefix("")
        self.completer().complete()

    def _pick_several(self) -> None:
        menu = QMenu(self)
        chosen = {part.strip() for part in self.text().split(",")}
        for option in self._options:
            entry = menu.addAction(option.replace("&", "&&"))
            entry.setCheckable(True)
            entry.setChecked(option in chosen)
            others = ", ".join(each for each in self._options if (each in chosen) != (each == option))
            entry.triggered.connect(partial(lambda text, _checked=False: self._enter(text), others))
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _pick_date(self) -> None:
        menu = QMenu(self)
        calendar = QCalendarWidget()
        if isinstance(date := parse_cell(self._column, self.text()), dt.date):
            calendar.setSelectedDate(QDate(date.year, date.month, date.day))

        def choose(chosen: QDate) -> None:
            self._enter(shown(self._column, chosen.toPython()))
            menu.close()

        calendar.clicked.connect(choose)
        calendar.activated.connect(choose)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(calendar)
        menu.addAction(holder)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        calendar.setFocus()
