"""What a planner has open."""

from dataclasses import dataclass, field, replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import MeltNote, PrintedCharge
from foundryplanner.model.book.row_edits import RowEdit
from foundryplanner.model.numbering import numbered_as
from foundryplanner.model.plan import Heat, Locks, Plan
from foundryplanner.model.project.actuals import Actuals
from foundryplanner.model.project.history import Booking, ClosedDay
from foundryplanner.model.tables import OrderLine


@dataclass(frozen=True)
class Scenario:
    """Holds only its changes, so that it follows the project's book through imports and closed days."""

    name: str
    edits: tuple[RowEdit, ...] = ()
    method: str = "optimise"
    plan: Plan | None = None  # None until it is solved for the present book and locks


@dataclass(frozen=True)
class Project:
    """A book with its plan, and all that the planner has done with them."""

    book: Book = field(default_factory=Book)
    plan: Plan | None = None
    out_of_date: bool = False  # the book changed after the plan was made
    revision: int = 0  # goes up with each new plan, and is printed on every page
    locks: Locks = field(default_factory=Locks)
    scenarios: tuple[Scenario, ...] = ()
    history: tuple[ClosedDay, ...] = ()
    taken_off: tuple[OrderLine, ...] = ()  # what imports have taken off the orders since the plan was made
    before_close: "Project | None" = None  # as it stood before the last close, without history and scenarios
    standing: Plan | None = None  # the plan that the shop works to, from which a new one departs only where that pays
    imported: Book | None = None  # what the last import read, against which the next is merged
    bookings: tuple[Booking, ...] = ()  # what was booked between closes
    melt_notes: tuple[MeltNote, ...] = ()  # they go into the history when their day is closed
    printed_charges: tuple[PrintedCharge, ...] = ()  # what a close takes off the stock
    printed: tuple[Heat, ...] = ()  # the heats on the sheets that the shop has, with their numbers
    entered: Actuals | None = None  # what was entered for a close of this day that has been undone


def is_quick(plan: Plan) -> bool:
    """Whether it is a quick plan, which nobody has optimised or changed by hand."""
    return plan.method == "preview"


def standing_plan(project: Project) -> Plan | None:
    """The plan to start from: the last that was optimised, changed by hand, printed or closed."""
    return project.standing or (project.plan if project.plan and not is_quick(project.plan) else None)


def is_draft(project: Project) -> bool:
    """Whether it has no plan, or a quick one that nobody has used and that may be replaced unasked."""
    return project.plan is None or (is_quick(project.plan) and not _same_work(project.plan, project.standing))


def _same_work(plan: Plan, other: Plan | None) -> bool:
    return other is not None and replace(plan, lower_bound=None) == replace(other, lower_bound=None)


def _first_heats(project: Project) -> set[Heat]:
    heats = project.plan.heats if project.plan else ()
    first = min((heat.date for heat in heats), default=None)
    return {heat for heat in heats if heat.date == first}


def revised(old: Project, new: Project) -> Project:
    """`new`, with all that follows from how it differs from `old`."""
    rescheduled = not new.book.schedules_as(old.book)
    if new.plan is not old.plan:
        new = replace(new, revision=old.revision + bool(new.plan), out_of_date=False, taken_off=())
        new = replace(new, plan=new.plan and numbered_as(new.plan, new.printed))
        if _first_heats(new) != _first_heats(old):
            new = replace(new, entered=None)
        if new.plan and not is_quick(new.plan):
            new = replace(new, standing=new.plan)
        elif new.standing is None:
            new = replace(new, standing=standing_plan(old))
    elif new.plan and rescheduled:
        new = replace(new, out_of_date=True)
    elif new.plan and not new.locks.include(old.locks):
        new = replace(new, plan=replace(new.plan, lower_bound=None))  # a bound does not outlive a lock
    if rescheduled or new.locks != old.locks:
        new = replace(new, scenarios=tuple(replace(scenario, plan=None) for scenario in new.scenarios))
    return new
