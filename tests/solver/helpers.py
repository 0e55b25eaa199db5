"""Random books, a brute-force optimum, and a way to run a method without a child process."""

import datetime as dt
import itertools
import random
import time
from dataclasses import replace
from functools import partial

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, Plan, Pour, Shipment
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.backends.matrix import Search
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.exact import Exact
from foundryplanner.solver.job import Job, Options
from foundryplanner.solver.parameters import Parameters
from foundryplanner.solver.problem.incumbent import Incumbent
from foundryplanner.solver.problem.steadiness import steadiness
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.optimise import optimise
from foundryplanner.solver.search.preview import preview
from tests.books import day, small_book


def run_here(
    method, shop, backend="highs", seconds=20, locks=None, worker=None, previous=None, iterations=None, **tuning
):
    """The incumbent, and the bounds. A plan that breaks a rule or a lock raises. A preview has both its workers."""
    locks = locks or Locks()
    steady = steadiness(shop, locks, previous)
    best, bounds = Incumbent(shop, locks, steady), []
    if previous:
        best.consider_if_valid(previous)
    options = Options(seconds=seconds, iterations=iterations, parameters=Parameters(**tuning))
    for number in [worker] if worker is not None else (0, 1) if method is preview else [0]:
        offer, prove = (lambda plan, _engine: best.consider(plan)), (lambda bound, _engine: bounds.append(bound))
        deadline = time.monotonic() + seconds
        method(Job(shop, options, backend, deadline, offer, prove, locks, number, lambda: best.plan, steady))
    return best, bounds


def provers(shop, seconds, **tuning):
    """The engines from which the optimiser's second worker has a bound."""
    engines = set()

    def listening(job):
        job.prove = lambda _bound, engine: engines.add(engine)
        optimise(job)

    run_here(listening, shop, seconds=seconds, worker=1, **tuning)
    return engines


def optimum(shop, backend="highs", locks=None):
    model = Exact(Task(shop, locks or Locks()))
    answer = solve(model.program.matrix(), backend, Search(60))
    plan = model.plan(answer.values)
    evaluation = evaluate(shop, plan)
    assert answer.optimal
    assert evaluation.violations == ()
    return plan, evaluation.cost.total, answer.objective


def month_shop(days=8):
    """One heat a day, and a cost for every change of alloy."""
    rng, names = random.Random(0), "ABCD"
    items = [t.Item(f"I{n}", names[n % 4], 100, carry_value=0) for n in range(days - 1)]
    book = small_book(
        horizon_days=days,
        orders=[
            t.OrderLine(f"O{n}", item.item, 1, Calendar(small_book()).after(day(0), n + 1))
            for n, item in enumerate(items)
        ],
        items=items,
        alloys=[t.Alloy(name) for name in names],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
        supplies=[t.Supply("S1", 60)],
        changeovers=[t.Changeover(a, b, rng.randint(40, 90)) for a in names for b in names if a != b],
    )
    return checked_shop(book)


def _maybe(rng, value, otherwise=0, chance=0.3):
    return value if rng.random() < chance else otherwise


def random_shop(seed, size=6):
    """A random mixture of the rules for heats, stock and deliveries, under the horizon objective."""
    rng = random.Random(seed)
    maybe = partial(_maybe, rng)
    names = ["A", "B", "C"]
    alloys = [t.Alloy(k, "", maybe(rng.randint(5, 60)), maybe(rng.randint(5, 40)), maybe(True, False)) for k in names]
    items = [
        t.Item(
            f"I{n}",
            rng.choice(names),
            rng.choice([rng.randint(3, 70), rng.randint(30, 600) / 10]),
            stock=maybe(rng.randint(1, 3), chance=0.2),
            holding_cost=maybe(rng.randint(0, 9), None),
            carry_value=maybe(rng.randint(0, 30), None),
            finishing_days=maybe(1, chance=0.2),
            cavities=maybe(2, 1, 0.2),
            scrap_percent=maybe(rng.choice([5, 20]), chance=0.2),
        )
        for n in range(size)
    ]
    products = maybe([t.Product("P", maybe(20), maybe(2), maybe(1), maybe(30), maybe(1))], [])
    codes = [item.item for item in items] + ["P"] * 2 * len(products)
    orders = []
    for n in range(size):
        due, mode = day(rng.randint(-4, 4)), maybe("partial", "complete", 0.4)
        for code in rng.sample(codes, rng.randint(1, 2)):
            orders.append(
                t.OrderLine(f"O{n}", code, rng.randint(1, 4), due, "", mode, maybe(rng.randint(0, 400), None))
            )
    furnaces = [
        t.Furnace(
            f"F{n}",
            rng.choice([60, 100, 140]),
            rng.choice([45, 60]),
            maybe("S2", "S1"),
            maybe(rng.randint(5, 40)),
            maybe(rng.randint(10, 55)),
            maybe(rng.choice(names), "", 0.6),
            maybe(tuple(rng.sample(names, 2)), ()),
        )
        for n in range(rng.randint(1, 2))
    ]
    pairs = maybe(rng.sample(list(itertools.product(names, names)), 4), [], 0.5)
    operations = maybe([t.Operation(name, "moulding", rng.randint(10, 40), maybe(10, chance=0.7)) for name in "XY"], [])
    book = small_book(
        horizon_days=rng.randint(1, 3),
        late_growth=rng.choice([0, 0.5, 1]),
        ship_early=maybe(True, False),
        assembly_capacity=maybe(2, None),
        lookahead_days=maybe(1, 10),
        period_days=maybe(2, 1, 0.15),
        orders=orders,
        items=items,
        alloys=alloys,
        furnaces=furnaces,
        supplies=[t.Supply(name, rng.choice([120, 190]), maybe(15), maybe(2, None)) for name in ("S1", "S2")],
        calendar=maybe([t.CalendarDay(day(1), "S1", rng.choice([0, 60]))], []),
        changeovers=[
            t.Changeover(a, b, maybe(rng.randint(-15, 50), None, 0.7), maybe(True, False, 0.5)) for a, b in pairs
        ],
        operations=operations,
        routings=[
            t.Routing(i.item, o.operation, rng.randint(1, 9)) for i in items for o in operations if maybe(1, 0, 0.7)
        ],
        products=products,
        parts=[t.Part("P", item.item, rng.randint(1, 2)) for item in items[:2] for _ in products],
        finishing=maybe([t.FinishingLot("I0", 2, day(1))], [], 0.2),
    )
    return checked_shop(book)


def mixed_shop(seed, size=6, objective=None, most_moulds=True):
    """A random mixture of all the rules: those of `random_shop`, the calendar, holds, moulds and flasks."""
    book, rng = random_shop(seed, size).book, random.Random(f"mixed {seed}")
    maybe = partial(_maybe, rng)
    flasks = maybe((t.Flask("small", rng.randint(2, 9)), t.Flask("large", rng.randint(0, 4))), (), 0.6)
    items = tuple(
        replace(
            item,
            finishing_days=maybe(rng.randint(1, 6), item.finishing_days),
            moulding_days=maybe(rng.randint(1, 2)),
            moulds_per_day=maybe(rng.randint(1, 3), None, 0.2),
            pattern_date=maybe(day(rng.randint(-3, 2)), None, 0.15),
            flask=maybe(rng.choice(flasks).flask, "", 0.7) if flasks else "",
            cooling_days=maybe(rng.randint(1, 2)),
        )
        for item in book.items
    )
    hours = [((6, 0), (8, 10)), ((8, 40), (10, 0))], [((22, 30), (1, 0))], [((7, 0), (9, 0))]
    shifts = [
        t.Shift("S1", weekday, dt.time(*start), dt.time(*end))
        for weekday in t.WEEKDAYS[:5]
        for start, end in rng.choice(hours)
    ]
    settings = replace(
        book.settings,
        objective=objective or rng.choice([t.ROLLING, t.HORIZON]),
        count_moulds=maybe(True, False),
        horizon_days=rng.randint(2, 4),
    )
    later = {line.order: dt.timedelta(maybe(rng.randint(1, 12), 0, 0.5)) for line in book.orders}
    orders = tuple(
        replace(
            line,
            due_date=line.due_date + later[line.order],
            hold=maybe(True, False, 0.1),
            release_date=maybe(day(rng.randint(0, 3)), None, 0.2),
        )
        for line in book.orders
    )
    mixed = replace(
        book,
        settings=settings,
        items=items,
        orders=orders,
        flasks=flasks,
        shifts=tuple(maybe(shifts, (), 0.5)),
        holidays=maybe((t.Holiday(day(rng.randint(1, 3))),), ()),
        downtime=maybe((t.Downtime("F0", day(1), day(rng.randint(1, 2))),), ()),
        moulds_on_hand=tuple(t.MouldsOnHand(item.item, rng.randint(1, 3)) for item in items if maybe(True, False, 0.2)),
        routings=tuple(replace(step, offset_days=maybe(rng.randint(-1, 3), 0, 0.6)) for step in book.routings),
    )
    mixed = _with_the_papers_rules(mixed, random.Random(f"papers {seed}"))
    moulding = random.Random(f"moulding {seed}")
    a_day = _maybe(moulding, moulding.randint(2, 8), None)
    mixed = replace(mixed, settings=replace(mixed.settings, moulds_per_day=a_day))
    if most_moulds:
        mixed = _with_most_moulds(mixed, random.Random(f"moulds {seed}"))
    return checked_shop(_with_spares_and_patterns(mixed, random.Random(f"risk {seed}")))


def _with_most_moulds(book, rng):
    furnaces = tuple(replace(row, most_moulds=_maybe(rng, rng.randint(1, 4), None)) for row in book.furnaces)
    return replace(book, furnaces=furnaces)


def _with_spares_and_patterns(book, rng):
    maybe = partial(_maybe, rng)
    settings = replace(
        book.settings,
        late_scrap_percent=maybe(75, chance=0.5),
        finishing_spread_days=maybe(1),
        pattern_cost=maybe(rng.randint(0, 30), None),
    )
    items = tuple(replace(item, piece_cost=maybe(rng.randint(0, 20), None, 0.6)) for item in book.items)
    orders = tuple(replace(line, spares=maybe(rng.randint(0, 2), None, 0.1)) for line in book.orders)
    return replace(book, settings=settings, items=items, orders=orders)


def _with_the_papers_rules(book, rng):
    maybe = partial(_maybe, rng)
    settings = replace(book.settings, cold_start=maybe(True, False), part_shipment_cost=maybe(rng.randint(5, 90)))
    pair = rng.choice("ABC"), rng.choice("ABC")
    own = maybe((t.Changeover(*pair, rng.randint(-15, 50), maybe(True, False), "F0"),), ())
    days = maybe((t.AssemblyDay(day(rng.randint(0, 1)), rng.randint(0, 3)),), (), 0.6)
    return replace(book, settings=settings, changeovers=book.changeovers + own, assembly_days=days)


def without_savings(shop):
    pairs = tuple(replace(row, cost=row.cost and abs(row.cost)) for row in shop.book.changeovers)
    return checked_shop(replace(shop.book, changeovers=pairs))


def tiny_shop(seed):
    """Three pieces and four heats, few enough to try every plan."""
    rng = random.Random(seed)
    items = [t.Item(f"I{n}", rng.choice("AB"), rng.randint(30, 80)) for n in range(3)]
    orders = [t.OrderLine(f"O{rng.randint(0, 1)}", item.item, 1, day(rng.randint(-1, 1))) for item in items]
    alloys = [t.Alloy(name, "", rng.randint(0, 60), rng.randint(0, 35)) for name in "AB"]
    furnace = t.Furnace("F1", 100, 60, "S1", rng.randint(0, 30))
    mode = rng.choice(["complete", "partial"])
    orders = [replace(line, delivery=mode) for line in orders]
    return checked_shop(small_book(orders=orders, items=items, alloys=alloys, furnaces=[furnace]))


def brute_force(shop):
    """The least cost of a tiny shop: each piece in every heat or none, shipped on either day or never."""
    lines, costs = shop.book.orders, []
    for places in itertools.product(range(5), repeat=3):
        loads = {place: [line.item for line, p in zip(lines, places, strict=True) if p == place] for place in range(4)}
        heats = tuple(
            Heat(
                day(place // 2), "F1", place % 2 * 60, shop.items[load[0]].alloy, tuple(Pour(code, 1) for code in load)
            )
            for place, load in loads.items()
            if load
        )
        for days in itertools.product((0, 1, None), repeat=3) if evaluate(shop, Plan(heats)).valid else ():
            shipments = tuple(
                Shipment(day(offset), line.order, line.due_date, line.item, 1)
                for line, offset in zip(lines, days, strict=True)
                if offset is not None
            )
            if (evaluation := evaluate(shop, Plan(heats, (), shipments))).valid:
                costs.append(evaluation.cost.total)
    return min(costs)
