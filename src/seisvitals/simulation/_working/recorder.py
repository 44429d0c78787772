"""What one station of a working mine puts out on one day."""

import math
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from seisvitals.simulation import distortion
from seisvitals.simulation._installation import MIXING_CAUSES, mixing
from seisvitals.simulation._working import noise, waves
from seisvitals.simulation._working.activity import Activity, HeardActivity
from seisvitals.simulation._working.sources import Source, as_sources
from seisvitals.simulation._working.stations import Station, WorkingNetwork
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import Network
from seisvitals.simulation.recorder import Recorder
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.seismicity import Event, draw_events

_MAY_TRIGGER = 2.0  # an impact's peak over the noise RMS


class Arrival(NamedTuple):
    """The times of P and S, and their peaks by axis in counts, were the station healthy."""

    times_s: tuple[float, float]
    peaks: np.ndarray


class StationRecorder(Recorder):
    sensor: Station
    _background: noise.StationNoise

    def __init__(
        self,
        mine: Mine,
        network: WorkingNetwork,
        station: Station,
        day: int,
        sources: list[Source],
        activities: list[Activity],
        counts_per_volt: float,
    ) -> None:
        self._network = network
        super().__init__(mine, network, station, day, list(sources), counts_per_volt)
        heard = (HeardActivity(mine, network, activity, station) for activity in activities)
        self.activities = [activity for activity in heard if activity.is_audible(self.noise_rms)]
        self.axes, self.hiss_rms = self._axes, self._background.hiss_rms
        self._arrivals: dict[Event, Arrival] = {}

        rng = stream(mine.seed, "electronics", station.name, mine.start.toordinal() + day)
        self._hiss = noise.NoiseStream(self._background.hiss_density, station, rng)
        self._floors = {
            fault: noise.NoiseStream(
                noise.electrical_density(station.rate_hz, fault.variant == "pink"), station, rng
            )
            for fault in self.faults
            if fault.cause == "high_noise_floor"
        }

    def arrival(self, source: Source) -> Arrival:
        if source not in self._arrivals:
            self._seismogram(source)
        return self._arrivals[source]

    def _disturbances_s(self, start_s: float, end_s: float) -> list[tuple[float, float]]:
        times_s = super()._disturbances_s(start_s, end_s)
        for heard in self.activities:
            if (heard.peaks > _MAY_TRIGGER * self.noise_rms).any():
                times_s += [
                    (at_s, at_s + heard.travel_s + self._clock_error_s(at_s))
                    for at_s in heard.activity.runs_s[:, 0].tolist()
                ]
        return times_s

    def _clock_error_s(self, time_s: float) -> float:
        return sum(
            distortion.clock_error_s(fault)
            for fault in self.faults
            if fault.cause == "clock_offset" and fault.start_s <= time_s < fault.stop_s
        )

    def _stamped(self, heard: HeardActivity, first: int, count: int) -> np.ndarray | None:
        """An activity's counts. A wrong clock moves them just as it moves the events."""
        counts = heard.counts(first, count)
        for fault in self.faults:
            span, _ = self._during(fault, first, count)
            if fault.cause == "clock_offset" and span.stop > span.start:
                late = round(distortion.clock_error_s(fault) * self.sensor.rate_hz)
                moved = heard.counts(first + span.start - late, span.stop - span.start)
                counts = np.zeros((len(self.axes), count)) if counts is None else counts
                counts[:, span] = 0 if moved is None else moved
        return counts

    def _new_background(self, day: int) -> noise.StationNoise:
        return noise.StationNoise(self._mine, self.sensor, day)

    def _lasts_until_s(self, event: Event) -> float:
        return waves.lasts_until_s(self._mine, cast(Source, event), self.sensor, self._network.void)

    def _seismogram(self, event: Event) -> tuple[int, np.ndarray]:
        first, volts, times_s = waves.seismogram(
            self._mine, cast(Source, event), self.sensor, self._network.void
        )
        phases = np.split(np.abs(volts), [int(times_s[1] * self.sensor.rate_hz) - first], axis=1)
        peaks = self._gain * np.array([phase.max(axis=1) for phase in phases])
        self._arrivals[event] = Arrival(times_s, peaks)
        return first, volts

    def _event_peaks(self, network: Network) -> np.ndarray:
        if not any(fault.cause == "clipping" for fault in self.faults):
            return np.empty((0, len(self.sensor.axes)))
        sample = draw_events(self._mine, network, np.zeros(200), f"{self._mine.seed}/peaks")
        seismograms = (
            waves.seismogram(self._mine, source, self.sensor, self._network.void)
            for source in as_sources(self._network, sample)
        )
        return self._gain * np.array([np.abs(wave.volts).max(axis=1) for wave in seismograms])

    def _add_surroundings(self, samples: np.ndarray, first: int) -> None:
        super()._add_surroundings(samples, first)
        for heard in self.activities:
            if (counts := self._stamped(heard, first, samples.shape[1])) is None:
                continue
            for row, faults in enumerate(self._faults):
                for fault in faults:
                    if fault.variant == "coupling":
                        span, times_s = self._during(fault, first, samples.shape[1])
                        counts[row, span] *= distortion.remaining_gain(fault, times_s)
            samples += counts

    def _distort(self, samples: np.ndarray, first: int) -> None:
        """Faults that add or uncover electrical noise act here, to pass the digitiser's filter."""
        count = samples.shape[1]
        weakens = any(_weakens(fault) or fault.cause == "crosstalk" for fault in self.faults)
        hiss = self._hiss.take(count) if weakens else samples
        for fault in (fault for fault in self.faults if fault.cause in MIXING_CAUSES):
            span, _ = self._during(fault, first, count)
            matrix = mixing(fault, self.sensor.axes, self._mine.seed)
            samples[:, span] = matrix @ samples[:, span]
            if fault.cause == "crosstalk":  # even a copied channel has hiss of its own
                samples[:, span] += (1 - np.diag(matrix))[:, None] * hiss[:, span]
        floors = {fault: floor.take(count) for fault, floor in self._floors.items()}
        for row, (axis, faults) in enumerate(zip(self._axes, self._faults, strict=True)):
            others = []
            for fault in faults:
                span, times_s = self._during(fault, first, count)
                if fault in floors:
                    added_rms = axis.noise_rms * math.sqrt(10 ** (fault.strength / 10) - 1)
                    samples[row, span] += added_rms * floors[fault][row, span]
                elif _weakens(fault):
                    is_dead = fault.cause == "dead_axis"
                    gain = 0.0 if is_dead else distortion.remaining_gain(fault, times_s)
                    samples[row, span] *= gain
                    samples[row, span] += np.sqrt(1 - gain**2) * hiss[row, span]
                    if fault.variant == "open_circuit":
                        others.append(self._pick_up(fault, axis))
                else:
                    others.append(fault)
            samples[row] = distortion.distort(samples[row], first / axis.rate_hz, axis, others)

    def _pick_up(self, fault: Fault, axis: distortion.Axis) -> Fault:
        """The hum on an open cable, whose strength is given over the hiss."""
        strength = fault.strength + 20 * math.log10(self.hiss_rms / axis.noise_rms)
        return replace(fault, cause="mains_hum", variant="steady", strength=strength)

    def _during(self, fault: Fault, first: int, count: int) -> tuple[slice, np.ndarray]:
        rate_hz = self.sensor.rate_hz
        span = distortion.sample_span(fault.start_s, fault.stop_s, first / rate_hz, rate_hz, count)
        return span, np.arange(first + span.start, first + span.stop) / rate_hz


def _weakens(fault: Fault) -> bool:
    """Whether the ground's signal is lost before the digitiser, whose hiss remains."""
    return fault.cause != "high_gain" and fault.variant in (
        "scaled",
        "step",
        "digitiser_noise",
        "open_circuit",
    )
