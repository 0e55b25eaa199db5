"""The command `charge`."""

import argparse
import math
from collections.abc import Sequence

from foundryplanner.cli.console import print_json, say
from foundryplanner.cli.inputs import add_input_arguments, load, warn
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, analysis_text, parse_percent
from foundryplanner.model.book.problems import InputError
from foundryplanner.planning.charge.balance import ChargeError, Melt
from foundryplanner.planning.charge.cheapest import cheapest
from foundryplanner.planning.charge.correction import unread
from foundryplanner.planning.charge.process import apart

_FAILED = 3
_DECIMALS = 9  # beyond them is the solver's noise


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser("charge", help=_("print the cheapest charge or correction, as JSON"))
    add_input_arguments(parser)
    parser.add_argument("--alloy", required=True, help=_("the alloy to melt"))
    parser.add_argument("--kg", required=True, type=_kg, help=_("the liquid metal wanted, or already in the furnace"))
    parser.add_argument(
        "--bath", nargs="+", action="extend", type=_content, metavar="EL=PERCENT", help=_("the reading to correct")
    )
    parser.add_argument("--furnace", help=_("keep within this furnace's capacity"))
    parser.add_argument("--round", action="store_true", help=_("give weights that can be weighed"))
    parser.set_defaults(run=_charge)


def _kg(text: str) -> float:
    try:
        if 0.001 <= (value := float(text)) <= 1e9:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(_("“{value}” is not a weight from 0.001 to 1e9 kg").format(value=text))


def _content(text: str) -> Content:
    element, _equals, figure = text.rpartition("=")
    percent = parse_percent(figure)
    if not element.strip() or percent is None or not 0 <= percent <= 100:
        raise argparse.ArgumentTypeError(_("“{value}” is not a reading such as Cr=17.6").format(value=text))
    return Content(element.strip(), percent)


def _charge(args: argparse.Namespace) -> int:
    book = load(args, need_plant=False).book
    alloy = _known(args.alloy, [row.alloy for row in book.alloys], "--alloy")
    capacities = {row.furnace: row.capacity_kg for row in book.furnaces}
    capacity = capacities[_known(args.furnace, list(capacities), "--furnace")] if args.furnace else None
    if not args.bath and args.kg > (capacity or math.inf):
        raise InputError(_("--kg is more than the capacity of {furnace}.").format(furnace=args.furnace))
    melt = Melt(alloy, args.kg, _bath(book, alloy, args.bath) if args.bath else None, capacity)
    try:
        charge = apart(cheapest, book, melt, args.round)
    except ChargeError as error:
        say(str(error))
        return _FAILED
    if isinstance(charge, str):
        raise InputError(charge)
    print_json(
        {
            "cost": round(charge.cost, _DECIMALS),
            "materials": [{"material": each.material, "kg": round(each.kg, _DECIMALS)} for each in charge.portions],
            "chemistry": {each.element: round(each.percent, _DECIMALS) for each in charge.chemistry},
            "liquid_kg": round(charge.liquid_kg, _DECIMALS),
        }
    )
    return 0


def _known(code: str, codes: Sequence[str], option: str) -> str:
    if found := code if code in codes else next((each for each in codes if each.casefold() == code.casefold()), ""):
        return found
    text = _("{option}: there is no “{code}”. The file has: {codes}.")
    raise InputError(text.format(option=option, code=code, codes=", ".join(codes) or "—"))


def _bath(book: Book, alloy: str, reading: list[Content]) -> tuple[Content, ...]:
    known = {row.element.casefold() for row in book.compositions} | {r.element.casefold() for r in book.specifications}
    names = [each.element.casefold() for each in reading]
    for each, name in zip(reading, names, strict=True):
        if names.count(name) > 1:
            raise InputError("--bath: " + _("“{code}” is listed twice.").format(code=each.element))
        if name not in known:
            warn([_("No material or specification has the element “{element}”.").format(element=each.element)])
    if assumed := unread(book, alloy, reading):
        warn([_("Not read, and taken to be: {contents}").format(contents=analysis_text(assumed))])
    return (*reading, *assumed)
