"""The editor of a grid with a column for each element."""

from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QLineEdit

from foundryplanner.i18n import _
from foundryplanner.model.book.chemistry import SYMBOLS, element_header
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
            at = self._model.add_element(SYMBOLS.get(name.casefold(), name))
            self.setCurrentIndex(self._model.index(0, at))
            self.setFocus()

    def paste(self) -> None:
        """A block with elements in its first row and codes in its first column goes where those say."""
        from foundryplanner.exchange.importing.pasting import split_block  # the readers take a while to load

        headers, *lines = split_block(QGuiApplication.clipboard().text()) or [[]]
        named = {at: found for at, text in enumerate(headers) if (found := element_header(text))}
        if not named:
            super().paste()
            return
        codes = self._model.codes[max(0, self.currentIndex().row()) :] if 0 in named else [each[0] for each in lines]
        cells = (
            (code.strip(), element, field, line[at])
            for code, line in zip(codes, lines, strict=False)
            for at, (element, field) in named.items()
            if code.strip() and at < len(line)
        )
        self._model.set_cells(_("Paste"), cells)
        self.fit_columns()
