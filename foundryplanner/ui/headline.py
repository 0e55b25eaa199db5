"""The plan in a few figures."""

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from foundryplanner.i18n import _, number, percent
from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.plan import gap


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        layout = QGridLayout(self)
        layout.setVerticalSpacing(0)
        captions = (
            _("Cost"),
            _("Orders on time"),
            _("Late or unmet"),
            _("Heats"),
            _("Furnace fill"),
            _("From the best possible"),
        )
        self.figures = [QLabel() for _caption in captions]
        for column, (caption, figure) in enumerate(zip(captions, self.figures, strict=True)):
            figure.setStyleSheet("font-size: 16pt; font-weight: 600")
            layout.addWidget(QLabel(caption), 0, column)
            layout.addWidget(figure, 1, column)
            layout.setColumnStretch(column, 1)

    def show_plan(self, evaluation: Evaluation | None, lower_bound: float | None) -> None:
        texts = ["–"] * len(self.figures)
        if evaluation:
            on_time, late = evaluation.count(Status.EARLY, Status.ON_TIME), evaluation.count(Status.LATE, Status.UNMET)
            texts[:5] = (
                number(evaluation.cost.total, 0),
                f"{number(on_time)} / {number(on_time + late)}",
                number(late),
                number(len(evaluation.heats)),
                percent(evaluation.fill),
            )
            if (share := gap(evaluation.cost.total, lower_bound)) is not None:
                texts[5] = _("at most {gap}").format(gap=percent(share + 0.00049, 1))  # rounded up
        for figure, text in zip(self.figures, texts, strict=True):
            figure.setText(text)
