"""Works the window with the mouse and the keyboard."""

from contextlib import contextmanager

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QProgressDialog,
)

from foundryplanner.i18n import _

PATIENCE = 90_000
LEFT = Qt.MouseButton.LeftButton


def settle(qtbot, window):
    def quiet():
        return window.document.up_to_date and not (
            window.planner.background.busy or window.workspace.board.steering.busy
        )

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
    """A tick box answers only on its box and its words, at its left."""
    middle = widget.rect().center()
    QTest.mouseClick(widget, LEFT, pos=point or (QPoint(8, middle.y()) if isinstance(widget, QCheckBox) else middle))


def click_cell(view, row, column=0):
    index = view.model().index(row, column)
    view.scrollTo(index)
    click(view.viewport(), view.visualRect(index).center())
    QApplication.processEvents()  # what the click brings into sight is laid out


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


def type_count(tree, item, column, text):
    index = tree.indexFromItem(item, column)
    for cell in (index.siblingAtColumn(0), index):
        click(tree.viewport(), tree.visualRect(cell).center())
    editor = tree.indexWidget(index)
    editor.selectAll()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def cells(view, *columns):
    model = view.model()
    rows = [tuple(model.index(row, column).data() for column in columns) for row in range(model.rowCount())]
    return [row[0] for row in rows] if len(columns) == 1 else rows


def go_to(window, page):
    """Clicks its place, and then its own button if the place has several pages."""
    places = window.workspace.tabs
    for index in range(places.tabs.count()):
        if places.currentWidget() is not page and not places.buttons[page].isVisible():
            click(places.tabs, places.tabs.tabRect(index).center())
    if places.buttons[page].isVisible():
        click(places.buttons[page])
    assert places.currentWidget() is page
    return page


def listed(window, *headers):
    """These columns of the Orders page."""
    view = go_to(window, window.workspace.orders).deliveries
    names = [view.model().headerData(n, Qt.Orientation.Horizontal) for n in range(view.model().columnCount())]
    return cells(view, *(names.index(_(header)) for header in headers))


def attention(window):
    """What the top line says."""
    return [each.text() for each in window.workspace.headline.chips.values() if not each.isHidden()]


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
    box = next(each for each in dialog.findChildren(QDialogButtonBox) if each.window() is dialog)
    button = box.button(QDialogButtonBox.StandardButton.Ok)
    assert button.isEnabled(), [each.text() for each in dialog.findChildren(QLabel)]
    click(button)


@contextmanager
def answering(*works):
    """Calls each work with the next dialog that the block opens. If it fails, so does the test."""
    outcomes, timer = [], QTimer(interval=10)

    def look():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and not isinstance(dialog, QProgressDialog):
            timer.stop()
            try:
                outcomes.append(works[len(outcomes)](dialog))
            except BaseException as error:
                outcomes.append(error)
                dialog.reject()
            if len(outcomes) < len(works):
                timer.start()

    timer.timeout.connect(look)
    timer.start()
    yield
    timer.stop()
    for outcome in outcomes:
        if isinstance(outcome, BaseException):
            raise outcome
    assert len(outcomes) == len(works), "a dialog did not open"


def choosing(*texts):
    """The work of picking these in a dialog's lists, and accepting it."""

    def choose(dialog):
        for box, text in zip(dialog.findChildren(QComboBox), texts, strict=True):
            box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
        press_ok(dialog)

    return choose


def click_button(parent, text):
    click(next(each for each in parent.findChildren(QAbstractButton) if each.text() == text))


def trigger(holder, *path):
    """Follows menus by their texts."""
    for text in path:
        command = next(each for each in holder.actions() if each.text().replace("&", "") == text)
        holder = command.menu()
    command.trigger()
