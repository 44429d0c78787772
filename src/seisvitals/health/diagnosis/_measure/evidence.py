"""The day's evidence: the tables of measurements that the detectors read."""

from functools import cached_property
from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure.bursts import Bursts, measure_bursts, odd_records
from seisvitals.health.diagnosis._measure.colourings import Colouring, measure_colourings
from seisvitals.health.diagnosis._measure.excesses import Excess, measure_excesses
from seisvitals.health.diagnosis._measure.glitches import glitches
from seisvitals.health.diagnosis._measure.lines import Tone, measure_tones
from seisvitals.health.diagnosis._measure.losses import Loss, measure_losses
from seisvitals.health.diagnosis._measure.motions import SensorMotions, measure_motions
from seisvitals.health.diagnosis._measure.orientations import Orientations, measure_orientations
from seisvitals.health.diagnosis._measure.ringing import Ringing, measure_ringings
from seisvitals.health.diagnosis._measure.rises import Rise, measure_rises
from seisvitals.health.diagnosis._measure.saturation import (
    Saturation,
    measure_saturation,
    rests_on_rail,
)
from seisvitals.health.diagnosis._measure.silences import Silence, measure_silences
from seisvitals.health.diagnosis._measure.site_spectra import measure_site_spectra
from seisvitals.health.diagnosis._measure.stretches import with_own_references
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding
from seisvitals.health.diagnosis.floors import Floors, measure_floors
from seisvitals.health.diagnosis.gains import Gains, measure_gains
from seisvitals.health.diagnosis.missed import misses_many
from seisvitals.health.diagnosis.network_noise import network_noise
from seisvitals.health.diagnosis.references import DEAF_SHARE, Reference, references_for

_WEAK_SIGMAS = 2.5
_PAUSE_IN_WORK_NS = 300 * sp.NS
"""A drill triggers only as it starts, and then drowns events until the hole is done."""


class Evidence:
    """Each table is measured when it is first read, unless it is given by name.

    A dead axis is no measure of anything and no reference for others, so it is set aside first.
    """

    def __init__(self, day: Day, ran_before: bool = False, **given: Any) -> None:
        self.day, self.ran_before = day, ran_before
        vars(self).update(given)

    @cached_property
    def rests(self) -> list[Spans]:
        """For each axis, when it was constant because it was saturated."""
        return [rests_on_rail(self.day, axis) for axis in self.day.records.axes.index]

    @cached_property
    def constant(self) -> list[Spans]:
        """For each axis, when it was constant for any other reason."""
        day, constant = self.day, []
        for coverage, rests in zip(day.coverage.axes, self.rests, strict=True):
            flat = sp.difference(coverage.flat, rests)
            if len(flat) and not day.records.continuous:
                flat = day.spans_of(sp.contains(flat, coverage.recorded[:, 0]), coverage.recorded)
            constant.append(flat)
        return constant

    @cached_property
    def _moving_floors(self) -> Floors:
        return measure_floors(self.day, self.constant)

    @cached_property
    def silences(self) -> list[Silence]:
        return list(measure_silences(self.day, self._moving_floors))

    @cached_property
    def dead(self) -> list[Spans]:
        dead = list(self.constant)
        for silence in self.silences:
            if silence.is_dead:
                dead[silence.axis] = sp.union(dead[silence.axis], silence.spans)
        return dead

    @cached_property
    def floors(self) -> Floors:
        return self._moving_floors.without(self.dead)

    @cached_property
    def gains(self) -> Gains:
        return measure_gains(self.day, self.dead)

    @cached_property
    def tones(self) -> list[Tone]:
        return measure_tones(self.day, self.dead)

    @cached_property
    def is_deaf(self) -> Flags:
        """For each axis, whether its sensor misses many of the events expected of it."""
        return misses_many(self.day)[self.day.sensor_of_axis]

    @cached_property
    def losses(self) -> list[Loss]:
        hum_shares = np.zeros(len(self.dead))
        for tone in self.tones:
            if tone.is_mains:
                hum_shares[tone.axis] += tone.share
        levels = (self.floors, self.gains, self.gain_references)
        return list(measure_losses(self.day, *levels, hum_shares, self.is_deaf))

    @cached_property
    def excesses(self) -> list[Excess]:
        return list(measure_excesses(self.day, self.floors, self.gains, self.gain_references))

    @cached_property
    def gain_references(self) -> list[list[Reference]]:
        references = references_for(self.day, self.gains.usual_db(), self.floors.usual())
        return with_own_references(self.day, self.floors, self.gains, references)

    @cached_property
    def colourings(self) -> list[Colouring]:
        spectra = measure_site_spectra(self.day, self.gains.seen)
        return list(measure_colourings(self.day, spectra))

    @cached_property
    def ringings(self) -> dict[int, Ringing]:
        """By axis. Where the events show no peak, one in the noise is a machine's."""
        flat = [row.axis for row in self.colourings if row.is_surely_flat]
        return measure_ringings(self.day, np.setdiff1d(self.day.records.axes.index, flat))

    @cached_property
    def weak(self) -> list[Spans]:
        """For each axis, when a lost gain made it quiet, and so no standard for noise."""
        weak, level_db = [sp.NOTHING] * len(self.dead), self.day.criteria.level_db
        for loss in self.losses:
            least_db = max(DEAF_SHARE * level_db, _WEAK_SIGMAS * loss.reference.gain_scatter_db)
            if loss.noise_fell and loss.loss_db >= least_db:
                weak[loss.axis] = sp.union(weak[loss.axis], loss.spans)
        return weak

    @cached_property
    def rises(self) -> list[Rise]:
        floors = self.floors.without(self.weak)
        gain_db = measure_gains(self.day, list(map(sp.union, self.dead, self.weak))).usual_db()
        references = references_for(self.day, gain_db, floors.usual())
        return list(measure_rises(self.day, floors, gain_db, references))

    @cached_property
    def saturations(self) -> list[Saturation]:
        return list(measure_saturation(self.day, self.rests))

    @cached_property
    def motions(self) -> list[SensorMotions]:
        return list(measure_motions(self.day))

    @cached_property
    def orientations(self) -> Orientations:
        return measure_orientations(self.day, self.motions)

    @cached_property
    def network_noise(self) -> list[Finding]:
        return list(network_noise(self.day, self.floors))

    @cached_property
    def drowned(self) -> list[Spans]:
        """For each axis, when noise on the whole network makes its records no test of it."""
        spans = sp.union(*(finding.spans for finding in self.network_noise))
        return [spans] * len(self.dead)

    @cached_property
    def odd_records(self) -> tuple[Flags, Flags]:
        """The seismograms that hold a burst, and those that hold only noise."""
        is_burst, is_empty = odd_records(self.day, self.drowned)
        is_burst[np.concatenate([NO_ROWS, *self.glitches])] = False
        return is_burst, is_empty

    @cached_property
    def glitches(self) -> list[Integers]:
        return [glitches(self.day, axis) for axis in self.day.records.axes.index]

    @cached_property
    def excused(self) -> list[Spans]:
        """For each axis, when noise, work nearby, a lost gain or odd onsets may hide events."""
        column, mistimed = self.day.column, self.day.mistimed_spans
        sensors = zip(self.drowned, self.weak, self.day.sensor_of_axis, strict=True)
        excused = [sp.union(*spans, mistimed[sensor]) for *spans, sensor in sensors]
        for row in self.bursts:
            if row.is_mining:
                spans = np.column_stack(
                    [column["time_ns"][row.rows], column["end_ns"][row.rows] + 1]
                )
                spells = sp.union(spans, bridging_ns=_PAUSE_IN_WORK_NS)
                excused[row.axis] = sp.union(excused[row.axis], spells)
        lasting: list[Tone | Rise] = [*self.tones, *self.rises]
        for steady in lasting:
            if steady.is_mining:
                excused[steady.axis] = sp.union(excused[steady.axis], steady.spans)
        return excused

    @cached_property
    def bursts(self) -> list[Bursts]:
        return measure_bursts(self.day, self.odd_records[0])
