import os

import pytest
from PySide6.QtCore import QCoreApplication

from foundryplanner import i18n
from foundryplanner.ui.common.storage import keep_files_in

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[i18n.LANGUAGE_VARIABLE] = "en"


@pytest.fixture(autouse=True)
def english():
    i18n.set_language("en")


@pytest.fixture
def portuguese(english):
    i18n.set_language("pt_BR")


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory):
    """No test reads or writes the settings, autosaves or log of whoever runs it."""
    QCoreApplication.setOrganizationName("FoundryPlanner")
    keep_files_in(tmp_path_factory.mktemp("home"))
