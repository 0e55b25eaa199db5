"""How the chances that were given compare with what happened."""

from foundryplanner.i18n import _, percent
from foundryplanner.planning.closing.track_record import Band, track_record
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import column, label
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class ChancesPanel(Page):
    """A row for all deliveries, and one for each band of chances."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        headers = [_("Chance given"), _("Deliveries"), _("Told on time"), _("Were on time"), ""]
        self.bands = RowsView(headers, _("A delivery appears here once its due day has been closed."))
        hint = _(
            "Each delivery counts with its chance on the first day that was closed with it. "
            "If fewer were on time than told, adopt the real scrap and finishing time."
        )
        self.setLayout(column(self.bands, label(hint, quiet=True, wrap=True)))

    def show_analysis(self, analysis: Analysis) -> None:
        bands = track_record(analysis.project, analysis.shop) if analysis.shop else []
        self.bands.show_rows([_row(band) for band in bands], refit=True)


def _row(band: Band) -> Row:
    name = _("all") if band.most - band.least == 1 else f"{percent(band.least)} – {percent(band.most)}"
    shares = (Figure(share, percent(share)) for share in (band.told, band.on_time))
    return Row(name, (name, band.deliveries, *shares, None))
