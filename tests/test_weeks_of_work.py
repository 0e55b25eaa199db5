"""Random weeks of a planner's work, against a ledger that is kept apart from the program."""

import itertools
import random
import threading
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field, replace

import pytest

from foundryplanner.exchange.importing.book.memory import Memory
from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.project import Project
from foundryplanner.model.project.history import CUSTOMER, SCRAP_REASONS
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.planning.closing.booking import IN_THE_SHOP, book_count, book_ready_date, book_scrap, in_stock
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.closing.whereabouts import Stage, whereabouts
from foundryplanner.planning.editing.holding import with_lines_changed
from foundryplanner.planning.editing.refitting import within_limits
from foundryplanner.solver.problem.dispatch import reshipped
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.importing.attempt import first_attempt
from foundryplanner.ui.state.document import Document
from tests.books import day, small_book

STEPS = 60
ITEMS = (
    Item("BODY", "GG25", 30.0, finishing_days=2, scrap_percent=10.0),
    Item("CAP", "CF8M", 10.0, stock=2, cavities=2),
    Item("RING", "CF8M", 20.0, finishing_days=1, moulding_days=1),
)


@dataclass
class Ledger:
    good: Counter = field(default_factory=Counter)  # by item: pieces made and not scrapped in the shop
    ordered: Counter = field(default_factory=Counter)  # by order and item, shipped or not
    erp: dict = field(default_factory=dict)  # by order, item and due date: the pieces that the ERP has on order
    before_close: "Ledger | None" = None


def total(pairs):
    found = Counter()
    for key, pieces in pairs:
        found[key] += pieces
    return found


class Planner:
    """Each public method but `check` is one thing that a planner does."""

    def __init__(self, seed, folder):
        self.rng = random.Random(seed)
        self.folder = folder
        self.document = Document(Project(small_book(orders=[], items=ITEMS, horizon_days=4, objective="rolling")))
        self.ledger = Ledger(good=Counter({item.item: item.stock for item in ITEMS}))
        self.ledgers = [deepcopy(self.ledger)]  # one for each place in the undo stack
        self.numbers = iter(range(4700, 9999))

    @property
    def project(self):
        return self.document.project

    def _did(self, project, as_is=False):
        (self.document.edit_as_is if as_is else self.document.edit)("", project)
        self.ledgers[self.document.undo_stack.index() :] = [deepcopy(self.ledger)]

    def _due(self):
        return checked_shop(self.project.book).calendar.after(
            self.project.book.settings.start_date, self.rng.randint(0, 4)
        )

    def _shipments(self, days=None):
        return [row for closed in self.project.history[:days] for row in closed.shipments]

    def _lots(self, *stages):
        lines = whereabouts(self.project, checked_shop(self.project.book), None)
        return [lot for line in lines for lot in line.lots if lot.stage in stages]

    def import_orders(self):
        """The ERP has a new order, and may not have heard of the last day's shipments."""
        order = str(next(self.numbers))
        due = self._due()
        for item in self.rng.sample(ITEMS, self.rng.randint(1, 2)):
            pieces = self.ledger.erp[order, item.item, due] = self.rng.randint(1, 6)
            self.ledger.ordered[order, item.item] += pieces
        known = total(((r.order, r.item, r.due_date), r.quantity) for r in self._shipments(self.rng.choice([None, -1])))
        rows = [f"{o},{i},{due},{pieces}" for (o, i, due), pieces in (Counter(self.ledger.erp) - known).items()]
        (path := self.folder / "orders.csv").write_text("\n".join(["Order,Item,Due date,Quantity", *rows]))
        self._did(first_attempt(path, self.project, Memory(), threading.Event()).project)

    def take_an_order_by_phone(self):
        line = OrderLine(
            f"PHONE-{next(self.numbers)}", self.rng.choice(ITEMS).item, self.rng.randint(1, 4), self._due()
        )
        line = replace(line, delivery=self.rng.choice(["complete", "partial"]))
        self.ledger.ordered[line.order, line.item] += line.quantity
        self._did(replace(self.project, book=replace(self.project.book, orders=(*self.project.book.orders, line))))

    def hold_or_release(self):
        if lines := self.project.book.orders:
            line = self.rng.choice(lines)
            self._did(with_lines_changed(self.project, [(line.order, line.due_date)], hold=not line.hold))

    def change_finishing_days(self):
        items = list(self.project.book.items)
        at = self.rng.randrange(len(items))
        items[at] = replace(items[at], finishing_days=self.rng.randint(0, 3))
        self._did(replace(self.project, book=replace(self.project.book, items=tuple(items))))

    def plan(self):
        """Fills each heat with what is needed of some alloy, which gives one answer for a seed on every machine."""
        shop = checked_shop(self.project.book)
        pieces = {code: shop.pieces_to_pour(code, shop.need[code]) for code in shop.items}
        moulds = Counter({code: pieces[code] // item.cavities for code, item in shop.items.items()})
        heats = []
        for date, minute in itertools.product(shop.calendar.periods, (0, 60)):
            if +moulds:
                item = shop.items[self.rng.choice(sorted(+moulds))]
                count = min(moulds[item.item], int(100 / item.weight_kg / item.cavities))
                moulds[item.item] -= count
                heats.append(Heat(date, "F1", minute, item.alloy, (Pour(item.item, count * item.cavities),)))
        plan = reshipped(shop, within_limits(shop, heats)[0], self.project.locks, Plan())
        assert evaluate(shop, plan).violations == ()
        self._did(replace(self.project, plan=plan))

    def close(self):
        """A heat may not have run, and some pieces are scrap."""
        if self.project.plan is None or self.rng.random() < 0.7:
            self.plan()
        before = replace(deepcopy(self.ledger), before_close=None)
        actuals = as_planned(checked_shop(self.project.book), self.project.plan)
        heats = []
        for heat in actuals.heats:
            pours = tuple(replace(pour, scrap=int(self.rng.random() < 0.25)) for pour in heat.pours)
            heats.append(replace(heat, pours=pours, run=self.rng.random() < 0.9))
            self.ledger.good.update(total((pour.item, pour.poured - pour.scrap) for pour in pours if heats[-1].run))
        self.ledger.before_close = before
        self._did(close_day(self.project, replace(actuals, heats=tuple(heats))))

    def undo_the_close(self):
        if self.project.before_close:
            self.ledger = self.ledger.before_close
            self._did(reopen_day(self.project), as_is=True)

    def scrap(self):
        if lots := self._lots(*IN_THE_SHOP):
            lot = self.rng.choice(lots)
            pieces = self.rng.randint(1, lot.source.quantity)
            self.ledger.good[lot.source.item] -= pieces
            self._did(book_scrap(self.project, lot, pieces, SCRAP_REASONS[0]))

    def take_a_complaint(self):
        if lots := self._lots(Stage.SHIPPED):
            lot = self.rng.choice(lots)
            self.ledger.ordered[lot.order, lot.source.item] += 1
            self._did(book_scrap(self.project, lot, 1, CUSTOMER, replacement_due=self.rng.choice([None, day(60)])))

    def move_a_ready_date(self):
        if lots := self._lots(*IN_THE_SHOP):
            self._did(book_ready_date(self.project, self.rng.choice(lots), 1, self._due()))

    def count_stock(self):
        item = self.rng.choice(ITEMS).item
        counted = self.rng.randint(0, 3)
        self.ledger.good[item] += counted - in_stock(self.project.book, item)
        self._did(book_count(self.project, item, counted))

    def undo_or_redo(self):
        stack = self.document.undo_stack
        stack.setIndex(max(0, min(stack.count(), stack.index() + self.rng.choice([-2, -1, 1]))))
        self.ledger = deepcopy(self.ledgers[stack.index()])

    def save_and_reopen(self):
        save_project(self.folder / "shop.fplan", self.project)
        opened = load_project(self.folder / "shop.fplan").project
        assert opened == self.project
        self.document.open(opened)
        self.ledgers = [deepcopy(self.ledger)]

    def check(self):
        book = self.project.book
        shipments = self._shipments()
        stock = total((item.item, item.stock) for item in book.items)
        in_the_shop = stock + total((lot.item, lot.quantity) for lot in book.finishing)
        assert min(stock.values()) >= 0
        assert in_the_shop + total((row.item, row.quantity) for row in shipments) == +self.ledger.good
        assert total(((row.order, row.item), row.quantity) for row in (*book.orders, *shipments)) == self.ledger.ordered
        assert total((lot.source.item, lot.source.quantity) for lot in self._lots(*IN_THE_SHOP)) == in_the_shop
        assert all(sum(source.quantity for source in row.sources) == row.quantity for row in shipments)


HOW_OFTEN = {
    Planner.close: 8,
    Planner.import_orders: 5,
    Planner.undo_or_redo: 3,
    Planner.save_and_reopen: 2,
    Planner.plan: 1,
    Planner.undo_the_close: 1,
    Planner.take_an_order_by_phone: 1,
    Planner.hold_or_release: 1,
    Planner.change_finishing_days: 1,
    Planner.scrap: 1,
    Planner.take_a_complaint: 1,
    Planner.move_a_ready_date: 1,
    Planner.count_stock: 1,
}


@pytest.mark.parametrize("seed", range(6))
def test_every_piece_is_accounted_for(qapp, tmp_path, seed):
    planner = Planner(seed, tmp_path)
    try:
        for step in (Planner.import_orders, *planner.rng.choices(list(HOW_OFTEN), HOW_OFTEN.values(), k=STEPS)):
            print(step.__name__)  # shown if the test fails
            step(planner)
            planner.check()
        assert sum(len(closed.shipments) for closed in planner.project.history) >= 3
    finally:
        planner.document.findChild(Background).shut_down()
