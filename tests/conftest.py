import os

import pytest

from foundryplanner import i18n

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[i18n.LANGUAGE_VARIABLE] = "en"


@pytest.fixture(autouse=True)
def english():
    i18n.set_language("en")


@pytest.fixture
def portuguese(english):
    i18n.set_language("pt_BR")
