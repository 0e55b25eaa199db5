"""Finds the ERP's line for an order that was entered by hand or promised."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from rapidfuzz import fuzz, utils

from foundryplanner.model.tables import OrderLine

_SAME_NAME = 80  # of 100, for two spellings of a customer
_NEAR_DAYS = 14


def likely_matches(
    by_hand: Sequence[OrderLine], filed: Sequence[OrderLine], new: Collection[OrderLine]
) -> dict[int, OrderLine]:
    """For the index of a line entered by hand, the file's line of the same item that it most likely has become.

    A line that is `new` today needs one likeness, and one that the project has had for a while needs all three.
    """
    of_item: dict[str, list[OrderLine]] = defaultdict(list)
    for line in filed:
        of_item[line.item].append(line)
    candidates = [
        (likeness + (line in new), index, line)
        for index, own in enumerate(by_hand)
        for line in of_item[own.item]
        if line.order != own.order and (likeness := _likeness(own, line)) >= (1 if line in new else 3)
    ]
    found: dict[int, OrderLine] = {}
    for _score, index, line in sorted(candidates, key=lambda each: -each[0]):
        if index not in found and line not in found.values():
            found[index] = line
    return found


def _likeness(own: OrderLine, filed: OrderLine) -> int:
    """How many of customer, quantity and due date agree. A customer that is not named agrees if the rest does."""
    near = type(own.due_date) is type(filed.due_date) and abs((own.due_date - filed.due_date).days) <= _NEAR_DAYS
    agreeing = near + (own.quantity == filed.quantity)
    if not (own.customer and filed.customer):
        return agreeing + (agreeing == 2)
    same = fuzz.partial_ratio(own.customer, filed.customer, processor=utils.default_process) >= _SAME_NAME
    return agreeing + 1 if same else int(agreeing == 2)
