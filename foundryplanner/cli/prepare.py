"""The command `prepare`, which an installer runs so that the first plan has the whole optimiser."""

import argparse

from foundryplanner.i18n import _
from foundryplanner.solver.search import kernels


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    prepare = commands.add_parser("prepare", help=_("compile the optimiser for this computer, once"))
    prepare.add_argument("--no-wait", action="store_true", help=_("do nothing if another process is compiling it"))
    prepare.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    kernels.prepare(wait=not args.no_wait)
    return 0
