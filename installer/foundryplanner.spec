# PyInstaller's recipe for the frozen folder. Run installer/build.py, which also adds the solvers and the licences.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

WINDOWS = sys.platform == "win32"
ROOT = Path(SPECPATH).parent
# Of Qt's plugins: the screens, SVG icons, printing, native looks, and the dead keys that Portuguese is typed with.
PLUGINS = ("qxcb", "qwindows", "qoffscreen", "qsvg", "qico", "printersupport", "windowsstyle", "compose", "ibus", "portal")
UNUSED_QT = ("Network", "Qml", "Quick", "Wayland", "WlShell", "EglFS", "EglFs", "VirtualKeyboard", "opengl32sw")
LANGUAGES = {"root", "en", *(each.name.partition("_")[0] for each in (ROOT / "resources" / "translations").iterdir())}
THREAD_POOLS = ("numba.np.ufunc.tbbpool", "numba.np.ufunc.omppool")  # unused, and they link to further libraries

analysis = Analysis(
    [str(ROOT / "foundryplanner" / "__main__.py")],
    datas=[
        (str(ROOT / "resources"), "foundryplanner/resources"),
        (str(ROOT / "docs" / "*.md"), "foundryplanner/resources/docs"),
        (str(ROOT / "docs" / "images"), "foundryplanner/resources/docs/images"),
        *collect_data_files("holidays"),  # the holidays' names in each language
        *copy_metadata("foundryplanner", recursive=True),  # the versions, for a problem report
    ],
    # Methods and countries are named as text, and mip loads its back ends only when it is asked for one.
    hiddenimports=[
        *collect_submodules("foundryplanner"),
        *collect_submodules("holidays"),
        *("mip.cbc", "mip.highs", "cbcbox", "highsbox", "_cffi_backend"),
    ],
    excludes=["PySide6.QtNetwork", "tkinter", "readline", "sqlite3", "curses", "ssl", "setuptools", "pip", *THREAD_POOLS],
    # The compiled search is named after its sources, so that a new release never loads an old one's.
    module_collection_mode={"foundryplanner": "pyz+py"},
)


def wanted(name):
    path = Path(name)
    if "plugins" in path.parts:
        return any(plugin in path.name for plugin in PLUGINS)
    if path.suffix == ".qm":
        return path.name.startswith("qtbase_pt")
    return not any(part in path.name for part in (*UNUSED_QT, "Qt-Commercial"))


def in_another_language(path):
    """Babel has the names of months and countries in hundreds of languages."""
    return path.match("locale-data/*.dat") and path.stem.partition("_")[0] not in LANGUAGES


if not WINDOWS:
    analysis.exclude_system_libraries()  # the .deb depends on them, so that they get the system's security updates
binaries = [entry for entry in analysis.binaries if wanted(entry[0])]
datas = [entry for entry in analysis.datas if wanted(entry[0]) or "PySide6" not in entry[0] + entry[1]]
datas = [entry for entry in datas if not in_another_language(Path(entry[0]))]
modules = {name.partition(".")[0] for name, *_ in analysis.pure} | {Path(name).parts[0].partition(".")[0] for name, *_ in binaries}
(ROOT / "build" / "modules.txt").write_text("\n".join(sorted(modules)), "utf-8")  # for the notices
archive = PYZ(analysis.pure)
icon = str(ROOT / "build" / "foundryplanner.ico") if WINDOWS else None
# On Windows a program either has a console or has none, so there is one of each.
consoles = {"foundryplanner": True, **({"foundryplanner-window": False} if WINDOWS else {})}
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in consoles.items()
]
COLLECT(*programs, binaries, datas, name="foundryplanner", upx=False)
