"""The moulding list on screen: which moulds must be made on which day, and for which heat."""

from collections import Counter
from functools import partial

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.moulding import MouldingRow, moulding_list
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import column, label, row, search_box, shrinkable
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page

_FLASK = 4  # the column


class MouldingPage(Page):
    """The list can be long, so it is worked out away from the window's thread."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.lister = Latest(self)
        self.summary = shrinkable(label(bold=True))
        what = [_("Mould by"), _("Item"), _("Description"), _("Order"), _("Flask"), _("Moulds"), _("Pieces")]
        heat = [_("Alloy"), _("Pour date"), _("Furnace"), _("Heat")]
        self.moulds = RowsView([*what, *heat, _("Note")], _("No moulds found. Clear the search, or make a plan first."))
        self.search = search_box(_("Order, item or flask"), self.moulds.search)
        top = row(self.summary, self.search)
        top.setStretch(0, 4)
        top.setStretch(1, 1)
        self.setLayout(column(top, self.moulds))
        self.lister.finished.connect(lambda found: self._show_list(*found))

    def show_analysis(self, analysis: Analysis) -> None:
        self.moulds.setColumnHidden(_FLASK, not analysis.project.book.flasks)
        self.lister.submit(partial(_listed, analysis))

    def _show_list(self, summary: str, rows: list[Row]) -> None:
        self.summary.setText(summary)
        self.moulds.show_rows(rows, refit=True)


def _listed(analysis: Analysis) -> tuple[str, list[Row]]:
    shop = analysis.shop
    if shop is None:
        return _("Correct the problems in the tables first."), []
    lines = moulding_list(shop, analysis.outlook) if analysis.outlook else []
    # What is still to be made comes first, and within a day each pattern's moulds stand together.
    lines.sort(key=lambda line: (line.date < shop.calendar.days[0], line.date, line.item))
    return _moulds_by_day(shop, lines), [_row(shop, line) for line in lines]


def _moulds_by_day(shop: Shop, lines: list[MouldingRow]) -> str:
    totals: Counter[str] = Counter()
    for line in lines:
        if line.date >= shop.calendar.days[0]:
            totals[day_name(line.date)] += line.moulds
    days = " · ".join(f"{day}: {number(moulds)}" for day, moulds in totals.items())
    return _("Moulds to make. {days}").format(days=days) if days else ""


def _row(shop: Shop, line: MouldingRow) -> Row:
    item = shop.items[line.item]
    heat = line.heat
    what = (line.item, item.description, ", ".join(line.orders), line.flask, line.moulds, line.moulds * item.cavities)
    note = _("Should be ready") if line.date < shop.calendar.days[0] else ""
    return Row(line, (line.date, *what, item.alloy, line.pour_date, heat.furnace, line.number, note))
