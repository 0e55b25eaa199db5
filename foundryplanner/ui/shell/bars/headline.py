"""The top line: what needs attention today, and the plan in a few figures."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from foundryplanner.i18n import _, number, percent, short_date
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.planning.dates.forecast import Forecast
from foundryplanner.planning.views.worth import Worth
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.theme import icon
from foundryplanner.ui.common.widgets import button, chip, column, label, panel, row, tooltip
from foundryplanner.ui.shell.bars.attention import Lead, Matter
from foundryplanner.ui.shell.bars.cost_detail import CostDetail

_GAP = 18


class Headline(QWidget):
    """The figures on orders are of the whole order book, also of what is due after the plan's last day."""

    followed = Signal(object)  # the Lead of the matter that was clicked

    def __init__(self) -> None:
        super().__init__()
        self._evaluation: Evaluation | None = None
        self.origin = ""
        self.proof = ""
        self.chips = {lead: chip("", partial(self.followed.emit, lead)) for lead in Lead}
        self.calm = label(_("Nothing needs your attention today."), quiet=True)
        self.on_time = _figure(_("Of all open orders but those on hold. An order counts once for each due date."))
        self.days_late = _figure(_("The working days that the late orders are late, added up."))
        self.fill = _figure(_("The metal poured, as a share of what the plan's heats could hold."))
        self.value_late = _figure()
        self.value_at_risk = _figure()
        self.value_shipped = _figure()
        self.revision = label(quiet=True)
        self.cost = button(_("Cost…"), self._explain_cost)
        self._matters = panel(row(*self.chips.values(), self.calm, None))
        self._matters.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row(self._matters)
        layout.setStretch(0, 1)
        layout.setSpacing(_GAP)
        layout.setContentsMargins(0, 0, 0, 0)
        self._figures: dict[QLabel, QWidget] = {}  # each with its tile
        for caption, figure in (
            (_("On time"), self.on_time),
            (_("Value late"), self.value_late),
            (_("Value at risk"), self.value_at_risk),
            (_("Value shipped"), self.value_shipped),
            (_("Furnace fill"), self.fill),
            (_("Days late"), self.days_late),
        ):
            self._figures[figure] = _tile(caption, figure)
        self._figures[self.revision] = self.revision
        for each in self._figures.values():
            layout.addWidget(each)
        layout.addWidget(self.cost)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.show_matters([], settled=False)

    def show_matters(self, matters: Sequence[Matter], settled: bool) -> None:
        """Only a `settled` plan can be said to need no attention."""
        shown = {matter.lead: matter for matter in matters}
        self.calm.setVisible(settled and not shown and self._evaluation is not None)
        for lead, each in self.chips.items():
            each.setVisible(lead in shown)
            if matter := shown.get(lead):
                each.setText(matter.text)
                each.setToolTip(tooltip(f"{matter.text}\n{matter.explanation}"))
                each.setIcon(icon(matter.mark) if matter.mark else QIcon())
                each.setProperty("tone", matter.tone)
                each.style().polish(each)
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def _make_room(self) -> None:
        """In a narrow window the last figures give way to what needs attention."""
        chips = sum(each.sizeHint().width() + _GAP // 3 for each in self.chips.values() if not each.isHidden())
        room = self.width() - chips - self.cost.sizeHint().width() - _GAP
        for figure, tile in self._figures.items():
            if figure.text():
                room -= tile.sizeHint().width() + _GAP
            tile.setVisible(bool(figure.text()) and room >= 0)

    def show_plan(self, evaluation: Evaluation | None, origin: str, proof: str) -> None:
        """Also for the plans of a search that is going on. The origin and the proof are for the cost's details."""
        self._evaluation = evaluation
        self.origin = origin
        self.proof = proof
        self.fill.setText(percent(evaluation.fill) if evaluation and evaluation.heats else "–")
        self.cost.setEnabled(evaluation is not None)

    def show_forecast(self, ahead: Forecast | None) -> None:
        """A plan that breaks a rule has none."""
        self.on_time.setText(f"{number(ahead.on_time)} / {number(len(ahead.deliveries))}" if ahead else "–")
        self.days_late.setText(number(ahead.days_late) if ahead else "–")

    def show_worth(self, worth: Worth | None) -> None:
        """A book without prices has none, and gets no figures."""
        self.value_late.setText(number(worth.late, 0) if worth else "")
        self.value_at_risk.setText(number(worth.at_risk, 0) if worth else "")
        self.value_shipped.setText(number(worth.shipped, 0) if worth and worth.shipped_since else "")
        if worth and worth.shipped_since:
            text = _("The value that has shipped since {day}.")
            self.value_shipped.setToolTip(text.format(day=short_date(worth.shipped_since)))
        unpriced = _("Lines without a price, which are left out: {count}.")
        for figure in (self.value_late, self.value_at_risk):
            figure.setToolTip(unpriced.format(count=number(worth.unpriced)) if worth and worth.unpriced else "")
        self._make_room()

    def show_revision(self, text: str) -> None:
        """The plan's number, or what is being done about a new one."""
        self.revision.setText(text)
        self._make_room()

    def _explain_cost(self) -> None:
        if self._evaluation:
            run_dialog(CostDetail(self, self._evaluation.cost, self.origin, self.proof))


def _figure(explanation: str = "") -> QLabel:
    figure = label("–", bold=True, scale=1.25)
    figure.setToolTip(explanation)
    return figure


def _tile(caption: str, figure: QLabel) -> QWidget:
    name = label(caption, quiet=True, scale=0.9)
    for part in (name, figure):
        part.setAlignment(Qt.AlignmentFlag.AlignRight)
    layout = column(name, figure)
    layout.setSpacing(0)
    return panel(layout)
