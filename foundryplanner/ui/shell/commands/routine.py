"""The daily commands, from their forms to the document."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from foundryplanner.i18n import _, day_name, long_date, ngettext, number
from foundryplanner.model.numbering import changed_sheets
from foundryplanner.model.project import is_quick
from foundryplanner.planning.advice.scenarios import PREVIEW
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.closing.leftovers import leftovers
from foundryplanner.planning.closing.moulding import changed_days, has_moulding_rules, last_printed_day, moulding_list
from foundryplanner.planning.dates.promise import accepted
from foundryplanner.planning.explain.changed_heats import changed_heats
from foundryplanner.planning.explain.comparing import heats_in_words, moves
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.solver.job import Options
from foundryplanner.ui.board.day_form import DayForm
from foundryplanner.ui.closing.bookings import Bookings, tracked_lines
from foundryplanner.ui.closing.close_form import CloseForm
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import Button, ask, confirm, run_dialog, wait_for
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.promising.promise_form import PromiseForm
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner


class Routine(QObject):
    """`actions` are further commands for the Plan menu, which enable themselves."""

    def __init__(self, document: Document, planner: Planner, options: Callable[[], Options], window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._planner = planner
        self._options = options
        self._window = window
        self._before: Analysis | None = None  # kept from a close, or from news of the day, until the new plan arrives
        bookings = Bookings(document, window)
        self.actions = [
            action(window, _("Book scrap…"), bookings.scrap),
            action(window, _("Ready early or late…"), bookings.ready_date),
            action(window, _("Correct a stock count…"), bookings.count),
        ]
        planner.landed.connect(self._show_changes)
        document.analysed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        shop = self._document.analysis.shop
        for command in self.actions:
            command.setEnabled(bool(shop and shop.items))

    def close_day(self) -> bool:
        """Whether the day was closed. The next one is then planned."""
        before = self._document.settled()
        if before.shop is None:
            return False
        form = CloseForm(self._window, before.project, before.shop)
        if not run_dialog(form):
            return False
        close = partial(close_day, before.project, form.actuals(), form.keep.value())
        if before.project.book.materials:  # the charges may have to be solved
            closed = wait_for(self._window, _("Booking the charges…"), lambda _stop, _report: close())
            assert closed is not None
        else:
            closed = close()
        self._document.amend(replace(before.project, entered=form.actuals()))  # which Undo comes back to
        self._document.edit(_("Close {day}").format(day=day_name(before.shop.calendar.days[0])), closed)
        self._plan_after(before)
        return True

    def rest_of_day(self) -> None:
        """Asks what has happened, and plans from there."""
        before = self._document.settled()
        if not (before.shop and before.project.plan):
            return
        form = DayForm(self._window, before.project, before.shop)
        if run_dialog(form):
            self._document.edit(form.windowTitle(), form.project(), out_of_date=True)
            self._plan_after(before)

    def _plan_after(self, before: Analysis) -> None:
        """As thoroughly as the plan before was made."""
        self._before = before
        plan = before.project.plan
        quick = plan is None or is_quick(plan)
        self._planner.run(PREVIEW if quick else replace(self._options(), method="optimise"), automatic=True)

    def _show_changes(self) -> None:
        before = self._before
        self._before = None
        if not (before and before.evaluation and before.project.plan):
            return
        now = self._document.settled()
        if now.evaluation and now.project.locks.now and now.project.history is before.project.history:
            self._show_rest_of_day(before, now)
        elif now.shop and now.evaluation and now.project.plan and now.project.history[:-1] == before.project.history:
            found = moves(before.expected, now.expected)
            heats = heats_in_words(before.project.plan, now.project.plan, now.shop.calendar.periods[:5])
            text = "\n".join([*_newly_late(before, now), *_spares_left(now), *heats])
            dialog = MovesDialog(self._window, _("What changed against the last plan"), text, now.shop, found)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()

    def _show_rest_of_day(self, before: Analysis, now: Analysis) -> None:
        shop = now.shop
        plan = now.project.plan
        assert shop and plan and before.project.plan
        today = shop.calendar.periods[0]
        lines = [
            *_newly_late(before, now),
            *(list(changed_heats(shop, before.project.plan, plan, today)) or [_("Today's heats stay as they are.")]),
            *heats_in_words(before.project.plan, plan, shop.calendar.periods[1:5]),
        ]
        sheets = len(changed_sheets(plan, now.project.printed))
        verb = ngettext("Print the {count} changed sheet…", "Print the {count} changed sheets…", sheets)
        verb = verb.format(count=sheets) if sheets else ""
        with_moulding = _moulding_changed(before, now)
        if with_moulding:
            lines.append(_("The moulding list has changed, and is printed again."))
            verb = _("Print what has changed…")
        found = moves(before.expected, now.expected)
        dialog = MovesDialog(self._window, _("The rest of the day"), "\n".join(lines), shop, found, verb)
        dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(_("Do not print"))
        if verb:
            dialog.accepted.connect(lambda: QTimer.singleShot(0, self, partial(self._print_changed, with_moulding)))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _print_changed(self, with_moulding: bool) -> None:
        from foundryplanner.ui.output.commands import print_changed  # printing takes a while to load

        print_changed(self._window, self._document, with_moulding)

    def reopen_day(self) -> None:
        """Asks first, as all that was done since the close goes too. The form then opens with what was entered."""
        project = self._document.project
        text = _("Reopen {day}? The tables, the bookings and the plan go back to how they were before it was closed.")
        if confirm(self._window, text.format(day=long_date(project.history[-1].date)), _("Reopen the day")):
            self._document.edit_as_is(_("Reopen the day"), reopen_day(project))
            self.close_day()

    def ready_to_import(self) -> bool:
        """An import replans, and the plan that the shop ran would then be gone before it was booked."""
        analysis = self._document.settled()
        if not (analysis.shop and analysis.evaluation and analysis.evaluation.heats):
            return True
        if (last := analysis.shop.calendar.days_in(0)[-1]) >= dt.date.today():
            return True
        text = _("{day} has not been closed. Close it before importing?").format(day=long_date(last))
        labels = {Button.Yes: _("Close the day…"), Button.No: _("Import anyway")}
        answer = ask(self._window, text, Button.Yes | Button.No | Button.Cancel, labels)
        return answer == Button.No or (answer == Button.Yes and self.close_day())

    def promise(self) -> None:
        """Finds a date for an enquiry, and adds it as an order if that is accepted."""
        analysis = self._document.settled()
        if analysis.shop is None:
            return
        form = PromiseForm(self._window, analysis.project, analysis.shop)
        if run_dialog(form) and form.offer:
            enquiry = form.enquiry()
            label = _("Add order {order}").format(order=enquiry.order)
            self._document.edit(label, accepted(self._document.project, enquiry, form.offer))


def _moulding_changed(before: Analysis, now: Analysis) -> bool:
    """Whether it has on a day whose sheets are in the shop."""
    shop = now.shop
    printed = now.project.printed
    if not (printed and shop and now.outlook and before.shop and before.outlook and has_moulding_rules(shop.book)):
        return False
    days = changed_days(moulding_list(before.shop, before.outlook), moulding_list(shop, now.outlook))
    return any(shop.calendar.days[0] <= day <= last_printed_day(shop, printed) for day in days)


def _newly_late(before: Analysis, now: Analysis) -> list[str]:
    """The line that matters most in the morning, as most moves leave their orders on time."""
    if not (before.forecast and now.forecast):
        return []
    if orders := sorted({order for order, _due in now.forecast.late - before.forecast.late}):
        return [_("Now expected late: {orders}.").format(orders=", ".join(orders))]
    return [_("No order has become late.")]


def _spares_left(now: Analysis) -> list[str]:
    """What the orders that have just shipped left behind."""
    closed = now.project.history[-1].date
    found = [each for each in leftovers(now.project, tracked_lines(now)) if each.shipped == closed and each.kept]
    pieces = ", ".join(f"{number(each.kept)} × {each.item}" for each in found)
    text = _("Spares left in stock: {pieces}. They can be remelted under History.")
    return [text.format(pieces=pieces)] if found else []
