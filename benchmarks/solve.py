"""Solves a folder of workbooks, and prints a Markdown table of how each method did.

python benchmarks/solve.py FOLDER --books 'real-*' --run optimise:both:10 --run m4p:cbc:10
"""

import argparse
import csv
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from foundryplanner.exchange.importing import read_book
from foundryplanner.model.evaluation import Status
from foundryplanner.model.plan import gap
from foundryplanner.model.problems import InputError
from foundryplanner.model.shop import Shop
from foundryplanner.solver.job import Options
from foundryplanner.solver.run import Progress, solve

HEADER = ("Book", "Run", "Cost", "Bound", "Gap", "Over best known", "Completed", "Seconds", "To 1%", "Peak MB")


class PeakMemory(threading.Thread):
    """Samples the resident memory of this process and its children together."""

    def __init__(self) -> None:
        super().__init__()
        self.megabytes = 0.0
        self.done = threading.Event()

    def run(self) -> None:
        own = psutil.Process()
        while not self.done.wait(0.2):
            with suppress(psutil.Error):
                resident = sum(process.memory_info().rss for process in (own, *own.children()))
                self.megabytes = max(self.megabytes, resident / 1e6)


def run_options(text: str) -> Options:
    method, solver, seconds = text.split(":")
    return Options(method, float(seconds), solver)


def measure(shop: Shop, options: Options, best_known: float | None) -> list[str]:
    """Time to 1% is when the plan first came within 1% of the best known cost, or else of the final bound."""
    history: list[Progress] = []
    memory = PeakMemory()
    memory.start()
    try:
        result = solve(shop, options, progress=history.append)
    finally:
        memory.done.set()
    cost, bound = result.evaluation.cost.total, result.plan.lower_bound
    goal = bound if best_known is None else best_known
    near = [news.seconds for news in history if goal is not None and gap(news.evaluation.cost.total, goal) <= 0.01]
    return [
        f"{cost:,.2f}",
        "" if bound is None else f"{bound:,.2f}",
        "" if bound is None else f"{gap(cost, bound):.2%}",
        f"{cost / best_known - 1:.2%}" if best_known else "",
        f"{result.evaluation.count(Status.EARLY, Status.ON_TIME, Status.LATE)} of {len(shop.deliveries)}",
        f"{result.plan.seconds:.1f}",
        f"{near[0]:.1f}" if near else "",
        f"{memory.megabytes:.0f}",
    ]


def best_known_costs(folder: Path) -> dict[str, float]:
    with suppress(FileNotFoundError), (folder / "best-known.csv").open(encoding="utf-8") as file:
        return {row["book"]: float(row["best_known"]) for row in csv.DictReader(file)}
    return {}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="of workbooks, with an optional best-known.csv (book, best_known)")
    parser.add_argument("--books", nargs="+", default=["*"], help="name patterns")
    parser.add_argument("--run", action="append", type=run_options, help="METHOD:SOLVER:SECONDS; may be repeated")
    args = parser.parse_args()
    best_known = best_known_costs(args.folder)
    print("|", " | ".join(HEADER), "|\n|" + "---|" * 2 + "--:|" * (len(HEADER) - 2))
    for path in (path for pattern in args.books for path in sorted(args.folder.glob(f"{pattern}.xlsx"))):
        shop = Shop(read_book(path).book)
        for options in args.run or [Options()]:
            try:
                figures = measure(shop, options, best_known.get(path.stem))
            except InputError as refusal:
                figures = [str(refusal)]
            print(f"| {path.stem} | {options.method}, {options.solver} |", " | ".join(figures), "|", flush=True)


if __name__ == "__main__":
    main()
