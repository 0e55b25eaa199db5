"""The editors for every table, and the list of problems that leads to their cells."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QStackedWidget, QStyle, QToolButton

from foundryplanner.i18n import _, number
from foundryplanner.model.book import SETTINGS, TABLES
from foundryplanner.model.problems import Problem
from foundryplanner.planning.book.codes import dependants
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import confirm
from foundryplanner.ui.common.widgets import column, label, row, search_box
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.tables.grid import SheetGrid
from foundryplanner.ui.tables.matrix import MatrixSheet
from foundryplanner.ui.tables.month import MonthPage
from foundryplanner.ui.tables.table_sheet import TableSheet

_MOST_PROBLEMS = 300


class TablesPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._sheets = [TableSheet(document, table) for table in TABLES.values()]
        self.names, self.problems, self._help = QListWidget(), QListWidget(), label(quiet=True, wrap=True)
        self.grid, self.matrix, self.month, self._views = (
            SheetGrid(),
            SheetGrid(),
            MonthPage(document),
            QStackedWidget(),
        )
        self.search = search_box(_("Search"), lambda text: self.sheet.search(text))
        self.as_list = QCheckBox(_("Show as a list"))
        self._listed: list[Problem] = []
        self.names.addItems([_(name) for name in TABLES])
        self.names.setFixedWidth(185)
        self.names.setSpacing(3)
        self.problems.setFixedHeight(92)
        self.problems.setUniformItemSizes(True)
        self.matrix.setModel(MatrixSheet(document))
        self.grid.placeholder = _("No rows. Add one, or paste a block from Excel.")
        for view in (self.grid, self.matrix, self.month):
            self._views.addWidget(view)
        self._add_commands()
        top = row(self._help, self.as_list, self.search, *self._buttons)
        top.setStretch(0, 1)
        self.setLayout(row(self.names, column(top, self._views, self.problems)))
        self.names.currentRowChanged.connect(self._show_table)
        self.as_list.toggled.connect(self._show_table)
        self.grid.horizontalHeader().setSortIndicatorShown(True)
        self.grid.horizontalHeader().setSortIndicatorClearable(True)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(lambda at, order: self.sheet.sort(at, order))
        self.problems.itemClicked.connect(self._go_to)
        self.problems.itemActivated.connect(self._go_to)
        document.opened.connect(self._show_table)
        self.show_table("Orders")

    def _add_commands(self) -> None:
        self.add = action(self.grid, _("Add row"), self._add_row, "Ins")
        self.duplicate = action(self.grid, _("Duplicate rows"), self._duplicate_rows, "Ctrl+D")
        self.delete = action(self.grid, _("Delete rows"), self._delete_rows, "Ctrl+Del")
        self.filter = action(self.grid, _("Filter by this value"), self._filter_rows, "Ctrl+L")
        self.unfilter = action(self.grid, _("Show all rows"), self._show_all, "Ctrl+Shift+L")
        action(self, _("Search"), self.search.setFocus, "Ctrl+F")
        self._buttons = []
        for command in (self.filter, self.unfilter, self.add, self.duplicate, self.delete):
            self._buttons.append(QToolButton())
            self._buttons[-1].setDefaultAction(command)

    @property
    def sheet(self) -> TableSheet:
        return self._sheets[self.names.currentRow()]

    def show_table(self, name: str) -> None:
        self.names.setCurrentRow(list(TABLES).index(name))

    def _show_table(self) -> None:
        table = self.sheet.table
        special = {"Changeovers": self.matrix, "Calendar": self.month}.get(table.name)
        view = special if special and not self.as_list.isChecked() else self.grid
        self.grid.setModel(self.sheet)
        self.grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.sheet.sort(-1)
        self._show_all()
        self.grid.fit_columns()
        if table is SETTINGS:
            self.grid.setColumnWidth(0, 320)
        self._views.setCurrentWidget(view)
        self.as_list.setVisible(special is not None)
        hint = _(
            "Type what it costs to melt the column's alloy after the row's, or x to forbid it. Grey is the setup cost."
        )
        self._help.setText(hint if view is self.matrix else _(table.help))
        has_rows = view is self.grid and table is not SETTINGS
        for widget in (self.search, *self._buttons):
            widget.setVisible(has_rows)
        for command in (self.add, self.duplicate, self.delete, self.filter):
            command.setEnabled(has_rows)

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
        sheet, position = self.sheet, self.grid.currentIndex()
        rows = {sheet.order[row] for row in self._selected_rows()}
        if using := dependants(self.document.project.book, sheet.table, rows):
            listing = "\n".join(f"{_(name)}: {number(count)}" for name, count in using.items())
            text = _("Rows of other tables depend on these, and will be deleted or changed with them:")
            if not confirm(self, f"{text}\n\n{listing}", _("Delete them all")):
                return
        if rows:
            sheet.delete_rows(rows)
            self.grid.setCurrentIndex(sheet.index(min(position.row(), sheet.rowCount() - 1), position.column()))

    def show_analysis(self, analysis: Analysis) -> None:
        for index, table in enumerate(TABLES.values()):
            count = 0 if table is SETTINGS else len(analysis.project.book.rows(table))
            self.names.item(index).setText(_(table.name) + (f"  ({number(count)})" if count else ""))
        listed = sorted(analysis.problems, key=lambda problem: problem.warning)[:_MOST_PROBLEMS]
        if listed != self._listed:
            self._listed = listed
            self.problems.clear()
            kinds = (QStyle.StandardPixmap.SP_MessageBoxCritical, QStyle.StandardPixmap.SP_MessageBoxWarning)
            icons = [self.style().standardIcon(kind) for kind in kinds]
            for problem in listed:
                QListWidgetItem(icons[problem.warning], str(problem), self.problems)
        self.problems.setVisible(bool(listed))

    def _go_to(self, item: QListWidgetItem) -> None:
        problem = self._listed[self.problems.row(item)]
        self.show_table(problem.table)
        if problem.table in ("Changeovers", "Calendar"):
            self.as_list.setChecked(True)
        if not self.sheet.index_of(problem).isValid():
            self._show_all()
        self.grid.setCurrentIndex(self.sheet.index_of(problem))
        self.grid.setFocus()
