"""Times what a shop waits for on a rolling morning: the command, the quick plan with its dates, and Optimise.

python benchmarks/morning.py --books sample
python benchmarks/morning.py FOLDER --books 'morning-*' --measure command quick
python benchmarks/morning.py FOLDER --books 'morning-*' --measure search --long 300
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from foundryplanner.model.book import Book

SHORT_SECONDS = 2


def _edited(book: "Book", number: int) -> "Book":
    """With one more piece on an order line, so that yesterday's plan is no longer for just this book."""
    orders = list(book.orders)
    orders[number] = replace(orders[number], quantity=orders[number].quantity + 1)
    return replace(book, orders=tuple(orders))


def command(book: "Book", args: argparse.Namespace) -> dict[str, str]:
    """`plan` from cold processes, with a previous plan and both files written."""
    from foundryplanner.exchange.plan_json import read_plan
    from foundryplanner.reports.excel import write_book
    from foundryplanner.solver import pool

    pool.cool_down()
    beyond = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plan = [sys.executable, "-m", "foundryplanner", "plan", "book.xlsx", "--seconds", str(SHORT_SECONDS)]
        write_book(folder / "book.xlsx", book)
        subprocess.run([*plan, "--json", "previous.json"], cwd=folder, check=True, capture_output=True)
        files = ["--previous", "previous.json", "--json", "plan.json", "--xlsx", "plan.xlsx"]
        for seed in range(args.seeds):
            write_book(folder / "book.xlsx", _edited(book, seed))
            began = time.monotonic()
            subprocess.run([*plan, *files], cwd=folder, check=True, capture_output=True)
            seconds = time.monotonic() - began
            beyond.append(seconds - read_plan(folder / "plan.json").seconds)
    return {"The command, seconds beyond the solve": f"{statistics.median(beyond):.2f}"}


def quick(book: "Book", args: argparse.Namespace) -> dict[str, str]:
    """From an edit to the dates of a new quick plan, with warm workers."""
    from measuring import warm_workers

    from foundryplanner.model.rules.validation import checked_shop
    from foundryplanner.planning.dates.forecast import forecast
    from foundryplanner.solver.job import Options
    from foundryplanner.solver.solve import solve

    warm_workers()
    plan = solve(checked_shop(book), Options("preview")).plan
    seconds = []
    for seed in range(args.seeds):
        began = time.monotonic()
        shop = checked_shop(_edited(book, seed))
        forecast(shop, solve(shop, Options("preview", seed=seed), previous=plan).plan)
        seconds.append(time.monotonic() - began)
    return {"A quick plan with its dates, seconds": f"{statistics.median(seconds):.2f}"}


def search(book: "Book", args: argparse.Namespace) -> dict[str, str]:
    """Optimise against a long run of its own, and how soon it stops."""
    from measuring import warm_workers

    from foundryplanner.model.plan import Plan
    from foundryplanner.model.rules.validation import checked_shop
    from foundryplanner.solver.job import Options
    from foundryplanner.solver.solve import Result, solve

    def run(book: "Book", options: Options, previous: Plan | None = None) -> Result:
        warm_workers()
        return solve(checked_shop(book), options, previous=previous)

    def above_long(results: list[Result]) -> str:
        shares = [result.evaluation.cost.total / long.evaluation.cost.total - 1 for result in results]
        return f"mean {statistics.mean(shares):.1%}, worst {max(shares):.1%}"

    def seconds(results: list[Result]) -> str:
        return f"{statistics.median(result.plan.seconds for result in results):.1f}"

    seeds = range(args.seeds)
    long = run(book, Options(seconds=args.long))
    short = [run(book, Options(seconds=SHORT_SECONDS, seed=seed)) for seed in seeds]
    usual = [run(book, Options(seed=seed)) for seed in seeds]
    steady = [run(_edited(book, seed), Options(seed=seed), usual[seed].plan) for seed in seeds]
    return {
        f"Optimise in {SHORT_SECONDS} s, above a run of {args.long:g} s": above_long(short),
        "Optimise with its usual time, the same": above_long(usual),
        "Seconds until it stops": seconds(usual),
        "The same with a standing plan": seconds(steady),
    }


def main() -> None:
    # Each solver process imports this script again, so what it loaded at the top would count as solving time.
    from measuring import add_book_arguments, chosen_books, print_header, print_row

    from foundryplanner.solver.search import kernels

    measures = {each.__name__: each for each in (command, quick, search)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_book_arguments(parser)
    parser.add_argument("--measure", nargs="+", choices=measures, default=list(measures))
    parser.add_argument("--seeds", type=int, default=5, help="runs for each figure. Seconds are their median")
    parser.add_argument("--long", type=float, default=60.0, help="seconds, for the run that the others are held to")
    args = parser.parse_args()
    kernels.prepare()
    print_header(["Book", "Figure", "Value"], 2)
    for name, book in chosen_books(args):
        for measure in args.measure:
            for figure, value in measures[measure](book, args).items():
                print_row([name, figure, value])


if __name__ == "__main__":
    main()
