"""Each axis's background noise in thirds of an octave, as ground motion where that is known."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.events.activations.records import Records
from seisvitals.inputs.tables._responses import Response, gain_db
from seisvitals.waveforms.spectra.spectrum import Spectra

GROUND_UNIT, ARCHIVE_UNIT = "dB re 1 (m/s^2)^2/Hz", "dB re 1 count^2/Hz"
COLUMNS = ("sensor", "axis", "frequency_hz", "low_db", "median_db", "high_db", "unit")

_CENTRES_HZ = 10 ** (np.arange(-20, 51) / 10)
_HALF_BAND = 10**0.05
_PERCENTILES = (10, 50, 90)
# The taper spreads a line over four bins to either side, so lower bands hold slower motion too.
_LOWEST_BINS = 6
# Above this share of the sample rate lies the anti-alias filter's fall.
_HIGHEST_SHARE = 0.4
_FEWEST_PEERS = 3
_PETERSON_HIGHEST_HZ = 10.0


def noise_table(
    records: Records, kinds: Mapping[str, str], responses: Sequence[Response]
) -> pd.DataFrame:
    """`noise.csv`. The percentiles are over the day's windows."""
    parts = []
    for number, axis in enumerate(records.axes.to_dict("records")):
        if spectra := records.background(number):
            psds, unit = in_best_unit(spectra, axis, responses)
            # Without a response, only sensors of one kind and rate can be compared.
            peers = (
                unit if unit == GROUND_UNIT else f"{kinds[axis['sensor']]} {spectra.rate_hz:.4g}"
            )
            named = {"sensor": axis["sensor"], "axis": axis["axis"], "unit": unit, "peers": peers}
            parts += [named | band for band in _bands(psds, spectra)]
    table = pd.DataFrame(parts, columns=[*COLUMNS, "peers"])
    alike = table.groupby(["peers", "frequency_hz"])["median_db"]
    network_db = alike.transform("median").where(alike.transform("size") >= _FEWEST_PEERS)
    table = table.drop(columns="peers").assign(network_db=network_db)
    is_modelled = (table["unit"] == GROUND_UNIT) & (table["frequency_hz"] <= _PETERSON_HIGHEST_HZ)
    table["peterson_low_db"] = table["peterson_high_db"] = np.nan
    if is_modelled.any():
        low_db, high_db = peterson_db(table["frequency_hz"][is_modelled].to_numpy(float))
        table.loc[is_modelled, ["peterson_low_db", "peterson_high_db"]] = np.c_[low_db, high_db]
    return table.round({name: 1 for name in table if name.endswith("_db")})


def in_best_unit(
    spectra: Spectra, axis: Mapping[str, Any], responses: Sequence[Response]
) -> tuple[Floats, str]:
    """Windows by bins. In ground motion, a window with no response, or with two, is NaN."""
    frequencies_hz = np.arange(spectra.psds.shape[1]) * spectra.step_hz
    gains_db = np.full(spectra.psds.shape, np.nan)
    is_taken, middles_ns = np.zeros(len(gains_db), bool), spectra.spans_ns.mean(axis=1)
    for response in responses:
        if response.get("is_relative"):
            continue
        if response["sensor"] == axis["sensor"] or response["channel"] in axis["channels"]:
            within = (response["start_ns"] <= middles_ns) & (middles_ns < response["end_ns"])
            new_db = gain_db(response, frequencies_hz)
            gains_db[within & ~is_taken] = new_db
            gains_db[within[:, None] & (gains_db != new_db)] = np.nan
            is_taken |= within
    if np.isnan(gains_db).all():
        return spectra.psds, ARCHIVE_UNIT
    return spectra.psds / 10 ** (gains_db / 10), GROUND_UNIT


def peterson_db(frequencies_hz: Floats) -> tuple[Floats, Floats]:
    """The New Low and High Noise Models (Peterson 1993), which end at 10 Hz."""
    from obspy.signal.spectral_estimation import get_nhnm, get_nlnm  # slow to import

    low_db, high_db = (
        np.interp(np.log(frequencies_hz), -np.log(periods_s), levels_db)
        for periods_s, levels_db in (get_nlnm(), get_nhnm())
    )
    return low_db, high_db


def _bands(psds: Floats, spectra: Spectra) -> list[dict[str, float]]:
    bins_hz, bands = np.arange(psds.shape[1]) * spectra.step_hz, []
    lowest_hz, highest_hz = _LOWEST_BINS * spectra.resolution_hz, _HIGHEST_SHARE * spectra.rate_hz
    for centre_hz in _CENTRES_HZ:
        low_hz, high_hz = centre_hz / _HALF_BAND, centre_hz * _HALF_BAND
        if low_hz < lowest_hz or high_hz > highest_hz:
            continue
        # Each bin counts for the part of its width that lies in the band.
        edges_hz = np.clip(
            [bins_hz - spectra.step_hz / 2, bins_hz + spectra.step_hz / 2], low_hz, high_hz
        )
        inside = (widths_hz := edges_hz[1] - edges_hz[0]) > 0
        powers = psds[:, inside] @ widths_hz[inside] / (high_hz - low_hz)
        if len(powers := powers[powers > 0]):
            levels_db = np.percentile(10 * np.log10(powers), _PERCENTILES)
            bands.append(
                dict(zip(COLUMNS[2:6], [float(f"{centre_hz:.3g}"), *levels_db], strict=True))
            )
    return bands
