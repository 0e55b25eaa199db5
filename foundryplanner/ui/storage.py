"""Where the program keeps its own files."""

import os
from pathlib import Path

from PySide6.QtCore import QStandardPaths


def data_folder() -> Path:
    """For autosaves and the log."""
    return Path(
        os.environ.get("FOUNDRYPLANNER_DATA")
        or QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    )
