"""Trades moulds between two heats of an alloy at a time, for less stock, fewer heats and fewer scattered items."""

from collections import Counter, defaultdict
from itertools import combinations

from foundryplanner.solver.packing.bins import Load, best_load, joined, weight
from foundryplanner.solver.packing.knapsack import fullest, grams, room_in_grams
from foundryplanner.solver.problem.sequencing import Slot
from foundryplanner.solver.problem.task import Task

_REACH = 12  # earlier heats that a heat may draw on


def pour_late(task: Task, slots: list[Slot], loads: dict[Slot, Load]) -> None:
    """Fills each heat, from the last backwards, with the moulds that earlier heats pour before they are needed."""
    for index, slot in reversed(list(enumerate(slots))):
        room = room_in_grams(slot.capacity_kg)
        early = (s for s in reversed(slots[:index]) if any(m.last >= slot.period for m in loads[s]))
        for other, _ in zip(early, range(_REACH), strict=False):
            if weight(loads[slot]) == room:
                break
            both = joined(loads[slot], loads[other])
            kept = {mould: count for mould, count in both.items() if mould.first > other.period}
            free = sorted(
                (m for m in both if m.last >= slot.period and m not in kept), key=lambda m: m not in loads[slot]
            )
            new = kept | best_load(room - weight(kept), free, both)
            if weight(new) > weight(loads[slot]):
                _trade(task, loads, slot, other, new)


def gather(task: Task, slots: list[Slot], loads: dict[Slot, Load]) -> None:
    """Where two heats share an item, deals their moulds again so that they share fewer."""
    heats_of: dict[str, dict[Slot, None]] = defaultdict(dict)
    for slot in slots:
        for mould in loads[slot]:
            heats_of[mould.item][slot] = None
    pairs = {pair: None for heats in heats_of.values() for pair in combinations(list(heats)[-_REACH:], 2)}
    for early, late in pairs:
        if shared := _items(loads[early]) & _items(loads[late]):
            for split in [None, *sorted(shared)[: 2 * (len(shared) > 1)]]:
                new = _dealt(early, late, joined(loads[early], loads[late]), split)
                if new is not None and _trade(task, loads, late, early, new):
                    break


def _items(load: Load) -> set[str]:
    return {mould.item for mould in load}


def _dealt(early: Slot, late: Slot, both: Load, split: str | None) -> Load | None:
    """The fullest load for the later heat that takes all or none of each item but `split`."""
    blocks: dict[str, Load] = defaultdict(dict)
    for mould, count in both.items():
        blocks[mould.item][mould] = count
    loose = {m: n for m, n in blocks.pop(split or "", {}).items() if m.last >= late.period}
    kept = {m: n for block in blocks.values() if max(m.first for m in block) > early.period for m, n in block.items()}
    kept |= {mould: loose.pop(mould) for mould in list(loose) if mould.first > early.period}
    room = room_in_grams(late.capacity_kg) - weight(kept)
    if room < 0 or any(mould.last < late.period for mould in kept):
        return None
    free = [b for b in blocks.values() if all(m.last >= late.period and m not in kept for m in b)]
    choices = free + [{mould: 1} for mould in loose]
    taken = fullest(room, [weight(block) for block in choices], [1] * len(free) + list(loose.values()))
    return kept | {m: n * times for block, times in zip(choices, taken, strict=True) if times for m, n in block.items()}


def _trade(task: Task, loads: dict[Slot, Load], late: Slot, early: Slot, new: Load) -> bool:
    """Gives the later heat its new load and the earlier one the rest, if they can be melted and hold no more stock."""
    shop = task.shop
    rest = joined(joined(loads[late], loads[early]), new, -1)
    delayed = Counter(new)
    delayed.subtract(loads[late])
    saving = sum(shop.holding_cost(m.item) * shop.items[m.item].cavities * count for m, count in delayed.items())
    if weight(rest) > room_in_grams(early.capacity_kg) or (saving < -1e-9 and early.period < late.period):
        return False
    for slot, load in ((late, new), (early, rest)):
        if weight(load) < min(weight(loads[slot]), grams(shop.furnaces[slot.run[1]].min_charge_kg)) and (
            load or shop.changeovers or shop.alloys[slot.alloy].setup_loss_kg
        ):
            return False
    loads[late] = new
    loads[early] = rest
    return True
