"""Hands a file or an address to another program."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

_BOOTLOADER = "_PYI_"  # the start of the variables by which PyInstaller knows its own processes


def open_outside(url: QUrl) -> bool:
    """Whether a program was found that opens it."""
    with _system_libraries():
        return QDesktopServices.openUrl(url)


@contextmanager
def _system_libraries() -> Iterator[None]:
    """The frozen program looks for libraries and plugins in its own folder first. Another would crash on those."""
    bundle = getattr(sys, "_MEIPASS", None)
    if bundle is None:
        yield
        return
    ours = {name: value for name, value in os.environ.items() if bundle in value or name.startswith(_BOOTLOADER)}
    for name, value in ours.items():
        others = [part for part in value.split(os.pathsep) if not Path(part).is_relative_to(bundle)]
        if others and not name.startswith(_BOOTLOADER):
            os.environ[name] = os.pathsep.join(others)
        else:
            del os.environ[name]
    _look_for_dlls_in(None)
    try:
        yield
    finally:
        _look_for_dlls_in(bundle)
        os.environ.update(ours)


def _look_for_dlls_in(folder: str | None) -> None:
    """Windows passes this folder on to the programs that are started, though it is in no variable."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetDllDirectoryW(folder)
