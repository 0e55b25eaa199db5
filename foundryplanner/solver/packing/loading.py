"""From an outline to a plan: pack the heats, fill what is left of them, and drop those that are not worth melting."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial

from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.packing.bins import Load, Mould, weight
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.packing.demand import Demand
from foundryplanner.solver.packing.exchanges import gather, pour_late
from foundryplanner.solver.packing.knapsack import fullest, grams
from foundryplanner.solver.packing.packer import Packer
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.sequencing import Slot, heat_of, leads_into_locks, slots_of
from foundryplanner.solver.problem.task import Sequences, Task


@dataclass(frozen=True)
class Packed:
    """The outcome of packing an outline."""

    plan: Plan | None  # None if the locked heats cannot follow its heats
    losses: dict[tuple[str, int], float]  # as in Packer


def pack(task: Task, outline: Outline, rounds: int, rng: random.Random, like: Plan | None = None) -> Packed:
    """`rounds` is how hard to try at packing an alloy. `like` is a plan whose packing may serve again."""
    # Under `rolling` the outline's pours count, and not its shipments. The packer's knapsacks know only weight.
    if task.shop.rolling or task.heat_limits:
        return Packed(construct(task, outline), {})
    slots = slots_of(task, outline.sequences)
    losses = None
    while True:
        packer = Packer(task, slots, outline, rounds, rng)
        if like:
            packer.copy(like)
        packer.pack()
        losses = packer.losses if losses is None else losses
        packer.bring_forward()
        loads = _without_idle(task, _loads(task, slots, packer))
        short = {(slot.alloy, slot.period): slot for slot in loads if _short_of(task, slot, loads[slot]) > 0}
        if not short:
            break
        slots = slots_of(task, _sequences([slot for slot in loads if slot not in short.values()]))
    placed = [(consumer, t, units) for consumer, by_period in packer.placed.items() for t, units in by_period.items()]
    wishes = {(lot, t): units for lot, t, units in placed if not isinstance(lot, str)}
    builds = {(product, t): units for product, t, units in placed if isinstance(product, str)}
    heats = [heat_of(task, slot, _by_item(load)) for slot, load in loads.items()]
    if not leads_into_locks(task, heats):
        return Packed(None, losses)
    return Packed(dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, wishes, builds), losses)


def _loads(task: Task, slots: list[Slot], packer: Packer) -> dict[Slot, Load]:
    """The packed moulds, poured as late as can be, topped up, and with each item in few heats."""
    demand = packer.demand
    loads: dict[Slot, Load] = {slot: {} for slot in slots}
    for alloy, bins in demand.bins.items():
        loads.update(zip(demand.slots[alloy], bins.loads, strict=True))
        if alloy in packer.changed:
            pour_late(task, demand.slots[alloy], loads)
    _top_up(task, demand, loads)
    for alloy in packer.changed & demand.slots.keys():
        gather(task, demand.slots[alloy], loads)
    _share_out(task, loads)
    return loads


def _by_item(load: Load) -> dict[str, int]:
    moulds: Counter[str] = Counter()
    for mould, count in load.items():
        moulds[mould.item] += count
    return moulds


def _sequences(slots: list[Slot]) -> Sequences:
    sequences: Sequences = defaultdict(list)
    for slot in slots:
        sequences[slot.run].append(slot.alloy)
    return sequences


def _short_of(task: Task, slot: Slot, load: Load) -> float:
    """The kg that the heat lacks to be a valid one."""
    if not load and task.shop.alloys[slot.alloy].wash:
        return 0.0
    kg = sum(task.mould_kg[mould.item] * count for mould, count in load.items())
    return max(task.shop.furnaces[slot.run[1]].min_charge_kg, 2 * TOLERANCE) - kg - TOLERANCE


def _carry_gain(shop: Shop, item: str, period: int) -> float:
    """What a piece earns if it is poured in the period and stays in stock to the end."""
    evenings = shop.horizon - period - shop.finishing_periods(item)
    return shop.carry_value(item) - shop.holding_cost(item) * evenings if evenings > 0 else 0.0


def _top_up(task: Task, demand: Demand, loads: dict[Slot, Load]) -> None:
    """Tops up each heat with moulds for later orders, where their carry value pays or the minimum charge needs them."""
    shop = task.shop
    urgency = {code: lot.density for lot in sorted(task.lots, key=lambda lot: lot.density) for code in lot.contents}
    for alloy, bins in demand.bins.items():
        left = {code: task.moulds[code] - sum(demand.moulds[code].values()) for code in task.items_of[alloy]}
        codes = sorted((code for code in left if left[code]), key=lambda code: -urgency.get(code, 0))
        for slot, room in reversed(list(zip(demand.slots[alloy], bins.rooms, strict=True))):
            loads[slot] = load = dict(loads[slot])
            charge = shop.furnaces[slot.run[1]].min_charge_kg
            for paying in (True, False):
                free = room - weight(load)
                if not paying and not (load and _short_of(task, slot, load) > 0):
                    break
                fitting = [c for c in codes if left[c] and grams(task.mould_kg[c]) <= free]
                fitting = [c for c in fitting if not paying or _carry_gain(shop, c, slot.period) > TOLERANCE]
                sizes = [grams(task.mould_kg[code]) for code in fitting]
                counts = [int(min(left[code], demand.workload.room(code, slot.period)[0])) for code in fitting]
                for code, size, count in zip(fitting, sizes, fullest(free, sizes, counts), strict=True):
                    if not paying:
                        count = min(count, -((weight(load) - grams(charge)) // size))
                    if (count := int(min(count, demand.workload.room(code, slot.period)[0]))) > 0:
                        demand.workload.add(code, slot.period, count)
                        mould = Mould(size, slot.period, slot.period, code)
                        load[mould] = load.get(mould, 0) + count
                        left[code] -= count


def _share_out(task: Task, loads: dict[Slot, Load]) -> None:
    """Moves moulds into the heats that are under their minimum, or empty but needed between two alloys."""
    for slot, load in loads.items():
        if not (load or task.shop.changeovers) or _short_of(task, slot, load) <= 0:
            continue
        for other in sorted(
            (s for s in loads if s.alloy == slot.alloy and s is not slot), key=lambda s: s.period != slot.period
        ):
            for mould in sorted(loads[other]):
                while (
                    mould in loads[other]
                    and mould.first <= slot.period <= mould.last
                    and _short_of(task, slot, load) > 0
                ):
                    rest = {m: n for m, n in (loads[other] | {mould: loads[other][mould] - 1}).items() if n}
                    if (
                        _short_of(task, other, rest) > 0
                        or (weight(load) + mould.grams) / 1000 > slot.capacity_kg + 1e-9
                    ):
                        break
                    loads[other] = rest
                    load[mould] = load.get(mould, 0) + 1
        loads[slot] = load


def _without_idle(task: Task, loads: dict[Slot, Load]) -> dict[Slot, Load]:
    """Drops each empty heat that the next can do without, and closes the gaps."""
    shop = task.shop
    kept = list(loads)
    for slot in reversed([slot for slot in loads if not loads[slot]]):
        furnace = shop.furnaces[slot.run[1]]
        line = [(s.period, s.start_minute, s.alloy, weight(loads[s]) / 1000) for s in kept if s.run[1] == slot.run[1]]
        line += [
            (
                shop.calendar.period_of[h.date],
                h.start_minute,
                h.alloy,
                sum(shop.weight(p.item) * p.quantity for p in h.pours),
            )
            for h in task.locks.heats
            if h.furnace == slot.run[1]
        ]
        now = slot.period, slot.start_minute
        before = max((heat for heat in line if heat[:2] < now), default=(0, 0, furnace.last_alloy, 0))[2]
        cost = partial(shop.changeover_cost, furnace.furnace)
        saving = furnace.heat_cost + cost(before, slot.alloy)
        if following := min((heat for heat in line if heat[:2] > now), default=None):
            _, _, after, kg = following
            overfull = kg > shop.heat_capacity(furnace, before, after) + TOLERANCE
            if overfull or shop.forbidden(furnace.furnace, before, after):
                continue
            saving += cost(slot.alloy, after) - cost(before, after)
        if saving >= 0 or not shop.alloys[slot.alloy].wash:
            kept.remove(slot)
    timed = slots_of(task, _sequences(kept))
    return {new: loads[old] for old, new in zip(kept, timed, strict=True)}
