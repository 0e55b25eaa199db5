"""A view of the document that costs nothing while it is hidden."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.state.document import Document


class Page(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._shown: Analysis | None = None
        document.analysed.connect(self._catch_up)

    def show_analysis(self, analysis: Analysis) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        self._shown = None
        self._catch_up()

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def _catch_up(self) -> None:
        if self.isVisible() and self._shown is not self.document.analysis:
            self._shown = self.document.analysis
            self.show_analysis(self._shown)
