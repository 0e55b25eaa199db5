"""The questions that the file raises, each with the means to answer it."""

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QGroupBox, QSpinBox, QWidget

from foundryplanner.exchange.importing.findings import Question, shortened
from foundryplanner.exchange.importing.options import MOST_FINISHING_DAYS, ImportOptions
from foundryplanner.i18n import _, language
from foundryplanner.ui.common.widgets import column, label, scrolling
from foundryplanner.ui.importing.combo import NarrowCombo

_MOST = 40  # more come up as these are answered
_IN_VIEW = 5


class QuestionsPanel(QGroupBox):
    answered = Signal(object, object)  # the question, and the option's value

    def __init__(self) -> None:
        super().__init__(_("Questions"))
        self._rows = QWidget()
        self._area = scrolling(self._rows)
        self.setLayout(column(self._area))
        self._grid = QGridLayout(self._rows)
        self._grid.setContentsMargins(0, 0, 6, 0)
        self._grid.setColumnStretch(0, 1)
        self._asked: list[tuple[object, ...]] = []
        self.editors: dict[str, QComboBox | QDoubleSpinBox | QSpinBox] = {}  # by option, that of its first question

    def show_questions(self, questions: list[Question], options: ImportOptions) -> None:
        if len(questions) > _MOST:
            questions = sorted(questions, key=lambda each: each.answered or each.optional)[:_MOST]
        asked: list[tuple[object, ...]] = [(each.option, each.text, each.spot, each.choices) for each in questions]
        self.setVisible(bool(questions))
        if asked == self._asked:
            return  # so that the field being typed in stays
        self._asked = asked
        self.editors = {}
        for widget in self._rows.findChildren(QWidget):
            if widget.parent() is self._rows:
                widget.hide()
                widget.deleteLater()
        for row, question in enumerate(questions):
            amount = self._days if question.option == "finishing_days" else self._percentage
            editor = self._choice(question, options) if question.choices else amount(question, options)
            editor.setAccessibleName(question.text)
            self.editors.setdefault(question.option, editor)
            text = ": ".join(filter(None, (str(question.spot), shortened(question.text, 220))))
            self._grid.addWidget(label(text, wrap=True), row, 0)
            self._grid.addWidget(editor, row, 1)
            editor.show()
        line = max(NarrowCombo(1).sizeHint().height(), 2 * self.fontMetrics().height()) + self._grid.verticalSpacing()
        self._area.setFixedHeight(round(line * min(len(questions), _IN_VIEW + 0.5)))

    def _choice(self, question: Question, options: ImportOptions) -> QComboBox:
        combo = NarrowCombo(24)
        combo.setPlaceholderText(_("Choose…"))
        for value, meaning in question.choices:
            named = question.option in ("sheets", "encoding")
            combo.addItem(f"{value}: {meaning}" if named else meaning, value)
        answer = getattr(options, question.option) if question.answered else None
        answers = answer[::-1] if isinstance(answer, tuple) else [answer]
        combo.setCurrentIndex(next((at for each in answers if each and (at := combo.findData(each)) >= 0), -1))
        combo.activated.connect(lambda: self.answered.emit(question, combo.currentData()))
        return combo

    def _days(self, question: Question, options: ImportOptions) -> QSpinBox:
        box = QSpinBox()
        box.setRange(0, MOST_FINISHING_DAYS)
        box.setSuffix(" " + _("working days"))
        box.setValue((options.proposed_days or 0) if options.finishing_days is None else options.finishing_days)
        box.valueChanged.connect(lambda value: self.answered.emit(question, value))
        return box

    def _percentage(self, question: Question, options: ImportOptions) -> QDoubleSpinBox:
        box = QDoubleSpinBox()
        box.setLocale(QLocale(language()))
        box.setDecimals(1)
        box.setRange(0, 100)
        box.setSingleStep(5)
        box.setSuffix(" %")
        box.setSpecialValueText(_("not known") if question.optional else "")
        box.setValue(options.yield_percent or 0)
        box.valueChanged.connect(lambda value: self.answered.emit(question, value if value > 1 else None))
        return box
