"""`activations.zarr`: a row for each axis of each activation, in the order of `psd.zarr`."""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals.results.stores.arrays import TIME_UNITS, StoreReader, writing_store
from seisvitals.results.stores.paths import DayPaths

_COLUMNS = {
    "activation": ("1", "the activation's number, shared by its axes"),
    "event": ("1", "the event's number in events.csv, or -1"),
    "corroborated": ("", "it is in an event, or a neighbour saw a signal then too"),
    "counted": ("", "it belongs to this day, not to the seconds before"),
    "enm": ("percent", "the share of the power on the supply's harmonics"),
    "hfnr": ("dB", "the power below the cut-off over the power above it"),
    "snr": ("dB", "the filtered record's deviation over its noise's"),
    "amplitude": ("archive units", "the peak of the reduced seismogram, in an event"),
    "noisy_enm": ("", "mains noise: ENM is above its threshold"),
    "noisy_hfnr": ("", "machine noise: HFNR is below its threshold"),
    "noisy_snr": ("", "measurement noise: SNR is below its threshold"),
}
_TRIGGER_COLUMNS = {
    "psd_row": ("1", "its row in psd.zarr, which also holds the records under the trigger level"),
    "trigger_level": ("1", "the sensor's level at that time; NaN if the mine's system triggered"),
    "triggered": (
        "",
        "it reached that level or its neighbours shared it; else it is only evidence",
    ),
}


def write_activations(
    paths: DayPaths, table: pd.DataFrame, axes: pd.DataFrame, choices: dict[str, Any], left_out: int
) -> None:
    """`left_out` counts the scan's seismograms that did not reach the trigger level."""
    attributes = {"day": paths.day, "choices": choices, "records_left_out": left_out}
    identity = {
        "sensor": (axes["sensor"].to_numpy(object)[table["axis"]], "", "the sensor"),
        "axis": (axes["axis"].to_numpy(object)[table["axis"]], "", "the axis"),
        "time": (table["time_ns"], TIME_UNITS, "the activation's onset, UTC"),
    }
    with writing_store(paths / "activations.zarr", attributes) as store:
        measured = {
            name: (table[name], *about) for name, about in (_COLUMNS | _TRIGGER_COLUMNS).items()
        }
        store.columns("seismogram", identity | measured)


def read_psd_rows(paths: DayPaths) -> Integers | None:
    """The scan's seismograms that are activations. None before that stage, or if all must be."""
    if not (paths / "activations.zarr").exists():
        return None
    store = StoreReader(paths / "activations.zarr")
    if not store.attributes.get("records_left_out"):
        return None
    return np.asarray(store.columns(["psd_row"])["psd_row"])


def read_activations(paths: DayPaths) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The columns that the scan does not have, and the day's automatic choices."""
    store = StoreReader(paths / "activations.zarr")
    return store.columns(list(_COLUMNS)), store.attributes["choices"]
