"""The command `charge`."""

import argparse
from collections.abc import Sequence

from foundryplanner.cli.console import print_json, say
from foundryplanner.cli.inputs import add_input_arguments, load, warn
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, analyses, analysis_text, parse_percent
from foundryplanner.model.book.elements import element_key, symbol
from foundryplanner.model.book.problems import InputError
from foundryplanner.planning.charge.balance import ChargeError, Melt
from foundryplanner.planning.charge.cheapest import answer
from foundryplanner.planning.charge.correction import unread
from foundryplanner.planning.charge.heats import holds_kg
from foundryplanner.planning.charge.process import apart
from foundryplanner.planning.charge.written import charge_json

_FAILED = 3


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
    furnaces = {row.furnace: row for row in book.furnaces}
    furnace = furnaces[_known(args.furnace, list(furnaces), "--furnace")] if args.furnace else None
    if furnace and not args.bath and args.kg > furnace.capacity_kg:
        raise InputError(_("--kg is more than the capacity of {furnace}.").format(furnace=args.furnace))
    bath = _bath(book, alloy, args.bath) if args.bath else None
    try:
        charge = apart(answer, book, Melt(alloy, args.kg, bath, holds_kg(furnace) if furnace else None), args.round)
    except ChargeError as error:
        say(str(error))
        return _FAILED
    if isinstance(charge, str):
        raise InputError(charge)
    warn(charge.notes)
    print_json(charge_json(charge))
    return 0


def _known(code: str, codes: Sequence[str], option: str) -> str:
    if found := code if code in codes else next((each for each in codes if each.casefold() == code.casefold()), ""):
        return found
    text = _("{option}: there is no “{code}”. The file has: {codes}.")
    raise InputError(text.format(option=option, code=code, codes=", ".join(codes) or "—"))


def _bath(book: Book, alloy: str, reading: list[Content]) -> tuple[Content, ...]:
    elements = [name for own in analyses(book).values() for name in own] + [row.element for row in book.specifications]
    known = {element_key(name): symbol(name) for name in elements}
    keys = [element_key(each.element) for each in reading]
    for each, key in zip(reading, keys, strict=True):
        if keys.count(key) > 1:
            raise InputError("--bath: " + _("“{code}” is listed twice.").format(code=each.element))
        if key not in known:
            warn([_("No material or specification has the element “{element}”.").format(element=each.element)])
    reading = [Content(known.get(element_key(each.element), each.element), each.percent) for each in reading]
    if assumed := unread(book, alloy, reading):
        warn([_("Not read, and taken to be: {contents}").format(contents=analysis_text(assumed))])
    return (*reading, *assumed)
