"""A heat's charge on its sheet: the materials to tick off, and the aimed chemistry beside its limits."""

import math
from collections.abc import Iterator, Sequence

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, figure_text
from foundryplanner.model.tables import Specification
from foundryplanner.planning.charge.balance import Charge
from foundryplanner.planning.charge.heats import HeatCharge
from foundryplanner.planning.charge.written import element_lines, heel_text
from foundryplanner.reports.canvas import Band, Box, Mark, Text
from foundryplanner.reports.listing import Field
from foundryplanner.reports.pages import BODY, PAD, SMALL, STRONG, Pages

_MATERIALS_ACROSS = 3
_ELEMENTS_ACROSS = 12
_TICK = 8.0
_APART = 16.0  # points between two materials
_NAME_LINES = 4
_WHOLE = [Field("")]


def charge_bands(pages: Pages, book: Book, heat: HeatCharge) -> Iterator[Band]:
    """A heat without a charge gets the reason, and still its limits."""
    title = _("Charge")
    if charge := heat.charge:
        kg = sum(each.kg for each in charge.portions)
        title = _("Charge: {kg} kg, for {liquid} kg of liquid metal")
        title = title.format(kg=number(kg, 1), liquid=number(charge.liquid_kg, 1))
    yield pages.header([Field(title)])
    portions = sorted(charge.portions if charge else (), key=lambda each: -each.kg)
    for first in range(0, len(portions), _MATERIALS_ACROSS):
        yield _to_tick(pages, portions[first : first + _MATERIALS_ACROSS])
    for line in heat.problem.splitlines():
        yield pages.row(_WHOLE, [line], STRONG, least=13)
    yield from _chemistry(pages, book, heat.facts.heat.alloy, charge)


def _to_tick(pages: Pages, portions: Sequence[Portion]) -> Band:
    """Each material has a frame of its own, with its box, its name and its weight, and stands clear of the next."""
    width = (pages.width + _APART) / _MATERIALS_ACROSS - _APART
    indent = _TICK + 3 * PAD
    weights = [f"{number(each.kg)} {_('kg')}" for each in portions]
    names = [
        BODY.wrap(each.material, width - indent - STRONG.width(weight) - 2 * PAD, _NAME_LINES)
        for each, weight in zip(portions, weights, strict=True)
    ]
    height = max(map(len, names)) * BODY.leading + 2 * PAD
    marks: list[Mark] = []
    for index, (lines, weight) in enumerate(zip(names, weights, strict=True)):
        left = index * (width + _APART)
        marks += [Box(left, 0, width, height), Box(left + 1.5 * PAD, PAD + 1, _TICK, _TICK, 0.8)]
        marks += [Text(left + indent, PAD + at * BODY.leading, line, BODY) for at, line in enumerate(lines)]
        marks.append(Text(left + width - PAD, PAD, weight, STRONG, right=True))
    return Band(height, marks)


def _chemistry(pages: Pages, book: Book, alloy: str, charge: Charge | None) -> Iterator[Band]:
    lines = element_lines(book, alloy, charge)
    heel = charge.heel if charge else None
    across = math.ceil(len(lines) / math.ceil(len(lines) / _ELEMENTS_ACROSS)) if lines else 1
    for first in range(0, len(lines), across):
        part = lines[first : first + across]
        fields = [Field("%", 1.5), *(Field(line.element, 1, 0) for line in part)]
        limits = [line.limits or Specification(alloy, line.element) for line in part]
        least = (figure_text(row.min_percent) if row.min_percent else "" for row in limits)
        most = (figure_text(row.max_percent) if row.max_percent < 100 else "" for row in limits)
        yield pages.header(fields)
        if any(line.limits for line in part):
            yield pages.row(fields, [_("Minimum"), *least], SMALL, least=11)
        yield pages.row(fields, [_("Aim"), *(line.aim for line in part)], STRONG, least=11)
        if heel:
            yield pages.row(fields, [_("With the heel"), *(line.with_heel for line in part)], SMALL, least=11)
        if any(line.limits for line in part):
            yield pages.row(fields, [_("Maximum"), *most], SMALL, least=11)
            yield pages.row(fields, [_("Reading"), *[""] * len(part)], SMALL)
    notes = (heel_text(charge), *(line.limits.note for line in lines if line.limits))
    if text := " ".join(dict.fromkeys(filter(None, notes))):
        yield pages.row(_WHOLE, [text], SMALL, least=11)
