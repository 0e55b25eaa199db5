"""Which of the specialist tables and columns a book uses. The others stay out of the window and the workbooks."""

from foundryplanner.model.book import CHARGE_TABLES, TABLES, Book
from foundryplanner.model.columns import Column, Table


def uses_table(book: Book, table: Table) -> bool:
    """True of every table that is no specialist's. The first material brings all the tables of the charge."""
    return not table.specialist or bool(book.rows(table)) or (table.name in CHARGE_TABLES and bool(book.materials))


def uses_column(book: Book, table: Table, column: Column) -> bool:
    """A specialist's column is used once a row departs from its default, or the table that it refers to has rows."""
    if not column.specialist or any(book.rows(TABLES[name]) for name in column.refers_to):
        return True
    return any(getattr(row, column.name) != column.default for row in book.rows(table))
