"""A working mine's day against a catalogue and picks with known mistakes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seisvitals.events._blasts import look_like_blasts
from seisvitals.events._mine_events import MineEvents, match_events
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.writing import simulate

MINE = Mine(seed=2, working=True, sensors=10, duration_s=400, events_per_h=500)
LOUD, LATE, SILENT = [s.name for s in build_network(MINE).sensors if s.kind == "geophone_14hz"][:3]
LATE_MS = 30


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """The day, the true catalogue, and the largest event, which the mine's catalogue lacks."""
    folder = tmp_path_factory.mktemp("mine")
    faults = (Fault("high_gain", LOUD, strength=30), Fault("no_data", SILENT))
    simulate(replace(MINE, faults=faults), folder)
    truth, picks = (read_table(folder / f"{name}.csv") for name in ("catalogue", "picks"))
    lost = truth.loc[truth.query("type != 'blast'")["magnitude"].idxmax()]
    gaps = truth["time"].diff()
    false = lost.to_dict() | {
        "event": "false",
        "time": truth["time"][gaps.idxmax()] - gaps.max() / 2,
    }
    listed = pd.concat([truth.drop(lost.name), pd.DataFrame([false])])
    picks.loc[picks["sensor"] == LATE, "time"] += pd.Timedelta(milliseconds=LATE_MS)
    listed.to_csv(folder / "listed.csv", index=False)
    picks[picks["event"] != lost["event"]].to_csv(folder / "picked.csv", index=False)
    names = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    names |= {"catalogue": "listed.csv", "picks": "picked.csv"}
    (planned,) = finish_days(load_settings(**{key: folder / name for key, name in names.items()}))
    return DayPaths(folder / "results", planned.day), truth, lost, picks


def test_the_lost_and_the_false_event_are_listed(day):
    paths, _, lost, _ = day
    table = read_table(paths / "unmatched_events.csv").set_index("missing_from")
    assert sorted(table.index) == ["catalogue", "waveforms"]
    assert 0 < (table["time"]["catalogue"] - lost["time"]).total_seconds() < 0.2
    assert table["catalogue_event"]["waveforms"] == "false"
    page = (paths / "report.html").read_text()
    assert "The catalogue lacks 1 clear event that" in page
    assert "1 listed event that the waveforms lack" in page


def test_events_get_their_true_names_and_blasts_test_no_sensor(day):
    paths, truth, *_ = day
    events = read_table(paths / "events.csv").query("catalogued")
    true = truth.set_index("event").loc[events["catalogue_event"]]
    assert len(events) > 0.7 * len(truth)  # the rest are too weak, or come during another
    assert np.abs(events["time"].to_numpy() - true["time"].to_numpy()).max() < pd.Timedelta("0.5s")
    is_blast = (true["type"] == "blast").to_numpy()
    assert is_blast.any()
    assert list(events["type_from"] == "catalogue") == list(is_blast)
    assert not events["judged"][is_blast].any()


def test_each_sensors_figures(day):
    paths, truth, lost, picks = day
    table = read_table(paths / "sensor_events.csv").set_index("sensor")
    assert table["events_recorded"][SILENT] == 0
    assert table["events_expected"][SILENT] > 20
    working = table.drop(SILENT)
    assert working["events_recorded"].sum() == pytest.approx(
        working["events_expected"].sum(), rel=0.1
    )
    assert table.loc[LATE, ["p_residual_ms", "s_residual_ms"]].tolist() == pytest.approx(
        [LATE_MS] * 2, abs=5
    )
    assert working["p_residual_ms"].drop(LATE).abs().max() < 5
    assert table["amplitude_residual_db"][LOUD] == pytest.approx(30, abs=8)
    events = truth.query("type != 'blast'")["event"].drop(lost.name)
    picks = picks[picks["event"].isin(events)]
    shares = picks.groupby("sensor")["event"].nunique() / picks["event"].nunique()
    assert table["pick_share"][shares.index].tolist() == pytest.approx(shares.tolist(), abs=0.001)
    assert "P residual" in (paths / "report.html").read_text()


@pytest.mark.parametrize("seed", range(5))
def test_close_events_are_matched_despite_an_early_clock(seed):
    rng = np.random.default_rng(seed)
    sensors_m, places_m = rng.uniform(0, 600, (12, 3)), rng.uniform(0, 600, (40, 3))
    origins_s = np.cumsum(rng.uniform(0.4, 3, 40))
    arrivals_s = origins_s[:, None] + np.linalg.norm(places_m[:, None] - sensors_m, axis=2) / 5500
    arrivals_s[:, 0] -= 0.8
    firsts_s, listed = arrivals_s.min(axis=1), np.flatnonzero(rng.random(40) < 0.7)
    no_picks, no_sizes = np.full((len(listed), 12), np.nan), np.full(len(listed), np.nan)
    origins_ns = (origins_s[listed] * 1e9).astype(int)
    mine = MineEvents(
        listed, origins_ns, places_m[listed], no_sizes, listed < 0, no_picks, no_picks
    )
    onsets_s = arrivals_s - firsts_s[:, None]
    matched = match_events(mine, (firsts_s * 1e9).astype(int), onsets_s, sensors_m, 2000)
    assert list(np.flatnonzero(matched.number >= 0)) == list(listed)
    assert list(matched.number[listed]) == list(range(len(listed)))
    assert (matched.origin_s + firsts_s)[listed] == pytest.approx(origins_s[listed])


@pytest.mark.parametrize(("scatter", "blasts"), [(0.1, [0]), (0.6, [])])
def test_a_blast_is_long_for_its_network_and_widely_seen(scatter, blasts):
    rng = np.random.default_rng(0)
    sustains_s, sensors = 0.05 * np.exp(rng.normal(0, scatter, 100)), rng.integers(3, 20, 100)
    sustains_s[:2], sensors[:2] = 0.25, (20, 3)
    assert list(np.flatnonzero(look_like_blasts(sustains_s, sensors, 20))) == blasts
