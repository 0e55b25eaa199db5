"""Export and print from the window."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QWidget

from foundryplanner.exchange.atomic import WriteError
from foundryplanner.i18n import _
from foundryplanner.model.plan import Plan, public_plan
from foundryplanner.model.shop import Shop
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.pdf import paint, write_pdf
from foundryplanner.reports.report import Report
from foundryplanner.ui.common.dialogs import Button, ask, choose_to_save, last_folder, wait_for
from foundryplanner.ui.output.print_options import ask_printout
from foundryplanner.ui.state.document import Document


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
    report = _prepare(parent, lambda: Report(*current))
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageLayout(printout.page_layout())
    printer.setDocName(report.foundry)
    dialog = QPrintPreviewDialog(printer, parent)

    def print_on(device: QPrinter) -> None:
        if not paint(device, report, printout):
            ask(dialog, _("The printer did not take the pages."), Button.Ok)

    dialog.setWindowTitle(_("Print preview"))
    dialog.paintRequested.connect(print_on)
    dialog.resize(parent.window().size())
    dialog.exec()
    dialog.deleteLater()


def _current_plan(parent: QWidget, document: Document) -> tuple[Shop, Plan, int] | None:
    """The shop, plan and revision, unless there is no plan or the user holds back an old one."""
    shop, project = document.settled().shop, document.project
    if shop is None or project.plan is None:
        ask(parent, _("There is no plan yet. Correct any problems in the tables, then plan."), Button.Ok)
        return None
    question = _("The tables changed after this plan was made. Use it anyway?")
    if project.out_of_date and ask(parent, question, Button.Yes | Button.No) != Button.Yes:
        return None
    plan = replace(project.plan, lower_bound=None) if project.out_of_date else project.plan
    return shop, public_plan(plan, project.locks), project.revision


def _save(parent: QWidget, shop: Shop, kind: str, suffix: str, write: Callable[[Path], None]) -> None:
    name = _("Plan {date}").format(date=shop.calendar.days[0].isoformat())
    path = choose_to_save(parent, last_folder() / (name + suffix), kind)
    while path:
        try:
            _prepare(parent, partial(write, path))
            return
        except WriteError as error:
            answer = ask(parent, str(error), Button.Retry | Button.Save | Button.Cancel, {Button.Save: _("Save as…")})
            if answer != Button.Retry:
                path = choose_to_save(parent, path, kind) if answer == Button.Save else None


def _prepare(parent: QWidget, work: Callable[[], Any]) -> Any:
    return wait_for(parent, _("Preparing the plan…"), lambda _stop, _report: work())
