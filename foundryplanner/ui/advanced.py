"""The choice of method, solver and time."""

from dataclasses import replace

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.plan import Locks
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.ui.document import Document


class AdvancedMenu(QMenu):
    """`options` is what the Optimise button runs."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(_("Advanced"), parent)
        self._document, self.options = document, Options()
        self._choices(_("Time limit"), "seconds", {float(n): f"{n} s" for n in (5, 10, 30, 60, 300)})
        self._choices(_("Solver"), "solver", {"both": "CBC + HiGHS", "cbc": "CBC", "highs": "HiGHS"})
        self.methods = self._choices(_("Method"), "method", {name: _(each.label) for name, each in METHODS.items()})
        self.aboutToShow.connect(self._grey_out)

    def _choices(self, title: str, field: str, labels: dict[str, str] | dict[float, str]) -> list[QAction]:
        menu, group = self.addMenu(title), QActionGroup(self)
        menu.setToolTipsVisible(True)
        for value, label in labels.items():
            action = group.addAction(menu.addAction(label))
            action.setData(value)
            action.setCheckable(True)
            action.setChecked(value == getattr(self.options, field))
        group.triggered.connect(
            lambda action: setattr(self, "options", replace(self.options, **{field: action.data()}))
        )
        return group.actions()

    def _grey_out(self) -> None:
        shop = self._document.shop
        for action, method in zip(self.methods, METHODS.values(), strict=True):
            refusal = method.refusal(shop, Locks()) if shop else None
            action.setEnabled(not refusal)
            action.setToolTip(refusal or _(method.description))
