"""Reading order books from spreadsheets and text files."""

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.reader import Imported, read_book

__all__ = ["ImportOptions", "Imported", "read_book"]
