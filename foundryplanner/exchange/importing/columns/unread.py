"""Columns that no header explains, and that would change what is to be poured if they are what they look like."""

from collections import Counter

from foundryplanner.exchange.importing.columns.evidence import Evidence, Numbers
from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.notation.dates import full_dates
from foundryplanner.exchange.importing.notation.vocabulary import (
    HOLD,
    is_pack,
    is_piece,
    mass_units,
    meaning,
    status_of,
)
from foundryplanner.i18n import _
from foundryplanner.words import folded, meanings, words_for

_FEW = 3  # up to which a number may be a revision or a class
_AMOUNTS = {"quantity", "pieces", "total"}
_COUNTING = {*_AMOUNTS, "part", "item", "order", "job", "line"}
_SHIPPED = {"delivered", "gone", "invoiced", "delivery", "closed", "actual"}
_CAST = {"made", "poured", "part", "net"}
_PACKED = {"factor", "pack", "each", "mould"}
_NO_PIECES = {"money", "weight", "other", "date", "week", "code", "scrap", "priority", "rate", "hold"}


def find_packs(evidence: Evidence) -> None:
    """The unit of measure under any header, and the column that says how many pieces make one."""
    _find_unit(evidence)
    _find_factor(evidence)


def _find_unit(evidence: Evidence) -> None:
    for column in evidence.unread():
        units = set(map(cell_text, evidence.cells[column].values()))
        packs = set(filter(is_pack, units))
        pieces = set(filter(is_piece, units))
        masses = {unit for unit in units if folded(unit) in mass_units()}
        follows = column == evidence.columns.get("quantity", 0) + 1
        telling = (packs and (pieces or follows)) or (pieces and masses)
        if evidence.is_open("unit") and telling and units == packs | pieces | masses:
            evidence.columns["unit"] = column


def _find_factor(evidence: Evidence) -> None:
    """A factor that is 1 on just the lines in pieces is proved. Any other is asked about."""
    cells = evidence.cells.get(evidence.columns.get("unit", 0), {})
    singles = {
        row for row, unit in cells.items() if is_piece(cell_text(unit)) or folded(cell_text(unit)) in mass_units()
    }
    if not evidence.is_open("pack") or len(singles) == evidence.size:
        return
    cavities = evidence.unchosen("cavities") if cells else None  # `Pieces per box` may be of a flask or of a carton
    for column in filter(None, (*evidence.unread(), cavities)):
        factors = _pieces(evidence, column)
        if max(factors.values(), default=0) < 2:
            continue
        named = evidence.concepts(column) & _PACKED
        fitting = singles and all((factors.get(row, 1) <= 1) == (row in singles) for row in cells)
        if fitting and (named or _is_factor_by_cells(evidence, column, singles)):
            evidence.columns = {name: at for name, at in evidence.columns.items() if at != column} | {"pack": column}
            return
        if named and (cells or "mould" not in named):
            choices = ("pack", column, _("yes: multiply by it")), ("pack", 0, _("no: do not read it"))
            text = _("Is the quantity in boxes or sets, each of the pieces under “{header}”?")
            whole = [pieces % factors[row] == 0 for row, pieces in evidence.counts()[0].items() if factors.get(row)]
            whole_packs = 2 * sum(whole) >= len(whole)
            evidence.ask(text, column, *choices, assumed=_("no: do not read it") if whole_packs and not cells else "")
            return


def _is_factor_by_cells(evidence: Evidence, column: int, singles: set[int]) -> bool:
    """Under a header that says nothing it takes several lines of each kind, and one factor for a part's box."""
    factors = evidence.numbers(column)
    several = min(len(singles), len(factors) - len(singles)) > 1
    steady = all(factors.get(row) == 1 for row in singles) and not evidence.varies_within(column, "item", "unit")
    return several and steady and not evidence.concepts(column)


def find_more_deliveries(evidence: Evidence) -> None:
    """`Shipped Feb` may add to `Shipped Jan`. One answer holds for all the columns of that kind."""
    if not (first := evidence.columns.get("delivered")) or "quantity" not in evidence.columns:
        return
    picked = evidence.columns.get("also_delivered")
    kind = evidence.concepts(picked or first)
    left = evidence.counts()[1]
    more = [
        at
        for at in evidence.unread()
        if _like_shipped(evidence, at) and at not in evidence.asked
        if evidence.concepts(at) == kind or (not picked and "delivered" in evidence.concepts(at))
        if evidence.numbers(at) != evidence.numbers(first)
        if any(0 < pieces <= left.get(row, 0) for row, pieces in evidence.numbers(at).items())
    ]
    if picked:
        evidence.added = more
        for at in more:
            evidence.tell(_("“{header}” was added to the pieces delivered."), at)
    elif more and evidence.is_open("also_delivered") and first not in evidence.asked:
        choices = ("also_delivered", more[0], _("yes: add them up")), ("also_delivered", 0, _("no: do not read it"))
        evidence.ask(_("Are the pieces under “{header}” further deliveries?"), more[0], *choices)


def check_stock(evidence: Evidence) -> None:
    """A part's stock is the same on all its lines, and is not just the quantity again."""
    if not (column := evidence.unchosen("stock")):
        return
    if _repeats_the_quantity(evidence, column):
        del evidence.columns["stock"]
        evidence.tell(_("“{header}” equals the quantity on every line, so it was not read as stock."), column)
    elif evidence.varies_within(column, "item"):
        del evidence.columns["stock"]
        text = _("“{header}” differs between the lines of one item, so it is not the item's stock. What is it?")
        choices = [("already_cast", column, _("already cast for the line")), ("stock", 0, _("something else"))]
        evidence.ask(text, column, *choices, assumed=_("something else"))


def _repeats_the_quantity(evidence: Evidence, column: int) -> bool:
    packs = evidence.numbers(evidence.columns.get("pack"))
    counts = evidence.counts()
    counts += [{row: pieces * packs.get(row, 1) for row, pieces in each.items()} for each in counts]
    return bool(evidence.numbers(column)) and evidence.numbers(column) in counts


def doubt_unread(evidence: Evidence) -> None:
    """Asks about the likeliest column for each of stock, pieces cast, pieces shipped, a hold and a status."""
    if "quantity" not in evidence.columns:
        return
    for name, likeness, doubt in (
        ("stock", _like_stock, _doubt_stock),
        ("delivered", _like_shipped, doubt_pieces),
        ("already_cast", _like_cast, _doubt_cast),
        ("hold", _like_a_hold, _doubt_hold),
        ("status", _like_a_status, _doubt_status),
    ):
        rivals = {at for columns in evidence.rivals.values() if len(columns) > 1 for at in columns}
        columns = [at for at in evidence.unread() if at not in evidence.asked and at not in rivals]
        likeliest = max(columns, key=lambda at: likeness(evidence, at), default=0) if evidence.is_open(name) else 0
        if likeliest and likeness(evidence, likeliest):
            doubt(evidence, likeliest)


def _pieces(evidence: Evidence, column: int) -> Numbers:
    """The column's numbers, if they and its header allow them to count pieces."""
    found = meaning(evidence.title(column))
    numbers = evidence.numbers(column)
    whole = all(number % 1 == 0 for number in numbers.values()) and any(numbers.values())
    names = "number" in found.concepts and len(set(numbers.values())) == 1  # as `Delivery no.` does, with 1 throughout
    return numbers if whole and not (names or found.mass_unit or found.concepts & _NO_PIECES) else {}


def _like_stock(evidence: Evidence, column: int) -> int:
    """2 where the header says so, and 1 for one figure on all of a part's lines, and none for some other part."""
    pieces = _pieces(evidence, column)
    concepts = evidence.concepts(column)
    if not pieces or "number" in concepts or _repeats_the_quantity(evidence, column):
        return 0
    if concepts & {"stock", "free"}:
        return 2
    if concepts - _AMOUNTS or _like_shipped(evidence, column) or evidence.varies_within(column, "item"):
        return 0
    parts = evidence.cells.get(evidence.columns.get("item", 0), {})
    stocked = [parts.get(row) for row, number in pieces.items() if number]
    return 1 if len(set(stocked)) < len(stocked) < evidence.size and max(pieces.values()) > _FEW else 0


def _doubt_stock(evidence: Evidence, column: int) -> None:
    if evidence.varies_within(column, "item"):
        choice = "already_cast", column, _("already cast for the line")
    else:
        choice = "stock", column, _("finished pieces in stock")
    _ask_pieces(evidence, column, choice, likely=_like_stock(evidence, column) == 2)


def _ask_pieces(evidence: Evidence, column: int, *choices: tuple[str, int, str], likely: bool) -> None:
    """Unless the first choice is `likely`, a command goes on without the column."""
    other = _("something else")
    text = _("What are the pieces under “{header}”?")
    evidence.ask(text, column, *choices, (choices[0][0], 0, other), assumed="" if likely else other)


def _like_shipped(evidence: Evidence, column: int) -> int:
    """2 where the header suggests it too, and 1 where only the cells do."""
    ordered = evidence.counts()[0]
    pieces = _pieces(evidence, column)
    fewer = all(0 <= number <= 1.1 * ordered.get(row, number) for row, number in pieces.items())
    if evidence.is_balance or len(evidence.rivals.get("quantity", ())) > 1 or not pieces or not fewer:
        return 0
    found = meaning(evidence.title(column))
    if found.concepts & _SHIPPED:
        return 2
    if pieces == ordered or found.concepts & {*_CAST, *_PACKED, "ordered", "promised", "expected", "cavities"}:
        return 0
    if "quantity" in found.concepts:
        return 2 if found.unknown or len(found.concepts) > 1 else 0
    if found.concepts - {"pieces", "total", "open", "make"}:
        return 0
    return 1 if _is_progress(pieces, ordered) else 0


def _is_progress(pieces: Numbers, ordered: Numbers) -> bool:
    """Whether the pieces are a good part of some lines, and none of others."""
    untouched = any(not pieces.get(row) for row in ordered)
    return untouched and any(number > max(_FEW, ordered.get(row, 0) / 10) for row, number in pieces.items())


def doubt_pieces(evidence: Evidence, column: int) -> None:
    """Asks whether the column's pieces have gone. A few on every line are more likely a fact about the part."""
    choices = [
        ("delivered", column, _("already delivered")),
        ("quantity", column, _("still owed")),
        ("already_cast", column, _("already cast for the line")),
    ]
    by_part = not evidence.varies_within(column, "item")
    if by_part and evidence.is_open("stock"):
        choices.append(("stock", column, _("finished pieces in stock")))
    pieces = evidence.numbers(column)
    few = all(0 < pieces.get(row, 0) <= ordered / 2 for row, ordered in evidence.counts()[0].items())
    _ask_pieces(evidence, column, *choices, likely=bool(evidence.concepts(column) & _SHIPPED) or not (by_part and few))


def _like_cast(evidence: Evidence, column: int) -> bool:
    """It matters only where more were cast than have gone."""
    concepts = evidence.concepts(column)
    if not concepts <= (_CAST | _COUNTING if concepts & _CAST else _AMOUNTS):
        return False
    columns = evidence.columns
    left = evidence.numbers(columns["quantity"])
    ordered = evidence.numbers(columns.get("ordered")) or left
    gone = evidence.numbers(columns.get("delivered")) or {row: ordered.get(row, 0) - left[row] for row in left}
    cast = _pieces(evidence, column)
    plausible = "made" in concepts or all(pieces <= 2 * ordered.get(row, pieces) for row, pieces in cast.items())
    if not concepts & _CAST:
        asked_before = not evidence.is_balance and "delivered" not in columns  # as pieces that may have shipped
        plausible &= not asked_before and _is_progress(cast, ordered) and evidence.varies_within(column, "item")
    elif "part" in concepts:  # which may also number or name something, but then every line has one
        plausible &= any(cast.get(row, 0) in (0, pieces) for row, pieces in ordered.items())
    return plausible and any(pieces > gone.get(row, 0) for row, pieces in cast.items())


def _doubt_cast(evidence: Evidence, column: int) -> None:
    choice = "already_cast", column, _("already cast for the line")
    _ask_pieces(evidence, column, choice, likely=bool(evidence.concepts(column) & _CAST))


def _like_a_hold(evidence: Evidence, column: int) -> int:
    """2 where the header or a cell speaks of one, and 1 for ticks on a few lines under a header that says nothing."""
    texts = [folded(cell_text(cell)) for cell in evidence.cells[column].values()]
    marks = [text for text in texts if text and text not in words_for("answers", "no")]
    concepts = evidence.concepts(column)
    if concepts & {"money", "weight", "description", "name", "customer"} and "hold" not in concepts:
        return 0
    if (marks and "hold" in concepts) or HOLD in map(status_of, marks):
        return 2
    ticks = all(text in meanings("answers") and not text.isdecimal() for text in marks)
    return 1 if marks and ticks and not concepts and 2 * len(marks) < evidence.size else 0


def _doubt_hold(evidence: Evidence, column: int) -> None:
    choices = [("hold", column, _("on hold")), ("hold", 0, _("still to be planned"))]
    if all(map(full_dates, evidence.cells[column].values())):
        choices.append(("release_date", column, _("not to be poured before that date")))
    assumed = _("still to be planned") if _like_a_hold(evidence, column) == 1 else ""
    evidence.ask(_("Some lines are marked under “{header}”. What are those lines?"), column, *choices, assumed=assumed)


def _like_a_status(evidence: Evidence, column: int) -> bool:
    """Two letters under a header that says nothing, of which the rarer often ends or holds a line."""
    letters = Counter(folded(cell_text(cell)) for cell in evidence.cells[column].values())
    coded = all(len(each) == 1 and each.isalpha() and each not in meanings("answers") for each in letters)
    if len(letters) != 2 or not coded or evidence.concepts(column):
        return False
    return letters.most_common()[-1][0] in words_for("marks", "ending")


def _doubt_status(evidence: Evidence, column: int) -> None:
    no = _("no: do not read it")
    choices = ("status", column, _("yes: it is the status")), ("status", 0, no)
    evidence.ask(_("Does “{header}” say which lines are closed or on hold?"), column, *choices, assumed=no)
