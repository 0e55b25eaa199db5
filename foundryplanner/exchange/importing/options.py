"""The options that settle what a file leaves open."""

import argparse
import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES

WEIGHT_UNITS = ("kg", "g", "t", "lb")
STATUSES = ("open", "closed", "hold")
MOST_FINISHING_DAYS = int(TABLES["Items"].columns["finishing_days"].maximum)
USUAL_FINISHING_DAYS = 10  # what the window proposes where the project's own parts say nothing
NEAREST = "nearest"
HEADED = ("order", "customer", "item", "alloy")  # what a heading with no label can be said to name
MOST_IN_A_PACK = 10**6
KEPT = "yes"
DROPPED = "no"
# The options that hold an answer for each of several texts, as `text=answer`.
PAIRED = ("statuses", "alloys", "units", "kept")


@dataclass(frozen=True)
class SheetChoice:
    """How the user wants a sheet read. What is None is guessed."""

    table: str  # a key of TABLES; empty for a sheet that is not to be read
    header_row: int | None = None  # 0 where there is no header
    columns: Mapping[str, int] | None = None  # the column of each field that is not to be guessed; 0 for none


@dataclass(frozen=True)
class ImportOptions:
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "dmy" or "mdy"
    encoding: str | None = None
    yield_percent: float | None = None  # net weight over poured weight
    weight_unit: str | None = None  # of the weights that name none
    hidden_rows: str | None = None  # "read" or "skip"
    skip_bad_rows: bool = False
    sheets: tuple[str, ...] = ()  # those that hold the orders
    header_row: int | None = None  # of those sheets
    columns: tuple[str, ...] = ()  # `field=header`, `field=D` or `field=Sheet!D`
    choices: Mapping[str, SheetChoice] = field(default_factory=dict)  # by sheet name
    remembered: Mapping[str, SheetChoice] = field(default_factory=dict)  # by the signature of a header row
    statuses: tuple[str, ...] = ()  # `C=closed`
    alloys: tuple[str, ...] = ()  # `CF-8M=CF8M`; an alloy that is given as itself stays apart
    units: tuple[str, ...] = ()  # `Box=4`
    one_alloy: str | None = None  # of the new parts, where the file names none
    headings: str | None = None  # one of HEADED
    year: str | None = None  # of the dates that have none, or NEAREST
    weight_per: str | None = None  # "piece" or "line"
    priority: str | None = None  # "rank" or "multiplier"
    scrap: str | None = None  # "percent", "fraction" or "pieces"
    finishing_days: int | None = None  # of new parts
    proposed_days: int | None = None  # stand in for them, where the file raises that question
    answers: Path | None = None  # a file that remembers the answers for each layout
    kept: tuple[str, ...] = ()  # `Sales rep=yes`: whether a column that no field reads stays on the order lines

    def pairs(self, option: str) -> dict[str, str]:
        """One of the PAIRED options, by its text in any case. A later answer replaces an earlier one."""
        split = (each.rpartition("=") for each in getattr(self, option))
        return {text.strip().casefold(): answer.strip() for text, _equals, answer in split}

    def with_answer(self, option: str, value: Any) -> "ImportOptions":
        changes: dict[str, Any] = {option: (*getattr(self, option), value) if option in (*PAIRED, "columns") else value}
        return replace(self, **changes)


def add_import_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(_("reading FILE")).add_argument
    add("--decimal", choices=(".", ","), metavar="MARK", help=_("the decimal separator: . or ,"))
    add("--date-order", choices=("dmy", "mdy"), help=_("the order of day and month"))
    add("--encoding", type=_encoding, metavar="NAME", help=_("the code page of a text file, such as cp850"))
    add(
        "--yield",
        dest="yield_percent",
        type=_percent,
        metavar=_("PERCENT"),
        help=_("net weight as a percentage of poured weight, for a file with net weights only"),
    )
    add("--weight-unit", choices=WEIGHT_UNITS, help=_("the unit of weights that name none"))
    add("--hidden-rows", choices=("read", "skip"), help=_("what to do with hidden rows"))
    add("--skip-bad-rows", action="store_true", help=_("leave out the order lines and items that have faults"))
    add("--sheet", action="append", metavar="NAME", help=_("a sheet that holds the orders; may be repeated"))
    add("--header-row", type=_row, metavar="N", help=_("the row of the orders' headers, or 0 for none"))
    add(
        "--column",
        action="append",
        metavar="FIELD=HEADER",
        help=_("the header or letter of a field's column, such as quantity=E; may be repeated"),
    )
    add(
        "--status",
        action="append",
        type=_status,
        metavar="STATUS=MEANING",
        help=_("what a status means: open, closed or hold, such as C=closed; may be repeated"),
    )
    add(
        "--same-alloy",
        action="append",
        type=_spelling,
        metavar="SPELLING=ALLOY",
        help=_("reads a spelling as this alloy, or keeps it apart if both are the same; may be repeated"),
    )
    add(
        "--unit",
        action="append",
        type=_unit,
        metavar="UNIT=N",
        help=_("the pieces in a unit of measure, such as Box=4; may be repeated"),
    )
    add("--keep", action="append", metavar="HEADER", help=_("keeps a column on the order lines; may be repeated"))
    add("--one-alloy", metavar="ALLOY", help=_("the alloy of all new items, for a file that names none"))
    add("--headings", choices=HEADED, help=_("what the rows name that stand alone above their lines"))
    add("--year", type=_year, help=_("the year of dates and weeks that have none, or nearest"))
    add("--weight-per", choices=("piece", "line"), help=_("whether the weight is one piece's or the whole line's"))
    add("--priority", choices=("rank", "multiplier"), help=_("whether priority 1 comes first, or the highest number"))
    add("--scrap", choices=("percent", "fraction", "pieces"), help=_("what the numbers under Scrap are"))
    add("--finishing-days", type=_days, metavar="N", help=_("working days from pouring to shipping, for new items"))
    add("--answers", type=Path, metavar="FILE", help=_("keeps these answers and the totals for the next such file"))


def import_options(args: argparse.Namespace) -> ImportOptions:
    return ImportOptions(
        decimal=args.decimal,
        date_order=args.date_order,
        encoding=args.encoding,
        yield_percent=args.yield_percent,
        weight_unit=args.weight_unit,
        hidden_rows=args.hidden_rows,
        skip_bad_rows=args.skip_bad_rows,
        sheets=tuple(args.sheet or ()),
        header_row=args.header_row,
        columns=tuple(args.column or ()),
        statuses=tuple(args.status or ()),
        alloys=tuple(args.same_alloy or ()),
        units=tuple(args.unit or ()),
        one_alloy=args.one_alloy,
        headings=args.headings,
        year=args.year,
        weight_per=args.weight_per,
        priority=args.priority,
        scrap=args.scrap,
        finishing_days=args.finishing_days,
        answers=args.answers,
        kept=tuple(f"{header}={KEPT}" for header in args.keep or ()),
    )


def _encoding(text: str) -> str:
    try:
        codecs.lookup(text)
    except LookupError:
        raise argparse.ArgumentTypeError(_("“{value}” is not a known encoding").format(value=text)) from None
    return text


def _percent(text: str) -> float:
    try:
        if 1 < (value := float(text.removesuffix("%").replace(",", "."))) <= 100:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(_("“{value}” is not a percentage above 1 and up to 100").format(value=text))


def _status(text: str) -> str:
    status, _equals, meaning = text.rpartition("=")
    if not status or meaning not in STATUSES:
        raise argparse.ArgumentTypeError(_("“{value}” does not end in =open, =closed or =hold").format(value=text))
    return text


def _spelling(text: str) -> str:
    if not all(map(str.strip, text.rpartition("="))):
        raise argparse.ArgumentTypeError(_("“{value}” is not of the form CF-8M=CF8M").format(value=text))
    return text


def _unit(text: str) -> str:
    unit, _equals, pieces = text.rpartition("=")
    if not (unit and pieces.isdecimal() and 1 <= int(pieces) <= MOST_IN_A_PACK):
        raise argparse.ArgumentTypeError(_("“{value}” is not of the form Box=4").format(value=text))
    return text


def _year(text: str) -> str:
    if text != NEAREST and not (text.isdecimal() and 1950 <= int(text) <= 2200):
        raise argparse.ArgumentTypeError(_("“{value}” is neither a year nor “nearest”").format(value=text))
    return text


def _days(text: str) -> int:
    if not (text.isdecimal() and int(text) <= MOST_FINISHING_DAYS):
        message = _("“{value}” is not a whole number from {least} to {most}")
        raise argparse.ArgumentTypeError(message.format(value=text, least=0, most=MOST_FINISHING_DAYS))
    return int(text)


def _row(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(_("“{value}” is not a row number").format(value=text))
    return int(text)
