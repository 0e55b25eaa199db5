import os

import pytest
from PySide6.QtCore import QCoreApplication, QSettings

from foundryplanner import i18n

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[i18n.LANGUAGE_VARIABLE] = "en"


@pytest.fixture(autouse=True)
def english():
    i18n.set_language("en")


@pytest.fixture
def portuguese(english):
    i18n.set_language("pt_BR")


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings, autosaves or log of whoever runs it."""
    folder = tmp_path_factory.mktemp("home")
    QCoreApplication.setOrganizationName("FoundryPlanner")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    monkeypatch.setenv("FOUNDRYPLANNER_DATA", str(folder))
