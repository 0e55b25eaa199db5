"""Sees to it that a frozen folder brings every DLL that a fresh Windows does not have."""

import re
import shutil
from functools import cache
from pathlib import Path

import pefile

# What every Windows 10 from version 1809 has. The C++ runtime is not among it.
_SYSTEM = re.compile(
    r"(api-ms-win-.*|advapi32|authz|bcrypt|bcryptprimitives|comctl32|comdlg32|crypt32|d2d1|d3d9|d3d1[12]|d3dcompiler_47"
    r"|dbghelp|dcomp|dwmapi|dwrite|dxgi|gdi32|icu|icuin|icuuc|imm32|iphlpapi|kernel32|mpr|mscms|msvcrt|netapi32"
    r"|ntdll|ole32|oleaut32|opengl32|propsys|psapi|rpcrt4|secur32|setupapi|shcore|shell32|shlwapi|ucrtbase"
    r"|uiautomationcore|user32|userenv|uxtheme|version|winmm|winspool|ws2_32|wtsapi32)\.(dll|drv)"
)
_CPP_RUNTIME = re.compile(r"(msvcp|vcruntime)140.*")


def copy_private_libraries(site: Path, root: Path) -> None:
    """Gives each packed package its folder `NAME.libs`. PyInstaller misses one if another wheel has the same DLL."""
    for folder in site.glob("*.libs"):
        if (root / folder.stem).is_dir():
            shutil.copytree(folder, root / folder.name, dirs_exist_ok=True)


def faults(root: Path) -> list[str]:
    """Each library under `root` that would not load, and why."""
    found = []
    for path in sorted(each for each in root.rglob("*") if each.suffix.lower() in (".dll", ".pyd", ".exe")):
        for name, functions in _imports(path).items():
            own = _find(name, path, root)
            if own is None and not _SYSTEM.fullmatch(name):
                found.append(f"{path.relative_to(root)} needs {name}, which is not where Windows would look.")
            elif own and _CPP_RUNTIME.fullmatch(name) and (lacking := functions - _exports(own)):
                found.append(f"{path.relative_to(root)} needs a newer {name}, with {min(lacking).decode()}.")
    return found


def _find(name: str, importer: Path, root: Path) -> Path | None:
    """Beside the importer, at the top, or in a folder that the importer's package adds to the search."""
    package = importer.relative_to(root).parts[0]
    added = ("PySide6", "shiboken6") if package == "PySide6" else (f"{package}.libs",)
    folders = (importer.parent, root, *(root / each for each in added))
    return next((path for folder in folders for path in folder.glob("*") if path.name.lower() == name), None)


def _imports(path: Path) -> dict[str, set[bytes]]:
    with pefile.PE(str(path), fast_load=True) as binary:
        binary.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        entries = getattr(binary, "DIRECTORY_ENTRY_IMPORT", ())
        return {entry.dll.decode().lower(): {each.name for each in entry.imports if each.name} for entry in entries}


@cache
def _exports(path: Path) -> set[bytes]:
    with pefile.PE(str(path), fast_load=True) as binary:
        binary.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_EXPORT"]])
        table = getattr(binary, "DIRECTORY_ENTRY_EXPORT", None)
        return {each.name for each in table.symbols} if table else set()
