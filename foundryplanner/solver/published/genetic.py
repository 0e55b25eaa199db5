"""The hybrid genetic algorithm for one cycle. One chromosome lists the heats, the other the lines that they pour."""

import math
import random
from typing import TypeVar

from foundryplanner.solver.job import Job
from foundryplanner.solver.published.cycle import Cycle, Gene, Line, Loader, Schedule
from foundryplanner.solver.published.melts import offer

_POPULATION = 100
_GENERATIONS = 100
_CROSSOVER_RATE = 0.9
_MUTATION_RATE = 0.1
_T = TypeVar("_T")


def genetic(job: Job) -> None:
    """The method `genetic`."""
    cycle = Cycle(job.task())
    chance = random.Random(job.options.seed)
    breeder = _Breeder(cycle, chance)
    best = cycle.empty
    offer(job, cycle.plan(best))
    parents: list[Schedule] = []
    for _ in range(job.options.iterations or _GENERATIONS):
        worst = min((each.value for each in parents), default=0.0)
        fitness = [each.value - worst + 1e-9 for each in parents]
        children = [best] if parents else []
        while len(children) < _POPULATION:
            child = breeder.child(*chance.choices(parents, fitness, k=2)) if parents else breeder.founder()
            children.append(child)
            if child.value > best.value + 1e-9:
                best = child
                offer(job, cycle.plan(best))
            if job.seconds_left() <= 0:
                return
        parents = children


def crossed_lines(first: list[_T], second: list[_T], start: int, end: int) -> list[_T]:
    """The second parent's genes between the cuts keep their places. The first's go around them, then the rest."""
    middle = second[start:end]
    taken = set(middle)
    others = [gene for gene in first if gene not in taken]
    return list(dict.fromkeys([*others[:start], *middle, *others[start:], *second]))


def _heats(individual: Schedule) -> list[Gene]:
    return [gene for gene, _load in individual.heats]


def _lines(individual: Schedule) -> list[Line]:
    return [line for _gene, load in individual.heats for line in load.lines]


class _Breeder:
    def __init__(self, cycle: Cycle, chance: random.Random) -> None:
        self._cycle = cycle
        self._chance = chance

    def founder(self) -> Schedule:
        """A few random heats, with the lines roughly in order of value by the kg."""
        cycle = self._cycle
        chance = self._chance
        heats = chance.sample(cycle.genes, min(len(cycle.genes), chance.randrange(4)))
        order = sorted(cycle.lines, key=lambda line: -line.value / line.kg * chance.uniform(0.7, 1.3))
        return Loader(cycle, order).grow(heats)

    def child(self, first: Schedule, second: Schedule) -> Schedule:
        heats = _heats(first)
        lines = _lines(first)
        if self._chance.random() < _CROSSOVER_RATE:
            heats = self._cross_heats(heats, _heats(second))
            others = _lines(second)
            lines = crossed_lines(lines, others, *self._cuts(min(len(lines), len(others))))
        repository = list(dict.fromkeys([*lines, *self._cycle.lines]))
        if self._chance.random() < _MUTATION_RATE:
            swapped = self._swapped(heats)
            heats = swapped if self._changeovers(swapped) <= self._changeovers(heats) else heats
        if self._chance.random() < _MUTATION_RATE:
            repository = self._swapped(repository)
        return Loader(self._cycle, repository).grow(heats)

    def _cuts(self, length: int) -> list[int]:
        return sorted(self._chance.randint(0, length) for _ in range(2))

    def _cross_heats(self, first: list[Gene], second: list[Gene]) -> list[Gene]:
        """Takes the second parent's heats between two cuts, until one is not allowed or not economical."""
        for place in range(*self._cuts(min(len(first), len(second)))):
            crossed = [*first[:place], second[place], *first[place + 1 :]]
            if self._changeovers(crossed) > self._changeovers(first):
                break
            first = crossed
        return first

    def _swapped(self, genes: list[_T]) -> list[_T]:
        genes = genes.copy()
        if len(genes) > 1:
            one, other = self._chance.sample(range(len(genes)), 2)
            genes[one], genes[other] = genes[other], genes[one]
        return genes

    def _changeovers(self, heats: list[Gene]) -> float:
        """What the changes of alloy cost; infinite if a pair is forbidden or a supply is overloaded."""
        cycle = self._cycle
        cost = 0.0
        last = list(cycle.empty.last)
        supplies = dict(cycle.empty.supplies)
        for number, alloy in heats:
            furnace = cycle.furnaces[number]
            count, minutes = supplies[furnace.supply]
            supplies[furnace.supply] = left = count - 1, minutes - furnace.heat_minutes
            if min(left) < -1e-9 or (number, alloy) not in cycle.moves[number, last[number]]:
                return math.inf
            cost += cycle.shop.changeover_cost(furnace.furnace, last[number], alloy)
            last[number] = alloy
        return cost
