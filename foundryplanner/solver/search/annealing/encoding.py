"""A task as a state of the annealing."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.solver.problem.lots import Lot, must_ship_penalty, stock_rates
from foundryplanner.solver.problem.task import Run, Task
from foundryplanner.solver.search.annealing import state as layout
from foundryplanner.solver.search.annealing.curves import curves_of
from foundryplanner.solver.search.annealing.limit_records import heat_limit_tables, likely_kg, limit_records
from foundryplanner.solver.search.annealing.state import IDLE, Records, State

_NEEDLESS = 1e-4  # of the scale, for each heat and a tenth of it for each change of alloy, so that ties go to fewer
BACKLOG = "backlog"  # the two kinds of queue
SHIPPING = "shipping"


@dataclass
class _QueueEntry:
    """A lot's or a backlog claim's need of one item, before it becomes a record of the state."""

    queue: tuple[str, str]  # code, kind
    group: int
    need: int
    peak: Any  # by evening
    each: Any
    before: int = 0


class Encoding:
    """Numbers a task's alloys, items and places, and makes states in which only the locked heats are melted."""

    def __init__(self, task: Task, scale: float) -> None:
        """`scale` is the cost of a usual decision."""
        self.task = task
        self._needless = scale * _NEEDLESS
        shop = task.shop
        self.alloys = {name: number for number, name in enumerate(shop.alloys)}
        codes = sorted({**task.moulds, **task.locked_moulds}, key=lambda code: self.alloys[shop.items[code].alloy])
        self.items = {code: number for number, code in enumerate(codes)}
        self.places: list[Run] = [
            run for name in shop.furnaces for run in task.runs if run[1] == name for _ in range(task.most_heats(run))
        ]
        self.lots: list[Lot] = []  # the first groups are theirs
        self._steps: list[float] = []  # of each group
        self._claims: list[_QueueEntry] = []
        self._add_lots()
        self._add_backlog()
        self._blank = self._state()

    def state(self) -> State:
        """What the search does not change is shared between states."""
        blank: dict[str, Any] = self._blank._asdict()
        changing = ("totals", "places", "runs", "claims", "groups", "load", "so_far", "pieces", "order")
        changing_limits = ("cells", "streams", "heat_taken")
        return State(**blank | {name: blank[name].copy() for name in changing + changing_limits})

    def curves(self, blank: State) -> State:
        """Adds its curves to a state without free heats, whose queues are in order and whose pieces are counted."""
        backlog = self.task.backlog
        horizon = self.task.shop.horizon
        kind = BACKLOG if backlog else SHIPPING
        claims = np.flatnonzero([claim.queue[1] == kind for claim in self._claims])
        lateness = np.zeros((len(claims), horizon))
        if backlog:  # so that each piece is claimed once, the lots' lateness goes to the backlog's claims
            lateness = backlog.shipping[[claim.code in self.task.shop.items for claim in backlog.claims]]
        most = [self.task.moulds_allowed.get(code, [math.inf] * horizon) for code in self.items]
        records, curves = curves_of(blank, claims, lateness, np.array(most).reshape(-1, horizon))
        return blank._replace(curve_records=records, curves=curves)

    def _add_lots(self) -> None:
        """A product stands for its parts, as the search leaves assembly to dispatching."""
        shop = self.task.shop
        for lot in self.task.lots:
            if lot.first == shop.horizon:
                continue
            # Once it is ready, it ships in the best period that is left, or not at all.
            possible = [gain if period >= lot.first else 0.0 for period, gain in enumerate(lot.gain)]
            gains = list(accumulate(reversed(possible), max))[::-1]
            pieces: dict[str, int] = defaultdict(int)
            for code, count in lot.contents.items():
                for part, each in shop.parts.get(code, {code: 1}).items():
                    pieces[part] += count * each * lot.units
            for code, need in pieces.items():
                peak = -np.diff(gains) * lot.units
                self._claims.append(_QueueEntry((code, SHIPPING), len(self._steps), need, peak, np.zeros(shop.horizon)))
            self._steps.append(float(lot.units == 1))
            self.lots.append(lot)

    def _add_backlog(self) -> None:
        if (backlog := self.task.backlog) is None:
            return
        groups: dict[int, int] = {}
        for claim, peak, lacking, holding in zip(
            backlog.claims, backlog.peak, backlog.lacking, backlog.holding, strict=True
        ):
            if claim.code in self.task.shop.items:
                if claim.group not in groups:
                    groups[claim.group] = len(self._steps)
                    self._steps.append(backlog.step)
                need = max(1, claim.size)
                each = lacking - holding if claim.size else np.zeros_like(lacking)
                self._claims.append(
                    _QueueEntry((claim.code, BACKLOG), groups[claim.group], need, peak, each, claim.end - need)
                )

    def _state(self) -> State:
        task = self.task
        shop = self.task.shop
        keys = {(code, BACKLOG if task.backlog else SHIPPING) for code in self.items} | {c.queue for c in self._claims}
        queue_keys = sorted(keys, key=lambda key: (self.items.get(key[0], -1), key))
        alloys = self._alloy_records()
        places, runs = self._melting()
        items, targets = self._item_records(queue_keys)
        queues, claims, order = self._queue_records(queue_keys)
        use_first, uses, cells = limit_records(task, self.items)
        heat_usage, heat_ceilings = heat_limit_tables(task, self.items)
        groups = np.zeros(len(self._steps), layout.GROUP)
        groups["step"] = self._steps
        groups["first"] = np.searchsorted(claims["group"], np.arange(len(groups)))
        groups["end"] = np.searchsorted(claims["group"], np.arange(len(groups)), "right")
        so_far = np.zeros((len(items), shop.horizon), np.int64)
        for code, by_period in task.locked_moulds.items():
            for period, moulds in by_period.items():
                so_far[self.items[code], period:] += moulds
        width = max(1, int((alloys["item_end"] - alloys["item_first"]).max()))
        supply = np.array([self._supply(*key) for key in queue_keys], np.float64).reshape(-1, shop.horizon, 2)
        charges = self._charges()
        totals = np.zeros(1, layout.TOTALS)
        totals["barred"] = 4 * (
            must_ship_penalty(shop) + np.abs(charges).sum() + (targets["cost"] * targets["moulds"]).sum()
        )
        totals["sharpness"] = 1
        totals["stage"] = layout.LOADED
        entries = 4 * (len(claims) + len(groups)) + 16 * (min(len(places), 200) + 50) * (width + 8) + 2 * len(places)
        return State(
            totals,
            places,
            runs,
            alloys,
            items,
            queues,
            claims,
            groups,
            targets,
            load=np.zeros((len(places), width), np.int64),
            so_far=so_far,
            pieces=supply[:, :, 0].astype(np.int64),
            order=order,
            changeover=self._changeovers(),
            allowed=np.array([[k in task.alloys_of[f] for k in shop.alloys] for f in shop.furnaces], bool, ndmin=2),
            heat_usage=heat_usage,
            heat_ceilings=heat_ceilings,
            heat_taken=np.zeros((len(places), len(task.heat_limits))),
            likely_kg=likely_kg(task),
            supply=supply,
            charges=charges,
            use_first=use_first,
            uses=uses,
            cells=cells,
            streams=np.zeros((len(items), len(layout.STREAMS), shop.horizon), np.int64),
            journal=np.zeros(entries, layout.ENTRY),
            touched=np.zeros(len(places) + len(groups), np.int64),
            curve_records=np.zeros((0, 0), layout.CURVE),
            curves=np.zeros((0, 0, 0, 0)),
        )

    def _alloy_records(self) -> Records:
        """Last comes one without items, which IDLE indexes."""
        shop = self.task.shop
        records = np.zeros(len(shop.alloys) + 1, layout.ALLOY)
        numbers = [self.alloys[shop.items[code].alloy] for code in self.items]
        records["item_first"] = np.searchsorted(numbers, np.arange(len(records)))
        records["item_end"] = np.searchsorted(numbers, np.arange(len(records)), "right")
        for record, (name, alloy) in zip(records, shop.alloys.items(), strict=False):
            record["wash"] = alloy.wash
            record["setup_loss"] = alloy.setup_loss_kg
            weights = (self.task.mould_kg[code] for code in self.task.items_of.get(name, ()))
            record["lightest"] = min(weights, default=math.inf)
        return records

    def _changeovers(self) -> NDArray[np.float64]:
        shop = self.task.shop

        def cost(furnace: str, before: str, alloy: str) -> float:
            if shop.forbidden(furnace, before, alloy):
                return math.inf
            tie_break = 0.0 if before == alloy else self._needless / 10
            return shop.changeover_cost(furnace, before, alloy) + tie_break

        befores = (*shop.alloys, "")
        return np.array([[[cost(f, a, b) for b in shop.alloys] for a in befores] for f in shop.furnaces], ndmin=3)

    def _melting(self) -> tuple[Records, Records]:
        task = self.task
        shop = self.task.shop
        furnaces = {name: number for number, name in enumerate(shop.furnaces)}
        runs = np.zeros(len(task.runs), layout.RUN)
        numbers = {run: number for number, run in enumerate(task.runs)}
        days = [list(task.days).index((window.supply, window.period)) for window, _ in task.runs]
        runs["day_first"] = np.searchsorted(days, days)
        runs["day_end"] = np.searchsorted(days, days, "right")
        for record, (window, name) in zip(runs, task.runs, strict=True):
            record["furnace"] = furnaces[name]
            record["heats"] = bool(window.locked)
            record["start"] = window.start
            record["end"] = window.start + window.minutes + TOLERANCE / 2
            record["heat_minutes"] = shop.furnaces[name].heat_minutes
            record["switch_minutes"] = shop.supplies[window.supply].switch_minutes
            record["most_heats"] = shop.max_heats(window.supply, window.period)
        places = np.zeros(len(self.places), layout.PLACE)
        places["run"] = [numbers[run] for run in self.places]
        places["furnace"] = rows = runs["furnace"][places["run"]]
        places["row_first"] = np.searchsorted(rows, rows)
        places["row_end"] = np.searchsorted(rows, rows, "right")
        for record, (window, name) in zip(places, self.places, strict=True):
            furnace = shop.furnaces[name]
            heat = window.locked
            record["period"] = window.period
            record["capacity"] = furnace.capacity_kg
            record["least"] = furnace.min_charge_kg - TOLERANCE / 2
            record["heat_cost"] = furnace.heat_cost + self._needless
            record["first_alloy"] = self.alloys.get(furnace.last_alloy, IDLE)
            record["locked"] = bool(heat)
            record["alloy"] = self.alloys[heat.alloy] if heat else IDLE
            record["kg"] = sum(shop.weight(pour.item) * pour.quantity for pour in heat.pours) if heat else 0.0
        return places, runs

    def _item_records(self, queues: list[tuple[str, str]]) -> tuple[Records, Records]:
        task = self.task
        shop = self.task.shop
        targets = sorted((t for t in task.targets if t.item in self.items), key=lambda target: self.items[target.item])
        items = np.zeros(len(self.items), layout.ITEM)
        rng = random.Random(0)
        for field, owners in (("queue", [code for code, _ in queues]), ("target", [t.item for t in targets])):
            numbers = [self.items.get(code, -1) for code in owners]
            items[f"{field}_first"] = np.searchsorted(numbers, np.arange(len(items)))
            items[f"{field}_end"] = np.searchsorted(numbers, np.arange(len(items)), "right")
        claimed = {claim.code: claim.end for claim in task.backlog.claims if claim.delivery} if task.backlog else {}
        for record, code in zip(items, self.items, strict=True):
            item = shop.items[code]
            record["alloy"] = self.alloys[item.alloy]
            record["kg"] = task.mould_kg[code]
            record["key"] = rng.getrandbits(30) << 8
            record["most"] = task.moulds.get(code, 0) + task.locked_pieces(code) // item.cavities
            needed = shop.pieces_to_pour(code, shop.need[code]) // item.cavities
            record["useful"] = min(record["most"], max(needed, claimed.get(code, 0)))
            record["pattern_cost"] = task.day_cost(code)
            if task.backlog and code in task.backlog.last_claim:
                record["wanted"] = task.backlog.last_claim[code].end
            waiting = [limit.waiting[code] for limit in task.limits if code in limit.waiting]
            record["waits"] = bool(waiting)
            record["on_hand"] = max((each.on_hand for each in waiting), default=0)
            record["rate"] = min((each.rate for each in waiting), default=math.inf)
        return items, np.array([(t.first, t.last, t.moulds, t.cost) for t in targets], layout.TARGET)

    def _queue_records(self, keys: list[tuple[str, str]]) -> tuple[Records, Records, NDArray[np.int64]]:
        shop = self.task.shop
        numbers = {key: number for number, key in enumerate(keys)}
        claims = np.array([(numbers[c.queue], c.group, c.before, c.need) for c in self._claims], layout.CLAIM)
        order = np.argsort(claims["queue"], kind="stable").astype(np.int64)
        queues = np.zeros(len(keys), layout.QUEUE)
        queues["first"] = np.searchsorted(claims["queue"][order], np.arange(len(keys)))
        queues["end"] = np.searchsorted(claims["queue"][order], np.arange(len(keys)), "right")
        for record, (code, kind) in zip(queues, keys, strict=True):
            item = shop.items[code]
            ships = kind == SHIPPING
            record["item"] = self.items.get(code, -1)
            record["free"] = ships
            record["delay"] = shop.finishing_periods(code) if ships else 0
            record["cavities"] = item.cavities if ships else 1
            record["share"] = 1 - item.scrap_percent / 100 if ships else 1
            record["rounding"] = 0.5 if shop.rolling else 1e-9
        return queues, claims, order

    def _supply(self, code: str, kind: str) -> list[tuple[float, float]]:
        shop = self.task.shop
        if kind == BACKLOG:
            return [(0, 0)] * shop.horizon
        on_hand = shop.on_hand.get(code, Counter())
        in_products = sum(row.stock * shop.parts[row.product].get(code, 0) for row in shop.book.products)
        pieces = accumulate((on_hand.get(period, 0) for period in range(shop.horizon)), initial=in_products)
        holding, carry = stock_rates(shop, code)
        return [
            (n, holding - carry if period == shop.horizon else holding) for period, n in enumerate(pieces) if period
        ]

    def _charges(self) -> NDArray[np.float64]:
        shop = self.task.shop
        charges = np.zeros((len(self._claims), shop.horizon, 3))
        if self._claims:
            charges[:, :, 0] = [claim.peak for claim in self._claims]
            charges[:, :, 1] = [claim.each for claim in self._claims]
            groups, need = np.array([(claim.group, claim.need) for claim in self._claims]).T
            kg = np.array(
                [
                    self.task.mould_kg[c.queue[0]] if c.queue[1] == BACKLOG else shop.weight(c.queue[0])
                    for c in self._claims
                ]
            )
            share = kg / np.bincount(groups, kg * need)[groups]
            charges[:, :, 2] = charges[:, :, 1] + charges[:, :, 0] * share[:, None]
        return charges
