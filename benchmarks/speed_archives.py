"""The simulated archives of the speed benchmarks, each written once into a cache folder."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.writing import simulate

TABLES = ("catalogue", "picks", "axes")
_RECORD_BYTES, _HOUR_BYTE = 512, 24  # in miniSEED 2, as the simulator writes triggered records
_PICKED_SENSORS = 12
_ANGLES = {"E": (90, 0), "N": (0, 0), "Z": (0, -90)}


def continuous(hours: float, sensors: int = 12, events_per_h: float = 30.0) -> Mine:
    return Mine(
        sensors=sensors,
        rates_hz=(2000,),
        duration_s=round(hours * 3600),
        events_per_h=events_per_h,
    )


def triggered(files: float) -> Mine:
    """A few events trigger no sensor, so there are somewhat more events than files."""
    hours = 24 * min(files / 5000, 1)
    return replace(continuous(hours, events_per_h=1.08 * files / hours), layout="triggered")


def one_axis(hours: float) -> Mine:
    return replace(continuous(hours, sensors=1), rates_hz=(6000,), uniaxial_share=1)


def working_hour(duration_s: float = 3590) -> Mine:
    """Triggered at 6 kHz, with blasts, plant and tilted sensors."""
    return Mine(
        layout="triggered",
        working=True,
        rates_hz=(6000,),
        duration_s=duration_s,
        events_per_h=225.0,
    )


def crowded_hour(sensors: int) -> Mine:
    """Every sensor is saved for every event, with short, slow records to spare the disk."""
    return Mine(
        layout="triggered",
        sensors=sensors,
        rates_hz=(500,),
        duration_s=3590,
        events_per_h=500.0,
        record_s=0.6,
        pre_trigger_share=0.3,
        saves_all_sensors=True,
    )


def tiny_days(days: int) -> Mine:
    return Mine(sensors=4, rates_hz=(200,), days=days, duration_s=120, events_per_h=240.0)


def cached(mine: Mine, cache: Path, hours_repeated: int = 1) -> Path:
    """The folder with the mine's `waveforms`, sensors, catalogue, picks and axes."""
    digest = hashlib.sha256(repr((mine, hours_repeated, TABLES)).encode()).hexdigest()[:8]
    folder = cache / f"{mine.layout}-{mine.sensors}-sensors-{mine.duration_s:.0f}-s-{digest}"
    finished = folder.with_suffix(".finished")
    if not finished.exists():
        simulate(mine, folder)
        if not mine.working:
            _add_picks_and_axes(mine, folder)
        _repeat_first_hour(folder, hours_repeated)
        _repeat_tables(folder, hours_repeated)
        finished.touch()
    return folder


def waveform_files(folder: Path) -> list[Path]:
    return sorted(path for path in (folder / "waveforms").rglob("*") if path.is_file())


def _repeat_first_hour(folder: Path, hours: int) -> None:
    """Copies with another hour in their headers cost far less than simulating those hours."""
    for path in waveform_files(folder) if hours > 1 else ():
        records = np.fromfile(path, np.uint8).reshape(-1, _RECORD_BYTES)
        for hour in range(1, hours):
            records[:, _HOUR_BYTE] = hour
            records.tofile(path.with_stem(f"{path.stem}_hour{hour:02d}"))


def _repeat_tables(folder: Path, hours: int) -> None:
    for path in (folder / "catalogue.csv", folder / "picks.csv") if hours > 1 else ():
        table = pd.read_csv(path)
        copies = (
            table.assign(
                event=table["event"] + f"-{hour:02d}",
                time=table["time"].str.replace("T00", f"T{hour:02d}"),
            )
            for hour in range(hours)
        )
        pd.concat(copies).to_csv(path, index=False)


def _add_picks_and_axes(mine: Mine, folder: Path) -> None:
    """A quiet mine comes without them. Its rays are straight, and its axes point E, N and up."""
    sensors = build_network(mine).sensors
    axes = [(sensor.name, axis, *_ANGLES[axis]) for sensor in sensors for axis in sensor.axes]
    columns = ["sensor", "axis", "azimuth", "dip"]
    pd.DataFrame(axes, columns=columns).to_csv(folder / "axes.csv", index=False)

    events = pd.read_csv(folder / "catalogue.csv")
    events["event"] = [f"E{number}" for number in events.index]
    events.to_csv(folder / "catalogue.csv", index=False)

    rays_m = events[["x", "y", "z"]].to_numpy()[:, None] - [s.position_m for s in sensors]
    paths_m = np.linalg.norm(rays_m, axis=2)
    nearest = paths_m.argsort(axis=1)[:, :_PICKED_SENSORS]
    picked = events.loc[events.index.repeat(nearest.shape[1]), ["event", "time"]]
    picked["sensor"] = [sensors[number].name for number in nearest.ravel()]
    picks = []
    for phase, velocity_m_s in (("P", mine.p_velocity_m_s), ("S", mine.s_velocity_m_s)):
        travel_s = np.take_along_axis(paths_m, nearest, axis=1).ravel() / velocity_m_s
        times = pd.to_datetime(picked["time"]) + pd.to_timedelta(travel_s, "s")
        picks.append(picked.assign(phase=phase, time=times.dt.strftime("%Y-%m-%dT%H:%M:%S.%fZ")))
    pd.concat(picks).to_csv(folder / "picks.csv", index=False)
