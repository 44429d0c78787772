"""Self-tuning in the pipeline, on simulated mines and on a real recording."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.planning.reruns import restore_receipts
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.results.stores.trigger_levels import read_levels
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

SMALL = {"sensors": 8, "rates_hz": (500,), "corner_hz": 100, "duration_s": 900, "seed": 5}
FAULTS = (
    Fault("dead_axis", "S02", variant="digitiser_noise"),
    Fault("machine_noise", "S04", variant="bursts", strength=12, period_s=8),
    Fault("no_data", "S06"),
)
FAINT_BURSTS = Fault("machine_noise", "S07", variant="bursts", strength=3, period_s=9)
HEALTHY = ["S01", "S03", "S05", "S08"]
TUNED = "trigger.self_tuning=true"


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    """S07 also gets brief knocks, which no indicator calls noisy."""
    folder = tmp_path_factory.mktemp("mine")
    simulate(Mine(**SMALL, events_per_h=240, faults=FAULTS), folder)
    times_s, rng = np.arange(100) / 500, np.random.default_rng(0)
    knock = np.exp(-15 * times_s) * np.sin(2 * np.pi * 37 * times_s)
    (path,) = (folder / "waveforms").rglob("*S07*Z.D*.0*")
    stream = obspy.read(path)
    samples = stream[0].data
    usual = np.median(np.abs(np.diff(samples)))
    for at in rng.integers(0, len(samples) - 100, 150):
        samples[at : at + 100] += (rng.uniform(9, 16) * usual * knock).astype(samples.dtype)
    stream.write(path, "MSEED")
    return folder


@pytest.fixture(scope="module")
def run(mine):
    """Redo what the settings outdate. Gives the day, and whether the archive was read for it."""

    def redo(*assignments):
        inputs = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv"}
        settings = load_settings(None, assignments, **inputs, out=mine / "results")
        (day,) = plan_run(settings).days
        restore_receipts(paths := DayPaths(settings.out, day.day), day)
        run_stages(paths, [stage for stage in day.stages if stage != "report"])
        return paths, "scan" in day.stages

    return redo


def advice(paths):
    return read_table(paths / "trigger_levels.csv").set_index("sensor")


def activations(paths):
    return xr.open_zarr(paths / "activations.zarr").to_dataframe()


def test_every_sensor_gets_advice_with_tuning_off(run):
    paths, _ = run()
    table, levels = advice(paths), read_levels(paths)
    assert table["status"][["S02", "S04", "S06"]].tolist() == ["deaf", "repair_first", "dead"]
    assert table.loc["S04", ["level", "false_per_h", "amplitude_level"]].isna().all()
    assert table["note"][["S02", "S04", "S06"]].str.startswith("Repair first").all()
    assert table["level"][["S02", "S06"]].tolist() == [5, 5]
    healthy = table.loc[HEALTHY]
    assert healthy["level"].between(2, 4).all()
    assert (healthy["false_per_h"] < 15).all()
    assert (healthy["missed_per_h"] <= healthy["start_missed_per_h"]).all()
    assert healthy[["sta_s", "lta_s", "low_hz", "high_hz"]].eq([0.1, 4, 10, 200]).all(axis=None)
    assert list(levels) == list(table.index)
    assert levels["S06"].isna().all()
    assert levels.iloc[-1].to_numpy() == pytest.approx(table["final_level"], rel=1e-3, nan_ok=True)
    assert activations(paths)["triggered"].all()


def test_tuning_reads_no_archive_and_hides_no_sick_sensor(run):
    paths, _ = run()
    fixed, before = read_table(paths / "ranking.csv").set_index("sensor"), advice(paths)
    assert fixed["causes"]["S07"] == ""
    paths, scanned = run(TUNED)
    assert not scanned
    pd.testing.assert_frame_equal(advice(paths), before)
    quietened = 1 - activations(paths).groupby("sensor")["triggered"].mean()
    assert quietened["S07"] > 0.2
    assert (quietened[HEALTHY] == 0).all()
    tuned = read_table(paths / "ranking.csv").set_index("sensor").loc[fixed.index]
    assert tuned["causes"].drop("S07").equals(fixed["causes"].drop("S07"))
    assert tuned["s"]["S04"] <= fixed["s"]["S04"] + 0.02
    findings = read_table(paths / "findings.csv").set_index("sensor")
    assert findings.loc["S07", "cause"] == "false_triggers"
    assert "driven up" in findings.loc["S07", "evidence"]


def test_a_high_level_leaves_records_out_and_tuning_brings_them_back(run):
    usual = activations(run()[0])
    paths, scanned = run("trigger.level=30")
    high, kept = activations(paths), ScannedDay(paths).seismograms
    assert not scanned
    assert 0 < len(high) < 0.7 * len(usual)
    assert usual["time"].iloc[high["psd_row"]].tolist() == high["time"].tolist()
    assert kept["time_ns"].tolist() == high["time"].astype("int64").tolist()
    strongest = (kept["peak_db"] - kept["noise_db"]).groupby(high["activation"].to_numpy()).max()
    assert strongest.quantile(0.1) > 10 * np.log10(30) - 1.5
    assert len(activations(run("trigger.level=30", TUNED)[0])) > 0.93 * len(usual)


def test_a_low_record_level_lets_tuning_find_weaker_arrivals(run):
    def in_events(paths):
        table = activations(paths).query("event >= 0 and triggered and sensor in @HEALTHY")
        return table["activation"].nunique()

    usual = in_events(run()[0])
    assert in_events(run("trigger.record_level=3", TUNED)[0]) > 1.05 * usual


def test_a_band_is_chosen_only_where_it_helps_and_changes_no_record(run):
    paths, _ = run()
    plain, records = advice(paths), ScannedDay(paths).seismograms
    paths, scanned = run("trigger.choose=both")
    table = advice(paths)
    assert scanned
    pd.testing.assert_frame_equal(ScannedDay(paths).seismograms, records)
    assert table["high_hz"]["S04"] < 100  # below the machine's bursts
    errors = table["false_per_h"] + table["missed_per_h"]
    assert (plain["status"]["S04"], table["status"]["S04"]) == ("repair_first", "ok")
    assert errors["S04"] < 172 / 2  # the fewest that any level makes in the whole band
    pd.testing.assert_frame_equal(table.loc[HEALTHY], plain.loc[HEALTHY])


def test_a_sensor_that_a_higher_level_mends_is_advised_near_its_tuned_level(tmp_path, rank):
    simulate(Mine(**SMALL, events_per_h=240, faults=(FAINT_BURSTS,)), tmp_path)
    row = advice(*rank(tmp_path / "waveforms", tmp_path / "sensors.csv")).loc["S07"]
    assert row["status"] == "driven_up"
    assert row["level"] == pytest.approx(row["final_level"], rel=0.5)
    assert row["false_per_h"] < row["start_false_per_h"] / 4


def test_hengills_five_minutes_give_no_wild_level(rank, field_data):
    (paths,) = rank(field_data / "hengill/waveforms", field_data / "hengill/stations.csv")
    table = advice(paths)
    assert table.index[table["status"] == "repair_first"].tolist() == ["VAL41"]
    assert table["level"].drop("VAL41").between(2.5, 12).all()


def test_damaged_levels_get_a_message(run, tmp_path):
    whole = (run()[0] / "trigger_levels.parquet").read_bytes()
    paths = DayPaths(tmp_path, "2024-03-01")
    assert read_levels(paths) is None
    paths.folder.mkdir(parents=True)
    (paths / "trigger_levels.parquet").write_bytes(whole[:-50])
    with pytest.raises(InputError, match="damaged"):
        read_levels(paths)


@pytest.mark.parametrize("saves_all", [False, True])
def test_a_triggered_archive_is_only_ever_advised_upwards(tmp_path, rank, saves_all):
    faults = (*FAULTS, replace(FAINT_BURSTS, strength=4))
    mine = Mine(
        **SMALL, layout="triggered", events_per_h=240, faults=faults, saves_all_sensors=saves_all
    )
    simulate(mine, tmp_path)
    (paths,) = rank(tmp_path / "waveforms", tmp_path / "sensors.csv", TUNED, "trigger.level=50")
    table = advice(paths)
    assert table["level"].dropna().index.tolist() == ["S07"]
    assert table["level"]["S07"] > mine.trigger_ratio
    assert table["false_per_h"]["S07"] < table["start_false_per_h"]["S07"] / 4
    assert table["status"][["S04", "S07"]].tolist() == ["repair_first", "driven_up"]
    assert set(table["status"].drop(["S04", "S07"])) == {"not_measurable"}
    assert table.loc[HEALTHY, "missed_pct"].notna().all()
    assert read_levels(paths) is None
    raised = xr.open_zarr(paths / "activations.zarr").attrs["choices"]["driven_up"]
    assert list(raised) == ["S04", "S07"]
    assert len(activations(paths)) == xr.open_zarr(paths / "psd.zarr").sizes["seismogram"]


@pytest.mark.parametrize(
    ("rates_hz", "seconds"), [((200,), 40), ((200, 200), 4), ((200, 1000, 1000, 1000), 100)]
)
def test_tiny_and_mixed_networks_get_a_row_each_and_no_made_up_level(
    tmp_path, rank, rates_hz, seconds
):
    rng, rows = np.random.default_rng(0), ["sensor,x,y,z"]
    (tmp_path / "waveforms").mkdir()
    for k, rate_hz in enumerate(rates_hz):
        samples = rng.normal(0, 50, rate_hz * seconds - 1).astype(np.int32)
        header = {"station": f"A{k}", "channel": "GPZ", "sampling_rate": rate_hz}
        trace = obspy.Trace(samples, header | {"starttime": obspy.UTCDateTime(2024, 3, 1, 1)})
        trace.write(str(tmp_path / "waveforms" / f"{k}.mseed"), "MSEED")
        rows.append(f"A{k},{100 * k},0,0")
    (tmp_path / "sensors.csv").write_text("\n".join(rows))
    settings = ("waveforms.layout=continuous", "trigger.neighbourhood=learned", TUNED)
    (paths,) = rank(tmp_path / "waveforms", tmp_path / "sensors.csv", *settings)
    table, can_vote = advice(paths), len(rates_hz) > 2
    assert table["status"].tolist() == ["provisional" if can_vote else "not_measurable"] * len(
        rates_hz
    )
    assert table["level"].between(1.5, 4).all() if can_vote else table["level"].isna().all()
    assert table["missed_pct"].isna().all()
    assert read_levels(paths).notna().any().all()
