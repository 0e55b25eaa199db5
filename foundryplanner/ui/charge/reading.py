"""The fields in which a spectrometer's reading is typed."""

from collections.abc import Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import (
    Content,
    content_text,
    figure_text,
    parse_percent,
    range_text,
    specification,
)
from foundryplanner.planning.charge.correction import out_of_limits
from foundryplanner.ui.common.widgets import label

_UNREADABLE = "QLineEdit { background: #ffd9d4; color: black }"
_OUTSIDE = "QLineEdit { background: #fff3cd; color: black; font-weight: bold }"


class ReadingFields(QWidget):
    """A line for each element of the alloy's specification. Enter goes to the next."""

    changed = Signal()

    def __init__(self, book: Book, alloy: str, reading: Iterable[Content], aim: Iterable[Content] = ()) -> None:
        super().__init__()
        self._book = book
        self._alloy = alloy
        self.fields: dict[str, QLineEdit] = {}
        self._after: dict[str, QLabel] = {}
        self._after_title = label(bold=True)
        typed = {each.element: figure_text(each.percent) for each in reading}
        aimed = {each.element: content_text(each.percent) for each in aim}
        limits = {row.element: range_text(row) for row in specification(book, alloy)}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(18)
        grid.setColumnMinimumWidth(3, 90)
        for at, title in enumerate((_("Element"), _("Limits (%)"), _("Reading (%)"))):
            grid.addWidget(label(title, bold=True), 0, at)
        grid.addWidget(self._after_title, 0, 3)
        for line, element in enumerate({**limits, **typed}, 1):
            field = self.fields[element] = QLineEdit(typed.get(element, ""), placeholderText=aimed.get(element, ""))
            field.setFixedWidth(90)
            field.setAlignment(Qt.AlignmentFlag.AlignRight)
            field.textChanged.connect(self._mark)
            field.returnPressed.connect(self.focusNextChild)
            self._after[element] = label()
            for at, widget in enumerate((label(element), label(limits.get(element, "")), field, self._after[element])):
                grid.addWidget(widget, line, at)
        grid.setRowStretch(grid.rowCount(), 1)
        self._mark()

    def reading(self) -> tuple[Content, ...]:
        """The fields that hold a percentage."""
        values = ((element, parse_percent(field.text())) for element, field in self.fields.items())
        return tuple(Content(element, value) for element, value in values if value is not None and 0 <= value <= 100)

    def unreadable(self) -> list[str]:
        """The elements whose fields hold something else."""
        read = {each.element for each in self.reading()}
        return [element for element, field in self.fields.items() if field.text().strip() and element not in read]

    def clear(self) -> None:
        """For the next sample."""
        for field in self.fields.values():
            field.clear()

    def show_after(self, chemistry: Iterable[Content]) -> None:
        """What the additions will give."""
        texts = {each.element: content_text(each.percent) for each in chemistry}
        self._after_title.setText(_("Corrected (%)") if texts else "")
        for element, cell in self._after.items():
            cell.setText(texts.get(element, ""))

    def _mark(self) -> None:
        styles = dict.fromkeys(out_of_limits(self._book, self._alloy, self.reading()), _OUTSIDE)
        styles |= dict.fromkeys(self.unreadable(), _UNREADABLE)
        for element, field in self.fields.items():
            field.setStyleSheet(styles.get(element, ""))
        self.changed.emit()
