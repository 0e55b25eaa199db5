"""The charges that went to the melt shop on paper. They stand, whatever happens to Materials afterwards."""

from collections.abc import Sequence
from dataclasses import replace

from foundryplanner.model.book.chemistry import PrintedCharge
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.planning.charge.heats import HeatCharge, HeatKey, key_of


def as_printed(heat: HeatCharge) -> PrintedCharge | None:
    """What a sheet printed now would say."""
    if heat.charge is None:
        return None
    facts = heat.facts
    return PrintedCharge(*key_of(facts), facts.heat.alloy, facts.kg, heat.charge.liquid_kg, heat.charge.portions)


def with_printed(project: Project, heats: Sequence[HeatCharge]) -> Project:
    """These heats' sheets replace any earlier ones. If they say the same, the project is the same object."""
    replaced = {key_of(heat.facts) for heat in heats}
    kept = (each for each in project.printed_charges if _key(each) not in replaced)
    printed = tuple(sorted((*kept, *filter(None, map(as_printed, heats))), key=_key))
    return project if printed == project.printed_charges else replace(project, printed_charges=printed)


def printed_for(project: Project, facts: HeatFacts) -> PrintedCharge | None:
    """None unless the heat still has the alloy and weight of its sheet, and the book still has the materials."""
    materials = {row.material for row in project.book.materials}
    for sheet in project.printed_charges:
        if (_key(sheet), sheet.alloy) == (key_of(facts), facts.heat.alloy):
            known = all(each.material in materials for each in sheet.portions)
            return sheet if known and abs(sheet.poured_kg - facts.kg) <= TOLERANCE else None
    return None


def _key(sheet: PrintedCharge) -> HeatKey:
    return sheet.date, sheet.furnace, sheet.number
