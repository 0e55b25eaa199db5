"""The question "What would it take?" about one late delivery."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from foundryplanner.i18n import _, day_name
from foundryplanner.model.problems import InputError
from foundryplanner.model.shop import DeliveryKey
from foundryplanner.planning.advice.expedite import expedite
from foundryplanner.planning.explain.comparing import cost_in_words, slips_in_words
from foundryplanner.ui.common.dialogs import run_dialog, tell, wait_for
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.state.document import Document


def ask_what_it_takes(parent: QWidget, document: Document, key: DeliveryKey) -> None:
    if not (editor := document.settled().editor) or key not in editor.shop.deliveries:
        return
    first_day = editor.shop.calendar.periods[0]
    if editor.evaluation.deliveries[key].completed == first_day:
        tell(parent, _("Order {order} already ships on the first day of the plan.").format(order=key[0]))
        return
    try:
        found = wait_for(
            parent,
            _("Planning around this order…"),
            lambda stop, _report: expedite(editor.shop, editor.plan, editor.locks, key, stop=stop),
            cancellable=True,
        )
    except InputError as error:
        tell(parent, _("No plan can make it.") + f" {error}")
        return
    if found is None:
        return
    if found.date is None:
        text = _("Even ahead of every other order, no plan was found that completes order {order} by {day}.")
        tell(parent, text.format(order=key[0], day=day_name(editor.shop.calendar.days[-1])))
        return
    if found.date <= found.wanted:
        lead = _("Order {order} can ship on {day}.")
    else:
        lead = _("No plan was found that ships order {order} by {wanted}. The earliest found is {day}.")
    lead = lead.format(order=key[0], day=day_name(found.date), wanted=day_name(found.wanted))
    text, title = f"{lead} {slips_in_words(found.moved)} {cost_in_words(found.extra_cost)}", _("What would it take?")
    if found.rebased:
        text += "\n" + _("This is compared with an optimised plan, which the one on your screen is not.")
    if run_dialog(MovesDialog(parent, title, text, editor.shop, found.moved, _("Use this plan"))):
        label = _("Bring order {order} forward").format(order=key[0])
        document.edit(label, replace(document.project, plan=found.plan, locks=found.locks))
