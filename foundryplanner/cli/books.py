"""The commands `read` and `template`."""

import argparse
from pathlib import Path
from typing import Any

from foundryplanner.cli.console import print_json
from foundryplanner.cli.inputs import add_input_arguments, check_outputs, load
from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.cells import plain_cell
from foundryplanner.model.columns import Table
from foundryplanner.reports.excel import write_template


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    read = commands.add_parser("read", help=_("print the tables as understood, as JSON"))
    add_input_arguments(read)
    read.set_defaults(run=_read)
    template = commands.add_parser("template", help=_("write an empty workbook with notes"))
    template.add_argument("out", type=Path, metavar="OUT.xlsx")
    template.set_defaults(run=_template)


def _read(args: argparse.Namespace) -> int:
    book = load(args, need_plant=False).book
    print_json({name: _rows(book, table) for name, table in TABLES.items() if book.rows(table) or name == "Orders"})
    return 0


def _rows(book: Book, table: Table) -> list[dict[str, Any]]:
    rows = [
        {name: plain_cell(column, getattr(row, name)) for name, column in table.columns.items()}
        for row in book.rows(table)
    ]
    return [{"setting": name, "value": value} for name, value in rows[0].items()] if table is SETTINGS else rows


def _template(args: argparse.Namespace) -> int:
    check_outputs(args.out)
    write_template(args.out)
    print(_("Wrote {path}").format(path=args.out))
    return 0
