"""Gives each record its poured weight and its pieces, from whichever weights and units the file has."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from foundryplanner.exchange.importing.columns.evidence import is_whole
from foundryplanner.exchange.importing.findings import Finding, Question, Spot, shortened
from foundryplanner.exchange.importing.grid import Cell
from foundryplanner.exchange.importing.notation.vocabulary import KILOGRAMS, meaning, words
from foundryplanner.exchange.importing.options import WEIGHT_UNITS, ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.table.lines import Lines
from foundryplanner.exchange.importing.values.records import Record, rounded
from foundryplanner.i18n import _, number
from foundryplanner.model.book.part_defaults import defaults_for
from foundryplanner.model.tables import PartDefault
from foundryplanner.words import meanings, words_for

_SAME_WEIGHT = 0.02  # by which the rounded totals of one item's lines may differ


def settle_weights(
    layout: Layout, records: list[Record], options: ImportOptions, defaults: Sequence[PartDefault]
) -> Iterator[Finding | Question]:
    """Sets `weight_kg`, and yields the faults and the question that stand in the way."""
    name = layout.weight
    if name in (None, "weight_kg"):
        return
    for record in records:
        record.spots["weight_kg"] = record.spot(name)
        if name in record.values:
            record.values["weight_kg"] = record.values[name]
        if name == "mould_weight" and record.values.get(name):
            record.values["weight_kg"] = rounded(record.values[name] / (record.values.get("cavities") or 1))
    if name == "line_weight":
        _divide_totals(records)
    if layout.is_net:
        yield from _gross_up(layout, records, options, defaults)


def _divide_totals(records: list[Record]) -> None:
    """A line's weight is for the pieces first ordered or for those left: whichever gives the rounder piece weights."""
    weighed = [record for record in records if record.values.get("line_weight") and record.values.get("quantity")]

    def pieces(record: Record, basis: str) -> int:
        count = record.values.get(basis)
        return count if isinstance(count, int) and count > 0 else int(record.values["quantity"])

    def digits(basis: str) -> int:
        return sum(len(str(rounded(record.values["line_weight"] / pieces(record, basis)))) for record in weighed)

    basis = min(("ordered", "quantity"), key=digits)
    surest: dict[str | None, float] = {}
    for record in sorted(weighed, key=lambda record: -pieces(record, basis)):
        kg = float(f"{record.values['line_weight'] / pieces(record, basis):.6g}")
        first = surest.setdefault(record.values.get("item"), kg)
        record.values["weight_kg"] = first if math.isclose(kg, first, rel_tol=_SAME_WEIGHT) else kg


def _gross_up(
    layout: Layout, records: list[Record], options: ImportOptions, defaults: Sequence[PartDefault]
) -> Iterator[Finding | Question]:
    unknown = False
    for record in records:
        values = record.values
        if not (net := values.get("weight_kg")):
            continue
        values["net_weight"] = net
        usual = _usual_yield(defaults, values.get("alloy") or "", net)
        unknown |= not usual
        percent = values.get("yield") or options.yield_percent or usual
        if not percent and "yield" in layout.columns and "yield" not in values:
            text = _("{column} is missing.").format(column=_("Yield"))
            yield Finding(text, record.spot("yield"), lines=(record.line,))
        values["weight_kg"] = rounded(net / (1 if not percent else percent if percent <= 1 else percent / 100))
    if unknown and "yield" not in layout.columns:
        text = _("The file has net weights only. What is the yield: net weight as a percentage of the metal poured?")
        spot = layout.header_spot(layout.columns[layout.weight or ""])
        answered = options.yield_percent is not None
        yield Question("yield_percent", text, spot, (), answered, effect=_yield_effect(records) if answered else "")


def _yield_effect(records: list[Record]) -> str:
    weighed = (record.values for record in records if record.values.get("net_weight"))
    heaviest = max(weighed, key=lambda values: values["weight_kg"])
    text = _("So {item}, of {net} kg net, takes {poured} kg of metal.")
    return text.format(
        item=heaviest.get("item"), net=number(heaviest["net_weight"]), poured=number(heaviest["weight_kg"])
    )


def _usual_yield(defaults: Sequence[PartDefault], alloy: str, net: float) -> float | None:
    """Weight classes go by the poured weight, so the yield for the net weight's class is only a first guess."""
    first = defaults_for(defaults, alloy, net).get("yield_percent")
    if not isinstance(first, int | float) or first <= 0:
        return None
    return float(defaults_for(defaults, alloy, 100 * net / first).get("yield_percent", first))


def count_pieces(records: list[Record], known_kg: Mapping[str, float]) -> Iterator[Finding]:
    """Turns what is owed by weight into pieces, by the poured weight or the net one, whichever gives whole numbers.

    `known_kg` has the items' weights for lines that give none. A line with nothing left gets the quantity 0.
    """
    by_weight = [(record, found) for record in records if (found := _by_weight(record))]

    def pieces(record: Record, kg: float, basis: str) -> float:
        each = record.values.get(basis) or record.values.get("weight_kg") or known_kg.get(record.values.get("item", ""))
        return kg / each if each else math.nan

    def wrong(basis: str) -> int:
        counts = (pieces(record, kg, basis) for record, (_name, kg) in by_weight)
        return sum(not (math.isfinite(count) and is_whole(count)) for count in counts)

    basis = min(("weight_kg", "net_weight"), key=wrong)
    for record, (name, kg) in by_weight:
        count = pieces(record, kg, basis)
        if math.isfinite(count) and is_whole(count):
            left = record.values["quantity"] - round(count) if name == "delivered_kg" else round(count)
            record.values["quantity"] = max(left, 0)
            record.spots["quantity"] = record.spot(name)
            continue
        if name == "unit":
            text = _("The quantity is in “{unit}”, not in pieces.").format(unit=record.values["unit"])
        else:
            text = _("{kg} kg is not the weight of a whole number of these pieces.").format(kg=number(kg))
        record.values["quantity"] = None
        yield Finding(text, record.spot(name), lines=(record.line,))
    for record in records:
        record.values.setdefault("quantity", None)  # its weight has a fault, which is listed


def _by_weight(record: Record) -> tuple[str, float] | None:
    values = record.values
    if values.get("open_kg"):
        return "open_kg", values["open_kg"]
    if values.get("quantity") and values.get("quantity_unit"):
        return "unit", values["quantity"] * values["quantity_unit"]
    return ("delivered_kg", values["delivered_kg"]) if values.get("quantity") and values.get("delivered_kg") else None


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
