"""How soon the window shows, and the longest that it stops answering while a planner works on a book.

    python benchmarks/window.py BOOK.xlsx

Needs a display. A timer that should fire every millisecond measures the stalls.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

_LAUNCH = """
import os
from PySide6.QtCore import QTimer
from foundryplanner.__main__ import main
from foundryplanner.ui.shell.welcome import Welcome
Welcome.paintEvent = lambda *_: QTimer.singleShot(0, lambda: os._exit(0))
raise SystemExit(main())
"""
_REPEATS = 6


def launch_seconds() -> float:
    """From starting the interpreter until the welcome page is painted: the median of five."""
    times = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", _LAUNCH], check=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def longest_stall(step: Callable[[int], object], pause: float) -> float:
    """In ms, over several steps and the pause after each, in which their results arrive."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    loop, beat, ticks = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), [time.perf_counter()]
    beat.timeout.connect(lambda: ticks.append(time.perf_counter()))
    beat.start()
    for number in range(_REPEATS):
        QTimer.singleShot(0, partial(step, number))
        QTimer.singleShot(round(1000 * pause), loop.quit)
        loop.exec()
    return 1000 * max(later - earlier for earlier, later in pairwise(ticks))


def stalls(book: Path) -> dict[str, list[float]]:
    """For each thing that a planner does: with no solver running, and while optimising."""
    from foundryplanner.api import read_book
    from foundryplanner.model.project import Project
    from foundryplanner.ui.shell import app

    running, window = app.application(), app.MainWindow()
    window.show()
    app.load_ahead(window)
    window.files.show_project(Project(read_book(book)), book.stem)
    workspace, tables, gantt = window.workspace, window.workspace.tables, window.workspace.board.gantt

    def settle() -> None:
        while window.planner.background.busy or not window.document.up_to_date:
            running.processEvents()
            time.sleep(0.01)

    def edit(number: int) -> None:
        cell = tables.sheet.index(number, 2)
        tables.sheet.setData(cell, str(int(cell.data()) + 1))

    def move_heat(number: int) -> None:
        gantt.select(gantt.timeline.bars[number] if gantt.timeline else None)
        workspace.board.heats.remove.trigger()

    steps: dict[str, tuple[object, Callable[[int], object], float]] = {
        "Zoom the Gantt": (workspace.board, lambda n: gantt.zoom(2) if n % 2 else gantt.fit(), 0.3),
        "Scroll the Gantt": (workspace.board, lambda n: gantt.horizontalScrollBar().setValue(200 * n), 0.3),
        "Select an order": (workspace.orders, workspace.orders.deliveries.selectRow, 0.3),
        "Scroll the deliveries": (
            workspace.orders,
            lambda n: workspace.orders.deliveries.verticalScrollBar().setValue(99 * n),
            0.3,
        ),
        "Scroll the orders": (tables, lambda n: tables.grid.verticalScrollBar().setValue(500 * n), 0.3),
        "Sort the orders": (tables, lambda n: tables.sheet.sort(n - 1 if n < _REPEATS - 1 else -1), 0.3),
        "Search the orders": (tables, lambda n: tables.search.setText("" if n % 2 else str(n)), 0.3),
        "Edit a cell": (tables, edit, 1.5),
        "Undo, with the Gantt shown": (workspace.board, lambda n: window.document.undo_stack.undo(), 1.5),
        "Redo, with the overview shown": (workspace.overview, lambda n: window.document.undo_stack.redo(), 1.5),
        "Remove a heat": (workspace.board, move_heat, 1.5),
    }
    found: dict[str, list[float]] = {name: [] for name in steps}
    for solving in (False, True):
        settle()
        if solving:
            window.planner.run(replace(window.menus.advanced.options, seconds=600))
        for name, (page, step, pause) in steps.items():
            if not solving:
                settle()
            workspace.tabs.setCurrentWidget(page)
            longest_stall(lambda n: None, 0.1)
            if not (solving and step is move_heat):  # heats cannot be changed during a search
                found[name].append(longest_stall(step, pause))
    window.document.mark_saved(window.document.project)
    window.close()
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("book", type=Path)
    book = parser.parse_args().book
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FOUNDRYPLANNER_DATA=folder, XDG_CONFIG_HOME=folder)
        print(f"The window shows after {launch_seconds():.2f} s.\n")
        print("| Longest stall (ms) | Otherwise idle | While optimising |\n|---|--:|--:|")
        for name, times in stalls(book).items():
            print(f"| {name} | {' | '.join([*(f'{each:.0f}' for each in times), '–'][:2])} |")


if __name__ == "__main__":
    main()
