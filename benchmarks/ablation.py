"""Solves each book with all of Optimise's engines and then without each, and prints what each engine is worth.

python benchmarks/ablation.py --books sample
python benchmarks/ablation.py FOLDER --books 'real-*' --without tree fix-and-optimise --seconds 30
"""

import argparse


def main() -> None:
    # Each solver process imports this script again, so what it loaded at the top would count as solving time.
    from measuring import add_book_arguments, chosen_books, measure, print_header, print_row, warm_workers

    from foundryplanner.model.plan import gap
    from foundryplanner.model.rules.validation import checked_shop
    from foundryplanner.solver.job import Options
    from foundryplanner.solver.parameters import Parameters
    from foundryplanner.solver.search import kernels
    from foundryplanner.solver.search.engines import NAMES

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_book_arguments(parser)
    parser.add_argument("--without", nargs="+", choices=NAMES, default=NAMES, help="the engines to leave out in turn")
    parser.add_argument("--seconds", type=float, default=10.0, help="for each solve")
    args = parser.parse_args()
    kernels.prepare()
    print_header(["Book", "Without", "Best plan from", "Cost", "Above the full search", "Gap"], 3)
    for name, book in chosen_books(args):
        shop = checked_shop(book)
        costs = []  # the full search's comes first
        for without in ((), *((engine,) for engine in args.without)):
            warm_workers()
            options = Options(seconds=args.seconds, seed=args.seed, parameters=Parameters(frozenset(without)))
            measured = measure(shop, options)
            costs.append(measured.cost)
            plan = measured.result.plan
            rise = (measured.cost - costs[0]) / max(1.0, abs(costs[0]))
            proved = gap(measured.cost, plan.lower_bound)
            cells = f"{measured.cost:,.0f}", f"{rise:+.2%}", "" if proved is None else f"{proved:.2%}"
            print_row([name, *(without or ["nothing"]), plan.engine, *cells])


if __name__ == "__main__":
    main()
