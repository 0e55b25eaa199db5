"""What the frozen program passes on to the programs that it starts."""

import os
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

import foundryplanner
from foundryplanner.ui.common.desktop import open_outside


def test_another_program_gets_none_of_the_frozen_programs_paths(monkeypatch, tmp_path):
    bundle = tmp_path / "_internal"
    theirs = str(tmp_path / "_internal_too")
    frozen = {
        "LD_LIBRARY_PATH": os.pathsep.join([str(bundle), theirs]),
        "QT_PLUGIN_PATH": str(bundle / "PySide6" / "plugins"),
        "_PYI_PARENT_PROCESS_LEVEL": "0",
    }
    for name, value in frozen.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("sys._MEIPASS", str(bundle), raising=False)
    seen = {}
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: seen.update(os.environ) or True)
    assert open_outside(QUrl.fromLocalFile("plan.pdf"))
    assert {name: seen[name] for name in frozen if name in seen} == {"LD_LIBRARY_PATH": theirs}
    assert frozen.items() <= os.environ.items()


def test_nothing_else_starts_another_program():
    sources = Path(foundryplanner.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if b"QDesktopServices" in path.read_bytes()] == ["desktop.py"]
