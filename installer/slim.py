"""Removes from the running Python's environment what the dependencies bring and FoundryPlanner never uses.

python installer/slim.py

start.py does this to the environment that it makes. Use it only on one that FoundryPlanner has to itself.
"""

import hashlib
import shutil
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

UNUSED = (
    "cbcbox/cbc_dist_debug*",  # loaded only with CBCBOX_BUILD=debug
    "cbcbox/*/include",
    "cbcbox/*/*/libOsiCommonTest*",
    "highsbox/*/include",
    "numba/tests",
    "pandas/tests",
    "PySide6/**/qml",
    "PySide6/**/metatypes",
    "PySide6/**/*Qt6Designer*",
    "PySide6/**/*Qt6Labs*",
    "PySide6/**/*Qt6Quick*",
)


def slim(packages: Path) -> None:
    """It may be run again, also after it was interrupted."""
    for path in [path for pattern in UNUSED for path in packages.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    for first, copy in copies(sorted(packages.glob("cbcbox/*/*/lib*"))):
        _link(first, copy)


def copies(files: list[Path]) -> Iterator[tuple[Path, Path]]:
    """Each file that equals an earlier one, after that one. A wheel has no links, so it holds a copy for each name."""
    firsts: dict[bytes, Path] = {}
    for file in files:
        first = firsts.setdefault(hashlib.sha256(file.read_bytes()).digest(), file)
        if first != file:
            yield first, file


def _link(first: Path, copy: Path) -> None:
    """A hard link, which Windows allows to everyone. On a drive that has none, the copy stays."""
    link = copy.with_name("link.tmp")
    with suppress(OSError):
        link.unlink(missing_ok=True)
        if not first.samefile(copy):
            link.hardlink_to(first)
            link.replace(copy)


if __name__ == "__main__":
    slim(Path(sysconfig.get_path("purelib")))
