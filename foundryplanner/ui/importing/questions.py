"""The questions that the file raises, each with the means to answer it."""

from itertools import chain

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QGroupBox, QLabel, QLineEdit, QSpinBox, QWidget

from foundryplanner.exchange.importing.findings import Question, Way, shortened
from foundryplanner.exchange.importing.options import MOST_FINISHING_DAYS, MOST_IN_A_PACK, ImportOptions
from foundryplanner.i18n import _, language
from foundryplanner.ui.common.widgets import column, label, scrolling
from foundryplanner.ui.importing.combo import NarrowCombo

_MOST = 40  # more come up as these are answered
_IN_VIEW = 5
_OPTION = Qt.ItemDataRole.UserRole + 1


class QuestionsPanel(QGroupBox):
    answered = Signal(object, str, object)  # the question, an option and its value

    def __init__(self) -> None:
        super().__init__(_("Questions"))
        self._rows = QWidget()
        self._area = scrolling(self._rows)
        self.setLayout(column(self._area))
        self._grid = QGridLayout(self._rows)
        self._grid.setContentsMargins(0, 0, 6, 0)
        self._grid.setColumnStretch(0, 1)
        self._shown: dict[tuple[object, ...], list[QWidget]] = {}  # each question's text and editors
        self.texts: list[QLabel] = []
        self.editors: dict[str, QWidget] = {}  # by option, that of its first question

    def show_questions(self, questions: list[Question], options: ImportOptions) -> None:
        if len(questions) > _MOST:
            questions = sorted(questions, key=lambda each: each.answered or each.optional)[:_MOST]
        self.setVisible(bool(questions))
        earlier = self._shown
        self._shown = {}
        self.texts = []
        self.editors = {}
        for row, question in enumerate(questions):
            key: tuple[object, ...] = question.option, question.text, question.spot, question.choices, question.others
            if key in self._shown:
                continue
            self._shown[key] = earlier.pop(key, []) or self._row(question, options)  # a field being typed in stays
            self._place(question, row, *self._shown[key])
        for widget in chain(*earlier.values()):
            if widget.hasFocus() and self.editors:  # typing goes on at the next question
                next(iter(self.editors.values())).setFocus(Qt.FocusReason.TabFocusReason)
            widget.hide()
            widget.deleteLater()
        line = max(NarrowCombo(1).sizeHint().height(), 2 * self.fontMetrics().height()) + self._grid.verticalSpacing()
        self._area.setFixedHeight(round(line * min(len(questions), _IN_VIEW + 0.5)))

    def _row(self, question: Question, options: ImportOptions) -> list[QWidget]:
        typed = self._typed(question, options)
        editors = [typed] if typed else []
        if question.choices or question.others:
            editors.append(self._choice(question, options, _("or from a column…") if typed else _("Choose…")))
        return [label(wrap=True), *editors]

    def _place(self, question: Question, row: int, text: QWidget, *editors: QWidget) -> None:
        assert isinstance(text, QLabel)
        placed = ": ".join(filter(None, (str(question.spot), shortened(question.text, 220))))
        text.setText(f"{placed}\n{question.effect}".strip())
        self.texts.append(text)
        self.editors.setdefault(question.option, editors[0])
        self._grid.addWidget(text, row, 0, 1, 3 - len(editors))
        for at, editor in enumerate(editors, 3 - len(editors)):
            editor.setAccessibleName(question.text)
            self._grid.addWidget(editor, row, at)
            editor.show()

    def _choice(self, question: Question, options: ImportOptions, hint: str) -> QComboBox:
        combo = NarrowCombo(28)
        combo.setPlaceholderText(hint)
        named = question.option in ("sheets", "encoding")
        ways = [Way(question.option, value, f"{value}: {said}" if named else said) for value, said in question.choices]
        for way in (*ways, *question.others):
            combo.addItem(way.meaning, way.value)
            combo.setItemData(combo.count() - 1, way.option, _OPTION)
        if ways and question.others:
            combo.insertSeparator(len(ways))
        answer = getattr(options, question.option) if question.answered and ways else None
        answers = answer[::-1] if isinstance(answer, tuple) else [answer]
        combo.setCurrentIndex(next((at for each in answers if each and (at := combo.findData(each)) >= 0), -1))
        combo.activated.connect(lambda: self.answered.emit(question, combo.currentData(_OPTION), combo.currentData()))
        return combo

    def _typed(self, question: Question, options: ImportOptions) -> QWidget | None:
        """The field for a question whose answer is typed."""

        def answer(value: object) -> None:
            self.answered.emit(question, question.option, value)

        if question.option == "one_alloy":
            name = QLineEdit(options.one_alloy or "", placeholderText=_("One alloy for all"))
            name.setMinimumWidth(self.fontMetrics().horizontalAdvance(name.placeholderText()) + 20)
            name.textChanged.connect(answer)
            return name
        if question.option == "yield_percent":
            share = QDoubleSpinBox(decimals=1, maximum=100, singleStep=5, suffix=" %", value=options.yield_percent or 0)
            share.setLocale(QLocale(language()))
            share.setSpecialValueText(_("not known"))
            share.valueChanged.connect(lambda value: answer(value if value > 1 else None))
            return share
        if question.option == "finishing_days":
            days = QSpinBox(maximum=MOST_FINISHING_DAYS, suffix=" " + _("working days"))
            days.setValue((options.proposed_days or 0) if options.finishing_days is None else options.finishing_days)
            days.valueChanged.connect(answer)
            return days
        if question.option == "units":
            pieces = QSpinBox(maximum=MOST_IN_A_PACK)
            pieces.setSpecialValueText(_("How many?"))
            pieces.setValue(int(options.pairs("units").get(question.subject.casefold(), 0)))
            pieces.valueChanged.connect(lambda value: answer(question.typed(max(value, 1))))
            return pieces
        return None
