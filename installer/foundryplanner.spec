# PyInstaller's recipe for the frozen folder. Run installer/build.py, which also adds the solvers and the licences.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

WINDOWS = sys.platform == "win32"
ROOT = Path(SPECPATH).parent
# Of Qt's plugins: the screens, SVG icons, printing, native looks, and the dead keys that Portuguese is typed with.
PLUGINS = ("qxcb", "qwindows", "qoffscreen", "qsvg", "qico", "printersupport", "windowsstyle", "compose", "ibus", "portal")
UNUSED_QT = ("Network", "Qml", "Quick", "Wayland", "WlShell", "EglFS", "EglFs", "VirtualKeyboard", "opengl32sw")

analysis = Analysis(
    [str(ROOT / "foundryplanner" / "__main__.py")],
    datas=[(str(ROOT / "resources"), "foundryplanner/resources")],
    # The methods are named as text, and mip loads its back ends only when it is asked for one.
    hiddenimports=[*collect_submodules("foundryplanner"), "mip.cbc", "mip.highs", "cbcbox", "highsbox", "_cffi_backend"],
    excludes=["PySide6.QtNetwork", "tkinter", "readline", "sqlite3", "curses", "ssl", "setuptools", "pip"],
)


def wanted(name):
    path = Path(name)
    if "plugins" in path.parts:
        return any(plugin in path.name for plugin in PLUGINS)
    if path.suffix == ".qm":
        return path.name.startswith("qtbase_pt")
    return not any(part in path.name for part in UNUSED_QT)


if not WINDOWS:
    analysis.exclude_system_libraries()  # the .deb depends on them, so that they get the system's security updates
binaries = [entry for entry in analysis.binaries if wanted(entry[0])]
datas = [entry for entry in analysis.datas if wanted(entry[0]) or "PySide6" not in entry[0] + entry[1]]
archive = PYZ(analysis.pure)
icon = str(ROOT / "build" / "foundryplanner.ico") if WINDOWS else None
# On Windows a program either has a console or has none, so there is one of each.
consoles = {"foundryplanner": True, **({"foundryplanner-window": False} if WINDOWS else {})}
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in consoles.items()
]
COLLECT(*programs, binaries, datas, name="foundryplanner", upx=False)
