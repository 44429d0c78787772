"""The mine's own triggered system: STA/LTA on each sensor, and a record for what fires.

A day of noise is never generated. The system is shown the seconds around everything that might
fire it (events, knocks, bursts, spikes, a fault's onset) and decides from the samples alone.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import signal

from seisvitals.simulation import waves
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import Sensor
from seisvitals.simulation.recorder import Recorder, Stretch
from seisvitals.simulation.schedule import fault_bursts
from seisvitals.simulation.seismicity import Event

_STA_S, _FEWEST_STA_SAMPLES = 0.02, 12
_LTA_S = 0.4
_HIGH_PASS_HZ = 25.0
_LISTEN_S = 0.1
_SENSORS_FOR_AN_EVENT = 3


class AxisTrace(NamedTuple):
    sensor: Sensor
    axis: str
    first: int
    counts: np.ndarray


class EventRecord(NamedTuple):
    trigger_s: float
    segments: list[AxisTrace]


class _Cue(NamedTuple):
    """A time during which these recorders might fire."""

    start_s: float
    end_s: float
    recorders: list[Recorder]


def triggered_records(
    mine: Mine, recorders: list[Recorder], events: list[Event], day: int
) -> Iterator[EventRecord]:
    day_start_s, day_end_s = day * DAY_S, day * DAY_S + mine.duration_s
    before_s = mine.pre_trigger_share * mine.record_s
    after_s = mine.record_s - before_s
    # No sample is saved twice: a sensor cannot fire again until its record has ended.
    free_from = {recorder: day_start_s * recorder.sensor.rate_hz for recorder in recorders}

    for cue in _cues(mine, recorders, events, day_start_s, day_end_s):
        stretches, fired = {}, {}
        for recorder in cue.recorders:
            rate = recorder.sensor.rate_hz
            first = math.floor((cue.start_s - max(before_s, _LTA_S + 0.1)) * rate) - 1
            stretch = recorder.record(first, math.ceil((cue.end_s + after_s) * rate) + 2 - first)
            stretches[recorder] = stretch
            listen = range(
                max(math.floor(cue.start_s * rate), free_from[recorder]),
                math.ceil(min(cue.end_s, day_end_s) * rate),
            )
            sample = first_trigger(stretch, listen, rate, recorder.noise_rms, mine.trigger_ratio)
            if sample is not None:
                fired[recorder] = sample / rate

        while fired:
            trigger_s = min(fired.values())
            saved = [recorder for recorder, at_s in fired.items() if at_s < trigger_s + after_s]
            fired = {recorder: at_s for recorder, at_s in fired.items() if recorder not in saved}
            if mine.saves_all_sensors and len(saved) >= _SENSORS_FOR_AN_EVENT:
                saved = cue.recorders
            segments = []
            for recorder in saved:
                rate = recorder.sensor.rate_hz
                begin = round((trigger_s - before_s) * rate)
                end = min(begin + round(mine.record_s * rate), round(day_end_s * rate))
                segments += cut(
                    recorder.sensor, stretches[recorder], max(begin, free_from[recorder]), end
                )
                free_from[recorder] = max(end, free_from[recorder])
            if segments:
                yield EventRecord(trigger_s, segments)


def first_trigger(
    stretch: Stretch, listen: range, rate_hz: int, installed_rms: np.ndarray, ratio: float
) -> int | None:
    """The first sample number in `listen` at which the axes' summed energy fires.

    The long average never counts as less than half the noise energy at installation. Real
    systems have such a least amplitude, and it is why a sensor that loses gain goes deaf.
    """
    if not listen:
        return None
    short, long = max(round(_STA_S * rate_hz), _FEWEST_STA_SAMPLES), round(_LTA_S * rate_hz)
    begin, end = listen.start - stretch.first - short - long, listen.stop - stretch.first
    counts = stretch.counts[:, begin:end]
    pole = math.exp(-2 * math.pi * _HIGH_PASS_HZ / rate_hz)
    power = signal.lfilter([1, -1], [1, -pole], counts - counts[:, :1]) ** 2
    live = np.zeros(stretch.counts.shape, bool)
    for row, runs in enumerate(stretch.runs):
        for run in runs:
            live[row, run] = True
    energy = np.cumsum(power.sum(axis=0))
    sta = (energy[short + long :] - energy[long:-short]) / short
    lta = (energy[long:-short] - energy[: -short - long]) / long
    fires = sta > ratio * np.maximum(lta, 0.5 * float(installed_rms @ installed_rms))
    fires &= live[:, begin + short + long : end].any(axis=0)
    return listen.start + int(fires.argmax()) if fires.any() else None


def cut(sensor: Sensor, stretch: Stretch, begin: int, end: int) -> list[AxisTrace]:
    """What was not lost of the sample numbers from `begin` to `end`."""
    segments = []
    for axis, counts, runs in zip(sensor.axes, stretch.counts, stretch.runs, strict=True):
        for run in runs:
            low, high = max(run.start, begin - stretch.first), min(run.stop, end - stretch.first)
            if low < high:
                segments.append(AxisTrace(sensor, axis, stretch.first + low, counts[low:high]))
    return segments


def _cues(
    mine: Mine, recorders: list[Recorder], events: list[Event], start_s: float, end_s: float
) -> list[_Cue]:
    slack_s = max(recorder.clock_slack_s for recorder in recorders)
    cues = []
    for event in events:
        farthest_m = max(waves.distance_m(event, recorder.sensor) for recorder in recorders)
        last_s = event.time_s + farthest_m / mine.s_velocity_m_s + slack_s + _LISTEN_S
        cues.append(_Cue(event.time_s - slack_s, last_s, recorders))

    def add(time_s: float, listeners: list[Recorder]) -> None:
        cues.append(_Cue(time_s - 0.01, time_s + _LISTEN_S, listeners))

    arrivals_s: dict[float, dict[Recorder, float]] = defaultdict(dict)
    for recorder in recorders:
        for time_s, arrival_s in recorder._disturbances_s(start_s, end_s):
            arrivals_s[time_s][recorder] = arrival_s
    for time_s, hearing in arrivals_s.items():
        first_s = min(time_s, *hearing.values())  # a clock that is behind stamps it early
        cues.append(_Cue(first_s - 0.01, max(hearing.values()) + _LISTEN_S, list(hearing)))
    for fault in mine.faults:
        listeners = [recorder for recorder in recorders if fault in recorder.faults]
        if fault.comes_in_bursts or fault.cause == "spikes":
            for burst in fault_bursts(fault, mine.seed, mine.epoch_s, start_s, end_s):
                add(burst.start_s, listeners)
        for edge_s in (fault.start_s, fault.stop_s):
            if start_s < edge_s < end_s:
                add(edge_s, listeners)
    return sorted(cues, key=lambda cue: cue.start_s)
