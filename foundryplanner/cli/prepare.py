"""The command `prepare`, which an installer runs so that the first plan has the whole optimiser."""

import argparse

from foundryplanner.cli.console import status_line
from foundryplanner.i18n import _, percent
from foundryplanner.model.book.problems import InputError
from foundryplanner.solver.search import kernels


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    prepare = commands.add_parser("prepare", help=_("compile the optimiser for this computer, once"))
    prepare.add_argument("--no-wait", action="store_true", help=_("do nothing if another process is compiling it"))
    prepare.set_defaults(run=_run)


def preparing(share: float) -> str:
    """The line that is shown while the search is being compiled."""
    return _("The optimiser is being prepared for this computer, once.") + " " + percent(share, 0)


def _run(args: argparse.Namespace) -> int:
    with status_line() as show:
        try:
            kernels.prepare(wait=not args.no_wait, report=lambda share: show(preparing(share)))
        except OSError as error:
            raise InputError(_("The compiled optimiser could not be stored: {cause}").format(cause=error)) from error
    return 0
