"""What a change by hand does to the orders, within the horizon and after it."""

from dataclasses import replace

from foundryplanner.i18n import _, day_name
from foundryplanner.planning.dates.outlook import Outlook, outlook
from foundryplanner.planning.editing.edits import Editor, Trial
from foundryplanner.planning.explain.comparing import effects_in_words, moves


def with_effects(trial: Trial, editor: Editor, before: Outlook) -> Trial:
    """The trial with the orders that it helps and makes late. One that breaks a must-ship date is refused."""
    if trial.plan is None:
        ways = [way and with_effects(way, editor, before) for way in (trial.anyway, trial.with_room)]
        anyway, with_room = (way if way and way.plan else None for way in ways)
        return replace(trial, anyway=anyway, with_room=with_room)
    if not trial.valid:
        return trial
    after = outlook(editor.shop, trial.plan, trial.locks)
    for lock in after.missed:
        if lock not in before.missed:
            return Trial(refusal=_("Order {order} must ship by {day}.").format(order=lock.order, day=day_name(lock.by)))
    return replace(trial, effects=effects_in_words(moves(before.dates, after.dates)))
