"""Builds the frozen folder in dist/, and from it a .deb on Linux or a setup program on Windows.

python installer/build.py

It works in a clean environment of its own, build/venv, so that no development tool is packed by mistake.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
VENV = HERE.parent / "build" / "venv"


def main() -> None:
    python = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", HERE / "constraints.txt"]
    for command in ([*install, ".[build]"], [python, HERE / "freeze.py"]):
        if status := subprocess.call(command, cwd=HERE.parent):
            sys.exit(status)


if __name__ == "__main__":
    main()
