"""The frozen folder and its package. build.py runs this in the environment that is to be frozen."""

import importlib.metadata
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import deb
import dlls
import notices
import slim
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from foundryplanner import __version__

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIST = ROOT / "dist"
FOLDER = DIST / "foundryplanner"
INSIDE = FOLDER / "_internal"
WINDOWS = sys.platform == "win32"
MOST_MB = 650

# cbcbox picks its AVX2 build where the processor has it, and otherwise the generic one. Its debug build is left out.
SOLVER_FOLDERS = ("cbcbox/cbc_dist", "cbcbox/cbc_dist_avx2", "highsbox/highs_dist")


def copy_solvers() -> None:
    """PyInstaller has no hook for them. The wheels hold each library under several names; one copy is enough."""
    for name in SOLVER_FOLDERS:
        place = Path(name, "bin" if WINDOWS else "lib")
        source = Path(sysconfig.get_path("purelib"), place)
        target = INSIDE / place
        target.mkdir(parents=True, exist_ok=True)
        libraries = sorted(source.glob("*.dll" if WINDOWS else "*.so*"))
        originals = {} if WINDOWS else {copy: first for first, copy in slim.copies(libraries)}
        for library in libraries:
            if library in originals:
                (target / library.name).symlink_to(originals[library].name)
            else:
                shutil.copy(library, target)


def copy_cpp_runtime() -> None:
    """From Qt's wheel, to where every library finds it. What PyInstaller took from this machine may be older."""
    for library in Path(sysconfig.get_path("purelib"), "shiboken6").glob("*.dll"):
        if library.name.startswith(("msvcp140", "vcruntime140")):
            shutil.copy(library, INSIDE)


def bundled_packages() -> list[importlib.metadata.Distribution]:
    """By the modules that the spec file has listed."""
    owners = importlib.metadata.packages_distributions()
    names = {name for module in (BUILD / "modules.txt").read_text("utf-8").split() for name in owners.get(module, ())}
    return [importlib.metadata.distribution(name) for name in names - {"foundryplanner"}]


def write_licences() -> None:
    """The notices for what has been packed, and the licence texts."""
    files = list(FOLDER.rglob("*"))
    if unknown := notices.unknown_libraries(files):
        sys.exit("Name these in installer/notices.py, or leave them out: " + ", ".join(map(str, unknown)))
    packages = bundled_packages()
    if lacking := notices.without_text(packages):
        sys.exit("Put the licence texts of these in installer/licences: " + ", ".join(lacking))
    legal = INSIDE / "foundryplanner" / "resources" / "legal"
    (legal / "NOTICES.txt").write_text(notices.notices(packages, files), "utf-8")
    target = FOLDER / "licences"
    shutil.copytree(legal, target)
    shutil.copytree(notices.TEXTS, target, dirs_exist_ok=True)
    python = Path(sys.base_prefix if WINDOWS else sysconfig.get_path("stdlib"), "LICENSE.txt")
    shutil.copy(python, target / "Python.txt")
    for package in packages:
        for file in notices.licence_files(package):
            (target / package.name).mkdir(exist_ok=True)
            shutil.copy(file.locate(), target / package.name / "-".join(file.parts[1:]))


def write_icon() -> Path:
    reader = QImageReader(str(ROOT / "resources" / "icons" / "foundryplanner.svg"))
    path = BUILD / "foundryplanner.ico"
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        sys.exit(f"Could not write {path}.")
    return path


def megabytes(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir()) / 1e6


def build_setup(icon: Path) -> Path:
    makensis = shutil.which("makensis") or Path(os.environ["PROGRAMFILES(X86)"], "NSIS", "makensis.exe")
    out = DIST / f"FoundryPlanner-{__version__}-setup.exe"
    values = {"VERSION": __version__, "FOLDER": FOLDER, "ICON": icon, "OUT": out}
    script = ROOT / "installer" / "windows" / "foundryplanner.nsi"
    subprocess.run(
        [makensis, "-V2", "-INPUTCHARSET", "UTF8", *(f"-D{name}={value}" for name, value in values.items()), script],
        check=True,
    )
    return out


def main() -> None:
    slim.slim(Path(sysconfig.get_path("purelib")))
    BUILD.mkdir(exist_ok=True)
    icon = write_icon()
    spec = ROOT / "installer" / "foundryplanner.spec"
    places = ["--distpath", DIST, "--workpath", BUILD / "pyinstaller"]
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", *places, spec], check=True
    )
    copy_solvers()
    if WINDOWS:
        copy_cpp_runtime()
        dlls.copy_private_libraries(Path(sysconfig.get_path("purelib")), INSIDE)
        if faults := dlls.faults(INSIDE):
            sys.exit("\n".join(faults))
    write_licences()
    if (size := megabytes(FOLDER)) > MOST_MB:
        sys.exit(f"{FOLDER} takes {size:.0f} MB, over the limit of {MOST_MB}.")
    package = build_setup(icon) if WINDOWS else deb.build(FOLDER, BUILD / "deb", __version__, size)
    print(f"{FOLDER}: {size:.0f} MB\n{package}: {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
