"""What really happened on the days that were closed."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True)
class ClosedDay:
    date: dt.date
