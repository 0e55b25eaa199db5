"""How one sheet is laid out as one table."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from foundryplanner.exchange.importing.findings import Finding, Question, Spot, Way, shortened, shown
from foundryplanner.exchange.importing.grid import Cell, Sheet, letters
from foundryplanner.exchange.importing.notation.codes import Known
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, WEIGHTS, fields_of
from foundryplanner.exchange.importing.notation.vocabulary import meaning
from foundryplanner.exchange.importing.options import HEADED
from foundryplanner.exchange.importing.table.headers import Header
from foundryplanner.i18n import _
from foundryplanner.model.columns import Table

_MOST_COLUMNS = 500


class Labelled(NamedTuple):
    """A value in a heading, and the column that it stands in."""

    cell: Cell
    column: int


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    table: Table
    header: Header
    columns: dict[str, int]
    guessed: frozenset[str] = frozenset()  # the fields whose header fits only loosely
    rivals: dict[str, tuple[int, ...]] = field(default_factory=dict)  # columns that fit a field equally well
    chosen: frozenset[str] = frozenset()  # the fields that the user gave a column, or none
    remembered: bool = False
    headings: dict[int, dict[str, Labelled]] = field(default_factory=dict)  # by row, what holds for the lines below
    spread: dict[int, Cell] = field(default_factory=dict)  # the due date of each column that holds one date's pieces
    added: tuple[int, ...] = ()  # the columns whose pieces are added to those of `also_delivered`
    scales: dict[str, float] = field(default_factory=dict)  # what a field's bare numbers are multiplied by
    ranked: bool = False  # priority 1 comes first
    questions: tuple[Question, ...] = ()
    notes: tuple[Finding, ...] = ()
    elements: dict[int, tuple[str, str]] = field(default_factory=dict)  # by column, the element and the field if one
    known: Known = field(default_factory=Known)
    groups: tuple[str, ...] = ()  # the rows that stand alone above some lines, and have no label
    kept: tuple[int, ...] | None = None  # the columns that are ticked as the planner's own; None if none ever was

    @property
    def fields(self) -> set[str]:
        """All that the lines have, in a column or otherwise."""
        found = set(self.columns).union(*self.headings.values())
        if self.kept is not None:
            found.add("own_columns")
        if self.elements:
            return found | {"element"} | {"percent", "min_percent", "max_percent"} & self.table.columns.keys()
        return found | {"quantity", "due_date"} if self.spread else found

    @property
    def weight(self) -> str | None:
        """The field that the poured weight comes from."""
        return next((name for name in WEIGHTS if name in self.columns), None)

    @property
    def is_net(self) -> bool:
        """Whether the weights lack gates and risers."""
        return self.weight == "net_weight" or (self.weight == "line_weight" and "net" in self.concepts("line_weight"))

    @property
    def is_schedule(self) -> bool:
        """Whether the lines have no order numbers, and need none."""
        return "order" not in self.fields and (bool(self.spread) or "order" in self.chosen)

    @property
    def lacks_alloy(self) -> bool:
        """Whether the sheet gives parts a weight and no alloy, which is then asked for."""
        return bool(self.weight) and "alloy" not in self.fields

    @property
    def new_share(self) -> float:
        """The share of its parts that are not known."""
        codes = set(self.sheet.column(self.columns.get("item", 0), self.header.last_row).values()) - {None}
        return sum(not self.known.holds("item", code) for code in codes) / max(len(codes), 1)

    @property
    def missing(self) -> list[str]:
        have = self.fields
        have |= {"weight_kg"} if self.weight else set()
        have |= {"quantity"} if "open_kg" in have and self.weight != "line_weight" else set()
        have |= {"alloy"} if self.lacks_alloy else set()
        have |= {"order"} if self.is_schedule else set()
        return [name for name, column in self.table.columns.items() if column.required and name not in have]

    @property
    def score(self) -> float:
        required = sum(column.required for column in self.table.columns.values()) - len(self.missing)
        return 10 * required + len(self.columns) - 0.5 * len(self.guessed) - 0.1 * len(self.rivals)

    @property
    def canonical(self) -> bool:
        """The sheet is as the exporter writes it, so nothing about it needs a guess."""
        return is_canonical(self.sheet, self.table, self.header)

    def title(self, name: str) -> str:
        """The header of a field's column."""
        return self.header.text(self.columns.get(name, 0))

    def concepts(self, name: str) -> frozenset[str]:
        return meaning(self.title(name)).concepts

    def header_spot(self, column: int) -> Spot:
        return Spot(self.sheet.name, self.header.last_row, column)

    def pick(self, name: str, column: int) -> str:
        """The `--column` option that gives a field this column, or none for 0."""
        sheet = "" if self.table.name == "Orders" or not column else f"{self.sheet.name}!"
        return f"{name}={sheet}{letters(column)}"

    def short_title(self, column: int) -> str:
        return shortened(self.header.text(column)) or letters(column)

    def samples(self, column: int) -> str:
        """The first few cells that differ."""
        cells = dict.fromkeys(self.sheet.column(column, self.header.last_row, 200).values())
        return "; ".join(shown(cell, 20) for cell in [cell for cell in cells if cell is not None][:3]) or "–"

    def described(self, column: int) -> str:
        """`Saldo: 40; 120; 6`."""
        return f"{self.short_title(column)}: {self.samples(column)}"

    @property
    def all_columns(self) -> list[int]:
        return list(map(int, self.sheet.grid.columns[:_MOST_COLUMNS]))

    @property
    def spare_columns(self) -> list[int]:
        """Those that no field reads. In a list of orders or parts, with those that have cells and no header."""
        read = {*self.columns.values(), *self.spread, *self.added, *self.elements}
        read |= {each.column for heading in self.headings.values() for each in heading.values()} - {*self.header.texts}
        listed = self.all_columns if self.table in (ORDERS, ITEMS) else []
        bare = (at for at in listed if at not in read and at not in self.header.texts)
        filled = {at for at in bare if any(self.sheet.column(at, self.header.last_row).values())}
        return sorted({*self.header.texts, *filled} - read)

    @property
    def keepable(self) -> list[int]:
        """The columns whose cells no order line would hold otherwise, such as a sales rep or a status."""
        held = {*ORDERS.columns, "alloy", "weight_kg", "part_note"}
        if self.weight or "alloy" in self.columns:  # such a list describes its items
            held.add("description")
        passing = {at for name, at in self.columns.items() if name not in held}
        return sorted({*self.spare_columns, *passing}) if self.table is ORDERS and not self.canonical else []

    def own_header(self, column: int) -> str:
        """What a kept column is called. Its letter stands in for a missing header, and tells equal ones apart."""
        text = self.header.text(column).strip()
        is_repeated = any(at < column and self.header.text(at).strip() == text for at in self.header.texts)
        return f"{text} {letters(column)}".lstrip() if is_repeated or not text else text

    def other_ways(self, name: str, offered: Iterable[str] = ()) -> tuple[Way, ...]:
        """Each column as the field's, but for the picks that are `offered` already."""
        label = _(fields_of(self.table.name)[name].label)
        ways = (
            Way("columns", self.pick(name, at), f"{label} = {letters(at)}, {self.described(at)}")
            for at in self.all_columns
        )
        found = [way for way in ways if way.value not in offered]
        if self.groups and name in HEADED:
            text = _("{column} = the headings: {samples}").format(column=label, samples="; ".join(self.groups[:3]))
            found.insert(0, Way("headings", name, text))
        return tuple(found)

    def question(
        self, text: str, name: str, column: int, choices: Iterable[tuple[str, int, str]], assumed: str = ""
    ) -> Question:
        """About the field `name`, for which it offers every column. A choice is a field, a column and their meaning."""
        picks = {self.pick(each, at): said for each, at, said in choices}
        spot = self.header_spot(column) if column else Spot(self.sheet.name)
        others = self.other_ways(name, picks)
        return Question("columns", text, spot, tuple(picks.items()), assumed=assumed, others=others)


def is_canonical(sheet: Sheet, table: Table, header: Header) -> bool:
    named = all(texts[0] in table.columns for texts in header.texts.values())
    return named and header.rows == (1,) and sheet.name == table.name
