"""Changes that a planner makes to a plan by hand. Each is tried first: is it allowed, and what does it cost?"""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from foundryplanner.i18n import _, day_name
from foundryplanner.model.evaluation import Evaluation, Rule
from foundryplanner.model.evaluation.evaluator import evaluate, heat_name
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Heat, Locks, Plan, Pour
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.planning.explain.comparing import cost_in_words
from foundryplanner.planning.explain.room import workload_of
from foundryplanner.solver.problem.dispatch import reshipped
from foundryplanner.solver.problem.locks import missed


@dataclass(frozen=True)
class Trial:
    plan: Plan | None = None  # None if the change is refused
    refusal: str = ""
    extra_cost: float = 0.0
    swapped: bool = False
    valid: bool = True  # an out-of-date plan may keep some of its broken rules
    heat: Heat | None = None  # the moved or changed heat, as it stands in `plan`
    effects: str = ""  # on the orders

    def __str__(self) -> str:
        if self.plan is None:
            return _("Not allowed. {reason}").format(reason=self.refusal)
        lead = _("Allowed: the two heats change places.") if self.swapped else _("Allowed.")
        return " ".join(filter(None, (lead, self.effects, cost_in_words(self.extra_cost))))


@dataclass(frozen=True)
class Editor:
    shop: Shop
    plan: Plan
    evaluation: Evaluation
    locks: Locks

    def move(self, heat: Heat, date: dt.date, furnace: str, minute: float) -> Trial:
        """Puts the heat's middle at that minute. Where the day has no time for it, it swaps with the heat there."""
        length = self.shop.furnaces[furnace].heat_minutes
        there = [h for h in self.plan.heats if (h.date, h.furnace) == (date, furnace) and h != heat]
        under = next((h for h in there if h.start_minute <= minute < h.start_minute + length), None)
        moved = replace(heat, date=date, furnace=furnace, start_minute=minute - length / 2)
        trial, broken = self._tried([heat], [moved])
        if under is None or Rule.TIME not in broken:
            return trial
        swapped = [
            replace(under, alloy=heat.alloy, pours=heat.pours),
            replace(heat, alloy=under.alloy, pours=under.pours),
        ]
        return replace(self._tried([heat, under], swapped)[0], swapped=True)

    def change(self, old: Heat | None, new: Heat | None) -> Trial:
        """Adds, replaces or removes a heat."""
        return self._tried([old] if old else [], [new] if new else [])[0]

    def pour(self, item: str, pieces: int, source: Heat | None, target: Heat | None) -> Trial:
        """Moves as many of the pieces as fit. No source, or no target, stands for the unplanned list."""
        facts = next((facts for facts in self.evaluation.heats if facts.heat == target), None)
        if facts and (row := self.shop.items.get(item)):
            moulds = (facts.capacity_kg - facts.kg + TOLERANCE) // (row.weight_kg * row.cavities)
            without = [_with_pieces(heat, item, -pieces) if heat == source else heat for heat in self.plan.heats]
            allowed = workload_of(self.shop, without).room(item, facts.period)[0]
            pieces = max(1, int(min(-(-pieces // row.cavities), moulds, allowed))) * row.cavities
        new = [_with_pieces(target, item, pieces)] if target else []
        if source and ((rest := _with_pieces(source, item, -pieces)).pours or self._is_wash(source)):
            new.append(rest)
        return self._tried([heat for heat in (source, target) if heat], new)[0]

    def suggested_pours(self, alloy: str, furnace: str, period: int) -> tuple[Pour, ...]:
        """A load for a new heat: the unplanned pieces that are needed first, as far as the limits allow."""
        shop = self.shop
        pieces: Counter[str] = Counter()
        workload = workload_of(shop, self.plan.heats)
        room = shop.furnaces[furnace].capacity_kg - shop.alloys[alloy].setup_loss_kg
        shares = [share for share in Pegging(shop, self.plan).unpoured if shop.items[share.item].alloy == alloy]
        shares.sort(key=lambda each: (each.delivery.due if each.delivery else 0) - shop.finishing_periods(each.item))
        for share in shares:
            item = shop.items[share.item]
            kg = item.weight_kg * item.cavities
            most = min(share.quantity // item.cavities, (room + TOLERANCE) // kg, workload.room(item.item, period)[0])
            moulds = max(0, int(most))
            pieces[item.item] += moulds * item.cavities
            room -= moulds * kg
            workload.add(item.item, period, moulds)
        return tuple(Pour(*pour) for pour in (+pieces).items())

    def _is_wash(self, heat: Heat) -> bool:
        return heat.alloy in self.shop.alloys and self.shop.alloys[heat.alloy].wash and bool(self.shop.changeovers)

    def _tried(self, old: list[Heat], new: list[Heat]) -> tuple[Trial, set[Rule]]:
        """The trial, and the rules that it breaks anew."""
        if any(heat not in self.plan.heats for heat in old):
            return Trial(refusal=_("The plan changed meanwhile.")), set()
        if refusal := self._locked(old, new):
            return Trial(refusal=refusal), set()
        touched = {(self._supply(heat), heat.date) for heat in (*old, *new)}
        heats = [heat for heat in self.plan.heats if heat not in old] + new
        timed = self._timed(heat for heat in heats if (self._supply(heat), heat.date) in touched)
        plan = reshipped(self.shop, [timed.get(heat, heat) for heat in heats], self.locks, self.plan)
        evaluation = evaluate(self.shop, plan)
        broken = Counter(v.rule for v in evaluation.violations) - Counter(v.rule for v in self.evaluation.violations)
        if broken:
            known = {violation.message for violation in self.evaluation.violations}
            faults = sorted(evaluation.violations, key=lambda v: (v.rule not in broken, v.message in known))
            return Trial(refusal=faults[0].message), set(broken)
        if refusal := self._missed(evaluation):
            return Trial(refusal=refusal), set()
        plan = replace(plan, lower_bound=self.plan.lower_bound)
        extra = evaluation.cost.total - self.evaluation.cost.total
        return Trial(plan, extra_cost=extra, valid=evaluation.valid, heat=timed[new[0]] if new else None), set()

    def _locked(self, old: list[Heat], new: list[Heat]) -> str:
        for heat in (*old, *new):
            if heat.date in self.locks.days:
                return _("{day} is locked.").format(day=day_name(heat.date))
        heat_locked = next((heat for heat in old if heat in self.locks.heats), None)
        return _("{heat} is locked.").format(heat=heat_name(heat_locked)) if heat_locked else ""

    def _missed(self, evaluation: Evaluation) -> str:
        before = missed(self.shop, self.locks, self.evaluation)
        for lock in missed(self.shop, self.locks, evaluation):
            if lock not in before:
                return _("Order {order} must ship by {day}.").format(order=lock.order, day=day_name(lock.by))
        return ""

    def _supply(self, heat: Heat) -> str:
        return self.shop.furnaces[heat.furnace].supply if heat.furnace in self.shop.furnaces else ""

    def _timed(self, heats: Iterable[Heat]) -> dict[Heat, Heat]:
        """Each heat starts as soon as its supply is free, going round breaks, downtime and locked heats."""
        timed: dict[Heat, Heat] = {}
        ordered = sorted((heat for heat in heats if self._supply(heat)), key=lambda heat: heat.start_minute)
        locked = [heat for heat in ordered if heat in self.locks.heats]
        last: dict[tuple[str, dt.date], Heat] = {}
        for heat in ordered:
            lane = self._supply(heat), heat.date
            if heat not in locked:
                moved = self._started(heat, self._after(last[lane], heat) if lane in last else -math.inf)
                for fixed in (each for each in locked if (self._supply(each), each.date) == lane):
                    clear = self._after(moved, fixed) <= fixed.start_minute + TOLERANCE
                    if not clear and moved.start_minute < self._after(fixed, moved):
                        moved = self._started(heat, self._after(fixed, moved))
                last[lane] = timed[heat] = moved
            elif lane not in last or last[lane].start_minute < heat.start_minute:
                last[lane] = heat
        return timed

    def _started(self, heat: Heat, free_from: float) -> Heat:
        """Where no stretch holds it, it goes into the last, so that the evaluator says what is lacking."""
        furnace = self.shop.furnaces[heat.furnace]
        period = self.shop.calendar.period_of.get(heat.date, 0)
        start = self.shop.earliest_start(furnace, period, free_from)
        if start is None:
            stretches = self.shop.calendar.stretches(furnace.supply, period)
            start = max(free_from, stretches[-1].start if stretches else 0.0)
        return replace(heat, start_minute=start)

    def _after(self, earlier: Heat, heat: Heat) -> float:
        furnace = self.shop.furnaces[earlier.furnace]
        switch = self.shop.supplies[furnace.supply].switch_minutes if earlier.furnace != heat.furnace else 0.0
        return earlier.start_minute + furnace.heat_minutes + switch


def _with_pieces(heat: Heat, item: str, more: int) -> Heat:
    pieces = Counter({item: more})
    for pour in heat.pours:
        pieces[pour.item] += pour.quantity
    return replace(heat, pours=tuple(Pour(*pour) for pour in sorted((+pieces).items())))
