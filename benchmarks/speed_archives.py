"""The simulated archives of the speed benchmarks, each written once into a cache folder."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

_RECORD_BYTES, _HOUR_BYTE = 512, 24  # in miniSEED 2, as the simulator writes triggered records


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


def crowded_hour(sensors: int) -> Mine:
    """Every sensor is saved for every event, with short records to spare the disk."""
    return Mine(
        layout="triggered",
        sensors=sensors,
        duration_s=3590,
        events_per_h=220.0,
        record_s=0.6,
        pre_trigger_share=0.3,
        saves_all_sensors=True,
    )


def tiny_days(days: int) -> Mine:
    return Mine(sensors=4, rates_hz=(200,), days=days, duration_s=120, events_per_h=240.0)


def cached(mine: Mine, cache: Path, hours_repeated: int = 1) -> Path:
    """The folder with the mine's `waveforms` and `sensors.csv`."""
    digest = hashlib.sha256(repr((mine, hours_repeated)).encode()).hexdigest()[:8]
    folder = cache / f"{mine.layout}-{mine.sensors}-sensors-{mine.duration_s:.0f}-s-{digest}"
    finished = folder.with_suffix(".finished")
    if not finished.exists():
        simulate(mine, folder)
        _repeat_first_hour(folder, hours_repeated)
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
