"""Chooses between the commands and the window, and turns every failure into a message and an exit status."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from foundryplanner import __version__
from foundryplanner.cli import window
from foundryplanner.cli.abbreviations import spelled_out
from foundryplanner.cli.console import fit_code_page, say
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError

BAD_INPUT, FAILED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141
DEBUG_VARIABLE = "FOUNDRYPLANNER_DEBUG"
_COMMAND_MODULES = ("plans", "books", "daily", "charge", "prepare", "self_test")


def run(arguments: Sequence[str]) -> int:
    fit_code_page()
    try:
        args = _parse(arguments)
        status: int = args.run(args)
        print(end="", flush=True)
        return status
    except InputError as error:
        say(str(error))
        return BAD_INPUT
    except BrokenPipeError:
        # The reader has left, as `head` does. Python flushes again at exit and must not complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        say(f"{error.filename2 or error.filename}: {error.strerror}" if error.filename else str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        text = _("FoundryPlanner failed: {cause}. Set {variable}=1 to see where.")
        say(text.format(cause=repr(error), variable=DEBUG_VARIABLE))
        return FAILED


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="foundryplanner",
        usage="%(prog)s [FILE | --sample]\n       %(prog)s COMMAND ...",
        description=_("Plans the heats of a foundry. Without a command it opens the window."),
    )
    if not arguments:  # the window opens sooner without the commands' modules
        return window.parser(parser.usage).parse_args(arguments)

    parser.add_argument("--version", action="version", version=f"FoundryPlanner {__version__}")
    window.add_sample_argument(parser)
    commands = parser.add_subparsers(prog="foundryplanner", metavar="COMMAND", title=_("commands"))
    for name in _COMMAND_MODULES:
        importlib.import_module(f"foundryplanner.cli.{name}").add_commands(commands)
        if arguments[0] in commands.choices:  # it starts sooner without the modules of the others
            break
    if arguments and arguments[0] in (*commands.choices, "-h", "--help", "--version"):
        return parser.parse_args(spelled_out(arguments))
    return window.parser(parser.usage).parse_args(arguments)
