from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pymseed
import pytest
from obspy import UTCDateTime
from obspy.clients.filesystem.sds import Client
from scipy import signal

from seisvitals._core.errors import InputError
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

SMALL = Mine(sensors=3, duration_s=20, events_per_h=900, faults=(Fault("spikes", "S01"),))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_obspy_reads_an_unbroken_sds_archive_at_mixed_rates(written):
    folder, _ = written(
        Mine(sensors=3, rates_hz=(200, 1000, 6000), uniaxial_share=0.3, duration_s=50)
    )
    start = UTCDateTime(2024, 3, 1)
    stream = Client(str(folder / "waveforms")).get_waveforms("*", "*", "*", "*", start, start + 99)
    assert len(stream) == 7
    assert {trace.stats.sampling_rate for trace in stream} == {200, 1000, 6000}
    for trace in stream:
        assert (trace.stats.starttime, len(trace)) == (start, 50 * trace.stats.sampling_rate)
        assert trace.stats.mseed.encoding == "STEIM2"


def test_the_tables_predict_the_arrivals_in_the_files(written):
    mine = Mine(
        sensors=4, duration_s=60, events_per_h=400, smallest_event_snr_db=60, uniaxial_share=0
    )
    folder, files = written(mine)
    sensors = pd.read_csv(folder / "sensors.csv", index_col="sensor")[["x", "y", "z"]]
    event = pd.read_csv(folder / "catalogue.csv").iloc[0]
    for (trace,) in files:
        offset_m = sensors.loc[trace.stats.station] - event[["x", "y", "z"]].astype(float)
        expected = UTCDateTime(event.time) + np.linalg.norm(offset_m) / 5500
        onset = np.argmax(np.abs(trace.data - np.median(trace.data)) > 500)
        assert -0.008 < trace.stats.starttime + onset / 1000 - expected < 0.012


@pytest.mark.parametrize(("colour", "fall_db"), [("white", 0), ("pink", 6), ("brown", 10)])
def test_noise_has_its_level_and_colour(written, colour, fall_db):
    quiet = Mine(sensors=1, duration_s=60, events_per_h=0, site_spread_db=0, rates_hz=(2000,))
    data = written(replace(quiet, noise_colour=colour))[1][0][0].data
    hz, density = signal.welch(data, 2000, nperseg=200)
    assert 20 * np.log10(data.std() / 40) == pytest.approx(0, abs=2)
    assert 10 * np.log10(density[hz == 40] / density[hz == 160])[0] == pytest.approx(
        fall_db, abs=1.5
    )


@pytest.mark.parametrize("told", [True, False])
def test_a_second_kind_has_another_gain(written, told):
    mine = Mine(sensors=2, duration_s=10, events_per_h=0, site_spread_db=0, second_kind_share=0.5)
    folder, files = written(replace(mine, kind_in_table=told))
    assert np.ptp([20 * np.log10(f[0].data.std()) for f in files]) == pytest.approx(13, abs=3)
    assert pd.read_csv(folder / "sensors.csv").kind.nunique() == (2 if told else 1)


@pytest.mark.parametrize("layout", ["continuous", "triggered"])
def test_the_same_mine_gives_the_same_bytes_and_replaces_another(written, tmp_path, layout):
    mine = replace(SMALL, layout=layout)
    simulate(replace(mine, seed=1, sensors=4), tmp_path)
    assert contents(tmp_path) != contents(written(mine)[0])
    simulate(mine, tmp_path)
    assert contents(tmp_path) == contents(written(mine)[0])


def test_a_day_depends_on_its_date_and_keeps_the_sensors(written):
    both, files = written(replace(SMALL, days=2))
    second, second_files = written(replace(SMALL, start=date(2024, 3, 2)))
    assert (both / "sensors.csv").read_text() == (second / "sensors.csv").read_text()
    assert np.abs(files[1][0].data - second_files[0][0].data).max() <= 1
    assert abs(np.corrcoef(files[0][0].data, files[1][0].data)[0, 1]) < 0.1


def test_miniseed_3(tmp_path):
    simulate(replace(SMALL, miniseed_version=3), tmp_path)
    path = next((tmp_path / "waveforms").rglob("*.061"))
    records = [(r.formatversion, r.samplecnt) for r in pymseed.MS3Record.from_file(str(path))]
    assert {version for version, _ in records} == {3}
    assert sum(count for _, count in records) == 20_000


@pytest.mark.parametrize("name", ["notes.txt", "waveforms/real.mseed"])
def test_a_file_added_to_a_simulation_is_never_removed(tmp_path, name):
    simulate(SMALL, tmp_path)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        simulate(SMALL, tmp_path)
    assert contents(tmp_path) == before


def test_a_real_archive_or_a_file_is_refused(tmp_path):
    (tmp_path / "sensors.csv").write_text("real")
    for target in (tmp_path, tmp_path / "sensors.csv"):
        with pytest.raises(InputError):
            simulate(SMALL, target)
    assert (tmp_path / "sensors.csv").read_text() == "real"
