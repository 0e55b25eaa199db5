"""Where is my order? Each line's pieces by stage, with their heats and dates."""

import datetime as dt

from PySide6.QtGui import QShowEvent

from foundryplanner.i18n import _
from foundryplanner.model.project import Project
from foundryplanner.planning.closing.booking import IN_THE_SHOP
from foundryplanner.planning.closing.whereabouts import Lot, Stage, TrackedLine, added_metal
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.closing.bookings import Bookings, tracked_lines
from foundryplanner.ui.closing.lots_view import LotsView
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, panel, row, search_box, shrinkable, splitter
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class TrackingPage(Page):
    """The lines that the search finds, above the lots of the chosen one."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._lines: dict[object, TrackedLine] = {}
        self._analysis = Analysis()
        names = [_("Order"), _("Customer"), _("Item"), _("Description"), _("Due date"), _("Expected")]
        self.lines = RowsView([*names, *map(_, Stage), _("Spares")], _("No order, customer or item found."))
        self.search = search_box(_("Order, customer or item"), self._search)
        self.lots = LotsView(_("Choose a line to see its pieces."))
        self.title = shrinkable(label(bold=True))
        self.remark = label(wrap=True)
        bookings = Bookings(document, self)
        self.scrap = button(_("Book scrap…"), lambda: bookings.scrap(self._item(), self._lot()))
        self.ready = button(_("Ready early or late…"), lambda: bookings.ready_date(self._item(), self._lot()))
        self.count = button(_("Correct a stock count…"), lambda: bookings.count(self._item()))
        commands = row(self.title, self.scrap, self.ready, self.count)
        commands.setStretch(0, 1)
        parts = {panel(row(self.search, None), self.lines): 3, panel(commands, self.lots, self.remark): 2}
        self.setLayout(column(splitter("tracking", parts, vertical=True)))
        self.setFocusProxy(self.search)
        self.lines.picked.connect(self._show_line)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.search.setFocus()

    def show_analysis(self, analysis: Analysis) -> None:
        project = analysis.project
        self._analysis = analysis
        self._lines = {(line.order, line.due_date, line.item): line for line in tracked_lines(analysis)}
        customers = _customers(project)
        descriptions = {item.item: item.description for item in project.book.items}
        held = {(line.order, line.due_date, line.item) for line in project.book.orders if line.hold}
        rows = []
        for key, line in self._lines.items():
            on_hold = any((line.order, line.due_date, code) in held for code in (line.item, *line.products))
            names = line.order or _("no order"), customers.get(line.order, ""), _name(line), descriptions.get(line.item)
            dates = line.due_date, _("on hold") if on_hold else _expected(analysis, line)
            rows.append(
                Row(key, (*names, *dates, *(line.pieces(stage) or None for stage in Stage), line.spares or None))
            )
        self.lines.show_rows(rows, refit=True)
        self._show_line()

    def _search(self, text: str) -> None:
        self.lines.search(text)
        if text.strip():
            self.lines.selectRow(0)
        self._show_line()

    def _show_line(self) -> None:
        line = self._lines.get(self.lines.key)
        lots = line.lots if line else []
        stages = {lot.stage for lot in lots}
        self.lots.show_lots(lots)
        self.title.setText(" · ".join(filter(None, (line.order, _name(line)))) if line else "")
        self.remark.setText(" ".join(_added_metal(self._analysis, line)) if line else "")
        self.remark.setVisible(bool(self.remark.text()))
        self.scrap.setEnabled(bool(stages & {*IN_THE_SHOP, Stage.SHIPPED}))
        self.ready.setEnabled(bool(stages & {*IN_THE_SHOP}))
        self.count.setEnabled(line is not None)

    def _item(self) -> str:
        return self._lines[self.lines.key].item

    def _lot(self) -> Lot | None:
        """The chosen lot if it has been poured, and otherwise the line's first that has."""
        lots = (self.lots.key, *self._lines[self.lines.key].lots)
        return next((lot for lot in lots if lot and lot.stage in (*IN_THE_SHOP, Stage.SHIPPED)), None)


def _added_metal(analysis: Analysis, line: TrackedLine) -> list[str]:
    """What the plan's own heats pour beyond the line."""
    if not (analysis.shop and analysis.timeline):
        return []
    shares = (share for bar in analysis.timeline.bars for share in bar.shares if share.item == line.item)
    own = (share for share in shares if share.delivery and share.delivery.key == (line.order, line.due_date))
    return added_metal(analysis.shop, own)


def _customers(project: Project) -> dict[str, str]:
    shipped = {row.order: row.customer for day in project.history for row in day.shipments if row.customer}
    return shipped | {line.order: line.customer for line in project.book.orders if line.customer}


def _name(line: TrackedLine) -> str:
    return f"{line.item} ({', '.join(sorted(line.products))})" if line.products else line.item


def _expected(analysis: Analysis, line: TrackedLine) -> dt.date | str | None:
    stages = {lot.stage for lot in line.lots} - {Stage.SCRAPPED}
    if stages == {Stage.SHIPPED}:
        return _("shipped")
    if line.due_date is None or (key := (line.order, line.due_date)) not in analysis.expected:
        return None
    return analysis.expected[key] or _("cannot be made")
