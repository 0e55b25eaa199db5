"""The plan in a few figures, and what the planner should know about it."""

import datetime as dt

from PySide6.QtWidgets import QGridLayout, QLabel, QToolButton, QWidget

from foundryplanner.i18n import _, day_name, ngettext, number, percent
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.planning.dates.chance import AT_RISK_BELOW
from foundryplanner.planning.dates.forecast import Forecast
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.widgets import label, shrinkable
from foundryplanner.ui.shell.bars.cost_detail import CostDetail


class Headline(QWidget):
    """The figures on orders are of the whole order book, also of what is due after the plan's last day."""

    def __init__(self) -> None:
        super().__init__()
        self._evaluation: Evaluation | None = None
        self.on_time = _figure()
        self.at_risk = _figure()
        self.late = _figure()
        self.days_late = _figure()
        self.fill = _figure()
        self.cost = QToolButton()
        self.cost.setText(_("Cost…"))
        self.cost.clicked.connect(self._explain_cost)
        self.origin = shrinkable(label(quiet=True))
        self.proof = shrinkable(label(bold=True, wrap=True))
        layout = QGridLayout(self)
        layout.setVerticalSpacing(0)
        layout.setContentsMargins(6, 0, 6, 0)
        columns = (
            (label(_("Deliveries on time"), quiet=True), self.on_time, 2),
            (label(_("At risk"), quiet=True), self.at_risk, 1),
            (label(_("Late"), quiet=True), self.late, 1),
            (label(_("Days late"), quiet=True), self.days_late, 2),
            (label(_("Furnace fill"), quiet=True), self.fill, 2),
            (self.origin, self.proof, 5),
        )
        for column, (caption, figure, stretch) in enumerate(columns):
            layout.addWidget(caption, 0, column)
            layout.addWidget(figure, 1, column)
            layout.setColumnStretch(column, stretch)
        layout.addWidget(self.cost, 0, len(columns), 2, 1)
        self.on_time.setToolTip(_("Of all open orders but those on hold. An order counts once for each due date."))
        text = _("Expected on time, but with a chance under {chance}. The list of deliveries says what threatens each.")
        self.at_risk.setToolTip(text.format(chance=percent(AT_RISK_BELOW)))
        self.late.setToolTip(_("Expected after their due date, however far off that is, or impossible to make."))
        self.days_late.setToolTip(_("The working days that the late orders are late, added up."))
        self.fill.setToolTip(_("The metal poured, as a share of what the plan's heats could hold."))

    def show_plan(self, evaluation: Evaluation | None, origin: str, proof: str) -> None:
        """Also for the plans of a search that is going on."""
        self._evaluation = evaluation
        self.fill.setText(percent(evaluation.fill) if evaluation and evaluation.heats else "–")
        self.cost.setEnabled(evaluation is not None)
        self.origin.setText(origin)
        self.proof.setText(proof)

    def show_forecast(self, ahead: Forecast | None) -> None:
        """A plan that breaks a rule has none."""
        self.on_time.setText(f"{number(ahead.on_time)} / {number(len(ahead.deliveries))}" if ahead else "–")
        self.at_risk.setText(number(len(ahead.at_risk)) if ahead else "–")
        self.late.setText(number(len(ahead.late)) if ahead else "–")
        self.days_late.setText(number(ahead.days_late) if ahead else "–")

    def _explain_cost(self) -> None:
        if self._evaluation:
            run_dialog(CostDetail(self, self._evaluation.cost))


def _figure() -> QLabel:
    return label("–", bold=True, scale=1.6)


def notice(analysis: Analysis, planning: bool, today: dt.date) -> str:
    """The one thing that most needs the planner's attention, and any moulds that were made in vain."""
    return " ".join(filter(None, (_most_pressing(analysis, planning, today), analysis.moulds_in_vain)))


def _most_pressing(analysis: Analysis, planning: bool, today: dt.date) -> str:
    project = analysis.project
    evaluation = analysis.evaluation
    if errors := sum(not problem.warning for problem in analysis.problems):
        text = ngettext("The tables have {count} error.", "The tables have {count} errors.", errors)
        return text.format(count=number(errors)) + " " + _("See the list under Tables.")
    if not project.book.orders:
        return _("There are no open orders. Import an order book, or type orders under Tables.")
    if planning or not (evaluation and analysis.shop):
        return ""
    advice = " " + _("Press Quick plan or Optimise.")
    if broken := len(evaluation.violations):
        text = ngettext(
            "This plan is out of date and breaks {count} rule.",
            "This plan is out of date and breaks {count} rules.",
            broken,
        )
        return text.format(count=number(broken)) + advice
    if project.out_of_date:
        return _("This plan is out of date: the tables have changed since it was made.") + advice
    if analysis.forecast and (promises := analysis.forecast.broken_promises()):
        more = _("The same goes for {count} more.").format(count=number(len(promises) - 1))
        return " ".join([promises[0], *[more] * (len(promises) > 1), _("Press Optimise, or ask what it would take.")])
    if analysis.shop.calendar.days_in(0)[-1] < today:
        text = _("The plan starts on {day}, which is past. Close the day, or change the start date under Tables.")
        return text.format(day=day_name(analysis.shop.calendar.days[0]))
    return ""
