"""The models with a variable for each item in each heat: M4P, and its counterpart for several furnaces.

With one furnace and whole deliveries this is M4P. With piece deliveries and no setups it is the multi-furnace model.
"""

from collections import defaultdict

from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.dispatch import dispatch, dispatch_as_wished
from foundryplanner.solver.problem.lots import Lot, lots_of
from foundryplanner.solver.published.melts import most_heats, timetable
from foundryplanner.solver.published.slots import Slot, add_pours, melts_of, run


def heat_by_heat(job: Job) -> None:
    job.offer(dispatch(job.shop, ()), job.options.method)
    model = _Model(job.shop)
    run(job, model.program, 0.9, lambda values: job.offer(model.plan(values), job.options.method), proves=True)


class _Model:
    def __init__(self, shop: Shop) -> None:
        self._shop, self.program = shop, Program()
        self._lots = lots_of(shop, Locks())
        self._slots: list[Slot] = []
        self._ships: dict[tuple[Lot, int], int] = {}
        self._moves: dict[tuple[str, int], list[tuple[int, float]]] = defaultdict(list)  # into and out of stock
        self._wanted: dict[str, dict[str, int]] = {row.alloy: {} for row in shop.book.alloys if row.wash}
        for code, good in shop.need.items():
            item = shop.items[code]
            self._wanted.setdefault(item.alloy, {})[code] = shop.pieces_to_pour(code, good) // item.cavities
        self._setups = any(row.setup_cost or row.setup_loss_kg for row in shop.book.alloys)
        # furnace → alloy → a variable that is 1 only if the furnace melted that alloy last
        self._ready = {row.furnace: {row.last_alloy: self.program.variable(upper=1)} for row in shop.book.furnaces}
        for period in range(shop.horizon):
            for supply in shop.supplies:
                self._shift(period, supply)
        self._pour()
        self._ship()
        self._balance()

    def plan(self, values: Vector) -> Plan:
        heats = timetable(self._shop, melts_of(self._shop, self._slots, values))
        wishes = {key: units for key, variable in self._ships.items() if (units := int(values[variable] + 1e-4))}
        return dispatch_as_wished(self._shop, heats, self._lots, wishes, {})

    def _shift(self, period: int, supply: str) -> None:
        """Subperiods of at most one heat each, which together fit in the shift."""
        shop, shift = self._shop, []
        furnaces = [row for row in shop.book.furnaces if row.supply == supply]
        for _ in range(max((most_heats(shop, furnace, period) for furnace in furnaces), default=0)):
            slots = [slot for furnace in furnaces for slot in self._heat(period, furnace)]
            self.program.at_most([(slot.on, 1) for slot in slots], 1)
            shift += slots
        minutes = [(slot.on, slot.furnace.heat_minutes) for slot in shift]
        self.program.at_most(minutes, shop.calendar.minutes(supply, period))
        self._slots += shift

    def _heat(self, period: int, furnace: Furnace) -> list[Slot]:
        shop, program, slots = self._shop, self.program, []
        was_ready, ready = self._ready[furnace.furnace], {}
        for alloy in (alloy for alloy in self._wanted if shop.may_melt(furnace, alloy)):
            on = program.binary(furnace.heat_cost)
            slot = Slot(period, furnace, alloy, on, [(on, furnace.capacity_kg)])
            if self._setups:
                before = [(was_ready[alloy], -1.0)] if alloy in was_ready else []
                change = program.variable(shop.alloys[alloy].setup_cost, 1)
                program.at_most([(on, 1), *before, (change, -1)], 0)
                slot.room.append((change, -shop.alloys[alloy].setup_loss_kg))
                ready[alloy] = program.variable(upper=1)
                program.at_least([(ready[alloy], 1), (on, -1)], 0)
                program.at_most([(ready[alloy], 1), *before, (on, -1)], 0)
            add_pours(program, shop, slot, self._wanted[alloy])
            slots.append(slot)
        program.at_most([(variable, 1) for variable in ready.values()], 1)
        self._ready[furnace.furnace] = ready
        return slots

    def _pour(self) -> None:
        shop = self._shop
        poured: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for slot in self._slots:
            for item, moulds in slot.moulds.items():
                poured[item].append((moulds, 1))
                ready = slot.period + shop.finishing_periods(item)
                self._moves[item, ready].append((moulds, shop.items[item].cavities))
        for item, terms in poured.items():
            self.program.at_most(terms, self._wanted[shop.items[item].alloy][item])

    def _ship(self) -> None:
        program = self.program
        for lot in self._lots:
            program.constant += lot.saving[0] * lot.units
            periods = range(lot.first, self._shop.horizon)
            for period in periods:
                self._ships[lot, period] = ships = program.variable(-lot.saving[period], lot.units, lot.delivery.whole)
                for item, count in lot.contents.items():
                    self._moves[item, period].append((ships, -count))
            program.at_most([(self._ships[lot, period], 1) for period in periods], lot.units)

    def _balance(self) -> None:
        shop, program = self._shop, self.program
        for item in dict.fromkeys([*shop.on_hand, *(item for lot in self._lots for item in lot.contents)]):
            yesterday: list[tuple[int, float]] = []
            for period in range(shop.horizon):
                carry = shop.carry_value(item) if period == shop.horizon - 1 else 0.0
                level = program.variable(shop.holding_cost(item) - carry)
                arrivals = shop.on_hand[item][period] if item in shop.on_hand else 0
                program.equal([*yesterday, *self._moves[item, period], (level, -1)], -arrivals)
                yesterday = [(level, 1)]
