"""What draws on new heats: the lots that ship, or under the rolling objective the claims. The cuts are on these."""

from collections.abc import Iterator
from dataclasses import dataclass

from foundryplanner.solver.formulation.rolling import Claims
from foundryplanner.solver.formulation.stock import Pool, Stock
from foundryplanner.solver.problem.task import Task


@dataclass(frozen=True, eq=False)
class Draw:
    """Of one item. Draws together take at least the sum of their moulds."""

    owner: object  # draws that share it have the same `totals`
    item: str
    units: int
    totals: dict[int, int]  # evening → the variable for the units drawn by then
    delay: int  # periods from the pour until it can be drawn on
    moulds: float  # the least that a unit takes, not rounded
    kg_alone: float  # the least that a unit takes if nothing else is drawn
    pool: Pool | None  # where its pieces can wait. Without one they are drawn as they are poured
    size: float  # of a unit, in the pool's units

    def by(self, period: int) -> int | None:
        """The variable for what the pours up to that period have to cover."""
        return self.totals.get(period + self.delay)


def draws_of_lots(task: Task, stock: Stock) -> Iterator[Draw]:
    """What the shipments take from new heats, under the horizon objective."""
    shop = task.shop
    for lot in task.lots:
        for code, good in task.from_new_heats(lot).items():
            item = shop.items[code]
            pool = stock.pool_of[code]
            moulds = good / item.cavities / (1 - item.scrap_percent / 100)
            alone = shop.pieces_to_pour(code, good) * item.weight_kg
            delay = shop.finishing_periods(code)
            yield Draw(lot, code, lot.units, stock.ships[lot], delay, moulds, alone, pool, good * pool.units[code])


def draws_of_claims(task: Task, claims: Claims) -> Iterator[Draw]:
    """What the backlog's claims take from new heats, under the rolling objective."""
    for claim, made in claims.made.items():
        locked = task.locked_moulds[claim.code].total() if claim.code in task.locked_moulds else 0
        if claim.size and claim.code in task.moulds and claim.end - claim.size >= locked:
            yield Draw(
                claim, claim.code, claim.size, dict(enumerate(made)), 0, 1.0, task.mould_kg[claim.code], None, 1.0
            )
