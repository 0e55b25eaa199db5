"""The charges of a run of heats: each alloy's recipe, day by day, and each heat's weights."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, Portion, usual_content
from foundryplanner.planning.charge.balance import Charge, ChargeError, Heel, Melt
from foundryplanner.planning.charge.blend import Yard, keeping
from foundryplanner.planning.charge.conflicts import explain
from foundryplanner.planning.charge.fitting import fitted, on_heel, with_doubts, with_margin_notes, with_notes
from foundryplanner.planning.charge.grades import Grade, grade_of, within_reach
from foundryplanner.planning.charge.recipes import Brief, Day, Recipes
from foundryplanner.planning.charge.stock import added_up, stock_of
from foundryplanner.solver.backends.matrix import Mask, Vector

_DEAR = 1.3  # times the alloy's usual cost; a charge from here on says why
_MOST_DAYS = 12  # on which the stock is checked in one programme; more are taken in groups


@dataclass(frozen=True, slots=True)
class Booked:
    """A melt on its day, with the returns that it gives the days after."""

    date: dt.date
    melt: Melt
    returned: tuple[Portion, ...] = ()
    furnace: str = ""
    is_wash: bool = False
    heel_of: str = ""  # the alloy that is left in the furnace
    heel_kg: float = 0.0


@dataclass(frozen=True)
class Week:
    """What the solver's process is asked. The heats are in order of time."""

    heats: tuple[Booked, ...]
    later: tuple[Booked, ...] = ()  # beyond the plan; they only say what to buy, and change no charge
    arrivals: tuple[tuple[str, dt.date], ...] = ()  # when each material with a lead time can be had at the soonest


@dataclass
class Answer:
    """Each heat's charge or why it has none, and roughly what each later heat takes."""

    charges: list[Charge | str] = field(default_factory=list)
    later: list[tuple[Portion, ...]] = field(default_factory=list)


def together(book: Book, week: Week) -> Answer:
    """A heat that has no charge, or on which the solver fails, leaves the others theirs."""
    return _MeltShop(book, week).answer()


class _MeltShop:
    """Goes through the heats in order, and keeps track of the stock and of what is left in each furnace."""

    def __init__(self, book: Book, week: Week) -> None:
        self._yard = Yard(book)
        self._week = week
        self._stock = self._yard.vector(stock_of(book))
        self._least_kg = np.array([row.min_kg for row in book.materials])
        self._ideals: dict[str, Grade] = {}
        self._briefs: dict[str, Brief] = {}
        self._recipes: dict[str, Vector] = {}
        self._last: dict[tuple[str, str], tuple[Content, ...]] = {}  # the last heat's chemistry, by furnace and alloy

    def answer(self) -> Answer:
        heats = self._week.heats
        answer = Answer()
        reasons = self._prepare(heats)
        for date, own in groupby(heats, key=lambda heat: heat.date):
            to_buy = self._settle([heat for heat in heats if heat.date >= date and heat not in reasons])
            today = list(own)
            for heat in today:
                to_come = len(heats) - len(answer.charges) - 1
                answer.charges.append(reasons.get(heat) or self._charge(heat, to_buy, to_come))
            self._stock = np.maximum(self._stock, 0.0) + self._returns(today)
        later = self._week.later
        reasons = self._prepare(later)
        self._settle([heat for heat in later if heat not in reasons])
        for heat in later:
            alloy = heat.melt.alloy
            share = 0.0 if heat in reasons else heat.melt.kg / self._briefs[alloy].melt.kg
            answer.later.append(self._yard.portions(share * self._recipes[alloy]) if share else ())
        return answer

    def _prepare(self, heats: Sequence[Booked]) -> dict[Booked, str]:
        """Gives each alloy its brief. Returns the heats that no stock would give a charge, each with the reason."""
        yard = self._yard
        weight_matters = self._least_kg.any()
        failed: dict[str, str] = {}
        reasons = {}
        for heat in sorted(heats, key=lambda heat: (heat.is_wash, -heat.melt.kg)):
            melt = heat.melt
            if melt.alloy not in self._briefs and melt.alloy not in failed:
                failed[melt.alloy] = self._brief(
                    heat, min(each.melt.kg for each in heats if each.melt.alloy == melt.alloy)
                )
            if failed.get(melt.alloy):
                reasons[heat] = failed[melt.alloy]
            elif weight_matters and heat in self._week.heats:
                grade = self._briefs[melt.alloy].grade
                if keeping(yard.rules(melt, grade.limits), yard.price, grade.sensible) is None:
                    reasons[heat] = explain(yard, melt, replace(grade, allowed=grade.sensible))
        return reasons

    def _brief(self, heat: Booked, smallest_kg: float) -> str:
        """Says why, if there can be none. A wash needs no specification: it is clean metal of the kind before it."""
        yard = self._yard
        melt = heat.melt
        base = ""
        if melt.alloy not in yard.specifications:
            if not heat.is_wash:
                return _("{alloy} has no specification.").format(alloy=melt.alloy)
            if heat.heel_of in yard.specifications:
                base = grade_of(yard, Melt(heat.heel_of, melt.kg)).base
        ideal = self._ideals[melt.alloy] = grade_of(yard, melt, base)
        if (grade := within_reach(yard, melt, ideal)) is None:
            return explain(yard, melt, ideal)
        self._briefs[melt.alloy] = Brief(yard, melt, grade, smallest_kg)
        return ""

    def _settle(self, heats: Sequence[Booked]) -> Mask:
        """Brings the recipes up to date for these heats, and gives the materials that they will buy."""
        if not heats:
            return np.zeros(len(self._stock), np.bool_)
        today = (self._week.heats or heats)[0].date
        recipes = Recipes(self._yard, self._briefs, list(self._days(heats)), today)
        self._recipes |= recipes.settle(self._recipes)
        return recipes.to_buy()

    def _days(self, heats: Sequence[Booked]) -> Iterator[Day]:
        days = [list(own) for _date, own in groupby(heats, key=lambda heat: heat.date)]
        supply = np.maximum(self._stock, 0.0)
        size = math.ceil(len(days) / _MOST_DAYS)
        for first in range(0, len(days), size):
            own = [heat for day in days[first : first + size] for heat in day]
            kg: dict[str, float] = defaultdict(float)
            for heat in own:
                kg[heat.melt.alloy] += heat.melt.kg
            yield Day(own[0].date, kg, supply, self._arrived(own[0].date))
            supply = supply + self._returns(own)

    def _returns(self, heats: Sequence[Booked]) -> Vector:
        return self._yard.vector(added_up(part for heat in heats for part in heat.returned), 0.0)

    def _arrived(self, date: dt.date) -> Mask:
        awaited = {material for material, arrival in self._week.arrivals if arrival > date}
        return np.array([name not in awaited for name in self._yard.names]) & ~self._yard.is_returns

    def _charge(self, heat: Booked, to_buy: Mask, to_come: int) -> Charge | str:
        """From the stock and the planned purchases, or else from what can arrive in time, or else from anything."""
        yard = self._yard
        melt = heat.melt
        brief = self._briefs[melt.alloy]
        ideal = self._ideals[melt.alloy]
        arrived = self._arrived(heat.date)
        planned = to_buy & ~yard.is_returns
        sources = (planned & arrived, arrived, ~yard.is_returns, np.ones_like(arrived))
        free = np.maximum(self._stock - to_come * np.ceil(self._least_kg), 0.0)  # each later heat must have its least
        supplies = [np.where(each, math.inf, np.maximum(free, np.ceil(self._least_kg))) for each in sources]
        if (planned & ~arrived & (self._recipes[melt.alloy] > 0)).any():  # the recipe has found no way round it
            supplies = [np.where(planned, math.inf, each) for each in supplies]
        heel = self._heel(heat)
        try:
            charge = fitted(brief, melt, self._recipes[melt.alloy], supplies, None if heat.is_wash else heel)
        except ChargeError as error:
            return str(error)
        kg = yard.vector(added_up(charge.portions), 0.0)
        if heel:
            limits = () if heat.is_wash else brief.grade.limits
            charge = on_heel(charge, heel, limits, after_wash=heel.alloy not in yard.specifications)
        if not heat.is_wash:
            charge = with_margin_notes(charge, ideal.inside)
        charge = with_doubts(charge, yard, melt.alloy, ideal)
        charge = with_notes(charge, self._why_dear(brief, charge, kg))
        self._last[heat.furnace, melt.alloy] = charge.with_heel or charge.chemistry
        self._stock = self._stock - kg
        return charge

    def _heel(self, heat: Booked) -> Heel | None:
        """None where it is of the heat's own alloy, or of one whose chemistry nobody knows."""
        rows = self._yard.specifications.get(heat.heel_of, ())
        usual = tuple(Content(row.element, usual_content(row)) for row in rows)
        last = self._last.pop((heat.furnace, heat.heel_of), usual)
        if last and heat.heel_kg and (heat.is_wash or heat.heel_of != heat.melt.alloy):
            return Heel(heat.heel_of, heat.heel_kg, last)
        return None

    @cached_property
    def _scarce(self) -> Mask:
        """The materials of which the usual recipes would take more than the stock."""
        heats = ((heat.melt, self._briefs.get(heat.melt.alloy)) for heat in self._week.heats)
        needed = np.sum([brief.usual * melt.kg / brief.melt.kg for melt, brief in heats if brief], axis=0)
        return np.asarray(needed > self._yard.vector(stock_of(self._yard.book)))

    def _why_dear(self, brief: Brief, charge: Charge, kg: Vector) -> str:
        recipe_price = float(self._yard.price @ self._recipes[brief.melt.alloy]) / brief.melt.kg
        usual = min(brief.usual_price, recipe_price) * charge.liquid_kg
        if not usual or charge.cost < _DEAR * usual:
            return ""
        size = charge.liquid_kg / brief.melt.kg
        if recipe_is_dear := recipe_price > 1.1 * brief.usual_price:
            short = (kg < 0.9 * size * brief.usual) & np.isfinite(self._stock)
            short = short & self._scarce if (short & self._scarce).any() else short
        else:
            short = self._stock < size * self._recipes[brief.melt.alloy]
        if charge.heel and not (recipe_is_dear or short.any()):
            text = _("This charge costs {times} times the usual, to make up for the {alloy} left in the furnace.")
        elif short.any():
            text = _("This charge costs {times} times the usual, because the stock of {materials} is short.")
        else:
            text = _("This charge costs {times} times the usual, to fit the steps of the scales.")
        names = ", ".join(np.array(self._yard.names)[short])
        alloy = charge.heel.alloy if charge.heel else ""
        return text.format(times=number(charge.cost / usual, 1), materials=names, alloy=alloy)
