"""Activations that no neighbour shared and that do not look like small events."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.spans import Spans
from seisvitals.events.activations.records import record_spectra
from seisvitals.health.diagnosis._measure.lines import is_percussive, sorted_lines
from seisvitals.health.diagnosis.day import Day
from seisvitals.waveforms.noise.mains import SortedLines
from seisvitals.waveforms.noise.thresholds import SNR_BOUNDS_DB

FEWEST = 8
_OVER_TYPICAL = 5
"""Every sensor has a few odd records. An axis needs this many times the median axis's number."""
LINE_SHARE = 0.3
"""Lines with this share of the bursts' power are what the bursts consist of."""
_BACKGROUND_SHARE = 0.03
"""Lines with less than this share belong to the noise behind the bursts."""
_ALL_HIGH_DB, _ALL_HUM_PCT = -10.0, 70.0
"""From this HFNR or this ENM, a record holds nothing but high frequencies, or hum."""
_BEHIND_DB, _CLEAR_DB = 6.0, 9.0
"""An axis carries a burst if it is within the first of the loudest, and the second over noise."""
_ONE_AXIS_DB = 18.0
"""Ground motion this far above the noise of one axis shows on another too."""
_BROAD = 2.0
"""Falling or struck rock spans at least this ratio of frequencies. A machine's whine spans less."""
_IMPACTS_KURTOSIS = 6.0
"""A machine that starts and stops within a record stays below this."""
_SUPPLY_TOLERANCE = 0.012
"""A drill can strike near the supply's frequency, but seldom this near."""
_HUM_LINE_DB = 10.0
"""A lower line may be any bump in a broad spectrum."""
_SPIKE_WIDTH, _SPIKE_WINDOWS = 0.2, 1.5
"""A spike rings over this share of the sample rate, for fewer than this many short windows."""
_RINGING_SAMPLES, _CODA_SAMPLES, _SPIKE_SHARE = 8, 100, 0.75
"""An anti-alias filter rings for a few samples. A crack in the wall nearby has a longer coda."""
_MEDIAN_OF_A_SQUARE = 0.455  # of a unit normal value
_MOST_RECORDS = 40
_SMEARED_LINES, _SMEARED_DB = 3, 21.0
_SHARED_BY, _PAUSE_NS = 3, 600 * sp.NS


@dataclass(frozen=True)
class Bursts:
    axis: int
    rows: Integers
    lines: SortedLines
    mains_share: float
    machine_share: float
    """The lines' shares of the power."""
    band_hz: tuple[float, float]
    """Between these lie 80% of the power."""
    is_hum: bool = False
    is_ringing_spike: bool = False
    is_on_every_axis: bool = True
    is_above_the_events: bool = False
    """Their power lies at frequencies that the rock does not carry from the events."""
    kurtosis: float = 3.0
    """Of the samples in a burst: 1.5 for a tone, 3 for steady noise, and more for blows."""
    is_drill: bool = False
    """They come in spells, and their lines are smeared, or are hum on several sensors."""

    @property
    def is_mining(self) -> bool:
        """Rock that falls or is struck shakes every axis, in blows or over a broad band."""
        if self.is_drill:
            return True
        if self.is_hum or self.is_ringing_spike or not self.is_on_every_axis:
            return False
        has_comb = self.machine_share >= _BACKGROUND_SHARE
        if has_comb and is_percussive(self.lines.others, self.lines.comb_hz, duty=0.0):
            return True
        is_broad = self.band_hz[1] >= _BROAD * self.band_hz[0] and not self.is_above_the_events
        return self.kurtosis >= _IMPACTS_KURTOSIS or (is_broad and self.machine_share <= LINE_SHARE)


def odd_records(day: Day, left_out: list[Spans]) -> tuple[Flags, Flags]:
    """The seismograms that hold a burst, and those that hold only noise."""
    column = day.column
    is_odd = _unlike_events(day)
    for axis, spans in enumerate(left_out):
        rows = day.rows(axis)
        is_odd[rows] &= ~sp.contains(spans, column["time_ns"][rows])
    has_burst = column["noisy_enm"] | column["noisy_hfnr"] | column["shows"]
    # An axis that only came along with a sibling's burst shows nothing, and is not to blame.
    has_cause = np.bincount(column["activation"], has_burst | (column["spikes"] > 0))
    return is_odd & has_burst, is_odd & (has_cause[column["activation"]] == 0)


def frequent(day: Day, flags: Flags) -> Iterator[tuple[int, Integers]]:
    """The axes that have far more of these seismograms than is usual, with their rows."""
    counts = np.bincount(day.column["axis"][flags], minlength=len(day.sensor_of_axis))
    for axis in np.flatnonzero(counts >= max(FEWEST, _OVER_TYPICAL * np.median(counts))).tolist():
        rows = day.rows(axis)
        yield axis, rows[flags[rows]]


def measure_bursts(day: Day, is_burst: Flags) -> list[Bursts]:
    rows = list(_each_axis(day, is_burst))
    in_spells = [row for row in rows if _comes_in_spells(day, row)]
    drills = {row.axis for row in in_spells if _is_smeared(row)}
    humming = {row.axis for row in in_spells if row.is_hum}
    if len({day.sensor_of_axis[axis] for axis in humming}) >= _SHARED_BY:
        drills |= humming
    return [replace(row, is_drill=row.axis in drills) for row in rows]


def _is_smeared(bursts: Bursts) -> bool:
    """A drill's rate changes from hole to hole, which leaves several low lines."""
    lines = bursts.lines.mains + bursts.lines.others
    is_lines = (
        bursts.mains_share + bursts.machine_share > LINE_SHARE and len(lines) >= _SMEARED_LINES
    )
    return (
        is_lines and bursts.is_on_every_axis and max(line.height_db for line in lines) < _SMEARED_DB
    )


def _comes_in_spells(day: Day, bursts: Bursts) -> bool:
    spells = sp.union(day.record_spans_ns(bursts.rows), bridging_ns=_PAUSE_NS)
    return day.share_of_duty(bursts.axis, spells) < 0.5


def _each_axis(day: Day, is_burst: Flags) -> Iterator[Bursts]:
    column = day.column
    is_one_sided = _on_one_axis(day)
    for axis, rows in frequent(day, is_burst):
        if (spectra := record_spectra(day.records, rows)) is None:
            continue
        sustain_s = float(np.median(column["sustain_s"][rows]))
        # A short burst has wide lines, however long the record around it.
        blur_hz = min(0.5 / sustain_s, day.method.mains_hz / 12) if sustain_s else 0.0
        spectrum = replace(spectra, resolution_hz=max(spectra.resolution_hz, blur_hz)).mean()
        first = int(day.method.lower_edge_hz(spectrum.rate_hz) / spectrum.step_hz) + 1
        sums = np.cumsum(spectrum.psd[first:]) * spectrum.step_hz
        lines = sorted_lines(spectrum, day.method)
        mains, others = (
            sum(line.power for line in chosen) / sums[-1] for chosen in (lines.mains, lines.others)
        )
        edges = np.searchsorted(sums, [0.1 * sums[-1], 0.9 * sums[-1]])
        low_hz, high_hz = (first + edges) * spectrum.step_hz
        is_brief = 0 < sustain_s < _SPIKE_WINDOWS * day.trigger(spectrum.rate_hz).sta_s
        is_wide = high_hz - low_hz > _SPIKE_WIDTH * spectrum.rate_hz and others <= LINE_SHARE
        is_on_every_axis = is_one_sided[rows].mean() < 0.5
        is_hum = mains > others and (column["noisy_enm"][rows].mean() > 0.5 or mains > LINE_SHARE)
        if is_hum:
            number = lines.mains[0].frequency_hz / day.method.mains_hz
            is_hum = abs(number / max(round(number), 1) - 1) <= _SUPPLY_TOLERANCE
            is_hum &= max(line.height_db for line in lines.mains) >= _HUM_LINE_DB
        is_spike = (is_brief and is_wide) or not is_on_every_axis
        is_spike = is_spike and _concentration(day, rows) >= _SPIKE_SHARE
        yield Bursts(
            axis,
            rows,
            lines,
            mains,
            others,
            (low_hz, high_hz),
            bool(is_hum),
            bool(is_spike),
            bool(is_on_every_axis),
            bool(np.mean(column["hfnr"][rows] <= _ALL_HIGH_DB) > 0.5 and not is_brief),
            _kurtosis(day, rows),
        )


def _on_one_axis(day: Day) -> Flags:
    """The seismograms with a strong signal that two live siblings do not show."""
    column = day.column
    showing = np.bincount(column["activation"], column["shows"])
    moving = np.bincount(column["activation"], column["high"] > column["low"])
    is_strong = column["peak_db"] - column["noise_db"] >= _ONE_AXIS_DB
    return np.asarray(is_strong & ((showing == 1) & (moving == 3))[column["activation"]])


def _leads_its_siblings(day: Day) -> Flags:
    """The seismograms with a clear signal that is not far behind their activation's loudest."""
    activations = day.column["activation"]
    over_noise_db = day.column["peak_db"] - day.column["noise_db"]
    loudest_db = np.zeros(activations.max(initial=-1) + 1)
    np.maximum.at(loudest_db, activations, over_noise_db)
    return np.asarray(over_noise_db >= np.maximum(loudest_db - _BEHIND_DB, _CLEAR_DB)[activations])


def _kurtosis(day: Day, rows: Integers) -> float:
    """Of a typical burst, over the time that holds the middle 90% of its energy."""
    values = []
    for samples in day.records.samples(rows[:: -(-len(rows) // _MOST_RECORDS)]):
        energies = np.diff(samples.astype(float)) ** 2
        quiet = min(part.mean() for part in np.array_split(energies, 8))
        sums = np.maximum.accumulate(np.cumsum(energies - quiet))
        first, stop = np.searchsorted(sums, [0.05 * sums[-1], 0.95 * sums[-1]])
        if (burst := energies[first : stop + 1]).any():
            values.append(np.mean(burst**2) / burst.mean() ** 2)
    return float(np.median(values)) if values else 3.0


def _concentration(day: Day, rows: Integers) -> float:
    """The share of a typical burst's energy that lies within a few samples of its peak."""
    shares = []
    for samples in day.records.samples(rows[:: -(-len(rows) // _MOST_RECORDS)]):
        energies = np.diff(samples.astype(float)) ** 2
        distances = np.abs(np.arange(len(energies)) - np.argmax(energies))
        excess = energies - np.median(energies) / _MEDIAN_OF_A_SQUARE
        whole = excess[distances <= _CODA_SAMPLES].sum()
        shares.append(excess[distances <= _RINGING_SAMPLES].sum() / whole if whole > 0 else 0.0)
    return float(np.median(shares))


def _unlike_events(day: Day) -> Flags:
    column = day.column
    in_events = (column["event"] >= 0) & column["shows"]
    sustains_s = [
        np.nanquantile(column["sustain_s"][of_sensor], 0.9)
        for sensor in np.unique(day.sensor_of_axis)
        if (of_sensor := in_events & (column["sensor"] == sensor)).any()
    ]
    longest_s = 1.5 * np.nanmedian(sustains_s) if sustains_s else np.inf
    noisy = column["noisy_enm"] | column["noisy_hfnr"] | (column["noisy_snr"] & ~column["shows"])
    # Where a burst is on one axis, the others' noise is measured over its length too.
    leads = _leads_its_siblings(day)
    is_long = leads & (column["sustain_s"] > longest_s)
    # On a busy day most bursts meet an event by chance. They outlast it, which a soft site's
    # ringing can too, so that alone is not enough.
    outlasts = (
        column["sustain_s"] / np.fmax(np.append(day.sustains_s, 0), longest_s / 2)[column["event"]]
    )
    is_flagged = column["noisy_enm"] | column["noisy_hfnr"]
    meets_event = is_long & (outlasts >= np.where(is_flagged, 3, 8))
    # Or they are strong, and yet nothing is left once hum and high frequencies are taken out.
    is_all_noise = is_flagged & ((column["hfnr"] <= _ALL_HIGH_DB) | (column["enm"] >= _ALL_HUM_PCT))
    meets_event |= leads & is_all_noise & (column["snr"] < SNR_BOUNDS_DB[1])
    meets_event &= column["counted"]
    return np.asarray(
        ((noisy | is_long | _on_one_axis(day)) & column["lone"] | meets_event)
        & ~column["peak_is_spike"]
    )
