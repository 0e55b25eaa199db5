"""The choice of method, solver and time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from foundryplanner.i18n import _
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.state.document import Document


class AdvancedMenu(QMenu):
    """`options` is what the Optimise button runs."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(_("Advanced"), parent)
        self._document = document
        self.options = Options(yielding=True)
        self._groups: dict[str, QActionGroup] = {}  # by the field of the options that each sets
        self._choices(_("Time limit"), "seconds", {float(n): f"{n} s" for n in (5, 10, 30, 60, 300)})
        self._choices(_("Solver"), "solver", {"both": "CBC + HiGHS", "cbc": "CBC", "highs": "HiGHS"})
        self.methods = self._choices(_("Method"), "method", {name: _(each.label) for name, each in METHODS.items()})
        self._choices(_("Beam width"), "beam_width", {n: str(n) for n in (1, 2, 5, 10, 20, 50)})
        starts = {"relaxation": _("Linear relaxation"), "lagrangian": _(METHODS["lagrangian"].label)}
        self._choices(_("Start of the residual method"), "residual_start", starts)
        self.choose(self.options)
        self.aboutToShow.connect(self._grey_out)

    def choose(self, options: Options) -> None:
        """Takes these options, and ticks their entries."""
        self.options = options
        for field, group in self._groups.items():
            for action in group.actions():
                action.setChecked(action.data() == getattr(options, field))

    def _choices(self, title: str, field: str, labels: Mapping[Any, str]) -> list[QAction]:
        menu = self.addMenu(title)
        group = self._groups[field] = QActionGroup(self)
        menu.setToolTipsVisible(True)
        for value, label in labels.items():
            action = group.addAction(menu.addAction(label))
            action.setData(value)
            action.setCheckable(True)
        group.triggered.connect(
            lambda action: setattr(self, "options", replace(self.options, **{field: action.data()}))
        )
        return group.actions()

    def _grey_out(self) -> None:
        shop = self._document.settled().shop
        for action, method in zip(self.methods, METHODS.values(), strict=True):
            refusal = method.refusal(shop, self._document.project.locks) if shop else None
            action.setEnabled(not refusal)
            action.setToolTip(tooltip(refusal or _(method.description)))
