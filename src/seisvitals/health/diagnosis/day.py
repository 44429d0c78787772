"""Everything that is known of a day before any fault is named."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals._core.spans import NS, Spans
from seisvitals.events._blasts import look_like_blasts
from seisvitals.events._exchanged import on_one_scale
from seisvitals.events._mine_events import Matched, MineEvents, match_events
from seisvitals.events.activations.indicators import IndicatorMethod
from seisvitals.events.activations.records import Records, rows_of_axis, sensor_numbers
from seisvitals.events.expectation import Expectation, expect, reduce_by_sensor
from seisvitals.events.grouping import shows_signal
from seisvitals.events.location._timing import check_timing
from seisvitals.events.location._trial import Misplacement
from seisvitals.events.location.catalogue import locate_all
from seisvitals.events.location.clocks import Clock, Timing
from seisvitals.events.location.coincidence import Shift
from seisvitals.events.location.medium import Given
from seisvitals.events.location.onsets import Onsets, collect_onsets
from seisvitals.events.location.uncertainty import Location
from seisvitals.events.responses import Responses, collect_responses
from seisvitals.events.sources import Timed
from seisvitals.health.diagnosis._listed import Listed, list_instruments
from seisvitals.health.diagnosis._wraps import wrapped_counts
from seisvitals.health.diagnosis.finding import Finding, Severity
from seisvitals.health.diagnosis.rails import clipped_counts, on_a_soft_rail
from seisvitals.health.quality._service import service_time
from seisvitals.health.quality.recording import Coverage, find_coverage
from seisvitals.inputs.network._succession import Change
from seisvitals.inputs.network.channels import instrument_type
from seisvitals.inputs.tables._responses import Response
from seisvitals.waveforms.trigger.design import TriggerDesign, design_trigger

_SHAKING_TIMES = 6.0
_FULL_SCALE, _NEARLY = 2**23, 0.98


@dataclass(frozen=True)
class Criteria:
    """The `findings` settings, and those of events, location and the trigger that it needs."""

    line_db: float = 15.0
    level_db: float = 12.0
    lost_share: float = 0.05
    missed_share: float = 0.25
    min_sensors: int = 3
    slowest_m_s: float = 2000.0
    trigger_level: float = 5.0
    clock_limit_s: float = 0.014
    given: Given = field(default_factory=Given)
    sta_s: float | None = None


@dataclass(frozen=True)
class Day:
    """`seismograms` has the scan's columns and the activations', with `sensor` as a number.

    That number indexes `sensors`: name, position, kind and the time for which it was installed.
    """

    records: Records
    seismograms: pd.DataFrame
    sensors: pd.DataFrame
    interval: Spans
    method: IndicatorMethod
    criteria: Criteria
    catalogue: MineEvents | None = None
    """The mine's own events of the day, and their picks."""
    directions: Sequence[Mapping[str, Any]] = ()
    """The `sensor`, `axis`, `azimuth` and `dip` of the axes that were surveyed."""
    listed_responses: Sequence[Response] = ()

    @cached_property
    def sensor_of_axis(self) -> Integers:
        return sensor_numbers(self.records, self.sensors)

    @cached_property
    def positions_m(self) -> Floats:
        return np.asarray(self.sensors[["x", "y", "z"]].to_numpy(float))

    @cached_property
    def listed(self) -> Listed:
        kinds = self.sensors["kind"].to_numpy()[self.sensor_of_axis].tolist()
        return list_instruments(self.records.axes, kinds, self.listed_responses)

    @cached_property
    def coverage(self) -> Coverage:
        sensors = self.sensor_of_axis.tolist()
        return find_coverage(self.records.spans, sensors, self.records.continuous)

    @cached_property
    def column(self) -> dict[str, np.ndarray]:
        """The seismograms' columns as arrays, which are much quicker to index, and some derived."""
        table = self.seismograms
        column = {str(name): table[name].to_numpy() for name in table}
        noisy = column["noisy_enm"] | column["noisy_hfnr"] | column["noisy_snr"]
        clean = ~noisy & (column["high"] > column["low"])
        return column | {
            "shows": shows_signal(table).to_numpy(),
            "lone": column["counted"] & ~column["corroborated"],
            # The paper's term: an activation with at least one axis that is not noisy.
            "satisfactory": np.bincount(column["activation"], clean)[column["activation"]] > 0,
        }

    @cached_property
    def clipped(self) -> Integers:
        """Each seismogram's samples that are on a rail, or wrapped round."""
        column, clipped = self.column, np.zeros(len(self.seismograms), np.int64)
        count_sizes = self.records.windows.groupby("axis")["count_size"].min()
        # Dropouts to zero also stop at one value, and so does a stuck axis.
        usable = column["counted"] & (column["spikes"] == 0) & (column["high"] > column["low"])
        for axis, count_size in count_sizes.items():
            rows = self.rows(axis)
            if len(rows := rows[usable[rows] | (column["clipped"][rows] > 0)]):
                extremes = np.column_stack([column["low"][rows], column["high"][rows]])
                noise_rms = 10 ** (column["noise_db"][rows] / 20)
                evidence = (extremes, self.record_spans_ns(rows), column["clipped"][rows])
                clipped[rows] = clipped_counts(*evidence, noise_rms, count_size)
                clipped[rows] = np.maximum(clipped[rows], _at_full_scale(extremes))
                if (seen := column["shows"][rows] & (column["event"][rows] >= 0)).any():
                    rows, scales = rows[seen], (float(np.median(noise_rms)), count_size)
                    peaks = (extremes[seen], column["peak_db"][rows])
                    is_soft = on_a_soft_rail(*peaks, *scales, self.record_spans_ns(rows))
                    clipped[rows] = np.maximum(clipped[rows], is_soft)
        return np.maximum(clipped, wrapped_counts(self.seismograms))

    @cached_property
    def usual_noise_db(self) -> Floats:
        windows = self.records.windows
        usual = windows[windows["samples"] > 0].groupby("axis")["noise_db"].median()
        return np.asarray(usual.reindex(self.records.axes.index).to_numpy(float))

    @cached_property
    def responses(self) -> Responses:
        trigger_db = 10 * np.log10(self.criteria.trigger_level)
        geometry = (self.sensor_of_axis, self.positions_m, self.criteria.slowest_m_s)
        trigger = (trigger_db, self.criteria.sta_s)
        return collect_responses(self.records, self.seismograms, *geometry, *trigger)

    @cached_property
    def catalogued(self) -> Matched:
        """What the mine's catalogue and picks say of each of our events."""
        ours, mine = self.responses, self.catalogue or MineEvents.none(len(self.sensors))
        geometry = (self.positions_m, self.criteria.slowest_m_s)
        return match_events(mine, ours.time_ns, ours.onsets_s, *geometry)

    @cached_property
    def onsets(self) -> Onsets:
        return collect_onsets(self.column, self.responses.time_ns, self.positions_m)

    @cached_property
    def timing(self) -> Timing:
        limits = (self.criteria.clock_limit_s, self.criteria.slowest_m_s)
        return check_timing(self.onsets, self.catalogue, self.criteria.given, *limits)

    @cached_property
    def mistimed_spans(self) -> list[Spans]:
        """When each sensor's times were wrong: its clock was off, or its listed place."""
        spans = [sp.NOTHING] * len(self.sensors)
        faults: list[Clock | Shift | Misplacement]
        faults = [*self.timing.bad_clocks, *self.timing.survey.misplaced]
        for clock in faults:
            # Each event speaks for the time halfway to those on either side.
            times_ns = clock.event_ns
            edges_ns = np.r_[times_ns[0], times_ns[:-1] + np.diff(times_ns) // 2, times_ns[-1]]
            off = self.spans_of(clock.is_off, np.column_stack([edges_ns[:-1], edges_ns[1:]]))
            spans[clock.sensor] = sp.intersection(off, sp.hull(self.on_duty(clock.sensor)))
        return spans

    @cached_property
    def mistimed(self) -> Flags:
        """Events by sensors."""
        times_ns = self.responses.time_ns
        return np.column_stack([sp.contains(spans, times_ns) for spans in self.mistimed_spans])

    @cached_property
    def locations(self) -> Location:
        """Origin times count from each event's first onset."""
        return locate_all(self.onsets, self.timing.medium, self.mistimed)

    @cached_property
    def sustains_s(self) -> Floats:
        """For each event, how long it typically lasted at full strength."""
        sustains = np.append(self.column["sustain_s"], np.nan)[self.responses.rows]
        return nan_median(np.where(self.responses.seen, sustains, np.nan), 1)

    @cached_property
    def is_shaking(self) -> Flags:
        """Events that go on far longer than most, as blasts and plant do. They test no sensor."""
        if len(self.sustains_s) < 8:
            return np.zeros(len(self.sustains_s), bool)
        return np.asarray(self.sustains_s > _SHAKING_TIMES * np.nanquantile(self.sustains_s, 0.25))

    @cached_property
    def is_blast(self) -> Flags:
        """Events that the catalogue marks as blasts, or that we recognise as such."""
        sensors = self.per_sensor(self.responses.seen).sum(axis=1)
        heard = len(np.unique(self.sensor_of_axis))
        return self.catalogued.is_blast | look_like_blasts(self.sustains_s, sensors, heard)

    @cached_property
    def expectation(self) -> Expectation:
        responses = self.responses
        satisfied = self.per_sensor(self.at_events(self.column["satisfactory"]) & responses.seen)
        satisfied &= ~self.mistimed
        sta_s = self.trigger().sta_s
        judged = (satisfied.sum(axis=1) >= self.criteria.min_sensors) & ~self.is_shaking
        judged &= ~self.is_blast
        if self.records.continuous:  # an event cut off by the end of the data is no test
            judged &= sp.contains(self.coverage.network, responses.time_ns + round(10 * sta_s * NS))
        spoiled = (self.clipped > 0) | self.column["noisy_enm"] | self.column["noisy_hfnr"]
        # Without a seismogram, a peak on the envelope may be another event's.
        trusted = ~self.at_events(spoiled) & (responses.rows >= 0)
        trusted &= ~self.mistimed[:, self.sensor_of_axis]
        medium = self.timing.medium
        timed = Timed(
            np.where(self.mistimed, np.nan, responses.onsets_s),
            sta_s / 5,
            self.locations.position_m,
            1 / medium.model.slowness_s_m if medium and not medium.is_rough else None,
        )
        geometry = (self.sensor_of_axis, self.positions_m)
        return expect(
            on_one_scale(responses, self.usual_noise_db, self._changes_by_axis_ns()),
            judged,
            trusted,
            self.usual_noise_db,
            *geometry,
            timed,
            self._accelerometers(),
            self._busy(),
        )

    def _busy(self) -> Flags:
        """Events by sensors: as the event began, the sensor was recording an earlier one."""
        column, times_ns = self.column, self.responses.time_ns
        rows = np.flatnonzero(column["shows"] & (column["event"] >= 0))
        starts_ns = times_ns[column["event"][rows]] + 1
        spans = np.column_stack([starts_ns, np.maximum(column["end_ns"][rows], starts_ns)])
        sensors = column["sensor"][rows]
        busy = [sp.contains(sp.union(spans[sensors == s]), times_ns) for s in self.sensors.index]
        return np.column_stack(busy)

    def _accelerometers(self) -> list[Integers]:
        """The sensors of each kind of accelerometer."""
        # The table may name only a model, and a silent sensor has no code.
        is_coded = [instrument_type(names[0]) == "N" for names in self.records.axes["channels"]]
        coded, groups = set(self.sensor_of_axis[is_coded].tolist()), defaultdict(list)
        for sensor, kind in enumerate(self.sensors["kind"].str.lower()):
            if sensor in coded or "acc" in kind or "fba" in kind:
                groups[kind].append(sensor)
        return [np.array(group) for group in groups.values()]

    def trigger(self, rate_hz: float | None = None) -> TriggerDesign:
        """The windows that the scan used at this rate, or at the network's median rate."""
        rate_hz = rate_hz or self.records.axes["rate_hz"].median()
        return design_trigger(rate_hz, sta_s=self.criteria.sta_s)

    def at_events(self, flags: Flags) -> Flags:
        """A flag of seismograms as events by axes; false where there is no seismogram."""
        return np.append(flags, False)[self.responses.rows]

    def per_sensor(self, flags: Flags) -> Flags:
        """Events by sensors: whether the flag holds on any axis."""
        return reduce_by_sensor(np.logical_or, flags, self.sensor_of_axis, len(self.sensors))

    def rows(self, axis: int) -> Integers:
        return rows_of_axis(self.seismograms, axis)

    def axes_of(self, sensor: int) -> Integers:
        return np.flatnonzero(self.sensor_of_axis == sensor)

    def nearest(self, sensor: int, count: int) -> Integers:
        """The nearest other sensors that have data."""
        others = np.setdiff1d(self.sensor_of_axis, [sensor])
        distances_m = np.linalg.norm(self.positions_m[others] - self.positions_m[sensor], axis=1)
        return np.asarray(others[np.argsort(distances_m, kind="stable")[:count]])

    def on_duty(self, sensor: int) -> Spans:
        """When the sensor was installed, and not being serviced, and the network recorded."""
        return self._duties[sensor]

    @cached_property
    def _duties(self) -> list[Spans]:
        installed = self.sensors[["start_ns", "end_ns"]].to_numpy(np.int64)
        # A triggered record that began before midnight is this day's to its end.
        installed = np.where(installed == self.interval, [-(2**62), 2**62], installed)
        duties = [sp.intersection(self.coverage.network, span[None]) for span in installed]
        return [sp.difference(duty, self._serviced(sensor)) for sensor, duty in enumerate(duties)]

    def _serviced(self, sensor: int) -> Spans:
        axes = [self.coverage.axes[axis] for axis in self.axes_of(sensor)]
        return service_time(axes, self.changes(sensor))

    def _changes_by_axis_ns(self) -> dict[int, list[int]]:
        return {
            axis: [change.start_ns for change in changes]
            for axis, sensor in enumerate(self.sensor_of_axis.tolist())
            if (changes := self.changes(sensor))
        }

    def calibrations(self, sensor: int) -> Spans:
        return sp.union(*(self.coverage.axes[axis].calibrating for axis in self.axes_of(sensor)))

    def changes(self, sensor: int) -> list[Change]:
        """Of the sensor's codes or instrument, in order of time."""
        records = self.sensors["changes"][sensor] if "changes" in self.sensors else []
        return [Change(**record) for record in records]

    def share_of_duty(self, axis: int, spans: Spans) -> float:
        duty = self.on_duty(self.sensor_of_axis[axis])
        return sp.total_s(sp.intersection(spans, duty)) / max(sp.total_s(duty), 1e-9)

    def finding(
        self,
        axis: int,
        cause: str,
        severity: Severity,
        spans: Spans,
        evidence: str,
        seismograms: Integers | None = None,
    ) -> Finding:
        sensor, name = self.records.axes.loc[axis, ["sensor", "axis"]]
        return Finding(sensor, name, cause, severity, spans, evidence, seismograms)

    def spans_of(self, chosen: Flags, spans_ns: Integers) -> Spans:
        """The time taken by the chosen ones of some windows, records or events, in order of time.

        Between two that are chosen the state is taken to persist, and so it is at the day's ends.
        """
        whole = sp.hull(self.coverage.network)
        starts, ends = spans_ns[:, 0].copy(), spans_ns[:, 1] + 1
        starts[:1], ends[-1:] = whole[0, 0], whole[0, 1]
        runs = sp.runs_of(chosen)
        spans = np.column_stack([starts[runs[:, 0]], ends[runs[:, 1] - 1]])
        return sp.intersection(sp.union(spans), whole)

    def record_spans_ns(self, rows: Integers) -> Spans:
        """The first sample and the end of each of these seismograms."""
        starts_ns = self.column["start_ns"][rows]
        lengths_ns = self.column["samples_size"][rows] / self.column["rate_hz"][rows] * NS
        return np.column_stack([starts_ns, starts_ns + lengths_ns.astype(np.int64)])

    def spans_of_rows(self, rows: Integers) -> Spans:
        """From the first of these seismograms to the last."""
        return np.array(
            [[self.column["time_ns"][rows].min(), self.column["end_ns"][rows].max() + 1]]
        )


def _at_full_scale(extremes: Floats) -> Flags:
    """The records that reach the end of 24 bits, on an axis that never passes it.

    The digitiser's filter rounds off such a peak, so its samples need not pile up on one value.
    """
    reach = np.abs(extremes).max(axis=1) / _FULL_SCALE
    return np.asarray((reach >= _NEARLY) & (reach.max() <= 1))


def spans_by_axis(day: Day, findings: list[Finding]) -> list[Spans]:
    """For each axis, the time under any of the findings: its own, its sensor's or the network's."""
    spans: dict[tuple[str, str], list[Spans]] = {}
    for finding in findings:
        spans.setdefault((finding.sensor, finding.axis), []).append(finding.spans)
    return [
        sp.union(
            *(
                part
                for key in ((sensor, axis), (sensor, ""), ("", ""))
                for part in spans.get(key, [])
            )
        )
        for sensor, axis in day.records.axes[["sensor", "axis"]].to_numpy()
    ]
