"""The heats of the closed days, with what went into each and its final analysis."""

from PySide6.QtWidgets import QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book.chemistry import analysis_text, portions_text
from foundryplanner.planning.charge.correction import out_of_limits, with_analysis
from foundryplanner.ui.charge.reading import ReadingFields
from foundryplanner.ui.common.dialogs import LongForm, allow_ok, button_box, run_dialog
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import button, column, row, search_box
from foundryplanner.ui.state.document import Document


class ClosedHeats(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        names = [_("Date"), _("Furnace"), _("Heat"), _("Alloy"), _("Melt log no.")]
        headers = [*names, _("Final analysis"), _("Out of limits"), _("Charge")]
        self.heats = RowsView(headers, _("Close a day, and its heats appear here."))
        self.enter = button(_("Type the final analysis…"), self._enter)
        self.setLayout(column(row(search_box(_("Search"), self.heats.search), None, self.enter), self.heats))
        self.heats.picked.connect(lambda key: self.enter.setEnabled(key is not None))

    def refresh(self) -> None:
        """From the document's last analysis, whose book must have no errors."""
        project = self._document.analysis.project
        rows = []
        for day in reversed(project.history):
            for heat in day.heats:
                key = day.date, heat.furnace, heat.number
                outside = ", ".join(out_of_limits(project.book, heat.alloy, heat.analysis))
                facts = heat.alloy, heat.melt_log, analysis_text(heat.analysis), outside, portions_text(heat.charge)
                rows.append(Row(key, (*key, *facts)))
        self.heats.show_rows(rows, refit=True)
        self.enter.setEnabled(self.heats.key is not None)

    def _enter(self) -> None:
        key = self.heats.key
        project = self._document.analysis.project
        heat = next(h for day in project.history for h in day.heats if (day.date, h.furnace, h.number) == key)
        dialog = LongForm(self)
        dialog.setWindowTitle(_("Final analysis"))
        fields = ReadingFields(project.book, heat.alloy, heat.analysis)
        buttons = button_box(dialog, _("Keep with the heat"))
        fields.changed.connect(lambda: allow_ok(buttons, not fields.unreadable()))
        dialog.setLayout(column(fields, buttons))
        if run_dialog(dialog):
            self._document.edit(_("Final analysis"), with_analysis(self._document.project, key, fields.reading()))
