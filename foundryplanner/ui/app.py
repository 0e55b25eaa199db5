"""Starts the window."""

from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QTranslator
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from foundryplanner import i18n
from foundryplanner.paths import resource
from foundryplanner.ui.window import MainWindow


def run(path: Path | None, sample: bool = False) -> int:
    application = QApplication(["foundryplanner"])
    application.setOrganizationName("FoundryPlanner")
    application.setApplicationName("FoundryPlanner")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resource("icons", "foundryplanner.svg"))))
    translator = QTranslator(application)
    if translator.load(f"qtbase_{i18n.language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)
    window = MainWindow()
    window.show()
    if path:
        window.open_file(path)
    elif sample:
        window.open_sample()
    return application.exec()
