"""A charge as JSON and the printed sheet give it."""

from dataclasses import dataclass
from typing import Any

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, content_text, specification, unlisted
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Specification
from foundryplanner.planning.charge.balance import Charge, percentages
from foundryplanner.planning.charge.heats import charges_of

_TRACE = 0.001  # percent; less from the heel alone is not shown
_DECIMALS = 9  # beyond them is the solver's noise


@dataclass(frozen=True, slots=True)
class ElementLine:
    """One element of a heat, as the melter reads it."""

    element: str
    limits: Specification | None  # None for one that the alloy does not name
    aim: str
    with_heel: str


def element_lines(book: Book, alloy: str, charge: Charge | None) -> list[ElementLine]:
    """The specification's elements, and then every other in the metal. What no material lists is `?`, not 0."""
    limits = {row.element: row for row in specification(book, alloy)}
    own = percentages(charge.chemistry if charge else ())
    mixed = percentages(charge.with_heel if charge else ())
    unknown = unlisted(book, alloy)

    def shown(element: str, percent: dict[str, float]) -> str:
        if not percent:
            return ""
        return "?" if element in unknown else content_text(percent.get(element, 0.0))

    names = dict.fromkeys((*limits, *own, *(name for name, percent in mixed.items() if percent >= _TRACE)))
    return [ElementLine(name, limits.get(name), shown(name, own), shown(name, mixed)) for name in names]


def heel_text(charge: Charge | None) -> str:
    """What the heel is, if the charge counts one."""
    if not (charge and charge.heel):
        return ""
    text = _("The heel is the {kg} kg or so of {alloy} that the last heat leaves in the furnace.")
    return text.format(kg=number(charge.heel.kg, 0), alloy=charge.heel.alloy)


def charge_json(charge: Charge) -> dict[str, Any]:
    """As the command `charge` prints it."""
    found = {
        "cost": round(charge.cost, _DECIMALS),
        "materials": [{"material": each.material, "kg": round(each.kg, _DECIMALS)} for each in charge.portions],
        "chemistry": _chemistry_json(charge.chemistry),
        "liquid_kg": round(charge.liquid_kg, _DECIMALS),
    }
    if heel := charge.heel:
        found["heel"] = {"alloy": heel.alloy, "kg": round(heel.kg, 3), "chemistry": _chemistry_json(charge.with_heel)}
    return found


def charges_json(shop: Shop, plan: Plan, here: bool = False) -> dict[Heat, dict[str, Any] | None]:
    """For each heat, with the notes on its sheet. With `here` no process is started."""
    charges = charges_of(shop, evaluate(shop, plan).heats, here=here)
    return {
        each.facts.heat: charge_json(each.charge) | {"notes": each.problem.splitlines()} if each.charge else None
        for each in charges.heats.values()
    }


def _chemistry_json(chemistry: tuple[Content, ...]) -> dict[str, float]:
    return {each.element: round(each.percent, _DECIMALS) for each in chemistry}
