"""Asks what it would take to ship a late delivery sooner, and lets the planner adopt a remedy."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QWidget

from foundryplanner.i18n import _, day_name, ngettext, number
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.advice.remedies import Kind, Remedy, remedies
from foundryplanner.planning.dates.forecast import Expectation
from foundryplanner.planning.explain.comparing import cost_in_words, effects_in_words
from foundryplanner.ui.common.dialogs import allow_ok, button_box, run_dialog, tell, wait_for
from foundryplanner.ui.common.moves import MovesView, signed
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import column, label, panel, splitter
from foundryplanner.ui.state.document import Document


def ask_what_it_takes(parent: QWidget, document: Document, key: DeliveryKey) -> None:
    """An adopted remedy is one undo step."""
    analysis = document.settled()
    editor = analysis.editor
    if not (editor and analysis.forecast and key in analysis.forecast.deliveries):
        return
    expected = analysis.forecast.deliveries[key]
    if expected.date == editor.shop.calendar.days_in(0)[-1]:
        tell(parent, _("Order {order} already ships on the first day of the plan.").format(order=key[0]))
        return
    try:
        found = wait_for(
            parent,
            _("Planning around this order…"),
            lambda stop, _report: remedies(editor.shop, editor.plan, editor.locks, key, stop=stop),
            cancellable=True,
        )
    except InputError as error:
        tell(parent, _("No plan can make it.") + f" {error}")
        return
    if found == []:
        text = _("Neither going first, overtime, a Saturday nor shipping in part brings order {order} forward.")
        tell(parent, f"{text.format(order=key[0])} {expected.reason}")
    elif found:
        dialog = RemediesDialog(parent, editor.shop, key, expected, found)
        if run_dialog(dialog) and dialog.remedy:
            document.edit(
                _("Bring order {order} forward").format(order=key[0]), dialog.remedy.adopted(document.project)
            )


class RemediesDialog(QDialog):
    """The remedies side by side, and every order that the selected one moves."""

    def __init__(
        self, parent: QWidget, shop: Shop, key: DeliveryKey, expected: Expectation, found: Sequence[Remedy]
    ) -> None:
        super().__init__(parent)
        self._shop = shop
        self._key = key
        self._found = found
        self.setWindowTitle(_("What would it take?"))
        text = _("Order {order} is due on {due}, and is expected on {day}.")
        if expected.date is None:
            text = _("Order {order} is due on {due}, and cannot be made.")
        text = text.format(order=key[0], due=day_name(key[1]), day=expected.date and day_name(expected.date))
        self.choices = RowsView([_("Remedy"), _("Complete on"), _("Made later"), _("Extra hours"), _("Extra cost"), ""])
        self.text = label(wrap=True)
        self.moves = MovesView()
        self.buttons = button_box(self, _("Use this plan"))
        moved = panel(self.text, label(_("Orders that move, against the plan on your screen"), bold=True), self.moves)
        body = splitter("remedies", {self.choices: 1, moved: 2}, vertical=True)
        self.setLayout(column(label(text, bold=True, wrap=True), label(expected.reason, wrap=True), body, self.buttons))
        self.resize(820, 580)
        self.choices.picked.connect(self._show_remedy)
        self.choices.show_rows([Row(index, _cells(remedy)) for index, remedy in enumerate(found)])
        self.choices.pick(0)

    @property
    def remedy(self) -> Remedy | None:
        return None if self.choices.key is None else self._found[self.choices.key]

    def _show_remedy(self) -> None:
        remedy = self.remedy
        allow_ok(self.buttons, remedy is not None)
        self.text.setText(_in_words(remedy, self._shop, self._key) if remedy else "")
        self.moves.show_moves(self._shop, remedy.moved if remedy else ())


def _cells(remedy: Remedy) -> tuple[object, ...]:
    count = len(remedy.days)
    names = {
        Kind.FIRST: _("Pour it first"),
        Kind.OVERTIME: ngettext("Overtime on {count} day", "Overtime on {count} days", count),
        Kind.SATURDAY: ngettext("Work {count} Saturday", "Work {count} Saturdays", count),
        Kind.IN_PART: _("Ship in part"),
    }
    hours = remedy.minutes / 60 or None
    return names[remedy.kind].format(count=count), remedy.date, remedy.harms, hours, signed(remedy.extra_cost), None


def _in_words(remedy: Remedy, shop: Shop, key: DeliveryKey) -> str:
    facts = {"order": key[0], "day": day_name(remedy.date)}
    if remedy.first_part:
        date, pieces = remedy.first_part
        total = sum(line.quantity for line in shop.deliveries[key].lines)
        text = _("{pieces} of the {total} pieces of order {order} ship on {first}, and the last on {day}.")
        sentences = [text.format(pieces=number(pieces), total=number(total), first=day_name(date), **facts)]
    else:
        sentences = [_("Order {order} can ship on {day}.").format(**facts)]
    if remedy.days:
        text = _("That takes {hours} h more of melting on {days}, whose wages are not in the cost.")
        sentences.append(text.format(hours=number(remedy.minutes / 60, 1), days=", ".join(map(day_name, remedy.days))))
    if remedy.kind is Kind.SATURDAY:
        sentences.append(_("Moulding and finishing work then too."))
    if any(move.was_late or move.is_late for move in remedy.moved):
        sentences.append(effects_in_words(remedy.moved))
    return " ".join([*sentences, cost_in_words(remedy.extra_cost)])
