"""The closed days: figures by week, and which heat each shipped casting came from."""

from foundryplanner.i18n import _, percent
from foundryplanner.model.history import ClosedDay
from foundryplanner.planning.closing.weeks import by_week
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import column, label, panel, row, search_box, splitter
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class HistoryPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._history: tuple[ClosedDay, ...] | None = None
        figures = [_("Completed"), _("On time"), _("Still overdue"), _("Heats"), _("Poured kg"), _("Fill"), _("Scrap")]
        self.weeks = RowsView([_("Week of"), *figures, ""], _("Close a day, and its week appears here."))
        shipped = [_("Shipped on"), _("Order"), _("Customer"), _("Item"), _("Pieces")]
        poured = [_("Poured on"), _("Furnace"), _("Heat"), _("Melt log no.")]
        self.trace = RowsView([*shipped, *poured], _("No shipment found."))
        self.search = search_box(_("Customer, order, item or melt log"), self.trace.search)
        weeks = panel(label(_("Deliveries, fill and scrap by week"), bold=True), self.weeks)
        trace = panel(row(label(_("Which heat did it come from?"), bold=True), None, self.search), self.trace)
        self.setLayout(column(splitter("history", {weeks: 1, trace: 2}, vertical=True)))

    def show_analysis(self, analysis: Analysis) -> None:
        if (history := analysis.project.history) is self._history:
            return
        self._history = history
        weeks = [
            Row(
                w.monday,
                (
                    w.monday,
                    w.completed,
                    _share(w.on_time),
                    w.overdue,
                    w.heats,
                    round(w.kg),
                    _share(w.fill),
                    _share(w.scrap),
                    None,
                ),
            )
            for w in reversed(by_week(history))
        ]
        self.weeks.show_rows(weeks, refit=True)
        unknown = _("opening stock")
        rows = [
            Row(
                None,
                (
                    day.date,
                    shipment.order,
                    shipment.customer,
                    source.item if source.item == shipment.item else f"{source.item} ({shipment.item})",
                    source.quantity,
                    source.date or unknown,
                    source.furnace,
                    source.number or None,
                    source.melt_log,
                ),
            )
            for day in reversed(history)
            for shipment in day.shipments
            for source in shipment.sources
        ]
        self.trace.show_rows(rows, refit=True)


def _share(share: float | None) -> Figure | None:
    return None if share is None else Figure(share, percent(share, 1))
