"""The one page that a first order list needs before it can be planned."""

from dataclasses import replace

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from foundryplanner.i18n import _, language, ngettext, number
from foundryplanner.model.book import Book
from foundryplanner.model.tables import Furnace, Supply
from foundryplanner.ui.common.widgets import label

_USUAL_LATE_SCRAP = 75  # percent: most defects show only in fettling and at inspection
_USUAL_SPREAD = 1.0  # days


class FurnacePage(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit("F1")
        self.capacity = QSpinBox()
        self.minutes = QSpinBox()
        self.hours = QDoubleSpinBox()
        self.outcome = label(wrap=True)
        self._weights: list[tuple[float, str]] = []
        self.capacity.setRange(0, 500_000)
        self.capacity.setSingleStep(50)
        self.capacity.setSuffix(" kg")
        self.minutes.setRange(1, 1440)
        self.minutes.setSingleStep(5)
        self.minutes.setValue(60)
        self.minutes.setSuffix(" min")
        self.hours.setRange(0.25, 24)
        self.hours.setSingleStep(0.5)
        self.hours.setValue(8)
        self.hours.setSuffix(" h")
        self.late_scrap = QSpinBox(maximum=100, singleStep=5, suffix="%", value=_USUAL_LATE_SCRAP)
        self.late_scrap.setToolTip(_("The rest shows at knock-out. Spares are poured against what is found this late."))
        self.spread = QDoubleSpinBox(maximum=30, singleStep=0.5, decimals=1, value=_USUAL_SPREAD)
        self.spread.setToolTip(_("With 1, two lots in three are within a day. The plan leaves that much margin."))
        form = QFormLayout()
        form.setVerticalSpacing(10)
        for caption, editor in (
            (_("Name of the furnace"), self.name),
            (_("Most metal that one heat pours"), self.capacity),
            (_("Time of a heat, from charging to tapping"), self.minutes),
            (_("Melting time on a working day"), self.hours),
            (_("How much of the scrap shows only after finishing?"), self.late_scrap),
            (_("By how many days is a lot usually early or late from finishing?"), self.spread),
        ):
            editor.setLocale(QLocale(language()))
            editor.setFixedWidth(160)
            form.addRow(caption, editor)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(18)
        layout.addWidget(
            label(_("More furnaces, holidays and alloy changes can be added later, in the tables."), wrap=True)
        )
        layout.addLayout(form)
        hint = _("If you are not sure of the last two, keep them. History will show your shop's real figures.")
        layout.addWidget(label(hint, quiet=True, wrap=True))
        layout.addWidget(self.outcome)
        layout.addStretch()
        self.setFocusProxy(self.capacity)
        for signal in (self.name.textChanged, *(box.valueChanged for box in (self.capacity, self.minutes, self.hours))):
            signal.connect(self._update)

    @property
    def complete(self) -> bool:
        return bool(self.name.text().strip() and self.capacity.value() and self._heats)

    @property
    def _heats(self) -> int:
        return round(60 * self.hours.value()) // self.minutes.value()

    def show_book(self, book: Book) -> None:
        if book.settings.late_scrap_percent or book.settings.finishing_spread_days:  # the file has the shop's own
            self.late_scrap.setValue(round(book.settings.late_scrap_percent))
            self.spread.setValue(book.settings.finishing_spread_days)
        ordered = {line.item for line in book.orders}
        self._weights = sorted(
            (each.weight_kg * each.cavities, each.item) for each in book.items if each.item in ordered
        )
        self._update()

    def with_furnace(self, book: Book) -> Book:
        name = self.name.text().strip()
        furnace = Furnace(name, float(self.capacity.value()), float(self.minutes.value()), name)
        others = (supply for supply in book.supplies if supply.supply != name)
        supply = Supply(name, float(round(60 * self.hours.value())))
        settings = replace(
            book.settings, late_scrap_percent=float(self.late_scrap.value()), finishing_spread_days=self.spread.value()
        )
        return replace(book, furnaces=(furnace,), supplies=(*others, supply), settings=settings)

    def _update(self) -> None:
        capacity = self.capacity.value()
        heats = self._heats
        lines = []
        if not heats:
            lines.append(_("A heat takes longer than the day's melting time."))
        elif capacity:
            text = ngettext(
                "That is {count} heat a day, or {kg} kg.", "That is {count} heats a day, or {kg} kg.", heats
            )
            lines.append(text.format(count=heats, kg=number(heats * capacity)))
        if self._weights:
            kg, item = self._weights[-1]
            lines.append(_("The heaviest casting on order is {item}, at {kg} kg.").format(item=item, kg=number(kg)))
        if capacity and (count := sum(kg > capacity for kg, _item in self._weights)):
            text = ngettext(
                "{count} item is too heavy for this furnace and will not be planned.",
                "{count} items are too heavy for this furnace and will not be planned.",
                count,
            )
            lines.append(text.format(count=number(count)))
        self.outcome.setText("\n".join(lines))
        self.changed.emit()
