"""The import wizard."""

from foundryplanner.ui.importing.opening import import_file

__all__ = ["import_file"]
