"""The language that the planner has chosen, for our texts and for Qt's own."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QSettings, QTranslator

from foundryplanner import i18n

LANGUAGE_SETTING = "view/language"


def chosen_language() -> str:
    """A key of LANGUAGES, or empty for the system's."""
    chosen = str(QSettings().value(LANGUAGE_SETTING, ""))
    return chosen if chosen in i18n.LANGUAGES else ""


def apply_language(code: str) -> None:
    """What is built from now on is in this language."""
    i18n.set_language(code)
    QLocale.setDefault(QLocale("en_GB" if code == "en" else code))
    if running := QCoreApplication.instance():
        translator = running.findChild(QTranslator) or QTranslator(running)
        running.removeTranslator(translator)
        if translator.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            running.installTranslator(translator)
