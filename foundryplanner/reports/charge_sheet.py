"""A heat's charge on its sheet: the materials to tick off, and the aimed chemistry beside its limits."""

from collections.abc import Iterator, Sequence

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, content_text, figure_text, specification
from foundryplanner.planning.charge.balance import Charge
from foundryplanner.planning.charge.heats import HeatCharge
from foundryplanner.reports.canvas import Band, Box
from foundryplanner.reports.listing import Field
from foundryplanner.reports.pages import SMALL, STRONG, Pages

_MATERIALS_ACROSS = 3
_ELEMENTS_ACROSS = 12
_TICK = 8.0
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
    cell = (Field("", 1), Field("", 6.5), Field("", 3.5, 0))
    values = [text for each in portions for text in ("", each.material, f"{number(each.kg)} {_('kg')}")]
    values += [""] * (len(cell) * _MATERIALS_ACROSS - len(values))
    band = pages.row(cell * _MATERIALS_ACROSS, values)
    width = pages.width / _MATERIALS_ACROSS
    inset = (width / sum(field.width for field in cell) - _TICK) / 2
    boxes = (Box(at * width + inset, (band.height - _TICK) / 2, _TICK, _TICK, 0.8) for at in range(len(portions)))
    return Band(band.height, [*band.marks, *boxes])


def _chemistry(pages: Pages, book: Book, alloy: str, charge: Charge | None) -> Iterator[Band]:
    limits = specification(book, alloy)
    aims = {each.element: content_text(each.percent) for each in charge.chemistry} if charge else {}
    for first in range(0, len(limits), _ELEMENTS_ACROSS):
        part = limits[first : first + _ELEMENTS_ACROSS]
        fields = [Field("%", 1.3), *(Field(row.element, 1, 0) for row in part)]
        least = (figure_text(row.min_percent) if row.min_percent else "" for row in part)
        most = (figure_text(row.max_percent) if row.max_percent < 100 else "" for row in part)
        yield pages.header(fields)
        yield pages.row(fields, [_("Minimum"), *least], SMALL, least=11)
        yield pages.row(fields, [_("Aim"), *(aims.get(row.element) for row in part)], STRONG, least=11)
        yield pages.row(fields, [_("Maximum"), *most], SMALL, least=11)
        yield pages.row(fields, [_("Reading"), *[""] * len(part)], SMALL)
    if notes := " ".join(dict.fromkeys(row.note for row in limits if row.note)):
        yield pages.row(_WHOLE, [notes], SMALL, least=11)
