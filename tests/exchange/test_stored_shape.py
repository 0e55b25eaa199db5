"""The project file's shape may change only together with its version, and with the program's.

`python -m tests.exchange.test_stored_shape` writes the shape of a version that has no file yet.
"""

import typing
from dataclasses import fields, is_dataclass
from pathlib import Path

import foundryplanner
from foundryplanner.exchange.project_format import VERSION
from foundryplanner.model.book import TABLES
from foundryplanner.model.project import Project

RECORD = Path(__file__).parent / f"shape-{VERSION}.txt"


def stored_shape():
    """A line for each class that a project holds. A default is part of the shape, since it is not stored."""
    defaults = {table.row_type: table.columns for table in TABLES.values()}
    lines, waiting = {}, [Project]
    while waiting:
        kind = waiting.pop()
        if not is_dataclass(kind):
            waiting += typing.get_args(kind)
        elif kind not in lines:
            names = [field.name for field in fields(kind)]
            if columns := defaults.get(kind):
                names = [name if columns[name].required else f"{name}={columns[name].default!r}" for name in names]
            lines[kind] = f"{kind.__name__}: {', '.join(names)}\n"
            waiting += typing.get_type_hints(kind).values()
    return "".join(sorted(lines.values()))


def test_the_shape_is_that_of_its_version():
    assert stored_shape() == RECORD.read_text("utf-8"), "See “Changing the format” in docs/project-file.md"


def test_the_program_is_numbered_by_its_file_format():
    assert foundryplanner.__version__.split(".")[0] == str(VERSION)


if __name__ == "__main__":
    with RECORD.open("x", encoding="utf-8") as file:
        file.write(stored_shape())
