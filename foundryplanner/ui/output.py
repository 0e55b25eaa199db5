"""Export and print from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QSettings, QStandardPaths, Qt
from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QFileDialog, QMessageBox, QProgressDialog, QWidget

from foundryplanner.exchange.atomic import WriteError
from foundryplanner.i18n import _
from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import Shop
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.pdf import paint, write_pdf
from foundryplanner.reports.report import Report
from foundryplanner.ui.background import Background
from foundryplanner.ui.document import Document
from foundryplanner.ui.print_options import ask_printout

_FOLDER = "output/folder"
_Button = QMessageBox.StandardButton


def export_excel(parent: QWidget, document: Document) -> None:
    if current := _current_plan(parent, document):
        _save(parent, current[0], _("Excel workbook"), ".xlsx", lambda path: write_export(path, *current))


def export_pdf(parent: QWidget, document: Document) -> None:
    if (current := _current_plan(parent, document)) and (printout := ask_printout(parent, current[0].calendar.days)):
        _save(parent, current[0], "PDF", ".pdf", lambda path: write_pdf(path, *current, printout))


def print_preview(parent: QWidget, document: Document) -> None:
    if not (current := _current_plan(parent, document)):
        return
    if not (printout := ask_printout(parent, current[0].calendar.days)):
        return
    report = _wait_for(parent, lambda: Report(*current))
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageLayout(printout.page_layout())
    printer.setDocName(report.foundry)
    dialog = QPrintPreviewDialog(printer, parent)

    def print_on(device: QPrinter) -> None:
        if not paint(device, report, printout):
            _ask(dialog, _("The printer did not take the pages."), _Button.Ok)

    dialog.setWindowTitle(_("Print preview"))
    dialog.paintRequested.connect(print_on)
    dialog.resize(parent.window().size())
    dialog.exec()
    dialog.deleteLater()


def _current_plan(parent: QWidget, document: Document) -> tuple[Shop, Plan, int] | None:
    """The shop, plan and revision, unless there is no plan or the user holds back an old one."""
    if document.shop is None or document.plan is None:
        _ask(parent, _("There is no plan yet. Correct any problems in the tables, then plan."), _Button.Ok)
        return None
    current = document.shop, document.plan, document.project.revision
    question = _("The tables changed after this plan was made. Use it anyway?")
    if document.project.out_of_date and _ask(parent, question, _Button.Yes | _Button.No) != _Button.Yes:
        return None
    return current


def _save(parent: QWidget, shop: Shop, kind: str, suffix: str, write: Callable[[Path], None]) -> None:
    settings = QSettings()
    folder = settings.value(_FOLDER) or QStandardPaths.writableLocation(
        QStandardPaths.StandardLocation.DocumentsLocation
    )
    name = _("Plan {date}").format(date=shop.calendar.days[0].isoformat())
    path = _choose_path(parent, Path(str(folder), name + suffix), kind)
    while path:
        try:
            _wait_for(parent, partial(write, path))
        except WriteError as error:
            answer = _ask(parent, str(error), _Button.Retry | _Button.Save | _Button.Cancel)
            if answer != _Button.Retry:
                path = _choose_path(parent, path, kind) if answer == _Button.Save else None
        else:
            settings.setValue(_FOLDER, str(path.parent))
            return


def _choose_path(parent: QWidget, suggestion: Path, kind: str) -> Path | None:
    suffix = suggestion.suffix
    name, _filter = QFileDialog.getSaveFileName(parent, _("Save as…"), str(suggestion), f"{kind} (*{suffix})")
    if not name or name.lower().endswith(suffix):
        return Path(name) if name else None
    path = Path(name + suffix)  # the dialog has not asked about replacing this one
    question = _("{path} exists. Replace it?").format(path=path)
    return path if not path.exists() or _ask(parent, question, _Button.Yes | _Button.No) == _Button.Yes else None


def _ask(parent: QWidget, text: str, buttons: QMessageBox.StandardButton) -> int:
    box = QMessageBox(QMessageBox.Icon.Warning, "FoundryPlanner", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    if buttons & _Button.Save:
        box.button(_Button.Save).setText(_("Save as…"))
    answer = box.exec()
    box.deleteLater()
    return answer


def _wait_for(parent: QWidget, work: Callable[[], Any]) -> Any:
    """Runs `work` on a thread while the window goes on painting. Returns or raises what it does."""
    progress = QProgressDialog(_("Preparing the plan…"), "", 0, 0, parent)
    progress.setCancelButton(None)
    progress.show()
    loop, background = QEventLoop(), Background()
    outcome: list[Any] = []
    for signal in (background.finished, background.failed):
        signal.connect(outcome.append)
        signal.connect(loop.quit)
    background.start(lambda _stop, _report: work())
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    background.shut_down()
    progress.reset()
    progress.deleteLater()
    result = outcome[0] if outcome else None  # nothing lands if the program is quitting
    if isinstance(result, Exception):
        raise result
    return result
