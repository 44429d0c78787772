"""What can go wrong with a sensor, and how badly."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from seisvitals._core.errors import InputError
from seisvitals.simulation.network import Sensor, build_network

if TYPE_CHECKING:
    from seisvitals.simulation.mine import Mine

# The first variant of each cause is its default.
VARIANTS: dict[str, tuple[str, ...]] = {
    "no_data": ("silent",),
    "gaps": ("short", "long"),
    "dead_axis": ("zeros", "stuck", "digitiser_noise"),
    "mains_hum": ("steady", "steady_harmonics", "bursts", "bursts_harmonics"),
    "machine_noise": ("tone", "comb", "bursts"),
    "high_noise_floor": ("white", "pink"),
    "low_gain": ("scaled", "coupling"),
    "clipping": ("symmetric", "one_sided"),
    "spikes": ("impulses", "dropouts"),
    "missed_events": ("random",),
    "clock_offset": ("late", "early"),
    "network_outage": ("silent",),
    "network_noise": ("steady", "bursts"),
}
# These are drawn in a working mine only, so that every other seed keeps its faults.
_FURTHER_VARIANTS = {
    "dead_axis": ("open_circuit",),
    "low_gain": ("step",),
    "high_gain": ("step",),
}
# So are these, and only if they are asked for.
_INSTALLATION: dict[str, tuple[str, ...]] = {
    "reversed_polarity": ("wiring",),
    "swapped_axes": ("wiring",),
    "misoriented": ("any_way", "about_last_axis"),
    "crosstalk": ("leak",),
    "resonance": ("loose_mount", "spurious"),
    "wrong_response": ("stiff", "undamped"),
    "high_gain": ("amplified",),
    "wrong_position": ("misplaced",),
}
_CAUSES = VARIANTS | _INSTALLATION
NETWORK_CAUSES = ("network_outage", "network_noise")
SENSOR_CAUSES = tuple(cause for cause in VARIANTS if cause not in NETWORK_CAUSES)

# Mildest and worst strength of a clear fault. A greater strength is always worse.
CLEAR_STRENGTH: dict[str, tuple[float, float]] = {
    "no_data": (1.0, 1.0),  # not used
    "gaps": (0.1, 0.5),  # share of the time that is lost
    "dead_axis": (1.0, 1.0),  # dB, an open circuit's hum over its hiss
    "mains_hum": (10.0, 30.0),  # dB, hum RMS while it is on over noise RMS
    "machine_noise": (10.0, 30.0),  # dB, likewise
    "high_noise_floor": (15.0, 30.0),  # dB by which the noise RMS rises
    "low_gain": (15.0, 30.0),  # dB by which the signal falls
    "clipping": (6.0, 14.0),  # dB from the typical event's peak down to the clip level
    "spikes": (35.0, 55.0),  # dB, spike height over noise RMS
    "missed_events": (0.5, 0.9),  # share of the events that leave no trace
    "clock_offset": (0.02, 2.0),  # seconds
    "network_outage": (1.0, 1.0),  # not used
    "network_noise": (15.0, 30.0),  # dB by which every axis's noise RMS rises
    "reversed_polarity": (1.0, 1.0),  # not used
    "swapped_axes": (1.0, 1.0),  # not used
    "misoriented": (30.0, 180.0),  # degrees by which the sensor is turned
    "crosstalk": (0.5, 1.0),  # share of the second axis's signal that is the first axis's
    "resonance": (12.0, 28.0),  # dB at the peak
    "wrong_response": (1.5, 4.0),  # doublings of the natural frequency, or halvings of the damping
    "high_gain": (15.0, 36.0),  # dB by which the signal and the noise rise
    "wrong_position": (100.0, 300.0),  # metres
}
_HIGHEST_STRENGTH = {"gaps": 1.0, "missed_events": 1.0, "clock_offset": 60.0, "crosstalk": 1.0}
_HIGHEST_STRENGTH |= {"misoriented": 180.0, "wrong_response": 8.0, "wrong_position": 1e5}
_WHOLE_SENSOR_CAUSES = ("no_data", "gaps", "missed_events", "clock_offset")


@dataclass(frozen=True)
class Fault:
    """One fault, from `start_s` to `end_s` after the mine's or the archive's start.

    `axes` holds the last letters of channel codes; None is all of them. `strength` is in the
    unit noted in CLEAR_STRENGTH, and defaults to the middle of that range. `period_s` is the mean
    time between bursts, spikes or gaps. `sink_db_per_day` adds to a low gain's strength.
    With a `partner`, a wrong position is that the sensor has the partner's cable.
    """

    cause: str
    sensor: str = ""
    axes: tuple[str, ...] | None = None
    strength: float = math.nan
    start_s: float = 0.0
    end_s: float | None = None
    variant: str = ""
    period_s: float = math.nan
    sink_db_per_day: float = 0.0
    partner: str = ""

    def __post_init__(self) -> None:
        if self.cause not in _CAUSES:
            raise InputError(f"Unknown cause {self.cause!r}: choose from {', '.join(_CAUSES)}.")
        if not self.variant:
            object.__setattr__(self, "variant", _CAUSES[self.cause][0])
        if math.isnan(self.strength):
            object.__setattr__(self, "strength", sum(CLEAR_STRENGTH[self.cause]) / 2)
        if math.isnan(self.period_s):
            object.__setattr__(self, "period_s", 300.0 if self.variant == "long" else 20.0)
        if self.axes is not None:
            object.__setattr__(self, "axes", tuple(self.axes))
        if problem := self._problem():
            raise InputError(f"The {self.cause} fault of {self.sensor or 'the network'} {problem}.")

    def _problem(self) -> str:
        lowest = -120.0 if self.cause in ("mains_hum", "machine_noise", "clipping") else 0.0
        highest = _HIGHEST_STRENGTH.get(self.cause, 120.0)
        variants = _CAUSES[self.cause] + _FURTHER_VARIANTS.get(self.cause, ())
        if self.variant not in variants:
            return f"has no variant {self.variant!r}: choose from {', '.join(variants)}"
        if bool(self.sensor) == (self.cause in NETWORK_CAUSES):
            return "must not name a sensor" if self.sensor else "must name a sensor"
        if not lowest <= self.strength <= highest:
            return f"needs a strength from {lowest:g} to {highest:g}"
        if not 0 <= self.start_s < self.stop_s:
            return "needs 0 <= start_s < end_s"
        if not 0.01 <= self.period_s < math.inf:
            return "needs a period_s of at least 0.01"
        if self.axes == ():
            return "needs at least one axis, or None for all"
        if self.sink_db_per_day and self.cause != "low_gain":
            return "cannot sink: sink_db_per_day is for low_gain"
        if self.cause in ("swapped_axes", "crosstalk") and len(set(self.axes or ())) != 2:
            return "needs two axes"
        if self.cause in ("misoriented", "wrong_position") and self.axes:
            return "is of the whole sensor: give no axes"
        if self.partner and (self.cause != "wrong_position" or self.partner == self.sensor):
            return "cannot have this partner: it is the other sensor of a wrong_position"
        return ""

    @property
    def stop_s(self) -> float:
        """`end_s`, or infinity for a fault that is never mended."""
        return math.inf if self.end_s is None else self.end_s

    @property
    def comes_in_bursts(self) -> bool:
        return self.variant.startswith("bursts")

    def affects(self, sensor: str, axis: str) -> bool:
        return self.sensor in ("", sensor) and (self.axes is None or axis in self.axes)


def check_targets(
    faults: tuple[Fault, ...], axes: dict[str, tuple[str, ...]], end_s: float
) -> None:
    """Refuse a fault that would be in the truth but not in the waveforms."""
    swapped = {(fault.sensor, fault.partner) for fault in faults if fault.sensor in axes}
    for fault in faults:
        what = f"The {fault.cause} fault of {fault.sensor or 'the network'}"
        if fault.start_s >= end_s:
            raise InputError(f"{what} starts after the recording: give a start_s below {end_s:g}.")
        if fault.sensor and fault.sensor not in axes:
            raise InputError(f"{what} names no sensor: choose from {', '.join(sorted(axes))}.")
        if fault.sensor and not set(fault.axes or ()) <= set(axes[fault.sensor]):
            raise InputError(
                f"{what} names a missing axis: it has {', '.join(axes[fault.sensor])}."
            )
        if fault.cause == "misoriented" and len(axes[fault.sensor]) < 3:
            raise InputError(f"{what} needs three axes: choose another sensor.")
        if fault.partner and (fault.partner, fault.sensor) not in swapped:
            raise InputError(f"{what} needs a like fault of {fault.partner}, which has its cable.")


def draw_faults(
    mine: "Mine", count: int, rng: np.random.Generator, causes: tuple[str, ...] = SENSOR_CAUSES
) -> tuple[Fault, ...]:
    """Faults on `count` distinct sensors. No cause repeats until all have been used.

    All are clear, except in a working mine, where they run from harmless to severe. The outlying
    sensor stays healthy, since it is there to tempt a false alarm.
    """
    from seisvitals.simulation._working.faults import draw_fault  # which builds on this module

    draw = draw_fault if mine.working else _draw_fault
    candidates = [sensor for sensor in build_network(mine).sensors if not sensor.outlying]
    if not 0 <= count <= len(candidates):
        raise InputError(f"Cannot plant {count} faults: ask for 0 to {len(candidates)}.")
    order = rng.permutation(len(causes))
    return tuple(
        draw(mine, candidates[index], causes[order[turn % len(causes)]], rng)
        for turn, index in enumerate(rng.permutation(len(candidates))[:count])
    )


def _draw_fault(mine: "Mine", sensor: Sensor, cause: str, rng: np.random.Generator) -> Fault:
    axes = None
    one_axis_chance = 0.8 if cause == "dead_axis" else 0.3
    if (
        cause not in _WHOLE_SENSOR_CAUSES
        and len(sensor.axes) > 1
        and rng.random() < one_axis_chance
    ):
        axes = (str(rng.choice(sensor.axes)),)
    start_s, end_s = (0.0, None) if cause == "no_data" else _draw_span(mine, rng)
    fault = Fault(
        cause,
        sensor.name,
        axes,
        strength=round(float(rng.uniform(*CLEAR_STRENGTH[cause])), 2),
        start_s=start_s,
        end_s=end_s,
        variant=str(rng.choice(VARIANTS[cause])),
    )
    if cause == "clock_offset":  # as many of tens of milliseconds as of tenths of a second
        strength = np.exp(rng.uniform(*np.log(CLEAR_STRENGTH[cause])))
        return replace(fault, strength=round(float(strength), 3))
    if cause == "gaps" and mine.layout == "triggered":
        # Between records a gap cannot be seen, so a clear one has to fall inside them.
        return replace(fault, variant="short", period_s=mine.record_s / 2)
    if cause == "gaps":
        return replace(fault, period_s=min(fault.period_s, mine.duration_s / 6))
    if cause == "spikes" or fault.comes_in_bursts:
        period_s = min(rng.uniform(10, 60), mine.duration_s / 40)
        return replace(fault, period_s=round(max(period_s, 4.0), 1))
    return fault


def _draw_span(mine: "Mine", rng: np.random.Generator) -> tuple[float, float | None]:
    """The whole recording, or at least half of it: appearing, mended, or both."""
    if rng.random() < 0.6:
        return 0.0, None
    healthy = rng.uniform(0.2, 0.5)
    before = healthy * rng.choice([1.0, 1.0, 0.5, 0.0])
    after = healthy - before

    def time_s(share: float) -> float:
        day, into_day = divmod(share * mine.days, 1)
        return float(round(day * 86_400 + into_day * mine.duration_s, 1))

    return time_s(before), time_s(1 - after) if after else None
