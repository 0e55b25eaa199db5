"""The options that settle what a file leaves open."""

import argparse
import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from foundryplanner.i18n import _

WEIGHT_UNITS = ("kg", "g", "t", "lb")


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


def _row(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(_("“{value}” is not a row number").format(value=text))
    return int(text)
