"""The form for closing the day. It mirrors the printed sheets, and starts as the heats were planned or ticked off."""

from collections.abc import Collection, Mapping
from itertools import takewhile
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QLineEdit,
    QSpinBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from foundryplanner.i18n import _, long_date, short_date
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.plan import Plan, State
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals, LineKey, in_running_order
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.book.order_lines import balances
from foundryplanner.planning.closing.close_day import moulds_expected, starts_counting_moulds
from foundryplanner.planning.closing.doubts import Doubt, doubts, never_ticked
from foundryplanner.planning.closing.moulding import has_moulding_rules
from foundryplanner.planning.closing.tally import add_up, as_planned, as_ticked, planned_assemblies, planned_shipments
from foundryplanner.planning.dates.outlook import outlook_of_any
from foundryplanner.planning.editing.today import todays_heats
from foundryplanner.ui.common.dialogs import LongForm, allow_ok, ask_form, button_box, choose_to_open, confirm, tell
from foundryplanner.ui.common.rows import EDIT, RIGHT, Index
from foundryplanner.ui.common.theme import WARNING_TINT
from foundryplanner.ui.common.widgets import button, column, combo, label, panel, row, splitter

NAME, DETAIL, PLANNED, DONE, SCRAP = range(5)
_CHECKED = Qt.CheckState.Checked
_UNCHECKED = Qt.CheckState.Unchecked


class CloseForm(LongForm):
    def __init__(self, parent: QWidget, project: Project, shop: Shop) -> None:
        super().__init__(parent)
        self._project = project
        self._shop = shop
        self._plan = project.plan or Plan()
        self._listed_moulds = moulds_expected(shop, project, outlook_of_any(shop, self._plan, project.locks))
        self._planned = as_planned(shop, self._plan)
        self._ticked = as_ticked(shop, self._plan)
        self._lost = {(h.furnace, h.number) for h in todays_heats(shop, self._plan) if h.state is State.LOST}
        self._heat_rows: list[tuple[QTreeWidgetItem, ActualHeat, QLineEdit]] = []
        self._rows: dict[LineKey | str, QTreeWidgetItem] = {}  # shipments, and assemblies by product
        self._told: dict[LineKey | str, int] = {}  # those that were typed; the others follow the stock
        self.setWindowTitle(_("Close the day"))
        self.heats = _tree([_("Heat"), _("Melt log no."), _("Planned"), _("Poured"), _("Scrap")], (DONE, SCRAP))
        self.shipments = _tree([_("Order"), _("Item"), _("Planned"), _("Done")], (DONE,))
        self.moulds = _tree([_("Item"), _("Description"), _("Planned"), _("Made")], (DONE,))
        self.problems = label(wrap=True)
        self.buttons = button_box(self, _("Close the day"))
        self.problems.setProperty("tone", "bad")
        self.keep = QSpinBox(maximum=shop.horizon - 1)
        self.keep.setValue(len([*takewhile(project.locks.days.__contains__, shop.calendar.periods)]))  # as last time
        self.doubts = label(wrap=True)
        self.doubts.setProperty("tone", "warning")
        self._heats_title = label(_("Heats: untick any that did not run"), bold=True)
        self.tick_all = button(_("They all ran"), self._tick_all)
        pours = row(
            self._heats_title,
            None,
            self.tick_all,
            button(_("Add a heat…"), self._add_heat),
            button(_("Add a pour…"), self._add_pour),
        )
        ships = row(label(_("Assembly and shipping") if shop.products else _("Shipping"), bold=True), None)
        ships.addWidget(button(_("Add a shipment…"), self._add_shipment))
        self.from_sheet = button(_("Fill in from the exported sheet…"), self._read_sheet)
        self.moulding = self._moulding_panel()
        beside = splitter("close-side", {self.moulding: 1, panel(ships, self.shipments): 1}, vertical=True)
        self.moulding.setVisible(has_moulding_rules(shop.book))
        self.setLayout(
            column(
                row(label(long_date(shop.calendar.days[0]), bold=True, scale=1.4), None, self.from_sheet),
                splitter("close", {panel(pours, self.heats): 3, beside: 2}),
                self.problems,
                self.doubts,
                row(
                    label(_("Coming days to keep exactly as printed:")),
                    self.keep,
                    None,
                    self.buttons,
                ),
            )
        )
        self.resize(parent.window().size() * 0.9)
        self.heats.itemChanged.connect(self._add_up)
        self.shipments.itemChanged.connect(self._note_typed)
        self.moulds.itemChanged.connect(self._add_up)
        if self._ticked != self._planned and project.entered is None:
            self._heats_title.setText(_("Heats: as ticked off during the day"))
        self._fill(project.entered or self._ticked)

    def accept(self) -> None:
        """Asks first about figures that are hard to believe."""
        lines = [doubt.text for doubt in self._doubts()]
        if not lines or confirm(self, "\n".join([*lines, _("Is that what happened?")]), _("Book it as entered")):
            super().accept()

    def _doubts(self) -> list[Doubt]:
        actuals = self.actuals()
        return [*doubts(self._shop, self._planned, actuals, self._listed_moulds), *never_ticked(self._ticked, actuals)]

    def _tick_all(self) -> None:
        for item, _heat, _log in self._heat_rows:
            item.setCheckState(NAME, _CHECKED)

    def _moulding_panel(self) -> QWidget:
        title = row(label(_("Moulds made"), bold=True), None, button(_("Add moulds…"), self._add_moulds))
        text = _(
            "From now on a heat waits for its moulds to be booked here. Count moulds, under Settings, turns that off."
        )
        earlier = _("These figures include the moulds that should have been ready before today.")
        notes = [label(f"{earlier} {text}", quiet=True, wrap=True)] if starts_counting_moulds(self._project) else []
        return panel(title, self.moulds, *notes)

    def actuals(self) -> Actuals:
        """What the form says now."""
        heats = []
        for item, heat, log in self._heat_rows:
            pours = (
                ActualPour(line.text(NAME), line.data(DONE, EDIT), line.data(SCRAP, EDIT)) for line in _children(item)
            )
            run = item.checkState(NAME) == _CHECKED
            heats.append(ActualHeat(heat.furnace, heat.number, heat.alloy, tuple(pours), run, log.text().strip()))
        assembled = {key: count for key, count in self._told.items() if isinstance(key, str)}
        shipped = {key: count for key, count in self._told.items() if not isinstance(key, str)}
        moulded = {line.text(NAME): line.data(DONE, EDIT) for line in _children(self.moulds.invisibleRootItem())}
        return Actuals(tuple(heats), assembled, shipped, moulded)

    def _fill(self, actuals: Actuals) -> None:
        planned = {(h.furnace, h.number, p.item): p.poured for h in self._planned.heats for p in h.pours}
        self._heat_rows = []
        self._rows = {}
        self._told = {**actuals.shipped, **actuals.assembled}  # type: ignore[dict-item]
        for tree in (self.heats, self.shipments, self.moulds):
            tree.clear()
        for code, moulds in sorted({**self._listed_moulds, **actuals.moulded}.items()):
            self._list_moulds(code, moulds)
        for heat in sorted(in_running_order(actuals.heats, self._planned), key=lambda heat: heat.furnace):
            self._list_heat(heat, planned)
        for product, units in planned_assemblies(self._shop, self._plan).items():
            self._list(product, _("Assembly"), product, units)
        shipments = planned_shipments(self._shop, self._plan)
        for key in sorted({*shipments, *actuals.shipped}):
            self._list(key, key[0], key[2], shipments[key])
        for tree in (self.heats, self.shipments, self.moulds):
            tree.resizeColumnToContents(NAME)
        for tree in (self.heats, self.moulds):
            tree.setColumnWidth(DETAIL, 190)
        self._add_up()

    def _list_heat(self, heat: ActualHeat, planned: Mapping[tuple[str, int, str], int]) -> None:
        name = _("{furnace}, heat {number}").format(furnace=heat.furnace, number=heat.number)
        lost = [State.LOST.label] if (heat.furnace, heat.number) in self._lost else []
        item = QTreeWidgetItem([" · ".join((name, heat.alloy, *lost))])
        log = QLineEdit(heat.melt_log, placeholderText=_("Melt log no."))
        item.setCheckState(NAME, _CHECKED if heat.run else _UNCHECKED)
        item.setFont(NAME, label(bold=True).font())
        for pour in heat.pours:
            item.addChild(self._pour_line(pour, planned.get((heat.furnace, heat.number, pour.item), 0)))
        self.heats.addTopLevelItem(item)
        self.heats.setItemWidget(item, DETAIL, log)
        item.setExpanded(True)
        self._heat_rows.append((item, heat, log))

    def _pour_line(self, pour: ActualPour, planned: int) -> QTreeWidgetItem:
        return _line(pour.item, self._description(pour.item), planned, pour.poured, pour.scrap)

    def _list_moulds(self, code: str, made: int) -> QTreeWidgetItem:
        line = _line(code, self._description(code), self._listed_moulds[code], made)
        self.moulds.addTopLevelItem(line)
        return line

    def _description(self, code: str) -> str:
        return self._shop.items[code].description if code in self._shop.items else ""

    def _list(self, key: LineKey | str, name: str, detail: str, planned: int) -> None:
        self._rows[key] = _line(name, detail, planned, planned)
        self.shipments.addTopLevelItem(self._rows[key])

    def _note_typed(self, item: QTreeWidgetItem) -> None:
        self._told[next(key for key, each in self._rows.items() if each is item)] = item.data(DONE, EDIT)
        self._add_up()

    def _add_up(self) -> None:
        tally = add_up(self._shop, self._plan, self.actuals(), self._project.taken_off)
        for tree in (self.heats, self.shipments, self.moulds):
            tree.blockSignals(True)
        for line in _children(self.moulds.invisibleRootItem()):
            _tint(line, DONE, line.data(DONE, EDIT) != line.data(PLANNED, EDIT))
        for key, item in self._rows.items():
            done = tally.assembled.get(key, 0) if isinstance(key, str) else tally.shipped.get(key, 0)
            item.setData(DONE, EDIT, self._told.get(key, done))
            _tint(item, DONE, item.data(DONE, EDIT) != item.data(PLANNED, EDIT))
        for item, _heat, _log in self._heat_rows:
            for line in _children(item):
                line.setDisabled(item.checkState(NAME) != _CHECKED)
                _tint(line, DONE, line.data(DONE, EDIT) != line.data(PLANNED, EDIT))
                _tint(line, SCRAP, bool(line.data(SCRAP, EDIT)))
        for tree in (self.heats, self.shipments, self.moulds):
            tree.blockSignals(False)
        doubtful = [doubt.text for doubt in self._doubts()]
        self.doubts.setText("\n".join(doubtful[:4]))
        self.doubts.setVisible(bool(doubtful))
        self.tick_all.setVisible(not all(heat.run for heat in self.actuals().heats))
        shown = tally.problems[:4]
        more = len(tally.problems) - len(shown)
        rest = [_("And {count} more.").format(count=more)] * (more > 0)
        self.problems.setText("\n".join([*map(str, shown), *rest]))
        self.problems.setVisible(bool(shown))
        allow_ok(self.buttons, not shown)

    def _add_heat(self) -> None:
        furnace = combo(self._shop.furnaces)
        alloy = combo(self._shop.alloys)
        if (
            furnace.count()
            and alloy.count()
            and ask_form(self, _("Add a heat"), {_("Furnace"): furnace, _("Alloy"): alloy})
        ):
            last = max(
                (heat.number for _item, heat, _log in self._heat_rows if heat.furnace == furnace.currentText()),
                default=0,
            )
            self._list_heat(ActualHeat(furnace.currentText(), last + 1, alloy.currentText(), ()), {})
            self.heats.setCurrentItem(self._heat_rows[-1][0])
            self._add_pour()

    def _add_pour(self) -> None:
        current = self.heats.currentItem()
        found = next((each for each in self._heat_rows if current and each[0] in (current, current.parent())), None)
        if found is None:
            tell(self, _("Select the heat first."))
            return
        field = combo(code for code, item in self._shop.items.items() if item.alloy == found[1].alloy)
        if field.count() and ask_form(self, _("Add a pour…"), {_("Item"): field}):
            found[0].addChild(line := self._pour_line(ActualPour(field.currentText(), 1), 0))
            found[0].setExpanded(True)
            self.heats.setCurrentItem(line, DONE)
            self._add_up()

    def _add_moulds(self) -> None:
        field = combo(sorted(self._shop.items.keys() - self.actuals().moulded.keys()))
        if field.count() and ask_form(self, _("Add moulds…"), {_("Item"): field}):
            self.moulds.setCurrentItem(self._list_moulds(field.currentText(), 1), DONE)
            self._add_up()

    def _add_shipment(self) -> None:
        keys = sorted(set(balances((*self._shop.book.orders, *self._project.taken_off))) - set(self._rows))
        field = combo(f"{order} · {item} · {short_date(due)}" for order, due, item in keys)
        if keys and ask_form(self, _("Add a shipment…"), {_("Order"): field}):
            key = keys[field.currentIndex()]
            self._list(key, key[0], key[2], 0)
            self.shipments.setCurrentItem(self._rows[key], DONE)

    def _read_sheet(self) -> None:
        from foundryplanner.exchange.actuals_sheet import read_actuals  # Excel takes a while to load

        if path := choose_to_open(self, self.from_sheet.text(), f"{_('Excel workbook')} (*.xlsx)"):
            try:
                self._fill(read_actuals(path, self._shop.calendar.days_in(0), self._planned))
            except InputError as error:
                tell(self, str(error))


class _Counts(QStyledItemDelegate):
    def __init__(self, columns: Collection[int], parent: QWidget) -> None:
        super().__init__(parent)
        self._columns = columns

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(12, 7)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> Any:
        return QSpinBox(parent, maximum=10**9) if index.column() in self._columns else None


def _tree(headers: list[str], editable: Collection[int]) -> QTreeWidget:
    tree = QTreeWidget()
    tree.setAlternatingRowColors(True)
    tree.setRootIsDecorated(False)
    tree.setItemsExpandable(False)
    tree.setHeaderLabels(headers)
    tree.setItemDelegate(_Counts(editable, tree))
    tree.setEditTriggers(QTreeWidget.EditTrigger.AllEditTriggers)
    tree.setSelectionBehavior(QTreeWidget.SelectionBehavior.SelectItems)
    for position in range(PLANNED, len(headers)):
        tree.setColumnWidth(position, 80)
        tree.headerItem().setTextAlignment(position, RIGHT)
    return tree


def _line(*values: str | int) -> QTreeWidgetItem:
    item = QTreeWidgetItem()
    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
    for position, value in enumerate(values):
        item.setData(position, EDIT, value)
        if isinstance(value, int):
            item.setTextAlignment(position, RIGHT)
    return item


def _children(item: QTreeWidgetItem) -> list[QTreeWidgetItem]:
    return [child for index in range(item.childCount()) if (child := item.child(index))]


def _tint(item: QTreeWidgetItem, position: int, differs: bool) -> None:
    item.setData(position, Qt.ItemDataRole.BackgroundRole, WARNING_TINT if differs else None)
