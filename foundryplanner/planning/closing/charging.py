"""What the closed day's heats were charged with, and what that leaves of the materials."""

from collections.abc import Sequence
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Portion, liquid_share
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import HeatRecord
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Material
from foundryplanner.planning.charge.balance import SPARE, Charge
from foundryplanner.planning.charge.correction import note_of
from foundryplanner.planning.charge.heats import charges_of, melt_of, solved
from foundryplanner.planning.charge.printed import as_printed, printed_for
from foundryplanner.planning.charge.stock import added_up, as_returns, gates_kg, less, more
from foundryplanner.planning.charge.week import Booked, Week


def charged(shop: Shop, project: Project, heats: Sequence[HeatRecord]) -> tuple[HeatRecord, ...]:
    """Each heat took its printed charge. One that had none, or poured more than that gave, took the cheapest."""
    if not shop.book.materials:
        return tuple(heats)
    date = shop.calendar.periods[0]
    planned = charges_of(shop, evaluate(shop, project.plan or Plan()).heats).heats
    sheets = {key: printed_for(project, each.facts) or as_printed(each) for key, each in planned.items()}
    portions: dict[int, tuple[Portion, ...]] = {}
    others = {}
    for index, heat in enumerate(heats):
        sheet = sheets.get((date, heat.furnace, heat.number))
        if sheet and sheet.alloy == heat.alloy and heat.kg <= sheet.liquid_kg + TOLERANCE:
            portions[index] = sheet.portions
        elif heat.kg:
            others[index] = Booked(date, melt_of(shop.furnaces[heat.furnace], heat.alloy, heat.kg))
    book = less(shop.book, (each for own in portions.values() for each in own))
    for index, result in zip(others, solved(book, Week(tuple(others.values()))).charges, strict=True):
        portions[index] = result.portions if isinstance(result, Charge) else ()
    records = []
    for index, heat in enumerate(heats):
        note = note_of(project.melt_notes, (date, heat.furnace, heat.number), heat.alloy)
        taken = added_up((*portions.get(index, ()), *note.additions))
        records.append(replace(heat, charge=tuple(Portion(*each) for each in taken.items()), analysis=note.analysis))
    return tuple(records)


def materials_left(shop: Shop, heats: Sequence[HeatRecord]) -> tuple[Material, ...]:
    """Less the charges, and with the day's returns."""
    book = less(shop.book, (each for heat in heats for each in heat.charge))
    return more(
        book, (each for heat in heats for each in as_returns(book, heat.alloy, _returns_kg(shop, heat)))
    ).materials


def with_scrap_returned(book: Book, code: str, pieces: int) -> Book:
    """Castings that are scrapped after their day's close join the returns. Their gates have gone there already."""
    counts = {part.item: part.quantity * pieces for part in book.parts if part.product == code} or {code: pieces}
    scrapped = ((item, counts[item.item]) for item in book.items if item.item in counts)
    back = (as_returns(book, item.alloy, count * (item.weight_kg - gates_kg(book, item))) for item, count in scrapped)
    return more(book, (each for own in back for each in own))


def _returns_kg(shop: Shop, heat: HeatRecord) -> float:
    """Scrapped pieces come back whole, and so does metal that was melted and not poured."""
    yields = {row.material: liquid_share(row) for row in shop.book.materials}
    kg = max(0.0, sum(each.kg * yields.get(each.material, 1.0) for each in heat.charge) - heat.kg)
    kg = kg if kg > SPARE * heat.kg else 0.0  # what rounding adds is lost in the ladle
    for pour in heat.pours:
        item = shop.items[pour.item]
        kg += pour.scrap * item.weight_kg + (pour.poured - pour.scrap) * gates_kg(shop.book, item)
    return kg
