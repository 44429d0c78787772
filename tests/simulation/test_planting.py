import numpy as np
import obspy
import pandas as pd
import pytest
from scipy import signal

from seisvitals._core.errors import InputError
from seisvitals.simulation.faults import SENSOR_CAUSES, VARIANTS, Fault
from seisvitals.simulation.planting import plant

pytestmark = pytest.mark.filterwarnings("ignore:Sample spacing read from SAC")

START = obspy.UTCDateTime(2020, 1, 1, 0, 0, 0.25)
ONSETS = np.arange(1000, 100_000, 2500)


@pytest.fixture
def archive(tmp_path):
    """Noise of RMS 20 on an offset, with an event every 5 s: A as integers, B as SAC floats."""
    folder = tmp_path / "archive [raw]"
    folder.mkdir()
    data = np.random.default_rng(0).normal(3000, 20, 100_000)
    data[ONSETS[:, None] + np.arange(50)] += 2000 * np.sin(np.arange(50) * np.pi / 5)
    for station, format_, samples in (("A", "MSEED", data.astype("i4")), ("B", "SAC", data * 1e-9)):
        header = {"station": station, "channel": "EHZ", "sampling_rate": 500, "starttime": START}
        obspy.Trace(samples, header).write(str(folder / station), format=format_)
    (folder / "notes.txt").write_text("not a waveform")
    return folder


def read(path):
    with path.open("rb") as file:
        return obspy.read(file)


def planted(archive, fault):
    plant(archive, [fault], archive.parent / "out")
    return read(next((archive.parent / "out/waveforms").glob(fault.sensor + "*")))


@pytest.mark.parametrize("cause", SENSOR_CAUSES)
def test_each_fault_changes_its_span_and_nothing_else(archive, cause):
    before = {path.name: path.read_bytes() for path in archive.iterdir()}
    original = read(archive / "A")[0].data
    for variant in VARIANTS[cause]:
        fault = Fault(cause, "A", variant=variant, start_s=50, end_s=190, period_s=20)
        data = planted(archive, fault).merge(fill_value=0)[0].data
        change = data - original - (data[0] - original[0])
        assert np.abs(change[25_000:95_000]).max() > 50
        assert np.abs(np.delete(change, np.s_[25_000:95_000])).max() <= 1
    assert {path.name: path.read_bytes() for path in archive.iterdir()} == before
    for name in ("B", "notes.txt"):
        assert (archive.parent / "out/waveforms" / name).read_bytes() == before[name]
    assert obspy.UTCDateTime(pd.read_csv(archive.parent / "out/truth.csv").start[0]) == START + 50


def test_poor_coupling_keeps_the_noise_level(archive):
    data = planted(archive, Fault("low_gain", "A", strength=20, variant="coupling"))[0].data
    assert data[ONSETS[:, None] + np.arange(50)].std() == pytest.approx(143, rel=0.1)
    assert data[ONSETS[:, None] - np.arange(300, 900)].std() == pytest.approx(20, rel=0.25)


def test_a_late_clock_delays_the_events(archive):
    data = planted(archive, Fault("clock_offset", "A", strength=0.5))[0].data
    assert np.argmax(data > 3500) == 1001 + 250


def test_floats_in_physical_units_keep_their_scale(archive):
    data = planted(archive, Fault("high_noise_floor", "B", strength=40))[0].data
    assert data.std() == pytest.approx(2000e-9, rel=0.05)


def test_the_archive_is_never_the_target(archive):
    for folder in (archive, archive / "copy", archive.parent):
        with pytest.raises(InputError, match="overlaps"):
            plant(archive, [], folder)
    assert len(list(archive.iterdir())) == 3


def test_hum_planted_in_hengill_shows_as_a_line(field_data, tmp_path):
    def line_db(folder):
        data = obspy.read(next(folder.glob("*BIT06..HHZ*")))[0].data
        hz, density = signal.welch(data, 200, nperseg=800)
        return 10 * np.log10(density[hz == 50][0] / np.median(density[abs(hz - 50) < 5]))

    plant(field_data / "hengill/waveforms", [Fault("mains_hum", "BIT06", strength=10)], tmp_path)
    assert line_db(field_data / "hengill/waveforms") < 9
    assert line_db(tmp_path / "waveforms") > 25
