"""What is chosen from the whole network's day: the supply, the cut-offs and the thresholds."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import nan_median
from seisvitals.events.activations.indicators import IndicatorMethod
from seisvitals.events.activations.records import (
    Records,
    record_spectra,
    rows_of_axis,
    steady_spectra,
)
from seisvitals.events.grouping import shows_signal
from seisvitals.waveforms.noise import thresholds
from seisvitals.waveforms.noise.hfnr import HIGHEST_CUTOFF, hfnr, reference_cutoff_hz
from seisvitals.waveforms.noise.mains import choose_mains_hz
from seisvitals.waveforms.spectra.lines import find_lines
from seisvitals.waveforms.trigger.design import lower_band_edge_hz

_REFERENCES_PER_SENSOR = 24
_BACKGROUND_AXES = 15


def find_mains_hz(records: Records, seismograms: pd.DataFrame) -> float | None:
    """From the steady lines, and from lone activations, since hum may come only in bursts."""
    is_lone = ~seismograms["corroborated"].to_numpy()
    seen = []
    for axis in records.axes.index:
        rows = rows_of_axis(seismograms, axis)
        lone = rows[is_lone[rows]]
        bursts = record_spectra(records, lone) if len(lone) >= 5 else None
        for spectra in filter(None, (steady_spectra(records, axis), bursts)):
            lines = find_lines(spectra.mean(), lower_band_edge_hz(spectra.rate_hz))
            seen.append((lines, spectra.resolution_hz))
    return choose_mains_hz(seen)


def reference_cutoffs_hz(
    records: Records, seismograms: pd.DataFrame, method: IndicatorMethod
) -> pd.Series:
    """HFNR's cut-off for each `group` of like sensors, from their clearest records of events.

    It is the median over the sensors, so that a noisy one cannot move it. A group that saw no event
    takes the network's, and with no event at all there is none.
    """
    usable = (seismograms["event"] >= 0) & shows_signal(seismograms) & (seismograms["clipped"] == 0)
    candidates = seismograms[["peak_db", "noise_db", "group", "sensor"]][usable]
    clarity = candidates["peak_db"] - candidates["noise_db"]
    found = []
    for (group, _), its in clarity.groupby([candidates["group"], candidates["sensor"]]):
        count = min(_REFERENCES_PER_SENSOR, max(len(its) // 4, 3))
        rows = np.sort(its.nlargest(count).index.to_numpy())
        rates_hz = seismograms["rate_hz"].to_numpy()[rows]
        steps_hz = rates_hz / seismograms["psd_length"].to_numpy()[rows]
        spectra = zip(records.psds(rows), steps_hz, strict=True)
        low_hz = method.lower_edge_hz(rates_hz[0])
        found.append((group, reference_cutoff_hz(spectra, method.hfnr_share, low_hz=low_hz)))
    each = pd.Series([hz for _, hz in found], [group for group, _ in found], dtype=float)
    nyquist_hz = seismograms.groupby("group")["rate_hz"].first() / 2
    cutoffs = each.groupby(level=0).median().reindex(nyquist_hz.index)
    cutoffs = cutoffs.fillna(each.median()) if len(each) else cutoffs
    return np.minimum(cutoffs, HIGHEST_CUTOFF * nyquist_hz).round(1)


def automatic_thresholds(
    records: Records, seismograms: pd.DataFrame, method: IndicatorMethod
) -> dict[str, float]:
    """For one group's seismograms, with their indicators."""
    real = seismograms[["activation", "sensor", "enm", "hfnr", "snr"]][seismograms["event"] >= 0]
    best = real.groupby("activation").agg(snr=("snr", "max"), sensor=("sensor", "first"))
    return {
        "enm_threshold": thresholds.enm_threshold(real["enm"], real["sensor"]),
        "hfnr_threshold": thresholds.hfnr_threshold(
            real["hfnr"], real["sensor"], _background_hfnr_db(records, seismograms, method)
        ),
        "snr_threshold": thresholds.snr_threshold(best["snr"], best["sensor"]),
    }


def _background_hfnr_db(
    records: Records, seismograms: pd.DataFrame, method: IndicatorMethod
) -> float:
    axes, cutoff_hz = seismograms["axis"].unique(), seismograms["cutoff_hz"].iloc[0]
    found = []
    for spectra in filter(
        None, map(records.background, axes[:: -(-len(axes) // _BACKGROUND_AXES)])
    ):
        low_hz = method.lower_edge_hz(spectra.rate_hz)
        found.append(hfnr(spectra.mean().psd, spectra.step_hz, cutoff_hz, low_hz=low_hz))
    return float(nan_median(np.array(found, float), 0))
