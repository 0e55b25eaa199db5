"""The editors for every table, and the list of problems that leads to their cells."""

from PySide6.QtWidgets import QGridLayout, QLabel, QListWidget, QListWidgetItem, QPushButton, QTableView, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, TABLES
from foundryplanner.ui.document import Document
from foundryplanner.ui.table_model import TableModel

_MOST_PROBLEMS = 500


class TablesPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._models = [TableModel(document, table) for table in TABLES.values()]
        self.names, self.view, self.problems, self._help = QListWidget(), QTableView(), QListWidget(), QLabel()
        self.add, self.delete = QPushButton(_("Add row")), QPushButton(_("Delete rows"))
        self.names.addItems([_(name) for name in TABLES])
        self.names.setFixedWidth(170)
        self.names.setSpacing(3)
        self.problems.setFixedHeight(96)
        self.view.setAlternatingRowColors(True)
        self.view.horizontalHeader().setResizeContentsPrecision(50)
        self.view.horizontalHeader().setMinimumSectionSize(90)
        layout = QGridLayout(self)
        layout.addWidget(self.names, 0, 0, 3, 1)
        for column, widget in enumerate((self._help, self.add, self.delete), 1):
            layout.addWidget(widget, 0, column)
        layout.addWidget(self.view, 1, 1, 1, 3)
        layout.addWidget(self.problems, 2, 1, 1, 3)
        layout.setColumnStretch(1, 1)
        self.names.currentRowChanged.connect(self._show_table)
        self.add.clicked.connect(self._add_row)
        self.delete.clicked.connect(self._delete_rows)
        self.problems.itemClicked.connect(self._go_to)
        document.evaluated.connect(self._list_problems)
        document.opened.connect(self.view.resizeColumnsToContents)
        self.show_table("Orders")
        self._list_problems()

    @property
    def model(self) -> TableModel:
        return self._models[self.names.currentRow()]

    def show_table(self, name: str) -> None:
        self.names.setCurrentRow(list(TABLES).index(name))

    def _show_table(self) -> None:
        self.view.setModel(self.model)
        self.view.resizeColumnsToContents()
        self._help.setText(_(self.model.table.help))
        for button in (self.add, self.delete):
            button.setEnabled(self.model.table is not SETTINGS)

    def _add_row(self) -> None:
        self.model.add_row()
        self.view.setCurrentIndex(self.model.index(self.model.rowCount() - 1, 0))
        self.view.setFocus()

    def _delete_rows(self) -> None:
        if numbers := {index.row() for index in self.view.selectedIndexes()}:
            self.model.delete_rows(numbers)

    def _list_problems(self) -> None:
        self.problems.clear()
        self.problems.addItems([str(problem) for problem in self._document.problems[:_MOST_PROBLEMS]])
        self.problems.setVisible(bool(self._document.problems))

    def _go_to(self, item: QListWidgetItem) -> None:
        problem = self._document.problems[self.problems.row(item)]
        self.show_table(problem.table)
        self.view.setCurrentIndex(self.model.index_of(problem))
        self.view.setFocus()
