"""The commands `plan` and `check`."""

import argparse
import datetime as dt
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path

from foundryplanner.cli.console import status_line
from foundryplanner.cli.inputs import add_input_arguments, check_outputs, load, seconds, warn, whole_number
from foundryplanner.cli.prepare import preparing
from foundryplanner.exchange.plan_json import read_plan
from foundryplanner.i18n import _, number, percent
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation import COST_LABELS, Evaluation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.numbering import numbered_as, with_numbers
from foundryplanner.model.plan import Locks, Plan, gap, public_plan
from foundryplanner.model.project import Project, standing_plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.charge.written import charges_json
from foundryplanner.planning.dates.forecast import Forecast, Timeliness, forecast, save_with_dates
from foundryplanner.planning.editing.locking import in_force, with_accepted
from foundryplanner.planning.editing.today import as_of
from foundryplanner.planning.explain.changed_heats import changed_heats
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import Progress, Result, solve

BROKEN_RULE = 1


@dataclass(frozen=True)
class Outputs:
    json: Path | None = None
    xlsx: Path | None = None
    pdf: Path | None = None


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    plan = commands.add_parser("plan", help=_("plan the heats"))
    add_input_arguments(plan)
    usual = Options()
    add = plan.add_argument
    add("--method", choices=list(METHODS), default=usual.method, metavar="NAME", help=", ".join(METHODS))
    add("--solver", choices=("cbc", "highs", "both"), default=usual.solver, help=_("with both, they share the work"))
    add("--seconds", type=seconds, default=usual.seconds, metavar="N", help=_("time for the whole solve"))
    add("--seed", type=whole_number(0), default=usual.seed, metavar="N", help=_("for the random choices"))
    add("--beam-width", type=whole_number(1), default=usual.beam_width, metavar="N", help=_("for the method beam"))
    starts = ("relaxation", "lagrangian")
    add("--residual-start", choices=starts, default=usual.residual_start, help=_("for the method residual"))
    add("--previous", type=Path, metavar="PLAN.json", help=_("the plan that the shop is working to"))
    add("--now", type=_time, metavar="HH:MM", help=_("plan the rest of the first day: what has begun by then stays"))
    add("--json", type=Path, metavar="OUT", help=_("write the plan as JSON"))
    add("--xlsx", type=Path, metavar="OUT", help=_("write the plan and the book as a workbook"))
    add("--pdf", type=Path, metavar="OUT", help=_("write the heat sheets"))
    plan.set_defaults(run=_plan)
    check = commands.add_parser("check", help=_("list a plan's broken rules and print its cost"))
    add_input_arguments(check)
    check.add_argument("plan", type=Path, metavar="PLAN.json")
    check.set_defaults(run=_check)


def _time(text: str) -> dt.time:
    try:
        return dt.datetime.strptime(text, "%H:%M").time()
    except ValueError:
        raise argparse.ArgumentTypeError(_("“{text}” is not a time such as 9:30.").format(text=text)) from None


def _plan(args: argparse.Namespace) -> int:
    outputs = Outputs(args.json, args.xlsx, args.pdf)
    check_outputs(*astuple(outputs), inputs=(args.file, args.plant))
    previous = read_plan(args.previous) if args.previous else None  # read first, as --json may replace it
    options = Options(args.method, args.seconds, args.solver, args.seed, args.beam_width, args.residual_start)
    return plan_project(load(args), options, outputs, previous, args.now)


def plan_project(
    project: Project, options: Options, outputs: Outputs, previous: Plan | None = None, now: dt.time | None = None
) -> int:
    """Without `previous`, a project's own timeliness plan is the one to depart from."""
    shop = Shop(project.book)
    if previous:
        project = _working_to(shop, project, previous)
    before = previous = standing_plan(project)
    if now is not None:
        if previous is None:
            raise InputError(_("--now needs the plan that the shop is working to. Give it with --previous."))
        moment = shop.calendar.moment_on(shop.calendar.days[0], now)
        project = as_of(replace(project, plan=previous), shop, moment)
        previous = project.plan
    result = _solve(shop, options, in_force(shop, project.locks), previous)
    plan = public_plan(numbered_as(result.plan, project.printed), project.locks)
    ahead = forecast(shop, plan, project.locks)
    warn([*result.messages, *_accepted(result.evaluation), *ahead.broken_promises()])
    if outputs.json:
        save_with_dates(outputs.json, shop, plan, ahead, charges_json(shop, plan))
    if outputs.xlsx:
        from foundryplanner.reports.excel import write_export

        write_export(outputs.xlsx, shop, plan, locks=project.locks, ahead=ahead, project=project)
    if outputs.pdf:
        from foundryplanner.reports.pdf import write_pdf

        write_pdf(outputs.pdf, shop, plan, locks=project.locks)
    print(_("Planned by {method} in {seconds} s.").format(method=plan.method, seconds=number(plan.seconds, 1)))
    if before and now is not None:
        for line in changed_heats(shop, before, plan, shop.calendar.periods[0]):
            print(line)
    _print_figures(result.evaluation, plan.lower_bound, ahead)
    for path in filter(None, astuple(outputs)):
        print(_("Wrote {path}").format(path=path))
    return 0


def _working_to(shop: Shop, project: Project, previous: Plan) -> Project:
    """The shop has that plan's sheets, and what it has accepted of its coming days holds."""
    coming = tuple(heat for heat in with_numbers(previous.heats) if heat.date in shop.calendar.period_of)
    return replace(project, standing=previous, printed=coming, locks=with_accepted(project.locks, Plan(coming)))


def _accepted(evaluation: Evaluation) -> list[str]:
    return [_("Accepted as it is. {reason}").format(reason=fault.message) for fault in evaluation.accepted]


def _solve(shop: Shop, options: Options, locks: Locks, previous: Plan | None) -> Result:
    """A plan that was made while the search was still being compiled is a rough one.

    At a terminal it is improved as soon as the search is ready. A script is warned, and not held up.
    """
    rough = False

    def follow(news: Progress) -> None:
        nonlocal rough
        rough = rough or kernels.progress() is not None
        show(_news(news))

    with status_line() as show, _stop_on_interrupt() as stop:
        run = partial(solve, shop, options, locks=locks, previous=previous, stop=stop, progress=follow)
        result = run()
        if not rough or options.method not in ("optimise", "preview"):
            return result
        if sys.stderr.isatty():
            kernels.wait_until_compiled(stop, lambda share: show(preparing(share)))
            if not stop.is_set():
                return run(start=result.plan)
    text = _(
        "The optimiser was not yet compiled, so this plan may cost much more than it needs to. "
        "Run “foundryplanner prepare”, and plan again."
    )
    return replace(result, messages=(*result.messages, text))


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """Ctrl+C works as the window's Stop does."""
    stop = threading.Event()
    before = signal.signal(signal.SIGINT, lambda signal_number, frame: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def _news(news: Progress) -> str:
    cost = news.evaluation.cost.total
    share = gap(cost, news.lower_bound)
    return _("{seconds} s, cost {cost}, gap {gap}. Ctrl+C stops and keeps this plan.").format(
        seconds=number(news.seconds, 1), cost=number(cost, 2), gap="?" if share is None else percent(share, 2)
    )


def _check(args: argparse.Namespace) -> int:
    project = load(args)
    shop = Shop(project.book)
    plan = read_plan(args.plan)
    evaluation = evaluate(shop, plan)
    for violation in evaluation.violations:
        print(violation.message)
    warn(_accepted(evaluation))
    print(_("The plan keeps every rule.") if evaluation.valid else _("The plan breaks the rules above."))
    _print_figures(evaluation, None, forecast(shop, plan, project.locks) if evaluation.is_workable else None)
    return 0 if evaluation.valid else BROKEN_RULE


def _print_figures(evaluation: Evaluation, lower_bound: float | None, ahead: Forecast | None) -> None:
    cost = evaluation.cost
    rows = [(_("Total cost"), number(cost.total, 2))]
    rows += [(f"  {_(COST_LABELS[name])}", number(part, 2)) for name, part in cost.parts().items()]
    if lower_bound is not None:
        rows += [(_("Lower bound"), number(lower_bound, 2)), (_("Gap"), percent(gap(cost.total, lower_bound) or 0, 2))]
    rows += [(_("Heats"), number(len(evaluation.heats))), (_("Furnace fill"), percent(evaluation.fill, 1))]
    rows += [(_("Deliveries"), number(len(evaluation.deliveries)))]
    if ahead:
        shown = [each for each in Timeliness if ahead.counts[each] or each in (Timeliness.ON_TIME, Timeliness.LATE)]
        rows += [(f"  {_(timeliness)}", number(ahead.counts[timeliness])) for timeliness in shown]
        rows += [(_("Days late"), number(ahead.days_late))]
    left, right = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, value in rows:
        print(f"{label:<{left}}  {value:>{right}}")
