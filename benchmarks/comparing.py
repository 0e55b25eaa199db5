"""The runs and the tables of solve.py."""

import argparse
import statistics
from collections import defaultdict
from dataclasses import replace

from measuring import (
    Measured,
    add_book_arguments,
    best_known_costs,
    chosen_books,
    completed,
    measure,
    print_header,
    print_row,
    warm_workers,
)

from foundryplanner.model.plan import Locks, gap
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS

HEADER = ("Book", "Run", "Cost", "Bound", "Gap", "Over best", "Completed", "Seconds", "To 1%", "Peak MB")


def run_options(text: str) -> Options:
    method, solver, seconds = (*text.split(":"), "", "")[:3]
    if method not in (*METHODS, "all", "baseline") or solver not in ("", "both", "cbc", "highs"):
        raise ValueError(text)
    return Options(method, float(seconds or 10), solver or "both")


def runs_for(shop: Shop, asked: list[Options]) -> list[Options]:
    """Spells out `all` and `baseline`, and leaves out the methods that refuse the book."""
    able = [name for name, method in METHODS.items() if not method.refusal(shop, Locks())]
    runs = []
    for options in asked:
        if options.method == "baseline":
            runs += [replace(options, method="m4p", solver=solver, cold=True) for solver in ("cbc", "highs")]
        elif options.method == "all":
            runs += [replace(options, method=name) for name in able]
        elif options.method in able:
            runs.append(options)
    return runs


def label(options: Options) -> str:
    return options.method + f", {options.solver}" * (options.solver != "both") + ", cold" * options.cold


def figures(run: Measured, best: float, compared: bool) -> list[str]:
    bound, evaluation, near = run.result.plan.lower_bound, run.result.evaluation, run.seconds_to(best)
    return [
        f"{run.cost:,.2f}",
        "" if bound is None else f"{bound:,.2f}",
        "" if bound is None else f"{gap(run.cost, bound):.2%}",
        f"{(run.cost - best) / max(1, abs(best)):z.2%}" if compared else "",
        f"{completed(evaluation)} of {len(evaluation.deliveries)}",
        f"{run.result.plan.seconds:.1f}",
        "" if near is None else f"{near:.1f}",
        f"{run.megabytes:.0f}" if run.megabytes else "",
    ]


def print_summary(runs: dict[str, list[tuple[Measured, float]]]) -> None:
    print_header(("Run", "Books", "Mean gap", "Worst gap", "Mean over best", "Worst over best", "Median seconds"), 1)
    for name, each in runs.items():
        gaps = [share for run, _ in each if (share := gap(run.cost, run.result.plan.lower_bound)) is not None]
        over = [(run.cost - best) / max(1, abs(best)) for run, best in each]
        shares = [f"{way(values):z.2%}" if values else "" for values in (gaps, over) for way in (statistics.mean, max)]
        print_row([name, len(each), *shares, f"{statistics.median(run.result.plan.seconds for run, _ in each):.2f}"])


def print_growth(runs: dict[str, list[tuple[Measured, float]]]) -> None:
    print_header(("Run", "First plan, s", "To 1%, s", "Peak MB"), 1)
    for name, each in runs.items():
        ends = [
            (run.history[0][0] if run.history else None, run.seconds_to(best), run.megabytes)
            for run, best in (each[0], each[-1])
        ]
        print_row([name, *(f"{a:.1f} → {b:.1f}, ×{b / a:.1f}" if a and b else "" for a, b in zip(*ends, strict=True))])


def main(description: str) -> None:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_book_arguments(parser)
    text = "METHOD[:SOLVER[:SECONDS]]. `all` is each method that takes the book; `baseline` is its heat-by-heat model"
    parser.add_argument("--run", nargs="+", action="extend", type=run_options, help=text + " on CBC and on HiGHS")
    parser.add_argument("--growth", action="store_true", help="compare time and memory on the first and the last book")
    args = parser.parse_args()
    asked = args.run or [run_options(text) for text in ("optimise", "preview", "baseline")]
    best_known = best_known_costs(args.folder)
    by_run: dict[str, list[tuple[Measured, float]]] = defaultdict(list)
    print_header(HEADER, 2)
    for name, book in chosen_books(args):
        runs = []
        for options in runs_for(Shop(book), asked):
            warm_workers()
            runs.append((label(options), measure(Shop(book), replace(options, seed=args.seed))))
        best = best_known.get(name, min((run.cost for _, run in runs), default=0))
        for text, run in runs:
            print_row([name, text, *figures(run, best, name in best_known or len(runs) > 1)])
            by_run[text].append((run, best))
    print()
    (print_growth if args.growth else print_summary)(by_run)
