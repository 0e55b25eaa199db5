"""Changes that a planner makes to a plan by hand. Each is tried first: is it allowed, and what does it cost?"""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from foundryplanner.i18n import _, day_name
from foundryplanner.model.evaluation import Evaluation, Rule, Violation
from foundryplanner.model.evaluation.accepting import excesses
from foundryplanner.model.evaluation.evaluator import evaluate, heat_name
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Heat, Locks, Plan, Pour, State
from foundryplanner.model.rules.heats import HeatLoad
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.planning.editing.refitting import within_capacity, within_limits
from foundryplanner.planning.editing.timing import lane_of, timed
from foundryplanner.planning.explain.comparing import cost_in_words
from foundryplanner.planning.explain.room import load_of, workload_of
from foundryplanner.solver.problem.dispatch import reshipped
from foundryplanner.solver.problem.locks import missed

_MOST_TO_MAKE_WAY = 3  # heats that are tried for one drop


@dataclass(frozen=True)
class Trial:
    """A change as it would turn out. One that breaks only soft limits has no plan, but ways to choose from."""

    plan: Plan | None = None  # None if the change is refused
    refusal: str = ""
    extra_cost: float = 0.0
    valid: bool = True  # an out-of-date plan may keep some of its broken rules
    heat: Heat | None = None  # the moved or changed heat, as it stands in `plan`
    effects: str = ""  # on the orders
    locks: Locks = field(default_factory=Locks)  # that go with `plan`
    besides: str = ""  # what else changes
    anyway: "Trial | None" = None  # the same change, with the limits overruled
    with_room: "Trial | None" = None  # the same change, with other heats giving way

    @property
    def is_possible(self) -> bool:
        """Whether it is allowed, or leaves the planner a choice."""
        return bool(self.plan or self.anyway or self.with_room)

    @property
    def outcome(self) -> str:
        """What it does besides, to the orders and to the cost."""
        return " ".join(filter(None, (self.besides, self.effects, cost_in_words(self.extra_cost))))

    def __str__(self) -> str:
        if self.plan:
            return f"{_('Allowed.')} {self.outcome}"
        if self.anyway:
            return _("{reason}. You can do it anyway.").format(reason=self.refusal)
        if self.with_room:
            return _("{reason}. Room can be made.").format(reason=self.refusal)
        return _("Not allowed. {reason}").format(reason=self.refusal)


@dataclass(frozen=True)
class _Draft:
    """The heats after a change, at their new times, and the rules that they break anew."""

    heats: Sequence[Heat]
    own: Sequence[Heat]  # those of them that the planner moved or changed
    plan: Plan
    evaluation: Evaluation
    faults: Sequence[Violation]
    besides: str = ""  # what has had to give way


@dataclass(frozen=True)
class Editor:
    """Tries changes to one plan."""

    shop: Shop
    plan: Plan
    evaluation: Evaluation
    locks: Locks

    def move(self, heat: Heat, date: dt.date, furnace: str, minute: float) -> Trial:
        """Puts the heat's middle at that minute. Where the day has no room for it, another heat makes way.

        A heat that is dropped after all the others may be meant as overtime, so there the planner is asked.
        """
        length = self.shop.furnaces[furnace].heat_minutes
        moved = replace(heat, date=date, furnace=furnace, start_minute=minute - length / 2, number=0)
        trial = self._tried([heat], [moved], as_typed=False)
        if trial.plan or self._locked([heat], [moved]):
            return trial
        with_room = next((each for each in self._making_way(heat, moved, minute) if each.plan), None)
        if with_room is None:
            return trial
        others = [each for each in self.plan.heats if each != heat and self._share_a_lane(each, moved)]
        is_last = all(each.start_minute + self.shop.furnaces[each.furnace].heat_minutes <= minute for each in others)
        return replace(trial, with_room=with_room) if trial.anyway and is_last else with_room

    def change(self, old: Heat | None, new: Heat | None) -> Trial:
        """Adds, replaces or removes a heat."""
        return self._tried([old] if old else [], [new] if new else [])

    def pour(self, item: str, pieces: int, source: Heat | None, target: Heat | None) -> Trial:
        """Moves as many of the pieces as fit. No source, or no target, stands for the unplanned list."""
        facts = next((facts for facts in self.evaluation.heats if facts.heat == target), None)
        if facts and (row := self.shop.items.get(item)):
            without = [_with_pieces(heat, item, -pieces) if heat == source else heat for heat in self.plan.heats]
            load = load_of(self.shop, facts, workload_of(self.shop, without))
            wanted = math.ceil(pieces / row.cavities)
            # Where the limits allow none, some are tried all the same, so that the evaluator says what forbids them.
            moulds = load.fitting(item, wanted) or min(wanted, load.room(item)) or 1
            pieces = moulds * row.cavities
        new = [_with_pieces(target, item, pieces)] if target else []
        if source and ((rest := _with_pieces(source, item, -pieces)).pours or self._is_wash(source)):
            new.append(rest)
        return self._tried([heat for heat in (source, target) if heat], new)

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

    def _name(self, heat: Heat) -> str:
        """By its number on the chart, since a day often has several heats of one alloy."""
        return heat_name(heat, next((facts.number for facts in self.evaluation.heats if facts.heat == heat), None))

    def _is_wash(self, heat: Heat) -> bool:
        return heat.alloy in self.shop.alloys and self.shop.alloys[heat.alloy].wash and bool(self.shop.changeovers)

    def _share_a_lane(self, heat: Heat, other: Heat) -> bool:
        return lane_of(self.shop, heat) == lane_of(self.shop, other)

    def _making_way(self, heat: Heat, moved: Heat, minute: float) -> Iterator[Trial]:
        """The heat under the pointer changes places with it, or one of the day's last heats goes to another day."""
        free = [each for each in self.plan.heats if each != heat and each not in self.locks.heats]
        there = sorted((each for each in free if self._share_a_lane(each, moved)), key=lambda each: -each.start_minute)
        length = self.shop.furnaces[moved.furnace].heat_minutes
        for under in there:
            if under.furnace == moved.furnace and 0 <= minute - under.start_minute < length:
                swapped = [_in_place_of(heat, under), _in_place_of(under, heat)]
                yield self._giving_way([heat, under], swapped, _("The two heats change places."))
        later_days = [date for date in self.shop.calendar.periods if date > moved.date and date not in self.locks.days]
        for other in there[:_MOST_TO_MAKE_WAY] if not self._share_a_lane(heat, moved) else ():
            places = [replace(other, date=date, start_minute=-math.inf, number=0) for date in later_days[:1]]
            for place in (*places, _in_place_of(other, heat)):
                text = _("{heat} moves to {day}, {furnace}.")
                text = text.format(heat=self._name(other), day=day_name(place.date), furnace=place.furnace)
                yield self._giving_way([heat, other], [moved, place], text)

    def _giving_way(self, old: list[Heat], new: list[Heat], besides: str) -> Trial:
        return self._concluded(self._drafted(old, new, as_typed=False), besides)

    def _tried(self, old: list[Heat], new: list[Heat], as_typed: bool = True) -> Trial:
        if refusal := self._locked(old, new):
            return Trial(refusal=refusal)
        draft = self._drafted(old, new, as_typed)
        trial = self._concluded(draft)
        if not draft.faults or not all(fault.soft for fault in draft.faults):
            return trial
        return replace(trial, anyway=self._overruling(draft), with_room=self._cutting(draft))

    def _drafted(self, old: list[Heat], new: list[Heat], as_typed: bool) -> _Draft:
        """An overruled heat that is changed is judged afresh. Pours that are `as_typed` are never cut."""
        new = [replace(heat, state=State.PLANNED) for heat in new]
        touched = {lane_of(self.shop, heat) for heat in (*old, *new)}
        heats = [heat for heat in self.plan.heats if heat not in old] + new
        times = timed(self.shop, self.locks, (heat for heat in heats if lane_of(self.shop, heat) in touched))
        draft = self._judged([times.get(heat, heat) for heat in heats], [times.get(heat, heat) for heat in new])
        return self._lightened(draft, (*self.locks.heats, *(draft.own if as_typed else ())))

    def _lightened(self, draft: _Draft, staying: Collection[Heat]) -> _Draft:
        """A full heat that now follows another alloy gives up what the change takes from its capacity."""
        overfull = {fault.heat for fault in draft.faults if fault.rule is Rule.SETUP_LOSS}.difference(staying)
        cuts = {each.heat: within_capacity(self.shop, each) for each in draft.evaluation.heats if each.heat in overfull}
        lighter = {old: new for old, (new, _reason) in cuts.items()}
        if not lighter or not all(heat.pours for heat in lighter.values()):
            return draft
        heats, own = ([lighter.get(heat, heat) for heat in each] for each in (draft.heats, draft.own))
        return replace(self._judged(heats, own), besides=" ".join(reason for _heat, reason in cuts.values()))

    def _judged(self, heats: Sequence[Heat], own: Sequence[Heat]) -> _Draft:
        """That a limit was overruled for one heat does not allow others to exceed it further."""
        plan = reshipped(self.shop, heats, self.locks, self.plan)
        evaluation = evaluate(self.shop, plan)
        before = self.evaluation
        broken = Counter(v.rule for v in evaluation.violations) - Counter(v.rule for v in before.violations)
        known = {violation.message for violation in before.violations}
        faults = [fault for fault in evaluation.violations if fault.rule in broken]
        faults = [fault for fault in faults if fault.message not in known] or faults
        if not any(heat.is_accepted for heat in own):
            allowed = excesses((*before.accepted, *before.violations))
            for fault in evaluation.accepted:
                if fault.limit and fault.excess > allowed.get((fault.rule, fault.limit), 0) + TOLERANCE:
                    faults.append(fault)
        return _Draft(heats, own, plan, evaluation, sorted(faults, key=lambda fault: fault.soft))

    def _concluded(self, draft: _Draft, *besides: str) -> Trial:
        if refusal := draft.faults[0].message if draft.faults else self._missed(draft.evaluation):
            return Trial(refusal=refusal)
        locked = tuple(heat for heat in draft.plan.heats if heat.is_accepted or heat in self.locks.heats)
        absent = tuple(heat for heat in self.locks.heats if heat not in self.plan.heats)
        locks = replace(self.locks, heats=(*absent, *locked))
        is_same = set(locks.heats) == set(self.locks.heats)
        return Trial(
            replace(draft.plan, lower_bound=self.plan.lower_bound if is_same else None),
            extra_cost=draft.evaluation.cost.total - self.evaluation.cost.total,
            valid=draft.evaluation.valid,
            heat=draft.own[0] if draft.own else None,
            locks=self.locks if is_same else locks,
            besides=" ".join(filter(None, (*besides, draft.besides))),
        )

    def _overruling(self, draft: _Draft) -> Trial | None:
        """Marks the heats that end late, and for a shared limit the planner's own, or else those that it would cut."""
        late = [fault.heat for fault in draft.faults if fault.heat]
        if not any(fault.limit for fault in draft.faults):
            return self._marking(draft, late)
        within = within_limits(self.shop, draft.heats)[0]
        beyond = [heat for heat in draft.heats if heat not in within]
        return self._marking(draft, [*late, *draft.own[:1]]) or self._marking(draft, [*late, *beyond])

    def _marking(self, draft: _Draft, marked: Collection[Heat]) -> Trial | None:
        def mark(heat: Heat) -> Heat:
            return replace(heat, state=State.OVERRULED) if heat in marked else heat

        own = [mark(heat) for heat in (*draft.own, *marked)]
        overruled = self._judged([mark(heat) for heat in draft.heats], own)
        trial = self._concluded(overruled, _("The heat is locked, and marked as overruled."), draft.besides)
        return trial if trial.plan else None

    def _cutting(self, draft: _Draft) -> Trial | None:
        """The free heats give up the moulds that a shared limit no longer has room for."""
        staying = [*draft.own, *(heat for heat in draft.heats if heat in self.locks.heats)]
        for first in ((), staying) if all(fault.limit for fault in draft.faults) else ():
            heats, reasons = within_limits(self.shop, draft.heats, first)
            if set(staying) <= set(heats):
                trial = self._concluded(self._judged(heats, draft.own), *reasons, draft.besides)
                if trial.plan:
                    return trial
        return None

    def _locked(self, old: list[Heat], new: list[Heat]) -> str:
        """Why the change may not even be tried. The planner can always change what the planner has overruled."""
        if any(heat not in self.plan.heats for heat in old):
            return _("The plan changed meanwhile.")
        for heat in old:
            if heat.is_fact:
                return _("{heat} has begun or is over.").format(heat=self._name(heat))
        for heat in (*old, *new):
            if heat.date in self.locks.days:
                return _("{day} is locked.").format(day=day_name(heat.date))
        heat_locked = next((heat for heat in old if heat in self.locks.heats and not heat.is_accepted), None)
        return _("{heat} is locked.").format(heat=self._name(heat_locked)) if heat_locked else ""

    def _missed(self, evaluation: Evaluation) -> str:
        before = missed(self.shop, self.locks, self.evaluation)
        for lock in missed(self.shop, self.locks, evaluation):
            if lock not in before:
                return _("Order {order} must ship by {day}.").format(order=lock.order, day=day_name(lock.by))
        return ""


def _in_place_of(heat: Heat, other: Heat) -> Heat:
    return replace(other, alloy=heat.alloy, pours=heat.pours, number=0)


def _with_pieces(heat: Heat, item: str, more: int) -> Heat:
    pieces = Counter({item: more})
    for pour in heat.pours:
        pieces[pour.item] += pour.quantity
    return replace(heat, pours=tuple(Pour(*pour) for pour in sorted((+pieces).items())))
