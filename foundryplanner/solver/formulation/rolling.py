"""The rolling objective in the counting model: how much of each claim is made by each evening."""

from collections import defaultdict
from itertools import groupby, pairwise

from foundryplanner.model.cost.backlog import Backlog
from foundryplanner.model.cost.claims import Claim
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.stock import Stock


class Claims:
    """The incremental form of a piecewise linear cost: a claim gets batches only once the one before it is met."""

    def __init__(self, program: Program, stock: Stock, backlog: Backlog, horizon: int) -> None:
        self._program = program
        self._backlog = backlog
        self._evenings = range(horizon)
        self.made: dict[Claim, list[int]] = {}  # by evening: its own batches so far
        self.met: dict[Claim, list[int]] = {}  # by evening: 1 only if it has all of them
        queues: dict[str, list[Claim]] = defaultdict(list)
        for row, claim in enumerate(backlog.claims):
            if claim.size:
                self._add(claim, row)
                queues[claim.code].append(claim)
            else:
                self.made[claim] = self.met[claim] = self.met[queues[claim.code][-1]]
        for code, queue in queues.items():
            self._serve_in_order(stock, code, queue)
            for claim in queue if code in stock.items else ():
                self._hold_to_its_days(stock, claim)
        for _, rows in groupby(range(len(backlog.claims)), key=lambda row: backlog.claims[row].group):
            self._charge_peak(list(rows))
        program.constant -= backlog.first_days
        for code, claim in backlog.last_claim.items():
            program.constant += backlog.day_cost(code)
            program.cost[self.met[claim][-1]] -= backlog.day_cost(code)

    def _add(self, claim: Claim, row: int) -> None:
        program = self._program
        backlog = self._backlog
        program.constant += float(backlog.lacking[row].sum()) * claim.size
        costs = (backlog.holding[row] - backlog.lacking[row]).tolist()
        made = [program.variable(cost, claim.size, integer=claim.size == 1) for cost in costs]
        met = made
        if claim.size > 1:
            met = [program.binary() for _ in self._evenings]
            for batches, whole in zip(made, met, strict=True):
                program.at_most([(whole, claim.size), (batches, -1)], 0)
        self.made[claim] = made
        self.met[claim] = met
        for earlier, later in pairwise(made):
            program.at_most([(earlier, 1), (later, -1)], 0)

    def _serve_in_order(self, stock: Stock, code: str, queue: list[Claim]) -> None:
        program = self._program
        for evening in self._evenings:
            free, locked = stock.made_by(code, 0, evening)
            program.equal([*free, *((self.made[claim][evening], -1) for claim in queue)], -locked)
            for claim, following in pairwise(queue):
                program.at_most([(self.made[following][evening], 1), (self.met[claim][evening], -following.size)], 0)

    def _hold_to_its_days(self, stock: Stock, claim: Claim) -> None:
        """Rows that every plan keeps, and that a relaxation would evade by parts of a day or of a claim.

        A claim gains moulds only on a day on which its item is poured, and is not met before its moulds can exist.
        """
        program = self._program
        made = self.made[claim]
        is_priced = True  # so far each day has a variable for its pattern
        completing: Sum = []  # the days so far on which it could be completed
        for evening in self._evenings:
            most = min(claim.size, max(0, stock.most_poured(claim.code, evening) - claim.end + claim.size))
            program.upper[made[evening]] = most
            if most < claim.size:
                program.upper[self.met[claim][evening]] = 0
            pattern = stock.patterns.get((claim.code, evening))
            is_priced = is_priced and pattern is not None
            if pattern is None or not is_priced:
                continue
            earlier = [(made[evening - 1], -1.0)] if evening else []
            program.at_most([(made[evening], 1), *earlier, (pattern, -most)], 0)
            if most == claim.size > 1:
                completing.append((pattern, -1))
                program.at_most([(self.met[claim][evening], 1), *completing], 0)

    def _charge_peak(self, rows: list[int]) -> None:
        """A group pays the most that any of its claims would."""
        program = self._program
        backlog = self._backlog
        for evening in self._evenings:
            charges = [
                (peak, self._relief(row, evening)) for row in rows if (peak := float(backlog.peak[row, evening]))
            ]
            if len(charges) == 1:
                peak, relief = charges[0]
                program.constant += peak
                for variable, share in relief:
                    program.cost[variable] -= peak * share
            elif charges:
                most = max(peak for peak, _ in charges)
                paid = program.variable(most, 1)
                for peak, relief in charges:
                    program.at_least([(paid, 1), *((v, share * peak / most) for v, share in relief)], peak / most)

    def _relief(self, row: int, evening: int) -> Sum:
        """The share of a claim's peak charge that is not paid."""
        claim = self._backlog.claims[row]
        step = self._backlog.step
        return [(self.met[claim][evening], step), (self.made[claim][evening], (1 - step) / max(1, claim.size))]
