"""Each planned heat's charge, the purchase list, and the heats that have been closed."""

from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.book.chemistry import analysis_text, range_text, specification
from foundryplanner.planning.charge.correction import note_of, with_note
from foundryplanner.planning.charge.heats import Charges, HeatCharge, HeatKey, charges_of
from foundryplanner.planning.charge.printed import printed_for
from foundryplanner.planning.charge.written import element_lines, heel_text
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.reports.charge_lists import purchase_list
from foundryplanner.ui.charge.closed_heats import ClosedHeats
from foundryplanner.ui.charge.correction import CorrectionDialog, portion_rows
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, panel, row, shrinkable, splitter
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class ChargePage(Page):
    """The charges are worked out away from the window's thread, and only while the page is on show."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.charges = Charges()
        self._analysis = Analysis()  # that the charges are for
        self.solver = Latest(self)
        self.summary = shrinkable(label(bold=True))
        names = [_("Date"), _("Furnace"), _("Heat"), _("Alloy")]
        self.heats = RowsView([*names, _("kg"), _("Cost"), _("Note")], _("No heats are planned."))
        self.materials = RowsView([_("Material"), _("kg")])
        self.chemistry = RowsView([_("Element"), _("Limits (%)"), _("Aim"), _("With the heel")])
        self.remark = label(wrap=True)
        self.correct = button(_("Correct at the furnace…"), self._correct)
        self.purchases = RowsView([])
        self._purchases = column(self.purchases)
        self.closed = ClosedHeats(document)
        lists = row(self.materials, self.chemistry)
        lists.setStretch(0, 2)
        lists.setStretch(1, 3)
        detail = panel(lists, self.remark, row(None, self.correct))
        purchases = QWidget()
        purchases.setLayout(self._purchases)
        self.tabs = QTabWidget()
        self.tabs.addTab(panel(splitter("charge", {self.heats: 1, detail: 1}), margin=9), _("Charges"))
        self.tabs.addTab(purchases, _("Purchase list"))
        self.tabs.addTab(self.closed, _("Closed heats"))
        self.setLayout(column(self.summary, self.tabs))
        self.solver.finished.connect(lambda found: self._show_charges(*found))
        self.heats.picked.connect(self._show_heat)
        self.heats.doubleClicked.connect(self.correct.click)

    def show_analysis(self, analysis: Analysis) -> None:
        self.closed.setEnabled(analysis.shop is not None)
        self.solver.cancel()
        if analysis.shop is None:
            self._show_charges(analysis, Charges())
            self.summary.setText(_("Correct the problems in the tables first."))
            return
        self.closed.refresh()
        self.summary.setText(_("Working it out…"))
        self.correct.setEnabled(False)
        self.solver.submit(partial(_worked_out, analysis))

    def _show_charges(self, analysis: Analysis, charges: Charges) -> None:
        self._analysis = analysis
        self.charges = charges
        self.summary.setText(_summary(charges))
        self.heats.show_rows([self._heat_row(key, heat) for key, heat in charges.heats.items()], refit=True)
        if self.heats.key is None:
            self.heats.selectRow(0)
        self._show_heat()
        listing = purchase_list(charges)
        view = RowsView([*(field.label for field in listing.fields), ""], _("Nothing to list."))  # the days may be new
        view.show_rows([Row(line[1], (*line, None)) for line in listing.rows])
        self._purchases.replaceWidget(self.purchases, view)
        self.purchases.deleteLater()
        self.purchases = view

    def _heat_row(self, key: HeatKey, heat: HeatCharge) -> Row:
        alloy = heat.facts.heat.alloy
        analysis = note_of(self._analysis.project.melt_notes, key, alloy).analysis
        problem = self._problem(heat)
        note = "⚠ " + problem.splitlines()[0] if problem else analysis_text(analysis)
        cost = Figure(heat.charge.cost, number(heat.charge.cost, 2)) if heat.charge else None
        kg = heat.facts.kg or (heat.charge.liquid_kg if heat.charge else 0.0)  # a wash pours nothing
        return Row(key, (*key, alloy, float(kg), cost, note))

    def _problem(self, heat: HeatCharge) -> str:
        printed = printed_for(self._analysis.project, heat.facts)
        differs = printed and printed.portions != (heat.charge.portions if heat.charge else ())
        text = _("The printed sheet has another charge. Closing the day books that one, unless you print again.")
        return "\n".join(filter(None, (text if differs else "", heat.problem)))

    def _show_heat(self) -> None:
        heat = self.charges.heats.get(self.heats.key)
        charge = heat.charge if heat else None
        limits = specification(self._analysis.project.book, heat.facts.heat.alloy) if heat else []
        elements = element_lines(self._analysis.project.book, heat.facts.heat.alloy, charge) if heat else []
        self.materials.show_rows(portion_rows(charge.portions if charge else ()), refit=True)
        lines = [
            Row(each.element, (each.element, range_text(each.limits) if each.limits else "", each.aim, each.with_heel))
            for each in elements
        ]
        self.chemistry.show_rows(lines, refit=True)
        notes = dict.fromkeys((self._problem(heat) if heat else "", heel_text(charge), *(each.note for each in limits)))
        self.remark.setText("\n".join(filter(None, notes)))
        self.correct.setEnabled(bool(limits) and not self.solver.busy)

    def _correct(self) -> None:
        dialog = CorrectionDialog(self, self._analysis.project, self.charges.heats[self.heats.key])
        if run_dialog(dialog):
            self.document.edit(_("Correction at the furnace"), with_note(self.document.project, dialog.note()))


def _worked_out(analysis: Analysis) -> tuple[Analysis, Charges]:
    shop = analysis.shop
    if not (shop and analysis.evaluation):
        return analysis, Charges()
    return analysis, charges_of(shop, analysis.evaluation.heats, analysis.outlook)


def _summary(charges: Charges) -> str:
    cost = sum(heat.charge.cost for heat in charges.heats.values() if heat.charge)
    total = _("The plan's charges cost {cost}.").format(cost=number(cost, 0))
    parts = [total if charges.heats else _("No heats are planned.")]
    if count := sum(heat.charge is None for heat in charges.heats.values()):
        parts.append(
            ngettext("{count} heat has no charge.", "{count} heats have no charge.", count).format(count=count)
        )
    if names := ", ".join(need.material for need in charges.needs if need.runs_out):
        parts.append(_("To buy: {materials}.").format(materials=names))
    return " ".join(parts)
