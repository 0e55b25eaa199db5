"""The spares that were left when their orders shipped, with the offer to remelt them."""

from collections.abc import Sequence

from foundryplanner.i18n import _
from foundryplanner.planning.closing.leftovers import Leftover, leftovers, remelt
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.closing.bookings import tracked_lines
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class SparesPanel(Page):
    """A row for each item, whose key is its code."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._kept: set[str] = set()
        headers = [_("Shipped on"), _("Order"), _("Item"), _("In stock"), _("kg"), _("Remelted"), ""]
        self.spares = RowsView(headers, _("Pieces that are left when their order ships appear here."))
        self.remelt = button(_("Remelt these"), lambda: self._remelt([self.spares.key]))
        self.remelt_all = button(_("Remelt all"), lambda: self._remelt(list(self._kept)))
        hint = label(_("What stays in stock goes to the next order for the item."), quiet=True)
        self.setLayout(column(self.spares, row(hint, None, self.remelt, self.remelt_all)))
        self.spares.picked.connect(self._enable)

    def show_analysis(self, analysis: Analysis) -> None:
        found = _leftovers(analysis)
        weights = {item.item: item.weight_kg for item in analysis.project.book.items}
        rows = []
        for each in found:
            kept = (each.kept, float(each.kept * weights[each.item])) if each.kept else (None, None)
            rows.append(Row(each.item, (each.shipped, each.order, each.item, *kept, each.remelted or None, None)))
        self._kept = {each.item for each in found if each.kept}
        self.spares.show_rows(rows, refit=True)
        self._enable()

    def _enable(self) -> None:
        self.remelt.setEnabled(self.spares.key in self._kept)
        self.remelt_all.setEnabled(bool(self._kept))

    def _remelt(self, items: Sequence[str]) -> None:
        analysis = self.document.settled()
        project = remelt(analysis.project, (each for each in _leftovers(analysis) if each.item in items))
        self.document.edit(_("Remelt spares"), project, out_of_date=analysis.project.out_of_date)


def _leftovers(analysis: Analysis) -> list[Leftover]:
    return leftovers(analysis.project, tracked_lines(analysis))
