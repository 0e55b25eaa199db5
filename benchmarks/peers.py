"""Optimise beside the heat-by-heat model on CBC and on HiGHS, and beside CP-SAT, with a plot of cost against time.

pip install '.[benchmark]'
python benchmarks/peers.py FOLDER --books jobbing-shop real-med11 --plot peers.png
"""

import argparse
import os
from pathlib import Path

History = list[tuple[float, float]]  # seconds, cost
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7")


def plot(books: dict[str, dict[str, History]], seconds: float, path: Path) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import pyqtgraph as pg

    application = pg.mkQApp()
    pg.setConfigOptions(background="w", foreground="k", antialias=True)
    page = pg.GraphicsLayoutWidget(size=(520 * len(books), 380))
    for name, runs in books.items():
        best = min(cost for history in runs.values() for _, cost in history)
        chart = page.addPlot(title=name, labels={"bottom": "Seconds", "left": "Cost, as a multiple of the best"})
        chart.addLegend(offset=(-10, 110))
        for colour, (label, history) in zip(_COLOURS, runs.items(), strict=True):
            times = [*(arrived for arrived, _ in history), seconds] if history else []
            costs = [cost / best for _, cost in (*history, *history[-1:])]
            chart.plot(times, costs, stepMode="right", pen=pg.mkPen(colour, width=2), name=label)
        chart.setLogMode(y=True)
        chart.setXRange(0, seconds)
    page.show()
    application.processEvents()
    page.grab().save(str(path))


def main() -> None:
    # Each solver process imports this script again, and OR-Tools brings a HiGHS of its own.
    import cp_sat
    from measuring import add_book_arguments, chosen_books, measure, print_header, print_row, warm_workers

    from foundryplanner.model.rules.shop import Shop
    from foundryplanner.solver.job import Options
    from foundryplanner.solver.packing.construction import CONSTRUCTION  # what stands in when a method finds nothing

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_book_arguments(parser)
    parser.set_defaults(books=["orders-some"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--plot", type=Path, metavar="OUT.png")
    args = parser.parse_args()
    runs = {
        "Optimise": Options(seconds=args.seconds, seed=args.seed),
        "Heat by heat, CBC": Options("m4p", args.seconds, "cbc", args.seed, cold=True),
        "Heat by heat, HiGHS": Options("m4p", args.seconds, "highs", args.seed, cold=True),
    }
    books: dict[str, dict[str, History]] = {}
    print_header(("Book", *runs, "CP-SAT"), 1)
    for name, book in chosen_books(args):
        books[name] = {}
        for label, options in runs.items():
            warm_workers()
            found = measure(Shop(book), options).result.statistics.plans
            books[name][label] = [(each.seconds, each.value) for each in found if each.engine != CONSTRUCTION]
        warm_workers()
        books[name]["CP-SAT"] = cp_sat.history(Shop(book), args.seconds, args.seed)
        print_row([name, *(f"{min(c for _, c in each):,.0f}" if each else "no plan" for each in books[name].values())])
    if args.plot:
        plot(books, args.seconds, args.plot)


if __name__ == "__main__":
    main()
