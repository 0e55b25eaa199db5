"""The command without a subcommand: the window, or the sample's plan where there is no display."""

import argparse
import os
import sys
from pathlib import Path

from foundryplanner.cli.console import say
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.sample import sample_book
from foundryplanner.solver.job import Options


def add_sample_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--sample", action="store_true", help=_("open the sample foundry"))


def parser(usage: str | None) -> argparse.ArgumentParser:
    found = argparse.ArgumentParser(prog="foundryplanner", usage=usage)
    either = found.add_mutually_exclusive_group()
    either.add_argument("file", nargs="?", type=Path, metavar="FILE")
    add_sample_argument(either)
    found.set_defaults(run=_open)
    return found


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def _open(args: argparse.Namespace) -> int:
    if args.file and not args.file.exists():
        raise InputError(_("“{name}” is neither a file nor a command. See --help.").format(name=args.file))
    if has_display():
        from foundryplanner.ui.shell.app import run

        return run(args.file, sample=args.sample)
    if not args.sample:
        raise InputError(_("There is no display for the window. The commands need none: see --help."))
    say(_("There is no display, so the sample foundry is planned into files."))
    stem = Path("foundryplanner-sample").resolve()
    from foundryplanner.cli.plans import Outputs, plan_project

    outputs = Outputs(xlsx=stem.with_suffix(".xlsx"), pdf=stem.with_suffix(".pdf"))
    return plan_project(Project(sample_book()), Options(), outputs)
