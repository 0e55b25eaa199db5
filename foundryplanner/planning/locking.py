"""Putting locks on a plan and taking them off."""

import datetime as dt
from dataclasses import replace

from foundryplanner.model.plan import Heat, Locks, MustShip, Plan
from foundryplanner.model.shop import DeliveryKey


def toggled_heat(locks: Locks, heat: Heat) -> Locks:
    """Unlocking a heat also opens its day, since the day would otherwise have to do without it."""
    if heat not in locks.heats:
        return replace(locks, heats=(*locks.heats, heat))
    heats, days = tuple(h for h in locks.heats if h != heat), tuple(date for date in locks.days if date != heat.date)
    return replace(locks, heats=heats, days=days)


def toggled_day(locks: Locks, plan: Plan, date: dt.date) -> Locks:
    others = tuple(heat for heat in locks.heats if heat.date != date)
    if date in locks.days:
        return replace(locks, heats=others, days=tuple(day for day in locks.days if day != date))
    own = (heat for heat in plan.heats if heat.date == date)
    return replace(locks, heats=(*others, *own), days=(*locks.days, date))


def without_must_ship(locks: Locks, key: DeliveryKey) -> Locks:
    return replace(locks, must_ship=tuple(lock for lock in locks.must_ship if (lock.order, lock.due_date) != key))


def with_must_ship(locks: Locks, lock: MustShip) -> Locks:
    return replace(locks, must_ship=(*without_must_ship(locks, (lock.order, lock.due_date)).must_ship, lock))
