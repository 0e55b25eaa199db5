"""The forms for scrap, for a lot's ready date and for a stock count."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog, QFormLayout, QLineEdit, QSpinBox, QWidget

from foundryplanner.i18n import _, number
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import CUSTOMER, SCRAP_REASONS
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.closing.booking import IN_THE_SHOP, book_count, book_ready_date, book_scrap, in_stock
from foundryplanner.planning.closing.whereabouts import Lot, Stage
from foundryplanner.ui.closing.lots_view import LotsView
from foundryplanner.ui.common.dialogs import allow_ok, button_box
from foundryplanner.ui.common.widgets import DateField, combo, label

_MOST_PIECES = 10**9


class BookingForm(QDialog):
    """Starts with the item. `booked` gives a project as the form leaves it."""

    def __init__(self, parent: QWidget, title: str, shop: Shop, codes: Iterable[str]) -> None:
        super().__init__(parent)
        self._shop = shop
        self.setWindowTitle(title)
        self.item = combo(sorted(codes))
        self.item.setEditable(True)
        self.item.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if completer := self.item.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.pieces = QSpinBox(maximum=_MOST_PIECES)
        self.buttons = button_box(self, _("Book it"))
        self.fields = QFormLayout(self)
        self.fields.addRow(_("Item"), self.item)

    def booked(self, project: Project) -> Project:
        raise NotImplementedError


class _LotForm(BookingForm):
    """Has the item's lots to choose from, and no more pieces than the chosen one holds."""

    def __init__(self, parent: QWidget, title: str, shop: Shop, lots: Sequence[Lot]) -> None:
        super().__init__(parent, title, shop, {lot.source.item for lot in lots})
        self._all = lots
        self.lots = LotsView(_("No such pieces have been poured."))
        self.fields.addRow(self.lots)
        self.fields.addRow(_("Pieces"), self.pieces)
        self.pieces.setMinimum(1)
        self.item.currentTextChanged.connect(self._list)
        self.lots.picked.connect(self._follow)
        self.resize(980, 440)

    def start_at(self, code: str, lot: Lot | None) -> None:
        """Chooses the item, and the lot if it is among the item's."""
        if code:
            self.item.setCurrentText(code)
        self._list()
        if lot in self._all:
            self.lots.pick(lot)
            self.pieces.setFocus()

    def _list(self) -> None:
        self.lots.show_lots(lot for lot in self._all if lot.source.item == self.item.currentText())
        self.lots.selectRow(0)
        self._follow(self.lots.key)

    def _follow(self, lot: Lot | None) -> None:
        allow_ok(self.buttons, lot is not None)
        if lot:
            self.pieces.setMaximum(lot.source.quantity)
            self._suggest(lot)

    def _suggest(self, lot: Lot) -> None:
        raise NotImplementedError


class ScrapForm(_LotForm):
    """For pieces in finishing, in stock or with the customer."""

    def __init__(self, parent: QWidget, shop: Shop, lots: Sequence[Lot]) -> None:
        poured = [lot for lot in lots if lot.stage in (*IN_THE_SHOP, Stage.SHIPPED)]
        super().__init__(parent, _("Book scrap"), shop, poured)
        self.reason = combo(map(_, SCRAP_REASONS))
        self.note = QLineEdit(placeholderText=_("The defect, such as shrinkage"))
        self.due = DateField(shop.calendar.days[0])
        self.fields.addRow(_("Found"), self.reason)
        self.fields.addRow(_("Note"), self.note)
        self.fields.addRow(_("Replacement due"), self.due)
        self.fields.addRow(self.buttons)

    def booked(self, project: Project) -> Project:
        reason = SCRAP_REASONS[self.reason.currentIndex()]
        note = self.note.text().strip()
        return book_scrap(project, self.lots.key, self.pieces.value(), reason, note, self.due.day)

    def _suggest(self, lot: Lot) -> None:
        shipped = lot.stage is Stage.SHIPPED
        usual = SCRAP_REASONS.index(CUSTOMER) if shipped else IN_THE_SHOP.index(lot.stage)
        self.reason.setCurrentIndex(usual)
        self.fields.setRowVisible(self.due, shipped)
        if item := self._shop.items.get(lot.source.item):
            calendar = self._shop.calendar
            self.due.show_day(calendar.after(calendar.days[0], item.moulding_days + item.finishing_days))


class ReadyForm(_LotForm):
    """For pieces in finishing, and for those that a close has put into stock too soon."""

    def __init__(self, parent: QWidget, shop: Shop, lots: Sequence[Lot]) -> None:
        castings = [lot for lot in lots if lot.stage in IN_THE_SHOP and lot.source.item in shop.items]
        super().__init__(parent, _("Ready early or late"), shop, castings)
        self.ready = DateField(shop.calendar.days[0], earliest=shop.calendar.days[0])
        self.fields.addRow(_("Ready date"), self.ready)
        self.fields.addRow(self.buttons)

    def booked(self, project: Project) -> Project:
        return book_ready_date(project, self.lots.key, self.pieces.value(), self.ready.day)

    def _suggest(self, lot: Lot) -> None:
        calendar = self._shop.calendar
        self.pieces.setValue(lot.source.quantity)
        self.ready.show_day(lot.date or calendar.after(calendar.days[0]))


class CountForm(BookingForm):
    """For the finished pieces of an item or product."""

    def __init__(self, parent: QWidget, shop: Shop, code: str) -> None:
        super().__init__(parent, _("Correct a stock count"), shop, (*shop.items, *shop.products))
        self.on_the_books = label()
        self.note = QLineEdit()
        self.fields.addRow(_("In stock"), self.on_the_books)
        self.fields.addRow(_("Counted"), self.pieces)
        self.fields.addRow(_("Note"), self.note)
        self.fields.addRow(self.buttons)
        self.setMinimumWidth(400)
        if code:
            self.item.setCurrentText(code)
        self.item.currentTextChanged.connect(self._follow)
        self._follow()

    def booked(self, project: Project) -> Project:
        return book_count(project, self.item.currentText(), self.pieces.value(), self.note.text().strip())

    def _follow(self) -> None:
        code = self.item.currentText()
        known = code in self._shop.items or code in self._shop.products
        allow_ok(self.buttons, known)
        self.pieces.setValue(in_stock(self._shop.book, code) if known else 0)
        self.on_the_books.setText(number(self.pieces.value()) if known else "")
