"""From the scan to `activations.zarr`: events, indicators, thresholds and noisy flags."""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals.events.activations import choices
from seisvitals.events.activations.indicators import IndicatorMethod, measure
from seisvitals.events.activations.records import sensor_numbers
from seisvitals.events.grouping import group_activations
from seisvitals.inputs.settings.schema import Noise
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.pipeline.stages.tuning import tune_triggers
from seisvitals.results.stores._lean_scan import LeanScannedDay
from seisvitals.results.stores.activations import write_activations
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay

ASSUMED_MAINS_HZ = 50.0


def flag_activations(paths: DayPaths) -> None:
    recipes, records = DayRecipes(paths, "activations"), LeanScannedDay(paths)
    noise, sensors = recipes.settings.noise, recipes.sensors
    table = with_sensor_numbers(records, sensors)
    selection, tuned = tune_triggers(paths, records, table, sensors, recipes.settings)
    psd_rows = np.flatnonzero(selection.pop("kept"))
    records.keep(psd_rows)
    table = with_sensor_numbers(records, sensors).assign(
        psd_row=psd_rows,
        **{name: values.to_numpy()[psd_rows] for name, values in selection.items()},
    )
    left_out = len(selection) - len(table)
    del selection
    table = table.join(
        group_activations(
            # A record under its sensor's level may join an event, but can vouch for none.
            table.assign(onset=table["onset"].where(table["triggered"], -1)),
            sensors,
            records.facts["interval_ns"][0],
            continuous=records.continuous,
            min_sensors=recipes.settings.events.min_sensors,
            slowest_m_s=recipes.settings.events.slowest_m_s,
            sta_s=fixed(recipes.settings.trigger.sta_s),
        )
    )
    # Indicators depend on the instrument and the band, so each group has its own thresholds.
    table["group"], groups = _like_groups(table, sensors)

    found_hz = fixed(noise.mains_hz) or choices.find_mains_hz(records, table)
    method = method_of(noise, found_hz or ASSUMED_MAINS_HZ)
    if noise.hfnr_cutoff_hz == "auto":
        table["cutoff_hz"] = table["group"].map(
            choices.reference_cutoffs_hz(records, table, method)
        )
    else:
        table["cutoff_hz"] = (
            np.nan if noise.hfnr_cutoff_hz == "per_record" else noise.hfnr_cutoff_hz
        )
    table["cutoff_hz"] = table["cutoff_hz"].astype(float)
    table = table.join(measure(records, table, method).astype(np.float32))
    records.release_arrays()
    table = table.drop(columns=records.seismograms.columns.difference(["axis", "time_ns"]))
    del records.seismograms  # neither is needed again, and writing takes room too

    kept = table[["axis", "sensor", "activation", "event", "cutoff_hz", "enm", "hfnr", "snr"]]
    chosen = [
        group | _thresholds(records, kept[table["group"] == number], noise, method)
        for number, group in enumerate(groups)
    ]

    def threshold(name: str) -> np.ndarray:
        return np.array([group[f"{name}_threshold"] for group in chosen])[table["group"]]

    table["noisy_enm"] = table["enm"] > threshold("enm")
    table["noisy_hfnr"] = table["hfnr"] < threshold("hfnr")
    table["noisy_snr"] = table["snr"] < threshold("snr")
    source = "setting" if fixed(noise.mains_hz) else "spectra" if found_hz else "assumed"
    attributes = {"mains_hz": method.mains_hz, "mains_from": source, "groups": chosen}
    write_activations(paths, table, records.axes, attributes | tuned, left_out)


def with_sensor_numbers(records: ScannedDay, sensors: pd.DataFrame) -> pd.DataFrame:
    sensor_of_axis = sensor_numbers(records, sensors)
    return records.seismograms.assign(sensor=sensor_of_axis[records.seismograms["axis"]])


def _like_groups(
    table: pd.DataFrame, sensors: pd.DataFrame
) -> tuple[Integers, list[dict[str, Any]]]:
    """Each seismogram's group, and each group's kind and rate. A text for each row costs memory."""
    kind_of_sensor, kinds = pd.factorize(sensors["kind"], sort=True)
    rate_of_row, rates_hz = pd.factorize(table["rate_hz"], sort=True)
    numbers, pairs = pd.factorize(
        kind_of_sensor[table["sensor"]] * len(rates_hz) + rate_of_row, sort=True
    )
    places = (divmod(pair, len(rates_hz)) for pair in pairs.tolist())
    return numbers, [{"kind": kinds[k], "rate_hz": float(rates_hz[r])} for k, r in places]


def method_of(noise: Noise, mains_hz: float) -> IndicatorMethod:
    return IndicatorMethod(
        mains_hz=mains_hz,
        harmonics=noise.harmonics,
        drift_hz=noise.drift_hz,
        lobe_bins=noise.lobe_bins,
        low_hz=fixed(noise.low_hz),
        limit_hz=fixed(noise.limit_hz),
        hfnr_share=noise.hfnr_share,
        own_cutoff=noise.hfnr_cutoff_hz == "per_record",
        sampled_sigma=noise.noise_sigma == "sampled",
    )


def _thresholds(
    records: ScannedDay, group: pd.DataFrame, noise: Noise, method: IndicatorMethod
) -> dict[str, Any]:
    cutoff_hz = float(group["cutoff_hz"].iloc[0])
    chosen: dict[str, Any] = {"hfnr_cutoff_hz": None if np.isnan(cutoff_hz) else cutoff_hz}
    for name, automatic in choices.automatic_thresholds(records, group, method).items():
        given = fixed(getattr(noise, name))
        chosen[name] = automatic if given is None else given
    return chosen
