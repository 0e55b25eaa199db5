"""Correction at the furnace: from the spectrometer's reading to the additions, and the heat's final analysis."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import MeltNote, Portion, portions_text
from foundryplanner.model.project import Project
from foundryplanner.planning.charge.balance import Charge, ChargeError, Melt
from foundryplanner.planning.charge.cheapest import Correction, corrected
from foundryplanner.planning.charge.correction import note_of, unread
from foundryplanner.planning.charge.heats import HeatCharge, charge_tables, holds_kg, key_of
from foundryplanner.planning.charge.process import SolverProcess
from foundryplanner.planning.charge.stock import added_up, less, with_stock
from foundryplanner.ui.charge.reading import ReadingFields
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.dialogs import LongForm, allow_ok, button_box
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, row, scrolling


class CorrectionDialog(LongForm):
    """The additions follow the reading as it is typed."""

    def __init__(self, parent: QWidget, project: Project, heat: HeatCharge) -> None:
        super().__init__(parent)
        planned = heat.facts.heat
        self._note = note_of(project.melt_notes, key_of(heat.facts), planned.alloy)
        others = (each for note in project.melt_notes if note is not self._note for each in note.additions)
        self._book = less(with_stock(charge_tables(project.book), heat.left), others)
        self._capacity = next(holds_kg(each) for each in project.book.furnaces if each.furnace == planned.furnace)
        self._aim = heat.charge.chemistry if heat.charge else ()
        self._proposed: Charge | None = None
        self._process = SolverProcess()
        self._solver = Latest(self)
        self.setWindowTitle(_("Correction at the furnace"))
        self.kg = QDoubleSpinBox(decimals=1, minimum=0.1, maximum=1e7, suffix=f" {_('kg')}")
        self.kg.setValue(min(self._capacity, heat.charge.liquid_kg if heat.charge else heat.facts.kg))
        self.reading = ReadingFields(self._book, planned.alloy, self._note.analysis, self._aim)
        self.verdict = label(bold=True, wrap=True)
        self.additions = RowsView([_("Add"), _("kg")])
        self.made = button(_("These have been added"), self._book_additions)
        self.so_far = label(quiet=True, wrap=True)
        self.buttons = button_box(self, _("Keep with the heat"))
        name = _("{furnace}, heat {number}").format(furnace=planned.furnace, number=heat.facts.number)
        room = _("of the {capacity} kg that it holds").format(capacity=number(self._capacity))
        hint = _("A blank element is taken to be on its aim. The last reading is kept as the final analysis.")
        fields = scrolling(self.reading)
        fields.setFixedWidth(self.reading.sizeHint().width() + 60)
        self.setLayout(
            column(
                label(f"{name} · {planned.alloy} · {day_name(planned.date)}", bold=True, scale=1.3),
                row(label(_("In the furnace:")), self.kg, label(room), None),
                row(fields, column(self.verdict, self.additions, row(self.made, None), self.so_far)),
                label(hint, quiet=True, wrap=True),
                self.buttons,
            )
        )
        self.resize(860, 520)
        self._solver.finished.connect(self._show)
        self.reading.changed.connect(self._solve)
        self.kg.valueChanged.connect(self._solve)
        self._solve()
        next(iter(self.reading.fields.values()), self.kg).setFocus()

    def note(self) -> MeltNote:
        """The additions that were made, and the last reading."""
        return replace(self._note, analysis=self.reading.reading())

    def done(self, result: int) -> None:
        self._solver.shut_down()
        self._process.close()
        super().done(result)

    def _solve(self) -> None:
        reading = self.reading.reading()
        unreadable = self.reading.unreadable()
        allow_ok(self.buttons, not unreadable)
        self._solver.cancel()
        if unreadable:
            self._show(_("Not a percentage: {elements}.").format(elements=", ".join(unreadable)))
        elif not reading:
            self._show(_("Type the spectrometer's reading."))
        else:
            self._show(_("Working it out…"))
            bath = (*reading, *unread(self._book, self._note.alloy, reading, self._aim))
            melt = Melt(self._note.alloy, self.kg.value(), bath, max(self._capacity, self.kg.value()))
            self._solver.submit(partial(_corrected, self._process, less(self._book, self._note.additions), melt))

    def _show(self, result: Correction | str) -> None:
        correction = result if isinstance(result, Correction) and result.additions.portions else None
        charge = self._proposed = correction.additions if correction else None
        text = result if isinstance(result, str) else _("The bath is within its specification.")
        if charge and correction:
            text = _("These additions cost {cost}, and make {kg} kg.")
            text = text.format(cost=number(charge.cost, 2), kg=number(charge.liquid_kg, 1))
            tap_off = _("Tap off {kg} kg first, to make room.").format(kg=number(correction.tap_off_kg))
            text = "\n".join([*([tap_off] if correction.tap_off_kg else []), text, *charge.notes])
        self.verdict.setText(text)
        self.additions.show_rows(portion_rows(charge.portions if charge else ()), refit=True)
        self.reading.show_after(charge.chemistry if charge else ())
        self.made.setEnabled(charge is not None)
        added = portions_text(self._note.additions)
        self.so_far.setText(_("Added so far: {materials}").format(materials=added) if added else "")

    def _book_additions(self) -> None:
        """The reading no longer holds, so the fields are cleared for the next sample."""
        if charge := self._proposed:
            total = added_up((*self._note.additions, *charge.portions))
            self._note = replace(self._note, additions=tuple(Portion(*each) for each in total.items()))
            self._aim = charge.chemistry
            self.reading.clear()
            self.kg.setValue(charge.liquid_kg)


def portion_rows(portions: tuple[Portion, ...]) -> list[Row]:
    """The heaviest first."""
    heaviest_first = sorted(portions, key=lambda each: -each.kg)
    return [Row(each.material, (each.material, Figure(each.kg, number(each.kg)))) for each in heaviest_first]


def _corrected(process: SolverProcess, book: Book, melt: Melt) -> Correction | str:
    try:
        return process.call(corrected, book, melt)
    except ChargeError as error:
        return str(error)
