"""The column that each field is read from."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QFrame, QLabel, QScrollArea, QWidget

from foundryplanner.exchange.importing.grid import letters
from foundryplanner.exchange.importing.notation.fields import fields_of
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS
from foundryplanner.ui.importing.combo import NarrowCombo

_FIRST = (
    *("order", "customer", "item", "alloy", "weight_kg", "net_weight", "quantity", "due_date", "description"),
    *("delivered", "status", "line_weight", "open_kg", "line", "customer_order", "unit_price", "note"),
)


class MappingPanel(QScrollArea):
    picked = Signal(str, int)  # a field and its column, or 0

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.combos: dict[str, QComboBox] = {}
        self._table = ""

    def show_layout(self, layout: Layout | None) -> None:
        table = layout.table.name if layout and layout.table is not SETTINGS else ""
        if table != self._table:
            self._build(table)
        if not layout:
            return
        entries = [(f"{letters(at)}  {layout.described(at)}", at) for at in layout.all_columns]
        for name, combo in self.combos.items():
            combo.clear()
            elsewhere = _("From the headings") if name in layout.fields - layout.columns.keys() else "–"
            combo.addItem(_("Choose…") if name in layout.missing else elsewhere, 0)
            for text, column in entries:
                combo.addItem(text, column)
            combo.setCurrentIndex(max(combo.findData(layout.columns.get(name, 0)), 0))

    def _build(self, table: str) -> None:
        self._table = table
        self.combos = {}
        panel = QWidget()
        form = QFormLayout(panel)
        form.setContentsMargins(0, 0, 6, 0)
        form.setVerticalSpacing(4)
        fields = {name: each for name, each in fields_of(table).items() if name != "own_columns"} if table else {}
        first = _FIRST if "weight_kg" in fields else ()
        for name in dict.fromkeys((*(each for each in first if each in fields), *fields)):
            combo = self.combos[name] = NarrowCombo(14)
            combo.activated.connect(lambda _at, name=name, combo=combo: self.picked.emit(name, combo.currentData()))
            label = QLabel(_(fields[name].label) + (" *" if fields[name].required else ""))
            label.setToolTip(_(fields[name].help))
            label.setBuddy(combo)
            form.addRow(label, combo)
        self.setWidget(panel)
        self.setFixedWidth(panel.sizeHint().width() + self.verticalScrollBar().sizeHint().width())
