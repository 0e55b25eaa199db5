"""Changes that a planner makes to a plan by hand. Each is tried first: is it allowed, and what does it cost?"""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from foundryplanner.i18n import _, day_name
from foundryplanner.model.evaluation import Evaluation, Rule
from foundryplanner.model.evaluation.evaluator import evaluate, heat_name
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Heat, Locks, Plan, Pour
from foundryplanner.model.rules.heats import HeatLoad, Taken, first_gap, free_after
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.explain.comparing import cost_in_words
from foundryplanner.planning.explain.room import load_of, workload_of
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
            without = [_with_pieces(heat, item, -pieces) if heat == source else heat for heat in self.plan.heats]
            load = load_of(self.shop, facts, workload_of(self.shop, without))
            moulds = load.fitting(item, math.ceil(pieces / row.cavities))
            pieces = max(1, moulds) * row.cavities  # one is tried at least, so that the evaluator says what forbids it
        new = [_with_pieces(target, item, pieces)] if target else []
        if source and ((rest := _with_pieces(source, item, -pieces)).pours or self._is_wash(source)):
            new.append(rest)
        return self._tried([heat for heat in (source, target) if heat], new)[0]

    def suggested_pours(self, alloy: str, furnace: str, period: int) -> tuple[Pour, ...]:
        """A load for a new heat: the unplanned pieces that are needed first, as far as the limits allow."""
        shop = self.shop
        pieces: Counter[str] = Counter()
        row = shop.furnaces[furnace]
        load = HeatLoad(shop, row, period, workload_of(shop, self.plan.heats), shop.heat_capacity(row, "", alloy))
        shares = [share for share in Pegging(shop, self.plan).unpoured if shop.items[share.item].alloy == alloy]
        shares.sort(key=lambda each: (each.delivery.due if each.delivery else 0) - shop.finishing_periods(each.item))
        for share in shares:
            cavities = shop.items[share.item].cavities
            moulds = load.fitting(share.item, share.quantity // cavities)
            load.pour(share.item, moulds)
            pieces[share.item] += moulds * cavities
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
        lanes: dict[tuple[str, dt.date], list[Heat]] = defaultdict(list)
        for heat in sorted(filter(self._supply, heats), key=lambda heat: heat.start_minute):
            lanes[self._supply(heat), heat.date].append(heat)
        return {old: new for lane in lanes.values() for old, new in self._timed_in_turn(lane)}

    def _timed_in_turn(self, lane: list[Heat]) -> Iterator[tuple[Heat, Heat]]:
        """Each free heat of one supply and day, and the same heat at its new time."""
        furnaces = self.shop.furnaces
        locked = [(heat.start_minute, furnaces[heat.furnace]) for heat in lane if heat in self.locks.heats]
        last: Heat | None = None
        for heat in lane:
            if heat not in self.locks.heats:
                free_from = -math.inf
                if last:
                    free_from = free_after(self.shop, last.start_minute, furnaces[last.furnace], furnaces[heat.furnace])
                last = replace(heat, start_minute=self._start(heat, locked, free_from))
                yield heat, last
            elif last is None or last.start_minute < heat.start_minute:
                last = heat

    def _start(self, heat: Heat, locked: Taken, free_from: float) -> float:
        """Where no gap holds it, it goes after the others in the last stretch, for the evaluator to refuse."""
        shop = self.shop
        furnace = shop.furnaces[heat.furnace]
        period = shop.calendar.period_of.get(heat.date, 0)
        start = first_gap(shop, furnace, period, locked, free_from)
        if start is not None:
            return start
        stretches = shop.calendar.stretches(furnace.supply, period)
        after_locked = [free_after(shop, minute, other, furnace) for minute, other in locked]
        return max(free_from, stretches[-1].start if stretches else 0.0, *after_locked)


def _with_pieces(heat: Heat, item: str, more: int) -> Heat:
    pieces = Counter({item: more})
    for pour in heat.pours:
        pieces[pour.item] += pour.quantity
    return replace(heat, pours=tuple(Pour(*pour) for pour in sorted((+pieces).items())))
