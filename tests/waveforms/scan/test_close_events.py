"""Close events become separate activations and events; S waves and bursts do not."""

import numpy as np
import obspy
import pytest
import xarray as xr
from scipy import signal

from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.studies.segmentation_records import damped_sine

RATE, START = 1000, obspy.UTCDateTime("2024-03-01T01:00:00")
POSITIONS = np.random.default_rng(0).uniform(0, 700, (6, 3))
NEAR, ELSEWHERE, FAR = (100, 200, 300), (600, 500, 100), (2800, 1500, 300)


@pytest.fixture
def day_of(rank, tmp_path):
    """Each event is (time, place). Without `records_s`, the archive is continuous."""

    def run(events, records_s=None, *assignments):
        rng, times_s, stream = np.random.default_rng(1), np.arange(40 * RATE) / RATE, obspy.Stream()
        for k, position in enumerate(POSITIONS):
            for axis in "ENZ":
                samples = rng.normal(size=len(times_s))
                for time_s, place in events:
                    distance_m = np.linalg.norm(position - place)
                    samples += 8 * damped_sine(times_s - time_s - distance_m / 5500, 90, 15)
                    samples += 15 * damped_sine(times_s - time_s - distance_m / 3200, 60, 15)
                header = {"station": f"S{k}", "channel": f"GP{axis}", "sampling_rate": RATE}
                stream += obspy.Trace(np.int32(100 * samples), header | {"starttime": START})
        (tmp_path / "waves").mkdir()
        for k, (a, b) in enumerate(records_s or [(0, 40)]):
            stream.slice(START + a, START + b - 1 / RATE).write(tmp_path / f"waves/{k}.mseed")
        rows = [f"S{k},{x},{y},{z}" for k, (x, y, z) in enumerate(POSITIONS)]
        (tmp_path / "sensors.csv").write_text("\n".join(["sensor,x,y,z", *rows]))
        (day,) = rank(tmp_path / "waves", tmp_path / "sensors.csv", *assignments)
        found = read_table(day / "events.csv")
        found["time_s"] = found["time"].astype("datetime64[ns]").astype(int) / 1e9 - START.timestamp
        return found, xr.open_zarr(day / "activations.zarr")["event"].to_numpy()

    return run


def first_arrivals_s(events):
    return [t + np.linalg.norm(POSITIONS - place, axis=1).min() / 5500 for t, place in events]


@pytest.mark.parametrize("method", ["stalta", "gaussian", "markov"])
@pytest.mark.parametrize("records_s", [None, [(9.5, 12), (19.5, 22)]])
def test_close_events_are_separate(day_of, records_s, method):
    events = [(10, NEAR), (10.3, NEAR), (10.6, NEAR), (20, NEAR), (20.45, ELSEWHERE)]
    found, event = day_of(events, records_s, f"segmentation.method={method}")
    assert found["time_s"].tolist() == pytest.approx(first_arrivals_s(events), abs=0.02)
    assert np.bincount(event).tolist() == [18] * 5


@pytest.mark.parametrize("later_s", [(11.5, 13.5), (11, 13)], ids=["abut", "overlap"])
def test_records_that_touch_are_separate_activations(day_of, later_s):
    events = [(10, NEAR), (later_s[0] + 0.5, ELSEWHERE), (30, NEAR)]
    found, event = day_of(events, [(9.5, 11.5), later_s, (29.5, 31.5)])
    assert found["time_s"].tolist() == pytest.approx(first_arrivals_s(events), abs=0.02)
    assert np.bincount(event).tolist() == [18] * 3


@pytest.mark.parametrize("records_s", [None, [(9.5, 13)]])
def test_a_late_s_wave_is_no_second_event(day_of, records_s):
    found, event = day_of([(10, FAR)], records_s)
    assert len(found) == 1
    assert set(event) == {0}


def test_splitting_can_be_turned_off(day_of):
    assert len(day_of([(10, NEAR), (10.3, NEAR)], None, "segmentation.split=false")[0]) == 1


@pytest.mark.parametrize("band_hz", [(40, 60), (100, 160), (100, 400)])
def test_a_machines_bursts_are_not_shredded(scan, band_hz):
    rng = np.random.default_rng(3)
    machine = signal.lfilter(*signal.butter(2, band_hz, "band", fs=RATE), rng.normal(size=200_000))
    is_on = np.arange(200_000) % 10_000 // 2000 == 2
    day = scan(RATE, {0: rng.normal(size=200_000) + 20 * is_on * machine / machine.std()})
    assert 20 <= len(day.activations_s) <= 25
