"""What the solver benchmarks share: the books to run, one measured solve, and Markdown tables."""

import argparse
import csv
import random
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import psutil
from books import BOOKS

from foundryplanner.model.book import Book
from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.plan import gap
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver import pool
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import Result, solve


def add_book_arguments(parser: argparse.ArgumentParser) -> None:
    text = "of workbooks, with an optional best-known.csv (book, best_known); without one, books are generated"
    parser.add_argument("folder", type=Path, nargs="?", help=text)
    parser.add_argument("--books", nargs="+", default=["*"], help=f"name patterns. Generated: {', '.join(BOOKS)}")
    parser.add_argument("--seed", type=int, default=0, help="for the generated books and for the methods")


def chosen_books(args: argparse.Namespace) -> Iterator[tuple[str, Book]]:
    # Each solver process imports the running script again, and would be slowed by pandas.
    from foundryplanner.exchange.importing import read_book

    names = sorted(path.stem for path in args.folder.glob("*.xlsx")) if args.folder else list(BOOKS)
    for pattern in args.books:
        if not (matches := [name for name in names if fnmatch(name, pattern)]):
            raise SystemExit(f"No book is called {pattern}.")
        for name in matches:
            seeded = random.Random(args.seed)
            yield name, read_book(args.folder / f"{name}.xlsx").book if args.folder else BOOKS[name](seeded)


def best_known_costs(folder: Path | None) -> dict[str, float]:
    if folder is None or not (folder / "best-known.csv").exists():
        return {}
    with (folder / "best-known.csv").open(encoding="utf-8") as file:
        return {row["book"]: float(row["best_known"]) for row in csv.DictReader(file)}


def completed(evaluation: Evaluation) -> int:
    return evaluation.count(Status.EARLY, Status.ON_TIME, Status.LATE)


@dataclass(frozen=True)
class Measured:
    result: Result
    megabytes: float

    @property
    def history(self) -> list[tuple[float, float]]:
        """When each better plan arrived, and its cost."""
        return [(found.seconds, found.value) for found in self.result.statistics.plans]

    @property
    def cost(self) -> float:
        return self.result.evaluation.cost.total

    def seconds_to(self, goal: float) -> float | None:
        """When the plan first came within 1% of the goal."""
        return next((seconds for seconds, cost in self.history if (gap(cost, goal) or 0) <= 0.01), None)


def warm_workers() -> None:
    """Waits until the workers have loaded and gone quiet, as they have in a window that has been open a moment."""
    pool.warm_up()
    before, spent = -1.0, 0.0
    while spent > before:
        time.sleep(0.15)
        with suppress(psutil.Error):
            before, spent = spent, sum(child.cpu_times().user for child in psutil.Process().children())


def measure(shop: Shop, options: Options) -> Measured:
    """Memory is the resident memory of this process and its children together, sampled."""
    samples, done, own = [0.0], threading.Event(), psutil.Process()

    def sample() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                samples.append(sum(process.memory_info().rss for process in (own, *own.children())) / 1e6)

    threading.Thread(target=sample).start()
    try:
        result = solve(shop, options)
    finally:
        done.set()
    return Measured(result, max(samples))


def print_header(names: Sequence[str], text_columns: int) -> None:
    print_row(names)
    print("|" + "---|" * text_columns + "--:|" * (len(names) - text_columns))


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
