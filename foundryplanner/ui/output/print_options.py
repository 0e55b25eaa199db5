"""Asks which sheets to print, for which days and on what paper."""

import datetime as dt

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from foundryplanner.i18n import _, day_name
from foundryplanner.model.numbering import Sheet
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.moulding import has_moulding_rules
from foundryplanner.reports.pdf import Paper, Printout, Section, usual_paper
from foundryplanner.reports.report import Days

_SECTIONS, _PAPER = "output/sections", "output/paper"


class PrintOptions(QDialog):
    """Starts with the plan's first day alone. Remembers the sheets and the paper for the next time."""

    def __init__(
        self,
        parent: QWidget,
        days: list[dt.date],
        moulding: bool = False,
        purchases: bool = False,
        changed: frozenset[Sheet] = frozenset(),
        finishing: bool = False,
    ) -> None:
        """A shop with `moulding` rules or `finishing` days gets those lists too, until it chooses otherwise."""
        super().__init__(parent)
        self.setWindowTitle(_("What to print"))
        self.setMinimumWidth(320)
        self._days = days
        self._changed = changed
        self.only_changed = QCheckBox(_("Only the heat sheets that changed ({count})").format(count=len(changed)))
        settings = QSettings()
        usual = [Section.HEAT_SHEETS.name, *[Section.MOULDING.name] * moulding, *[Section.FINISHING.name] * finishing]
        chosen = str(settings.value(_SECTIONS, " ".join(usual))).split()
        self.sections = {
            section: QCheckBox(_(section.value)) for section in Section if purchases or section is not Section.PURCHASES
        }
        self.first, self.last = QComboBox(), QComboBox()
        self.paper = QComboBox()
        for combo in (self.first, self.last):
            combo.addItems([day_name(day) for day in days])
        self.paper.addItems([paper.name for paper in Paper])
        self.paper.setCurrentText(chosen_paper().name)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)

        form = QFormLayout(self)
        for section, box in self.sections.items():
            box.setChecked(section.name in chosen)
            box.toggled.connect(self._enable)
            form.addRow(box)
        form.addRow(self.only_changed)
        form.setRowVisible(self.only_changed, bool(changed))
        form.addRow(_("First day"), self.first)
        form.addRow(_("Last day"), self.last)
        form.addRow(_("Paper"), self.paper)
        form.addRow(self.buttons)

        self.first.currentIndexChanged.connect(self._first_moved)
        self.last.currentIndexChanged.connect(self._last_moved)
        self.only_changed.toggled.connect(self._reach_changed)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._enable()

    def printout(self) -> Printout:
        return Printout(
            tuple(section for section, box in self.sections.items() if box.isChecked()),
            Days(self._days[self.first.currentIndex()], self._days[self.last.currentIndex()]),
            Paper[self.paper.currentText()],
            self._changed if self.only_changed.isChecked() else None,
        )

    def accept(self) -> None:
        settings = QSettings()
        settings.setValue(_SECTIONS, " ".join(section.name for section in self.printout().sections))
        settings.setValue(_PAPER, self.paper.currentText())
        super().accept()

    def _enable(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.printout().sections))

    def _reach_changed(self, checked: bool) -> None:
        """A sheet that has changed may be of any day."""
        if checked:
            self.last.setCurrentIndex(len(self._days) - 1)

    def _first_moved(self, index: int) -> None:
        self.last.setCurrentIndex(max(index, self.last.currentIndex()))

    def _last_moved(self, index: int) -> None:
        self.first.setCurrentIndex(min(index, self.first.currentIndex()))


def chosen_paper() -> Paper:
    """As last time."""
    return Paper.__members__.get(str(QSettings().value(_PAPER)), usual_paper())


def ask_printout(parent: QWidget, shop: Shop, changed: frozenset[Sheet] = frozenset()) -> Printout | None:
    """`changed` are the heat sheets that differ from those in the shop."""
    book = shop.book
    finishing = bool(book.finishing) or any(item.finishing_days for item in book.items)
    dialog = PrintOptions(
        parent, shop.calendar.days, has_moulding_rules(book), bool(book.materials), changed, finishing
    )
    printout = dialog.printout() if dialog.exec() else None
    dialog.deleteLater()
    return printout
