import logging
import os

import pytest
from hypothesis import HealthCheck, settings
from PySide6.QtCore import QCoreApplication

from foundryplanner import i18n
from foundryplanner.solver import pool
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import REJECTIONS
from foundryplanner.ui.common.storage import keep_files_in

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[i18n.LANGUAGE_VARIABLE] = "en"
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Or the first tests of a new checkout would plan without it."""
    kernels.prepare()


@pytest.fixture(autouse=True)
def rejections():
    """A plan or a bound that a solve had to reject is a fault in an engine, whichever test comes upon it."""
    found, handler = [], logging.Handler()
    handler.emit = lambda record: found.append(record.getMessage())
    REJECTIONS.addHandler(handler)
    yield found
    REJECTIONS.removeHandler(handler)
    pool.cool_down()
    assert found == []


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
