"""Working mines for the accuracy benchmark: our simulator's, and another simulator's."""

import json
import runpy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_cases import Case

from seisvitals.simulation._working.installation import with_installation_faults
from seisvitals.simulation.faults import draw_faults
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

_RATES_HZ = ((2000,), (1000,), (3000,), (1000, 2000), (6000,), (2000, 4000), (1500,))
_CONTINUOUS_SAMPLES = 45e6
_FAULTY_SHARE = 0.35


def working_mine(seed: int) -> Mine:
    """Every third mine records continuously, and every fifth has no fault."""
    rng = np.random.default_rng([seed, 5])
    sensors, events = int(rng.integers(16, 29)), rng.uniform(100, 200)
    if seed % 3:
        rates, duration_s = _RATES_HZ[seed % len(_RATES_HZ)], rng.choice([4, 8, 24]) * 3600.0
    else:
        rates = (int(rng.choice([500, 1000])),)
        duration_s = _CONTINUOUS_SAMPLES / (2.7 * sensors * rates[0]) // 60 * 60
        events = min(events, duration_s / 7)
    mine = Mine(
        seed=seed,
        working=True,
        layout="triggered" if seed % 3 else "continuous",
        sensors=sensors,
        geometry=rng.choice(["volume", "volume", "tabular", "elongated"]).item(),
        extent_m=float(rng.choice([500, 800, 1400])),
        rates_hz=rates,
        uniaxial_share=float(rng.choice([0, 0.2, 0.4])),
        kind_in_table=bool(rng.random() < 0.75),
        site_spread_db=float(rng.uniform(2, 4)),
        duration_s=float(duration_s),
        events_per_h=round(float(events * 3600 / duration_s), 1),
        working_areas=int(rng.integers(2, 5)),
        smallest_event_snr_db=float(rng.uniform(14, 22)),
        corner_hz=float(min(rng.choice([150, 300, 500]), 0.3 * min(rates))),
        p_velocity_m_s=(velocity := float(rng.uniform(4500, 6200))),
        s_velocity_m_s=velocity / float(rng.uniform(1.6, 1.8)),
        quality_factor=float(rng.choice([80, 150, 300])),
        coda_s=float(rng.choice([0.04, 0.08])),
        noise_colour=rng.choice(["white", "pink", "brown"]).item(),
        noise_counts=float(rng.choice([4, 12, 40, 200])),
        mains_hz=float(rng.choice([50, 60])),
        record_s=float(rng.choice([0.8, 1, 1.5, 2])),
        pre_trigger_share=float(rng.choice([0.15, 0.25, 0.4])),
        saves_all_sensors=bool(rng.random() < 0.25),
        miniseed_record_bytes=2048,
    )
    count = round(_FAULTY_SHARE * sensors) if seed % 5 else 0
    return replace(mine, faults=draw_faults(mine, count, rng))


def badly_installed_mine(seed: int) -> Mine:
    """The same mine, with faults of installation in place of its others."""
    mine, rng = working_mine(seed), np.random.default_rng([seed, 6])
    return with_installation_faults(replace(mine, faults=()), len(mine.faults), rng)


def working_cases(seeds: Iterable[int]) -> Iterator[Case]:
    return (Case(f"working/seed{seed}", partial(simulate, working_mine(seed))) for seed in seeds)


def second_cases(simulator: Path, seeds: Iterable[int], all_novel: bool = False) -> Iterator[Case]:
    """docs/validation.md says what the file `simulator` must define."""
    module = runpy.run_path(str(simulator))

    def write(seed: int, folder: Path) -> None:
        causes = {0: (), 8: module["NOVEL"], 9: module["NOVEL"]}.get(seed % 10, module["KNOWN"])
        planted = module["write_day"](folder, seed, faults=module["NOVEL"] if all_novel else causes)
        folder.with_name("faults.json").write_text(json.dumps(planted))

    def read_truth(folder: Path) -> pd.DataFrame:
        planted = json.loads(folder.with_name("faults.json").read_text())
        causes = pd.Series(planted, dtype=object).replace("digitiser_down", "no_data")
        grades = np.where(causes.isin(module["KNOWN"]), "clear", "installation")
        return pd.DataFrame({"cause": causes, "grade": grades})

    for seed in seeds:
        name = f"{simulator.stem}{'-installed' * all_novel}/seed{seed}"
        yield Case(name, partial(write, seed), archive="archive", read_truth=read_truth)
