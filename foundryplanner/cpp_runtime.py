"""Microsoft's C++ runtime, which HiGHS and numba link to and a fresh Windows lacks. Qt's wheels bring a copy."""

import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

LIBRARIES = ("vcruntime140_1.dll", "msvcp140.dll")  # each after what it needs


def load_cpp_runtime() -> None:
    """Windows takes a library that is already loaded before it searches for one of that name."""
    if sys.platform == "win32":
        import ctypes

        spec = find_spec("shiboken6")
        for folder in (spec.submodule_search_locations or ()) if spec else ():
            for name in LIBRARIES:
                with suppress(OSError):  # the system's own copy may still do
                    ctypes.WinDLL(str(Path(folder, name)))
