"""The changeovers as a matrix: a row for the alloy before, and a column for the alloy after."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.columns import Column
from foundryplanner.model.rules.validation import cell_fault
from foundryplanner.model.tables import Alloy, Changeover
from foundryplanner.ui.common.rows import ALIGNMENT, BACKGROUND, DISPLAY, EDIT, FOREGROUND, TOOLTIP, TOP, Index
from foundryplanner.ui.common.theme import ERROR_TINT
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.cell_texts import shown
from foundryplanner.ui.tables.sheet import Sheet, Texts

_COST = TABLES["Changeovers"].columns["cost"]
_FORBIDDEN = ("x", "×", "✕")


class MatrixModel(Sheet):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._alloys: list[Alloy] = []
        self._rules: dict[tuple[str, str, str], Changeover] = {}  # by alloy before, alloy after and furnace
        self._furnace = ""
        document.changed.connect(self._follow)
        self._follow()

    def show_furnace(self, furnace: str) -> None:
        """Its own rules, over those for all in grey. With none, those for all."""
        self._furnace = furnace
        self.repaint()

    def _follow(self) -> None:
        book = self.document.project.book
        rules = {(rule.from_alloy, rule.to_alloy, rule.furnace): rule for rule in book.changeovers}
        if (alloys := [alloy for alloy in book.alloys if alloy.alloy]) != self._alloys:
            self.beginResetModel()
            self._alloys = alloys
            self.endResetModel()
        if rules != self._rules:
            self._rules = rules
            self.repaint()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._alloys)

    def columnCount(self, parent: Index = TOP) -> int:
        return self.rowCount(parent)

    def column_at(self, index: Index) -> Column:
        return _COST

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        text = "→ {}" if orientation == Qt.Orientation.Horizontal else "{} →"
        return (
            text.format(self._alloys[section].alloy) if role == DISPLAY and 0 <= section < len(self._alloys) else None
        )

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if not index.isValid():
            return None
        before, after = self._alloys[index.row()], self._alloys[index.column()]
        own, for_all = (_text(self._rules.get((before.alloy, after.alloy, each))) for each in (self._furnace, ""))
        if role == EDIT:
            return own
        if role == DISPLAY:
            text = own or for_all or ("" if before is after else shown(_COST, after.setup_cost))
            return _("forbidden") if text == "x" else text
        if role == ALIGNMENT:
            return Qt.AlignmentFlag.AlignCenter
        if role == FOREGROUND and not own:
            return QGuiApplication.palette().placeholderText().color()
        if role == BACKGROUND and (own == "x" or self.fault(index, own)):
            return ERROR_TINT
        return tooltip(self.fault(index, own) or f"{before.alloy} → {after.alloy}") if role == TOOLTIP else None

    def fault(self, index: Index, text: str) -> str | None:
        return None if _forbids(text) else cell_fault(_COST, parse_cell(_COST, text))

    def edit_label(self, index: Index) -> str:
        return _("Edit {column}").format(column=_("Changeovers"))

    def set_texts(self, label: str, texts: Texts) -> None:
        rules = dict(self._rules)
        size = len(self._alloys)
        for (row, column), text in texts.items():
            if row < size and column < size:
                pair = self._alloys[row].alloy, self._alloys[column].alloy
                key = *pair, self._furnace
                if _forbids(text):
                    rules[key] = Changeover(*pair, forbidden=True, furnace=self._furnace)
                elif text.strip():
                    rules[key] = Changeover(*pair, parse_cell(_COST, text), furnace=self._furnace)
                else:
                    rules.pop(key, None)
        if rules != self._rules:
            project = self.document.project
            self.document.edit(label, replace(project, book=replace(project.book, changeovers=tuple(rules.values()))))


def _text(rule: Changeover | None) -> str:
    return "" if rule is None else "x" if rule.forbidden else shown(_COST, rule.cost)


def _forbids(text: str) -> bool:
    return text.strip().casefold() in (*_FORBIDDEN, _("forbidden"))
