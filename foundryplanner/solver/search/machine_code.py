"""The files in which compiled code is kept between runs. Nothing here loads numba, so the window may use it too."""

import ast
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[__name__.count(".") - 1]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folders() -> list[Path]:
    """All are read, as an administrator may have compiled for everyone. The first that allows it is written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = [_PACKAGE / "__pycache__", platformdirs.user_cache_path("FoundryPlanner", appauthor=False)]
    return [Path(chosen), *usual] if chosen else usual


def writable_folder() -> Path:
    """Raises OSError if there is none.

    It makes one attempt on each. Where Windows denies access, `tempfile` would try two thousand million names.
    """
    for folder in folders():
        probe = folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe.write_bytes(b"?")
            probe.unlink()
            return folder
    raise OSError(", ".join(map(str, folders())))


def keep(name: str, code: bytes) -> None:
    """Stores the code behind its checksum: damaged machine code would not raise an error, but crash."""
    (writable_folder() / name).write_bytes(hashlib.sha256(code).digest() + code)


def kept(name: str) -> Iterator[bytes]:
    """The copies that are whole."""
    for folder in folders():
        try:
            data = (folder / name).read_bytes()
        except OSError:
            continue
        code = data[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() == data[:_CHECKSUM_BYTES]:
            yield code


@cache
def version_of(*modules: str) -> str:
    """A digest of these modules' sources and of all that they import from this package, however indirectly.

    Compiled code holds the functions that it calls and the constants that it reads, wherever they are written.
    """
    sources: dict[str, bytes] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in sources and (path := _source_of(module)):
            sources[module] = path.read_bytes()
            waiting += _imported_by(sources[module])
    return hashlib.sha256(b"".join(sources[module] for module in sorted(sources))).hexdigest()[:12]


def _source_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != _PACKAGE.name:
        return None
    place = _PACKAGE.joinpath(*parts)
    return next((path for path in (place / "__init__.py", place.with_suffix(".py")) if path.is_file()), None)


def _imported_by(source: bytes) -> Iterator[str]:
    """Also each name that is taken from a module, as it may be a module itself."""
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            yield from (each.name for each in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            yield statement.module
            yield from (f"{statement.module}.{each.name}" for each in statement.names)
