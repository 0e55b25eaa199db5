"""The form for promising a date: the new order's lines, the dates on offer, and the plan behind each."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QDialog,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from foundryplanner.i18n import _, long_date, number, percent, short_date
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item
from foundryplanner.planning.dates.chance import SAFE
from foundryplanner.planning.dates.promise import Enquiry, Offer, Quote, new_item, promise, unused_order_number
from foundryplanner.planning.explain.comparing import slips_in_words
from foundryplanner.planning.views.timeline import Timeline
from foundryplanner.ui.board.gantt import Gantt
from foundryplanner.ui.common.dialogs import allow_ok, button_box, wait_for
from foundryplanner.ui.common.moves import MovesView
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.rows_model import chance_cell
from foundryplanner.ui.common.widgets import DateField, button, column, label, panel, row, scrolling, splitter

_WEIGHT = TABLES["Items"].columns["weight_kg"]
_USUAL_DAYS = 15  # from today to the date that the field for the customer's wish starts at
_SUGGESTED = "suggested"  # a property of the field for finishing days


@dataclass(frozen=True)
class LineFields:
    item: QLineEdit
    quantity: QSpinBox
    alloy: QComboBox  # these three are for an item that the book does not have
    weight: QLineEdit
    finishing: QSpinBox


class PromiseForm(QDialog):
    def __init__(self, parent: QWidget, project: Project, shop: Shop) -> None:
        super().__init__(parent)
        self._project = project
        self._shop = shop
        self._offers = list[Offer]()
        self.setWindowTitle(_("Promise a date"))
        self.order = QLineEdit(unused_order_number(project.book))
        self.customer = QLineEdit()
        self.customer.setCompleter(self._completer(sorted({line.customer for line in project.book.orders})))
        form = QFormLayout()
        self._grid = QGridLayout()
        self.lines = list[LineFields]()
        form.addRow(_("Order"), self.order)
        form.addRow(_("Customer"), self.customer)
        today = shop.calendar.days[0]
        self.has_wanted = QCheckBox(_("Wanted by"))
        self.wanted = DateField(shop.calendar.after(today, _USUAL_DAYS), earliest=today)
        self.wanted.dateChanged.connect(lambda: self.has_wanted.setChecked(True))
        form.addRow(self.has_wanted, self.wanted)
        for position, caption in enumerate((_("Item"), _("Quantity"), _("Alloy"), _("kg each"), _("Finishing days"))):
            self._grid.addWidget(label(caption, quiet=True), 0, position)
        self._grid.setColumnStretch(0, 1)
        self.look = button(_("Find the date"), self._find)
        self.answer = label(bold=True, scale=1.3, wrap=True)
        self.advice = label(wrap=True)
        self.dates = RowsView(
            [_("Date"), _("Chance"), "", _("Effect on other orders")], _("Enter the order, then press Find the date.")
        )
        self.moves = MovesView()
        self.gantt = Gantt()
        self.buttons = button_box(self, _("Add the order with this date"))
        self.gantt.placeholder = _("The plan behind the date appears here.")
        lines = scrolling(panel(self._grid, None, margin=4))
        asking = panel(form, lines, row(button(_("Add a line"), self._add_line), None, self.look))
        answering = panel(self.answer, self.advice, splitter("offers", {self.dates: 2, self.moves: 3}, vertical=True))
        top = splitter("enquiry", {asking: 1, answering: 1})
        self.setLayout(column(splitter("promise", {top: 3, self.gantt: 2}, vertical=True), self.buttons))
        self.resize(parent.window().size() * 0.9)
        self.look.setDefault(True)
        self.dates.picked.connect(self._show_offer)
        for signal in (self.order.textChanged, self.customer.textChanged, self.has_wanted.toggled):
            signal.connect(self._forget)
        self.wanted.dateChanged.connect(self._forget)
        self._add_line()
        self._forget()

    def _completer(self, words: list[str]) -> QCompleter:
        completer = QCompleter(words, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        return completer

    def _add_line(self) -> None:
        line = LineFields(
            QLineEdit(), QSpinBox(minimum=1, maximum=10**9), QComboBox(), QLineEdit(), QSpinBox(maximum=260)
        )
        line.item.setCompleter(self._completer([*self._shop.items, *self._shop.products]))
        line.alloy.addItems(list(self._shop.alloys))
        line.weight.setMaximumWidth(80)
        self.lines.append(line)
        for position, field in enumerate((line.item, line.quantity, line.alloy, line.weight, line.finishing)):
            self._grid.addWidget(field, len(self.lines), position)
        line.item.textChanged.connect(lambda: self._describe(line))
        for signal in (
            line.quantity.valueChanged,
            line.finishing.valueChanged,
            line.alloy.activated,
            line.weight.textEdited,
        ):
            signal.connect(self._forget)
        for signal in (line.alloy.currentIndexChanged, line.weight.textEdited):
            signal.connect(lambda: self._suggest_finishing(line))
        self._describe(line)
        line.item.setFocus()

    def _is_new(self, code: str) -> bool:
        return bool(code) and code not in self._shop.items and code not in self._shop.products

    def _describe(self, line: LineFields) -> None:
        code = line.item.text().strip()
        for field in (line.alloy, line.weight, line.finishing):
            field.setEnabled(self._is_new(code))
        item = self._shop.items.get(code)
        line.alloy.setCurrentIndex(line.alloy.findText(item.alloy) if item else -1)
        line.weight.setText(number(item.weight_kg) if item else "")
        line.finishing.setValue(item.finishing_days if item else 0)
        self._suggest_finishing(line)
        self._forget()

    def _new_item(self, line: LineFields) -> Item:
        """A weight that is no number is kept, for the search to refuse."""
        kg = parse_cell(_WEIGHT, line.weight.text())
        weight = kg if isinstance(kg, int | float) else 0.0
        return replace(
            new_item(self._shop.book, line.item.text().strip(), line.alloy.currentText(), weight), weight_kg=kg
        )

    def _suggest_finishing(self, line: LineFields) -> None:
        """The part defaults' days, unless the planner has put in others."""
        if self._is_new(line.item.text().strip()) and line.finishing.value() in (
            0,
            line.finishing.property(_SUGGESTED),
        ):
            days = self._new_item(line).finishing_days
            line.finishing.setValue(days)
            line.finishing.setProperty(_SUGGESTED, days)

    def enquiry(self) -> Enquiry:
        quantities = Counter[str]()
        new_items = {}
        for line in self.lines:
            if code := line.item.text().strip():
                quantities[code] += line.quantity.value()
            if self._is_new(code):
                new_items[code] = replace(self._new_item(line), finishing_days=line.finishing.value())
        names = self.order.text().strip(), self.customer.text().strip()
        wanted = self.wanted.day if self.has_wanted.isChecked() else None
        return Enquiry(quantities, *names, tuple(new_items.values()), wanted)

    @property
    def offer(self) -> Offer | None:
        return None if self.dates.key is None else self._offers[self.dates.key]

    def _forget(self) -> None:
        self._offers = []
        self.dates.show_rows([])
        self.answer.setText("")
        self.advice.setText("")
        self._show_offer()

    def _find(self) -> None:
        enquiry = self.enquiry()
        project = self._project
        self._forget()
        try:
            if not enquiry.lines:
                raise InputError(_("Enter at least one item."))
            text = _("Looking for the earliest date…")
            if quote := wait_for(self, text, lambda stop, _r: promise(project, enquiry, stop=stop), True):
                self._show_quote(quote, enquiry.wanted)
        except InputError as error:
            self.answer.setText(str(error))

    def _show_quote(self, quote: Quote, wanted: dt.date | None) -> None:
        """The customer's date is chosen if it is safe and harms nobody, and otherwise the safe date."""
        first = quote.offers[0]
        named = {_("wanted"): quote.wanted, _("safe"): quote.safe, _("earliest"): first}
        by_date = {offer.date: offer for offer in (*quote.offers, quote.wanted, quote.safe) if offer}
        self._offers = [by_date[date] for date in sorted(by_date, reverse=True)]
        rows = []
        for index, offer in enumerate(self._offers):
            names = ", ".join(name for name, each in named.items() if each and each.date == offer.date)
            rows.append(Row(index, (offer.date, chance_cell(offer.chance), names, _effect(offer))))
        self.dates.show_rows(rows, refit=True)
        best = quote.safe or first
        if quote.wanted and quote.wanted.chance >= SAFE and not quote.wanted.displaced:
            best = quote.wanted
        text = _("Every date delays another order. The least harm is done by {day}.")
        self.answer.setText((text if best.displaced else _("You can promise {day}.")).format(day=long_date(best.date)))
        self.advice.setText(" ".join(_advice(quote, best, wanted)))
        self.dates.pick([offer.date for offer in self._offers].index(best.date))

    def _show_offer(self) -> None:
        offer = self.offer
        allow_ok(self.buttons, offer is not None)
        self.moves.setVisible(bool(offer and offer.displaced))
        if offer is None:
            self.gantt.show_timeline(None)
            return
        ahead = offer.outlook
        self.moves.show_moves(ahead.shop, offer.displaced)
        late = {key for key in ahead.dates if ahead.is_late(key)}
        shares = ahead.pegging.shares
        self.gantt.show_timeline(Timeline(ahead.shop, ahead.evaluation, shares, self._project.locks, late))
        self.gantt.select(None)
        self.gantt.highlight(offer.key)


def _advice(quote: Quote, best: Offer, wanted: dt.date | None) -> Iterator[str]:
    """How likely the date in the answer is, and how likely the customer's."""
    yield _("The chance of keeping it is {chance}.").format(chance=chance_cell(best.chance).text)
    if quote.cut_short:
        yield _("The search was cut short, so there may well be an earlier date.")
    if quote.safe is None:
        yield _("No date is {chance} safe.").format(chance=percent(SAFE))
    if wanted is None or wanted == best.date:
        return
    if quote.wanted is None:
        yield _("No plan was found that keeps the customer's date, {day}.").format(day=short_date(wanted))
        return
    text = _("The customer's date, {day}, has a chance of {chance}.")
    yield text.format(day=short_date(wanted), chance=chance_cell(quote.wanted.chance).text)
    if quote.wanted.displaced:
        yield slips_in_words(quote.wanted.displaced)


def _effect(offer: Offer) -> str:
    return slips_in_words(offer.displaced) if offer.displaced else _("No other order is later.")
