"""Results go to standard output; warnings and progress go to standard error."""

import codecs
import io
import json
import shutil
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PLAIN = str.maketrans(
    {"“": '"', "”": '"', "‘": "'", "’": "'", "–": "-", "—": "-", "−": "-", "×": "x", "›": ">", "→": "->"}
)


def fit_code_page() -> None:
    """Where the output's code page lacks a character, as cp850 lacks curly quotes, the nearest one is written."""
    codecs.register_error("nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    parts = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_PLAIN))
    plain = "".join(part for part in parts if not unicodedata.combining(part))
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def say(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(value: object) -> None:
    """Dates and times are written in ISO form. Other letters than ASCII are escaped, so any code page will do."""
    print(json.dumps(value, indent=2, default=lambda moment: moment.isoformat()))


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that is written over and at last wiped. Away from a terminal it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return

    def show(text: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(text[:width].ljust(width), end="\r", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")
