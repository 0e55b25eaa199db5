"""The closed days: figures by week and by part, which heat each shipped casting came from, and the bookings."""

from PySide6.QtWidgets import QTabWidget

from foundryplanner.i18n import _, number, percent, short_date
from foundryplanner.model.book.chemistry import analysis_text
from foundryplanner.model.project.history import COUNT, Booking, ClosedDay, Source
from foundryplanner.planning.closing.weeks import by_week
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import column, empty_page, label, panel, row, search_box, splitter
from foundryplanner.ui.history.chances_panel import ChancesPanel
from foundryplanner.ui.history.experience_panel import ExperiencePanel
from foundryplanner.ui.history.spares_panel import SparesPanel
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class HistoryPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._history: tuple[ClosedDay, ...] | None = None
        self._bookings: tuple[Booking, ...] = ()
        figures = [_("Completed"), _("On time"), _("Still overdue"), _("Heats"), _("Poured kg"), _("Fill"), _("Scrap")]
        self.weeks = RowsView([_("Week of"), *figures, ""], _("Close a day, and its week appears here."))
        shipped = [_("Shipped on"), _("Order"), _("Customer"), _("Item"), _("Pieces")]
        poured = [_("Poured on"), _("Furnace"), _("Heat"), _("Melt log no.")]
        self.trace = RowsView([*shipped, *poured, _("Final analysis")], _("No shipment found."))
        self.search = search_box(_("Customer, order, item or melt log"), self.trace.search)
        weeks = panel(label(_("Deliveries, fill and scrap by week"), bold=True), self.weeks)
        self.parts = ExperiencePanel(document)
        booked = [_("Date"), _("Booking"), _("Item"), _("Pieces"), _("Order")]
        self.bookings = RowsView([*booked, *poured, _("Note")], _("Nothing has been booked between closes."))
        self.tabs = QTabWidget()
        self.tabs.addTab(panel(row(self.search, None), self.trace, margin=9), _("Which heat did it come from?"))
        self.tabs.addTab(self.parts, _("Real scrap and finishing time"))
        self.spares = SparesPanel(document)
        self.tabs.addTab(self.spares, _("Spares left over"))
        self.chances = ChancesPanel(document)
        self.tabs.addTab(self.chances, _("How sure were the dates?"))
        self.tabs.addTab(panel(self.bookings, margin=9), _("Bookings"))
        self._records = splitter("history", {weeks: 1, self.tabs: 2}, vertical=True)
        advice = _("Press Close the day when the shift ends. What was poured, scrapped and shipped then appears here.")
        self._empty = empty_page(_("No day has been closed yet"), advice)
        self.setLayout(column(self._empty, self._records))

    def show_analysis(self, analysis: Analysis) -> None:
        history = analysis.project.history
        bookings = analysis.project.bookings
        if history is self._history and bookings is self._bookings:
            return
        self._empty.setVisible(not (history or bookings))
        self._records.setVisible(bool(history or bookings))
        self._history = history
        self._bookings = bookings
        self.bookings.show_rows([_booking_row(booking) for booking in reversed(bookings)], refit=True)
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
            for w in reversed(by_week(history, bookings))
        ]
        self.weeks.show_rows(weeks, refit=True)
        analyses = {(day.date, h.furnace, h.number): analysis_text(h.analysis) for day in history for h in day.heats}
        self.trace.setColumnHidden(self.trace.rows.columnCount() - 1, not any(analyses.values()))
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
                    source.date and analyses.get((source.date, source.furnace, source.number)),
                ),
            )
            for day in reversed(history)
            for shipment in day.shipments
            for source in shipment.sources
        ]
        self.trace.show_rows(rows, refit=True)


def _booking_row(booking: Booking) -> Row:
    source = booking.source or Source(booking.item, 0)
    detail = _(booking.reason)
    if booking.kind == COUNT:
        detail = _("it was {count}").format(count=number(booking.stock_before))
    elif booking.new_date:
        detail = _("now {date}").format(date=short_date(booking.new_date))
    heat = source.date, source.furnace, source.number or None, source.melt_log
    note = ": ".join(filter(None, (detail, booking.note)))
    return Row(None, (booking.date, _(booking.kind), booking.item, booking.quantity, booking.order, *heat, note))


def _share(share: float | None) -> Figure | None:
    return None if share is None else Figure(share, percent(share, 1))
