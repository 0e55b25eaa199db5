"""One local file that helps whoever looks into a problem. The program sends it nowhere."""

import datetime as dt
import platform
import re
import sys
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from foundryplanner import __version__
from foundryplanner.exchange.anonymous import Anonymous
from foundryplanner.exchange.atomic import WriteError, replacing
from foundryplanner.i18n import _, language
from foundryplanner.model.project import Project
from foundryplanner.ui.common.dialogs import button_box, choose_to_save, last_folder, run_dialog, tell, wait_for
from foundryplanner.ui.common.widgets import column, label
from foundryplanner.ui.shell.help.faults import log_path


def save_problem_report(window: QWidget, project: Project | None) -> None:
    """Asks whether the open project may go in, and where to write."""
    dialog = QDialog(window)
    dialog.setWindowTitle(_("Save a problem report"))
    dialog.setMinimumWidth(480)
    agreed = QCheckBox(_("Include the project, with customers' names replaced"))
    agreed.setEnabled(project is not None)
    what = _("The report holds the program's log and versions. It is only saved here, for you to pass on.")
    kept = _("Order numbers, items, weights and costs stay as they are.")
    parts = label(what, wrap=True), agreed, label(kept, quiet=True), None, button_box(dialog, _("Save as…"))
    dialog.setLayout(column(*parts))
    if not run_dialog(dialog):
        return
    with_project = agreed.isChecked()
    suggestion = last_folder() / f"FoundryPlanner-{dt.date.today()}.zip"
    if path := choose_to_save(window, suggestion, _("Problem report")):
        try:
            wait_for(window, _("Saving…"), lambda _stop, _report: _write(path, project or Project(), with_project))
        except WriteError as error:
            tell(window, str(error))
        else:
            tell(window, _("Wrote {path}").format(path=path))


def _write(path: Path, project: Project, with_project: bool) -> None:
    anonymous = Anonymous(project)
    log = ""
    for part in sorted(log_path().parent.glob(log_path().name + "*"), reverse=True):
        with suppress(OSError):
            log += part.read_text("utf-8", "replace")
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as report:
        report.writestr("versions.txt", _versions())
        report.writestr("log.txt", anonymous.text(log))
        if with_project:
            report.writestr("project.fplan", anonymous.project_file())


def _versions() -> str:
    lines = [
        f"FoundryPlanner {__version__}, {'packaged' if getattr(sys, 'frozen', False) else 'from source'}, {language()}",
        f"Python {sys.version}",
        f"{platform.platform()}, {platform.machine()}",
    ]
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("foundryplanner") or ():
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                lines += [] if "extra ==" in requirement else [f"{name} {metadata.version(name)}"]
    return "\n".join(lines) + "\n"
