"""Adds a heat, or changes its day, furnace, alloy and pours."""

import math
from collections import Counter

from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QTableWidget, QTableWidgetItem, QWidget

from foundryplanner.i18n import _, day_name, number
from foundryplanner.model.plan import Heat, Pour
from foundryplanner.planning.editing.edits import Trial
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.planning.views.timeline import Place
from foundryplanner.ui.board.steering import Change, Steering
from foundryplanner.ui.common.dialogs import allow_ok, button_box
from foundryplanner.ui.common.widgets import combo, label


class HeatDialog(QDialog):
    def __init__(self, parent: QWidget, analysis: Analysis, steering: Steering, old: Heat | None, place: Place) -> None:
        super().__init__(parent)
        editor = analysis.editor
        assert editor
        self._editor = editor
        self._steering = steering
        self._old = old
        self._place = place
        self._unplanned: Counter[str] = Counter()
        for share in analysis.unplanned:
            self._unplanned[share.item] += share.quantity
        shop = editor.shop
        self.setWindowTitle(_("Change the heat") if old else _("Add a heat"))
        self.day = combo(map(day_name, shop.calendar.periods), shop.calendar.period_of[place.date])
        self.furnace = combo(shop.furnaces, list(shop.furnaces).index(place.furnace))
        self.alloy = combo(shop.alloys)
        urgent = min(analysis.unplanned, key=lambda share: share.delivery.due if share.delivery else 0, default=None)
        self.alloy.setCurrentText(old.alloy if old else shop.items[urgent.item].alloy if urgent else "")
        self.table = QTableWidget(0, 5)
        self.pieces = dict[str, QSpinBox]()
        self.table.setHorizontalHeaderLabels([_("Item"), _("Description"), _("kg each"), _("Unplanned"), _("Pieces")])
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self._load = label(bold=True)
        self.verdict = label(wrap=True)
        self.buttons = button_box(self, _("OK"))
        form = QFormLayout(self)
        for caption, field in ((_("Day"), self.day), (_("Furnace"), self.furnace), (_("Alloy"), self.alloy)):
            form.addRow(caption, field)
        for widget in (self.table, self._load, self.verdict, self.buttons):
            form.addRow(widget)
        self.alloy.currentIndexChanged.connect(self._list_items)
        for box in (self.day, self.furnace):
            box.currentIndexChanged.connect(self._judge)
        steering.judged.connect(self._show_verdict)
        self.resize(620, 520)
        self._list_items()

    def heat(self) -> Heat:
        """As the fields have it. On another day or furnace it goes last."""
        date = self._editor.shop.calendar.periods[self.day.currentIndex()]
        furnace = self.furnace.currentText()
        minute = self._place.minute if (date, furnace) == (self._place.date, self._place.furnace) else math.inf
        pours = tuple(Pour(item, field.value()) for item, field in self.pieces.items() if field.value())
        return Heat(date, furnace, minute, self.alloy.currentText(), pours)

    def change(self) -> Change:
        old = self._old
        new = self.heat()
        return lambda editor: editor.change(old, new)

    def _list_items(self) -> None:
        shop = self._editor.shop
        alloy = self.alloy.currentText()
        old = self._old
        pours = (
            old.pours
            if old and old.alloy == alloy
            else self._editor.suggested_pours(alloy, self.furnace.currentText(), self.day.currentIndex())
        )
        poured = {pour.item: pour.quantity for pour in pours}
        items = [shop.items[c] for c in dict.fromkeys((*poured, *self._unplanned)) if c in shop.items]
        items = [item for item in items if item.alloy == alloy]
        self.table.setRowCount(0)
        self.table.setRowCount(len(items))
        self.pieces = {}
        for row, item in enumerate(items):
            texts = item.item, item.description, number(item.weight_kg), number(self._unplanned[item.item])
            for column, text in enumerate(texts):
                self.table.setItem(row, column, QTableWidgetItem(text))
            field = self.pieces[item.item] = QSpinBox(maximum=10**9, singleStep=item.cavities)
            field.setValue(int(poured.get(item.item, 0)))
            field.valueChanged.connect(self._judge)
            self.table.setCellWidget(row, len(texts), field)
        self.table.resizeColumnsToContents()
        self._judge()

    def _judge(self) -> None:
        shop = self._editor.shop
        heat = self.heat()
        kg = sum(shop.weight(p.item) * p.quantity for p in heat.pours)
        capacity = shop.furnaces[heat.furnace].capacity_kg
        self._load.setText(_("{kg} of {capacity} kg").format(kg=number(kg, 1), capacity=number(capacity)))
        allow_ok(self.buttons, False)
        self._steering.attempt(self.change())

    def _show_verdict(self, trial: Trial) -> None:
        self.verdict.setText(str(trial))
        allow_ok(self.buttons, trial.is_possible)
