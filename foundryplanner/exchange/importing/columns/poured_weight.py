"""Which weight is the metal poured for one piece: a column that is quantity times another is a total."""

from dataclasses import replace

from foundryplanner.exchange.importing.columns.evidence import (
    UNLIKELY,
    Evidence,
    is_close,
    odds_against,
)
from foundryplanner.exchange.importing.findings import Question
from foundryplanner.exchange.importing.notation.codes import plain
from foundryplanner.exchange.importing.notation.fields import WEIGHTS
from foundryplanner.exchange.importing.notation.vocabulary import meaning
from foundryplanner.i18n import _

_OF_A_PIECE = frozenset(("weight", "each", "part", "pieces", "item", "product", "poured", "net", "alloy", "material"))


def _is_total(evidence: Evidence, total: int, each: int) -> bool:
    totals, weights = evidence.numbers(total), evidence.numbers(each)
    ratio = evidence.unit_ratio(total, each)
    for counts in evidence.counts() if totals and set(weights.values()) - {1} else ():
        rows = [row for row in totals.keys() & weights.keys() & counts.keys() if counts[row] > 1 and weights[row]]
        agreeing = sum(is_close(totals[row] * ratio / counts[row], weights[row]) for row in rows)
        if rows and agreeing >= 0.9 * len(rows):
            return True
    return False


def find_line_total(evidence: Evidence, weight_per: str | None) -> None:
    """Finds the piece's weight where the column that was taken for it holds the whole line's."""
    name = next((name for name in ("weight_kg", "net_weight") if name in evidence.columns), "")
    if not name or evidence.layout.spread:
        return
    column = evidence.columns[name]
    pieces = (at for at in (*evidence.unread(), evidence.columns.get("net_weight")) if at and at != column)
    each = next((at for at in pieces if evidence.concepts(at) <= _OF_A_PIECE and _is_total(evidence, column, at)), None)
    if each and evidence.unchosen(name) and not weight_per:
        net = "net" in evidence.concepts(each) | evidence.concepts(column)
        evidence.move(name, "net_weight" if net else "weight_kg", each)
        evidence.tell(_("“{header}” is the quantity times another column, so that one is the piece's weight."), column)
        name, column = "net_weight" if net else "weight_kg", each
    totals = [at for at in evidence.cells if at != column and _is_total(evidence, at, column)]
    evidence.rivals[name] = tuple(at for at in evidence.rivals.get(name, ()) if at not in totals)
    units = [unit for at in totals if (unit := meaning(evidence.title(at)).mass_unit)]
    if units and not meaning(evidence.title(column)).mass_unit:
        evidence.scales[name] = units[0]
    stated = evidence.concepts(column) & {"each", "pieces", "part"} or evidence.title(column) == name
    if weight_per == "line":
        evidence.move(name, "line_weight")
    if not (stated or any("weight" in evidence.concepts(at) for at in totals) or each):
        _doubt_piece_weight(evidence, name, column, weight_per)


def _doubt_piece_weight(evidence: Evidence, name: str, column: int, weight_per: str | None) -> None:
    """A lone weight is the line's if it grows with an item's quantity, and may be if each divides by its quantity."""
    weights = evidence.numbers(column)
    items = evidence.cells.get(evidence.columns.get("item", 0), {})
    for counts in evidence.counts():
        lines = {(items.get(row, row), weights[row], counts[row]) for row in weights if counts.get(row, 0) > 0}
        first = {item: (kg, pieces) for item, kg, pieces in lines}
        repeats = [(kg, pieces, *first[item]) for item, kg, pieces in lines if pieces != first[item][1]]
        if repeats and all(kg != other and is_close(kg / n, other / m) for kg, n, other, m in repeats):
            if not weight_per and evidence.unchosen(name):
                evidence.move(name, "line_weight")
                evidence.tell(
                    _("“{header}” grows with the quantity, so it was read as the whole line's weight."), column
                )
            return
        if not repeats and odds_against((kg, pieces) for _item, kg, pieces in lines) >= UNLIKELY:
            if weight_per or evidence.unchosen(name):
                text = _("Every weight under “{header}” divides by its quantity. What is it the weight of?")
                text = text.format(header=evidence.layout.short_title(column))
                choices = (("piece", _("one piece")), ("line", _("the whole line in total")))
                spot = evidence.layout.header_spot(column)
                evidence.questions.append(Question("weight_per", text, spot, choices, bool(weight_per)))
            return


def find_poured_weight(evidence: Evidence) -> None:
    """Leaves one weight to read. A heavier one beside a plain `Weight` may be the metal poured."""
    columns = evidence.columns
    if picked := [name for name in WEIGHTS if name in columns and name in evidence.layout.chosen]:
        _keep_weight(evidence, picked[0])
        return
    column = columns.get("weight_kg")
    if column and ("poured" in evidence.concepts(column) or evidence.title(column) == "weight_kg"):
        _keep_weight(evidence, "weight_kg")
    elif "mould_weight" in columns and "cavities" in columns:
        _keep_weight(evidence, "mould_weight")
    elif "line_weight" in columns and "poured" in evidence.concepts(columns["line_weight"]) and not column:
        _keep_weight(evidence, "line_weight")
    elif column:
        _doubt_part_weight(evidence, column)
    elif name := next((name for name in WEIGHTS if name in columns), None):
        _keep_weight(evidence, name)


def _doubt_part_weight(evidence: Evidence, column: int) -> None:
    columns = evidence.columns
    own = evidence.numbers(column)
    choices = []
    bunched = False
    for at in filter(None, (*evidence.unread(), columns.get("mould_weight"))):
        found = meaning(evidence.title(at))
        weighs = found.concepts & {"weight", "alloy"} or found.mass_unit
        is_weight = weighs and found.concepts <= (_OF_A_PIECE | {"mould", "tree", "total"}) - {"net"}
        ratios = [
            kg * evidence.unit_ratio(at, column) / own[row] for row, kg in evidence.numbers(at).items() if own.get(row)
        ]
        if ratios and all(is_close(ratio, 1) for ratio in ratios):  # the same weight in another unit
            evidence.rivals["weight_kg"] = tuple(each for each in evidence.rivals.get("weight_kg", ()) if each != at)
        elif ratios and is_weight and min(ratios) >= 1 and max(ratios) < 5 and not _is_total(evidence, at, column):
            name = "mould_weight" if at == columns.get("mould_weight") else "weight_kg"
            choices.append((name, at, evidence.layout.described(at)))
        bunched |= bool(ratios and found.concepts & {"tree", "mould"} and weighs and min(ratios) >= 1)
    has_yield = "yield" in columns and "net_weight" not in columns
    poured = _("the metal poured")
    ways = ("weight_kg", column, poured), ("net_weight", column, _("the net weight"))
    if choices:
        evidence.rivals.pop("weight_kg", None)
        text = _("“{header}” stands beside a heavier weight. Is it the metal poured for a piece, or is that another?")
        evidence.ask(text, column, *ways, *choices)
    elif has_yield and evidence.concepts(column) & {"part", "product"}:
        evidence.move("weight_kg", "net_weight")
        evidence.tell(_("“{header}” was read as the net weight, and divided by the yield."), column)
    elif has_yield or ((bunched or _may_be_net(evidence, column)) and not _is_as_known(evidence, column)):
        text = _("Is “{header}” the metal poured for a piece, gates and risers included, or its net weight?")
        evidence.ask(text, column, *ways, assumed="" if bunched else poured)
    _keep_weight(evidence, "weight_kg" if "weight_kg" in columns else "net_weight")


def _may_be_net(evidence: Evidence, column: int) -> bool:
    """`Cast weight` and `Unit weight` are either, unless the net weight has a column of its own."""
    concepts = evidence.concepts(column)
    of_a_piece = concepts & {"part", "each", "pieces", "item", "product"} and not concepts & {"alloy", "total"}
    return bool(of_a_piece) and "net_weight" not in evidence.columns


def _is_as_known(evidence: Evidence, column: int) -> bool:
    """Whether most of the parts that the project knows have this as their poured weight."""
    known = evidence.layout.known
    items = evidence.cells.get(evidence.columns.get("item", 0), {})
    unit = meaning(evidence.title(column)).mass_unit or 1
    agree = [
        is_close(kg * unit, usual)
        for row, kg in evidence.numbers(column).items()
        if (usual := known.items.get(plain(known.code_and_name(items.get(row))[0])))
    ]
    return 2 * sum(agree) > len(agree)


def _keep_weight(evidence: Evidence, kept: str) -> None:
    by_weight = evidence.columns.keys() & {"open_kg", "delivered_kg"}  # these may count in net kilograms
    for name in {*WEIGHTS} - {kept, *(["net_weight"] if by_weight and kept == "weight_kg" else [])}:
        evidence.columns.pop(name, None)
    if not replace(evidence.layout, columns=evidence.columns).is_net:
        evidence.columns.pop("yield", None)
