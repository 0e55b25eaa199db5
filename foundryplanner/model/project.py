"""What a planner has open."""

from dataclasses import dataclass, field

from foundryplanner.model.book import Book
from foundryplanner.model.plan import Plan


@dataclass(frozen=True)
class Project:
    book: Book = field(default_factory=Book)
    plan: Plan | None = None
    out_of_date: bool = False  # the book changed after the plan was made
    revision: int = 0  # goes up with each new plan, and is printed on every page
