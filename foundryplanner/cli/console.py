"""Results go to standard output; warnings and progress go to standard error."""

import json
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
