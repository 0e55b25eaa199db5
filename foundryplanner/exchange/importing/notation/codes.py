"""The codes that the project knows already, and how a code is found in a cell that also holds its name."""

import re
from dataclasses import dataclass, field

from foundryplanner.exchange.importing.grid import Cell, cell_text
from foundryplanner.model.book import Book

_IN_BRACKETS = re.compile(r"\[([^\]]+)\]\s*(.+)")
_NAME_FIRST = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")


def plain(code: Cell) -> str:
    """Letter case and doubled spaces make no second code."""
    return " ".join(cell_text(code).casefold().split())


@dataclass(frozen=True)
class Known:
    """Codes in their plain form."""

    items: dict[str, float | None] = field(default_factory=dict)  # with the poured weight, where there is one
    alloys: frozenset[str] = frozenset()
    orders: frozenset[str] = frozenset()

    @staticmethod
    def of(book: Book) -> "Known":
        """What a project's book holds. A schedule's orders are named after its parts or customers, and say nothing."""
        items: dict[str, float | None] = {plain(each.product): None for each in book.products}
        items |= {plain(each.item): each.weight_kg for each in book.items}
        alloys = {plain(code) for each in book.alloys for code in (each.alloy, *each.spellings)}
        orders = {plain(each.order) for each in book.orders if each.order not in (each.item, each.customer)}
        return Known(items, frozenset(alloys), frozenset(orders))

    def holds(self, name: str, cell: Cell) -> bool:
        """Whether the cell is a known `item`, `alloy` or `order`."""
        if name == "item":
            return plain(self.code_and_name(cell)[0]) in self.items
        return plain(cell) in (self.alloys if name == "alloy" else self.orders)

    def code_and_name(self, cell: Cell) -> tuple[Cell, str]:
        """`[VB-30] Valve` is always taken apart. `VB-30 - Valve` and `Valve (VB-30)` are where the code is known."""
        if not isinstance(cell, str) or len(cell) > 200 or plain(cell) in self.items:
            return cell, ""
        if found := _IN_BRACKETS.fullmatch(cell):
            return found[1].strip(), found[2]
        for gap in reversed(list(re.finditer(r":?\s+", cell))):
            name = cell[gap.end() :]
            is_name = re.search(r"[^\W\d]{3}", name) and not name.casefold().startswith("rev")  # not `VB-30 B`
            if is_name and plain(cell[: gap.start()]) in self.items:
                return cell[: gap.start()], re.sub(r"^[-–—:|]\s*|^\((.*)\)$", r"\1", name)
        if (found := _NAME_FIRST.fullmatch(cell)) and plain(found[2]) in self.items:
            return found[2], found[1]
        return cell, ""
