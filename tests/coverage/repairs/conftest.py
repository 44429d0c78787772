import json
import shutil

import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.network.identity import places_of
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.sensitivity import write_active_volume, write_relation
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.writing import simulate


def settings_of(folder, *assignments, **days):
    paths = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    mapping = 'waveforms.mapping={"S03": "<script>"}'
    given = {key: folder / name for key, name in paths.items()}
    return load_settings(None, [mapping, *assignments], **given, **days)


@pytest.fixture(scope="session")
def run():
    """run(mine, "key=value", ...) does what `seisvitals run` would, in this process."""

    def run(folder, *assignments, **days):
        finish_days(settings := settings_of(folder, *assignments, **days))
        write_history(settings.out, settings)

    return run


@pytest.fixture(scope="session")
def three_days(tmp_path_factory, run):
    """S05 dies on the second day. On the third S02's hum is gone, and `<script>` begins to hum."""
    folder = tmp_path_factory.mktemp("three-days") / "mine"
    faults = (
        Fault("mains_hum", "S02", strength=25.0, end_s=1.5 * DAY_S),
        Fault("no_data", "S05", start_s=DAY_S),
        Fault("mains_hum", "S03", strength=25.0, start_s=2 * DAY_S),
    )
    shape = {"sensors": 9, "days": 3, "duration_s": 180, "rates_hz": (250,), "corner_hz": 50}
    simulate(Mine(events_per_h=400, smallest_event_snr_db=26, faults=faults, **shape), folder)
    table = pd.read_csv(folder / "sensors.csv").replace({"S03": "<script>"})
    table.to_csv(folder / "sensors.csv", index=False)
    run(folder)
    return folder


@pytest.fixture
def mine(three_days, tmp_path):
    return shutil.copytree(three_days, tmp_path / "mine")


@pytest.fixture
def catalogue(mine):
    """catalogue(point, m) stores a map with one active point: m_min = m + 2 log10(D5/100)."""

    def store(point_m, m_min=-2.0, is_informative=True, **settings):
        folder = mine / "results" / "sensitivity"
        table = pd.DataFrame({"distance_m": [100, 1000], "m_min": [m_min, m_min + 2], "events": 99})
        table = table.assign(m_min_low=table["m_min"], m_min_high=table["m_min"])
        sensors = places_of(pd.read_csv(mine / "sensors.csv"))
        facts = {"basis": {"sensors": sensors, "filters": [], "recent": []}}
        write_relation(folder, Relation(table, 5, -9.0, 2.0, (2.0, 2.0), is_informative), facts)
        write_active_volume(folder, np.array([point_m], float), np.ones(1))
        record = {"digest": [point_m, m_min], "settings": {"sensitivity": settings}}
        (folder / "provenance.json").write_text(json.dumps(record))

    return store
