"""The page on which the user sees how the file is read, and corrects it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QSplitter,
    QStyle,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from foundryplanner.exchange.importing.findings import Question, Spot, grouped
from foundryplanner.exchange.importing.grid import column_number
from foundryplanner.exchange.importing.notation.fields import ORDERS, WEIGHTS
from foundryplanner.exchange.importing.options import WEIGHT_UNITS, SheetChoice
from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.book import SETTINGS, TABLES
from foundryplanner.ui.importing.attempt import Attempt
from foundryplanner.ui.importing.combo import NarrowCombo
from foundryplanner.ui.importing.mapping import MappingPanel
from foundryplanner.ui.importing.own_columns import OwnColumnsPanel
from foundryplanner.ui.importing.preview_model import PreviewModel
from foundryplanner.ui.importing.questions import QuestionsPanel

_MOST_LISTED = 1000


class ReviewPage(QWidget):
    changed = Signal(object)  # the new ImportOptions

    def __init__(self, attempt: Attempt) -> None:
        super().__init__()
        self._attempt = attempt
        self._options = attempt.options
        self._sheet_name = ""
        self._model: PreviewModel | None = None
        self.sheet = NarrowCombo(22)
        self.role = QComboBox()
        self.unit = QComboBox()
        self.header_row = QSpinBox()
        self.mapping = MappingPanel()
        self.own_columns = OwnColumnsPanel()
        self.questions = QuestionsPanel()
        self.preview = QTableView()
        self.findings = QListWidget()
        self.skip_bad = QCheckBox()
        self._set_up()
        self._arrange()
        self._connect()
        self.show_attempt(attempt)

    def _set_up(self) -> None:
        self.role.addItem(_("Not read"), "")
        for name, table in TABLES.items():
            self.role.addItem(_(table.label), name)
        self.unit.addItem(_("as the file says, or kg"), None)
        for unit in WEIGHT_UNITS:
            self.unit.addItem(unit, unit)
        self.header_row.setSpecialValueText(_("none"))
        self.header_row.setKeyboardTracking(False)
        self.header_row.setRange(0, 9999)
        self.preview.setWordWrap(False)
        self.preview.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.preview.setTabKeyNavigation(False)
        self.preview.horizontalHeader().setResizeContentsPrecision(50)
        self.preview.horizontalHeader().setMaximumSectionSize(220)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.preview.setAccessibleName(_("The sheet as it is read"))
        self.findings.setWordWrap(True)
        self.findings.setIconSize(QSize(16, 16))
        self.findings.setAccessibleName(_("Faults and warnings"))

    def _arrange(self) -> None:
        top = QHBoxLayout()
        controls = (self.sheet, self.role, self.header_row, self.unit)
        for text, control in zip(
            (_("Sheet"), _("Read as"), _("Header row"), _("Weights with no unit")), controls, strict=True
        ):
            label = QLabel(text)
            label.setBuddy(control)
            top.addWidget(label)
            top.addWidget(control)
            top.addSpacing(14)
        top.addStretch()
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.preview)
        splitter.addWidget(self.findings)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([360, 120])
        middle = QHBoxLayout()
        middle.addWidget(self.mapping)
        middle.addWidget(splitter, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        layout.addWidget(self.own_columns)
        layout.addWidget(self.questions)
        layout.addWidget(self.skip_bad)

    def _connect(self) -> None:
        self.sheet.activated.connect(lambda: self._show_sheet(self.sheet.currentData()))
        self.role.activated.connect(lambda: self._choose(self._sheet_name, SheetChoice(self.role.currentData())))
        self.header_row.valueChanged.connect(
            lambda row: self._choose(self._sheet_name, SheetChoice(self.role.currentData(), row))
        )
        self.unit.activated.connect(lambda: self._change(weight_unit=self.unit.currentData()))
        self.mapping.picked.connect(lambda name, column: self._pick(self._sheet_name, name, column))
        self.own_columns.ticked.connect(self._keep)
        self.questions.answered.connect(self._answer)
        self.skip_bad.clicked.connect(lambda checked: self._change(skip_bad_rows=checked))
        self.findings.currentItemChanged.connect(self._go_to)

    def show_attempt(self, attempt: Attempt) -> None:
        self._attempt = attempt
        reading = attempt.reading
        self.unit.setCurrentIndex(max(self.unit.findData(attempt.options.weight_unit), 0))
        self.sheet.clear()
        for sheet in attempt.source.sheets:
            layout = reading.layout_of(sheet.name)
            if not sheet.grid.empty:
                role = _(layout.table.label) if layout else _("Not read")
                self.sheet.addItem(sheet.name if role == sheet.name else f"{sheet.name} ({role})", sheet.name)
        orders = (layout.sheet.name for layout in reading.layouts if layout.table is ORDERS)
        self._show_sheet(self._sheet_name or next(orders, self.sheet.itemData(0)))
        self.questions.show_questions(attempt.questions, attempt.options)
        self._list_findings()
        bad = len(
            {line for lines in {id(each.lines): each.lines for each in reading.faults}.values() for line in lines}
        )
        text = ngettext("Leave out the {count} row that has a fault", "Leave out the {count} rows with faults", bad)
        self.skip_bad.setText(text.format(count=number(bad)) if bad else _("Leave out the rows with faults"))
        self.skip_bad.setVisible(bool(bad) or attempt.options.skip_bad_rows)

    def _show_sheet(self, name: str) -> None:
        reading = self._attempt.reading
        layout = reading.layout_of(name)
        scrolled = self.preview.verticalScrollBar().value() if name == self._sheet_name else 0
        self._sheet_name = name
        self.sheet.setCurrentIndex(self.sheet.findData(name))
        self.role.setCurrentIndex(self.role.findData(layout.table.name if layout else ""))
        self.header_row.blockSignals(True)
        self.header_row.setValue(layout.header.last_row if layout else 0)
        self.header_row.blockSignals(False)
        self.header_row.setEnabled(layout is not None and layout.table is not SETTINGS)
        self.mapping.show_layout(layout)
        self.own_columns.show_layout(layout)
        model = PreviewModel(next(each for each in self._attempt.source.sheets if each.name == name), reading)
        self.preview.setModel(model)
        self._model = model
        self.preview.resizeColumnsToContents()
        self.preview.scrollTo(model.index(scrolled, 0), QTableView.ScrollHint.PositionAtTop)

    def _list_findings(self) -> None:
        found = sorted(grouped(self._attempt.reading.findings), key=lambda each: (each.warning, not each.lines))
        icons = (QStyle.StandardPixmap.SP_MessageBoxCritical, QStyle.StandardPixmap.SP_MessageBoxWarning)
        fault, warning = map(self.style().standardIcon, icons)
        self.findings.clear()
        for finding in found[:_MOST_LISTED]:
            item = QListWidgetItem(warning if finding.warning else fault, str(finding.problem()), self.findings)
            item.setData(Qt.ItemDataRole.UserRole, list(finding.spot))
        if more := len(found[_MOST_LISTED:]):
            self.findings.addItem(_("… and {count} more").format(count=number(more)))
        self.findings.setVisible(bool(found))

    def _go_to(self, item: QListWidgetItem | None) -> None:
        spot = Spot(*item.data(Qt.ItemDataRole.UserRole) or ()) if item else Spot()
        if self.sheet.findData(spot.sheet) < 0:
            return
        if spot.sheet != self._sheet_name:
            self._show_sheet(spot.sheet)
        if self._model and (index := self._model.index_of(spot)).isValid():
            self.preview.setCurrentIndex(index)
            self.preview.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)

    def _change(self, **changes: Any) -> None:
        self._options = replace(self._options, **changes)
        self.changed.emit(self._options)

    def _keep(self, answer: str) -> None:
        header = answer.rpartition("=")[0]
        self._change(kept=(*(each for each in self._options.kept if each.rpartition("=")[0] != header), answer))

    def _choose(self, sheet: str, choice: SheetChoice) -> None:
        self._change(choices={**self._options.choices, sheet: choice})

    def _pick(self, sheet: str, name: str, column: int) -> None:
        """A column serves one field, and one column gives the weight."""
        if layout := self._attempt.reading.layout_of(sheet):
            earlier = self._options.choices.get(sheet, SheetChoice("")).columns or {}
            picked = {each: 0 if at == column else at for each, at in earlier.items()} | {name: column}
            picked |= {each: 0 for each in WEIGHTS if each != name} if name in WEIGHTS and column else {}
            self._choose(sheet, SheetChoice(layout.table.name, layout.header.last_row, picked))

    def _answer(self, question: Question, option: str, value: Any) -> None:
        if option == "columns":
            name, _equals, place = value.partition("=")
            self._pick(question.spot.sheet, name, column_number(place.rpartition("!")[2]))
        elif option == "sheets":
            self._sheet_name = value
            kept = {name: each for name, each in self._options.choices.items() if each.table not in ("", ORDERS.name)}
            self._change(sheets=(value,), choices=kept)
        else:
            self._options = self._options.with_answer(option, value)
            self._change()
