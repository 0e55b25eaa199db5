"""When the ERP splits a line or merges it into another, no piece is lost, and what the planner has set goes along."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.row_edits import RowEdit
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.merged import PLANNERS
from foundryplanner.planning.book.order_lines import Position, by_position, is_whole, pieces_in, with_quantity
from foundryplanner.planning.book.three_way import Difference, Standing

_ORDERS = TABLES["Orders"]
_BINDING = ("hold", "release_date", "priority")  # of merged lines, the highest value stays


def with_pieces_kept(
    found: Sequence[Difference], last: Sequence[OrderLine], mine: Sequence[OrderLine], filed: Sequence[OrderLine]
) -> list[Difference]:
    """Advises the file's lines for a position in which a mix of those and the project's would give a wrong total.

    If the planner has made 40 into 45 and the file splits them into 15 and 25, the mix would be 45 and 25.
    """
    kept = list(found)
    totals = [by_position(lines) for lines in (last, mine, filed)]
    for position, indexes in _moves(found).items():
        before, own, listed = (pieces_in(lines.get(position, ())) for lines in totals)
        gain = sum(_gain(found[index]) for index in indexes if found[index].advised)
        edited = own != before
        if gain == listed - before or (edited and not gain):
            continue
        for index in indexes:
            each = found[index]
            if not each.advised and (not edited or (each.edit.before and each.edit.after)):
                kept[index] = replace(each, standing=Standing.CONFLICT, advised=True)
    return kept


def with_cells_following(
    found: Sequence[Difference], last: Sequence[OrderLine], mine: Sequence[OrderLine], columns: Collection[str]
) -> list[Difference]:
    """`found` are the differences of Orders, and `columns` those that the file holds."""
    followed = list(found)
    last_at = by_position(last)
    siblings: dict[str, list[OrderLine]] = defaultdict(list)
    for line in mine:
        siblings[line.order].append(line)
    for position, moved in _moves(found).items():
        indexes = [index for index in moved if found[index].advised or found[index].edit.before is None]
        sources = [found[index].edit.before for index in indexes if _gain(found[index]) < 0]
        balanced = sum(_gain(found[index]) for index in indexes) == 0
        for index in indexes:
            each = found[index]
            if each.edit.before is None:
                line = _like_its_order(each.edit.after, siblings[position[0]], columns)
                line = _like_its_source(line, sources, last_at.get(position, []), columns)
                followed[index] = replace(each, edit=replace(each.edit, after=line))
            elif _gain(each) > 0 and balanced:
                followed += _kept_in_merging(each, sources)
    return followed


def _moves(found: Sequence[Difference]) -> dict[Position, list[int]]:
    """For each position, the indexes of the differences that add or take away pieces."""
    moves = defaultdict(list)
    for index, each in enumerate(found):
        if _gain(each):
            line = each.edit.before or each.edit.after
            moves[line.order, line.item].append(index)
    return moves


def _gain(difference: Difference) -> int:
    """The pieces by which the file's line is above the project's."""
    before, after = difference.edit.before, difference.edit.after
    if before and not is_whole(before):
        return 0
    return (after.quantity if after else 0) - (before.quantity if before else 0)


def _like_its_order(line: OrderLine, others: Sequence[OrderLine], columns: Collection[str]) -> OrderLine:
    if not others:
        return line
    shared = {name: getattr(others[-1], name) for name in ("priority", "delivery", "customer") if name not in columns}
    if "hold" not in columns and all(other.hold for other in others):
        shared["hold"] = True
    return replace(line, **shared)


def _like_its_source(
    line: OrderLine, sources: Sequence[OrderLine], last: Sequence[OrderLine], columns: Collection[str]
) -> OrderLine:
    """A cell that the file fills is the planner's only where the file says what it has said before."""
    if not sources:
        return line
    source = max(sources, key=lambda each: each.hold is True)
    cells = {}
    for name in (*PLANNERS, "late_cost"):
        said_before = {getattr(each, name) for each in last} == {getattr(line, name)}
        if name not in columns or (said_before and getattr(source, name) != getattr(line, name)):
            cells[name] = getattr(with_quantity(source, line.quantity), name)
    return replace(line, **cells)


def _kept_in_merging(growth: Difference, sources: Sequence[OrderLine]) -> Iterator[Difference]:
    line = growth.edit.before
    remark = _("This line has taken in pieces of another, on which you had set this.")
    for name in _BINDING:
        own = getattr(line, name)
        values = [value for each in sources if (value := getattr(each, name)) and not isinstance(value, str)]
        if values and not isinstance(own, str) and (not own or max(values) > own):
            edit = RowEdit(_ORDERS.name, line, replace(line, **{name: max(values)}))
            yield Difference(edit, growth.row, Standing.CONFLICT, True, remark)
