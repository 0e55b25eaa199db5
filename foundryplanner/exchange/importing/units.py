"""The unit of a sheet's weights, wherever it is stated."""

import re
from collections.abc import Iterator

from foundryplanner.exchange.importing.arguments import WEIGHT_UNITS, ImportOptions
from foundryplanner.exchange.importing.findings import Finding, Question, Spot, shortened
from foundryplanner.exchange.importing.grid import Cell
from foundryplanner.exchange.importing.lines import Lines
from foundryplanner.exchange.importing.vocabulary import KILOGRAMS, meaning, words
from foundryplanner.i18n import _
from foundryplanner.words import meanings, words_for


def weight_unit(
    lines: Lines, elsewhere: list[tuple[Cell, Spot]], options: ImportOptions
) -> tuple[float, list[Finding], list[Question]]:
    """Kilograms for each bare weight, and what the user is told or asked. `elsewhere` are other sheets' notes."""
    layout = lines.layout
    name = layout.weight
    chosen = KILOGRAMS[options.weight_unit or "kg"]
    if not name or "weight_unit" in layout.columns:
        return chosen, [], []
    if stated := meaning(layout.title(name)).mass_unit or layout.scales.get(name):
        return stated, [], []
    texts = [*lines.titles(), (layout.sheet.name, Spot(layout.sheet.name)), *elsewhere]
    said = [(unit, sure, cell, spot) for cell, spot in texts if isinstance(cell, str) for unit, sure in _units_in(cell)]
    headers = ((each[0], layout.header_spot(at)) for at, each in layout.header.texts.items())
    said += [(unit, False, text, spot) for text, spot in headers for unit, _sure in _units_in(text) if unit == "lb"]
    sure = [each for each in said if each[1]]
    if len({each[0] for each in sure}) == 1:
        unit, _sure, text, spot = sure[0]
        if options.weight_unit or unit == "kg":
            return chosen, [], []
        note = _("Weights were read in {unit}, as it says “{text}”.").format(unit=unit, text=shortened(text, 60))
        return KILOGRAMS[unit], [Finding(note, spot, warning=True)], []
    if doubts := [each for each in sure or said if each[0] != "kg" and (each[1] or each[0] == "lb")]:
        _unit, _sure, text, spot = doubts[0]
        asked = _("“{header}” names no unit, and the file says “{text}”. What unit are the weights in?")
        asked = asked.format(header=layout.title(name), text=shortened(text, 60))
        choices = tuple(zip(WEIGHT_UNITS, (_("kilograms"), _("grams"), _("tonnes"), _("pounds")), strict=True))
        return chosen, [], [Question("weight_unit", asked, spot, choices, bool(options.weight_unit))]
    return chosen, [], []


def _units_in(text: str) -> Iterator[tuple[str, bool]]:
    """Each unit in a text, and whether that says it of the weights, as `Total: 12 t` and `Price per lb` do not."""
    for clause in re.split(r"[;,.]\s|\n", text[:500]):
        found = words(clause)
        concepts = meaning(clause).concepts
        for index, word in enumerate(found):
            if not (unit := meanings("mass_units").get(word)):
                continue
            before = found[index - 1] if index else ""
            introduced = before in words_for("marks", "in") or meaning(before).concepts & {"weight", "each", "pieces"}
            if "money" in concepts and "weight" not in concepts:
                yield from [(unit, False)] if word in ("lb", "lbs") else []
            elif before.isdecimal() or "total" in concepts:
                yield unit, False
            elif (
                introduced
                or (unit == "lb" and f"({word})" in clause.lower())
                or (len(word) > 1 and ("weight" in concepts or len(found) == 1))
            ):
                yield unit, True
            elif len(word) > 1:
                yield unit, False
