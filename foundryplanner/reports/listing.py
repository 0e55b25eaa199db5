"""A table of results, which can go to paper or to a worksheet."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

Value = str | int | float | dt.date | dt.time | None
Row = Sequence[Value]


@dataclass(frozen=True, slots=True)
class Field:
    label: str
    width: float = 1  # its share of a printed page's width
    decimals: int | None = None  # set for numbers
    share: bool = False  # a number shown as a percentage
    code: bool = False  # in a worksheet, what is typed into its blank cells stays text too
    remark: bool = False  # on paper it stands in a line under its row. Such fields come last


@dataclass(frozen=True)
class Listing:
    """Rows are sorted by their first field. On paper that field becomes a heading over its rows."""

    title: str
    fields: Sequence[Field]
    rows: Sequence[Row]
    printed_title: str = ""  # on paper, in place of the title, which is the name of its worksheet
