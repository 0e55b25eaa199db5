"""The plan as JSON, both ways. The cost and the deliveries are written for the reader and never read back."""

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from foundryplanner.exchange.atomic import replacing
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError, Problem
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.plan import Assembly, Heat, Plan, Pour, Shipment, State
from foundryplanner.model.rules.shop import DeliveryKey

_LARGEST = 1e30
Charges = Mapping[Heat, Mapping[str, Any] | None]  # each as it is to be written; none without Materials


@dataclass(frozen=True, slots=True)
class Expected:
    """What is written about a delivery beside its status."""

    reason: str | None = None
    expected_date: dt.date | None = None
    days_late: int = 0
    late: bool = False
    ready_date: dt.date | None = None
    slack_days: int | None = None
    on_time_chance: float | None = None
    at_risk: bool = False
    threat: str | None = None


def save_plan(
    path: Path,
    plan: Plan,
    evaluation: Evaluation,
    expected: Mapping[DeliveryKey, Expected],
    charges: Charges | None = None,
) -> None:
    """Writes the plan with its cost and what is expected of each delivery."""
    document = {
        "method": plan.method,
        "engine": plan.engine,
        "book_digest": plan.book_digest,
        "seconds": plan.seconds,
        "lower_bound": plan.lower_bound,
        "cost": {"total": evaluation.cost.total, **evaluation.cost.parts()},
        "heats": [_written(heat) | ({"charge": charges.get(heat)} if charges else {}) for heat in plan.heats],
        "assemblies": [asdict(row) for row in plan.assemblies],
        "shipments": [asdict(row) for row in plan.shipments],
        "deliveries": [
            {"order": order, "due_date": due, "status": outcome.status.value, **asdict(expected[order, due])}
            for (order, due), outcome in evaluation.deliveries.items()
        ],
    }
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(document, indent=1, default=dt.date.isoformat) + "\n", encoding="ascii")


def _written(heat: Heat) -> dict[str, Any]:
    """Its last three fields are written only where they say something."""
    usual = {"state": State.PLANNED, "number": 0, "was_overruled": False}
    return {name: value for name, value in asdict(heat).items() if name not in usual or value != usual[name]}


def read_plan(path: Path) -> Plan:
    """Raises InputError with every field that is missing or of the wrong kind. The rules are left to the evaluator."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError([Problem(error.strerror or str(error), place=str(path))]) from error
    except (ValueError, RecursionError) as error:
        raise InputError([Problem(_("This is not JSON ({cause}).").format(cause=error), place=str(path))]) from error
    if not isinstance(document, dict) or "heats" not in document:
        raise InputError([Problem(_("This is not a plan: it has no “heats”."), place=str(path))])
    problems: list[Problem] = []
    top = _Fields(document, f"{path}: ", problems)
    plan = Plan(
        tuple(_heat(row) for row in top.rows("heats")),
        tuple(Assembly(row.date("date"), row.code("product"), row.quantity()) for row in top.rows("assemblies")),
        tuple(
            Shipment(row.date("date"), row.code("order"), row.date("due_date"), row.code("item"), row.quantity())
            for row in top.rows("shipments")
        ),
        method=top.code("method") if top.has("method") else Plan.method,
        seconds=top.number("seconds") if top.has("seconds") else Plan.seconds,
        lower_bound=top.number("lower_bound") if top.has("lower_bound") else None,
        engine=top.code("engine") if top.has("engine") else Plan.engine,
        book_digest=top.code("book_digest") if top.has("book_digest") else Plan.book_digest,
    )
    if problems:
        raise InputError(problems)
    return plan


class _Fields:
    """One JSON object. A bad field is noted and a stand-in returned, so that reading finds all the faults."""

    def __init__(self, values: dict[str, Any], place: str, problems: list[Problem]) -> None:
        self._values = values
        self._place = place
        self._problems = problems

    def has(self, name: str) -> bool:
        return self._values.get(name) is not None

    def _refuse(self, name: str, cause: str) -> None:
        shown = json.dumps(self._values.get(name), ensure_ascii=False)[:60]
        message = f"{shown} {cause}" if self.has(name) else _("It is missing.")
        self._problems.append(Problem(message, place=self._place + name))

    def rows(self, name: str) -> Iterator["_Fields"]:
        rows = self._values[name] if self.has(name) else []
        if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
            for index, row in enumerate(rows):
                yield _Fields(row, f"{self._place}{name}[{index}].", self._problems)
        else:
            self._refuse(name, _("is not a list of objects."))

    def code(self, name: str) -> str:
        value = self._values.get(name)
        if type(value) not in (str, int):
            self._refuse(name, _("is not text."))
        return str(value)

    def number(self, name: str) -> float:
        value = self._values.get(name)
        if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST:
            return value
        self._refuse(name, _("is not a number."))
        return 0.0

    def quantity(self) -> Any:
        """A fraction is kept: it is a broken rule, which the evaluator names, and not a fault of the file."""
        value = self.number("quantity")
        return int(value) if value == int(value) else value

    def state(self) -> State:
        try:
            return State(self._values.get("state") or State.PLANNED)
        except ValueError:
            self._refuse("state", _("is not one of: {names}.").format(names=", ".join(State)))
            return State.PLANNED

    def is_true(self, name: str) -> bool:
        return self._values.get(name) is True

    def heat_number(self) -> int:
        value = self._values.get("number") or 0
        if type(value) is int and value >= 0:
            return value
        self._refuse("number", _("is not the number of a heat."))
        return 0

    def date(self, name: str) -> dt.date:
        try:
            return dt.date.fromisoformat(self._values[name])
        except (KeyError, TypeError, ValueError):
            self._refuse(name, _("is not a date such as 2027-03-01."))
            return dt.date.min


def _heat(row: _Fields) -> Heat:
    pours = tuple(Pour(pour.code("item"), pour.quantity()) for pour in row.rows("pours"))
    place = row.date("date"), row.code("furnace"), row.number("start_minute")
    return Heat(*place, row.code("alloy"), pours, row.state(), row.heat_number(), row.is_true("was_overruled"))
