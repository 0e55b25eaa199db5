"""Runs a shop for a month on each morning's plan, and the same month on a spreadsheet rule.

python benchmarks/month.py                              the sample foundry's plant, seeds 1 to 3
python benchmarks/month.py FOLDER --books real-med11 --load 0.92 --seeds 1 2 3 4 5 6
"""

import argparse


def main() -> None:
    # Each solver process imports this script again, so what it loaded at the top would count as solving time.
    from measuring import add_book_arguments, chosen_books, print_header, print_row
    from simulation import Market, month, spreadsheet_rule

    from foundryplanner.model.plan import Plan
    from foundryplanner.model.rules.shop import Shop
    from foundryplanner.solver import pool
    from foundryplanner.solver.job import Options
    from foundryplanner.solver.solve import solve

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_book_arguments(parser)
    parser.set_defaults(books=["sample"])
    parser.add_argument("--finishing", type=float, default=Market.finishing_days, help="mean working days")
    parser.add_argument("--load", type=float, default=Market.load, help="as a share of the furnaces' capacity")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="a month for each")
    parser.add_argument("--seconds", type=float, default=2, help="for each morning's plan")
    args = parser.parse_args()
    pool.warm_up()

    def optimise(shop: Shop, previous: Plan | None) -> Plan:
        return solve(shop, Options(seconds=args.seconds), previous=previous).plan

    print_header(("Book", "Planner", "Cost", "Of the rule's", "On time", "Worst order, days", "Dropped overnight"), 2)
    for name, book in chosen_books(args):
        markets = [Market(args.finishing, args.load, seed=seed) for seed in args.seeds]
        planners = {"the rule": spreadsheet_rule, "optimise": optimise}
        months = {label: [month(book, market, planner) for market in markets] for label, planner in planners.items()}
        for label, own in months.items():
            cost, moulded = sum(each.cost for each in own), sum(each.moulded_kg for each in own)
            print_row(
                [
                    name,
                    label,
                    f"{cost / len(own):,.0f}",
                    f"{cost / sum(each.cost for each in months['the rule']):.2f}",
                    f"{sum(each.on_time for each in own) / sum(each.shipped for each in own):.1%}",
                    max(each.worst_days for each in own),
                    f"{sum(each.dropped_kg for each in own) / moulded:.1%}" if moulded else "",
                ]
            )


if __name__ == "__main__":
    main()
