"""The editors for every table, and the list of problems that leads to their cells."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QStackedWidget,
    QStyle,
    QWidget,
)

from foundryplanner.i18n import N_, _, ngettext, number
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.problems import Problem
from foundryplanner.planning.book.codes import dependants
from foundryplanner.planning.book.usage import uses_column, uses_table
from foundryplanner.planning.book.usual_parts import with_part_defaults
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.charge.suggestions import suggest_changeovers
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import Button, ask, confirm
from foundryplanner.ui.common.pinned import PinnedColumn
from foundryplanner.ui.common.rows import EDIT
from foundryplanner.ui.common.widgets import button, column, label, menu_button, row, search_box, tool_button
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.tables.calendar_page import CalendarPage
from foundryplanner.ui.tables.element_grid import ElementGrid
from foundryplanner.ui.tables.element_models import CompositionsModel, SpecificationsModel
from foundryplanner.ui.tables.grid import SheetGrid
from foundryplanner.ui.tables.items_model import ItemsModel
from foundryplanner.ui.tables.matrix_model import MatrixModel
from foundryplanner.ui.tables.table_list import TableList
from foundryplanner.ui.tables.table_sheet import TableSheet

_MOST_PROBLEMS = 300
_HINTS = {
    "Changeovers": N_(
        "Type what it costs to melt the column's alloy after the row's, or x to forbid it. Grey applies until you do."
    ),
    "Compositions": N_("Type each element's percentage, or paste a grid with its headers from Excel."),
    "Specifications": N_("Type 18-21, 0.08 max or 2 min, in percent. An aim and a recovery follow: 18-21 aim 19 (95)."),
}


class TablesPage(Page):
    """Specialist tables and columns stay hidden until the book uses them or the planner asks for them."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._sheets = [(ItemsModel if name == "Items" else TableSheet)(document, TABLES[name]) for name in TABLES]
        self._listed: list[Problem] = []
        self._columns_in_use: set[int] = set()  # of the table on show; none leaves while that is being edited
        self.names = TableList()
        self.more = QCheckBox(_("More tables and columns"))
        self.more.setToolTip(_("Moulds, flasks, patterns, holds, defaults for new items and the charge"))
        self.problems = QListWidget()
        self.problems.setMaximumHeight(92)
        self.problems.setUniformItemSizes(True)
        self.grid = SheetGrid()
        self.grid.placeholder = _("No rows. Add one, or paste a block from Excel.")
        self.pinned = PinnedColumn(self.grid)
        self.matrix = SheetGrid()
        self.matrix.setModel(changeovers := MatrixModel(document))
        self.furnace = QComboBox()
        self.furnace.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.furnace.currentIndexChanged.connect(lambda: changeovers.show_furnace(self.furnace.currentData() or ""))
        self.calendar = CalendarPage(document)
        self.compositions = ElementGrid(CompositionsModel(document))
        self.specifications = ElementGrid(SpecificationsModel(document))
        self._special: dict[str, QWidget] = {
            "Changeovers": self.matrix,
            "Calendar": self.calendar,
            "Compositions": self.compositions,
            "Specifications": self.specifications,
        }
        self._views = QStackedWidget()
        for view in (self.grid, *self._special.values()):
            self._views.addWidget(view)
        self._help = label(quiet=True, wrap=True)
        self.search = search_box(_("Search"), lambda text: self.sheet.search(text))
        self.as_list = QCheckBox(_("Show as a list"))
        self.apply_defaults = button(_("Apply to the items"), self._apply_defaults)
        self.suggest = button(_("Suggest from the chemistry…"), partial(suggest_changeovers, self, document))
        self.add_element = button(_("Add an element…"), self._add_element)
        self._add_commands()
        extras = self.furnace, self.as_list, self.apply_defaults, self.suggest, self.add_element
        top = row(self._help, *extras, self.search, *self._buttons)
        top.setStretch(0, 1)
        editing = column(top, self._views, self.problems)
        editing.setStretchFactor(self._views, 1)
        self.setLayout(row(column(self.names, self.more), editing))
        self.names.chosen.connect(self._show_table)
        self.as_list.toggled.connect(self._show_table)
        self.more.toggled.connect(self._hide_unused)
        self.grid.horizontalHeader().setSortIndicatorShown(True)
        self.grid.horizontalHeader().setSortIndicatorClearable(True)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(lambda at, order: self.sheet.sort(at, order))
        for sheet in self._sheets:
            sheet.modelReset.connect(self._hide_unused, Qt.ConnectionType.QueuedConnection)
        self.problems.itemClicked.connect(self._go_to)
        self.problems.itemActivated.connect(self._go_to)
        document.opened.connect(self._show_table)
        self.show_table("Orders")

    def _add_commands(self) -> None:
        self.fill = action(self.grid, _("Fill down"), partial(_fill_down, self.grid), "Ctrl+D")
        for grid in (self.matrix, self.compositions, self.specifications):
            action(grid, _("Fill down"), partial(_fill_down, grid), "Ctrl+D")
        self.add = action(self.grid, _("Add row"), self._add_row, "Ins")
        self.duplicate = action(self.grid, _("Duplicate rows"), self._duplicate_rows, "Ctrl+Shift+D")
        self.delete = action(self.grid, _("Delete rows"), self._delete_rows, "Ctrl+Del")
        self.filter = action(self.grid, _("Filter by this value"), self._filter_rows, "Ctrl+L")
        self.unfilter = action(self.grid, _("Show all rows"), self._show_all, "Ctrl+Shift+L")
        action(self, _("Search"), self.search.setFocus, "Ctrl+F")
        menu = QMenu(self)
        menu.addActions([self.duplicate, self.delete, self.fill, self.filter, self.unfilter])
        self._buttons = [tool_button(self.add), menu_button(_("Rows"), menu)]

    @property
    def sheet(self) -> TableSheet:
        """The model of the table on show."""
        return self._sheets[list(TABLES).index(self.names.current)]

    def show_table(self, name: str) -> None:
        """By its stored name. A hidden table comes into sight."""
        self.names.show_table(name)

    def _show_table(self) -> None:
        table = self.sheet.table
        special = self._special.get(table.name)
        view = special if special and not self.as_list.isChecked() else self.grid
        self._show_columns(None)
        self.grid.setModel(self.sheet)
        self.grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.sheet.sort(-1)
        self._show_all()
        self.grid.fit_columns()
        if table is SETTINGS:
            self.grid.setColumnWidth(0, 320)
        self._columns_in_use = set()
        self._hide_unused()
        self._views.setCurrentWidget(view)
        self.as_list.setVisible(special is not None)
        self.apply_defaults.setVisible(table.name == "Part defaults")
        self.add_element.setVisible(isinstance(view, ElementGrid))
        self._help.setText(_(table.help if view is self.grid else _HINTS.get(table.name, table.help)))
        has_rows = view is self.grid and table is not SETTINGS
        for widget in (self.search, *self._buttons):
            widget.setVisible(has_rows)
        for command in (self.fill, self.add, self.duplicate, self.delete, self.filter):
            command.setEnabled(has_rows)

    def _hide_unused(self) -> None:
        """Only the last columns are hidden, so that a pasted block never skips one. Settings go one by one."""
        book = self.document.project.book
        sheet = self.sheet
        everything = self.more.isChecked()
        self.suggest.setVisible(sheet.table.name == "Changeovers" and bool(book.specifications))
        self._offer_furnaces(book)
        used = {name for name, table in TABLES.items() if uses_table(book, table)}
        self.names.offer(TABLES if everything else {*used, sheet.table.name})
        in_use = self._columns_in_use
        for position, each in enumerate(sheet.columns):
            if position not in in_use and uses_column(book, sheet.table, each):
                in_use.update([position] if sheet.table is SETTINGS else range(position + 1))
        self._show_columns(None if everything else in_use)

    def _offer_furnaces(self, book: Book) -> None:
        names = ["", *dict.fromkeys(each.furnace for each in book.furnaces if each.furnace)]
        if names != [self.furnace.itemData(index) for index in range(self.furnace.count())]:
            self.furnace.clear()
            for name in names:
                self.furnace.addItem(name or _("All furnaces"), name)
        wanted = (self.more.isChecked() and len(names) > 2) or any(rule.furnace for rule in book.changeovers)
        if not wanted:
            self.furnace.setCurrentIndex(0)
        self.furnace.setVisible(wanted and self.sheet.table.name == "Changeovers" and not self.as_list.isChecked())

    def _show_columns(self, shown: set[int] | None) -> None:
        """None shows all. Settings is turned on its side, so its columns are the grid's rows."""
        turned = self.grid.model() is self._sheets[0]
        header = self.grid.verticalHeader() if turned else self.grid.horizontalHeader()
        for position in range(header.count()):
            header.setSectionHidden(position, shown is not None and position not in shown)

    def _add_element(self) -> None:
        if isinstance(view := self._views.currentWidget(), ElementGrid):
            view.add_element()

    def _apply_defaults(self) -> None:
        project = self.document.project
        book = with_part_defaults(project.book, overwrite=False)
        replaced = with_part_defaults(project.book, overwrite=True)
        if own := sum(one != other for one, other in zip(book.items, replaced.items, strict=True)):
            text = ngettext("{count} item has values of its own.", "{count} items have values of their own.", own)
            words = {Button.No: _("Keep them"), Button.Yes: _("Replace them")}
            answer = ask(self, text.format(count=number(own)), Button.No | Button.Yes | Button.Cancel, words)
            if answer == Button.Cancel:
                return
            book = replaced if answer == Button.Yes else book
        changed = sum(new != old for new, old in zip(book.items, project.book.items, strict=True))
        if changed:
            self.document.edit(_("Apply the part defaults"), replace(project, book=book))
            self.show_table("Items")
        text = ngettext("{count} item was changed.", "{count} items were changed.", changed)
        self._help.setText(text.format(count=number(changed)))

    def _filter_rows(self) -> None:
        if (index := self.grid.currentIndex()).isValid():
            self.sheet.filter_by(index)
            self.unfilter.setEnabled(True)

    def _show_all(self) -> None:
        self.search.clear()
        self.sheet.search("")
        self.sheet.filter_by(None)
        self.unfilter.setEnabled(False)

    def _selected_rows(self) -> set[int]:
        return {row for row, _column in self.grid.selected_cells()}

    def _add_row(self) -> None:
        self.sheet.add_row()
        self._go_to_last_row()

    def _duplicate_rows(self) -> None:
        if rows := self._selected_rows():
            self.sheet.duplicate_rows(rows)
            self._go_to_last_row()

    def _go_to_last_row(self) -> None:
        self.grid.setCurrentIndex(self.sheet.index(self.sheet.rowCount() - 1, 0))
        self.grid.setFocus()

    def _delete_rows(self) -> None:
        sheet = self.sheet
        position = self.grid.currentIndex()
        rows = {sheet.order[row] for row in self._selected_rows()}
        if using := dependants(self.document.project.book, sheet.table, rows):
            listing = "\n".join(f"{_(TABLES[name].label)}: {number(count)}" for name, count in using.items())
            text = _("Rows of other tables depend on these, and will be deleted or changed with them:")
            if not confirm(self, f"{text}\n\n{listing}", _("Delete them all")):
                return
        if rows:
            sheet.delete_rows(rows)
            self.grid.setCurrentIndex(sheet.index(min(position.row(), sheet.rowCount() - 1), position.column()))

    def show_analysis(self, analysis: Analysis) -> None:
        self.names.show_counts(analysis.project.book)
        self._hide_unused()
        listed = sorted(analysis.problems, key=lambda problem: problem.warning)[:_MOST_PROBLEMS]
        if listed != self._listed:
            self._listed = listed
            self.problems.clear()
            kinds = (QStyle.StandardPixmap.SP_MessageBoxCritical, QStyle.StandardPixmap.SP_MessageBoxWarning)
            icons = [self.style().standardIcon(kind) for kind in kinds]
            for problem in listed:
                QListWidgetItem(icons[problem.warning], str(problem), self.problems)
        self.problems.setVisible(bool(listed))

    def go_to_first_problem(self) -> None:
        """Puts the cursor on its cell."""
        if self._listed:
            self._go_to(self.problems.item(0))

    def _go_to(self, item: QListWidgetItem) -> None:
        problem = self._listed[self.problems.row(item)]
        self.show_table(problem.table)
        if problem.table in self._special:
            self.as_list.setChecked(True)
        if not self.sheet.index_of(problem).isValid():
            self._show_all()
        self.grid.setCurrentIndex(self.sheet.index_of(problem))
        self.grid.setFocus()


def _fill_down(grid: SheetGrid) -> None:
    """As in Excel: each column's first selected cell fills the others, and a lone cell takes the one above it."""
    sheet = grid.sheet
    selected: dict[int, list[int]] = {}
    for line, position in sorted(grid.selected_cells()):
        selected.setdefault(position, []).append(line)
    texts: dict[tuple[int, int], str] = {}
    for position, lines in selected.items():
        source = lines[0] if len(lines) > 1 else max(0, lines[0] - 1)
        text = str(sheet.data(sheet.index(source, position), EDIT))
        texts |= {(line, position): text for line in lines if line != source}
    sheet.set_texts(_("Fill down"), texts)
