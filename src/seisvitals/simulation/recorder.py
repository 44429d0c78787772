"""What one simulated sensor puts out on one day: events, noise and faults, in counts."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from seisvitals.simulation import distortion, interference, waves
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import Network, Sensor
from seisvitals.simulation.noise import BackgroundNoise
from seisvitals.simulation.schedule import Burst, bursts
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.seismicity import Event, draw_events

FULL_SCALE_COUNTS = 2**23 - 1
_KNOCK_S = 0.3
_EVENT_CAUSES = ("low_gain", "missed_events", "clock_offset")


class Stretch(NamedTuple):
    """Counts by axis from sample number `first`, and the runs of each axis that were not lost."""

    first: int
    counts: np.ndarray
    runs: list[list[slice]]


class _Background(Protocol):
    rms_counts: np.ndarray
    counts_per_root_hz: np.ndarray

    def take(self, start_s: float, count: int) -> np.ndarray: ...


class Recorder:
    def __init__(
        self,
        mine: Mine,
        network: Network,
        sensor: Sensor,
        day: int,
        events: list[Event],
        gain: float,
    ) -> None:
        """`gain` is the mine's `waves.counts_per_unit`."""
        self.sensor = sensor
        self._mine, self._events, self._gain = mine, events, gain
        self._background = self._new_background(day)
        self.noise_rms = self._background.rms_counts
        self._faults = [
            [fault for fault in mine.faults if fault.affects(sensor.name, axis)]
            for axis in sensor.axes
        ]
        self.faults = list(dict.fromkeys(fault for faults in self._faults for fault in faults))
        self.clock_slack_s = sum(f.strength for f in self.faults if f.cause == "clock_offset")
        self._origins_s = np.array([event.time_s for event in events])
        self._ends_s = np.array([self._lasts_until_s(event) for event in events])
        peaks = self._event_peaks(network)
        self._axes = [
            distortion.Axis(
                sensor.name,
                name,
                sensor.rate_hz,
                float(self.noise_rms[row]),
                distortion.typical_event_peak(peaks[:, row], float(self.noise_rms[row])),
                float(sensor.offset_counts[row]),
                mine.mains_hz,
                mine.epoch_s,
                mine.seed,
            )
            for row, name in enumerate(sensor.axes)
        ]

    def record(self, first: int, count: int) -> Stretch:
        """`count` samples from number `first`. Each call uses up fresh background noise."""
        start_s = first / self.sensor.rate_hz
        end_s = start_s + count / self.sensor.rate_hz
        samples = self._background.take(start_s, count)
        heard = (self._origins_s < end_s + self.clock_slack_s + 0.2) & (
            self._ends_s > start_s - self.clock_slack_s
        )
        for index in np.flatnonzero(heard):
            self._add_event(samples, first, self._events[index])
        self._add_surroundings(samples, first)
        self._distort(samples, first)
        runs = [
            distortion.recorded_runs(count, start_s, axis, faults)
            for axis, faults in zip(self._axes, self._faults, strict=True)
        ]
        np.rint(samples, out=samples)
        np.clip(samples, -FULL_SCALE_COUNTS, FULL_SCALE_COUNTS, out=samples)
        return Stretch(first, samples.astype(np.int32), runs)

    def knocks(self, start_s: float, end_s: float) -> list[Burst]:
        """Falling rock and dropped tools, which even a healthy sensor hears alone."""
        if not self._mine.knocks_per_h:
            return []
        name = f"{self._mine.seed}/{self.sensor.name}/knocks"
        return bursts(name, 3600 / self._mine.knocks_per_h, self._mine.epoch_s, start_s, end_s)

    def _disturbances_s(self, start_s: float, end_s: float) -> list[tuple[float, float]]:
        """What might fire this sensor besides events and faults: when it starts, and arrives."""
        return [(knock.start_s, knock.start_s) for knock in self.knocks(start_s, end_s)]

    def _new_background(self, day: int) -> _Background:
        return BackgroundNoise(self._mine, self.sensor, day)

    def _lasts_until_s(self, event: Event) -> float:
        return waves.lasts_until_s(self._mine, event, self.sensor)

    def _seismogram(self, event: Event) -> tuple[int, np.ndarray]:
        return waves.seismogram(self._mine, event, self.sensor)

    def _add_surroundings(self, samples: np.ndarray, first: int) -> None:
        start_s = first / self.sensor.rate_hz
        end_s = start_s + samples.shape[1] / self.sensor.rate_hz
        for knock in self.knocks(start_s - _KNOCK_S, end_s):
            self._add_knock(samples, first, knock)
        if self.sensor.faint_mains_db is not None:
            self._add_faint_mains(samples, first, self.sensor.faint_mains_db)

    def _distort(self, samples: np.ndarray, first: int) -> None:
        for row, (axis, faults) in enumerate(zip(self._axes, self._faults, strict=True)):
            samples[row] = distortion.distort(samples[row], first / axis.rate_hz, axis, faults)

    def _add_event(self, samples: np.ndarray, first: int, event: Event) -> None:
        onset, wave = self._seismogram(event)
        for row, faults in enumerate(self._faults):
            gain, delay_s = self._gain, 0.0
            for fault in faults:
                if fault.cause in _EVENT_CAUSES and fault.start_s <= event.time_s < fault.stop_s:
                    gain *= self._event_gain(fault, event)
                    if fault.cause == "clock_offset":
                        delay_s += distortion.clock_error_s(fault)
            position = onset - first + round(delay_s * self.sensor.rate_hz)
            _add_at(samples[row], position, gain * wave[row])

    def _event_gain(self, fault: Fault, event: Event) -> float:
        if fault.cause == "missed_events":
            return float(stream(event.name, fault.sensor, "missed").random() >= fault.strength)
        if fault.variant == "coupling":
            return float(distortion.remaining_gain(fault, np.array([event.time_s]))[0])
        return 1.0

    def _add_knock(self, samples: np.ndarray, first: int, knock: Burst) -> None:
        rate = self.sensor.rate_hz
        rng = stream("knock", knock.chance)
        times_s = np.arange(round(_KNOCK_S * rate)) / rate
        ring_hz = min(rng.uniform(60, 500), rng.uniform(0.15, 0.35) * rate)
        ring = np.sin(2 * np.pi * ring_hz * times_s) * np.exp(-times_s / rng.uniform(0.01, 0.04))
        peaks = self.noise_rms * 10 ** rng.uniform(0.7, 1.5) * rng.uniform(-1, 1, len(samples))
        for row, peak in enumerate(peaks):
            _add_at(samples[row], math.ceil(knock.start_s * rate) - first, peak * ring)

    def _add_faint_mains(self, samples: np.ndarray, first: int, level_db: float) -> None:
        times_s = np.arange(first, first + samples.shape[1]) / self.sensor.rate_hz
        cycles = interference.mains_cycles(times_s, self._mine.epoch_s, self._mine.mains_hz)
        tone = interference.harmonics(cycles, np.ones(1), np.ones(1), np.zeros(1))
        for row, rms in enumerate(self._background.counts_per_root_hz.tolist()):
            samples[row] += rms * 10 ** (level_db / 20) * tone

    def _event_peaks(self, network: Network) -> np.ndarray:
        """Peaks by event and axis of a fixed sample, so a clip level is the same every day."""
        if not any(fault.cause == "clipping" for fault in self.faults):
            return np.empty((0, len(self.sensor.axes)))
        sample = draw_events(self._mine, network, np.zeros(200), f"{self._mine.seed}/peaks")
        seismograms = (waves.seismogram(self._mine, event, self.sensor)[1] for event in sample)
        return self._gain * np.array([np.abs(wave).max(axis=1) for wave in seismograms])


def _add_at(samples: np.ndarray, position: int, wave: np.ndarray) -> None:
    begin, end = max(position, 0), min(position + len(wave), len(samples))
    if begin < end:
        samples[begin:end] += wave[begin - position : end - position]
