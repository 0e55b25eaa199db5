"""Writes the third-party notices from the packages and the libraries that are really there.

python installer/notices.py    renews resources/legal/NOTICES.txt from the installed dependencies

The frozen build calls it for its own folder, and fails on a library that is not known here.
"""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "resources" / "legal" / "NOTICES.txt"
TEXTS = ROOT / "installer" / "licences"  # each named after a licence, or after a part if it names its authors
_QT_LICENCE = "LGPL-3.0-only"  # of the licences that Qt offers, the one under which it is used here
_UNSTATED = {"llvmlite": "BSD-2-Clause AND Apache-2.0 WITH LLVM-exception"}  # its Windows wheel does not say so


class Part(NamedTuple):
    """Compiled code that no package's metadata names."""

    name: str
    licence: str
    files: str  # a pattern for the start of the library's name, with or without "lib"
    mark: bytes = b""  # for code inside another's library: text by which it shows
    text_in: str = ""  # the package whose own licence files hold its text


_PARTS = (
    Part(
        "CBC, Cgl, Clp, Osi, CoinUtils", "EPL-2.0; COIN-OR Foundation", r"Cbc|Cgl|Clp|Osi|CoinUtils", text_in="cbcbox"
    ),
    Part("HiGHS", "MIT; the HiGHS authors", r"highs", text_in="highsbox"),
    Part("METIS", "Apache-2.0; Regents of the University of Minnesota", r"highs", b"metis"),
    Part("cuPDLP-C", "MIT; the cuPDLP-C authors", r"highs", b"cupdlp"),
    Part("pdqsort", "Zlib; Orson Peters", r"highs"),
    Part("zstr", "MIT; Matei David, Ontario Institute for Cancer Research", r"highs", b"zstr"),
    Part("SuiteSparse AMD", "BSD-3-Clause; Timothy A. Davis, Patrick R. Amestoy, Iain S. Duff", r"Clp|highs"),
    Part(
        "OpenBLAS, LAPACK",
        "BSD-3-Clause; the OpenBLAS Project, the University of Tennessee",
        r"(scipy_)?openblas",
        text_in="numpy",
    ),
    Part("zlib", "Zlib; Jean-loup Gailly and Mark Adler", r"z(lib)?\b|zlib1|Qt6Core"),
    Part(
        "GCC run-time libraries",
        "GPL-3.0-or-later WITH GCC-exception-3.1",
        r"gfortran|gcc_s|stdc\+\+|gomp",
        text_in="numpy",
    ),
    Part("libquadmath", "LGPL-2.1-or-later", r"quadmath"),
    Part("winpthreads", "MIT AND BSD-3-Clause; the mingw-w64 project", r"winpthread"),
    Part("LLVM", "Apache-2.0 WITH LLVM-exception", r"llvmlite", text_in="llvmlite"),
    Part("Qt", f"{_QT_LICENCE}; The Qt Company and other contributors", r"Qt6|pyside6|shiboken6"),
    Part("PCRE2", "BSD-3-Clause; University of Cambridge", r"Qt6Core"),
    Part("HarfBuzz", "MIT; the HarfBuzz authors", r"Qt6Gui", b"HB_"),
    Part("FreeType", "FTL; the FreeType Project", r"Qt6Gui", b"FREETYPE"),
    Part("libpng", "libpng-2.0; the PNG Reference Library authors", r"Qt6Gui", b"libpng"),
    Part("MD4C", "MIT; Martin Mitáš", r"Qt6Gui"),
    Part("ICU", "Unicode-DFS-2016; Unicode, Inc.", r"icu"),
    Part("Python", "PSF-2.0; Python Software Foundation", r"python3"),
    Part("OpenSSL", "Apache-2.0; the OpenSSL Project", r"crypto|ssl"),
    Part("libffi", "MIT; Anthony Green and others", r"ffi|_cffi_backend"),
    Part(
        "Microsoft C and C++ runtime",
        "Microsoft's terms for redistributable code",
        r"msvcp|vc\w+140|concrt|ucrt|api-ms-",
    ),
)

_IN_PYTHONS_TEXT = ("Python", "Microsoft C and C++ runtime")  # which the build copies from the Python that it packs

_TEXT = """\
FoundryPlanner is built on the software below. Each part stays under its own licence, and none has been
modified. A packaged installation has the licence texts in its folder "licences", and is started by the
PyInstaller bootloader (GPL-2.0-or-later, with its exception for packaged programs).

Python packages
{packages}

Compiled code that comes with them
{parts}

Qt is linked dynamically. You may replace its libraries in the installation with your own build.
Its source is at https://download.qt.io/official_releases, and all the code inside it is credited at
https://doc.qt.io/qt-6/licenses-used-in-qt.html. The source of CBC and Python-MIP is at https://github.com/coin-or.

The chart colours are Masataka Okabe and Kei Ito's, and the alloy colours are Paul Tol's light scheme.
"""


def notices(packages: Iterable[metadata.Distribution], files: Iterable[Path]) -> str:
    """The text for these packages and the libraries among these files."""
    packages = sorted(packages, key=lambda package: package.name.lower())
    libraries = list(filter(_is_library, files))
    parts = [(part.name, part.licence) for part in _PARTS if any(_holds(path, part) for path in libraries)]
    parts += [crate for package in packages for crate in _crates(package)]
    return _TEXT.format(
        packages=_columns((f"{package.name} {package.version}", _licence(package)) for package in packages),
        parts=_columns(parts),
    )


def unknown_libraries(files: Iterable[Path]) -> list[Path]:
    """Those that are neither a package's own extension or plugin, nor a known part."""
    own = re.compile(r"\.(cpython-|abi3|pyd$)")
    libraries = (path for path in files if _is_library(path) and not own.search(path.name))
    return [path for path in libraries if "plugins" not in path.parts and not any(_holds(path, p) for p in _PARTS)]


def without_text(packages: Iterable[metadata.Distribution]) -> list[str]:
    """The parts, and these packages' Rust libraries, whose licence text the folder would lack."""
    parts = [(part.name, part.licence) for part in _PARTS if not part.text_in and part.name not in _IN_PYTHONS_TEXT]
    parts += [crate for package in packages for crate in _crates(package)]
    return [name for name, licence in parts if not _has_text(name, licence)]


def _has_text(name: str, licence: str) -> bool:
    """Its own, or the general one of a licence that it may be used under. The Unlicense asks for none."""
    texts = {path.stem for path in TEXTS.iterdir() if path.stat().st_size} | {"Unlicense"}
    if name.partition(",")[0].replace(" ", "-") in texts:
        return True
    terms = re.sub(r";.*|[()]|-only|-or-later| WITH \S+", "", licence)
    return all(texts.intersection(choice.split(" OR ")) for choice in terms.split(" AND "))


def licence_files(package: metadata.Distribution) -> Iterator[metadata.PackagePath]:
    """Without Qt's commercial licence, which does not apply, and the copies for cbcbox's further builds."""
    for file in package.files or ():
        is_licence = file.name.upper().startswith(("LICEN", "COPYING", "NOTICE")) or "licenses" in file.parts[1:2]
        if is_licence and not re.search(r"\.pyc?$|Qt-Commercial|cbc_dist_", str(file)):
            yield file


def dependencies() -> list[metadata.Distribution]:
    """What pyproject.toml asks for, and what that brings with it on this system."""
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    found = {}
    while wanted:
        requirement = Requirement(wanted.pop())
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            wanted += [] if package.name in found else package.requires or []
            found[package.name] = package
    return list(found.values())


def installed_notices() -> str:
    """The text for an installation by pip."""
    packages = dependencies()
    return notices(packages, (Path(file.locate()) for package in packages for file in package.files or ()))


def _is_library(path: Path) -> bool:
    return bool(re.search(r"\.(dll|pyd|so(\.\d+)*)$", path.name, re.IGNORECASE))


def _holds(library: Path, part: Part) -> bool:
    named = re.match(f"(lib)?({part.files})", library.name, re.IGNORECASE)
    return bool(named) and (not part.mark or part.mark in library.read_bytes())


def _licence(package: metadata.Distribution) -> str:
    facts = package.metadata
    lines = (facts.get("License") or "").strip().splitlines()
    classes = (each.rpartition(" :: ")[2] for each in facts.get_all("Classifier", ()) if each.startswith("License"))
    licence = facts.get("License-Expression") or (lines[0] if len(lines) == 1 else next(classes, ""))
    licence = licence or _UNSTATED.get(package.name, "")
    if not licence:
        raise LookupError(f"{package.name} states no licence.")
    return _QT_LICENCE if licence.startswith(f"{_QT_LICENCE} OR") else licence


def _crates(package: metadata.Distribution) -> Iterator[tuple[str, str]]:
    """The Rust libraries in a package, from the bill of materials in its wheel."""
    for file in package.files or ():
        if file.name.endswith(".cyclonedx.json"):
            for crate in json.loads(file.read_text("utf-8"))["components"]:
                yield f"{crate['name']}, in {package.name}", crate["licenses"][0]["expression"]


def _columns(rows: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"  {name:<42} {licence}" for name, licence in dict.fromkeys(rows))


if __name__ == "__main__":
    NOTICES.write_text(installed_notices(), "utf-8")
