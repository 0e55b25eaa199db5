"""The `foundryplanner` command. Each solver process imports this module again, so it loads nothing at the top."""

import gc
import multiprocessing
import os
import sys
from contextlib import suppress
from pathlib import Path


def main() -> int:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a windowed program on Windows has neither
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    multiprocessing.freeze_support()
    from foundryplanner.solver import pool, worker

    solves = sys.argv[1:2] in (["plan"], ["promise"])
    if solves:
        gc.set_threshold(worker.RARE_COLLECTIONS)
        with suppress(OSError):  # the solve will meet it again, and report it
            pool.warm_up(keep=False)  # the workers load while this process does, and reads the book
    try:
        from foundryplanner.cli.main import run

        return run(sys.argv[1:])
    finally:
        pool.cool_down()
        if solves:
            gc.freeze()  # or Python would search all that was loaded for garbage as it exits


if __name__ == "__main__":
    sys.exit(main())
