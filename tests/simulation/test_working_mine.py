"""A working mine's archive agrees with the truth written beside it."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.signal.rotate import rotate2zne
from scipy import signal

from seisvitals.simulation.faults import Fault, draw_faults
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network

HEALTHY = Mine(
    working=True, sensors=8, uniaxial_share=0, duration_s=300, events_per_h=900, knocks_per_h=0
)
AXES = {sensor.name: sensor.axes for sensor in build_network(HEALTHY).sensors}
FAULTY = replace(
    HEALTHY,
    faults=(
        Fault("dead_axis", "S01", AXES["S01"][:1], strength=10, variant="open_circuit"),
        Fault("high_noise_floor", "S02", strength=20),
        Fault("high_noise_floor", "S03", strength=0.3),
        Fault("clock_offset", "S04", strength=0.25),
        Fault("no_data", "S05", start_s=200),
        Fault("clipping", "S06", AXES["S06"][:1], strength=3),
    ),
)


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"axis": str})


def traces(streams, sensor):
    recorded = obspy.Stream([trace for stream in streams for trace in stream])
    return [recorded.select(station=sensor, component=axis)[0] for axis in AXES[sensor]]


def window(trace, time, length_s):
    start = obspy.UTCDateTime(time)
    return trace.slice(start, start + length_s).data - np.median(trace.data)


def test_picks_and_axes_turn_the_p_wave_onto_its_ray(written):
    mine = replace(HEALTHY, rates_hz=(3000,), duration_s=60, smallest_event_snr_db=45)
    folder, streams = written(mine)
    places = table(folder, "sensors").set_index("sensor")[["x", "y", "z"]]
    events = table(folder, "catalogue").set_index("event")
    axes, picks = table(folder, "axes"), table(folder, "picks")
    for sensor, rows in picks[picks["phase"] == "P"].groupby("sensor"):
        recorded, cosines = traces(streams, sensor), []
        angles = axes.loc[axes["sensor"] == sensor, ["azimuth", "dip"]].to_numpy()
        for pick in rows.itertuples():
            onsets = [window(trace, pick.time, 0.002) for trace in recorded]
            given = zip(onsets, *angles.T, strict=True)
            up, north, east = rotate2zne(*(value for axis in given for value in axis))
            motion = np.linalg.svd([east, north, up])[0][:, 0]
            ray = (places.loc[sensor] - events.loc[pick.event, ["x", "y", "z"]]).astype(float)
            cosines.append(abs(motion @ ray) / np.linalg.norm(ray))
        assert np.quantile(cosines, 0.75) > np.cos(np.radians(10)), sensor
    assert set(events["type"]) == {"earthquake", "blast"}


def test_an_open_circuit_leaves_hiss_and_hum(written):
    folder, streams = written(FAULTY)
    dead, live, _ = (trace.data - trace.data.mean() for trace in traces(streams, "S01"))
    hiss = table(folder, "stations")["hiss_counts"][0]
    hz, density = signal.welch(dead, 1000, nperseg=1000)
    is_hum = np.abs((hz + 25) % 50 - 25) <= 2
    floor = density[~is_hum & (hz > 60) & (hz < 390)]
    assert floor == pytest.approx((hiss**2 + 1 / 12) / 500, rel=0.3)
    assert density[is_hum].sum() == pytest.approx(10 * hiss**2, rel=0.2)
    assert np.abs(dead).max() < 0.02 * np.abs(live).max()


def test_costs_are_the_events_lost(written):
    (before, _), (after, streams) = written(HEALTHY), written(FAULTY)
    costs = table(after, "costs").set_index("sensor")
    assert costs["grade"][:5].tolist() == ["clear", "clear", "harmless", "clear", "marginal"]
    picks = [table(folder, "picks") for folder in (before, after)]
    seen, still_seen = (rows.groupby("sensor")["event"].nunique() for rows in picks)
    for sensor in ("S02", "S03", "S05"):
        lost = 1 - still_seen[sensor] / seen[sensor]
        assert costs["cost"][sensor] == pytest.approx(lost, abs=0.12)

    clipped = traces(streams, "S06")[0]
    rail = np.abs(clipped.data - np.median(clipped.data)).max()
    onsets = picks[0][picks[0]["sensor"] == "S06"].groupby("event")["time"].min()
    on_rail = sum(np.abs(window(clipped, time, 0.4)).max() >= rail - 2 for time in onsets)
    assert costs["lost"]["S06"] == pytest.approx(on_rail, rel=0.2)


def test_picks_follow_the_sensors_clock(written):
    before, after = (table(written(mine)[0], "picks") for mine in (HEALTHY, FAULTY))
    both = before.merge(after, on=["event", "sensor", "phase"])
    late_s = (pd.to_datetime(both["time_y"]) - pd.to_datetime(both["time_x"])).dt.total_seconds()
    assert late_s.to_numpy() == pytest.approx(0.25 * (both["sensor"] == "S04"), abs=2e-6)


def test_a_raised_floor_has_its_strength_and_leaves_the_rest(written):
    healthy, faulty = (traces(written(mine)[1], "S02")[0].data for mine in (HEALTHY, FAULTY))
    quiet_rms = np.quantile(healthy.reshape(-1, 1000).std(axis=1), 0.3)
    assert (faulty - healthy).std() == pytest.approx(99**0.5 * quiet_rms, rel=0.1)
    assert traces(written(HEALTHY)[1], "S07") == traces(written(FAULTY)[1], "S07")


@pytest.mark.parametrize("source", ["ore_pass", "drilling"])
def test_the_mines_work_is_heard_when_the_truth_says(written, source):
    folder, streams = written(HEALTHY)
    runs = table(folder, "activity").query("source == @source")
    runs = runs[runs["peak_db"] == runs["peak_db"].max()]
    recorded = traces(streams, runs["sensor"].iloc[0])
    quiet = min(np.quantile(t.data.reshape(-1, 1000).std(axis=1), 0.2) for t in recorded)
    loud = [max(window(t, start, 0.3).std() for t in recorded) for start in runs["start"]]
    assert np.median(loud) > 2 * quiet


def test_an_ore_pass_fires_the_triggered_system(written):
    folder, streams = written(replace(HEALTHY, layout="triggered", events_per_h=0, duration_s=900))
    tips = table(folder, "activity").query("source == 'ore_pass'")
    tips = tips[tips["peak_db"] == tips["peak_db"].max()]
    near = tips["sensor"].iloc[0]
    starts = [t.stats.starttime for stream in streams for t in stream.select(station=near)]
    fired = [any(0 < obspy.UTCDateTime(tip) - s < 0.3 for s in starts) for tip in tips["start"]]
    assert np.mean(fired) > 0.7


def test_drawn_faults_run_from_harmless_to_severe(written):
    mine = replace(HEALTHY, sensors=33, rates_hz=(250,), corner_hz=60, duration_s=200)
    faults = draw_faults(mine, 33, np.random.default_rng(0))
    costs = table(written(replace(mine, faults=faults))[0], "costs")
    assert len(costs) == 33 and set(costs["grade"]) == {"harmless", "marginal", "clear"}


@pytest.mark.parametrize(
    "extreme",
    [
        {"sensors": 1, "events_per_h": 0, "duration_s": 1},
        {"extent_m": 20, "rates_hz": (200, 6000), "layout": "triggered"},
        {"extent_m": 20_000, "quality_factor": 10, "outlying_sensor": True, "days": 2},
        {"noise_counts": 1, "smallest_magnitude": 3, "uniaxial_share": 1, "geometry": "tabular"},
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_extreme_mines_with_faults_have_a_consistent_truth(written, extreme):
    mine = replace(HEALTHY, **{"duration_s": 10, "sensors": 11} | extreme)
    faults = draw_faults(mine, mine.sensors - mine.outlying_sensor, np.random.default_rng(3))
    folder, _ = written(replace(mine, faults=faults))
    events, costs = table(folder, "catalogue"), table(folder, "costs")
    assert events["event"].is_unique and events["time"].is_monotonic_increasing
    assert set(table(folder, "picks")["event"]) <= set(events["event"])
    assert len(costs) == len(faults) and costs["cost"].between(0, 1).all()


def test_a_quiet_mine_can_have_an_open_circuit_too(written):
    fault = Fault("dead_axis", "S01", strength=20, variant="open_circuit")
    _, streams = written(Mine(sensors=1, duration_s=20, events_per_h=3600, faults=(fault,)))
    hz, density = signal.welch(streams[0][0].data, 1000, nperseg=1000)
    assert hz[density.argmax()] == 50
    assert streams[0][0].data.std() == pytest.approx(0.7 * 101**0.5, rel=0.05)
