"""The commands that book something between closes, and say which orders it moves."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from foundryplanner.i18n import _, day_name, ngettext
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.booking import expected_dates
from foundryplanner.planning.closing.whereabouts import Lot, TrackedLine, whereabouts
from foundryplanner.planning.explain.comparing import Dates, moves
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.closing.booking_forms import BookingForm, CountForm, ReadyForm, ScrapForm
from foundryplanner.ui.common.dialogs import run_dialog, tell, wait_for
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.state.document import Document


def tracked_lines(analysis: Analysis) -> list[TrackedLine]:
    """Without a plan, all that is not on hand is still to mould."""
    if analysis.shop is None:
        return []
    return whereabouts(analysis.project, analysis.shop, analysis.outlook)


class Bookings:
    """Each command may be given the item and the lot to start at."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        self._document = document
        self._parent = parent

    def scrap(self, code: str = "", lot: Lot | None = None) -> None:
        self._book_lot(ScrapForm, code, lot)

    def ready_date(self, code: str = "", lot: Lot | None = None) -> None:
        self._book_lot(ReadyForm, code, lot)

    def count(self, code: str = "") -> None:
        analysis = self._document.settled()
        if analysis.shop:
            self._book(CountForm(self._parent, analysis.shop, code))

    def _book_lot(self, kind: type[ScrapForm | ReadyForm], code: str, lot: Lot | None) -> None:
        analysis = self._document.settled()
        if analysis.shop:
            lots = [each for line in tracked_lines(analysis) for each in line.lots]
            form = kind(self._parent, analysis.shop, lots)
            form.start_at(code, lot)
            self._book(form)

    def _book(self, form: BookingForm) -> None:
        if not run_dialog(form):
            return
        title = form.windowTitle()
        before = self._document.settled()  # a plan may have arrived while the form was open
        try:
            booked = form.booked(before.project)
        except InputError as error:
            tell(self._parent, str(error))
            return
        self._document.edit(title, booked, out_of_date=booked.plan is not None)
        dates = wait_for(
            self._parent,
            _("Working out the new dates…"),
            lambda _stop, _report: (before.expected or expected_dates(before.project), expected_dates(booked)),
        )
        if dates:
            self._name_moves(title, booked, *dates)

    def _name_moves(self, title: str, booked: Project, before: Dates, after: Dates) -> None:
        found = moves(before, after)
        slips = sum(move.later for move in found)
        lines = [_("It is booked.")]
        if slips:
            text = ngettext(
                "With the heats as planned, {count} delivery slips.",
                "With the heats as planned, {count} deliveries slip.",
                slips,
            )
            lines += [text.format(count=slips), _("A new plan may win some of that back.")]
        for key in sorted(after.keys() - before.keys()):
            if date := after[key]:
                text = _("The replacement for order {order} is expected on {day}.")
                lines.append(text.format(order=key[0], day=day_name(date)))
        dialog = MovesDialog(self._parent, title, " ".join(lines), Shop(booked.book), found)
        dialog.moves.placeholder = _("No order moves.")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
