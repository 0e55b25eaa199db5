"""Everything that a planner keeps from one day to the next."""

from dataclasses import dataclass, field

from foundryplanner.model.book import Book
from foundryplanner.model.history import ClosedDay
from foundryplanner.model.plan import Locks, Plan


@dataclass(frozen=True)
class Scenario:
    name: str
    book: Book
    locks: Locks = field(default_factory=Locks)
    method: str = "optimise"
    plan: Plan | None = None


@dataclass(frozen=True)
class Project:
    book: Book = field(default_factory=Book)
    plan: Plan | None = None
    out_of_date: bool = False  # the book changed after the plan was made
    revision: int = 0  # goes up with each new plan, and is printed on every page
    locks: Locks = field(default_factory=Locks)
    scenarios: tuple[Scenario, ...] = ()
    history: tuple[ClosedDay, ...] = ()
