"""Repeats an experiment of the papers on each book, and prints a Markdown table.

orders    deliveries completed when planning whole orders, against planning items, each under two kinds of late cost
          (Furtado et al.)
furnaces  each furnace alone, against all of them (Toledo et al.)
practice  the optimised plan, against the shop's rule of thumb (Toledo et al.)
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from measuring import add_book_arguments, chosen_books, completed, print_header, print_row

from foundryplanner.model.book import Book
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import solve

Case = tuple[str, Book, str]  # its name, the book and the method
ORDER_COST = 1000  # for the first late day, where all orders are equally dear


def orders(book: Book) -> Iterator[Case]:
    whole, items = (
        replace(book, orders=tuple(replace(line, delivery=delivery) for line in book.orders))
        for delivery in ("complete", "partial")
    )
    lines = Counter((line.order, line.due_date) for line in book.orders)
    alike = (replace(line, late_cost=ORDER_COST / lines[line.order, line.due_date]) for line in whole.orders)
    yield "whole orders", whole, "optimise"
    yield "whole orders, all equally dear", replace(whole, orders=tuple(alike)), "optimise"
    yield "items", items, "optimise"
    yield "items, no lateness growth", replace(items, settings=replace(book.settings, late_growth=0)), "optimise"


def furnaces(book: Book) -> Iterator[Case]:
    if len(book.furnaces) > 1:
        for furnace in book.furnaces:
            yield f"{furnace.furnace} alone", replace(book, furnaces=(furnace,)), "optimise"
        yield "all furnaces", book, "optimise"


def practice(book: Book) -> Iterator[Case]:
    yield from ((method, book, method) for method in ("practice", "optimise"))


EXPERIMENTS = {each.__name__: each for each in (orders, furnaces, practice)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    add_book_arguments(parser)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--quick", action="store_true", help="use the quick plan, which is the same on any machine")
    args = parser.parse_args()
    print_header(("Book", "Case", "Cost", "Completed", "Heats", "Poured kg", "Unused kg"), 2)
    for name, book in chosen_books(args):
        for case, changed, method in EXPERIMENTS[args.experiment](book):
            options = Options(
                "preview" if args.quick and method == "optimise" else method, args.seconds, seed=args.seed
            )
            outcome = solve(Shop(changed), options).evaluation
            done, total = completed(outcome), len(outcome.deliveries)
            kg = (f"{each:,.0f}" for each in (sum(heat.kg for heat in outcome.heats), outcome.unused_kg))
            share = f"{done} of {total}, {done / max(1, total):.0%}"
            print_row([name, case, f"{outcome.cost.total:,.0f}", share, len(outcome.heats), *kg])


if __name__ == "__main__":
    main()
