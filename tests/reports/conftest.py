import pytest

from foundryplanner.model.plan import Heat, Plan, Pour, Shipment
from tests.books import day


@pytest.fixture
def plan():
    """For `small_book`: 4711 and 4713 ship on Monday, the latter late, and 4712 on Tuesday."""
    return Plan(
        heats=(
            Heat(day(0), "F1", 0, "GG25", (Pour("BODY", 3),)),
            Heat(day(0), "F1", 60, "CF8M", (Pour("CAP", 3),)),
            Heat(day(1), "F1", 0, "CF8M", (Pour("RING", 4),)),
        ),
        shipments=(
            Shipment(day(0), "4711", day(0), "BODY", 2),
            Shipment(day(0), "4711", day(0), "CAP", 3),
            Shipment(day(0), "4713", day(-3), "BODY", 1),
            Shipment(day(1), "4712", day(1), "RING", 4),
        ),
    )
