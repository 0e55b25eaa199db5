"""The editor of a grid with a column for each element."""

from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QLineEdit

from foundryplanner.i18n import _
from foundryplanner.model.book.chemistry import element_header
from foundryplanner.model.book.elements import symbol
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.tables.element_models import ElementsModel
from foundryplanner.ui.tables.grid import SheetGrid


class ElementGrid(SheetGrid):
    def __init__(self, model: ElementsModel) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.placeholder = _("Add rows to {table} first, or paste a grid from Excel.").format(
            table=_(model.master.label)
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.fit_columns()

    def add_element(self) -> None:
        """Asks for its symbol, and goes to its column."""
        field = QLineEdit()
        if ask_form(self, _("Add an element…"), {_("Element"): field}) and (name := field.text().strip()):
            at = self._model.add_element(symbol(name))
            self.setCurrentIndex(self._model.index(0, at))
            self.setFocus()

    def paste(self) -> None:
        """Figures under a row of elements, and without codes, go in from the current row."""
        from foundryplanner.exchange.importing.pasting import split_block  # the readers take a while to load
        from foundryplanner.ui.tables.pasting import paste_element_grid

        block = split_block(QGuiApplication.clipboard().text())
        if block and all(map(element_header, block[0])):
            codes = [self._model.master.key[0], *self._model.codes[max(0, self.currentIndex().row()) :]]
            block = [[code, *line] for code, line in zip(codes, block, strict=False)]
        if paste_element_grid(self, self._model.document, block, self._model.table):
            self.fit_columns()
        else:
            super().paste()
