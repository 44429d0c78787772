"""One sensor's background spectra over many days, for a notebook."""

import datetime as dt
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from seisvitals._core.errors import InputError
from seisvitals.health.quality._noise import ARCHIVE_UNIT, GROUND_UNIT, in_best_unit
from seisvitals.results.stores.paths import DayPaths, stored_days
from seisvitals.results.stores.provenance import read_provenance
from seisvitals.results.stores.scanned import ScannedDay


def open_spectra(
    out: Path | str,
    sensor: str,
    first_day: dt.date | str | None = None,
    last_day: dt.date | str | None = None,
    *,
    axis: str | None = None,
) -> xr.DataArray:
    """The sensor's background PSD in dB, as axis by time by frequency, from a results folder.

    With `axis` it is time by frequency. A time is the start of a window, in UTC. The attribute
    `units` is ground acceleration if every day has the sensor's response, and else the archive's
    own. Days at another sample rate are interpolated to the frequencies of most days.
    """
    first, last = (pd.Timestamp(day).date() if day else None for day in (first_day, last_day))
    days = [day for day in stored_days(Path(out)) if (first or day) <= day <= (last or day)]
    pieces = [
        piece for day in days for piece in _pieces(DayPaths(Path(out), str(day)), sensor, axis)
    ]
    if not pieces:
        named = f"'{sensor}'" + (f", axis {axis}," if axis else "")
        raise InputError(f"{out}: the sensor {named} has no spectrum on {len(days)} stored days.")
    unit = GROUND_UNIT if all(GROUND_UNIT in piece for piece in pieces) else ARCHIVE_UNIT
    grids = Counter(tuple(piece["frequency"].to_numpy()) for piece in pieces)
    frequencies_hz = np.array(grids.most_common(1)[0][0])
    by_axis: dict[str, list[xr.DataArray]] = {}
    for piece in pieces:
        levels = piece[unit]
        if not np.array_equal(levels["frequency"], frequencies_hz):
            levels = levels.interp(frequency=frequencies_hz)
        by_axis.setdefault(piece.attrs["axis"], []).append(levels)
    joined = [xr.concat(levels, "time").drop_duplicates("time") for levels in by_axis.values()]
    spectra = xr.concat(joined, pd.Index(by_axis, name="axis"), join="outer").rename("psd_db")
    spectra.attrs = {"sensor": sensor, "units": unit, "long_name": "Background noise"}
    spectra["frequency"].attrs["units"] = "Hz"
    return spectra.sel(axis=axis) if axis else spectra


def _pieces(paths: DayPaths, sensor: str, wanted_axis: str | None) -> list[xr.Dataset]:
    """Each of the sensor's axes on a finished day, with a variable for each unit that is known."""
    if not (record := read_provenance(paths)):
        return []
    day, pieces = ScannedDay(paths), []
    for number, axis in enumerate(day.facts["axes"]):
        is_wanted = axis["sensor"] == sensor and wanted_axis in (None, axis["axis"])
        if not (is_wanted and (spectra := day.background(number))):
            continue
        best, unit = in_best_unit(spectra, axis, record.recipes["rank"].get("responses", []))
        variables = {
            name: (
                ("time", "frequency"),
                10 * np.log10(np.where(psds > 0, psds, np.nan), dtype="f4"),
            )
            for name, psds in {ARCHIVE_UNIT: spectra.psds, unit: best}.items()
        }
        places = {
            "time": spectra.spans_ns[:, 0].astype("datetime64[ns]"),
            "frequency": np.arange(best.shape[1]) * spectra.step_hz,
        }
        pieces.append(
            xr.Dataset(variables, places, {"axis": axis["axis"]}).isel(frequency=slice(1, None))
        )
    return pieces
