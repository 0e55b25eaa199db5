"""Where the program keeps its own files."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_VARIABLE = "FOUNDRYPLANNER_DATA"


def data_folder() -> Path:
    """For autosaves and the log."""
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(os.environ.get(_VARIABLE) or usual)


def keep_files_in(folder: Path) -> None:
    """Settings too, for a run that must leave the planner's own alone."""
    os.environ[_VARIABLE] = str(folder)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
