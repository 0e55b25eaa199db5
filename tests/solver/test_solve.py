import multiprocessing
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace
from multiprocessing.connection import wait

import psutil
import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan, Pour, gap
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver import messages, pool
from foundryplanner.solver import solve as solving
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.search import kernels
from foundryplanner.solver.search.optimise import optimise
from tests.books import day, small_book
from tests.solver.helpers import brute_force, optimum, random_shop, run_here, tiny_shop

LONG = Options(seconds=40)


def solve(shop, options=None, **arguments):
    """Every solve here is to end by itself. One that runs to its deadline fails."""
    result = solving.solve(shop, options, **arguments)
    assert result.plan.seconds < LONG.seconds - 1
    return result


def hard_shop():
    return checked_shop(replace(random_shop(3, size=80).book, settings=t.Settings(day(0), 10, objective=t.HORIZON)))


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


def with_method(monkeypatch, function):
    """`optimise`, but with a function of this module in its workers."""
    method = replace(METHODS["optimise"], target=f"{__name__}:{function.__name__}", workers=1)
    monkeypatch.setitem(METHODS, "optimise", method)


def faulty(job):
    job.offer(Plan((Heat(day(0), "F1", 0, "GG25", (Pour("BODY", 4),)),)), "faulty")
    job.prove(1e9, "faulty")
    job.prove(1.0, "sound")
    job.offer(construct(job.task()), "sound")


def test_a_bad_plan_and_a_false_bound_are_counted_and_logged(monkeypatch, rejections):
    with_method(monkeypatch, faulty)
    result = solve(checked_shop(small_book()), LONG)
    assert (result.statistics.rejected_plans, result.statistics.rejected_bounds) == (1, 1)
    assert (result.plan.engine, result.plan.lower_bound) == ("sound", 1.0)
    assert ["faulty" in line for line in rejections] == [True, True]
    rejections.clear()


def test_the_statistics_say_which_engine_found_what_and_when():
    result = solve(checked_shop(small_book()), LONG)
    plans, bounds = result.statistics.plans, result.statistics.bounds
    assert (plans[-1].value, plans[-1].engine) == (result.evaluation.cost.total, result.plan.engine)
    assert bounds[-1].value == pytest.approx(result.plan.lower_bound, abs=1e-3)
    assert all(0 < each.seconds <= result.plan.seconds + 1e-3 and each.engine for each in plans + bounds)


def crashes_on_cbc(job):
    if job.backend == "cbc":
        os.abort()
    job.offer(construct(job.task()), job.backend)


def test_a_solver_that_dies_is_reported_and_replaced_by_the_other(monkeypatch):
    with_method(monkeypatch, crashes_on_cbc)
    result = solve(checked_shop(small_book()), replace(LONG, solver="cbc"))
    assert (result.plan.engine, result.statistics.workers_died) == ("highs", 1)
    assert "stopped unexpectedly" in result.messages[0]


def test_without_time_for_any_engine_the_plan_is_a_constructed_one():
    stopped = threading.Event()
    stopped.set()
    result = solve(checked_shop(small_book()), stop=stopped)
    assert (result.plan.engine, len(result.plan.heats)) == ("the dispatching rule", 3)
    assert "a simple one" in result.messages[0]


def test_cbc_plans_alone_where_highs_does_not_load(monkeypatch, tmp_path):
    monkeypatch.setenv("PMIP_HIGHS_LIBRARY", str(tmp_path / "missing"))
    result = solve(tiny_shop(5), LONG)
    assert result.evaluation.cost.total == pytest.approx(brute_force(tiny_shop(5)))
    assert result.messages == ("HiGHS could not be loaded, so CBC plans alone.",)


def test_an_installed_highspy_is_left_alone(monkeypatch, tmp_path):
    (tmp_path / "highspy").mkdir()
    (tmp_path / "highspy" / "_core.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PMIP_HIGHS_LIBRARY", raising=False)
    assert solve(tiny_shop(5), replace(LONG, solver="highs")).messages == ()


def test_a_worker_that_is_still_starting_can_be_ended_under_windows_pipe_rules(monkeypatch):
    """There the child's end of the pipe stays open in the parent until the child has started."""
    context, held = multiprocessing.get_context("spawn"), []

    def pipe():
        ours, theirs = multiprocessing.Pipe()
        held.append(type(theirs)(os.dup(theirs.fileno())))
        return ours, theirs

    if sys.platform != "win32":
        monkeypatch.setattr(context, "Pipe", pipe)
    starting = pool.Worker()
    starting.send(b"more than a pipe holds" * 10**6)
    ending = threading.Thread(target=starting.end, daemon=True)
    ending.start()
    ending.join(60)
    assert not ending.is_alive()
    assert not starting.alive


def test_warm_workers_serve_one_solve_after_another():
    pool.warm_up()
    workers = set(multiprocessing.active_children())
    plans = [solve(checked_shop(small_book()), Options("preview", 60)).plan for _ in range(2)]
    assert plans[0].heats == plans[1].heats != ()
    assert set(multiprocessing.active_children()) == workers
    pool.cool_down()
    assert multiprocessing.active_children() == []


def test_the_search_stops_at_the_gap_that_is_asked_for():
    result = solve(hard_shop(), replace(LONG, gap=0.5))
    assert 0 < gap(result.evaluation.cost.total, result.plan.lower_bound) < 0.5


def test_before_the_annealing_is_compiled_the_other_engines_plan(monkeypatch):
    monkeypatch.setattr(kernels, "load", lambda: False)
    shop = checked_shop(small_book(objective=t.ROLLING))
    assert run_here(optimise, shop, iterations=1)[0].cost == pytest.approx(optimum(shop)[1])


def test_an_ended_worker_leaves_no_thread_however_late_that_gets_its_turn(monkeypatch):
    send_all = pool.Worker._send_all
    monkeypatch.setattr(pool.Worker, "_send_all", lambda self: (time.sleep(0.3), send_all(self)))
    threads = set(threading.enumerate())
    started = pool.Worker()
    wait(started.handles)
    assert started.receive()[0] == messages.READY
    started.end()
    assert set(threading.enumerate()) <= threads
