"""The steady lines in each axis's spectrum: the supply's, and the tones and combs of machines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats
from seisvitals._core.spans import Spans
from seisvitals.events.activations.indicators import IndicatorMethod
from seisvitals.events.activations.records import steady_spectra
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import SHORTEST_S
from seisvitals.waveforms.noise.mains import SUPPLIES_HZ, SortedLines, sort_lines
from seisvitals.waveforms.spectra.lines import Line, find_lines, floor_of
from seisvitals.waveforms.spectra.spectrum import Spectra, Spectrum

_NOTABLE_SHARE, _LARGE_SHARE = 0.1, 0.3
_FEWEST_AVERAGES = 3
_MUCH_HIGHER_DB = 6.0
_OVERWHELMING = 9.0
"""Lines with this many times the power of the rest are plain even in a single spectrum."""
_COARSE_HZ = 3.0
"""In a coarser spectrum, a low line cannot be told from a hump in the ground's noise."""
_REFERENCE_RESOLUTION_HZ = 0.5
"""Heights are stated for this resolution, since the same tone stands lower in a coarser one.
That is done only for lines with a large share of the noise: a faint one may be a mere hump."""
_SLOWEST_DRILL_HZ, _FASTEST_COMMON_SHAFT_HZ = 25.0, 31.0
"""Rock drills strike 25 to 130 times a second. Most pumps and fans turn at 1,800 rpm or less."""
_DRILL_TEETH, _DRILL_MIDDLE_TOOTH = 5, 4
"""A blow is short, so its comb has many teeth and its power lies high. A rotor's lies low."""
_BEYOND_A_ROTOR = 30
"""No shaft or blade gives teeth this far up."""
_STEADY_DB, _OFF_THE_COMB = 30.0, 0.2
"""A line this high, and this share of the spacing from any tooth, has another source."""
_PART_OF_A_SHIFT, _ONE_SHIFT, _ALL_SHIFTS = 0.3, 0.5, 0.8
"""Of the day: work stops between shifts and for blasts. Fans and pumps run for longer."""
_SMEARED_LINES, _SMEARED_DB = 4, 17.0
"""A drill's rate changes from hole to hole, which leaves many low lines. A motor's is steady."""
_NEIGHBOURS = 4
_SUPPLY_TOLERANCE = 0.002
"""A grid holds its frequency this closely. A drill seldom strikes so near it, and motors slip."""


@dataclass(frozen=True, eq=False)
class Tone:
    axis: int
    is_mains: bool
    lines: list[Line]
    comb_hz: float
    ratio: float
    """The lines' power over the rest of the noise, while they are there."""
    height_db: float
    """Of the highest line."""
    spans: Spans
    duty: float
    """Their share of the time."""
    is_proven: bool = True
    """They were seen for long enough to be steady lines rather than one event's ringing."""
    is_shared: bool = False
    """A neighbour had the same lines at the same times."""

    @property
    def share(self) -> float:
        return self.ratio / (1 + self.ratio)

    @property
    def comes_and_goes(self) -> bool:
        return self.duty < _ONE_SHIFT and len(self.spans) > 1

    @property
    def has_pauses(self) -> bool:
        return self.duty < _ALL_SHIFTS and len(self.spans) > 1

    @property
    def is_mining(self) -> bool:
        if self.is_mains:
            # A drill can strike at the supply's rate. A bad shield does not switch on and off
            # together with a neighbour's.
            return self.comes_and_goes and self.is_shared
        is_smeared = len(self.lines) >= _SMEARED_LINES and self.lines[0].height_db < _SMEARED_DB
        is_at_work = self.duty < _ONE_SHIFT and (self.is_shared or is_smeared)
        return is_at_work or is_percussive(self.lines, self.comb_hz, self.duty)

    def has_line_at(self, hz: float) -> bool:
        return any(abs(line.frequency_hz - hz) <= 0.005 * hz + 0.3 for line in self.lines[:3])


def is_percussive(lines: list[Line], comb_hz: float, duty: float) -> bool:
    """Whether a comb comes from blows, as a drill's or a breaker's does."""
    if not np.isfinite(comb_hz):
        return False
    numbers = np.array([line.frequency_hz for line in lines]) / comb_hz
    if lines[0].height_db >= _STEADY_DB and abs(numbers[0] - round(numbers[0])) > _OFF_THE_COMB:
        return False  # a machine's line, above the comb of a drill further off
    if len(lines) < _DRILL_TEETH:  # a low sampling rate leaves room for few
        return comb_hz >= _FASTEST_COMMON_SHAFT_HZ and duty < _PART_OF_A_SHIFT
    middle = np.average(numbers, weights=[line.power for line in lines])
    if middle < _DRILL_MIDDLE_TOOTH:  # rock that absorbs the high teeth leaves only the rate
        return comb_hz >= _FASTEST_COMMON_SHAFT_HZ and duty < _ALL_SHIFTS
    if comb_hz < _SLOWEST_DRILL_HZ:  # a breaker
        return duty < _ONE_SHIFT
    return bool(duty < _ALL_SHIFTS or np.sort(numbers)[-3] > _BEYOND_A_ROTOR)


def sorted_lines(spectrum: Spectrum, method: IndicatorMethod) -> SortedLines:
    lines = find_lines(spectrum, method.lower_edge_hz(spectrum.rate_hz))
    return sort_lines(lines, method.mains_hz, spectrum.resolution_hz, method.drift_hz)


def measure_tones(day: Day, dead: list[Spans]) -> list[Tone]:
    tones = [tone for axis in day.records.axes.index for tone in _tones(day, axis, dead[axis])]
    by_sensor: dict[int, list[Tone]] = {}
    for tone in tones:
        if tone.comes_and_goes or not tone.is_mains:
            by_sensor.setdefault(day.sensor_of_axis[tone.axis], []).append(tone)

    def is_shared(tone: Tone) -> bool:
        neighbours = day.nearest(day.sensor_of_axis[tone.axis], _NEIGHBOURS)
        return any(
            other.is_mains == tone.is_mains and _is_one_source(tone, other)
            for sensor in neighbours
            for other in by_sensor.get(sensor, [])
        )

    return [replace(tone, is_shared=is_shared(tone)) for tone in tones]


def _is_one_source(tone: Tone, other: Tone) -> bool:
    is_alike = other.has_line_at(tone.lines[0].frequency_hz) or (
        abs(tone.comb_hz - other.comb_hz) <= 0.01 * tone.comb_hz
    )
    shorter_s = min(sp.total_s(tone.spans), sp.total_s(other.spans))
    return is_alike and sp.total_s(sp.intersection(tone.spans, other.spans)) >= shorter_s / 2


def _tones(day: Day, axis: int, dead: Spans) -> Iterator[Tone]:
    """Whole records part close lines better, but strong events bury lines that the noise shows."""
    if (spectra := steady_spectra(day.records, axis)) is None:
        return
    tones = list(_tones_in(day, axis, dead, spectra))
    if spectra.noise is not None and spectra.noise.averages >= _FEWEST_AVERAGES:
        background = day.records.background(axis)
        assert background is not None
        # The noise of a triggered record may hold the end of a coda, which leaves low lines.
        coarse = _tones_in(day, axis, dead, background)
        tones += [tone for tone in coarse if tone.lines[0].height_db >= day.criteria.line_db]
    mains, machine = (
        _clearest([tone for tone in tones if tone.is_mains == is_mains])
        for is_mains in (True, False)
    )
    if machine and _is_a_supply(machine.comb_hz):  # the day's choice of 50 or 60 Hz can be wrong
        machine = replace(machine, is_mains=True, comb_hz=np.nan)
    by_power = sorted(filter(None, (mains, machine)), key=lambda tone: -tone.ratio)
    yield from by_power[:1]
    # Under a louder kind of line, the lesser one adds little to the noise.
    yield from (replace(tone, ratio=tone.ratio / (1 + by_power[0].ratio)) for tone in by_power[1:])


def _is_a_supply(comb_hz: float) -> bool:
    spacings_hz = np.outer(SUPPLIES_HZ, [1, 2])
    return bool(np.any(np.abs(comb_hz / spacings_hz - 1) <= _SUPPLY_TOLERANCE))


def _clearest(views: list[Tone]) -> Tone | None:
    """The finer view comes first, and is kept unless the other shows the lines much higher."""
    if len(views) == 2 and views[1].height_db > views[0].height_db + _MUCH_HIGHER_DB:
        return views[1]
    return views[0] if views else None


def _tones_in(day: Day, axis: int, dead: Spans, spectra: Spectra) -> Iterator[Tone]:
    live = ~sp.touches(dead, spectra.spans_ns)
    if not live.any():
        return
    whole = sorted_lines(spectra.mean(live), day.method)
    low_hz = day.method.lower_edge_hz(spectra.rate_hz)
    for is_mains, lines in ((True, whole.mains), (False, whole.others)):
        if not lines:
            continue
        ratios = _line_to_rest(spectra, lines, whole.mains + whole.others, low_hz)
        # A machine that ran for an hour is judged by that hour, not by the day's mean.
        loud = np.sort(ratios[live])[-max(int(live.sum() * day.criteria.lost_share), 1)]
        active = live & (ratios >= min(loud / 10, _NOTABLE_SHARE))
        spectrum = spectra.mean(active)
        then = sorted_lines(spectrum, day.method)
        if not (lines := then.mains if is_mains else then.others):
            continue
        ratio, height_db = float(np.median(ratios[active])), lines[0].height_db
        if ratio / (1 + ratio) >= _LARGE_SHARE and spectrum.averages >= _FEWEST_AVERAGES:
            height_db += 10 * np.log10(max(spectrum.resolution_hz / _REFERENCE_RESOLUTION_HZ, 1))
        spans = day.spans_of(active[live], spectra.spans_ns[live])
        duty = day.share_of_duty(axis, spans)
        if (
            not day.records.continuous
        ):  # a loud line stops the triggers, so its hours leave few records
            duty = max(duty, float(active[live].mean()))
        is_steady = spectrum.averages >= 2 or ratio > _OVERWHELMING
        is_resolved = lines[0].height_db >= day.criteria.line_db
        is_resolved |= spectrum.resolution_hz <= _COARSE_HZ
        yield Tone(
            axis,
            is_mains,
            lines,
            np.nan if is_mains else then.comb_hz,
            ratio,
            height_db,
            spans,
            duty,
            is_steady and is_resolved and sp.total_s(spans) >= SHORTEST_S,
        )


def _line_to_rest(
    spectra: Spectra, lines: list[Line], every_line: list[Line], low_hz: float
) -> Floats:
    """In each row, the power of the lines over the power of the noise without any line."""

    def bins_of(chosen: list[Line]) -> np.ndarray:
        on_lines = np.zeros(spectra.psds.shape[1], bool)
        for line in chosen:
            on_lines[line.first : line.stop] = True
        on_lines[: band.start] = False
        return on_lines

    def power(chosen: list[Line]) -> Floats:
        on_lines = bins_of(chosen)
        excess = spectra.psds[:, on_lines].sum(axis=1) - scales * floor[on_lines].sum()
        return np.asarray(np.maximum(excess, 0) * spectra.step_hz)

    floor = floor_of(spectra.mean())
    band = slice(int(np.ceil(low_hz / spectra.step_hz)), int(0.8 * len(floor)))
    stride = max(len(floor) // 128, 1)
    scales = np.median(spectra.psds[:, ::stride] / floor[::stride], axis=1)
    if spectra.noise is not None:  # these spectra hold the events too
        noise = 10 ** (spectra.noise_db / 10)
        return power(lines) / np.maximum(noise - power(every_line), 0.002 * noise)
    rest = np.where(bins_of(every_line), scales[:, None] * floor, spectra.psds)[:, band]
    return np.asarray(power(lines) / np.maximum(rest.sum(axis=1) * spectra.step_hz, 1e-300))
