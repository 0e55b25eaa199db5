"""The options that settle an ambiguous file."""

import argparse
from dataclasses import dataclass

from foundryplanner.i18n import _


@dataclass(frozen=True)
class ImportOptions:
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "dmy" or "mdy"


def add_import_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=_("the decimal separator: . or ,"))
    parser.add_argument("--date-order", choices=("dmy", "mdy"), help=_("the order of day and month"))


def import_options(args: argparse.Namespace) -> ImportOptions:
    return ImportOptions(args.decimal, args.date_order)
