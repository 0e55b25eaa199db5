"""Checks what the headers propose against the cells: a column that is quantity times another is a total."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.dates import full_dates
from foundryplanner.exchange.importing.fields import LOOSE, ORDERS, WEIGHTS, fits, is_balance
from foundryplanner.exchange.importing.findings import Finding, Question
from foundryplanner.exchange.importing.grid import Cell, cell_text
from foundryplanner.exchange.importing.layout import Layout
from foundryplanner.exchange.importing.numbers import amount, amounts, proofs
from foundryplanner.exchange.importing.scales import with_scales
from foundryplanner.exchange.importing.vocabulary import OPEN, meaning, status_of
from foundryplanner.i18n import _

_SAMPLE = 200  # lines
_ROUNDING = 0.006  # by which printed figures may be off
_UNLIKELY = 25  # the odds against a coincidence from which the user is asked
_OF_A_PIECE = frozenset(("weight", "each", "part", "pieces", "item", "product", "poured", "net", "alloy", "material"))
_Numbers = dict[int, float]  # by row


def weighed(layout: Layout, options: ImportOptions) -> Layout:
    """The layout, corrected where the cells prove its headers wrong, and with a question where they raise a doubt."""
    evidence = _Evidence(layout)
    if layout.table is ORDERS:
        evidence.find_status()
        evidence.doubt_line_numbers()
        evidence.doubt_order_date()
        evidence.find_line_total(options.weight_per)
        evidence.find_balance()
    evidence.find_poured_weight()
    return with_scales(evidence.result(), options)


def is_whole(pieces: float) -> bool:
    """Whether a weight divided by a piece's is a count, but for rounding."""
    return abs(pieces - round(pieces)) <= min(0.2, 0.01 + _ROUNDING * pieces)


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING, abs_tol=0.051 if max(one, other) > 1 else 0.0006)


def _odds(multiples: Iterable[tuple[float, float]]) -> float:
    """Against each first number being a multiple of the second by chance. Twos and fives count for nothing."""
    odds = 1.0
    pairs = dict(multiples)
    for multiple, factor in pairs.items():
        digits = round(factor * 1000)
        odd = digits // math.gcd(digits, 10**12) if digits else 1
        if round(multiple * 1000) % odd:
            return 0
        odds *= min(odd, 1000)
    return odds if len(pairs) > 2 else 0


class _Evidence:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns = dict(layout.columns)
        self._rivals = dict(layout.rivals)
        self._guessed = set(layout.guessed)
        self._scales: dict[str, float] = {}
        self._questions: list[Question] = []
        self._notes: list[Finding] = []
        sheet, top = layout.sheet, layout.header.last_row
        counted = next((self._columns[name] for name in ("quantity", "open_kg", *WEIGHTS) if name in self._columns), 0)
        items = sheet.column(self._columns.get("item", counted), top, _SAMPLE)
        rows = [row for row, cell in sheet.column(counted, top, _SAMPLE).items() if amounts(cell) and items.get(row)]
        self._cells: dict[int, dict[int, Cell]] = defaultdict(dict)  # by column and row
        for row in rows:
            for column, cell in sheet.row(row).items():
                self._cells[column][row] = cell
        self._size = len(rows)

    def result(self) -> Layout:
        columns, layout = self._columns, self._layout
        rivals = {name: each for name, each in self._rivals.items() if len(each) > 1 and name in columns}
        return replace(
            layout,
            columns=columns,
            rivals=rivals,
            guessed=frozenset(self._guessed),
            scales=self._scales,
            questions=(*layout.questions, *self._questions),
            notes=(*layout.notes, *self._notes),
        )

    def _open(self, name: str) -> int | None:
        """The field's column, unless the user chose it."""
        return None if name in self._layout.chosen else self._columns.get(name)

    def _unread(self) -> list[int]:
        taken = {*self._columns.values(), *self._layout.spread}
        return [column for column in sorted(self._cells) if column not in taken and self._cells[column]]

    def _title(self, column: int) -> str:
        return self._layout.header.text(column)

    def _concepts(self, column: int) -> frozenset[str]:
        return meaning(self._title(column)).concepts

    def _numbers(self, column: int | None) -> _Numbers:
        """Nothing for a column that is not mostly numbers."""
        cells = self._cells.get(column or 0, {})
        weights = self._cells.get(self._columns.get("weight_kg", 0), {})
        mark = min(proofs(cells.values()) or proofs(weights.values()), default=None)
        found = {row: value for row, cell in cells.items() if (value := amount(cell, mark)) is not None}
        sane = all(abs(value) < 1e12 for value in found.values())
        return found if sane and 2 * len(found) > len(cells) else {}

    def _ratio(self, column: int, other: int) -> float:
        """Of the two columns' units, where both state one."""
        units = meaning(self._title(column)).mass_unit, meaning(self._title(other)).mass_unit
        return units[0] / units[1] if units[0] and units[1] else 1

    def _ask(self, text: str, column: int, *choices: tuple[str, int, str]) -> None:
        picks = tuple((self._layout.pick(name, at), said) for name, at, said in choices)
        text = text.format(header=self._layout.short_title(column))
        self._questions.append(Question("columns", text, self._layout.header_spot(column), picks))

    def _tell(self, text: str, column: int) -> None:
        text = text.format(header=self._layout.short_title(column))
        self._notes.append(Finding(text, self._layout.header_spot(column), warning=True))

    def _move(self, name: str, to: str, column: int | None = None) -> None:
        own = self._columns.pop(name)
        self._columns[to] = column or own
        self._rivals.pop(name, None)
        self._guessed.discard(name)

    def _rival(self, name: str, others: list[int]) -> None:
        self._rivals[name] = tuple(dict.fromkeys((*self._rivals.get(name, [self._columns[name]]), *others)))

    def find_status(self) -> None:
        """Under any header, a column that says `Closed` or `On hold` of some lines is their status."""
        for column in self._unread() if "status" not in {*self._columns, *self._layout.chosen} else ():
            found = [status_of(cell) if isinstance(cell, str) else None for cell in self._cells[column].values()]
            if (
                set(found) - {None, OPEN}
                and found.count(None) <= len(found) / 4
                and not self._concepts(column) & {"money", "mould", "pattern"}
            ):
                self._columns["status"] = column
                self._guessed.add("status")
                break
        if marks := self._open("closed"):
            self._doubt_marks(marks)

    def _doubt_marks(self, column: int) -> None:
        """A shipment's date or invoice may be for a part of the line. A date on every line is when it is to be done."""
        cells = self._cells[column].values()
        doubtful = "closed" in self._guessed
        if not doubtful and not any(map(full_dates, cells)):
            return
        counts = "delivered" in self._columns or is_balance(self._layout.title("quantity"))
        counts |= doubtful and "status" in self._columns
        if len(cells) == self._size or (counts and not self._concepts(column) & {"closed", "cancelled"}):
            del self._columns["closed"]
        elif doubtful:
            choices = ("closed", column, _("closed or cancelled")), ("closed", 0, _("still owed"))
            self._ask(_("Some lines have an entry under “{header}”. What are those lines?"), column, *choices)

    def doubt_line_numbers(self) -> None:
        """`Item` may count the lines, while the part number stands under a header that is not known."""
        column = self._open("item")
        cells = self._cells.get(column or 0, {})
        if len(cells) < 2 or not all(re.fullmatch(r"0*\d{1,3}", cell_text(cell)) for cell in cells.values()):
            return
        numbers = [int(cell_text(cell)) for cell in cells.values()]
        weights = self._cells.get(self._columns.get(self._layout.weight or "", 0), {})
        clash = len({(cell, weights.get(row)) for row, cell in cells.items()}) > len(set(numbers))
        step = min(numbers)
        if step not in (1, 10) or not (clash or sorted(set(numbers)) == list(range(step, max(numbers) + 1, step))):
            return
        codes = [
            at
            for at in self._unread()
            if self._concepts(at) <= {"part", "product", "item", "pattern", "code", "number", "customer", "material"}
            and len(own := self._cells[at]) == len(cells)
            and len(set(own.values())) > 1
            and not any(isinstance(cell, float) or full_dates(cell) for cell in own.values())
        ]
        self._rival("item", codes or [at for name, at in self._columns.items() if clash and name == "description"])

    def doubt_order_date(self) -> None:
        """A bare `Date` before another date is likely the day of the order."""
        if not (column := self._open("due_date")) or "due_date" not in self._guessed:
            return
        own = {row: min(dates) for row, cell in self._cells[column].items() if (dates := full_dates(cell))}
        for other in self._unread():
            later = {row: max(dates) for row, cell in self._cells[other].items() if (dates := full_dates(cell))}
            if 2 * sum(later[row] > own[row] for row in later.keys() & own.keys()) > len(own):
                self._rival("due_date", [other])

    def _counts(self) -> list[_Numbers]:
        """The pieces of each line: under every header for a quantity, and less those delivered."""
        columns = (
            at for at in self._cells if any(fit.field == "quantity" for fit in fits(ORDERS.name, self._title(at)))
        )
        own, delivered = (self._numbers(self._columns.get(name)) for name in ("quantity", "delivered"))
        left = {row: pieces - delivered.get(row, 0) for row, pieces in own.items()}
        return [own, left, *map(self._numbers, columns)]

    def _is_total(self, total: int, each: int) -> bool:
        totals, weights, ratio = self._numbers(total), self._numbers(each), self._ratio(total, each)
        for counts in self._counts() if totals and set(weights.values()) - {1} else ():
            rows = [row for row in totals.keys() & weights.keys() & counts.keys() if counts[row] > 1 and weights[row]]
            agreeing = sum(_close(totals[row] * ratio / counts[row], weights[row]) for row in rows)
            if rows and agreeing >= 0.9 * len(rows):
                return True
        return False

    def find_line_total(self, weight_per: str | None) -> None:
        name = next((name for name in ("weight_kg", "net_weight") if name in self._columns), "")
        if not name or self._layout.spread:
            return
        column = self._columns[name]
        pieces = (at for at in (*self._unread(), self._columns.get("net_weight")) if at and at != column)
        each = next((at for at in pieces if self._concepts(at) <= _OF_A_PIECE and self._is_total(column, at)), None)
        if each and self._open(name) and not weight_per:
            net = "net" in self._concepts(each) | self._concepts(column)
            self._move(name, "net_weight" if net else "weight_kg", each)
            self._tell(_("“{header}” is the quantity times another column, so that one is the piece's weight."), column)
            name, column = "net_weight" if net else "weight_kg", each
        totals = [at for at in self._cells if at != column and self._is_total(at, column)]
        self._rivals[name] = tuple(at for at in self._rivals.get(name, ()) if at not in totals)
        units = [unit for at in totals if (unit := meaning(self._title(at)).mass_unit)]
        if units and not meaning(self._title(column)).mass_unit:
            self._scales[name] = units[0]
        stated = self._concepts(column) & {"each", "pieces", "part"} or self._title(column) == name
        if weight_per == "line":
            self._move(name, "line_weight")
        if not (stated or any("weight" in self._concepts(at) for at in totals) or each):
            self._doubt_piece_weight(name, column, weight_per)

    def _doubt_piece_weight(self, name: str, column: int, weight_per: str | None) -> None:
        weights = self._numbers(column)
        items = self._cells.get(self._columns.get("item", 0), {})
        for counts in self._counts():
            lines = {(items.get(row, row), weights[row], counts[row]) for row in weights if counts.get(row, 0) > 0}
            first = {item: (kg, pieces) for item, kg, pieces in lines}
            repeats = [(kg, pieces, *first[item]) for item, kg, pieces in lines if pieces != first[item][1]]
            if repeats and all(kg != other and _close(kg / n, other / m) for kg, n, other, m in repeats):
                if not weight_per and self._open(name):
                    self._move(name, "line_weight")
                    self._tell(
                        _("“{header}” grows with the quantity, so it was read as the whole line's weight."), column
                    )
                return
            if not repeats and _odds((kg, pieces) for _item, kg, pieces in lines) >= _UNLIKELY:
                if weight_per or self._open(name):
                    text = _("Every weight under “{header}” divides by its quantity. What is it the weight of?")
                    text = text.format(header=self._layout.short_title(column))
                    choices = (("piece", _("one piece")), ("line", _("the whole line in total")))
                    spot = self._layout.header_spot(column)
                    self._questions.append(Question("weight_per", text, spot, choices, bool(weight_per)))
                return

    def find_balance(self) -> None:
        """What is still owed, where that is in kilograms or under a header that is not known."""
        column = self._columns.get("quantity")
        if not column or ("open_kg" in self._layout.chosen and "open_kg" in self._columns):
            return
        if is_balance(self._title(column)) or "ordered" in self._columns:
            self._check_balance(column)
        elif "delivered" not in self._columns and "delivered" not in self._layout.chosen:
            self._find_deliveries(column)
        elif (at := self._open("delivered")) and "delivered" in self._guessed:
            self._doubt_pieces(at)
        if not (column := self._columns.get("quantity")):
            return
        by_weight = self._open("open_kg")
        if is_balance(self._title(column)) or "delivered" in self._columns:
            self._drop("open_kg", "delivered_kg")
        elif by_weight and (not self._concepts(by_weight) & {"open", "make"} or self._exceeds(by_weight)):
            self._drop("open_kg")

    def _doubt_pieces(self, column: int) -> None:
        choices = ("delivered", column, _("already delivered")), ("quantity", column, _("still owed"))
        self._ask(_("What are the pieces under “{header}”?"), column, *choices, ("delivered", 0, _("neither")))

    def _drop(self, *names: str) -> None:
        for name in filter(self._open, names):
            del self._columns[name]

    def _pieces_in(self, column: int) -> list[_Numbers]:
        """The column's kilograms in pieces, by each weight that the lines have."""
        kilograms = self._numbers(column)
        weights = (at for name, at in self._columns.items() if name in ("weight_kg", "net_weight"))
        return [
            {
                row: kilograms[row] * self._ratio(column, at) / kg
                for row, kg in self._numbers(at).items()
                if kg and row in kilograms
            }
            for at in weights
        ]

    def _exceeds(self, column: int) -> bool:
        """More than was ordered cannot be owed."""
        ordered = self._numbers(self._columns["quantity"])
        readings = self._pieces_in(column)
        return bool(readings) and all(
            any(n > 1.1 * ordered.get(row, n) for row, n in each.items()) for each in readings
        )

    def _check_balance(self, column: int) -> None:
        named = (
            at
            for at in self._unread()
            for fit in fits(ORDERS.name, self._title(at))
            if fit.field == "quantity" and fit.rank < LOOSE
        )
        first = self._columns.get("ordered") or next((at for at in named if not is_balance(self._title(at))), None)
        balance, ordered = self._numbers(column), self._numbers(first)
        if self._open("quantity") and not self._concepts(column) & {"quantity", "pieces"}:
            beyond = any(value > ordered.get(row, value) or value % 1 for row, value in balance.items())
            for pieces in self._pieces_in(column):
                whole = pieces and all(is_whole(n) and n < ordered.get(row, n) + 0.5 for row, n in pieces.items())
                same = sum(0 < ordered.get(row, 0) == round(n) != balance[row] for row, n in pieces.items())
                if whole and (beyond or 2 * same >= len(pieces)):
                    self._move("quantity", "open_kg")
                    self._tell(_("“{header}” was read as a weight, and turned into pieces."), column)
                    self._columns |= {"quantity": first} if first else {}
                    self._drop("delivered", "delivered_kg")
                    return
                if whole and not first:
                    beyond = _odds((balance[row], balance[row] / n) for row, n in pieces.items() if n) >= _UNLIKELY
            if beyond and (first or not any(value % 1 for value in balance.values())):
                choices = [
                    ("quantity", column, _("pieces still owed")),
                    ("open_kg", column, _("the weight still owed")),
                ]
                choices += [("quantity", first, _("neither"))] if first else []
                self._ask(_("“{header}” does not look like a number of pieces. What is it?"), column, *choices)
                return
        if (
            first
            and self._columns.keys() & {"status", "order_status", "line_weight"}
            and "ordered" not in self._layout.chosen
        ):
            self._columns["ordered"] = first

    def _find_deliveries(self, column: int) -> None:
        """Two columns that add up to the quantity have gone and are left. One of fewer pieces may be either."""
        ordered = self._numbers(column)
        others = (
            {at: numbers for at in self._unread()[:30] if (numbers := self._numbers(at))}
            if self._open("quantity")
            else {}
        )
        for one in others:
            for other in (at for at in others if at > one):
                if all(others[one].get(row, 0) + others[other].get(row, 0) == n for row, n in ordered.items()):
                    self._rival(
                        "quantity", [one, other] if any(others[one].values()) and any(others[other].values()) else []
                    )
        for at, numbers in others.items() if len(self._rivals.get("quantity", ())) < 2 else ():
            found = meaning(self._title(at))
            fewer = (
                all(0 <= n <= ordered.get(row, n) and not n % 1 for row, n in numbers.items()) and numbers != ordered
            )
            if fewer and any(numbers.values()) and found.unknown and found.concepts == {"quantity"}:
                self._doubt_pieces(at)
                break

    def find_poured_weight(self) -> None:
        """Leaves one weight to read. A heavier one beside a plain `Weight` may be the metal poured."""
        columns, chosen = self._columns, self._layout.chosen
        if picked := [name for name in WEIGHTS if name in columns and name in chosen]:
            self._keep_weight(picked[0])
            return
        column = columns.get("weight_kg")
        if column and ("poured" in self._concepts(column) or self._title(column) == "weight_kg"):
            self._keep_weight("weight_kg")
        elif "mould_weight" in columns and "cavities" in columns:
            self._keep_weight("mould_weight")
        elif "line_weight" in columns and "poured" in self._concepts(columns["line_weight"]) and not column:
            self._keep_weight("line_weight")
        elif column:
            self._doubt_part_weight(column)
        elif name := next((name for name in WEIGHTS if name in columns), None):
            self._keep_weight(name)

    def _doubt_part_weight(self, column: int) -> None:
        columns, own = self._columns, self._numbers(column)
        choices = []
        for at in filter(None, (*self._unread(), columns.get("mould_weight"))):
            found = meaning(self._title(at))
            weighs = found.concepts & {"weight", "alloy"} or found.mass_unit
            is_weight = weighs and found.concepts <= (_OF_A_PIECE | {"mould", "tree", "total"}) - {"net"}
            ratios = [kg * self._ratio(at, column) / own[row] for row, kg in self._numbers(at).items() if own.get(row)]
            if ratios and all(_close(ratio, 1) for ratio in ratios):  # the same weight in another unit
                self._rivals["weight_kg"] = tuple(each for each in self._rivals.get("weight_kg", ()) if each != at)
            elif ratios and is_weight and min(ratios) >= 1 and max(ratios) < 5 and not self._is_total(at, column):
                choices.append(
                    (
                        "mould_weight" if at == columns.get("mould_weight") else "weight_kg",
                        at,
                        self._layout.short_title(at),
                    )
                )
        has_yield = "yield" in columns and "net_weight" not in columns
        if choices:
            self._rivals.pop("weight_kg", None)
            text = _("“{header}” stands beside a heavier weight. Which is the metal poured for a piece?")
            self._ask(text, column, ("weight_kg", column, self._layout.short_title(column)), *choices)
        elif has_yield and self._concepts(column) & {"part", "product"}:
            self._move("weight_kg", "net_weight")
            self._tell(_("“{header}” was read as the net weight, and divided by the yield."), column)
        elif has_yield:
            ways = ("weight_kg", column, _("the metal poured")), ("net_weight", column, _("the net weight"))
            self._ask(_("The file has a yield. Is the weight under “{header}” poured or net?"), column, *ways)
        self._keep_weight("weight_kg" if "weight_kg" in columns else "net_weight")

    def _keep_weight(self, kept: str) -> None:
        by_weight = self._columns.keys() & {"open_kg", "delivered_kg"}  # these may count in net kilograms
        for name in {*WEIGHTS} - {kept, *(["net_weight"] if by_weight and kept == "weight_kg" else [])}:
            self._columns.pop(name, None)
        if not replace(self._layout, columns=self._columns).is_net:
            self._columns.pop("yield", None)
