"""Every Qt model that the program defines keeps Qt's contract. A new one fails here until it is among those tried."""

import importlib
import pkgutil

from PySide6.QtCore import QAbstractItemModel
from PySide6.QtTest import QAbstractItemModelTester
from PySide6.QtWidgets import QAbstractItemView

from foundryplanner import ui
from tests.books import small_project
from tests.ui.driving import PATIENCE, answering, click, press


def defined_models():
    for module in pkgutil.walk_packages(ui.__path__, "foundryplanner.ui."):
        importlib.import_module(module.name)
    kinds = [QAbstractItemModel]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return {kind for kind in kinds if kind.__module__.startswith("foundryplanner.")}


def test_every_model_keeps_qts_contract(qtbot, qtlog, small, user, tmp_path):
    tried = {}

    def try_models(*owners):
        views = (view.model() for owner in owners for view in owner.findChildren(QAbstractItemView))
        for model in (*views, *small.document.findChildren(QAbstractItemModel)):
            if model not in tried and type(model).__module__.startswith("foundryplanner."):
                tried[model] = QAbstractItemModelTester(model, QAbstractItemModelTester.FailureReportingMode.Warning)

    def import_pages(wizard):
        qtbot.waitUntil(wizard.next.isEnabled, timeout=PATIENCE)
        click(wizard.next)
        try_models(wizard)
        wizard.reject()

    for page in range(small.workspace.tabs.count()):
        small.workspace.tabs.setCurrentIndex(page)
    try_models(small)
    (tmp_path / "orders.csv").write_text("Order,Item,Quantity,Due date\n4711,BODY,5,2027-03-23\n4790,CAP,2,2027-03-24")
    user.names = ["orders.csv"]
    with answering(import_pages):
        small.files.choose_and_import()
    small.document.edit("", small_project(orders=[]))
    small.document.settled()
    press(small, "Ctrl+Z")
    small.document.settled()

    assert [each.message for each in qtlog.records if "FAIL" in each.message] == []
    assert {kind for kind in defined_models() if not any(isinstance(model, kind) for model in tried)} == set()
