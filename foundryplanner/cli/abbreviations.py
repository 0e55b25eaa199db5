"""Keeps the abbreviations of flags that a release accepted, though later flags begin alike."""

from collections.abc import Sequence

_FIRST = "plant decimal date-order encoding yield weight-unit hidden-rows skip-bad-rows sheet header-row column help"
_SECOND = "status same-alloy year weight-per priority scrap finishing-days answers"
# For each command, the flags that each release added.
_RELEASED = {
    "plan": (f"{_FIRST} method solver seconds seed beam-width residual-start json xlsx pdf", f"{_SECOND} previous"),
    "check": (_FIRST, _SECOND),
    "read": (_FIRST, _SECOND),
    "promise": (f"{_FIRST} line new-item seconds", _SECOND),
    "close-day": (f"{_FIRST} out actuals keep-days", f"{_SECOND} accept-changes"),
    "charge": (f"{_FIRST} {_SECOND} alloy kg bath furnace round",),
    "prepare": ("no-wait help",),
}


def spelled_out(arguments: Sequence[str]) -> list[str]:
    """A command and its arguments, with each abbreviation as the flag that it first stood for."""
    releases = _RELEASED.get(arguments[0], ())
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return [*(_spelled_out(each, releases) for each in arguments[:end]), *arguments[end:]]


def _spelled_out(argument: str, releases: Sequence[str]) -> str:
    start, equals, value = argument.partition("=")
    flags: list[str] = []
    for added in releases if start.startswith("--") else ():
        flags += [flag for name in added.split() if (flag := f"--{name}").startswith(start)]
        if len(flags) == 1:
            return flags[0] + equals + value
    return argument
