from PySide6.QtCore import Qt, qInstallMessageHandler
from PySide6.QtTest import QAbstractItemModelTester

from foundryplanner.ui.common.rows_model import Figure, Row, RowsModel
from tests.books import day


def test_the_model_keeps_qts_contract_through_sorting_and_searching(qapp):
    complaints = []
    before = qInstallMessageHandler(lambda _kind, _context, text: complaints.append(text))
    try:
        model = RowsModel(["Order", "Due", "Share"])
        QAbstractItemModelTester(model, QAbstractItemModelTester.FailureReportingMode.Warning, model)
        model.arrange([Row(1, ("b", day(1), Figure(0.5, "50%"))), Row(2, ("A", None, 3)), Row(3, ("ab", day(0), 1.0))])
        model.sort(1, Qt.SortOrder.AscendingOrder)
        assert [row.key for row in model.shown] == [3, 1, 2]
        model.arrange(search="a")
        assert [row.key for row in model.shown] == [3, 2]
        model.arrange([])
    finally:
        qInstallMessageHandler(before)
    assert complaints == []
