"""The plan in a few figures, and what the planner should know about it."""

import datetime as dt

from PySide6.QtWidgets import QGridLayout, QWidget

from foundryplanner.i18n import _, day_name, ngettext, number, percent
from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.solver.problem.locks import missed
from foundryplanner.ui.common.widgets import label, shrinkable


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        layout = QGridLayout(self)
        layout.setVerticalSpacing(0)
        layout.setContentsMargins(6, 0, 6, 0)
        captions = (_("Deliveries on time"), _("Late or unmet"), _("Heats"), _("Furnace fill"), _("Cost"))
        self.figures = [label(bold=True, scale=1.6) for _caption in captions]
        for column, (caption, figure) in enumerate(zip(captions, self.figures, strict=True)):
            layout.addWidget(label(caption, quiet=True), 0, column)
            layout.addWidget(figure, 1, column)
            layout.setColumnStretch(column, 2)
        self.origin, self.proof = shrinkable(label(quiet=True)), shrinkable(label(bold=True, wrap=True))
        layout.addWidget(self.origin, 0, len(captions))
        layout.addWidget(self.proof, 1, len(captions))
        layout.setColumnStretch(len(captions), 5)

    def show_plan(self, evaluation: Evaluation | None, origin: str, proof: str) -> None:
        texts = ["–"] * len(self.figures)
        if evaluation:
            on_time, late = evaluation.count(Status.EARLY, Status.ON_TIME), evaluation.count(Status.LATE, Status.UNMET)
            texts = [
                f"{number(on_time)} / {number(on_time + late)}",
                number(late),
                number(len(evaluation.heats)),
                percent(evaluation.fill),
                number(evaluation.cost.total, 0),
            ]
        for figure, text in zip(self.figures, texts, strict=True):
            figure.setText(text)
        self.origin.setText(origin)
        self.proof.setText(proof)


def notice(analysis: Analysis, planning: bool, today: dt.date) -> str:
    """The one thing that most needs the planner's attention, or nothing."""
    project, evaluation = analysis.project, analysis.evaluation
    if errors := sum(not problem.warning for problem in analysis.problems):
        text = ngettext("The tables have {count} error.", "The tables have {count} errors.", errors)
        return text.format(count=number(errors)) + " " + _("See the list under Tables.")
    if not project.book.orders:
        return _("There are no open orders. Import an order book, or type orders under Tables.")
    if planning or not (evaluation and analysis.shop):
        return ""
    advice = " " + _("Press Preview or Optimise.")
    if broken := len(evaluation.violations):
        text = ngettext(
            "This plan is out of date and breaks {count} rule.",
            "This plan is out of date and breaks {count} rules.",
            broken,
        )
        return text.format(count=number(broken)) + advice
    if project.out_of_date:
        return _("This plan is out of date: the tables have changed since it was made.") + advice
    for lock in missed(analysis.shop, project.locks, evaluation):
        text = _("Order {order} must ship by {day}, and in this plan it does not.")
        return text.format(order=lock.order, day=day_name(lock.by)) + " " + _("Press Optimise.")
    if analysis.shop.calendar.days_in(0)[-1] < today:
        text = _("The plan starts on {day}, which is past. Close the day, or change the start date under Tables.")
        return text.format(day=day_name(analysis.shop.calendar.days[0]))
    return ""
