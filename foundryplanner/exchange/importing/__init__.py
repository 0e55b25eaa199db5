"""Reading order books from spreadsheets and text files."""

from foundryplanner.exchange.importing.files import Imported, read_book
from foundryplanner.exchange.importing.options import ImportOptions

__all__ = ["ImportOptions", "Imported", "read_book"]
