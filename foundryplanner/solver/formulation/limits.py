"""The shop's limits as rows on the moulds that are poured in each period."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from foundryplanner.model.rules.limits import Limit, Waiting
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.problem.task import Task


def limit_pours(program: Program, task: Task, made: Mapping[str, list[int]], exact: bool) -> None:
    """`made` has each item's variables by period. Unless `exact`, a mould may be made sooner than the rules have it."""
    rows = _Rows(program, task, made, exact)
    for limit in task.limits:
        rows.add(limit)


class _Rows:
    def __init__(self, program: Program, task: Task, made: Mapping[str, list[int]], exact: bool) -> None:
        self._program = program
        self._task = task
        self._made = made
        self._exact = exact
        self._horizon = task.shop.horizon
        self._locked = task.locked_workload()
        self._overfull = set(self._locked.overfull())
        self._waiting: dict[tuple[str, float], list[int]] = {}

    def add(self, limit: Limit) -> None:
        """What the locked heats take is a constant, and the terms are what the free pours add to it."""
        taken: dict[int, Sum] = defaultdict(list)
        held: dict[int, Sum] = defaultdict(list)
        one = self._program.variable(0, 1, lower=1) if limit.waiting else -1
        for code in (code for code in limit.usage if code in self._made):
            for poured, made in enumerate(self._made[code]):
                for period, amount in limit.takes(code, poured, self._horizon):
                    taken[period].append((made, amount))
            if waiting := limit.waiting.get(code):
                self._add_waiting(code, waiting, taken, held, one)
        for period, terms in taken.items():
            planned = self._locked.taken(limit, period)
            on_hand = self._locked.held(limit, period)
            free = limit.ceiling(period) - planned - on_hand
            if (limit, period) in self._overfull:  # by heats that the shop has accepted, so the others add nothing
                self._program.at_most(terms, 0.0)
            elif on_hand > limit.ceiling(period):
                self._fit_or_add_nothing(terms, held[period], free, on_hand)
            elif free < math.inf:
                self._program.at_most(terms, free if limit.waiting else max(0.0, free))

    def _add_waiting(self, code: str, waiting: Waiting, taken: dict[int, Sum], held: dict[int, Sum], one: int) -> None:
        locked = self._task.locked_moulds.get(code, Counter())
        last = self._horizon - 1
        counts = self._moulds_waiting(code, waiting, waiting.rate)
        before = waiting.moulds(locked)
        for period in waiting.counted:
            for offset, amount in waiting.usage.items():
                after = min(last, period - offset)
                taken[period] += [(counts[after], amount), (one, -amount * float(before[after]))]
        if waiting.held_until is not None and waiting.on_hand:
            counts = self._moulds_waiting(code, waiting, math.inf)
            before = waiting.unpoured(locked)
            for period in waiting.counted[waiting.held_until + 1 :]:
                after = min(last, period - waiting.held_until - 1)
                held[period] += [(counts[after], 1), (one, -float(before[after]))]

    def _moulds_waiting(self, code: str, waiting: Waiting, rate: float) -> list[int]:
        """After each period, where the pattern has that rate."""
        if (code, rate) in self._waiting:
            return self._waiting[code, rate]
        program = self._program
        locked = self._task.locked_moulds.get(code, Counter())
        made = self._made[code]
        most = waiting.on_hand + self._task.moulds[code] + locked.total()
        counts = [program.variable(0, most if rate < math.inf else waiting.on_hand, self._exact) for _ in made]
        for period, count in enumerate(counts):
            begun = program.variable(0, math.ceil(min(rate, most)) if period >= waiting.first else 0)
            earlier = [(counts[period - 1], -1.0)] if period else []
            constant = (0 if period else waiting.on_hand) - locked[period]
            program.equal([(count, 1), *earlier, (made[period], 1), (begun, -1)], constant)
            if rate == math.inf:
                program.at_most([(begun, 1), (made[period], -1)], locked[period])
            if self._exact:
                self._no_sooner_than_needed(code, waiting.on_hand, rate, count, period, most)
        self._waiting[code, rate] = counts
        return counts

    def _no_sooner_than_needed(self, code: str, on_hand: int, rate: float, count: int, period: int, most: int) -> None:
        """Those that wait are the most of these: none, those left on hand, and what a later pour needs by now."""
        program = self._program
        locked = self._task.locked_moulds.get(code, Counter())
        made = self._made[code]
        so_far = [(each, -1.0) for each in made[: period + 1]]
        needs: list[tuple[Sum, float]] = [([], 0), (so_far, on_hand - sum(locked[t] for t in range(period + 1)))]
        for later in range(period + 1, self._horizon) if rate < math.inf else ():
            between = range(period + 1, later + 1)
            can_follow = math.floor(rate * len(between) + 1e-7)
            needs.append(([(made[t], 1.0) for t in between], sum(locked[t] for t in between) - can_follow))
        chosen = [program.binary() for _ in needs]
        program.equal([(each, 1) for each in chosen], 1)
        for (terms, constant), is_most in zip(needs, chosen, strict=True):
            beyond = [(count, 1.0), *((variable, -weight) for variable, weight in terms)]
            program.at_least(beyond, constant)
            slack = 2 * most + abs(constant)
            program.at_most([*beyond, (is_most, slack)], constant + slack)

    def _fit_or_add_nothing(self, terms: Sum, held: Sum, free: float, on_hand: float) -> None:
        """For a period that the moulds on hand overfill until enough of them are poured."""
        program = self._program
        adding = program.binary()
        most = sum(abs(amount) * program.upper[variable] for variable, amount in terms) + on_hand
        program.at_most([*terms, (adding, most)], free + most)
        program.at_most([*terms, *((variable, -amount) for variable, amount in held), (adding, -most)], 0)
