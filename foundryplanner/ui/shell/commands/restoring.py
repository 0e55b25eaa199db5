"""The choice among a project's backups."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from foundryplanner.exchange.backups import KEPT_DAYS, Backup
from foundryplanner.i18n import _, long_date, short_date
from foundryplanner.ui.common.dialogs import allow_ok, button_box, run_dialog
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import column, label


class BackupsDialog(QDialog):
    def __init__(self, parent: QWidget, backups: Sequence[Backup]) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Restore a backup"))
        self.list = RowsView((_("Backup"), _("Saved")), _("There is no backup yet. Saving makes them."))
        buttons = button_box(self, _("Restore"))
        allow_ok(buttons, False)
        self.list.picked.connect(lambda path: allow_ok(buttons, path is not None))
        self.list.doubleClicked.connect(self.accept)
        self.list.show_rows([_row(backup) for backup in backups])
        self.list.setColumnWidth(0, 380)
        self.list.selectRow(0)
        text = _("One is kept for each of the last {days} closed days. The project's file changes only when you save.")
        self.setLayout(column(label(text.format(days=KEPT_DAYS), wrap=True), self.list, buttons))
        self.resize(600, 400)


def choose_backup(parent: QWidget, backups: Sequence[Backup]) -> Path | None:
    """The file of the backup that the planner picks."""
    dialog = BackupsDialog(parent, backups)
    return dialog.list.key if run_dialog(dialog) else None


def _row(backup: Backup) -> Row:
    day = backup.closed_day
    what = _("After closing {day}").format(day=long_date(day)) if day else _("The save before the last")
    when = Figure(backup.saved.timestamp(), f"{short_date(backup.saved.date())}, {backup.saved:%H:%M}")
    return Row(backup.path, (what, when))
