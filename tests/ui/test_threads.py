"""PySide crashes now and then if a second thread uses it, so these tests look for the use and not for the crash."""

import subprocess
import sys
import threading

from foundryplanner.reports import pdf
from foundryplanner.ui.output import commands as output
from tests.ui.driving import answering, press_ok

STARTED = """
import builtins, gc, sys, threading, weakref
from foundryplanner.ui.shell import app

def note(what):
    if threading.current_thread() is not threading.main_thread():
        print(what)

def importing(name, *rest, usual=builtins.__import__, **named):
    if name.startswith(("PySide6", "pyqtgraph")):
        note(name)
    return usual(name, *rest, **named)

class Cycle:
    def __init__(self):
        self.itself = self

running, window = app.application(), app.MainWindow()
builtins.__import__ = importing
gc.callbacks.append(lambda *_: note("collection"))
garbage = weakref.ref(Cycle())
app.load_ahead(window)
while garbage() or "foundryplanner.ui.output.commands" not in sys.modules:
    running.processEvents()
print("pyqtgraph" in sys.modules)
"""


def test_only_the_windows_thread_loads_qt_and_collects_garbage():
    done = subprocess.run([sys.executable, "-c", STARTED], capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["True"], done.stderr


def test_a_pdf_is_painted_on_the_windows_thread(small, user, monkeypatch):
    threads, paint = [], pdf.paint
    monkeypatch.setattr(pdf, "paint", lambda *given: threads.append(threading.current_thread()) or paint(*given))
    user.names = ["plan.pdf"]
    with answering(press_ok):
        output.export_pdf(small, small.document)
    assert threads == [threading.main_thread()]
