"""The days of the accuracy benchmark: simulated mines, and real recordings with faults added."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_plain import write_plain_mine
from accuracy_scores import read_truth

from seisvitals.simulation.faults import CLEAR_STRENGTH, SENSOR_CAUSES, VARIANTS, Fault, draw_faults
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.planting import plant
from seisvitals.simulation.writing import simulate

# The real arrays are 6 km wide and more, and their onsets are too rough to test a clock.
REAL_CAUSES = tuple(cause for cause in SENSOR_CAUSES if cause != "clock_offset")
RATES_HZ = ((500,), (1000,), (2000,), (6000,), (1000, 4000), (3000,), (500, 2000))
_MOST_SAMPLES = 70e6
# From a clear fault down to one that cannot be found, in each cause's own unit.
LADDERS = {
    "gaps": (0.1, 0.06, 0.03, 0.01, 0.003),
    "mains_hum": (5, 0, -3, -6, -10),
    "machine_noise": (5, 0, -3, -6, -10),
    "high_noise_floor": (16, 14, 12, 10, 8),
    "low_gain": (16, 14, 12, 10, 8),
    "clipping": (3, 0, -3, -6, -12),
    "spikes": (32, 28, 24, 20, 16),
    "missed_events": (0.5, 0.4, 0.3, 0.2, 0.1),
    "clock_offset": (0.05, 0.03, 0.02, 0.015, 0.01),
}


@dataclass(frozen=True)
class Case:
    name: str
    write: Callable[[Path], None]
    sensors: Path | None = None
    """The table, if `write` leaves none."""
    ailing: tuple[str, ...] = ()
    """Sensors that a real recording is known to have trouble with: neither healthy nor planted."""
    archive: str = "waveforms"
    read_truth: Callable[[Path], pd.DataFrame] = read_truth
    true_axes: Callable[[Path], dict[str, np.ndarray]] = lambda _: {}
    """By sensor, a unit vector for each axis."""
    tables: dict[str, Path] | None = None
    """The mine's catalogue, picks and axes, if `write` does not leave them."""


def varied_mine(seed: int) -> Mine:
    rng = np.random.default_rng([seed, 1])
    rates, sensors = RATES_HZ[seed % len(RATES_HZ)], int(rng.integers(10, 19))
    if seed % 2:
        duration_s, events = float(rng.choice([1800, 7200, 28_800, 86_400])), rng.uniform(80, 220)
    else:
        duration_s = float(
            np.clip(_MOST_SAMPLES / (2.7 * sensors * np.mean(rates)), 420, 3600) // 60 * 60
        )
        events = min(rng.uniform(60, 200), duration_s / 5)
    return Mine(
        seed=seed,
        layout="triggered" if seed % 2 else "continuous",
        sensors=sensors,
        geometry=rng.choice(["volume", "tabular", "elongated"]).item(),
        extent_m=float(rng.choice([300, 600, 1000, 1800])),
        outlying_sensor=bool(rng.random() < 0.4),
        rates_hz=rates,
        uniaxial_share=float(rng.choice([0, 0.2, 0.5])),
        second_kind_share=float(rng.choice([0, 0, 0.35])),
        second_kind_gain_db=float(rng.choice([-12, 12, 20])),
        kind_in_table=bool(rng.random() < 0.6),
        duration_s=duration_s,
        events_per_h=round(events * 3600 / duration_s, 1),
        working_areas=int(rng.integers(1, 5)),
        smallest_event_snr_db=float(rng.uniform(12, 22)),
        corner_hz=float(min(rng.choice([80, 200, 500]), 0.25 * min(rates))),
        p_velocity_m_s=(velocity := float(rng.uniform(3800, 6000))),
        s_velocity_m_s=velocity / 1.73,
        quality_factor=float(rng.choice([60, 150, 400])),
        noise_colour=rng.choice(["white", "pink", "brown"]).item(),
        noise_counts=float(rng.choice([15, 40, 400])),
        mains_hz=float(rng.choice([50, 60])),
        record_s=float(rng.choice([0.6, 1, 2, 4])),
        pre_trigger_share=float(rng.choice([0.1, 0.25, 0.4])),
        saves_all_sensors=bool(rng.random() < 0.4),
    )


def with_drawn_faults(mine: Mine, share: float) -> Mine:
    rng = np.random.default_rng([mine.seed, 2])
    faults = draw_faults(mine, round(share * mine.sensors), rng)
    if mine.layout == "triggered":  # a long day with a burst every few seconds is all bursts
        faults = tuple(
            replace(each, period_s=max(each.period_s, mine.duration_s / rng.uniform(60, 200)))
            if each.cause == "spikes" or each.comes_in_bursts
            else each
            for each in faults
        )
    return replace(mine, faults=faults)


def simulated_cases(seeds: Iterable[int]) -> Iterator[Case]:
    """A fifth of the mines are healthy, and two in five suffer an outage or noise as a whole."""
    for seed in seeds:
        mine = with_drawn_faults(varied_mine(seed), 0 if seed % 5 == 0 else 0.3)
        rng = np.random.default_rng([seed, 3])
        if rng.random() < 0.4:
            cause = rng.choice(["network_outage", "network_noise"]).item()
            start_s, end_s = mine.duration_s * (rng.uniform(0.1, 0.6) + np.array([0, 0.2]))
            variant = rng.choice(VARIANTS[cause]).item()
            period_s = max(mine.duration_s / 60, 10)
            shared = Fault(cause, start_s=start_s, end_s=end_s, variant=variant, period_s=period_s)
            mine = replace(mine, faults=(*mine.faults, shared))
        yield Case(f"simulated-{seed}", partial(simulate, mine))


def plain_cases(seeds: Iterable[int]) -> Iterator[Case]:
    return (Case(f"plain-{seed}", partial(write_plain_mine, seed)) for seed in seeds)


def real_cases(field_data: Path, seeds: Iterable[int]) -> Iterator[Case]:
    """Each seed plants every cause once in each recording, over as many copies as that takes."""
    recordings = {
        "rutford": ("rutford_stations.txt", [f"ST{k:02}" for k in range(1, 11)], ("ST05",), 3),
        "hengill": (
            "stations.csv",
            sorted(
                {path.name.split(".")[1] for path in (field_data / "hengill").glob("*/*.mseed")}
            ),
            ("LSKAR", "THF21", "JAK25", "VAL41"),
            5,
        ),
    }
    for name, (table, sensors, ailing, at_once) in recordings.items():
        # The sensor sampled at 100 Hz cannot record hum at all.
        candidates = [sensor for sensor in sensors if sensor not in (*ailing, "NESJV")]
        for seed in seeds:
            rng = np.random.default_rng([seed, 4])
            causes = rng.permutation(REAL_CAUSES).tolist()
            for first in range(0, len(causes), at_once):
                chosen = zip(
                    causes[first : first + at_once],
                    rng.permutation(candidates).tolist(),
                    strict=False,
                )
                faults = [_real_fault(cause, sensor, rng) for cause, sensor in chosen]
                write = partial(plant, field_data / name / "waveforms", faults, seed=seed)
                yield Case(f"{name}-{seed}-{first}", write, field_data / name / table, ailing)


def _real_fault(cause: str, sensor: str, rng: np.random.Generator) -> Fault:
    whole = cause in ("no_data", "gaps", "missed_events")
    one_axis = not whole and rng.random() < (0.8 if cause == "dead_axis" else 0.3)
    return Fault(
        cause,
        sensor,
        (rng.choice(list("ENZ")).item(),) if one_axis else None,
        strength=round(rng.uniform(*CLEAR_STRENGTH[cause]), 2),
        variant=rng.choice(VARIANTS[cause]).item(),
        period_s=60.0 if cause == "gaps" else 15.0,
    )


def ladder_cases(seed: int) -> Iterator[Case]:
    """Each cause at falling strengths, on one plain mine in each layout."""
    for layout in ("continuous", "triggered"):
        mine = Mine(seed=seed, layout=layout, sensors=24, duration_s=900, events_per_h=480)
        names = [sensor.name for sensor in build_network(mine).sensors]
        for step in range(5):
            sensors = np.random.default_rng([seed, step]).permutation(names).tolist()
            faults = tuple(
                Fault(
                    cause,
                    sensor,
                    strength=ladder[step],
                    period_s=1 if (cause, layout) == ("gaps", "triggered") else 20,
                )
                for (cause, ladder), sensor in zip(LADDERS.items(), sensors, strict=False)
            )
            yield Case(
                f"ladder-{seed}-{layout}-{step}", partial(simulate, replace(mine, faults=faults))
            )


def repeated_cases(seeds: Iterable[int], days: int) -> Iterator[Case]:
    """Small mines with lasting faults, each observed on many days."""
    for seed in seeds:
        mine = replace(varied_mine(seed), sensors=10, rates_hz=(500,), corner_hz=100, record_s=1.0)
        duration_s = 3600.0 if seed % 2 else 600.0
        mine = replace(
            mine, duration_s=duration_s, events_per_h=(40 + seed % 3 * 25) * 3600 / duration_s
        )
        lasting = [replace(f, start_s=0, end_s=None) for f in with_drawn_faults(mine, 0.3).faults]
        yield Case(
            f"repeated-{seed}", partial(simulate, replace(mine, days=days, faults=tuple(lasting)))
        )
