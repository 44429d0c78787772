"""Each axis's background spectrum against the network's, its bursts', and its spectrogram."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from seisvitals._core.arrays import Floats
from seisvitals.events.activations.records import Records, steady_spectra
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.report import scales
from seisvitals.report._bursts import burst_spectrum
from seisvitals.report.past import past_curve
from seisvitals.report.plot import Plot, axis_style, shared_curve
from seisvitals.report.raster import picture
from seisvitals.report.results import DayResults
from seisvitals.report.wording import Row, number
from seisvitals.results.stores.backgrounds import (
    POINTS,
    BackgroundCurve,
    BackgroundCurves,
    frequencies_hz,
)
from seisvitals.waveforms.spectra.spectrum import Spectra, Spectrum

_POWER = "PSD (dB re 1 unit²/Hz)"
_FEWEST_PEERS = 3
_MOST_SINGLED_OUT = 5
_SPECTRAL_CAUSES = {name for name, cause in CAUSES.items() if cause.shows_in_spectrum}
_SPECTROGRAM_SHAPE = (64, 144)
_DRAWN_POINTS = 700
_PASSBAND = 0.43
"""Of the sample rate. Above it, the anti-alias filter's fall would flatten all the rest."""

Group = tuple[str, float]
"""A kind of sensor and a sample rate: only such axes are compared."""


@dataclass(frozen=True)
class _Line:
    frequencies_hz: Floats
    level_db: Floats


@dataclass(frozen=True)
class _Axis:
    group: Group
    level_db: Floats
    """At the group's frequencies, to compare with other axes and days."""
    background: _Line
    bursts: _Line | None
    spectrogram: Plot


def _background_curves(records: Records, sensors: list[str]) -> BackgroundCurves:
    """What `NetworkSpectra.backgrounds` gives, without drawing anything."""
    curves: BackgroundCurves = {sensor: {} for sensor in sensors}
    for axis, (sensor, name) in enumerate(records.axes[["sensor", "axis"]].to_numpy()):
        spectra = steady_spectra(records, axis)
        if spectra and spectra.psds.any():
            rate_hz = _rounded_rate_hz(spectra)
            level_db = _thinned_db(spectra.mean(), frequencies_hz(rate_hz))
            curves[sensor][name] = BackgroundCurve(rate_hz, level_db)
    return curves


def _rounded_rate_hz(spectra: Spectra) -> float:
    return float(f"{spectra.rate_hz:.4g}")


class NetworkSpectra:
    """Reads one axis at a time, and keeps only what will be drawn."""

    def __init__(self, day: DayResults, harmonics: int) -> None:
        self._mains_hz = day.assessment["choices"]["mains_hz"] * np.arange(1, harmonics + 1)
        self._axes: dict[str, dict[str, _Axis]] = defaultdict(dict)
        levels = defaultdict(list)
        for row in day.ranking:
            for name, axis in day.axes[row["sensor"]].items():
                spectra = steady_spectra(day.records, axis)
                if spectra and spectra.psds.any():
                    group = (row["kind"], _rounded_rate_hz(spectra))
                    background, points_hz = spectra.mean(), frequencies_hz(group[1])
                    level_db = _thinned_db(background, points_hz)
                    bursts = burst_spectrum(day, row["sensor"], name)
                    self._axes[row["sensor"]][name] = _Axis(
                        group,
                        level_db,
                        _detailed(background, points_hz),
                        _detailed(bursts, points_hz) if bursts else None,
                        _spectrogram(spectra, day.clock, name),
                    )
                    levels[group].append(level_db)
        self._counts = {group: len(curves) for group, curves in levels.items()}
        self._usual_db = {group: _quantiles(np.array(curves)) for group, curves in levels.items()}

    @property
    def backgrounds(self) -> BackgroundCurves:
        return {
            sensor: {
                name: BackgroundCurve(axis.group[1], axis.level_db) for name, axis in axes.items()
            }
            for sensor, axes in self._axes.items()
        }

    def shared_curves(self) -> Markup:
        """Each group's band and median, which all of its plots draw."""
        return Markup().join(
            shared_curve(f"band-{k}", low, high) + shared_curve(f"median-{k}", median)
            for k, (low, median, high) in enumerate(self._usual_db.values())
        )

    def network_plots(self, worst_first: list[Row]) -> list[Plot]:
        """For each group, its usual spectrum and the troubled axis of its worst sensors."""
        plots = []
        for group, count in sorted(self._counts.items(), key=lambda pair: (-pair[1], pair[0])):
            curves: list[tuple[str, str, _Line]] = []
            for row in worst_first:
                axes = {n: a for n, a in self._axes[row["sensor"]].items() if a.group == group}
                is_shown = count < _FEWEST_PEERS or _SPECTRAL_CAUSES & set(row["causes"].split())
                if axes and is_shown and len(curves) < _MOST_SINGLED_OUT:
                    names = troubled_axes(row["findings"], axes) or axes
                    name = max(names, key=lambda name: self._strangeness(axes[name]))
                    axis = axes[name]
                    label = f"{row['sensor']} {name}" + ", in bursts" * bool(axis.bursts)
                    curves.append((label, f"series-{len(curves)}", axis.bursts or axis.background))
            title = f"Sampled at {group[1]:g} Hz" + f": {group[0]}" * bool(group[0])
            plots.append(self._plot(group, title, curves, 240))
        return plots

    def sensor_plots(self, sensor: str) -> list[Plot]:
        plots = []
        for k, (name, axis) in enumerate(self._axes[sensor].items()):
            curves = [("today", axis_style(k), axis.background)]
            if axis.bursts:
                curves = [
                    ("bursts", "bursts", axis.bursts),
                    ("background", "series-0", axis.background),
                ]
            title, past = f"Spectrum, axis {name}", past_curve(sensor, k)
            facts = {"axis": name, "kind": axis.group[0]}
            plots.append(self._plot(axis.group, title, curves, 160, past, facts))
        return plots

    def spectrograms(self, sensor: str) -> list[Plot]:
        return [axis.spectrogram for axis in self._axes[sensor].values()]

    def _strangeness(self, axis: _Axis) -> float:
        return float(np.nansum((axis.level_db - self._usual_db[axis.group][1]) ** 2))

    def _plot(
        self,
        group: Group,
        title: str,
        curves: list[tuple[str, str, _Line]],
        height_px: int,
        past: str = "",
        facts: dict[str, str] | None = None,
    ) -> Plot:
        points_hz, usual_db = frequencies_hz(group[1]), self._usual_db[group]
        has_peers = self._counts[group] >= _FEWEST_PEERS
        key = [(style, name) for name, style, _ in curves]
        key += [("past", "own past")] * bool(past)
        key += [("usual", f"{self._counts[group]} like axes")] * has_peers
        key += [("harmonic", "mains")] * bool(self._mains_hz[0] < points_hz[-1])
        lines = [*(_Line(points_hz, edge) for edge in usual_db), *(line for *_, line in curves)]
        passed_db = [line.level_db[line.frequencies_hz < _PASSBAND * group[1]] for line in lines]
        power = scales.linear(np.concatenate(passed_db), _POWER, 0.08)
        frequency = scales.logarithmic(points_hz[0], points_hz[-1], "Frequency (Hz)")
        plot = Plot(frequency, power, title, height_px=height_px, key=key, zooms=True, facts=facts)
        if has_peers:
            place = list(self._usual_db).index(group)
            plot.curve(f"band-{place}", POINTS, "area usual")
            plot.curve(f"median-{place}", POINTS, "line median")
        plot.rules(self._mains_hz, "harmonic")
        for _, style, line in curves:
            plot.line(line.frequencies_hz, line.level_db, style)
        if past:
            plot.curve(past, POINTS, "line past")
        return plot


def troubled_axes(findings: list[Row], axes: Collection[str]) -> list[str]:
    """Those with the first, and so the gravest, of the findings that a spectrum can show."""
    shown = [
        finding
        for finding in findings
        if finding["cause"] in _SPECTRAL_CAUSES and finding["axis"] in axes
    ]
    kinds = [(finding["cause"], finding["severity"]) for finding in shown]
    return [finding["axis"] for finding, kind in zip(shown, kinds, strict=True) if kind == kinds[0]]


def _decibels(psd: Floats) -> Floats:
    return 10 * np.log10(np.where(psd > 0, psd, np.nan))


def _thinned_db(spectrum: Spectrum, frequencies_hz: Floats) -> Floats:
    """The highest bin near each frequency, so that a narrow line keeps its height."""
    level_db, bins_hz = _decibels(spectrum.psd)[1:], spectrum.frequencies_hz[1:]
    thinned = np.interp(frequencies_hz, bins_hz, level_db, left=np.nan)
    places = np.log(bins_hz / frequencies_hz[0]) / np.log(frequencies_hz[1] / frequencies_hz[0])
    places = np.rint(places).astype(int)
    inside = (places >= 0) & (places < len(thinned))
    np.fmax.at(thinned, places[inside], level_db[inside])
    return thinned


def _detailed(spectrum: Spectrum, points_hz: Floats) -> _Line:
    """Enough to zoom into: the highest bin of each narrow band, at its true frequency."""
    first = max(int(points_hz[0] / spectrum.step_hz), 1)
    psd, bins_hz = spectrum.psd[first:], spectrum.frequencies_hz[first:]
    shares = np.log(bins_hz / points_hz[0]) / np.log(points_hz[-1] / points_hz[0])
    bands = np.rint(shares * _DRAWN_POINTS)
    highest = np.lexsort((-psd, bands))[np.unique(bands, return_index=True)[1]]
    return _Line(bins_hz[highest], _decibels(psd[highest]))


def _quantiles(levels_db: Floats) -> Floats:
    """10, 50 and 90% over the axes, where any has a value."""
    ordered, known = np.sort(levels_db, axis=0), np.isfinite(levels_db).sum(axis=0)
    places = np.rint(np.outer([0.1, 0.5, 0.9], np.maximum(known - 1, 0))).astype(int)
    return np.take_along_axis(ordered, places, axis=0)


def _spectrogram(spectra: Spectra, clock: scales.Scale, name: str) -> Plot:
    bins, (height, width) = spectra.psds.shape[1], _SPECTROGRAM_SHAPE
    firsts = np.unique(np.linspace(0, bins, height, endpoint=False).astype(int))
    levels_db = _decibels(np.maximum.reduceat(spectra.psds, firsts, axis=1))
    cells = np.full((len(firsts), width), np.nan)
    columns = np.rint(clock.share(spectra.spans_ns).clip(0, 1) * width).astype(int)
    for level_db, (first, stop) in zip(levels_db, columns.tolist(), strict=True):
        covered = cells[:, min(first, width - 1) : max(stop, first + 1)]
        np.fmax(covered, level_db[::-1, None], out=covered)
    passed = levels_db[:, : max(int(0.85 * len(firsts)), 1)]
    known = passed[np.isfinite(passed)]
    low, high = np.quantile(known, [0.02, 0.995]) if known.size else (0.0, 0.0)
    high = max(high, low + 30)
    plot = Plot(
        clock,
        scales.linear([0, spectra.rate_hz / 2], "Frequency (Hz)"),
        f"Spectrogram, axis {name}",
        height_px=130,
        key=[("ramp", f"{number(low, '.0f')} to {number(high, '.0f')} dB")],
    )
    power = scales.Scale(low, high, _POWER, ())
    plot.image(picture(power.share(cells)), power)
    return plot
