"""What a column is. One schema drives the editors, paste, import, export, the template and the reference page."""

import dataclasses
import enum
from collections.abc import Callable
from dataclasses import MISSING, dataclass
from typing import Any


class Kind(enum.Enum):
    CODE = enum.auto()  # str, never blank where required
    TEXT = enum.auto()  # str
    INTEGER = enum.auto()  # int
    NUMBER = enum.auto()  # float
    DATE = enum.auto()  # datetime.date
    TIME = enum.auto()  # datetime.time
    YES_NO = enum.auto()  # bool
    CHOICE = enum.auto()  # one of `choices`
    CODES = enum.auto()  # tuple[str, ...]
    WEEKDAYS = enum.auto()  # tuple[int, ...], Monday is 0


@dataclass(frozen=True)
class Column:
    """`label`, `help`, `unit`, `blank` and `choices` are English; pass them through `_` to show them."""

    name: str
    kind: Kind
    label: str
    help: str
    required: bool = False
    default: Any = None
    blank: str = ""  # what an empty cell means, where the default is None or empty
    unit: str = ""
    aliases: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()  # names of the tables whose codes this column holds
    choices: tuple[str, ...] = ()
    minimum: float | None = 0
    maximum: float = 1e9
    computed: bool = False  # the default is worked out when a row is made, so the cell is never left blank
    specialist: bool = False  # most shops do without it, so it stays out of sight until it is used


@dataclass(frozen=True)
class Table:
    name: str  # the canonical sheet name
    help: str
    attribute: str  # of Book
    row_type: type[Any]
    key: tuple[str, ...]  # the columns that tell rows apart; empty where rows may repeat
    columns: dict[str, Column]
    label: str  # English; pass it through `_` to show it
    specialist: bool = False  # as for a column


def column(
    kind: Kind, label: str, help: str, default: Any = MISSING, factory: Callable[[], Any] | None = None, **more: Any
) -> Any:
    """Declare a dataclass field as a column. Without a default it is required."""
    facts = {"kind": kind, "label": label, "help": help, **more}
    if factory:
        return dataclasses.field(default_factory=factory, metadata=facts | {"computed": True})
    facts |= {"required": True} if default is MISSING else {"default": default}
    return dataclasses.field(default=default, metadata=facts)


def table(
    name: str, help: str, attribute: str, row_type: type[Any], *key: str, label: str = "", specialist: bool = False
) -> Table:
    columns = {field.name: Column(field.name, **field.metadata) for field in dataclasses.fields(row_type)}
    return Table(name, help, attribute, row_type, key, columns, label or name, specialist)
