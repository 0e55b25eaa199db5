"""The machine code of the annealing and of the Lagrangian relaxation.

Compiling takes some seconds, once for an installation. No solve waits for it: the other engines plan meanwhile.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import foundryplanner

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

        entry_points = _entry_points()
    except (ImportError, OSError):
        return False
    if all(load_cached(*each) for each in entry_points):
        return True
    if not _asked:
        _asked = True
        _prepare_apart()
    return False


def prepare(wait: bool = True) -> None:
    """Compiles the inner loops, unless that has been done. Without `wait`, also unless another process is at it."""
    from foundryplanner.solver.search.compiling import compile_once

    compile_once(_entry_points(), wait)


def _entry_points() -> list[tuple[object, tuple[object, ...]]]:
    """Each with an example of its arguments."""
    from foundryplanner.solver.search.annealing import loop
    from foundryplanner.solver.search.lagrangian import heats

    return [(loop.anneal, loop.example()), (heats.cheapest_heats, heats.example())]


def _prepare_apart() -> None:
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "foundryplanner"]
    with suppress(OSError):
        subprocess.Popen(
            [*program, "prepare", "--no-wait"],
            cwd=Path(foundryplanner.__file__).parent.parent,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=os.name != "nt",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
