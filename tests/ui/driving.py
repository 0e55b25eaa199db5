"""Works the window with the mouse and the keyboard."""

from contextlib import contextmanager

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QProgressDialog

PATIENCE = 90_000
LEFT = Qt.MouseButton.LeftButton


def settle(qtbot, window):
    def quiet():
        return window.document.up_to_date and not (window.planner.background.busy or window.desk.board.steering.busy)

    qtbot.waitUntil(quiet, timeout=PATIENCE)


def open_project(qtbot, window, project):
    window.files.show_project(project, "Test")
    settle(qtbot, window)


def press(widget, keys):
    widget.window().activateWindow()
    widget.setFocus()
    QApplication.processEvents()
    QTest.keySequence(widget, QKeySequence(keys))


def click(widget, point=None):
    QTest.mouseClick(widget, LEFT, pos=point or widget.rect().center())


def click_cell(view, row, column=0):
    index = view.model().index(row, column)
    view.scrollTo(index)
    click(view.viewport(), view.visualRect(index).center())


def type_in(view, row, column, text, enter=True):
    """Returns the editor, which is still open unless `enter`."""
    click_cell(view, row, column)
    press(view, "F2")
    editor = view.indexWidget(view.currentIndex())
    editor.selectAll()
    QTest.keyClicks(editor, text)
    if enter:
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
    return editor


def cells(view, *columns):
    model = view.model()
    rows = [tuple(model.index(row, column).data() for column in columns) for row in range(model.rowCount())]
    return [row[0] for row in rows] if len(columns) == 1 else rows


def heat_point(gantt, index, across=0.5):
    box = gantt.frame().bar(gantt.timeline.bars[index])
    return QPoint(round(box.left() + box.width() * across), round(box.center().y()))


@contextmanager
def dragging(source, start, target, end):
    """The button is held at `end` inside the block, and released after it."""
    end = source.mapFromGlobal(target.mapToGlobal(end))
    QTest.mousePress(source, LEFT, pos=start)
    for point in ((start + end) / 2, end):
        QTest.mouseMove(source, point)
    yield
    QTest.mouseRelease(source, LEFT, pos=end)


def press_ok(dialog):
    click(dialog.findChildren(QDialogButtonBox)[-1].button(QDialogButtonBox.StandardButton.Ok))


@contextmanager
def answering(work):
    """Calls `work` with the dialog that the block opens. Should it fail, the dialog is closed and the test fails."""
    outcome, timer = [], QTimer(interval=10)

    def look():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and not isinstance(dialog, QProgressDialog):
            timer.stop()
            try:
                outcome.append(work(dialog))
            except BaseException as error:
                outcome.append(error)
                dialog.reject()

    timer.timeout.connect(look)
    timer.start()
    yield
    timer.stop()
    assert outcome, "no dialog opened"
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
