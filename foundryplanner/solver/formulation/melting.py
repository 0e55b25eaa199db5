"""The furnace side of the counting model: how many heats of each alloy, and in what order."""

from collections import Counter, defaultdict
from itertools import pairwise

from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.problem.sequencing import euler_path, in_blocks
from foundryplanner.solver.problem.task import Run, Sequences, Task, Window


class Melting:
    """Uses the lightest form that is exact: no order at all, setups with carry-over, or alloy-to-alloy arcs."""

    def __init__(self, program: Program, task: Task, ordered: bool, by_pairs: bool = True) -> None:
        """Without `by_pairs`, each change costs what the cheapest to its alloy does, and none is forbidden."""
        self._program = program
        self._task = task
        self._by_pairs = by_pairs and bool(task.shop.changeovers)
        self._shop = shop = task.shop
        self.heats: dict[Run, dict[str, int]] = {}  # alloy → the variable that counts its heats
        # alloy → its heats that follow another alloy
        self.changes: dict[Run, dict[str, Sum]] = defaultdict(lambda: defaultdict(list))
        self._starts_on: dict[Run, dict[str, int]] = {}
        self._ends_on: dict[Run, dict[str, int]] = {}
        self.arcs: dict[Run, dict[tuple[str, str], int]] = {}
        for window in task.windows:
            self._count_heats(window)
        self._limit_heats()
        self.ordered = ordered and task.order_matters
        if self.ordered:
            for furnace in shop.furnaces.values():
                self._order(furnace)

    def _count_heats(self, window: Window) -> None:
        program = self._program
        task = self._task
        for furnace in window.furnaces:
            alloys = [window.locked.alloy] if window.locked else task.alloys_of[furnace.furnace]
            most = task.most_heats((window, furnace.furnace))
            least = bool(window.locked)
            self.heats[window, furnace.furnace] = {
                alloy: program.variable(furnace.heat_cost, most, True, least) for alloy in alloys
            }
        if not window.locked:
            furnaces = window.furnaces
            minutes = [(n, f.heat_minutes) for f in furnaces for n in self.heats[window, f.furnace].values()]
            for furnace in furnaces:
                counts = self.heats[window, furnace.furnace].values()
                program.at_most([(n, 1) for n in counts], task.most_heats((window, furnace.furnace)))
            if len(furnaces) > 1 or window.before or window.after:
                switching, allowance = self._switching(window)
                program.at_most(minutes + switching, window.minutes + allowance + TOLERANCE)

    def _switching(self, window: Window) -> tuple[Sum, float]:
        """The time lost in changing furnace, as terms and a constant taken off them."""
        program = self._program
        minutes = self._shop.supplies[window.supply].switch_minutes
        if not minutes:
            return [], 0.0
        neighbours = {window.before, window.after} - {""}
        returns = program.binary() if window.before and window.before == window.after else None
        terms = [] if returns is None else [(returns, minutes)]
        for furnace in window.furnaces:
            if furnace.furnace not in neighbours:
                used = program.binary()
                counts = [(n, 1.0) for n in self.heats[window, furnace.furnace].values()]
                program.at_most([*counts, (used, -self._task.most_heats((window, furnace.furnace)))], 0)
                terms.append((used, minutes))
                if returns is not None:
                    program.at_most([(used, 1), (returns, -1)], 0)
        return terms, minutes * (1 - len(neighbours))

    def _limit_heats(self) -> None:
        counts: dict[tuple[str, int], Sum] = defaultdict(list)
        for (window, _), heats in self.heats.items():
            counts[window.supply, window.period] += [(n, 1) for n in heats.values()]
        for (supply, period), terms in counts.items():
            if self._shop.supplies[supply].max_heats is not None:
                self._program.at_most(terms, self._shop.max_heats(supply, period))

    def _order(self, furnace: Furnace) -> None:
        program = self._program
        state = {furnace.last_alloy: program.variable(upper=1, lower=1)}
        for run in [run for run in self.heats if run[1] == furnace.furnace]:
            before = state
            state = {alloy: program.binary() for alloy in (*state, *self.heats[run])}
            self._starts_on[run] = before
            self._ends_on[run] = state
            (self._add_arcs if self._by_pairs else self._add_setups)(run, before, state)
            if (heat := run[0].locked) and not self._task.has_room_after("", heat):
                program.at_most(self.changes[run][heat.alloy], 0)

    def _add_setups(self, run: Run, before: dict[str, int], after: dict[str, int]) -> None:
        """Where only the new alloy matters, a best order changes to each alloy at most once in a run."""
        program = self._program
        unchanged = program.binary()
        program.at_most([(ends, 1) for ends in after.values()], 1)
        for alloy, ends in after.items():
            ready = [(before[alloy], 1.0)] if alloy in before else []
            setup: Sum = []
            if (heats := self.heats[run].get(alloy)) is not None:
                setup = self.changes[run][alloy] = [(program.binary(self._cheapest_change(run[1], alloy)), 1)]
                most = program.upper[heats]
                program.at_least([*((v, most) for v, _ in ready + setup), (heats, -1)], 0)
                program.at_most([*setup, (heats, -1)], 0)
                program.at_most([*setup, (unchanged, 1)], 1)
            program.at_least([*ready, *setup, (ends, -1)], 0)
            if ready:
                program.at_most([*ready, (ends, 1), (unchanged, -1), *((v, -1) for v, _ in setup)], 1)

    def _cheapest_change(self, furnace: str, alloy: str) -> float:
        shop = self._shop
        others = [other for other in ("", *shop.alloys) if other != alloy and not shop.forbidden(furnace, other, alloy)]
        return min((shop.changeover_cost(furnace, other, alloy) for other in others), default=0.0)

    def _add_arcs(self, run: Run, before: dict[str, int], after: dict[str, int]) -> None:
        """Counts each pair of consecutive alloys. The counts form a path if they balance and hang together."""
        program = self._program
        shop = self._shop
        heats = self.heats[run]
        most = self._task.most_heats(run)
        arcs = self.arcs[run] = {
            (a, b): program.variable(shop.changeover_cost(run[1], a, b), most, True)
            for a in after
            for b in heats
            if not shop.forbidden(run[1], a, b)
        }
        reach = {pair: program.variable(upper=most) for pair in arcs if pair[0] != pair[1] and most > 1}
        for pair, flow in reach.items():
            program.at_most([(flow, 1), (arcs[pair], -most)], 0)
        for alloy, ends in after.items():
            ready = [(before[alloy], 1.0)] if alloy in before else []
            entering = [(arc, 1.0) for (_, b), arc in arcs.items() if b == alloy]
            leaving = [(arc, -1.0) for (a, _), arc in arcs.items() if a == alloy]
            program.equal([*ready, *entering, *leaving, (ends, -1)], 0)
            melted = [(heats[alloy], -1.0)] if alloy in heats else []
            program.equal(entering + melted, 0)
            changed = program.variable()  # in one variable, which keeps the cuts short
            program.equal([*((arc, 1) for (a, b), arc in arcs.items() if b == alloy != a), (changed, -1)], 0)
            changes = self.changes[run][alloy] = [(changed, 1)]
            if most == 1:
                program.at_least(ready + leaving, 0)
                continue
            program.at_least([*((v, most) for v, _ in ready + changes), *melted], 0)
            flows = [(flow, 1.0 if b == alloy else -1.0) for (a, b), flow in reach.items() if alloy in (a, b)]
            program.at_least([*((v, most) for v, _ in ready), *flows, *melted], 0)

    def changes_to(self, alloy: str, period: int) -> Sum:
        """The period's heats of the alloy that follow another alloy."""
        return [term for run in self._ends_on if run[0].period == period for term in self.changes[run][alloy]]

    def on(self, alloy: str, period: int) -> Sum:
        """The furnaces that may go on melting the alloy from the start of the period without a change."""
        terms: Sum = []
        for name in self._shop.furnaces:
            run = next((run for run in self._ends_on if run[1] == name and run[0].period >= period), None)
            if run and alloy in self._starts_on[run]:
                if run[0].period == period and self._task.most_heats(run) == 1:
                    terms += [(self._ends_on[run][alloy], 1), *((v, -1) for v, _ in self.changes[run][alloy])]
                else:
                    terms.append((self._starts_on[run][alloy], 1))
        return terms

    def changeover_cost(self, values: Vector) -> float:
        """What the changes of alloy cost in a solution."""
        arcs = [arc for pairs in self.arcs.values() for arc in pairs.values()]
        setups = [v for changes in self.changes.values() for terms in changes.values() for v, _ in terms]
        return float(sum(self._program.cost[v] * values[v] for v in (*arcs, *setups)))

    def sequences(self, values: Vector) -> Sequences:
        """The alloys of each run's heats in a whole solution, in order."""
        counts = {
            run: +Counter({alloy: round(values[n]) for alloy, n in heats.items()}) for run, heats in self.heats.items()
        }
        last = {name: furnace.last_alloy for name, furnace in self._shop.furnaces.items()}
        found: Sequences = {}
        for run, heats in counts.items():
            if run in self.arcs:
                arcs = Counter({pair: round(values[arc]) for pair, arc in self.arcs[run].items()})
                found[run] = euler_path(last[run[1]], +arcs)
            else:
                ends_on = [alloy for alloy, ends in self._ends_on.get(run, {}).items() if values[ends] > 0.5]
                following = next((n for r, n in counts.items() if r[1] == run[1] and r not in found and r != run), ())
                ending = ends_on or [alloy for alloy in following if alloy in heats and alloy != last[run[1]]]
                found[run] = in_blocks(heats, last[run[1]], ending[0] if ending else "")
            last[run[1]] = (found[run] or [last[run[1]]])[-1]
        return found

    def values_of(self, sequences: Sequences) -> dict[int, float]:
        """The heat counts of these sequences, with their arcs."""
        values: dict[int, float] = {}
        last = {name: furnace.last_alloy for name, furnace in self._shop.furnaces.items()}
        for run, heats in self.heats.items():
            path = [last[run[1]], *sequences.get(run, [])]
            pairs = Counter(pairwise(path))
            values |= {n: path[1:].count(alloy) for alloy, n in heats.items()}
            values |= {arc: pairs[pair] for pair, arc in self.arcs.get(run, {}).items()}
            last[run[1]] = path[-1]
        return values
