import random

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.tree import Tree
from tests.books import day, small_book
from tests.solver.helpers import run_here


@pytest.mark.parametrize("dearer", [1010, 3000], ids=["by the root", "by a kick"])
def test_one_escape_leaves_the_plan_that_serves_the_wrong_giant(dearer):
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine("O1", "A", 6, day(0), late_cost=1000), t.OrderLine("O2", "B", 6, day(0), late_cost=dearer)],
        items=[t.Item(name, name, 100, carry_value=0) for name in "AB"],
        alloys=[t.Alloy("A"), t.Alloy("B")],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
        supplies=[t.Supply("S1", 360)],
    )
    shop = checked_shop(book)

    def escape(job):
        job.offer(dispatch(shop, [Heat(day(0), "F1", 60 * n, "A", (Pour("A", 1),)) for n in range(6)]), "")
        assert job.best_cost() == dearer
        model = Counting(job.task())
        matrix = model.program.matrix()
        relaxation = Relaxation(matrix, "highs")
        tree = Tree(model, relaxation, Cuts(model), random.Random(0))
        Improver(job, model, matrix, 5, None).escape(relaxation.values(), tree)

    assert run_here(escape, shop)[0].cost == 1000
