"""Where a delivery's pieces are: each item by stage, beside the chosen item's lots with their heats and dates."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from foundryplanner.i18n import _, number, short_date
from foundryplanner.model.book.own_columns import own_cells
from foundryplanner.planning.closing.booking import IN_THE_SHOP
from foundryplanner.planning.closing.whereabouts import Lot, Stage, TrackedLine, added_metal
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.closing.bookings import Bookings
from foundryplanner.ui.closing.lots_view import LotsView
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import column, label, menu_button, splitter, tool_button
from foundryplanner.ui.orders.entries import Entry
from foundryplanner.ui.orders.notes import ask_notes
from foundryplanner.ui.state.document import Document

_LOTS_ORDER = 2  # the column, which would repeat the title


class PiecesPanel(QWidget):
    """Its `buttons` book what happens to the chosen item, and the owner places them."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._analysis = Analysis()
        self._entry = Entry(("", None))
        self.lines = RowsView([_("Item"), *map(_, Stage), _("Spares"), _("Description")])
        self.lots = LotsView(_("Choose a line to see its pieces."))
        self.remark = label(wrap=True)
        self.remark.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        bookings = Bookings(document, self)
        self.scrap = action(self, _("Book scrap…"), lambda: bookings.scrap(self._item(), self._lot()))
        self.ready = action(self, _("Ready early or late…"), lambda: bookings.ready_date(self._item(), self._lot()))
        self.count = action(self, _("Correct a stock count…"), lambda: bookings.count(self._item()))
        self.note = action(self, _("Notes…"), lambda: self._ask_notes(document))
        menu = QMenu(self)
        menu.addActions([self.note, self.ready, self.count])
        self.buttons = [tool_button(self.scrap), menu_button(_("This item"), menu)]
        layout = column(self.remark, splitter("pieces", {self.lines: 4, self.lots: 5}))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.lines.picked.connect(self._show_line)

    def show_entry(self, analysis: Analysis, entry: Entry, sought: str) -> None:
        """Chooses the item that was searched for, unless the planner has chosen another of this delivery."""
        is_same = entry.key == self._entry.key and entry is not self._entry
        self._analysis = analysis
        self._entry = entry
        items = analysis.shop.items if analysis.shop else {}
        rows = []
        for line in entry.tracked:
            name = f"{line.item} ({', '.join(sorted(line.products))})" if line.products else line.item
            counts = *(line.pieces(stage) or None for stage in Stage), line.spares or None
            rows.append(Row(line.item, (name, *counts, items[line.item].description if line.item in items else "")))
        self.lines.show_rows(rows)
        self.lines.hide_empty_columns()
        self.lines.fit_columns()
        if self.lines.key is None or not is_same:
            found = (row.key for row in rows if row.matches(sought.strip().casefold()))
            self.lines.pick(next(found, rows[0].key if rows else None))
        self._show_line()

    def _line(self) -> TrackedLine | None:
        return next((line for line in self._entry.tracked if line.item == self.lines.key), None)

    def _show_line(self) -> None:
        line = self._line()
        lots = line.lots if line else []
        stages = {lot.stage for lot in lots}
        self.lots.show_lots(lots)
        self.lots.hide_empty_columns()
        self.lots.setColumnHidden(_LOTS_ORDER, True)
        self.lots.fit_columns()
        added = _added_metal(self._analysis, line) if line else []
        outlook = " ".join([*_margins(self._analysis, self._entry), *added])
        own = " · ".join(_own_words(self._analysis, self._entry, line)) if line else ""
        self.remark.setText("\n".join(filter(None, (outlook, own))))
        self.remark.setVisible(bool(self.remark.text()))
        self.scrap.setEnabled(bool(stages & {*IN_THE_SHOP, Stage.SHIPPED}))
        self.ready.setEnabled(bool(stages & {*IN_THE_SHOP}))
        self.count.setEnabled(line is not None)
        self.note.setEnabled(line is not None)

    def _ask_notes(self, document: Document) -> None:
        if line := self._line():
            ask_notes(self, document, line)

    def _item(self) -> str:
        return str(self.lines.key)

    def _lot(self) -> Lot | None:
        """The chosen lot if it has been poured, and otherwise the line's first that has."""
        line = self._line()
        lots = (self.lots.key, *(line.lots if line else ()))
        return next((lot for lot in lots if lot and lot.stage in (*IN_THE_SHOP, Stage.SHIPPED)), None)


def _own_words(analysis: Analysis, entry: Entry, tracked: TrackedLine) -> list[str]:
    """The planner's own columns and notes, each after its header."""
    cells = []
    for line in (line for line in entry.lines if line.item in (tracked.item, *tracked.products)):
        price = "" if line.unit_price is None else number(line.unit_price, 2)
        cells += [(_("Customer's order"), line.customer_order), (_("Line number"), line.line), (_("Unit price"), price)]
        cells += [*own_cells(line).items(), (_("Note"), line.note)]
    if analysis.shop and (item := analysis.shop.items.get(tracked.item)):
        cells.append((_("Part's note"), item.part_note))
    return [f"{header}: {text}" for header, text in dict.fromkeys(cells) if text]


def _margins(analysis: Analysis, entry: Entry) -> list[str]:
    """When the delivery should be ready, and what it can fall back on if scrap is found late."""
    order, due = entry.key
    if not (analysis.outlook and entry.expected and due):
        return []
    sentences = []
    if (sureness := entry.sureness) and sureness.ready and sureness.slack is not None and sureness.slack >= 0:
        text = _("Ready on {day}. Working days of slack: {slack}.")
        sentences.append(text.format(day=short_date(sureness.ready), slack=number(sureness.slack)))
    stand_ins = analysis.outlook.pegging.stand_ins((order, due))
    if pieces := ", ".join(f"{number(count)} × {item}" for item, count in stand_ins.items()):
        sentences.append(_("Ready in time for later orders, to stand in for scrap: {pieces}.").format(pieces=pieces))
    return sentences


def _added_metal(analysis: Analysis, line: TrackedLine) -> list[str]:
    """What the plan's own heats pour beyond the line."""
    if not (analysis.shop and analysis.timeline):
        return []
    shares = (share for bar in analysis.timeline.bars for share in bar.shares if share.item == line.item)
    own = (share for share in shares if share.delivery and share.delivery.key == (line.order, line.due_date))
    return added_metal(analysis.shop, own)
