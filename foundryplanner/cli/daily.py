"""The commands `import`, `promise` and `close-day`."""

import argparse
import datetime as dt
from collections import Counter
from dataclasses import replace
from pathlib import Path

from foundryplanner.cli.console import print_json, say
from foundryplanner.cli.inputs import (
    add_input_arguments,
    check_writable,
    keep_replaced,
    load,
    seconds,
    warn,
    whole_number,
)
from foundryplanner.cli.plans import BROKEN_RULE
from foundryplanner.exchange.actuals_sheet import read_actuals
from foundryplanner.exchange.importing import read_book
from foundryplanner.exchange.importing.options import add_import_arguments, import_options
from foundryplanner.exchange.opening import checked, read_any
from foundryplanner.exchange.plan_json import read_plan
from foundryplanner.exchange.project_file import is_project, load_project, save_project
from foundryplanner.exchange.project_lock import ProjectLock
from foundryplanner.i18n import _, number, short_date
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project, revised
from foundryplanner.model.project.actuals import Actuals
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.closing.close_day import close_day, moulds_expected
from foundryplanner.planning.closing.doubts import doubts
from foundryplanner.planning.closing.moulding import moulds_in_vain
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.dates import promise
from foundryplanner.planning.dates.outlook import outlook_of_any
from foundryplanner.planning.editing.amending import amendment
from foundryplanner.planning.editing.locking import with_accepted
from foundryplanner.reports.excel import write_book


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    take = commands.add_parser("import", help=_("merge the morning's order list into a project"))
    take.add_argument("project", type=Path, metavar="PROJECT")
    take.add_argument("file", type=Path, metavar="LIST", help=_("the order list or workbook to merge"))
    take.add_argument("--out", type=Path, metavar="NEXT", help=_("the project to write, in place of PROJECT"))
    add_import_arguments(take)
    take.set_defaults(run=_import)
    ask = commands.add_parser("promise", help=_("print the earliest date for a new order, as JSON"))
    add_input_arguments(ask)
    text = _("a line of the order")
    ask.add_argument(
        "--line", type=_line, required=True, action="extend", nargs="+", metavar="ITEM=QUANTITY", help=text
    )
    text = _("an item that the book does not have, with its alloy and poured weight")
    ask.add_argument("--new-item", type=_item, action="append", default=[], metavar="ITEM=ALLOY:KG", help=text)
    ask.add_argument("--wanted", type=_date, metavar="DATE", help=_("the date that the customer wants"))
    ask.add_argument("--seconds", type=seconds, default=promise.SECONDS, metavar="N", help=_("time for the search"))
    ask.set_defaults(run=_promise)
    close = commands.add_parser("close-day", help=_("book the first day of a plan and roll on"))
    add_input_arguments(close)
    close.add_argument("plan", type=Path, metavar="PLAN.json")
    text = _("the next morning: a workbook if it ends in .xlsx, or else a project")
    close.add_argument("--out", type=Path, required=True, metavar="NEXT", help=text)
    close.add_argument("--actuals", type=Path, metavar="FILE", help=_("the exported workbook, filled in"))
    text = _("lock the heats of so many coming days, in a project")
    close.add_argument("--keep-days", type=whole_number(0), default=0, metavar="N", help=text)
    text = _("change the locked heats where the day's results leave no other way")
    close.add_argument("--accept-changes", action="store_true", help=text)
    close.set_defaults(run=_close_day)


def _line(text: str) -> tuple[str, int]:
    item, _sign, quantity = text.rpartition("=")
    if not (item.strip() and quantity.strip().isdecimal() and int(quantity) > 0):
        raise argparse.ArgumentTypeError(_("“{value}” is not a line such as IMP-200=12").format(value=text))
    return item.strip(), int(quantity)


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” {_('is not a date such as 2027-03-01.')}") from None


def _item(text: str) -> Item:
    rest, _colon, kg = text.rpartition(":")
    item, _sign, alloy = rest.rpartition("=")
    try:
        return Item(item.strip(), alloy.strip(), float(kg.replace(",", ".")))
    except ValueError:
        message = _("“{value}” is not an item such as IMP-200=CF8M:13.5")
        raise argparse.ArgumentTypeError(message.format(value=text)) from None


def _import(args: argparse.Namespace) -> int:
    out = args.out or args.project
    if out.suffix.lower() == ".xlsx" or not (args.out or is_project(args.project)):
        raise InputError(
            _("{path} is no project, and only a project keeps the history. Name one with --out.").format(path=out)
        )
    check_writable(out, inputs=(args.file,))
    with ProjectLock(out) as lock:  # from before PROJECT is read, which may be the same file
        project = read_any(args.project, need_plant=False)[0]
        read = read_book(args.file, import_options(args), plant=project.book, need_plant=False)
        warn(read.warnings)
        merged = merge(project, read.book, read.given, read.stated)
        checked(merged.project.book, need_plant=False)
        imported = revised(project, merged.project)
        if _holds_other_work(out, args.project, (project, imported)):
            keep_replaced(out)
        save_project(out, imported, lock=lock)
    print(*merged.changes or [_("The project already holds all that this file says.")], sep="\n")
    warn([*merged.doubts, *filter(None, [moulds_in_vain(imported.book)])])
    print(_("Wrote {path}").format(path=out))
    return 0


def _promise(args: argparse.Namespace) -> int:
    project = load(args)
    lines: Counter[str] = Counter()
    for item, quantity in args.line:
        lines[item] += quantity
    new_items = tuple(promise.new_item(project.book, new.item, new.alloy, new.weight_kg) for new in args.new_item)
    enquiry = promise.Enquiry(lines, promise.unused_order_number(project.book), new_items=new_items, wanted=args.wanted)
    quote = promise.promise(project, enquiry, args.seconds)
    first, *earlier = quote.offers
    heats = [
        {"date": heat.date, "furnace": heat.furnace, "alloy": heat.alloy, "item": item, "quantity": pieces}
        for heat, item, pieces in promise.heats_for(first)
    ]
    answer = {**_offer(first), "heats": heats, "earlier": [_offer(offer) for offer in earlier]}
    answer["safe"] = _offer(quote.safe) if quote.safe else None
    if args.wanted:
        unreachable = {"date": args.wanted, "displaces": [], "on_time_chance": 0.0}
        answer["wanted"] = _offer(quote.wanted) if quote.wanted else unreachable
    print_json(answer)
    return 0


def _offer(offer: promise.Offer) -> dict[str, object]:
    displaced = [{"order": m.key[0], "due_date": m.key[1], "from": m.before, "to": m.after} for m in offer.displaced]
    return {"date": offer.date, "displaces": displaced, "on_time_chance": round(offer.chance, 4)}


def _close_day(args: argparse.Namespace) -> int:
    as_workbook = args.out.suffix.lower() == ".xlsx"
    # A project may be rolled on in place, as saving it keeps a backup.
    check_writable(args.out, inputs=(args.file if as_workbook else None, args.plan, args.plant, args.actuals))
    if as_workbook and args.keep_days:
        raise InputError(_("A workbook holds no locks. With --keep-days, write a project."))
    with ProjectLock(args.out) as lock:  # from before FILE is read, which may be the same file
        return _roll_on(args, as_workbook, lock)


def _roll_on(args: argparse.Namespace, as_workbook: bool, lock: ProjectLock) -> int:
    project = load(args)
    plan = read_plan(args.plan)
    shop = Shop(project.book)
    evaluation = evaluate(shop, plan)
    if not evaluation.is_workable:
        for violation in evaluation.violations:
            say(violation.message)
        say(_("The plan breaks the rules above, so nothing was booked. Is it for another day or book?"))
        return BROKEN_RULE
    warn([violation.message for violation in evaluation.violations])
    actuals = args.actuals and read_actuals(args.actuals, shop.calendar.days_in(0), as_planned(shop, plan))
    if project.plan is None or (project.plan.heats, project.plan.shipments) != (plan.heats, plan.shipments):
        project = replace(revised(project, replace(project, plan=plan)), plan=plan)  # its heats keep their numbers
    project = replace(project, locks=with_accepted(project.locks, plan))
    if actuals:
        _question(shop, project, actuals)
    closed = close_day(project, actuals, args.keep_days)
    if not as_workbook:
        closed = _amended(closed, args.accept_changes)
    if _holds_other_work(args.out, args.file, (project, closed)):
        keep_replaced(args.out)
    if as_workbook:
        write_book(args.out, closed.book)
    else:
        save_project(args.out, closed, lock=lock)
    day = closed.history[-1]
    pours = [pour for heat in day.heats for pour in heat.pours]
    print(
        _("Closed {day}. Heats: {heats}. Pieces poured: {poured}, scrapped: {scrap}, shipped: {shipped}.").format(
            day=short_date(day.date),
            heats=len(day.heats),
            poured=number(sum(pour.poured for pour in pours)),
            scrap=number(sum(pour.scrap for pour in pours)),
            shipped=number(sum(row.quantity for row in day.shipments)),
        )
    )
    print(_("Wrote {path}").format(path=args.out))
    return 0


def _question(shop: Shop, project: Project, actuals: Actuals) -> None:
    """Warns of figures that are hard to believe, and refuses those that cannot be true."""
    plan = project.plan or Plan()
    listed = moulds_expected(shop, project, outlook_of_any(shop, plan, project.locks))
    found = doubts(shop, as_planned(shop, plan), actuals, listed)
    if any(doubt.impossible for doubt in found):
        raise InputError(
            "\n".join([*(doubt.text for doubt in found), _("That cannot be true, so nothing was booked.")])
        )
    warn([doubt.text for doubt in found])


def _amended(closed: Project, accepted: bool) -> Project:
    """Says which locked heats can no longer be run as printed, and changes them if that is `accepted`."""
    needed = amendment(Shop(closed.book), closed.locks, closed.standing)
    if needed is None:
        return closed
    warn(needed.reasons)
    if accepted:
        return replace(closed, locks=needed.locks)
    say(_("The locked heats were left as printed. With --accept-changes, the changes above are made."))
    return closed


def _holds_other_work(out: Path, source: Path, states: tuple[Project, ...]) -> bool:
    """Whether `out` is anything but the project in hand: as it is, as it will be, or before its last close."""
    if not out.is_file() or not out.stat().st_size or out.samefile(source):
        return False
    own = [(state.book, state.history) for state in states]
    own += [(state.before_close.book, state.history[:-1]) for state in states if state.before_close]
    try:
        if not is_project(out):
            return read_any(out, need_plant=False)[0].book not in [book for book, _history in own]
        there = load_project(out).project
    except InputError:
        return True
    scenarios = {(each.name, each.edits) for each in there.scenarios}
    return (there.book, there.history) not in own or not scenarios <= {(s.name, s.edits) for s in states[0].scenarios}
