import datetime as dt

import numpy as np
import pandas as pd
import pytest

from seisvitals._core.box import Box
from seisvitals.coverage.sensitivity import extent, labels
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.extent import other_frame
from seisvitals.coverage.sensitivity.filters import Filters, select_events


@pytest.mark.parametrize(
    ("mark", "header", "marked", "unmarked"),
    [
        (labels.BLAST, "event_type", ["quarry blast", "BLAST", "mining explosion"], ["rockburst"]),
        (
            labels.BLAST,
            "EventClass",
            ["dev_blast"],
            ["non-blast", "Rock blast", "post-blast", None],
        ),
        (labels.BLAST, "P(Blast)", [0.9, 0.5], [0.1, np.nan]),
        (labels.BLAST, "is_blast", [True], [False]),
        (labels.BLAST, "Blast", ["yes", "Y", "1"], ["no", ""]),
        (labels.BLAST, "Hours since blast", [], [1.0, 30.0]),
        (labels.BLAST, "comment", [], ["after the blast"]),
        (labels.REJECTED, "Status", ["Rejected", "noise"], ["Accepted", "not rejected"]),
        (labels.REJECTED, "accepted", [0.0], [1.0, np.nan]),
        (labels.AUTOMATIC, "Imported Tag", ["Auto", "automatic"], ["Manual"]),
    ],
)
def test_marks(mark, header, marked, unmarked):
    found, _ = labels.marked(pd.DataFrame({header: marked + unmarked}), mark)
    assert found.tolist() == [True] * len(marked) + [False] * len(unmarked)


def test_each_filter_counts_what_it_removed(simulated):
    events = simulated.events.assign(type="event", loc_error=10.0, sensors_used=8, shift=1)
    for rows, column, value in [
        (slice(5000, 5009), "type", "blast"),
        (slice(5010, 5029), "type", "rejected"),
        (slice(5020, 5059), "loc_error", 500.0),
        (slice(5060, 5099), "x", 1e6),
        (slice(5100, 5149), "z", -5000.0),
        (slice(5150, 5209), "sensors_used", 4),
        (slice(5210, 5279), "shift", 3),
    ]:
        events.loc[rows, column] = value
    filters = Filters(
        end=dt.date(2023, 6, 30),
        volume=Box(np.array([-np.inf, -np.inf, -4000]), np.full(3, np.inf)),
        min_sensors_used=5,
        drop={"Shift": ["3.0"]},
    )
    kept, table = select_events(events, simulated.epochs, 5, filters)
    late = np.sum(events["time"] >= "2023-07-01")
    assert dict(zip(table["filter"], table["removed"], strict=True)) == {
        "time": late,
        "volume": 50,
        "blast": 10,
        "rejected": 20,
        "drop": 70,
        "poor location": 30,
        "few sensors used": 60,
        "wild location": 40,
        "too few sensors active": 0,
    }
    assert len(kept) == table["left"].iloc[-1] == len(events) - late - 280


def test_wild_locations_and_a_remote_station_do_not_stretch_the_map(simulated):
    points, sensors = positions_m(simulated.events), positions_m(simulated.epochs)
    tame, rng = extent.map_box(points, sensors), np.random.default_rng(0)
    wild = np.vstack([points, rng.normal(points[:600], 20_000), np.zeros((300, 3))])
    box = extent.map_box(wild, np.vstack([sensors, [40_000, 0, 0]]))
    assert np.all(box.high - box.low < 1.5 * (tame.high - tame.low))
    assert box.holds(points).mean() > 0.95


def test_a_busy_place_outside_the_network_is_on_the_map(simulated):
    sensors, rng = positions_m(simulated.epochs), np.random.default_rng(0)
    stope, deep = sensors.mean(axis=0), sensors.mean(axis=0) - (0, 0, 900)
    points = np.vstack([rng.normal(stope, 40, (9000, 3)), rng.normal(deep, 40, (1000, 3))])
    assert extent.map_box(points, sensors).holds(deep)


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (lambda p: p + np.array([450_000, 6_100_000, 0]), "m from the nearest sensor"),
        (lambda p: p[:, [1, 0, 2]], "swapped"),
        (lambda p: p * (1, 1, -1), "depth"),
        (lambda p: p / 0.3048, "catalogue seems to be in feet"),
        (lambda p: p / 1000, "kilometres"),
    ],
)
def test_another_frame_is_noticed(simulated, change, hint):
    points, sensors = positions_m(simulated.events), positions_m(simulated.epochs)
    assert hint in extent.other_frame(change(points), sensors)


@pytest.mark.parametrize("depth_m", [0, 1500])
def test_events_below_a_flat_array_are_in_its_frame(simulated, depth_m):
    points = positions_m(simulated.events) - (0, 0, depth_m)
    assert extent.other_frame(points, positions_m(simulated.epochs) * (1, 1, 0)) is None


def test_a_mistake_is_named_only_if_undoing_it_reaches_the_network():
    sensors_m = np.random.default_rng(0).uniform(0, 1000, (20, 3))
    assert "feet" not in other_frame(sensors_m + np.array([50_000, 0, 0]), sensors_m)
    assert "catalogue seems to be in feet" in other_frame(sensors_m / 0.3048, sensors_m)


def test_an_early_days_active_volume_takes_no_later_events():
    events = pd.DataFrame({"time": pd.date_range("2024-01-01", periods=3000, freq="6h")})
    assert extent.recent(events, events["time"][99]).equals(events[:100])
    assert extent.recent(events, pd.Timestamp("2023-01-01")).equals(events[:1000])
