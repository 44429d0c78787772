"""What a fault costs a sensor, worked out from the true arrivals and not from any detector."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisvitals.simulation import distortion
from seisvitals.simulation._working.recorder import StationRecorder
from seisvitals.simulation._working.sources import Source
from seisvitals.simulation.faults import _INSTALLATION, Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.schedule import LONGEST_BURST_S, fault_bursts, spells
from seisvitals.simulation.triggering import _FEWEST_STA_SAMPLES, _STA_S

PICKABLE = 5.0  # a peak over the noise RMS: Gaussian noise alone reaches four in a few seconds
CLEAR_COST, HARMLESS_COST = 0.5, 0.1
_FEWEST_EVENTS = 10  # for a share of them to mean anything
_MISLOCATION_M = 50.0  # a timing error worth this much P travel puts an event in the wrong stope
_MAGNITUDE_ERROR = 0.5  # in the moment magnitude that a sensor of too low a gain gives
_AFTER_S_WAVE_S = 0.1


class Reception(NamedTuple):
    """Whether P and S can be picked, and whether the seismogram is true to the ground."""

    pickable: np.ndarray
    is_true: bool
    clock_error_s: float

    @property
    def is_usable(self) -> bool:
        return self.is_true and bool(self.pickable.any())


@dataclass
class Tally:
    """One fault on one axis. `events` are those that the healthy axis would have recorded."""

    events: int = 0
    lost: int = 0
    false_triggers: int = 0

    @property
    def cost(self) -> float:
        """The share of the events lost, or of the triggers that are false, if that is more."""
        false_share = self.false_triggers / max(self.false_triggers + self.events, 1)
        return max(self.lost / max(self.events, 1), false_share)

    @property
    def grade(self) -> str:
        if self.events < _FEWEST_EVENTS or HARMLESS_COST <= self.cost < CLEAR_COST:
            return "marginal"
        return "clear" if self.cost >= CLEAR_COST else "harmless"


def receive(
    mine: Mine, recorder: StationRecorder, row: int, source: Source, faults: list[Fault]
) -> Reception:
    """What an axis with these faults makes of an event."""
    axis, arrival = recorder.axes[row], recorder.arrival(source)
    start_s, end_s = arrival.times_s[0], arrival.times_s[1] + _AFTER_S_WAVE_S
    peaks, power = arrival.peaks[:, row], axis.noise_rms**2
    is_true, clock_error_s = True, 0.0
    for fault in faults:
        if fault.cause in _INSTALLATION or not fault.start_s <= source.time_s < fault.stop_s:
            continue
        ratio = 10 ** (fault.strength / 20)
        if fault.cause in ("no_data", "network_outage", "dead_axis"):
            peaks = 0 * peaks
        elif fault.cause == "gaps":
            peaks = peaks * (not spells(fault, mine.seed, mine.epoch_s, start_s, end_s))
        elif fault.cause == "missed_events" or fault.variant == "coupling":
            peaks = peaks * recorder._event_gain(fault, source)
        elif fault.cause == "low_gain":
            gain = float(distortion.remaining_gain(fault, np.array([source.time_s]))[0])
            peaks, power = gain * peaks, gain**2 * power + (1 - gain**2) * recorder.hiss_rms**2
            is_true &= gain > 10 ** (-1.5 * _MAGNITUDE_ERROR)
        elif fault.cause == "clipping":
            is_true &= peaks.max() < axis.event_peak / ratio
        elif fault.cause == "clock_offset":
            clock_error_s += distortion.clock_error_s(fault)
        elif fault.cause == "spikes":
            if fault_bursts(fault, mine.seed, mine.epoch_s, start_s, end_s):
                is_true &= peaks.max() > ratio * axis.noise_rms
        elif _sounds_during(mine, fault, start_s, end_s):
            power += _added_power(fault) * axis.noise_rms**2
    if mine.layout == "triggered":  # the trigger's least amplitude was fixed at installation
        power = max(power, axis.noise_rms**2 / 2)
    is_true &= abs(clock_error_s) * mine.p_velocity_m_s < _MISLOCATION_M
    return Reception(peaks > PICKABLE * math.sqrt(power), bool(is_true), clock_error_s)


def false_triggers(mine: Mine, station_rate_hz: int, fault: Fault, start_s: float) -> int:
    """The day's bursts or spikes, if they have the energy to fire the mine's STA/LTA."""
    if fault.cause == "spikes":
        power = 10 ** (fault.strength / 10) / max(_STA_S * station_rate_hz, _FEWEST_STA_SAMPLES)
    else:
        power = _added_power(fault) if fault.comes_in_bursts else 0.0
    if 1 + power < mine.trigger_ratio:
        return 0
    return len(fault_bursts(fault, mine.seed, mine.epoch_s, start_s, start_s + mine.duration_s))


def _added_power(fault: Fault) -> float:
    """In units of the healthy noise's power."""
    return 10 ** (fault.strength / 10) - (fault.cause in ("high_noise_floor", "network_noise"))


def _sounds_during(mine: Mine, fault: Fault, start_s: float, end_s: float) -> bool:
    if not fault.comes_in_bursts:
        return True
    bursts = fault_bursts(fault, mine.seed, mine.epoch_s, start_s - LONGEST_BURST_S, end_s)
    return any(burst.start_s + burst.duration_s > start_s for burst in bursts)
