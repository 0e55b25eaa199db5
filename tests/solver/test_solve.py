import multiprocessing
import subprocess
import sys
import threading
from dataclasses import replace

import psutil
import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Heat, Locks, MustShip, Pour
from foundryplanner.model.problems import InputError
from foundryplanner.model.validation import checked_shop
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import solve
from tests.books import day, small_book
from tests.solver.helpers import brute_force, random_shop, tiny_shop

LONG = Options(seconds=600)


def hard_shop():
    return checked_shop(replace(random_shop(3, size=300).book, settings=t.Settings(day(0), 15, objective=t.HORIZON)))


@pytest.mark.parametrize("solver", ["cbc", "highs", "both"])
def test_optimise_proves_the_optimum_and_stops_early(solver):
    shop = tiny_shop(5)
    result = solve(shop, replace(LONG, solver=solver))
    assert result.evaluation.cost.total == pytest.approx(brute_force(shop))
    assert result.plan.lower_bound == pytest.approx(result.evaluation.cost.total, abs=1e-3)
    assert (result.plan.method, result.messages, multiprocessing.active_children()) == ("optimise", (), [])


def test_stop_keeps_the_best_plan():
    stop, seen = threading.Event(), []
    result = solve(hard_shop(), LONG, stop=stop, progress=lambda news: (seen.append(news), stop.set()))
    assert result.plan.heats == seen[-1].plan.heats != ()
    assert multiprocessing.active_children() == []


def test_killed_solvers_leave_the_best_plan_and_a_message():
    result = solve(hard_shop(), LONG, progress=lambda _: [child.kill() for child in multiprocessing.active_children()])
    assert result.plan.heats
    assert result.evaluation.valid
    assert "stopped unexpectedly" in result.messages[0]


def test_no_solver_outlives_a_killed_program():
    script = "from tests.solver.test_solve import *; solve(hard_shop(), LONG, progress=lambda _: print(flush=True))"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as program:
        program.stdout.readline()
        children = psutil.Process(program.pid).children()
        program.kill()
        program.stdout.read()  # ends when the last process that shares the pipe has ended
    _, alive = psutil.wait_procs(children, timeout=3)
    assert len(children) >= 2
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


def test_a_casting_too_heavy_for_every_furnace_leaves_the_rest_planned():
    book = small_book()
    book = replace(book, items=(replace(book.items[0], weight_kg=500.0), *book.items[1:]))
    assert {row.order for row in solve(checked_shop(book), Options("preview")).plan.shipments} == {"4712"}


def test_an_empty_book_gives_an_empty_plan():
    result = solve(checked_shop(small_book(orders=[])), LONG)
    assert (result.plan.heats, result.evaluation.cost.total, result.messages) == ((), 0, ())


def test_locks_that_cannot_be_kept_are_named():
    overfull = Heat(day(1), "F1", 0, "GG25", (Pour("BODY", 4),))
    locks = Locks((overfull,), (day(0),), (MustShip("4711", day(0), day(0)),))
    result = solve(checked_shop(small_book()), Options("preview"), locks=locks)
    assert "120 kg is over the capacity" in result.messages[0]
    assert result.messages[1] == "Order 4711 could not be made to ship by Mon 1 Mar."
    assert {heat.date for heat in result.plan.heats} == {day(1)}


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="no method “magic”"):
        solve(checked_shop(small_book()), Options("magic"))
