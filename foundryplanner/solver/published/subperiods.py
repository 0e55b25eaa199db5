"""The furnace side of the papers' models: a subperiod for each possible heat, with a binary for each alloy."""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field

from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.melting import Melting
from foundryplanner.solver.problem.task import Run, Sequences, Task
from foundryplanner.solver.published.melts import ChosenHeat

_ANY = "\0"  # what a furnace melted last, where no rule for pairs asks which alloy that was
_State = dict[str, int]  # alloy → a variable that is 1 only if the furnace melted it last


@dataclass(frozen=True)
class Scope:
    """Which heats a model writes out."""

    periods: Container[int] | None = None  # those with subperiods, if not all. The others only count their heats
    alloys: Container[str] | None = None  # those that a subperiod may choose from, if not all
    chosen: Sequences = field(default_factory=dict)  # a run's first subperiods melt these alloys, or stay idle

    def details(self, period: int) -> bool:
        return self.periods is None or period in self.periods


@dataclass(eq=False)
class Choice:
    """One alloy in one subperiod."""

    run: Run
    place: int  # of the subperiod in its run
    alloy: str
    on: int  # the binary variable
    room: Sum  # its capacity in kg
    moulds: dict[str, int] = field(default_factory=dict)  # item → variable


class Subperiods:
    """The heats add up to the counts of a `Melting`, which keeps them within the time of the supplies."""

    def __init__(self, program: Program, task: Task, scope: Scope) -> None:
        self._program = program
        self._task = task
        self._scope = scope
        self._with_rules = {before for _, before, _ in task.shop.changeovers}
        self.counts = Melting(program, task, ordered=False).heats
        self.choices: list[Choice] = []  # of the free heats, each furnace's in time order
        for name, furnace in task.shop.furnaces.items():
            state = {furnace.last_alloy: program.variable(upper=1, lower=1)}
            for run in (run for run in task.runs if run[1] == name):
                if not run[0].locked and not scope.details(run[0].period):
                    break
                state = self._add_run(run, state)

    def melts(self, values: Vector) -> list[ChosenHeat]:
        return [
            ChosenHeat(
                choice.run, choice.alloy, {item: round(values[moulds]) for item, moulds in choice.moulds.items()}
            )
            for choice in self.choices
            if values[choice.on] > 0.5
        ]

    def _add_run(self, run: Run, state: _State) -> _State:
        program = self._program
        capacity = self._task.shop.furnaces[run[1]].capacity_kg
        own: list[Choice] = []
        for place, alloys in enumerate(self._alloys_by_place(run)):
            binaries = {alloy: program.binary() for alloy in alloys}
            choices = [Choice(run, place, alloy, on, [(on, capacity)]) for alloy, on in binaries.items()]
            # The idle subperiods come last, but for those whose alloy is chosen.
            earlier = [(each.on, -1) for each in own if each.place == place - 1 >= len(self._scope.chosen.get(run, ()))]
            program.at_most([*((choice.on, 1) for choice in choices), *earlier], not earlier)
            if self._task.order_matters:
                state = self._follow(state, choices)
            own += choices
        for alloy, count in self.counts[run].items():
            program.equal([*((choice.on, 1) for choice in own if choice.alloy == alloy), (count, -1)], 0)
        self.choices += [] if run[0].locked else own
        return state

    def _alloys_by_place(self, run: Run) -> list[list[str]]:
        task = self._task
        scope = self._scope
        (window, _) = run
        if window.locked:
            return [[window.locked.alloy]]
        heats = Counter({each: len(alloys) for each, alloys in scope.chosen.items()})
        places = [[alloy] for alloy in scope.chosen.get(run, ())]
        alloys = [alloy for alloy in self.counts[run] if scope.alloys is None or alloy in scope.alloys]
        while alloys and len(places) < task.most_heats(run):
            heats[run] += 1
            if task.start_times((window.supply, window.period), heats) is None:
                break
            places.append(alloys)
        return places

    def _follow(self, state: _State, choices: list[Choice]) -> _State:
        """A unit of flow passes from the furnace's last alloy to the one that it melts, or stays if it is idle."""
        program = self._program
        shop = self._task.shop
        entering: dict[str, Sum] = defaultdict(list)  # by the alloy that is the last one afterwards
        leaving: dict[str, Sum] = {alloy: [(variable, -1)] for alloy, variable in state.items()}
        leaving.setdefault(_ANY, [])
        for alloy in state:
            idle = program.variable(upper=1)
            leaving[alloy].append((idle, 1))
            entering[alloy].append((idle, 1))
            if alloy != _ANY and alloy not in self._with_rules:
                change = program.variable(upper=1)
                leaving[alloy].append((change, 1))
                leaving[_ANY].append((change, -1))
        for choice in choices:
            furnace = shop.furnaces[choice.run[1]]
            pairs = []
            for before in leaving:
                if (before in (_ANY, choice.alloy) or before in self._with_rules) and self._may_follow(before, choice):
                    pair = program.variable(shop.changeover_cost(choice.run[1], before, choice.alloy), 1)
                    choice.room.append((pair, shop.heat_capacity(furnace, before, choice.alloy) - furnace.capacity_kg))
                    leaving[before].append((pair, 1))
                    pairs.append((pair, 1.0))
            program.equal([*pairs, (choice.on, -1)], 0)
            entering[choice.alloy].append((choice.on, 1))
        for terms in leaving.values():
            program.equal(terms, 0)
        after = {alloy: program.variable(upper=1) for alloy in entering}
        for alloy, terms in entering.items():
            program.equal([*terms, (after[alloy], -1)], 0)
        return after

    def _may_follow(self, before: str, choice: Choice) -> bool:
        shop = self._task.shop
        (window, furnace) = choice.run
        if window.locked:
            return self._task.may_precede(before, window.locked)
        room = shop.heat_capacity(shop.furnaces[furnace], before, choice.alloy)
        return room >= 0 and not shop.forbidden(furnace, before, choice.alloy)
