"""Badly installed sensors for the accuracy benchmark: in two simulators, and in real recordings."""

import runpy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_cases import Case
from accuracy_mines import badly_installed_mine, second_cases

from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.simulation._working.installation import KINDS
from seisvitals.simulation.faults import CLEAR_STRENGTH, Fault
from seisvitals.simulation.planting import plant
from seisvitals.simulation.writing import simulate

# The sensor table, the catalogue, the stations with E, N and Z that may get a fault, and how many
# at once. Those of dfdp are the ones in most of its cuts.
RECORDINGS = {
    "rutford": ("rutford_stations.txt", None, [f"ST{k:02}" for k in range(1, 11) if k != 5], 3),
    "dfdp": ("sensors.csv", "picks", ["WHYM", "EORO", "WZ11", "WZ04", "WZ02", "WZ08"], 4),
}
_STEP_S = {"rutford": 900.0, "dfdp": 15.4 * 86_400}  # about the middle of each
_SURVEY_SHARE = 0.2  # of the array's width, by which a station is listed in the wrong place


def installed_cases(seeds: Iterable[int]) -> Iterator[Case]:
    for seed in seeds:
        write = partial(simulate, badly_installed_mine(seed))
        yield Case(f"installed/seed{seed}", write, true_axes=_written_axes)


def _written_axes(folder: Path) -> dict[str, np.ndarray]:
    if not (folder / "installation.csv").exists():
        return {}
    rows = pd.read_csv(folder / "installation.csv").sort_values("axis").groupby("sensor")
    return {sensor: unit_vectors(axes[["azimuth", "dip"]].to_numpy()) for sensor, axes in rows}


def unit_vectors(angles_deg: np.ndarray) -> np.ndarray:
    azimuth, dip = np.radians(angles_deg).T
    east, north = np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip)
    return np.column_stack([east, north, -np.sin(dip)])


def second_installed_cases(simulator: Path, seeds: Iterable[int]) -> Iterator[Case]:
    module = runpy.run_path(str(simulator))

    def true_axes(seed: int, _: Path) -> dict[str, np.ndarray]:
        if not {"build_mine", "plant"} <= module.keys():
            return {}
        module["plant"](mine := module["build_mine"](seed), module["NOVEL"], seed)
        return {sensor.name: sensor.axes for sensor in mine.sensors}

    for seed in seeds:
        (case,) = second_cases(simulator, [seed], all_novel=True)
        yield replace(case, true_axes=partial(true_axes, seed))


def real_installed_cases(field_data: Path, name: str, seeds: Iterable[int]) -> Iterator[Case]:
    """The unaltered recording first. Each seed plants every kind once, over several copies."""
    _, catalogue, stations, at_once = RECORDINGS[name]
    tables = {"catalogue": field_data / name / catalogue} if catalogue else {}

    def case(label: str, faults: list[Fault], seed: int) -> Case:
        write = partial(_write_copy, field_data / name, faults, seed)
        return Case(f"{name}-installed/{label}", write, tables=tables)

    yield case("unaltered", [], 0)
    for seed in seeds:
        rng = np.random.default_rng([seed, 7])
        kinds = rng.permutation(KINDS).tolist()
        for first in range(0, len(kinds), at_once):
            free = iter(rng.permutation(stations).tolist())
            chosen = kinds[first : first + at_once]
            faults = [fault for kind in chosen for fault in _real_faults(name, kind, free, rng)]
            yield case(f"seed{seed}-{first}", faults, seed)


def _real_faults(
    name: str, kind: str, free: Iterator[str], rng: np.random.Generator
) -> list[Fault]:
    station, axes = next(free), tuple(rng.permutation(list("ENZ")).tolist())
    if kind == "swapped_cables":
        pair = (station, next(free))
        return [Fault("wrong_position", one, partner=other) for one, other in (pair, pair[::-1])]
    strength = round(rng.uniform(*CLEAR_STRENGTH["high_gain" if kind == "gain_step" else kind]), 2)
    if kind == "gain_step":
        cause = rng.choice(["high_gain", "low_gain"]).item()
        return [Fault(cause, station, None, strength, _STEP_S[name], variant="step")]
    count = {"reversed_polarity": 1, "swapped_axes": 2, "crosstalk": 2}.get(kind, 0)
    return [Fault(kind, station, axes[:count] or None, strength)]


def _write_copy(recording: Path, faults: list[Fault], seed: int, folder: Path) -> None:
    """A wrong survey is planted in the sensor table, and all else in the waveforms."""
    surveys = [fault for fault in faults if fault.cause == "wrong_position" and not fault.partner]
    plant(recording / "waveforms", [f for f in faults if f not in surveys], folder, seed=seed)
    listed = pd.read_csv(table := recording / RECORDINGS[recording.name][0])
    names = read_sensor_table(table).epochs["sensor"]
    name = next(header for header in listed if set(listed[header]) == set(names))
    degrees = [header for header in listed if header.lower() in ("latitude", "longitude")]
    for fault in surveys:
        listed.loc[listed[name] == fault.sensor, degrees] += _SURVEY_SHARE * np.ptp(
            listed[degrees], axis=0
        )
        with (folder / "truth.csv").open("a") as truth:
            truth.write(f"{fault.sensor},,wrong_position,misplaced,,,\n")
    listed.to_csv(folder / "sensors.csv", index=False)
