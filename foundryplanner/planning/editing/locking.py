"""Putting locks on a plan, taking them off, and saying which of them conflict."""

import datetime as dt
from dataclasses import replace

from foundryplanner.i18n import _, day_name
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluation.evaluator import heat_name
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan, accepted_only_if_locked
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.explain.obstacles import standing_obstacle
from foundryplanner.solver.problem.locks import missed

_MOST_NAMED = 6


def toggled_heat(locks: Locks, heat: Heat) -> Locks:
    """Unlocking a heat also opens its day, since the day would otherwise have to do without it."""
    if heat not in locks.heats:
        return replace(locks, heats=(*locks.heats, heat))
    heats, days = tuple(h for h in locks.heats if h != heat), tuple(date for date in locks.days if date != heat.date)
    return replace(locks, heats=heats, days=days)


def toggled_day(locks: Locks, plan: Plan, date: dt.date) -> Locks:
    """Locks a day with all its heats, or opens it. The heats that the shop has accepted stay locked."""
    others = tuple(heat for heat in locks.heats if heat.date != date)
    if date in locks.days:
        heats = tuple(heat for heat in locks.heats if heat.date != date or heat.is_accepted)
        return replace(locks, heats=heats, days=tuple(day for day in locks.days if day != date))
    own = (heat for heat in plan.heats if heat.date == date)
    return replace(locks, heats=(*others, *own), days=(*locks.days, date))


def without_must_ship(locks: Locks, key: DeliveryKey) -> Locks:
    """Lets a delivery's date go."""
    return replace(locks, must_ship=tuple(lock for lock in locks.must_ship if (lock.order, lock.due_date) != key))


def with_must_ship(locks: Locks, lock: MustShip) -> Locks:
    """It replaces the delivery's earlier date."""
    return replace(locks, must_ship=(*without_must_ship(locks, (lock.order, lock.due_date)).must_ship, lock))


def with_locks(project: Project, locks: Locks) -> Project:
    """What has happened stays locked, whatever `locks` says. An overruled heat that is unlocked is no longer so."""
    facts = [heat for heat in project.locks.heats if heat.is_fact and heat not in locks.heats]
    locks = replace(locks, heats=(*locks.heats, *facts), now=project.locks.now)
    return replace(project, plan=project.plan and accepted_only_if_locked(project.plan, locks), locks=locks)


def with_accepted(locks: Locks, plan: Plan) -> Locks:
    """For a plan from a file, which comes without locks: its overruled heats and its facts are locked."""
    accepted = [heat for heat in plan.heats if heat.is_accepted]
    places = {(heat.date, heat.furnace, heat.start_minute) for heat in accepted}
    others = (heat for heat in locks.heats if (heat.date, heat.furnace, heat.start_minute) not in places)
    return locks if set(accepted) <= set(locks.heats) else replace(locks, heats=(*others, *accepted))


def lapsed(shop: Shop, locks: Locks) -> list[MustShip]:
    """The must-ship dates that have passed while their delivery is still open."""
    today = shop.calendar.days[0]
    return [lock for lock in locks.must_ship if lock.by < today and (lock.order, lock.due_date) in shop.deliveries]


def in_force(shop: Shop, locks: Locks) -> Locks:
    """Without the must-ship dates that have passed, which no plan can keep."""
    return replace(locks, must_ship=tuple(lock for lock in locks.must_ship if lock.by >= shop.calendar.days[0]))


def conflicts(shop: Shop, locks: Locks, evaluation: Evaluation) -> list[str]:
    """For each must-ship date that the plan misses, what stands in its way."""
    found = []
    for lock in missed(shop, locks, evaluation):
        key = lock.order, lock.due_date
        days = [_("{day} is locked.").format(day=day_name(date)) for date in sorted(locks.days) if date <= lock.by]
        heats = [heat for heat in locks.heats if heat.date <= lock.by and heat.date not in locks.days]
        rivals = [other for other in locks.must_ship if other != lock and other.by <= lock.by]
        causes = [
            *days,
            *(_("{heat} is locked.").format(heat=heat_name(heat)) for heat in heats),
            *(_("Order {order} must ship by {day}.").format(order=m.order, day=day_name(m.by)) for m in rivals),
        ]
        if not shop.settings.ship_early and shop.calendar.due_period(lock.by) < shop.deliveries[key].due:
            causes = [_("It is not due until {day}, and Ship early is off.").format(day=day_name(lock.due_date))]
        elif obstacle := standing_obstacle(shop, shop.deliveries[key]):
            causes = [obstacle]
        if causes:
            text = _("In the way of order {order}: {causes}")
            found.append(text.format(order=lock.order, causes=" ".join(causes[:_MOST_NAMED])))
    return found
