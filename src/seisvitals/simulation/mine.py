"""The description of a simulated mine."""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Literal, get_args

from seisvitals._core.errors import InputError
from seisvitals.simulation.faults import _INSTALLATION, Fault

DAY_S = 86_400

Layout = Literal["continuous", "triggered"]
Geometry = Literal["volume", "tabular", "elongated"]
NoiseColour = Literal["white", "pink", "brown"]


@dataclass(frozen=True)
class Mine:
    """Everything that decides a simulation's bytes. A field's comment says what it means."""

    seed: int = 0
    layout: Layout = "continuous"

    sensors: int = 12
    geometry: Geometry = "volume"
    extent_m: float = 800.0  # the longest side of the box of sensors
    outlying_sensor: bool = False  # moves the last sensor over three extents away
    rates_hz: tuple[int, ...] = (1000,)  # shared evenly among the sensors
    uniaxial_share: float = 0.15  # sensors with only a Z axis
    second_kind_share: float = 0.0  # 4.5 Hz geophones among the 14 Hz ones; quiet mines only
    second_kind_gain_db: float = 12.0
    kind_in_table: bool = True  # if False, the table calls every sensor "geophone"
    site_spread_db: float = 2.5  # the standard deviation of the sites' amplification and noise

    start: date = date(2024, 3, 1)
    days: int = 1
    duration_s: float = 1800.0  # of each day, from midnight UTC

    events_per_h: float = 60.0
    working_areas: int = 3  # the events cluster in these
    smallest_magnitude: float = -1.5
    b_value: float = 1.0
    smallest_event_snr_db: float = 17.0  # its peak over the median sensor's noise; sets the gain
    corner_hz: float = 200.0  # of the smallest event's S wave; falls tenfold in two magnitudes
    p_velocity_m_s: float = 5500.0
    s_velocity_m_s: float = 3200.0
    quality_factor: float = 150.0
    coda_s: float = 0.08  # the coda's decay time at 500 m

    noise_colour: NoiseColour = "pink"
    noise_counts: float = 40.0  # RMS at an average site
    knocks_per_h: float = 0.5  # local transients at each healthy sensor
    mains_hz: float = 50.0
    faint_mains_share: float = 0.3  # healthy sensors with a faint line of hum

    record_s: float = 2.0  # of a triggered record
    pre_trigger_share: float = 0.1
    saves_all_sensors: bool = False  # save every sensor once three have fired
    trigger_ratio: float = 6.0  # the mine's STA/LTA level, in energy

    miniseed_version: int = 2
    miniseed_record_bytes: int | None = None  # None: 4096 in day files, 512 in triggered ones

    faults: tuple[Fault, ...] = ()

    working: bool = False  # a working mine, as docs/simulation.md describes it

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(
                    f"The mine's {name} is {getattr(self, name)!r}: "
                    f"choose one of {', '.join(map(str, choices))}."
                )
        for name, (low, high) in _LIMITS.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"The mine's {name} is {getattr(self, name):g}: "
                    f"give a value from {low:g} to {high:g}."
                )
        if not self.rates_hz or any(not 200 <= r <= 6000 or r % 1 for r in self.rates_hz):
            raise InputError(
                f"The mine's rates_hz is {self.rates_hz}: give whole numbers from 200 to 6000."
            )
        if not 1970 <= self.start.year <= 2100:
            raise InputError(f"The mine's start is {self.start}: give a day from 1970 to 2100.")
        if not self.working and any(fault.cause in _INSTALLATION for fault in self.faults):
            raise InputError("Faults of installation need a working mine: set working=True.")
        if self.s_velocity_m_s >= self.p_velocity_m_s:
            raise InputError("The mine's s_velocity_m_s must be below its p_velocity_m_s.")

    @property
    def epoch_s(self) -> int:
        """The first day's midnight as a POSIX time. All other times count from it."""
        midnight = datetime(self.start.year, self.start.month, self.start.day, tzinfo=UTC)
        return int(midnight.timestamp())

    @property
    def end_s(self) -> float:
        """When the last day's recording ends."""
        return (self.days - 1) * DAY_S + self.duration_s


_CHOICES: dict[str, tuple[object, ...]] = {
    "layout": get_args(Layout),
    "geometry": get_args(Geometry),
    "noise_colour": get_args(NoiseColour),
    "mains_hz": (50, 60),
    "miniseed_version": (2, 3),
    "miniseed_record_bytes": (None, 256, 512, 1024, 2048, 4096, 8192),
}
_LIMITS = {
    "seed": (0, math.inf),
    "sensors": (1, 9999),
    "extent_m": (20, 20_000),
    "uniaxial_share": (0, 1),
    "second_kind_share": (0, 1),
    "second_kind_gain_db": (-40, 40),
    "site_spread_db": (0, 20),
    "days": (1, 36_500),
    "duration_s": (1, DAY_S),
    "events_per_h": (0, 36_000),
    "working_areas": (1, 100),
    "smallest_magnitude": (-6, 3),
    "b_value": (0.3, 3),
    "smallest_event_snr_db": (-20, 80),
    "corner_hz": (5, 5000),
    "p_velocity_m_s": (500, 9000),
    "s_velocity_m_s": (300, 6000),
    "quality_factor": (10, 1e6),
    "coda_s": (0.005, 2),
    "noise_counts": (1, 1e5),
    "knocks_per_h": (0, 3600),
    "faint_mains_share": (0, 1),
    "record_s": (0.2, 120),
    "pre_trigger_share": (0, 0.9),
    "trigger_ratio": (1.5, 1000),
}
