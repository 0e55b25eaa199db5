"""The totals that the wizard ends on, beside the last import's, and the stop where they are hard to believe."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QGroupBox

from foundryplanner.exchange.importing.book.totals import Totals
from foundryplanner.exchange.importing.findings import shortened
from foundryplanner.i18n import _, number, percent
from foundryplanner.ui.common.theme import WARNING_TINT
from foundryplanner.ui.common.widgets import column, label


class TotalsPanel(QGroupBox):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(_("Do these totals look right?"))
        titles = (_("Open orders"), _("Tonnes ordered"), _("Weeks of furnace time"), _("Overdue"), _("Heaviest piece"))
        self.now = [label(bold=True, scale=1.15) for _title in titles]
        self.last = [label() for _title in titles]
        self.doubts = label(wrap=True)
        self.confirmed = QCheckBox(_("I have checked these figures, and they are right"))
        self._captions = label(_("This file")), label(_("Last import"))
        grid = QGridLayout()
        grid.setHorizontalSpacing(36)
        grid.setColumnStretch(len(titles) + 1, 1)
        rows = (
            [label(each) for each in ("", *titles)],
            [self._captions[0], *self.now],
            [self._captions[1], *self.last],
        )
        for row, cells in enumerate(rows):
            for index, cell in enumerate(cells):
                grid.addWidget(cell, row, index, Qt.AlignmentFlag.AlignRight if index else Qt.AlignmentFlag.AlignLeft)
        palette = self.doubts.palette()
        palette.setColor(self.doubts.backgroundRole(), WARNING_TINT)
        self.doubts.setPalette(palette)
        self.doubts.setAutoFillBackground(True)
        self.doubts.setMargin(8)
        self.setLayout(column(grid, self.doubts, self.confirmed))
        self.confirmed.clicked.connect(self.changed)

    @property
    def accepted(self) -> bool:
        """There is no doubt, or the planner has answered for the figures."""
        return not self.doubts.text() or self.confirmed.isChecked()

    def show_totals(self, now: Totals, last: Totals | None, doubts: list[str]) -> None:
        for cells, totals in ((self.now, now), (self.last, last)):
            for cell, text in zip(cells, _texts(totals) if totals else [""] * len(cells), strict=True):
                cell.setText(text)
        for widget in (*self._captions, *self.last):
            widget.setVisible(last is not None)
        if (text := "\n".join(doubts)) != self.doubts.text():
            self.doubts.setText(text)
            self.confirmed.setChecked(False)
        self.doubts.setVisible(bool(doubts))
        self.confirmed.setVisible(bool(doubts))


def _texts(totals: Totals) -> list[str]:
    orders = number(totals.orders)
    if totals.deliveries > totals.orders:
        orders = _("{orders}, in {deliveries} deliveries").format(orders=orders, deliveries=number(totals.deliveries))
    heaviest_kg = round(totals.heaviest_kg, 1) or totals.heaviest_kg
    return [
        orders,
        number(totals.tonnes, 1 if totals.tonnes >= 1 else 3),
        "–" if totals.weeks is None else number(totals.weeks, 1),
        percent(totals.overdue),
        f"{number(heaviest_kg)} kg ({shortened(totals.heaviest, 24)})" if totals.heaviest else "–",
    ]
