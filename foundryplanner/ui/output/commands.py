"""Export and print from the window. A plan that is handed out becomes the standing plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, QUrl
from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QMessageBox, QWidget

from foundryplanner.exchange.atomic import WriteError
from foundryplanner.i18n import _
from foundryplanner.model.numbering import Sheet, changed_sheets, sheets_of
from foundryplanner.model.plan import Plan, public_plan
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.charge.heats import key_of
from foundryplanner.planning.closing.moulding import last_printed_day
from foundryplanner.reports.excel import write_export
from foundryplanner.reports.pdf import Printout, Section, paint, write_report
from foundryplanner.reports.report import Days, Report
from foundryplanner.ui.common.desktop import open_outside
from foundryplanner.ui.common.dialogs import (
    Button,
    ask,
    choose_to_save,
    last_folder,
    message_box,
    run_dialog,
    tell,
    wait_for,
)
from foundryplanner.ui.output.print_options import ask_printout, chosen_paper
from foundryplanner.ui.state.document import Document

_OFFER = "offer-to-open"


class _Current(NamedTuple):
    """What is put out, as it stood when the planner asked."""

    shop: Shop
    plan: Plan  # with no bound that does not hold for the whole book
    project: Project

    def report(self) -> Report:
        return Report(self.shop, self.plan, self.project.revision, self.project.locks, project=self.project)

    def changed(self) -> frozenset[Sheet]:
        return frozenset(changed_sheets(self.plan, self.project.printed))


def export_excel(parent: QWidget, document: Document) -> None:
    if current := _current_plan(parent, document):
        shop, plan, project = current
        write = partial(
            write_export, shop=shop, plan=plan, revision=project.revision, locks=project.locks, project=project
        )
        if path := _save(parent, shop, _("Excel workbook"), ".xlsx", lambda to: _prepare(parent, partial(write, to))):
            assert project.plan
            document.mark_issued(project.plan, sheets={*sheets_of(project.plan.heats), *sheets_of(project.printed)})
            _offer_to_open(parent, path)


def export_pdf(parent: QWidget, document: Document) -> None:
    if (current := _current_plan(parent, document)) and (
        printout := ask_printout(parent, current.shop, current.changed())
    ):

        def write(path: Path) -> None:
            report = _prepare(parent, current.report)
            write_report(path, report, printout)
            _hand_out(document, current.project, report, printout)

        if path := _save(parent, current.shop, "PDF", ".pdf", write):
            _offer_to_open(parent, path)


def print_preview(parent: QWidget, document: Document) -> None:
    """Shows the pages, from where they can be printed."""
    current = _current_plan(parent, document)
    if current and (printout := ask_printout(parent, current.shop, current.changed())):
        _preview(parent, document, current, printout)


def print_changed(parent: QWidget, document: Document, with_moulding: bool) -> None:
    """The same, for just the heat sheets that differ from those in the shop, and the moulding list of their days."""
    if current := _current_plan(parent, document):
        sheets = current.changed()
        wanted = {Section.HEAT_SHEETS: bool(sheets), Section.MOULDING: with_moulding}
        days = Days(current.shop.calendar.days[0], last_printed_day(current.shop, current.project.printed))
        printout = Printout(tuple(section for section in wanted if wanted[section]), days, chosen_paper(), sheets)
        _preview(parent, document, current, printout)


def _preview(parent: QWidget, document: Document, current: _Current, printout: Printout) -> None:
    report = _prepare(parent, current.report)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageLayout(printout.page_layout())
    printer.setDocName(report.foundry)
    dialog = QPrintPreviewDialog(printer, parent)
    painted = True

    def print_on(device: QPrinter) -> None:
        nonlocal painted
        if not (painted := paint(device, report, printout)):
            ask(dialog, _("The printer did not take the pages."), Button.Ok)

    dialog.setWindowTitle(_("Print"))
    dialog.paintRequested.connect(print_on)
    dialog.resize(parent.window().size())
    if run_dialog(dialog) and painted:  # it is accepted by printing
        _hand_out(document, current.project, report, printout)


def _current_plan(parent: QWidget, document: Document) -> _Current | None:
    """None if there is no plan, or the planner holds back an old one."""
    shop = document.settled().shop
    project = document.project
    if shop is None or project.plan is None:
        ask(parent, _("There is no plan yet. Correct any problems in the tables, then plan."), Button.Ok)
        return None
    question = _("The tables changed after this plan was made. Use it anyway?")
    if project.out_of_date and ask(parent, question, Button.Yes | Button.No) != Button.Yes:
        return None
    plan = replace(project.plan, lower_bound=None) if project.out_of_date else project.plan
    return _Current(shop, public_plan(plan, project.locks), project)


def _hand_out(document: Document, project: Project, report: Report, printout: Printout) -> None:
    """Notes the heat sheets that went to the shop, with their charges."""
    assert project.plan
    if Section.HEAT_SHEETS not in printout.sections:
        document.mark_issued(project.plan)
        return
    heats = report.heats(printout.days, printout.sheets)
    charges = [charge for heat in heats if (charge := report.charges.heats.get(key_of(heat.facts)))]
    earlier = sheets_of(project.printed) if printout.sheets is None else printout.sheets
    sheets = {*sheets_of(heat.facts.heat for heat in heats), *(sheet for sheet in earlier if sheet[0] in printout.days)}
    document.mark_issued(project.plan, charges, sheets)


def _save(parent: QWidget, shop: Shop, kind: str, suffix: str, write: Callable[[Path], None]) -> Path | None:
    """Where it was written, unless the planner gave up."""
    name = _("Plan {date}").format(date=shop.calendar.days[0].isoformat())
    path = choose_to_save(parent, last_folder() / (name + suffix), kind)
    while path:
        try:
            write(path)
            break
        except WriteError as error:
            answer = ask(parent, str(error), Button.Retry | Button.Save | Button.Cancel, {Button.Save: _("Save as…")})
            if answer != Button.Retry:
                path = choose_to_save(parent, path, kind) if answer == Button.Save else None
    return path


def _offer_to_open(parent: QWidget, path: Path) -> None:
    """The window can be used while this is on show. It takes the place of the last export's."""
    for earlier in parent.findChildren(QMessageBox, _OFFER):
        earlier.close()
    box = message_box(parent, _("The plan was written to {path}").format(path=path), Button.Close)
    box.setObjectName(_OFFER)
    box.setIcon(QMessageBox.Icon.Information)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, target in ((_("Open it"), path), (_("Show the folder"), path.parent)):
        choice = box.addButton(text, QMessageBox.ButtonRole.AcceptRole)
        choice.clicked.connect(partial(_open, parent, target))
    box.setModal(False)
    box.show()


def _open(parent: QWidget, path: Path, _checked: bool = False) -> None:
    if not open_outside(QUrl.fromLocalFile(path)):
        tell(parent, _("No program on this computer opens {path}.").format(path=path))


def _prepare(parent: QWidget, work: Callable[[], Any]) -> Any:
    return wait_for(parent, _("Preparing the plan…"), lambda _stop, _report: work())
