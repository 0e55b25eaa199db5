"""What the cells say about which lines, and how many pieces, are still owed."""

from foundryplanner.exchange.importing.columns.evidence import (
    UNLIKELY,
    Evidence,
    Numbers,
    is_whole,
    odds_against,
)
from foundryplanner.exchange.importing.columns.unread import doubt_pieces
from foundryplanner.exchange.importing.notation.dates import full_dates
from foundryplanner.exchange.importing.notation.fields import LOOSE, ORDERS, fits, is_balance
from foundryplanner.exchange.importing.notation.vocabulary import OPEN, status_of
from foundryplanner.i18n import _


def find_status(evidence: Evidence) -> None:
    """Under any header, a column that says `Closed` or `On hold` of some lines is their status."""
    for column in evidence.unread() if "status" not in {*evidence.columns, *evidence.layout.chosen} else ():
        found = [status_of(cell) if isinstance(cell, str) else None for cell in evidence.cells[column].values()]
        if (
            set(found) - {None, OPEN}
            and found.count(None) <= len(found) / 4
            and not evidence.concepts(column) & {"money", "mould", "pattern"}
        ):
            evidence.columns["status"] = column
            evidence.guessed.add("status")
            break
    if marks := evidence.unchosen("closed"):
        _doubt_marks(evidence, marks)


def _doubt_marks(evidence: Evidence, column: int) -> None:
    """A shipment's date or invoice may be for a part of the line. A date on every line is when it is to be done."""
    cells = evidence.cells[column].values()
    doubtful = "closed" in evidence.guessed
    if not doubtful and not any(map(full_dates, cells)):
        return
    counts = "delivered" in evidence.columns or is_balance(evidence.layout.title("quantity"))
    counts |= doubtful and "status" in evidence.columns
    if len(cells) == evidence.size or (counts and not evidence.concepts(column) & {"closed", "cancelled"}):
        del evidence.columns["closed"]
    elif doubtful:
        choices = ("closed", column, _("closed or cancelled")), ("closed", 0, _("still owed"))
        evidence.ask(_("Some lines have an entry under “{header}”. What are those lines?"), column, *choices)


def find_balance(evidence: Evidence) -> None:
    """What is still owed, where that is in kilograms or under a header that is not known."""
    column = evidence.columns.get("quantity")
    if not column or ("open_kg" in evidence.layout.chosen and "open_kg" in evidence.columns):
        return
    if is_balance(evidence.title(column)) or "ordered" in evidence.columns:
        evidence.is_balance = True
        _check_balance(evidence, column)
    elif evidence.is_open("delivered"):
        _find_deliveries(evidence, column)
    elif _is_net_of_deliveries(evidence, column):
        del evidence.columns["delivered"]
        evidence.is_balance = True
    elif (at := evidence.unchosen("delivered")) and "delivered" in evidence.guessed:
        gone = evidence.numbers(at)
        none_of_some = any(not gone.get(row) for row in evidence.numbers(column))
        if evidence.unchosen("quantity") or not none_of_some:  # or else the user has said that it is not what is owed
            doubt_pieces(evidence, at)
    if not (column := evidence.columns.get("quantity")):
        return
    by_weight = evidence.unchosen("open_kg")
    if is_balance(evidence.title(column)) or "delivered" in evidence.columns:
        evidence.drop("open_kg", "delivered_kg")
    elif by_weight and (not evidence.concepts(by_weight) & {"open", "make"} or _exceeds(evidence, by_weight)):
        evidence.drop("open_kg")


def _is_net_of_deliveries(evidence: Evidence, column: int) -> bool:
    """With the deliveries it adds up to another column, so it is the balance and they must not go off twice."""
    left = evidence.numbers(column)
    gone = evidence.numbers(evidence.columns.get("delivered"))
    whole = {row: pieces + gone.get(row, 0) for row, pieces in left.items()}
    return whole != left and any(evidence.numbers(at) == whole for at in evidence.unread())


def _pieces_in(evidence: Evidence, column: int) -> list[Numbers]:
    """The column's kilograms in pieces, by each weight that the lines have."""
    kilograms = evidence.numbers(column)
    weights = (at for name, at in evidence.columns.items() if name in ("weight_kg", "net_weight"))
    return [
        {
            row: kilograms[row] * evidence.unit_ratio(column, at) / kg
            for row, kg in evidence.numbers(at).items()
            if kg and row in kilograms
        }
        for at in weights
    ]


def _exceeds(evidence: Evidence, column: int) -> bool:
    """More than was ordered cannot be owed."""
    ordered = evidence.numbers(evidence.columns["quantity"])
    readings = _pieces_in(evidence, column)
    return bool(readings) and all(any(n > 1.1 * ordered.get(row, n) for row, n in each.items()) for each in readings)


def _check_balance(evidence: Evidence, column: int) -> None:
    """A balance that names no unit is a weight if it is more than was ordered and gives whole pieces."""
    named = (
        at
        for at in evidence.unread()
        for fit in fits(ORDERS.name, evidence.title(at))
        if fit.field == "quantity" and fit.rank < LOOSE
    )
    first = evidence.columns.get("ordered") or next((at for at in named if not is_balance(evidence.title(at))), None)
    balance, ordered = evidence.numbers(column), evidence.numbers(first)
    if evidence.unchosen("quantity") and not evidence.concepts(column) & {"quantity", "pieces"}:
        beyond = any(value > ordered.get(row, value) or value % 1 for row, value in balance.items())
        for pieces in _pieces_in(evidence, column):
            whole = pieces and all(is_whole(n) and n < ordered.get(row, n) + 0.5 for row, n in pieces.items())
            same = sum(0 < ordered.get(row, 0) == round(n) != balance[row] for row, n in pieces.items())
            if whole and (beyond or 2 * same >= len(pieces)):
                evidence.move("quantity", "open_kg")
                evidence.tell(_("“{header}” was read as a weight, and turned into pieces."), column)
                evidence.columns |= {"quantity": first} if first else {}
                evidence.drop("delivered", "delivered_kg")
                return
            if whole and not first:
                beyond = odds_against((balance[row], balance[row] / n) for row, n in pieces.items() if n) >= UNLIKELY
        if beyond and (first or not any(value % 1 for value in balance.values())):
            choices = [
                ("quantity", column, _("pieces still owed")),
                ("open_kg", column, _("the weight still owed")),
            ]
            choices += [("quantity", first, _("neither"))] if first else []
            evidence.ask(_("“{header}” does not look like a number of pieces. What is it?"), column, *choices)
            return
    if first and "ordered" not in evidence.layout.chosen:
        evidence.columns["ordered"] = first


def _find_deliveries(evidence: Evidence, column: int) -> None:
    """Two columns that add up to the quantity have gone and are left."""
    ordered = evidence.numbers(column)
    others = (
        {at: numbers for at in evidence.unread()[:30] if (numbers := evidence.numbers(at))}
        if evidence.unchosen("quantity")
        else {}
    )
    for one in others:
        for other in (at for at in others if at > one):
            if all(others[one].get(row, 0) + others[other].get(row, 0) == n for row, n in ordered.items()):
                evidence.rival(
                    "quantity", [one, other] if any(others[one].values()) and any(others[other].values()) else []
                )
