"""The plan's cost, part by part, with what each part stands for."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from foundryplanner.i18n import N_, _, number
from foundryplanner.model.evaluation import COST_LABELS, Cost
from foundryplanner.ui.common.widgets import column, label

_MEANINGS = {
    "lateness": N_("Each line's late cost (its kg, if blank), for every evening of the plan that it is overdue."),
    "holding": N_("Finished pieces that wait in stock, for every evening."),
    "changeover": N_("Changing a furnace from one alloy to another."),
    "heats": N_("Each furnace's heat cost, for every heat."),
    "patterns": N_("Setting up a pattern, for every day on which its item is poured."),
    "assembly": N_("Setting up and assembling products."),
    "shipping": N_("Each day on which a delivery leaves only in part."),
    "carry": N_("A charge for work that is left to later plans, or a credit for stock that is made for them."),
}


class CostDetail(QDialog):
    def __init__(self, parent: QWidget, cost: Cost, origin: str, proof: str) -> None:
        """`origin` says how the plan was made, and `proof` how far it can be from the best."""
        super().__init__(parent)
        self.setWindowTitle(_("The plan's cost"))
        text = _(
            "The cost is a score by which plans of one order book are compared: the lower, the better. "
            "It is money only if every cost in your tables is."
        )
        parts = [
            (name, _(caption)) for name, caption in COST_LABELS.items() if getattr(cost, name) or name == "lateness"
        ]
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.setColumnStretch(2, 1)
        for row, (name, caption) in enumerate([*parts, ("total", _("Total cost"))]):
            figure = label(number(getattr(cost, name), 0), bold=name == "total")
            grid.addWidget(label(caption, bold=name == "total"), row, 0)
            grid.addWidget(figure, row, 1, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(label(_(_MEANINGS[name]) if name in _MEANINGS else "", quiet=True, wrap=True), row, 2)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(label(text, wrap=True), grid, None, label(proof, bold=True), label(origin, quiet=True), buttons)
        )
        self.setMinimumWidth(720)
