"""Reading a time and a place from the command line as one of the user's tables writes them.

The results keep the notes on how each table was read, and those state its zone and its units.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._day_order import order_note
from seisvitals.inputs.tables.calendar_days import DAY_FIRST, MONTH_FIRST
from seisvitals.inputs.tables.dates import DateColumn, read_dates
from seisvitals.inputs.tables.delimited import read_delimited
from seisvitals.inputs.tables.headers import METRES_PER_UNIT
from seisvitals.inputs.tables.limits import SENSOR_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin, project
from seisvitals.inputs.tables.table import Source

_ZONE = r"(?m)^(?:time|start|end) = .*?, in ([\w/+-]+)"
_PLAN = r"x = '.*?' in (\w+), y = '.*?' in (\w+);"
_ORIGIN = r"metres from latitude (-?[\d.]+), longitude (-?[\d.]+\d);"
_HEIGHT = r"; z = '.*?' in (\w+)(?: down from an elevation of (\S+) m)?\."
_FARTHEST = 1e9


@dataclass(frozen=True)
class Conventions:
    zone: str = "UTC"
    day_first: bool | None = None
    units: tuple[str, str, str] = ("m", "m", "m")
    origin: Origin | None = None
    """Set if the table is in longitude and latitude."""
    datum_m: float | None = None
    """Set if it gives a depth, below this elevation."""

    @classmethod
    def from_notes(cls, notes: Sequence[str]) -> Self:
        zone, plan, origin, height = (
            re.search(pattern, "\n".join(notes)) for pattern in (_ZONE, _PLAN, _ORIGIN, _HEIGHT)
        )
        orders = [order for order in (DAY_FIRST, MONTH_FIRST) if order_note(order) in notes]
        return cls(
            zone[1] if zone else "UTC",
            orders[0] == DAY_FIRST if orders else None,
            (plan[1] if plan else "m", plan[2] if plan else "m", height[1] if height else "m"),
            Origin(float(origin[1]), float(origin[2])) if origin else None,
            float(height[2]) if height and height[2] else None,
        )

    def time(self, text: str) -> pd.Timestamp:
        """Naive UTC."""
        options = TableOptions(time_zone=self.zone, day_first=self.day_first, separator="|")
        source = Source(Path("--at"), options, "catalogue_table", SENSOR_LIMITS, "time,x")
        cell = " ".join(re.sub(r'[|"]', "?", text).split())
        try:
            table = read_delimited(source, f"time|x\n{cell}|0\n".encode(errors="replace"))
            (time,) = read_dates(table, [DateColumn("time")])[0]
        except (InputError, ValueError):
            time = pd.NaT
        if pd.isna(time):
            raise InputError(
                f"--at {text}: this is not one moment in {self.zone}. Write it like"
                " 2024-03-01T14:05, or with its offset from UTC, like 2024-03-01T14:05+02:00."
            )
        return time

    def place(self, text: str) -> tuple[Floats, str]:
        """x, y and z in metres, and how the numbers were understood."""
        try:
            x, y, z = map(float, text.replace("\N{MINUS SIGN}", "-").split(","))
        except ValueError:
            x = y = z = np.nan
        if not (np.abs([x, y, z]) < _FARTHEST).all():
            raise InputError(f"--where {text}: give three numbers, such as 4950,2800,-1050.")
        point_m = np.array([x, y, z]) * [METRES_PER_UNIT[unit] for unit in self.units]
        plan = f"x {x:,.10g} {self.units[0]}, y {y:,.10g} {self.units[1]}"
        if self.origin and min(abs(x), abs(y)) <= 90 and max(abs(x), abs(y)) <= 360:
            # Tables put either first, and only one order lies near the mine.
            orders = [pair for pair in ((y, x), (x, y)) if abs(pair[0]) <= 90]
            places = [np.array(project(*pair, self.origin)) for pair in orders]
            nearer = int(np.argmin(np.linalg.norm(places, axis=1)))
            point_m[:2] = places[nearer]
            plan = "latitude {:.10g}, longitude {:.10g}".format(*orders[nearer])
        if self.datum_m is not None:
            point_m[2] = self.datum_m - point_m[2]
        height = "z" if self.datum_m is None else "depth"
        return point_m, f"{plan}, {height} {z:,.10g} {self.units[2]}"
