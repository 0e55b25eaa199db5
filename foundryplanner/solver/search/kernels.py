"""The machine code of the search: loading it, having it compiled, and telling how far that is.

Compiling takes some seconds, once for an installation. A solve does not wait for it, but plans with the other engines.
"""

import importlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import foundryplanner
from foundryplanner.solver.search import machine_code

# Each module has `example()`, which gives arguments from which the compiler takes the entry point's types.
_ENTRY_POINTS = {
    "foundryplanner.solver.search.annealing.loop": "anneal",
    "foundryplanner.solver.search.lagrangian.heats": "cheapest_heats",
}
_SILENT_SECONDS = 120  # a compiler that has not reported for so long was killed
_POLL_SECONDS = 0.1
_asked = False
_loading = threading.Lock()


def load() -> bool:
    """Whether the machine code is there. If it is not, a process of its own is started to make it."""
    with _loading:
        return _load()


def _load() -> bool:
    global _asked
    try:
        from foundryplanner.solver.search.compiling import load_cached

        if all(load_cached(*each) for each in _entry_points()):
            return True
        if not _asked:
            _asked = True
            _prepare_apart()
    except (ImportError, OSError) as error:
        logging.getLogger(__name__).warning("The search cannot be compiled: %s", error)
    return False


def prepare(wait: bool = True, report: Callable[[float], None] = lambda share: None) -> None:
    """Compiles the inner loops, unless that has been done. Without `wait`, also unless another process is at it.

    `report` is told the share that is done. It raises OSError if the code can be kept nowhere.
    """
    import filelock

    from foundryplanner.solver.search.compiling import compile_all, load_cached

    entry_points = _entry_points()
    if all(load_cached(*each) for each in entry_points) and progress() is None:
        return
    note = machine_code.writable_folder() / _note_name()

    def tell(share: float) -> None:
        with suppress(OSError):
            note.write_text(str(share))
        report(share)

    with suppress(filelock.Timeout), filelock.FileLock(note.with_suffix(".lock"), timeout=-1 if wait else 0):
        try:
            compile_all(entry_points, tell)
        finally:
            _remove(note)


def progress() -> float | None:
    """The share that is done while any process compiles the search, and otherwise None. It is quick to ask."""
    for folder in machine_code.folders():
        note = folder / _note_name()
        with suppress(OSError, ValueError):
            if abs(time.time() - note.stat().st_mtime) < _SILENT_SECONDS:
                return float(note.read_text() or 0)
    return None


def wait_until_compiled(stop: threading.Event, report: Callable[[float], None] = lambda share: None) -> None:
    """Returns at once if no process is compiling the search."""
    while (share := progress()) is not None and not stop.wait(_POLL_SECONDS):
        report(share)


def _note_name() -> str:
    return f"{machine_code.version_of(*_ENTRY_POINTS)}.progress"


def _remove(note: Path) -> None:
    """Windows refuses for the moment in which another process reads it."""
    for _attempt in range(20):
        with suppress(OSError):
            note.unlink(missing_ok=True)
            return
        time.sleep(_POLL_SECONDS)


def _entry_points() -> list[tuple[Any, tuple[object, ...]]]:
    modules = {importlib.import_module(module): name for module, name in _ENTRY_POINTS.items()}
    return [(getattr(module, name), module.example()) for module, name in modules.items()]


def _prepare_apart() -> None:
    """The note is begun here, as a quick plan may be over before the new process has started."""
    note = machine_code.writable_folder() / _note_name()
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "foundryplanner"]
    subprocess.Popen(
        [*program, "prepare", "--no-wait"],
        cwd=Path(foundryplanner.__file__).parent.parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=os.name != "nt",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    note.touch()
