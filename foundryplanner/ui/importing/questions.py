"""The questions that the file raises, each with the means to answer it."""

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QGroupBox, QWidget

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.findings import Question, shortened
from foundryplanner.i18n import _, language
from foundryplanner.ui.common.widgets import label
from foundryplanner.ui.importing.combo import NarrowCombo

_MOST = 4  # more come up as these are answered


class QuestionsPanel(QGroupBox):
    answered = Signal(object, object)  # the question, and the option's value

    def __init__(self) -> None:
        super().__init__(_("Questions"))
        self._grid = QGridLayout(self)
        self._grid.setColumnStretch(0, 1)
        self._asked: list[tuple[object, ...]] = []
        self.editors: dict[str, QComboBox | QDoubleSpinBox] = {}

    def show_questions(self, questions: list[Question], options: ImportOptions) -> None:
        if len(questions) > _MOST:
            questions = sorted(questions, key=lambda each: each.answered)[:_MOST]
        asked: list[tuple[object, ...]] = [(each.option, each.text, each.spot, each.choices) for each in questions]
        self.setVisible(bool(questions))
        if asked == self._asked:
            return  # so that the field being typed in stays
        self._asked, self.editors = asked, {}
        for widget in self.findChildren(QWidget):
            if widget.parent() is self:
                widget.hide()
                widget.deleteLater()
        for row, question in enumerate(questions):
            editor = self._choice(question, options) if question.choices else self._percentage(question, options)
            editor.setAccessibleName(question.text)
            self.editors[question.option] = editor
            text = ": ".join(filter(None, (str(question.spot), shortened(question.text, 220))))
            self._grid.addWidget(label(text, wrap=True), row, 0)
            self._grid.addWidget(editor, row, 1)

    def _choice(self, question: Question, options: ImportOptions) -> QComboBox:
        combo = NarrowCombo(24)
        combo.setPlaceholderText(_("Choose…"))
        for value, meaning in question.choices:
            named = question.option in ("sheets", "encoding")
            combo.addItem(f"{value}: {meaning}" if named else meaning, value)
        answer = getattr(options, question.option) if question.answered else None
        combo.setCurrentIndex(combo.findData(answer[0] if isinstance(answer, tuple) else answer) if answer else -1)
        combo.activated.connect(lambda: self.answered.emit(question, combo.currentData()))
        return combo

    def _percentage(self, question: Question, options: ImportOptions) -> QDoubleSpinBox:
        box = QDoubleSpinBox()
        box.setLocale(QLocale(language()))
        box.setDecimals(1)
        box.setRange(0, 100)
        box.setSingleStep(5)
        box.setSuffix(" %")
        box.setValue(options.yield_percent or 0)
        box.valueChanged.connect(lambda value: self.answered.emit(question, value if value > 1 else None))
        return box
