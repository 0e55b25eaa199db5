"""Runs a shop for a month on each morning's plan, and the same month on a spreadsheet rule.

python benchmarks/month.py                              the sample foundry's plant, seeds 1 to 3
python benchmarks/month.py FOLDER --books real-med11 --load 0.7 --rough --seeds 1 2 3 4
"""

import argparse
import sys
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from benchmarks.simulation import Outcome

_HEADER = ("Book", "Planner", "Cost", "Of the rule's", "On time", "Worst order, days", "Dropped overnight")
_ROUGH_HEADER = ("Moulds unmade", "New orders told on time", "That were", "Brier score", "Of a constant")


def main() -> None:
    # Each solver process imports this script again, so what it loaded at the top would count as solving time.
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from measuring import add_book_arguments, chosen_books, print_header, print_row

    from benchmarks.market import Market, Troubles
    from benchmarks.rule import spreadsheet_rule
    from benchmarks.simulation import month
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
    parser.add_argument("--rough", action="store_true", help="with late scrap, delays, breakdowns and rush orders")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="a month for each")
    parser.add_argument("--seconds", type=float, default=2, help="for each morning's plan")
    args = parser.parse_args()
    pool.warm_up()

    def optimise(shop: Shop, previous: Plan | None) -> Plan:
        return solve(shop, Options(seconds=args.seconds), previous=previous).plan

    print_header(_HEADER + _ROUGH_HEADER if args.rough else _HEADER, 2)
    troubles = Troubles() if args.rough else None
    for name, book in chosen_books(args):
        markets = [Market(args.finishing, args.load, seed=seed, troubles=troubles) for seed in args.seeds]
        by_rule = [month(book, market, spreadsheet_rule) for market in markets]
        optimised = [month(book, market, optimise) for market in markets]
        for label, months in (("the rule", by_rule), ("optimise", optimised)):
            print_row([name, label, *_figures(months, by_rule), *(_rough_figures(months) if args.rough else ())])


def _figures(months: list["Outcome"], by_rule: list["Outcome"]) -> list[object]:
    cost = sum(each.cost for each in months)
    moulded = sum(each.moulded_kg for each in months)
    return [
        f"{cost / len(months):,.0f}",
        f"{cost / sum(each.cost for each in by_rule):.2f}",
        f"{sum(each.on_time for each in months) / sum(each.shipped for each in months):.1%}",
        max(each.worst_days for each in months),
        f"{sum(each.dropped_kg for each in months) / moulded:.1%}" if moulded else "",
    ]


def _rough_figures(months: list["Outcome"]) -> list[str]:
    unmade = f"{sum(each.unmade_moulds for each in months) / sum(each.listed_moulds for each in months):.1%}"
    chances = [pair for each in months for pair in each.chances]
    if not chances:
        return [unmade, "", "", "", ""]
    share = mean(on_time for _, on_time in chances)
    brier = mean((chance - on_time) ** 2 for chance, on_time in chances)
    told = mean(chance for chance, _ in chances)
    return [unmade, f"{told:.1%}", f"{share:.1%}", f"{brier:.3f}", f"{share * (1 - share):.3f}"]


if __name__ == "__main__":
    main()
